"""The helpers that mean the same on numbers and on symbols."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..core.errors import ModelError
from ..core.markers import is_marker, marker_range
from .expressions import All, Boolean, Expression, Maximum, Nonlinear, condition
from .measured import TRUE, Real, all_of, any_of, as_truth, measured, plain_number
from .ranges import declared_range
from .symbol import Symbol


def flat(values: Iterable[Any]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, float | Symbol):
            yield value
        elif isinstance(value, dict):
            yield from flat(value.values())
        elif isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "shape", 1) != ():
            yield from flat(value)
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
    """Whether every condition holds. They may come nested in lists, dicts and generators."""
    symbols, known = _split(conditions)
    settled = all_of(known)
    if not symbols or settled.miss:
        return settled
    return symbols[0] if len(symbols) == 1 else All(symbols)


def any_(*conditions: Any) -> Any:
    """Whether at least one condition holds. They may come nested in lists, dicts and generators."""
    symbols, known = _split(conditions)
    settled = any_of(known)
    if not symbols or not settled.miss:
        return settled
    return symbols[0] if len(symbols) == 1 else ~All([~symbol for symbol in symbols])


def negation(value: Any) -> Any:
    return ~(condition(value) if isinstance(value, Symbol) else as_truth(value))


def implies(premise: Any, conclusion: Any) -> Any:
    """Whether `conclusion` (a condition, or a nesting of them) holds wherever `premise` does."""
    if isinstance(premise, Symbol):
        return all_([any_(negation(premise), part) for part in flat([conclusion])])
    return all_(conclusion) if float(as_truth(premise)) else TRUE


def if_then_else(test: Any, then: Any, otherwise: Any) -> Any:
    """`then` where `test` holds, else `otherwise`. Both are numbers, or both are conditions."""
    if not isinstance(test, Symbol):
        return measured(then if float(as_truth(test)) else otherwise)
    test, then, otherwise = condition(test), measured(then), measured(otherwise)
    if isinstance(then, Boolean | bool) and isinstance(otherwise, Boolean | bool):
        return implies(test, then) & implies(~test, otherwise)
    if all(isinstance(branch, Expression | numbers.Real) for branch in (then, otherwise)):
        return otherwise + test * (then - otherwise)
    return Nonlinear("a branch of this if_then_else is not a number, so it can be shown but not computed with")


def maximum(*values: Any) -> Any:
    """The largest of the values, given one by one or in an iterable."""
    operands = list(flat(values))
    if not operands:
        raise ModelError("there is no maximum or minimum of nothing. Add a default, as in maximum(0, values)")
    symbols = [operand for operand in operands if isinstance(operand, Symbol)]
    known = [plain_number(operand) for operand in operands if not isinstance(operand, Symbol)]
    if not symbols:
        return measured(max(known))
    if known and max(known) > -math.inf:
        symbols.append(max(known))
    return symbols[0] if len(symbols) == 1 else Maximum(symbols)


def minimum(*values: Any) -> Any:
    """The smallest of the values, given one by one or in an iterable."""
    return -maximum([-measured(value) for value in flat(values)])


def piecewise(x: Any, points: Iterable[Sequence[Any]]) -> Any:
    """The line through `points`, (x, y) pairs in rising x, at `x`. Its end segments run on outside them."""
    corners = [tuple(point) for point in points]
    if len(corners) < 2 or any(len(corner) != 2 or isinstance(corner[0], Symbol) for corner in corners):
        raise ModelError("piecewise needs two or more (x, y) points whose x are numbers")
    if any(b[0] <= a[0] for a, b in itertools.pairwise(corners)):
        raise ModelError("the x of piecewise points must rise. For a jump, add dgal.if_then_else(x >= at, step, 0)")
    slopes = [(b[1] - a[1]) / Real(b[0] - a[0]) for a, b in itertools.pairwise(corners)]
    bends = zip(corners[1:], itertools.pairwise(slopes), strict=False)
    start = corners[0][1] + slopes[0] * (x - corners[0][0])
    turns = ((at, after - before) for (at, _), (before, after) in bends if not _same_slope(before, after))
    return start + sum(turn * maximum(0, x - at) for at, turn in turns)


def _same_slope(a: Any, b: Any) -> bool:
    """Rounding must not bend a straight stretch the wrong way, since that would need a bound."""
    return not isinstance(a, Symbol) and not isinstance(b, Symbol) and math.isclose(a, b, rel_tol=1e-12)


def value_range(value: Any) -> tuple[float, float]:
    """The least and the most that a number, a decision marker or an expression can be, by declared bounds."""
    if isinstance(value, Symbol):
        return declared_range(value)
    if not is_marker(value):
        return float(value), float(value)
    if "options" in value:
        return float(min(value["options"])), float(max(value["options"]))
    return marker_range(value)
