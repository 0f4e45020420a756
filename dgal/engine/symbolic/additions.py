"""What dgal adds to Python's operators while a model runs. Every other use of them is left as it is.

`~` on a single condition is "not". A comparison that fails can say by how much. On a second try, a division by zero
and an ordering of None need not end the run. `running/rewriting.py` routes a model's operators here.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal

from ..core.errors import ModelError, Place, caller
from .expressions import Boolean, Undefined
from .symbol import Symbol
from .truth import TESTS, Truth, is_number, is_truth, miss_of


@dataclass
class Watch:
    """What one run asks of the operators, and what they saw."""

    # Which false comparisons know their miss: none, those that a constraint forgives, or all.
    sizing: Literal["none", "forgiven", "all"] = "none"
    zero_divides: bool = False
    none_orders: bool = False
    ordered_none: Place | None = None
    asked_if_none: dict[int, tuple[Any, Place]] = field(default_factory=dict)  # decisions, by id
    near_ties: list[tuple[float, float]] = field(default_factory=list)  # comparisons that rounding settled
    moved: set[int] = field(default_factory=set)  # traced comparisons, by id, that were moved off such a tie
    arrays: dict[int, tuple[Any, Any, Any, str]] = field(default_factory=dict)  # an array of bools, and its comparison


watch: ContextVar[Watch] = ContextVar("dgal_watch", default=Watch())  # noqa: B039  (the default is never written to)


def negated(value: Any) -> Any:
    if type(value) is bool:
        return not value
    if type(value) is int and value in (0, 1):  # a yes-or-no decision may be given so
        made = Truth(not value, float("nan") if value else 0.0)
        made.bits = ~value
        return made
    return ~value


def comparing(sense: str) -> Callable[[Any, Any], Any]:
    test, strict = TESTS[sense], sense in "<>"

    def compare(left: Any, right: Any) -> Any:
        try:
            answer = test(left, right)
        except TypeError:
            with_none = (left is None and is_number(right)) or (right is None and is_number(left))
            if not (with_none and watch.get().none_orders):
                raise
            watch.get().ordered_none = caller()
            return False
        if (answer is True and not strict) or isinstance(answer, Symbol):
            return answer
        seen = watch.get()
        if seen.sizing == "none" or (type(left) is type(right) is int and seen.sizing == "forgiven"):
            return answer
        if not is_truth(answer):
            if seen.sizing == "all" and hasattr(answer, "shape"):
                seen.arrays[id(answer)] = answer, left, right, sense
            return answer
        if bool(answer) == strict and miss_of(left, right, "==") == 0:
            seen.near_ties.append((float(left), float(right)))
        if answer:
            return answer
        miss = miss_of(left, right, sense)
        return Truth(False, miss) if miss == 0 or (miss > 0 and seen.sizing == "all") else answer

    return compare


def differing(left: Any, right: Any) -> Any:
    answer, seen = left != right, watch.get()
    if seen.sizing == "all" and is_truth(answer) and answer and miss_of(left, right, "==") == 0:
        seen.near_ties.append((float(left), float(right)))
    return answer


def short_circuiting(value: Any) -> Any:
    """In `a and b`, an `a` that is forgiven must not stand for both."""
    return True if type(value) is Truth and not value.miss else value


def entries(value: Any) -> Any:
    """What a collection of operands or constraints holds. A table gives its rows, not its labels."""
    if not hasattr(value, "shape"):
        return value
    import numpy

    if compared := watch.get().arrays.get(id(value)):
        _, left, right, sense = compared

        def sized(holds: Any, left: Any, right: Any) -> Any:
            return holds or Truth(False, miss_of(left, right, sense))

        return numpy.frompyfunc(sized, 3, 1)(*map(numpy.asarray, (value, left, right)))
    return numpy.asarray(value) if len(value.shape) > 1 else value


def _dividing(divide: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def divided(left: Any, right: Any) -> Any:
        try:
            return divide(left, right)
        except ZeroDivisionError:
            if not watch.get().zero_divides:
                raise
            return Undefined()

    return divided


DIVISIONS = {
    prefix + name: _dividing(getattr(operator, letter + function))
    for name, function in (("TRUE_DIVIDE", "truediv"), ("FLOOR_DIVIDE", "floordiv"), ("REMAINDER", "mod"))
    for prefix, letter in (("", ""), ("INPLACE_", "i"))
}
COMPARISONS = {sense: comparing(sense) for sense in TESTS}


def asked_if_none(value: Any) -> Any:
    """`is None` cannot be traced. Whether that matters is tried once there is a solution."""
    if isinstance(value, Symbol) and None in getattr(value, "options", ()) and watch.get().sizing != "none":
        watch.get().asked_if_none.setdefault(id(value), (value, caller()))
    return value


def identical(left: Any, right: Any) -> bool:
    for value, constant in ((left, right), (right, left)):
        if constant is None:
            asked_if_none(value)
        elif type(constant) is bool and (isinstance(value, Boolean) or hasattr(value, "thresholds")):
            raise ModelError(f"'is {constant}' cannot ask about a decision, nor can 'case'. Write '== {constant}'")
    return left is right
