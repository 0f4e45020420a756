"""Paths into nested JSON, as tuples of keys and list positions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

Path = tuple[str | int, ...]


def format_path(path: Sequence[str | int]) -> str:
    """Dotted, or a JSON Pointer where a key holds a dot."""
    parts = [str(part) for part in path]
    if any("." in part or part.startswith("/") or not part for part in parts):
        return "".join("/" + part.replace("~", "~0").replace("/", "~1") for part in parts)
    return ".".join(parts)


def split_path(text: str) -> list[str]:
    """The keys of a dotted path or a JSON Pointer."""
    if not text.startswith("/"):
        return text.split(".")
    return [part.replace("~1", "/").replace("~0", "~") for part in text[1:].split("/")]


def value_at(data: Any, path: Path) -> Any:
    for part in path:
        data = data[part]
    return data


def found(data: Any, path: Path, default: Any = None) -> Any:
    try:
        return value_at(data, path)
    except (LookupError, TypeError):
        return default


def replaced(data: Any, path: Path, value: Any) -> Any:
    """A copy of `data` with `value` at `path`. What lies off the path is shared, not copied."""
    if not path:
        return value
    key = path[0]
    if isinstance(data, list | tuple):
        items = list(data)
        items[int(key)] = replaced(items[int(key)], path[1:], value)
        return items
    return {**data, key: replaced(data.get(key, {}), path[1:], value)}


def replaced_each(data: Any, changes: Iterable[tuple[Path, Any]]) -> Any:
    for path, value in changes:
        data = replaced(data, path, value)
    return data


def leaves(data: Any, stop: Callable[[Any], bool] = lambda _: False, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every scalar with its path, in document order. A container for which `stop` holds counts as one."""
    if not isinstance(data, dict | list | tuple) or stop(data):
        yield path, data
        return
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield from leaves(value, stop, (*path, key))
