"""The light expression nodes that a model builds when decisions are symbols.

Building a node costs O(1) and checks little. `Sum` and `Term` are linear; every other node is an `Atom`,
which becomes a column of the Program, or an `Alias` for another expression.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from ...core.errors import ModelError, Place, caller
from .symbol import Symbol
from .truth import TESTS, TRUE, as_truth, is_number

TIE = 1e-9  # sides of a comparison that differ by this share of its terms are equal but for rounding
_NOT_LOGICAL = (
    "&, | and ~ take conditions, not numbers. They bind tighter than comparisons, "
    "so write (x <= 5) & (y >= 1) with the parentheses"
)
_NO_POWER = "a power of a decision is not linear. Approximate it with dgal.piecewise"
_MIRRORED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "==": "=="}


def _operand(value: Any) -> Any:
    """An Expression or a plain float; None for anything else."""
    if type(value) is int or isinstance(value, float):
        return float(value)
    if isinstance(value, Expression):
        return value
    return float(value) if is_number(value) else None


def _each(array: Any, operation: Callable[[Any], Any]) -> Any:
    if not hasattr(array, "shape"):
        return NotImplemented
    import numpy

    return numpy.frompyfunc(operation, 1, 1)(array)


def _comparing(sense: str) -> Callable[[Any, Any], Any]:
    def method(self: Any, other: Any) -> Any:
        kind = type(self)
        if kind not in _LINEAR:
            return self._compare(other, sense)
        if type(other) not in _LEAVES:
            if type(other) is not int and not isinstance(other, float):
                return self._compare(other, sense)
            other = float(other)
        if kind is Sum:
            self.uses += 1
        made = _new(Comparison)
        made.left = self
        made.right = other
        made.sense = sense
        made.place = None
        return made

    return method


class Expression(Symbol):
    """A number that depends on decisions."""

    __slots__ = ()
    __hash__ = Symbol.__hash__

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Expression):
            return Sum(self, 1.0, other, 1.0)
        if type(other) is int and not other:  # how built-in sum starts
            return self
        number = _operand(other)
        if number is None:
            return _each(other, self.__add__)
        return Sum(self, 1.0, number, 1.0) if number else self

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        right = _operand(other)
        return _each(other, self.__sub__) if right is None else Sum(self, 1.0, right, -1.0)

    def __rsub__(self, other: Any) -> Any:
        left = _operand(other)
        return _each(other, self.__rsub__) if left is None else Sum(self, -1.0, left, 1.0)

    def scaled(self, factor: float) -> Expression:
        return Term(self, factor)

    def __mul__(self, other: Any) -> Any:
        if type(other) is int or isinstance(other, float):
            return self.scaled(float(other))
        factor = _operand(other)
        if factor is None:
            return _each(other, self.__mul__)
        return self.scaled(factor) if type(factor) is float else Product(self, factor)

    __rmul__ = __mul__

    def __neg__(self) -> Expression:
        return self.scaled(-1.0)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return Maximum([self, -self])

    def __truediv__(self, other: Any) -> Any:
        divisor = _operand(other)
        if divisor is None:
            return _each(other, self.__truediv__)
        if type(divisor) is not float:
            return divisor.__rtruediv__(self)
        return self.scaled(1.0 / divisor)

    def __rtruediv__(self, other: Any) -> Any:
        reason = "dividing by a decision is not linear. Multiply both sides by the divisor instead"
        return Nonlinear(reason, operator.truediv, other, self)

    def __pow__(self, exponent: Any) -> Any:
        if not isinstance(exponent, Symbol) and exponent in (1, 2):
            return self if exponent == 1 else Product(self, self)
        return Nonlinear(_NO_POWER, operator.pow, self, exponent)

    def __rpow__(self, base: Any) -> Any:
        return Nonlinear(_NO_POWER, operator.pow, base, self)

    def __mod__(self, _: Any) -> Any:
        return Nonlinear("// and % are not linear. Add a whole decision q, and require 0 <= x - n * q <= n - 1")

    __rmod__ = __floordiv__ = __rfloordiv__ = __mod__

    def _compare(self, other: Any, sense: str) -> Any:
        if isinstance(other, Deferring):
            return other._compare(self, _MIRRORED[sense])
        right = _operand(other)
        if right is None:
            return _each(other, lambda item: self._compare(item, sense))
        return Comparison(self, right, sense, caller() if sense in "<>" else None)

    __le__ = _comparing("<=")
    __ge__ = _comparing(">=")

    def __lt__(self, other: Any) -> Any:
        return self._compare(other, "<")

    def __gt__(self, other: Any) -> Any:
        return self._compare(other, ">")

    __eq__ = _comparing("==")

    def __ne__(self, other: Any) -> Any:
        equal = self == other
        return equal if equal is NotImplemented else ~equal

    def __invert__(self) -> Any:
        raise ModelError(_NOT_LOGICAL)

    def __and__(self, other: Any) -> Any:
        raise ModelError(_NOT_LOGICAL)

    __rand__ = __or__ = __ror__ = __and__


class Sum(Expression):
    """`left_factor * left + right_factor * right`, where `right` may be a float.

    `uses` counts parents, so that flattening can expand a shared sum once.
    """

    __slots__ = ("left", "left_factor", "right", "right_factor", "uses")

    def __init__(self, left: Expression, left_factor: float, right: Any, right_factor: float) -> None:
        self.left = left
        self.left_factor = left_factor
        self.right = right
        self.right_factor = right_factor
        self.uses = 0
        if type(left) is Sum:
            left.uses += 1
        if type(right) is Sum:
            right.uses += 1

    def scaled(self, factor: float) -> Expression:
        return self if factor == 1.0 else Sum(self, factor, 0.0, 0.0)

    def __add__(self, other: Any) -> Any:
        if type(other) not in _LEAVES:
            return Expression.__add__(self, other)
        if type(self.left) in _LEAVES and type(self.right) in _LEAVES and self.left_factor == self.right_factor == 1:
            return Series() + self.left + self.right + other
        return Sum(self, 1.0, other, 1.0)


class Series(Expression):
    """The sum of the first `count` of `decisions`, each times its entry in `factors`.

    Built-in sum spends its time here. Adding a term appends to lists that the shorter series go on sharing,
    so a long sum leaves no node behind for each term.
    """

    __slots__ = ("count", "decisions", "factors")

    def __init__(self) -> None:
        self.decisions: list[Any] = []
        self.factors: list[float] = []
        self.count = 0

    def scaled(self, factor: float) -> Expression:
        return Sum(self, factor, 0.0, 0.0)

    def __add__(self, other: Any) -> Any:
        kind, decisions = type(other), self.decisions
        if self.count != len(decisions):  # another sum has already grown from this one
            return Expression.__add__(self, other)
        if kind is Variable or kind is Flag:
            decisions.append(other)
            self.factors.append(1.0)
        elif kind is Term and other.atom.index >= 0:
            decisions.append(other.atom)
            self.factors.append(other.factor)
        else:
            return Expression.__add__(self, other)
        made = _new(Series)
        made.decisions = decisions
        made.factors = self.factors
        made.count = self.count + 1
        return made


class Term(Expression):
    """`factor * atom`. Terms of one atom merge at once, which keeps on/off models small."""

    __slots__ = ("atom", "factor")

    def __init__(self, atom: Any, factor: float) -> None:
        self.atom = atom
        self.factor = factor

    def scaled(self, factor: float) -> Expression:
        return Term(self.atom, self.factor * factor)

    def __add__(self, other: Any) -> Any:
        if type(other) is Term:
            if other.atom is self.atom and self.factor * other.factor >= 0:
                return Term(self.atom, self.factor + other.factor)
            return Sum(self, 1.0, other, 1.0)
        return Expression.__add__(self, other)

    __radd__ = __add__

    def __eq__(self, other: Any) -> Any:
        if type(other) is Term and other.atom is self.atom and other.factor == self.factor:
            return TRUE
        return self._compare(other, "==")

    __hash__ = Symbol.__hash__


class Atom(Expression):
    """An expression that is not a sum. `index` is a decision's column, and -1 for the others."""

    __slots__ = ()
    index = -1

    @property
    def gated(self) -> tuple[Boolean, Any] | None:
        """A condition and a value, if this is that value where the condition holds, and else 0."""
        return None


