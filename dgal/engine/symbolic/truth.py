"""Conditions on plain numbers: whether they hold, and by how much they miss as constraints."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any

from ...core.errors import ModelError

# A constraint is forgiven what a solver's arithmetic leaves behind.
_ABSOLUTE_SLACK = 1e-6
_RELATIVE_SLACK = 1e-9

TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "==": operator.eq,
}


def _logical(on_bits: Callable[[int, int], int], on_truths: Callable[[list[Any]], Any]) -> Callable[[Any, Any], Any]:
    def method(self: Truth, other: Any) -> Any:
        if not is_number(other) or hasattr(other, "as_truth"):
            return NotImplemented
        return on_truths([self, other]) if other in (0, 1) else on_bits(int(self), other)

    return method


class Truth(int):
    """What the helpers return on numbers: a bool for which `~` is "not".

    As a constraint it misses by `miss`: 0 where it holds or is forgiven, NaN where it fails by no measurable amount.
    """

    __class__ = property(lambda _: bool)
    miss: float
    plain_falses = 0  # how many were met, so that a trace with none need not be annotated

    def __new__(cls, holds: bool, miss: float) -> Truth:
        made = super().__new__(cls, holds)
        made.miss = miss
        return made

    def __invert__(self) -> Truth:
        return FALSE if self else TRUE

    __and__ = __rand__ = _logical(operator.and_, lambda both: all_of(both))
    __or__ = __ror__ = _logical(operator.or_, lambda both: any_of(both))
    __xor__ = __rxor__ = _logical(operator.xor, lambda both: as_truth(both[0] != both[1]))

    def __repr__(self) -> str:
        return repr(bool(self))

    def __reduce_ex__(self, _: object) -> Any:
        return Truth, (bool(self), self.miss)

    def as_plain(self) -> bool:
        return bool(self)


TRUE = Truth(True, 0.0)
FALSE = Truth(False, math.nan)


def is_number(value: Any) -> bool:
    """Decimals, fractions and NumPy's scalars count, and so do bools."""
    return isinstance(value, int | float | numbers.Number) or getattr(value, "shape", None) == ()


def is_truth(value: Any) -> bool:
    return isinstance(value, bool) or (getattr(value, "shape", None) == () and value.dtype.kind == "b")


def miss_of(left: Any, right: Any, sense: str) -> float:
    """By how much a comparison that Python finds false misses as a constraint."""
    of_conditions = Truth in (type(left), type(right)) or (is_truth(left) and is_truth(right))
    if of_conditions or not (is_number(left) and is_number(right)):
        return math.nan
    # Whole numbers carry no rounding, however large they are.
    whole = hasattr(left, "__index__") and hasattr(right, "__index__")
    try:
        miss = float(abs(int(left) - int(right)) if whole else abs(float(left) - float(right)))
    except (TypeError, ValueError, OverflowError):
        return math.nan
    if not 0 < miss < math.inf:
        return math.nan
    size = 0.0 if whole else max(abs(float(left)), abs(float(right)))
    slack = 0.0 if whole or sense in "<>" else _ABSOLUTE_SLACK + _RELATIVE_SLACK * size
    return miss if miss > slack else 0.0


def holds(value: Any) -> bool:
    """Whether a plain condition is true, with no tolerance."""
    if type(value) in (bool, Truth) or hasattr(value, "as_truth") or (is_number(value) and value in (0, 1)):
        return bool(value)
    raise ModelError(not_a_condition(value))


def as_truth(value: Any) -> Truth:
    """A plain condition that may become part of a constraint."""
    if type(value) is Truth:
        return value
    if holds(value):
        return TRUE
    Truth.plain_falses += 1
    return FALSE


def not_a_condition(value: object) -> str:
    hint = "Write a comparison, True or False"
    if type(value) is int and value in (-1, -2):
        hint = "On a plain bool ~ gives -1 or -2; write dgal.not_(c)"
    return f"{value!r} is not a condition. {hint}"


def all_of(values: list[Any]) -> Truth:
    failing = [known for value in values if value is not True and not (known := as_truth(value))]
    misses = [known.miss for known in failing if known.miss]
    return Truth(False, _measurable(max, misses) if misses else 0.0) if failing else TRUE


def any_of(values: list[Any]) -> Truth:
    known = [as_truth(value) for value in values]
    return TRUE if any(known) else Truth(False, _measurable(min, [each.miss for each in known]))


def _measurable(pick: Callable[..., float], misses: list[float]) -> float:
    return pick((miss for miss in misses if miss == miss), default=math.nan)
