"""Whatever a model or a user hands over, as plain JSON values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any


def plain(value: Any) -> Any:
    """A copy in dicts, lists and Python's own numbers. A type of the engine's says what it is by `as_plain`."""
    kind = type(value)
    if kind is float:
        return value + 0.0  # no negative zero
    if kind is str or kind is int or kind is bool or value is None:
        return value
    if isinstance(value, dict):
        return {key if type(key) is str else _key(key): plain(item) for key, item in value.items()}
    if hasattr(kind, "as_plain"):
        return value.as_plain()
    if isinstance(value, list | tuple | Iterator | type({}.values())):
        return [plain(item) for item in value]
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def _key(key: Any) -> Any:
    return key.as_plain() if hasattr(key, "as_plain") else key


def strict(value: Any) -> Any:
    """`value` in what strict JSON can hold."""
    if type(value) in (str, int, bool):
        return value
    if isinstance(value, dict):
        return {key if isinstance(key, str) else str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float | Decimal | Fraction):
        return float(value) if math.isfinite(value) else None
    if hasattr(value, "tolist"):
        return strict(value.tolist())
    return value if value is None or isinstance(value, str | int) else str(value)
