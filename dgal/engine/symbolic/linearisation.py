"""Linearise traced constraints and the objective into rows. Big-M values are filled in later, by `assembly`.

A derived column (a product, a maximum, a condition) is tied to its meaning only from the side where the
solver would gain by cheating. So minimizing `abs(x)` needs neither a bound nor a binary column.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...core.errors import ModelError, Place
from ...core.markers import integer, marker_range
from .binding import Binding
from .expressions import All, Boolean, Comparison, Flag, Maximum, Nonlinear, Not, Product, Term, Variable
from .flattening import ONE, Flattener, Form, merged, unit
from .program import Rows
from .ranges import declared_range

INF = math.inf
FLOOR, CAP = 1, -1  # keep a column from falling below its meaning; from rising above it
_MOST_PAIRWISE_OPERANDS = 8
_FINEST = 100_000  # denominator
_OPPOSITE = {"<=": ">", ">=": "<", "<": ">=", ">": "<="}
_STRICT = (
    "a strict inequality (<, >, != or a negated comparison) on real numbers has no best answer. "
    "Write <= or >= with the margin that you need, as in x >= y + 0.01, or make the decisions whole numbers"
)


class Conditional(NamedTuple):
    """`form <= M * off`, where M is the largest value of any form in `extents`."""

    form: Form
    off: Form
    extents: list[Form]
    place: Place
    owner: int = -1
    counts: bool = False  # `off` may exceed 1, so M must not be negative


class Gated(NamedTuple):
    """The meaning of a column that is `value` where the 0/1 form `gate` is 1, and 0 elsewhere."""

    gate: Form
    value: Form
    place: Place


class Largest(NamedTuple):
    operands: list[Form]
    place: Place


class Binary:
    """The meaning of a helper column that is simply 0 or 1."""


class Linearizer(Flattener):
    def __init__(self, binding: Binding, place: Place) -> None:
        super().__init__(len(binding.lower))
        self.binding = binding
        self.rows = Rows()
        self.conditionals: list[Conditional] = []
        self.used: dict[int, Any] = {}  # derived columns that matter, with their meanings in Forms
        self._place = place
        self._places: dict[int, Place] = {}
        self._tied: set[tuple[int, int]] = set()
        self._to_tie: list[tuple[int, int]] = []
        self._bits: dict[int, list[int]] = {}
        self._denominators: dict[int, float | None] = {}
        for choice in binding.choices:
            for by in choice.thresholds[1:]:
                self.rows.add(Form({by.index - 1: 1.0, by.index: -1.0}), -INF, 0.0)

    def require_each(self, constraints: Sequence[Any], first_owner: int) -> None:
        """Most constraints are plain comparisons, which are appended straight to the rows."""
        rows, expand, derived = self.rows, self.expand, self.derived
        columns, values, ends, lower, upper = rows.columns, rows.values, rows.ends, rows.lower, rows.upper
        for owner, node in enumerate(constraints, first_owner):
            if type(node) is not Comparison or node.place is not None:
                self._require(node, owner)
                continue
            left: Any = node.left
            sense, right, limit = node.sense, node.right, 0.0
            kind = type(left)
            if kind is Variable or kind is Flag:
                columns.append(left.index)
                values.append(1.0)
            else:
                limit -= expand(left, columns, values)
            kind = type(right)
            if kind is float:
                limit += right
            elif kind is Variable or kind is Flag:
                columns.append(right.index)
                values.append(-1.0)
            elif kind is Term and right.atom.index >= 0:
                columns.append(right.atom.index)
                values.append(-right.factor)
            else:
                limit -= expand(right, columns, values, -1.0)
            if derived and max(columns[(start := ends[-1]) :], default=0) >= self.decisions:
                for column, value in zip(columns[start:], values[start:], strict=True):
                    if sense != ">=":
                        self._need(column, value)
                    if sense != "<=":
                        self._need(column, -value)
            ends.append(len(columns))
            lower.append(-INF if sense == "<=" else limit)
            upper.append(INF if sense == ">=" else limit)
            rows.owners.append(owner)

    def _require(self, constraint: Any, owner: int) -> None:
        waiting = [constraint]
        while waiting:
            node = waiting.pop()
            if type(node) is Comparison and node.place is None:
                self.require_each([node], owner)
            elif type(node) is Comparison:
                self._add(self._at_most_zero(node, node.sense)[0], owner)
            elif type(node) is All:
                waiting += node.operands
            elif type(node) is Not and type(node.operand) is All:
                self._require_any([~operand for operand in node.operand.operands], node.operand.place, owner)
            elif type(node) is Not and type(node.operand) is Comparison:
                self._require_opposite(node.operand, node.place, owner)
            else:
                self._add(ONE.plus(self.form(node), -1.0) if isinstance(node, Boolean) else ONE, owner)

    def minimize(self, objective: Any) -> Rows:
        """The objective as one row, whose `lower` is its constant."""
        row = Rows()
        constant = self.expand(objective, row.columns, row.values)
        if max(row.columns, default=0) >= self.decisions:
            form = self.spelled_out(Form(merged(row.columns, row.values, {})))
            self._press(form)
            row = Rows(list(form.terms), list(form.terms.values()))
        row.close(constant, INF)
        return row

    def finish(self) -> None:
        """Tie every derived column that matters to its meaning."""
        while self._to_tie:
            column, side = self._to_tie.pop()
            if column not in self.used:
                self.used[column] = self._meaning(column)
            self._tie(column, self.used[column], side)

    def _require_opposite(self, node: Comparison, place: Place, owner: int) -> None:
        if node.sense == "==":
            self._require_any([Comparison(node.left, node.right, sense, place) for sense in "<>"], place, owner)
        else:
            sense = _OPPOSITE[node.sense]
            self._add(self._at_most_zero(Comparison(node.left, node.right, sense, place), sense)[0], owner)

    def _require_any(self, options: list[Any], place: Place, owner: int) -> None:
        """One comparison among the options needs no column: the others switch it off."""
        options = list({id(option): option for option in options}.values())
        direct = next((option for option in reversed(options) if type(option) is Comparison), None)
        others = self._count([option for option in options if option is not direct], place)
        if direct is None:
            self._add(ONE.plus(others, -1.0), owner)
            return
        self._press(others.times(-1.0))
        for form in self._at_most_zero(direct, direct.sense):
            self._condition(Conditional(form, others, [form], place, owner, counts=True))

    def _count(self, conditions: list[Any], place: Place) -> Form:
        if len(conditions) == 1 and type(conditions[0]) is Flag:
            return unit(conditions[0].index)
        form = self.form(sum(conditions) if conditions else 0.0)
        self._note(form, place)
        return form

    def _note(self, form: Form, place: Place) -> None:
        for column in form.terms:
            if column >= self.decisions:
                self._places.setdefault(column, place)

    def _at_most_zero(self, node: Comparison, sense: str) -> list[Form]:
        """Forms that are all at most 0 exactly where `node.left <sense> node.right`."""
        form = self.difference(node)
        if sense[0] == ">":
            form = form.times(-1.0)
        if math.isinf(form.constant):  # no decision can change the answer
            return [Form({}, 1.0 if sense == "==" else math.copysign(1.0, form.constant))]
        if sense == "==":
            return [form, form.times(-1.0)]
        if len(sense) == 2:
            return [form]
        step = self._step(form)
        if step is not None:
            below = math.ceil(-form.constant / step - 1e-9) - 1
            return [Form(form.times(1 / step).terms, -below)]
        if all(self._denominator(column) is not None for column in form.terms):
            # Whole decisions under weights with no common step. The margin is made large enough for a solver to see.
            form = form.times(1e3 / max(map(abs, form.terms.values())))
            return [Form(form.terms, form.constant + 1e-4)]
        if node.place is not None:
            raise ModelError(_STRICT, node.place)
        # A condition such as x >= 5 on reals can be false only by some margin.
        return [Form(form.terms, form.constant + max(1e-5, 1e-8 * abs(form.constant)))]

    def _step(self, form: Form) -> float | None:
        """A number of which `form`, less its constant, is always a whole multiple."""
        steps = []
        for column, value in form.terms.items():
            denominator = self._denominator(column)
            if denominator is None or denominator > _FINEST:
                return None
            steps.append(value / denominator)
        for base in (1.0, min(map(abs, steps), default=1.0)):
            if step := _common_step([value / base for value in steps]):
                return step * base
        return None

    def _whole(self, column: int) -> bool:
        return self._denominator(column) == 1

    def _denominator(self, column: int) -> float | None:
        """What makes the column whole when multiplied by it, perhaps INF. None where a real decision enters."""
        known, waiting = self._denominators, [column]
        while waiting:
            at = waiting.pop()
            if at in known:
                continue
            if at < self.decisions:
                known[at] = 1 if self.binding.integral[at] else None
                continue
            meaning = self.derived[at - self.decisions]
            parts = self._parts(meaning)
            inner = {each for part in parts for each in part.terms}
            if missing := inner - known.keys():
                waiting += [at, *missing]
            elif any(known[each] is None for each in inner):
                known[at] = None
            else:
                lists = [[part.constant, *(v / (known[c] or 1) for c, v in part.terms.items())] for part in parts]
                if type(meaning) is not Product:
                    lists = [[value for values in lists for value in values]]
                fine = any(known[each] == INF for each in inner)
                known[at] = INF if fine else math.prod(map(_common_denominator, lists))
        return known[column]

    def _parts(self, meaning: Any) -> list[Form]:
        if type(meaning) is Product:
            return [self.form(meaning.left), self.form(meaning.right)]
        if type(meaning) is Maximum:
            return [self.form(operand) for operand in meaning.operands]
        if isinstance(meaning, Nonlinear):
            raise ModelError(meaning.reason, meaning.place)
        return [meaning] if type(meaning) is Form else []

    def _need(self, column: int, coefficient: float) -> None:
        """Note that `column` stands with this coefficient in something to be kept small."""
        need = column, FLOOR if coefficient > 0 else CAP
        if column >= self.decisions and need not in self._tied:
            self._tied.add(need)
            self._to_tie.append(need)

    def _press(self, form: Form) -> None:
        for column, value in form.terms.items():
            self._need(column, value)

    def _add(self, form: Form, owner: int = -1, own: int | None = None) -> None:
        """State `form <= 0`. `own` is the column that the row defines."""
        self.rows.add(form, -INF, 0.0, owner)
        self._press_others(form, own)

    def _condition(self, conditional: Conditional, own: int | None = None) -> None:
        self.conditionals.append(conditional)
        self._press_others(conditional.form, own)

    def _press_others(self, form: Form, own: int | None) -> None:
        for column, value in form.terms.items():
            if column != own:
                self._need(column, value)

    def binary(self) -> int:
        column = self.add_column(Binary())
        self.used[column] = self.derived[-1]
        return column

    def _meaning(self, column: int) -> Any:
        meaning = self.derived[column - self.decisions]
        parts = self._parts(meaning)
        if type(meaning) not in (Product, Maximum):
            return meaning
        for part in parts:
            self._note(part, meaning.place)
        return Largest(parts, meaning.place) if type(meaning) is Maximum else self._product(meaning, *parts)

    def _product(self, node: Product, left: Form, right: Form) -> Gated | Form:
        """Split one factor into 0/1 gates; the product is then a sum of gated copies of the other."""
        if gated := node.gated:
            return Gated(*((left, right) if gated[0] is node.left else (right, left)), node.place)
        sides = [(self.spelled_out(left), right), (self.spelled_out(right), left)]
        splittable = [side for side in sides if all(map(self._splittable, side[0].terms))]
        if not splittable:
            raise ModelError(
                "a product of two continuous decisions is not linear. Fix one factor to a number, make it a "
                "boolean or a whole-number decision with lb and ub, or approximate with dgal.piecewise",
                node.place,
            )
        factor, value = min(splittable, key=lambda side: len(side[0].terms))
        constant, terms = factor.constant, {}
        for column, weight in factor.terms.items():
            constant += weight * self._whole_range(column)[0]
            for power, bit in enumerate(self._binary_digits(column)):
                terms[self.add_column(Gated(unit(bit), value, node.place))] = weight * 2**power
        return Form(terms).plus(value, constant)

    def _splittable(self, column: int) -> bool:
        return self._whole(column) and (ends := self._whole_range(column))[1] - ends[0] < 2**20

    def _whole_range(self, column: int) -> tuple[float, float]:
        """By what is declared and, where that is endless, by the constraints on this column alone."""
        if column >= self.decisions:
            return marker_range(integer(*declared_range(self.derived[column - self.decisions])))
        lower, upper = self.binding.lower[column], self.binding.upper[column]
        if upper - lower == INF:
            least, most = self._stated_ranges.get(column, (-INF, INF))
            lower, upper = marker_range(integer(max(lower, least), min(upper, most)))
        return lower, upper

    @functools.cached_property
    def _stated_ranges(self) -> dict[int, tuple[float, float]]:
        return self.rows.single_column_ranges()

    def _binary_digits(self, column: int) -> list[int]:
        """0/1 columns that spell how far a whole column lies above its lower bound."""
        lower, upper = self._whole_range(column)
        if (lower, upper) == (0, 1):
            return [column]
        if column not in self._bits:
            self._bits[column] = [self.binary() for _ in range(int(upper - lower).bit_length())]
            spelled = Form({bit: 2.0**power for power, bit in enumerate(self._bits[column])}, lower)
            self.rows.add(spelled.plus(unit(column), -1.0), 0.0, 0.0)
            self._need(column, 1.0)
            self._need(column, -1.0)
        return self._bits[column]

    def _tie(self, column: int, meaning: Any, side: int) -> None:
        me = unit(column)
        if type(meaning) is Form:
            if (column, 0) not in self._tied:
                self._tied.add((column, 0))
                self.rows.add(meaning.plus(me, -1.0), 0.0, 0.0)
            self._press(meaning.times(side))
        elif type(meaning) is Gated:
            gate, value, place = meaning
            self._press(gate)
            self._press(gate.times(-1.0))
            self._condition(Conditional(me.times(-side), gate, [value.times(-side)], place), column)
            excess = value.plus(me, -1.0).times(side)
            self._condition(Conditional(excess, ONE.plus(gate, -1.0), [value.times(side)], place), column)
        elif type(meaning) is Largest:
            self._tie_largest(column, meaning, side)
        elif type(meaning) is All and side == CAP:
            for operand in meaning.operands:
                self._add(me.plus(self._count([operand], meaning.place), -1.0), own=column)
        elif type(meaning) is All:
            count = self._count(meaning.operands, meaning.place)
            self._add(count.plus(Form({column: 1.0}, len(meaning.operands) - 1), -1.0), own=column)
        elif type(meaning) is Comparison:
            self._tie_comparison(column, meaning, side)

    def _tie_largest(self, column: int, meaning: Largest, side: int) -> None:
        excesses = [unit(column).plus(operand, -1.0) for operand in meaning.operands]
        if side == FLOOR:
            for excess in excesses:
                self._add(excess.times(-1.0), own=column)
            return
        picks = [self.binary() for _ in excesses]
        self.rows.add(Form(dict.fromkeys(picks, 1.0)), 1.0, 1.0)
        for operand, excess, pick in zip(meaning.operands, excesses, picks, strict=True):
            extents = [excess]
            if len(picks) <= _MOST_PAIRWISE_OPERANDS:
                extents = [other.plus(operand, -1.0) for other in meaning.operands]
            self._condition(Conditional(excess, Form({pick: -1.0}, 1.0), extents, meaning.place), column)

    def _tie_comparison(self, column: int, node: Comparison, side: int) -> None:
        place = node.place or self._places.get(column, self._place)
        if side == CAP:
            cases = [(form, Form({column: -1.0}, 1.0)) for form in self._at_most_zero(node, node.sense)]
        elif node.sense != "==":
            cases = [(self._at_most_zero(node, _OPPOSITE[node.sense])[0], unit(column))]
        else:
            below = self.binary()
            self.rows.add(Form({below: 1.0, column: 1.0}), -INF, 1.0)
            cases = [
                (self._at_most_zero(node, "<")[0], Form({below: -1.0}, 1.0)),
                (self._at_most_zero(node, ">")[0], Form({below: 1.0, column: 1.0})),
            ]
        for form, off in cases:
            self._condition(Conditional(form, off, [form], place))


def _common_denominator(values: list[float]) -> float:
    denominator = 1
    for value in values:
        if not math.isfinite(value):
            return INF
        if value % 1:
            fraction = Fraction(value).limit_denominator(10_000)
            denominator = math.lcm(denominator, fraction.denominator)
            if abs(fraction - value) > 1e-12 * abs(value) or denominator > _FINEST:
                return INF
    return denominator


def _common_step(values: list[float]) -> float | None:
    denominator = _common_denominator(values)
    if denominator == INF:
        return None
    return (math.gcd(*(round(value * denominator) for value in values)) or 1) / denominator
