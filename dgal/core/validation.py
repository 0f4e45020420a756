"""Check an input against its model's JSON Schema and own checks, and word the faults for people."""

from __future__ import annotations

import difflib
import json
import math
import re
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from .cautions import Caution, only_cautions
from .errors import InputError, ModelError, Place, Problem, suggest
from .markers import has_markers, is_marker, malformed, marker_fault, marker_range
from .paths import Path, leaves, replaced
from .plain import plain
from .registry import Model
from .schema_validation import quickly_valid, schema_errors

_TYPE_WORDS = {
    "number": "a number",
    "integer": "a whole number",
    "string": "a text",
    "array": "a list",
    "object": "an object",
    "boolean": "true or false",
    "null": "null",
}
_LIMIT_WORDS = {"minimum": "at least", "maximum": "at most", "exclusiveMinimum": "above", "exclusiveMaximum": "below"}
_NO_BOUND = -(10**15)
_MANY_DIGITS = re.compile(r"\d{309}")


def check_input(model: Model, data: Any, cautious: bool = False) -> list[Caution]:
    """Raise one InputError with every fault found. Otherwise return the warnings: all of them, if `cautious`."""
    if model.schema is None and not model.checks:
        return []  # binding reports broken markers and NaN, without a walk of its own
    problems = []
    if not _plainly_valid({} if model.schema is None else model.schema, data):
        if too_large := _too_large(data):
            raise InputError(too_large)
        problems = malformed(data)
        if model.schema is not None:
            reported = {problem.path for problem in problems}
            problems += [problem for problem in _walked_problems(model.schema, data) if problem.path not in reported]
    misshapen = bool(problems)
    cautions: list[Problem] = []
    for check in (check for check in model.checks if not only_cautions(check)):
        try:
            for problem in check(data):
                if isinstance(problem, Caution):
                    cautions.append(problem)
                else:
                    problems.append(Problem(tuple(problem[0]), problem[1]))
        except Exception:
            # A check may trip over a fault that is already listed.
            if not misshapen and not problems:
                raise
    if problems:
        raise InputError(dict.fromkeys(problems))
    if cautious:
        cautions += [caution for check in model.checks if only_cautions(check) for caution in check(data)]
    return list(dict.fromkeys(Caution(tuple(path), message) for path, message in cautions))


def _too_large(data: Any) -> list[Problem]:
    """Whole numbers that no float can hold, over which even the other checks would trip."""
    return [
        Problem(path, "is too large to calculate with; give a smaller number")
        for path, value in leaves(data)
        if isinstance(value, int) and abs(value) > sys.float_info.max
    ]


def schema_problems(schema: Mapping[str, Any], data: Any) -> list[Problem]:
    """Check data against a JSON Schema. A decision marker is checked as its values would be.

    Args:
        schema: The JSON Schema.
        data: What to check.

    Returns:
        A `Problem` for each fault.

    >>> [problem.path for problem in dgal.schema_problems({'items': {'minimum': 0}}, [1, -1])]
    [(1,)]
    """
    return [] if _plainly_valid(schema, data) else _walked_problems(schema, data)


def _walked_problems(schema: Mapping[str, Any], data: Any) -> list[Problem]:
    data = plain(data)
    markers = {path: value for path, value in leaves(data, is_marker) if is_marker(value)} if has_markers(data) else {}
    problems: dict[Problem, None] = {}
    samples = {path: _samples(marker) for path, marker in markers.items()}
    for turn in range(max(map(len, samples.values()), default=1)):
        values = {path: each[turn % len(each)] for path, each in samples.items()}
        for error in schema_errors(schema, _with_values(data, values)):
            for path, message in _worded(error, tuple(error.absolute_path) in markers):
                problems[Problem(path, message)] = None
    return list(problems)


def inner_schema(schema: Any, *path: str | int) -> Mapping[str, Any]:
    """The part of a schema that describes `path`, as far as plain properties and items lead."""
    for key in path:
        schema = schema if isinstance(schema, Mapping) else {}
        named = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
        schema = schema.get("items", named) if isinstance(key, int) else named
    return schema if isinstance(schema, Mapping) else {}


