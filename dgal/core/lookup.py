"""Read a path as users type it (dotted or a JSON Pointer, with `*` for every entry) against real data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .errors import InputError, suggest
from .markers import is_marker
from .paths import Path, format_path, replaced, split_path, value_at
from .plain import plain


def matches(data: Any, text: str, *, create: bool = False) -> list[Path]:
    """The places in `data` that `text` names. With `create`, keys may be new."""
    if not isinstance(text, str) or not text:
        raise InputError(f"{text!r} is not a path; write one such as 'releases.0.team_size'")
    parts, dotted = split_path(text), not text.startswith("/")
    misses: list[str] = []
    found = _walk(data, parts, (), dotted, create, misses)
    if not found:
        raise InputError(f"the path {text!r} matches nothing" + (f": {misses[0]}" if misses else ""))
    return found


def single(data: Any, text: str) -> Any:
    """The one value that `text` names."""
    found = matches(data, text)
    if len(found) > 1:
        raise InputError(f"the path {text!r} matches {len(found)} values; name one")
    return value_at(data, found[0])


def _walk(data: Any, parts: list[str], at: Path, dotted: bool, create: bool, misses: list[str]) -> list[Path]:
    if not parts:
        return [at]
    where = format_path(at) or "the top level"
    if not isinstance(data, dict | list | tuple):
        misses.append(f"{where} is a single value with no {parts[0]!r} in it")
        return []
    if parts[0] == "*" and not is_marker(data):
        keys = list(data) if isinstance(data, dict) else range(len(data))
        # Only a last key may be new: `*` must not plant whole branches in entries that lack them.
        create = create and len(parts) <= 2
        return [p for key in keys for p in _walk(data[key], parts[1:], (*at, key), dotted, create, misses)]
    if not isinstance(data, dict):
        if parts[0].isdecimal() and int(parts[0]) < len(data):
            return _walk(data[int(parts[0])], parts[1:], (*at, int(parts[0])), dotted, create, misses)
        misses.append(f"{where} is a list of {len(data)}, counted from 0, and has no entry {parts[0]!r}")
        return []
    for length in range(len(parts) if dotted else 1, 0, -1):
        key = _key_written(data, ".".join(parts[:length]))
        if key in data and (found := _walk(data[key], parts[length:], (*at, key), dotted, create, misses)):
            return found
    if is_marker(data):
        # Any other new key would be accepted and have no effect.
        create = create and parts in (["lb"], ["ub"]) and "options" not in data
    if create and _key_written(data, parts[0]) not in data and "*" not in parts:
        return [(*at, *parts)]
    if not misses:  # only the first is shown, and a suggestion is slow
        misses.append(f"{where} has no {parts[0]!r}{suggest(parts[0], data)}")
    return []


def _key_written(data: dict[Any, Any], text: str) -> Any:
    """The key that `text` stands for. One that is no text, such as a tuple or a date, is written as it prints."""
    if text in data:
        return text
    if text.isdecimal() and int(text) in data:
        return int(text)
    tight = text.replace(", ", ",")
    return next((key for key in data if not isinstance(key, str) and str(key).replace(", ", ",") == tight), text)


def with_values(data: Any, values: Mapping[Any, Any]) -> Any:
    for text, value in values.items():
        for path in [text] if isinstance(text, tuple) else matches(data, text, create=True):
            data = replaced(data, path, plain(value))
    return data