class Alias(Atom):
    """Another name for `expression`, with behaviour of its own. It needs no column."""

    __slots__ = ()
    expression: Any


class Variable(Atom):
    __slots__ = ("index", "lower", "upper")

    def __init__(self, index: int, lower: float, upper: float) -> None:
        self.index = index
        self.lower = lower
        self.upper = upper


class Product(Atom):
    __slots__ = ("left", "place", "right")

    def __init__(self, left: Expression, right: Expression) -> None:
        self.left = shared(left)
        self.right = shared(right)
        self.place = caller()

    @property
    def gated(self) -> tuple[Boolean, Any] | None:
        if isinstance(self.left, Boolean):
            return self.left, self.right
        return (self.right, self.left) if isinstance(self.right, Boolean) else None

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Expression) and not isinstance(other, Boolean) and (gated := self.gated):
            return Product(gated[0], gated[1] * other)  # in a * b * x, each boolean gates the rest
        return Expression.__mul__(self, other)

    __rmul__ = __mul__


class Maximum(Atom):
    """The largest of `operands`. Minima and `abs` are written with it."""

    __slots__ = ("operands", "place")

    def __init__(self, operands: list[Any]) -> None:
        self.operands = [shared(_operand(operand)) for operand in operands]
        self.place = caller()


class Nonlinear(Atom):
    """Fine to show in an output; an error once the objective or a constraint depends on it."""

    __slots__ = ("compute", "operands", "place", "reason")

    def __init__(self, reason: str, compute: Callable[..., Any] | None = None, *operands: Any) -> None:
        self.reason = reason
        self.compute = compute
        self.operands = [shared(_operand(operand)) for operand in operands]
        self.place = caller()


