"""Restate a traced constraint as logic over plain inequalities, so that its slack can be measured.

`maximum(0, demand - stock) <= 0` has no slack, however large the stock is. Its piece `demand - stock <= 0` has.
"""

from __future__ import annotations

import math
from typing import Any

from ...engine import (
    All,
    Comparison,
    Flattener,
    Form,
    Indicator,
    Maximum,
    Not,
    Run,
)

_MOST_PIECES = 32  # of one inequality, where several of its terms must be split
_DEEPEST = 8


class Shortages(Indicator):
    """A limit on the sum of the amounts by which `limits` are exceeded. Its slack is how far they can all rise."""

    __slots__ = ("limits", "rest")

    def __init__(self, rule: Comparison, limits: list[Comparison], rest: Any) -> None:
        super().__init__(rule)
        self.limits, self.rest = limits, rest  # the rule is: rest + that sum <= 0


class Pieces(Flattener):
    """Splits a constraint at its maxima and conditions."""

    def of(self, rule: Any, most: int = _MOST_PIECES, depth: int = 0) -> Any:
        """A condition that holds just where `rule` does. What has too many pieces, or nests too deeply, stays whole."""
        if type(rule) is All:
            if depth >= _DEEPEST:
                return Indicator(rule)
            return All([self.of(each, most, depth + 1) for each in conjuncts(rule)])
        if type(rule) is Not:
            return ~self.of(rule.operand, most, depth)
        if type(rule) is not Comparison:
            return rule
        form = self.excess(rule)
        atoms = [(self.derived[c - self.decisions], weight) for c, weight in form.terms.items() if c >= self.decisions]
        atoms = [(atom, weight) for atom, weight in atoms if type(atom) is Maximum or atom.gated]
        if not atoms or most < 2 or depth >= _DEEPEST:
            return rule
        sign = 1.0 if rule.sense[0] == "<" else -1.0
        if rule.sense == "==" and any(type(atom) is Maximum and weight < 0 for atom, weight in atoms):
            sign, form, atoms = 1.0, form.times(-1.0), [(atom, -weight) for atom, weight in atoms]
        limits, above = self._floors(form, atoms) if "=" in rule.sense else ([], 0.0)
        rise = self.spelled_out(self.form(above))
        if limits and not form.plus(rise, -1.0).terms and math.isclose(form.constant, rise.constant):
            return self.of(All(limits), most, depth)  # no term has room to rise above its floor
        if rule.sense == "==":
            return rule
        if atoms[1:] and math.prod(_ways(atom) for atom, _ in atoms) > most:
            if len(limits) != len(atoms) or any(type(atom) is not Maximum for atom, _ in atoms):
                return rule
            return Shortages(rule, limits, sign * (rule.left - rule.right) - above)
        atom, weight = max(atoms, key=lambda each: each[1])
        most //= _ways(atom)

        def piece(value: Any) -> Any:
            return self.of(rule.with_sides(rule.left + sign * weight * (value - atom), rule.right), most, depth)

        if gated := atom.gated:
            gate = self.of(gated[0], most, depth)
            return All([~All([gate, ~piece(gated[1])]), ~All([~gate, ~piece(0.0)])])
        cases = list(map(piece, atom.operands))
        return All(cases) if weight > 0 else ~All([~each for each in cases])

    def excess(self, inequality: Comparison) -> Form:
        """By how much an inequality is exceeded; below 0 where it has slack."""
        return self.spelled_out(self.difference(inequality)).times(1.0 if inequality.sense[0] == "<" else -1.0)

    def settled(self, inequality: Comparison) -> bool | None:
        """Whether an inequality holds, if all that varies in it cancels out."""
        form = self.spelled_out(self.difference(inequality))
        if form.terms:
            return None
        return bool(inequality.holds(form.constant, 1 + abs(self.form(inequality.right).constant)))

    def _floors(self, form: Form, atoms: list[tuple[Any, float]]) -> tuple[list[Any], Any]:
        """The conditions that keep the atoms of `form` at their floors, and how far above those they are in all.

        The floor of a maximum is the operand on which `form` varies least. Without a floor for each, no conditions.
        """
        limits, above = [], 0.0
        for atom, weight in atoms:
            if type(atom) is Maximum and weight > 0:
                floor = min(atom.operands, key=lambda each: self._variation(form, weight * each))
                limits += [weight * (each - floor) <= 0 for each in atom.operands if each is not floor]
            elif type(atom) in (Comparison, All):
                floor = float(weight < 0)
                limits.append(atom if floor else ~atom)
            else:
                return [], 0.0
            above = above + weight * (atom - floor)
        return limits, above

    def _variation(self, form: Form, added: Any) -> float:
        """By how much `added` raises the sum of the sizes of the coefficients in `form`."""
        terms = self.spelled_out(self.form(added)).terms
        return sum(abs(form.terms.get(c, 0.0) + value) - abs(form.terms.get(c, 0.0)) for c, value in terms.items())


def equalities(run: Run, columns: int) -> set[str]:
    """The names of the constraints that are equations, and so have no slack. `shortage == 0` is an inequality here."""
    pieces, named = Pieces(columns), zip(run.names(), run.constraints, strict=True)
    return {name for name, (_, rule) in named if _is_equation(rule) and _is_equation(pieces.of(rule))}


def _is_equation(rule: Any) -> bool:
    return type(rule) is Comparison and rule.sense == "=="


def conjuncts(rule: All) -> list[Any]:
    """The operands, with those of any `All` among them. A long chain of `&` would be too deep to recurse into."""
    found: dict[int, Any] = {}
    waiting: list[Any] = [rule]
    while waiting:
        if id(each := waiting.pop()) not in found:
            found[id(each)] = each
            waiting += each.operands[::-1] if type(each) is All else ()
    return [each for each in found.values() if type(each) is not All]


def inequalities(rule: Any) -> list[Comparison]:
    if type(rule) is All:
        return [each for operand in conjuncts(rule) for each in inequalities(operand)]
    if type(rule) is Not:
        return inequalities(rule.operand)
    if type(rule) is Shortages:
        return rule.limits
    return [rule] if type(rule) is Comparison and rule.sense != "==" else []


def _ways(atom: Any) -> int:
    return len(atom.operands) if type(atom) is Maximum else 2