def _plainly_valid(schema: Mapping[str, Any], data: Any) -> bool:
    """Whether `data` is strict JSON with no decision, and valid. Most input is, and this is told without a walk."""
    try:
        text = json.dumps(data, allow_nan=False)
        return '"dgalType"' not in text and not _MANY_DIGITS.search(text) and quickly_valid(schema, data)
    except (TypeError, ValueError, RecursionError):
        return False


def _with_values(data: Any, values: dict[Path, Any]) -> Any:
    data = plain(data) if values else data
    for path, value in values.items():
        if not path:
            return replaced(data, path, value)
        parent = data
        for part in path[:-1]:
            parent = parent[part]
        parent[path[-1]] = value
    return data


def _samples(marker: Any) -> list[Any]:
    """The extreme values of a decision, and each option of a choice that does not lie between two of them."""
    if marker_fault(marker):
        return [0]
    kind = marker["dgalType"]
    if kind == "bool?":
        return [False, True]
    if kind == "subset?":
        return [marker["options"]]
    if kind == "choice?":
        whole = sorted(option for option in marker["options"] if type(option) is int)
        return whole[:1] + whole[1:][-1:] + [option for option in marker["options"] if type(option) is not int]
    lower, upper = marker_range(marker)
    ends = [max(lower, _NO_BOUND), *([upper] if upper < math.inf else [])]
    return [int(end) for end in ends] if kind == "int?" else ends


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 40 else text[:37] + "..."


def _worded(error: Any, decided: bool) -> Iterator[tuple[Path, str]]:
    path, rule, expected, value = (tuple(error.absolute_path), error.validator, error.validator_value, error.instance)
    known = error.schema.get("properties", {}) if isinstance(error.schema, Mapping) else {}
    if rule == "additionalProperties" and "patternProperties" not in error.schema:
        yield from (((*path, key), f"unknown key{suggest(key, known)}") for key in value if key not in known)
    elif rule == "required":
        for key in (key for key in expected if key not in value):
            about = inner_schema(known.get(key)).get("description")
            yield (*path, key), "is missing; add it" + (f" ({about})" if about else "")
    elif rule == "type" and value is None and not decided:
        about = error.schema.get("description")
        yield path, "is blank; fill it in" + (f" ({about})" if about else "")
    elif rule == "type":
        words = " or ".join(_TYPE_WORDS[kind] for kind in ([expected] if isinstance(expected, str) else expected))
        yield path, f"must be {words}, not {'this kind of decision' if decided else _shown(value)}"
    elif rule in _LIMIT_WORDS:
        remedy = f"; give the decision such an {'lb' if 'inimum' in rule else 'ub'}" if decided else f", not {value}"
        hint = error.schema.get("x-hint")
        yield path, f"must be {_LIMIT_WORDS[rule]} {expected}{remedy}" + (f". {hint}" if hint else "")
    elif rule is None or (rule == "not" and expected in ({}, True)):
        yield path, "is not allowed; remove it"
    elif rule == "enum":
        yield path, f"{_shown(value)} is not allowed{suggest(value, expected)}"
    elif rule in ("minItems", "minProperties"):
        yield path, f"needs at least {expected} {'entry' if expected == 1 else 'entries'}"
    elif rule == "uniqueItems":
        twice = next(item for position, item in enumerate(value) if item in value[:position])
        yield path, f"lists {_shown(twice)} twice; keep one"
    else:
        yield path, error.message.replace(repr(value), _shown(value))


def refuse_misspelt_constraints(output: Any, place: Place) -> None:
    if isinstance(output, dict) and "constraints" not in output:
        for key in output:  # the length is looked at first, since difflib is slow and outputs can be wide
            if isinstance(key, str) and 9 < len(key) < 13 and difflib.get_close_matches(key, ["constraints"], 1, 0.85):
                raise ModelError(f"the output's {key!r} would be ignored. Call it 'constraints'", place)
