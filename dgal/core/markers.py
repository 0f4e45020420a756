"""Decision markers: the JSON that stands where the optimizer is to choose a value."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

from .errors import Problem, suggest
from .paths import leaves

Marker = dict[str, Any]

_KINDS = ("int?", "real?", "bool?", "choice?", "subset?")
_NUMBERS = (float, int, numbers.Real, Decimal)


def integer(lb: float | None = None, ub: float | None = None) -> Marker:
    """A whole number to be decided.

    Args:
        lb: The least value, if there is one.
        ub: The greatest value, if there is one.

    Returns:
        A marker, to put in an input where the value would stand.

    >>> dgal.integer(0, 6)
    {'dgalType': 'int?', 'lb': 0, 'ub': 6}
    """
    return _bounded("int?", lb, ub)


def real(lb: float | None = None, ub: float | None = None) -> Marker:
    """A real number to be decided.

    Args:
        lb: The least value, if there is one.
        ub: The greatest value, if there is one.

    Returns:
        A marker, to put in an input where the value would stand.

    >>> dgal.real(0)
    {'dgalType': 'real?', 'lb': 0}
    """
    return _bounded("real?", lb, ub)


def boolean() -> Marker:
    """A yes or no to be decided.

    Returns:
        A marker, to put in an input where the value would stand.

    >>> dgal.boolean()
    {'dgalType': 'bool?'}
    """
    return {"dgalType": "bool?"}


def choice(options: Iterable[Any]) -> Marker:
    """One of several options, to be decided.

    Args:
        options: Numbers, texts or None. List them in their natural order, since the search tries neighbours first.

    Returns:
        A marker, to put in an input where the value would stand.

    >>> dgal.choice([1, 2, None])
    {'dgalType': 'choice?', 'options': [1, 2, None]}
    """
    return {"dgalType": "choice?", "options": _listed(options)}


def subset(options: Iterable[Any]) -> Marker:
    """A list of any of several options, to be decided. A model reads it with `dgal.members`.

    Args:
        options: What the list may hold.

    Returns:
        A marker, to put in an input where the value would stand.

    >>> dgal.subset(['rail', 'road'])
    {'dgalType': 'subset?', 'options': ['rail', 'road']}
    """
    return {"dgalType": "subset?", "options": _listed(options)}


def _bounded(kind: str, lb: float | None, ub: float | None) -> Marker:
    marker: Marker = {"dgalType": kind}
    if lb is not None and lb != -math.inf:
        marker["lb"] = _json_number(lb)
    if ub is not None and ub != math.inf:
        marker["ub"] = _json_number(ub)
    return marker


def _listed(options: Iterable[Any]) -> list[Any]:
    return [option.item() if getattr(option, "shape", None) == () else option for option in options]


def _json_number(bound: Any) -> Any:
    if type(bound) in (int, float, bool) or not isinstance(bound, _NUMBERS):
        return bound
    return int(bound) if isinstance(bound, numbers.Integral) else float(bound)


def is_marker(value: object) -> bool:
    return isinstance(value, dict) and "dgalType" in value


def has_markers(data: Any) -> bool:
    if isinstance(data, dict):
        return "dgalType" in data or any(map(has_markers, data.values()))
    return isinstance(data, list | tuple) and any(map(has_markers, data))


def marker_range(marker: Marker) -> tuple[float, float]:
    """The bounds of a numeric marker, rounded inward for whole numbers."""
    kind, lb, ub = marker["dgalType"], marker.get("lb"), marker.get("ub")
    lower = -math.inf if lb is None else float(lb) + 0.0
    upper = math.inf if ub is None else float(ub) + 0.0
    if kind == "real?":
        return lower, upper
    if kind == "bool?":
        lower, upper = max(lower, 0.0), min(upper, 1.0)
    return (
        lower if lower == -math.inf else float(math.ceil(lower - 1e-9)),
        upper if upper == math.inf else float(math.floor(upper + 1e-9)),
    )


def marker_demand(marker: Marker, value: Any) -> str | None:
    """What a sound marker asks of its value, in words, if `value` does not meet that."""
    kind = marker["dgalType"]
    if kind in ("choice?", "subset?"):
        chosen = value if kind == "subset?" and isinstance(value, list) else [value]
        options = set(marker["options"])
        fits = all(isinstance(each, Hashable) and each in options for each in chosen)
        return None if fits else f"among {json.dumps(marker['options'], ensure_ascii=False)}"
    lower, upper = marker_range(marker)
    if isinstance(value, int | float) and lower <= value <= upper and (kind == "real?" or value % 1 == 0):
        return None
    ends = [f"{word} {end:g}" for word, end in (("from", lower), ("up to", upper)) if math.isfinite(end)]
    return " ".join(["a number" if kind == "real?" else "a whole number", *ends])


def marker_fault(marker: Marker) -> str | None:
    """What is wrong with a marker, if anything."""
    kind = marker["dgalType"]
    if kind not in _KINDS:
        return f"unknown dgalType {kind!r}{suggest(kind, _KINDS)}"
    if kind in ("choice?", "subset?"):
        options = marker.get("options")
        if not isinstance(options, list) or any(isinstance(option, dict | list) for option in options):
            return f"a {kind} decision needs 'options': a list of numbers, texts or null"
        if len(set(options)) < len(options) or (kind == "choice?" and not options):
            return "'options' must not be empty or repeat a value"
        return None
    for key in marker:
        if key in ("min", "max", "lower", "upper", "LB", "UB"):
            return f"a decision's bounds are called 'lb' and 'ub', not {key!r}"
    for key, endless in (("lb", math.inf), ("ub", -math.inf)):
        bound = marker.get(key)
        if bound is not None and (not isinstance(bound, _NUMBERS) or bound != bound or bound == endless):
            return f"{key!r} must be a finite number, not {bound!r}"
    lower, upper = marker_range(marker)
    if lower > upper:
        return f"no value lies between lb {marker.get('lb')} and ub {marker.get('ub')}; widen them"
    return None


def malformed(data: Any) -> list[Problem]:
    """Every broken marker, NaN and infinity in `data`."""
    problems = []
    for path, value in leaves(data, is_marker):
        if is_marker(value):
            if fault := marker_fault(value):
                problems.append(Problem(path, fault))
        elif isinstance(value, float) and not math.isfinite(value):
            problems.append(Problem(path, f"{value} is not a finite number; give a number or leave it out"))
    return problems
