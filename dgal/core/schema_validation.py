"""Validate data against a JSON Schema. jsonschema has the last word; the faster jsonschema-rs passes valid data."""

from __future__ import annotations

import contextlib
import functools
import json
import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from .errors import ModelError

# jsonschema-rs has another dialect of patterns, and other arithmetic.
_DISPUTED = re.compile(r'"(multipleOf|pattern|patternProperties)": ')
_HOLD_DATA = ("const", "enum", "default", "examples")
_HOLD_NAMED_SCHEMAS = ("properties", "patternProperties", "$defs", "definitions", "dependentSchemas")


def quickly_valid(schema: Any, data: Any) -> bool:
    """True only where jsonschema, which takes a second over a large input, would find no fault."""
    with contextlib.suppress(ValueError, TypeError):
        validator = _quick_validator(json.dumps(dict(schema)))
        return validator is not None and bool(validator.is_valid(data))
    return False


@functools.lru_cache(maxsize=64)  # compiling a schema takes longer than checking an input of the usual size
def _quick_validator(text: str) -> Any:
    import jsonschema_rs

    return None if _DISPUTED.search(text) else jsonschema_rs.validator_for(json.loads(text), retriever=_no_fetching)


def schema_errors(schema: Any, data: Any) -> list[Any]:
    if quickly_valid(schema, data):
        return []
    import jsonschema
    import referencing

    draft = jsonschema.validators.validator_for(schema, jsonschema.Draft202012Validator)
    try:
        return list(_validator(draft)(_prepared(schema), registry=referencing.Registry()).iter_errors(data))
    except re.error as error:
        raise ModelError(f"the schema's pattern {error.pattern!r}: {error.msg}. Write it for Python's re") from None


@functools.cache
def _validator(draft: Any) -> Any:
    import jsonschema

    in_order = functools.partial(_in_order_of_keys, draft.VALIDATORS["additionalProperties"])
    keywords = {"additionalProperties": in_order, "multipleOf": _multiple_of, "pattern": _pattern}
    return jsonschema.validators.extend(draft, keywords)  # type: ignore[no-untyped-call]


def _in_order_of_keys(keyword: Any, validator: Any, each: Any, value: Any, schema: Any) -> list[Any]:
    """jsonschema visits an object's entries as a set, which would list their faults in another order on each run."""
    errors = list(keyword(validator, each, value, schema))
    positions = {key: position for position, key in enumerate(value)} if errors else {}
    return sorted(errors, key=lambda error: positions[error.path[0]] if error.path else -1)


def _multiple_of(validator: Any, step: Any, value: Any, _: Any) -> Iterator[Any]:
    """In decimals, as the numbers were typed: in binary, 19.99 is no multiple of 0.01."""
    import jsonschema

    if validator.is_type(value, "number") and abs(value) < math.inf:
        times = Fraction(str(value)) / Fraction(str(step))
        rounding = abs(times) / 2**51 if isinstance(value, float) else 0  # as in 0.1 + 0.2
        if abs(times - round(times)) > rounding:
            yield jsonschema.ValidationError(f"must be a multiple of {step}, not {value!r}")


def _pattern(validator: Any, pattern: str, value: Any, _: Any) -> Iterator[Any]:
    """Python's dialect; JavaScript's for a pattern that only it can read, such as one with a Unicode class."""
    import jsonschema
    import jsonschema_rs

    if not isinstance(value, str):
        return
    try:
        fits = bool(re.search(pattern, value))
    except re.error as error:
        try:
            fits = jsonschema_rs.is_valid({"pattern": pattern}, value)
        except ValueError:
            raise error from None
    if not fits:
        yield jsonschema.ValidationError(f"{value!r} does not match {pattern!r}")


def _prepared(schema: Any, named: bool = False) -> Any:
    """jsonschema loses the path at a `false` schema, and our `multipleOf` under a `$schema`; so neither is left."""
    if isinstance(schema, list):
        return [{"not": {}} if each is False else _prepared(each) for each in schema]
    if not isinstance(schema, Mapping):
        return schema
    if named:
        return {name: {"not": {}} if each is False else _prepared(each) for name, each in schema.items()}
    return {
        key: value if key in _HOLD_DATA else _prepared(value, key in _HOLD_NAMED_SCHEMAS)
        for key, value in schema.items()
        if key != "$schema"
    }


def _no_fetching(address: str) -> Any:
    raise ValueError(f"{address} is not fetched")