class Deferring(Nonlinear):
    """A number that can be compared though not computed with, by `compare(other, sense)`."""

    __slots__ = ("compare",)

    def __init__(self, reason: str, compare: Callable[[Any, str], Any]) -> None:
        super().__init__(reason)
        self.compare = compare

    def _compare(self, other: Any, sense: str) -> Any:
        return self.compare(other, sense)


class Undefined(Nonlinear):
    __slots__ = ()

    def __init__(self) -> None:
        super().__init__("this divides by zero. Check the input")

    def __repr__(self) -> str:
        return "undefined"


class Boolean(Atom):
    """A condition that depends on decisions. It counts as 0 or 1."""

    __slots__ = ()
    __hash__ = Symbol.__hash__

    @property
    def gated(self) -> tuple[Boolean, Any]:
        return self, 1.0

    def __and__(self, other: Any) -> Any:
        if isinstance(other, Symbol):
            return All([self, condition(other)])
        if getattr(other, "ndim", 0):
            return _each(other, self.__and__)
        known = as_truth(other)
        return self if known else known if known.miss else Nearly(0.0, self)

    def __or__(self, other: Any) -> Any:
        if isinstance(other, Symbol):
            return ~All([~self, ~condition(other)])
        if getattr(other, "ndim", 0):
            return _each(other, self.__or__)
        known = as_truth(other)
        return TRUE if known else self if known.miss else Nearly(self, TRUE)

    __rand__ = __and__
    __ror__ = __or__

    def __rsub__(self, other: Any) -> Any:
        difference = Expression.__rsub__(self, other)
        return Indicator(difference) if type(other) is int and other == 1 else difference

    def __xor__(self, other: Any) -> Any:
        return self != other

    __rxor__ = __xor__

    def __invert__(self) -> Any:
        return Not(self)

    def __eq__(self, other: Any) -> Any:
        number = _operand(other)
        if type(number) is float and number in (0.0, 1.0):
            return self if number else ~self
        return self._compare(other, "==")


class Flag(Boolean):
    """A yes-or-no decision."""

    __slots__ = ("index",)

    def __init__(self, index: int) -> None:
        self.index = index


class Comparison(Boolean):
    """`left <sense> right`, where `right` may be a float. Only strict ones pay for finding their `place`."""

    __slots__ = ("left", "place", "right", "sense")

    def __init__(self, left: Expression, right: Any, sense: str, place: Place | None) -> None:
        self.left = left
        self.right = right
        self.sense = sense
        self.place = place
        if type(left) is Sum:
            left.uses += 1
        if type(right) is Sum:
            right.uses += 1

    def with_sides(self, left: Expression, right: Any) -> Comparison:
        return Comparison(shared(left), shared(right), self.sense, self.place)

    def holds(self, excess: Any, size: Any, slack: float = 0.0) -> Any:
        """Whether it holds where `left - right` is `excess`, from terms of that `size`: for numbers, or for arrays.

        Sides that only rounding parts are equal. So are those within `slack`, unless the comparison is strict.
        """
        tied = (abs(excess) <= TIE * size + (slack if "=" in self.sense else 0.0)) & (size < math.inf)
        return TESTS[self.sense](excess * (1 - tied), 0.0)


class All(Boolean):
    """Every one of `operands` holds. "Any" is written as Not of All of Not."""

    __slots__ = ("operands", "place")

    def __init__(self, operands: list[Boolean]) -> None:
        self.operands = operands
        self.place = caller()


class Indicator(Boolean, Alias):
    """A linear expression that is known to be 0 or 1."""

    __slots__ = ("expression",)

    def __init__(self, expression: Expression) -> None:
        self.expression = shared(expression)


class Nearly(Indicator):
    """A condition that rounding settles. As a constraint, where rounding is forgiven, it stands for `forgiving`."""

    __slots__ = ("forgiving",)
    made = 0  # so that a trace with none need not be searched for one

    def __init__(self, exact: Any, forgiving: Any) -> None:
        super().__init__(exact if isinstance(exact, Symbol) else float(exact))  # type: ignore[arg-type]
        self.forgiving = forgiving
        Nearly.made += 1


class Not(Indicator):
    """The opposite of `operand`."""

    __slots__ = ("operand", "place")

    def __init__(self, operand: Boolean) -> None:
        self.expression = Sum(operand, -1.0, 1.0, 1.0)
        self.operand = operand
        self.place = caller()

    def __invert__(self) -> Boolean:
        return self.operand


_new = object.__new__
_LEAVES = frozenset({Variable, Flag, Term})
_LINEAR = _LEAVES | {Sum, Series}


def shared(expression: Any) -> Any:
    """Count a use by a node that may be flattened more than once."""
    if type(expression) is Sum:
        expression.uses += 2
    return expression


def condition(value: Any) -> Boolean:
    """A symbol that must be a condition."""
    if not isinstance(value, Boolean):
        raise ModelError("a condition is needed here, not a number. Compare it first, as in (x >= 1)")
    return value
