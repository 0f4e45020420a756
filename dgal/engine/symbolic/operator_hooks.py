"""Operator hooks: what dgal adds to the operators in a model, which `running/bytecode_rewriting.py` routes here.

Each hook does just what Python does unless the current thread's `Watch` asks for more:

- `~` on a single condition is "not".
- In an annotating run, a comparison that fails says by how much.
- A division by zero or an ordering of None that ended an earlier try is let through, at that call alone.
- `is True` and `is None` on a decision are noticed, since a trace cannot follow them.
"""

from __future__ import annotations

import itertools
import operator
import sys
import traceback
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, Literal

from ...core.errors import ModelError, Place, caller, in_model
from .expressions import Boolean, Undefined
from .inversion import Inverted
from .symbol import Symbol
from .truth import TESTS, Truth, as_truth, is_number, is_truth, miss_of

# An instruction of a model and the calls that led to it, innermost first: each a file and a position in it.
Site = tuple[tuple[str, Any], ...]


@dataclass
class Watch:
    """What one run asks of the operators, and what they saw."""

    # Which false comparisons know their miss: none, those that a constraint forgives, or all.
    sizing: Literal["none", "forgiven", "all"] = "none"
    past_near_misses: bool = False  # `and` and `or` take a forgiven comparison as true
    let_through: frozenset[Site] = frozenset()
    bitwise: frozenset[Any] = frozenset()  # where `~` is Python's even on 0 and 1

    hooked: bool = True  # False where this Python does not allow the hooks that the run needed
    stopped_at_near_miss: bool = False
    ordered_none: Place | None = None
    inverted: dict[Any, list[Inverted]] = field(default_factory=dict)  # by where `~` met 0 or 1
    inverted_integers: set[Any] = field(default_factory=set)  # where it met another whole number
    asked_if_none: dict[int, tuple[Any, Place]] = field(default_factory=dict)  # decisions, by id
    near_ties: list[tuple[float, float]] = field(default_factory=list)  # comparisons that rounding settled
    moved: set[int] = field(default_factory=set)  # traced comparisons, by id, that were moved off such a tie
    arrays: dict[int, tuple[Any, Any, Any, str]] = field(default_factory=dict)  # an array of bools, and its comparison

    def again(self, **asked: Any) -> Watch:
        """For another run that goes the same way."""
        return Watch(**{"let_through": self.let_through, "bitwise": self.bitwise, **asked})


watch: ContextVar[Watch | None] = ContextVar("dgal_watch", default=None)


def _site(frames: Iterable[tuple[FrameType, int]]) -> Site:
    codes = ((frame.f_code, offset) for frame, offset in frames if in_model(frame.f_code.co_filename))
    return tuple((c.co_filename, next(itertools.islice(c.co_positions(), at // 2, None))) for c, at in codes)


def _here(depth: int | None = None) -> Site:
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()) if in_model(frame.f_code.co_filename))
    return _site((frame, frame.f_lasti) for frame in itertools.islice(frames, depth))


def site_of(error: BaseException) -> Site:
    """Where in a model an error was raised."""
    frames, step = [], error.__traceback__
    while step is not None:
        frames.append((step.tb_frame, step.tb_lasti))
        step = step.tb_next
    return _site(reversed(frames))


def _is_let_through(seen: Watch | None) -> bool:
    return seen is not None and any(site == _here(len(site)) for site in seen.let_through)


def negated(value: Any) -> Any:
    if type(value) not in (bool, int) or (seen := watch.get()) is None:
        return ~value
    if type(value) is bool:
        return not value
    site = _here(1)
    if value not in (0, 1) or site in seen.bitwise:
        seen.inverted_integers.add(site)
        return ~value
    made = Inverted(value, caller())
    seen.inverted.setdefault(site, []).append(made)
    return made


def comparing(sense: str) -> Callable[[Any, Any], Any]:
    test, strict = TESTS[sense], sense in "<>"

    def compare(left: Any, right: Any) -> Any:
        seen = watch.get()
        try:
            answer = test(left, right)
        except TypeError:
            with_none = (left is None and is_number(right)) or (right is None and is_number(left))
            if not (seen and with_none and _is_let_through(seen)):
                raise
            seen.ordered_none = caller()
            return False
        if seen is None or seen.sizing == "none" or (answer is True and not strict) or isinstance(answer, Symbol):
            return answer
        if not is_truth(answer):
            if hasattr(answer, "shape"):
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
    if seen and seen.sizing != "none" and is_truth(answer) and answer and miss_of(left, right, "==") == 0:
        seen.near_ties.append((float(left), float(right)))
    return answer


def short_circuiting(value: Any) -> Any:
    """In `a and b`, an `a` that is forgiven must not stand for both."""
    if type(value) is not Truth or value or value.miss or (seen := watch.get()) is None:
        return value
    seen.stopped_at_near_miss = True
    return seen.past_near_misses


def entries(value: Any) -> Any:
    """What a collection of operands or constraints holds. A table gives its rows, not its labels."""
    if not hasattr(value, "shape"):
        return value
    import numpy

    if (seen := watch.get()) and (compared := seen.arrays.get(id(value))):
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
            if not _is_let_through(watch.get()):
                raise
            return Undefined()

    return divided


def _combining(combine: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def combined(left: Any, right: Any) -> Any:
        """A plain bool on the left would take the miss on the right for a bare 0."""
        sized = type(right) is Truth and type(left) is bool and (seen := watch.get()) and seen.sizing != "none"
        return combine(as_truth(left) if sized else left, right)

    return combined


BINARY = {
    prefix + name: hook(getattr(operator, f"__{letter}{function}__"))
    for name, function, hook in (
        ("TRUE_DIVIDE", "truediv", _dividing),
        ("FLOOR_DIVIDE", "floordiv", _dividing),
        ("REMAINDER", "mod", _dividing),
        ("AND", "and", _combining),
        ("OR", "or", _combining),
    )
    for prefix, letter in (("", ""), ("INPLACE_", "i"))
}
COMPARISONS = {sense: comparing(sense) for sense in TESTS}


def asked_if_none(value: Any) -> Any:
    """`is None` cannot be traced. Whether that matters is tried once there is a solution."""
    if isinstance(value, Symbol) and None in getattr(value, "options", ()) and (seen := watch.get()):
        seen.asked_if_none.setdefault(id(value), (value, caller()))
    return value


def identical(left: Any, right: Any) -> bool:
    for value, constant in ((left, right), (right, left)):
        if constant is None:
            asked_if_none(value)
        elif type(constant) is bool and (isinstance(value, Boolean) or hasattr(value, "thresholds")):
            raise ModelError(f"'is {constant}' cannot ask about a decision, nor can 'case'. Write '== {constant}'")
    return left is right
