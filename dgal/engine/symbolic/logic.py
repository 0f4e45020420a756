"""The helpers that mean the same on numbers and on symbols."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ...core.errors import ModelError
from ...core.markers import is_marker, marker_range
from .expressions import All, Boolean, Deferring, Expression, Maximum, Nonlinear, condition
from .operator_hooks import entries
from .ranges import declared_range
from .symbol import Symbol
from .truth import FALSE, TESTS, TRUE, all_of, any_of, as_truth, holds, is_number, is_truth


def flat(values: Iterable[Any]) -> Iterator[Any]:
    """The numbers, conditions and symbols in any nesting of lists, dicts, generators and arrays."""
    for value in values:
        if isinstance(value, int | float | Symbol):
            yield value
        elif isinstance(value, dict):
            yield from flat(value.values())
        elif isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "shape", 1) != ():
            yield from flat(entries(value))
        else:
            yield value


def _split(conditions: Iterable[Any]) -> tuple[list[Any], list[Any]]:
    symbols: list[Any] = []
    known: list[Any] = []
    for each in flat(conditions):
        if isinstance(each, Symbol):
            symbols.append(condition(each))
        else:
            known.append(each)
    return symbols, known


def all_(*conditions: Any) -> Any:
    """Whether every condition holds.

    Args:
        *conditions: Comparisons or bools, also nested in lists, dicts and generators.

    Returns:
        A condition, which counts as 0 or 1.

    >>> dgal.all(x <= 5 for x in [3, 7])
    False
    """
    symbols, known = _split(conditions)
    settled = all_of(known)
    if not symbols or settled.miss:
        return settled
    return (symbols[0] if len(symbols) == 1 else All(symbols)) & settled


def any_(*conditions: Any) -> Any:
    """Whether at least one condition holds.

    Args:
        *conditions: Comparisons or bools, also nested in lists, dicts and generators.

    Returns:
        A condition, which counts as 0 or 1.

    >>> dgal.any(x <= 5 for x in [3, 7])
    True
    """
    symbols, known = _split(conditions)
    settled = any_of(known)
    if not symbols or settled:
        return settled
    return (symbols[0] if len(symbols) == 1 else ~All([~symbol for symbol in symbols])) | settled


def not_(value: Any) -> Any:
    """The opposite of a condition.

    Args:
        value: A comparison, a bool, or a 0/1 flag. An array of them is negated entry by entry.

    Returns:
        A condition, which counts as 0 or 1.

    >>> dgal.not_(3 > 5)
    True
    """
    if isinstance(value, Symbol):
        return ~condition(value)
    if getattr(value, "ndim", 0):
        import numpy

        return numpy.frompyfunc(not_, 1, 1)(value) if numpy.asarray(value).dtype == object else value == 0
    return FALSE if holds(value) else TRUE


def implies(premise: Any, conclusion: Any) -> Any:
    """Whether a conclusion holds wherever a premise does.

    Args:
        premise: A condition.
        conclusion: A condition, or a nesting of them that must all hold.

    Returns:
        A condition, which counts as 0 or 1.

    >>> is_open, flow = False, 0
    >>> dgal.implies(dgal.not_(is_open), flow == 0)
    True
    """
    if isinstance(premise, Symbol):
        return all_([any_(not_(premise), part) for part in flat([conclusion])])
    return all_(conclusion) if holds(premise) else TRUE


def if_then_else(test: Any, then: Any, otherwise: Any) -> Any:
    """Choose between two values by a condition, which may depend on decisions.

    Args:
        test: The condition.
        then: The value where it holds.
        otherwise: The value where it does not. Both are numbers, or both are conditions.

    Returns:
        One of the two values.

    >>> dgal.if_then_else(12 >= 10, 0.9, 1.0)
    0.9
    """
    if not isinstance(test, Symbol):
        return _negatable(then if holds(test) else otherwise)
    test, branches = condition(test), (then, otherwise)
    if all(isinstance(branch, Boolean) or is_truth(branch) for branch in branches):
        return implies(test, then) & implies(~test, otherwise)
    if not all(isinstance(branch, Expression) or is_number(branch) for branch in branches):
        return Nonlinear("a branch of this if_then_else is not a number, so it can be shown but not computed with")
    then, otherwise = (branch if isinstance(branch, Symbol) else float(branch) for branch in branches)
    if any(type(each) is Deferring or (type(each) is float and math.isinf(each)) for each in (then, otherwise)):
        return Deferring(
            "an infinite branch can be compared but not computed with. To forbid a case, use dgal.implies",
            lambda other, sense: if_then_else(test, *(TESTS[sense](each, other) for each in (then, otherwise))),
        )
    return otherwise + test * (then - otherwise)


def _negatable(value: Any) -> Any:
    return as_truth(value) if is_truth(value) else value


def maximum(*values: Any) -> Any:
    """The largest of some values, which may depend on decisions.

    Args:
        *values: Numbers or expressions, one by one or in an iterable.

    Returns:
        A number or an expression.

    >>> dgal.maximum(0, 8 - 10)
    0
    """
    return _extreme(values, max, 1.0)


def minimum(*values: Any) -> Any:
    """The smallest of some values, which may depend on decisions.

    Args:
        *values: Numbers or expressions, one by one or in an iterable.

    Returns:
        A number or an expression.

    >>> dgal.minimum([4, 2, 9])
    2
    """
    return _extreme(values, min, -1.0)


def _extreme(values: Iterable[Any], pick: Callable[..., Any], sign: float) -> Any:
    operands = list(flat(values))
    if not operands:
        raise ModelError("there is no maximum or minimum of nothing. Add a default, as in maximum(0, values)")
    symbols: list[Any] = [operand for operand in operands if isinstance(operand, Symbol)]
    known = pick((operand for operand in operands if not isinstance(operand, Symbol)), default=-sign * math.inf)
    if not symbols or known == sign * math.inf:
        return _negatable(known)
    if known != -sign * math.inf:
        symbols.append(float(known))
    if len(symbols) == 1:
        return symbols[0]
    return Maximum(symbols) if sign > 0 else -Maximum([-each for each in symbols])


def piecewise(x: Any, points: Iterable[Sequence[Any]]) -> Any:
    """A piecewise linear function. Its end segments run on beyond the points.

    Args:
        x: Where to read it: a number or an expression.
        points: Two or more (x, y) pairs, in rising x.

    Returns:
        The function's value at `x`.

    >>> dgal.piecewise(15, [(0, 0), (10, 50), (20, 70)])
    60.0
    """
    corners = [tuple(point) for point in points]
    if len(corners) < 2 or any(len(corner) != 2 or isinstance(corner[0], Symbol) for corner in corners):
        raise ModelError("piecewise needs two or more (x, y) points whose x are numbers")
    if any(b[0] <= a[0] for a, b in itertools.pairwise(corners)):
        raise ModelError("the x of piecewise points must rise. For a jump, add dgal.if_then_else(x >= at, step, 0)")
    slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in itertools.pairwise(corners)]
    bends = zip(corners[1:], itertools.pairwise(slopes), strict=False)
    start = corners[0][1] + slopes[0] * (x - corners[0][0])
    turns = ((at, after - before) for (at, _), (before, after) in bends if not _same_slope(before, after))
    return start + sum(turn * maximum(0, x - at) for at, turn in turns)


def _same_slope(a: Any, b: Any) -> bool:
    """Rounding must not bend a straight stretch the wrong way, since that would need a bound."""
    return not isinstance(a, Symbol) and not isinstance(b, Symbol) and math.isclose(a, b, rel_tol=1e-12)


def value_range(value: Any) -> tuple[float, float]:
    """The range of a value, by the bounds that its decisions declare.

    Args:
        value: A number, a decision marker or an expression.

    Returns:
        The least and the most that it can be.

    >>> dgal.value_range(dgal.integer(0, 6))
    (0.0, 6.0)
    """
    if isinstance(value, Symbol):
        return declared_range(value)
    if not is_marker(value):
        return float(value), float(value)
    if "options" in value:
        return float(min(value["options"])), float(max(value["options"]))
    return marker_range(value)
