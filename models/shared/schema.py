"""Short ways to write the pieces of a JSON Schema."""

from __future__ import annotations

from typing import Any

Json = Any


def number(description: str = "", **rules: Json) -> Json:
    return {"type": "number", **_described(description), **rules}


def amount(description: str = "", **rules: Json) -> Json:
    return number(description, minimum=0, **rules)


def whole(description: str = "", minimum: int = 1, **rules: Json) -> Json:
    return {"type": "integer", **_described(description), "minimum": minimum, **rules}


def text(description: str = "") -> Json:
    return {"type": "string", **_described(description)}


def flag(description: str = "") -> Json:
    return {"type": "boolean", **_described(description)}


def listing(item: Json, description: str = "", **rules: Json) -> Json:
    return {"type": "array", **_described(description), "items": item, **rules}


def ids(description: str = "", **rules: Json) -> Json:
    return listing(text(), description, uniqueItems=True, **rules)


def mapping(value: Json, description: str = "", **rules: Json) -> Json:
    return {"type": "object", **_described(description), "additionalProperties": value, **rules}


def record(properties: Json, required: str = "", description: str = "") -> Json:
    return mapping(False, description, properties=properties, required=required.split())


def nullable(schema: Json) -> Json:
    return {**schema, "type": [schema["type"], "null"]}


def _described(description: str) -> Json:
    return {"description": description} if description else {}


DISCOUNT_RATE = amount("yearly rate, as a fraction", exclusiveMaximum=1, **{"x-hint": "5% is written 0.05"})
