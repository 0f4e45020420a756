"""Read what was decided off a solution, by comparing it with the input that it fills in."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .markers import is_marker
from .paths import Path, format_path, leaves

_ABSENT = object()


def decided_values(given: Any, solution: Any) -> dict[str, Any]:
    return {format_path(path): value for path, value in decided_paths(given, solution)}


def decided_paths(given: Any, solution: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    if solution is given:
        return
    if given is _ABSENT or is_marker(given) or (given is None and solution is not None):
        yield from leaves(solution, lambda value: isinstance(value, list) and not _nested(value), path)
    elif isinstance(given, dict) and isinstance(solution, dict):
        for key, value in solution.items():
            yield from decided_paths(given.get(key, _ABSENT), value, (*path, key))
    elif isinstance(given, list | tuple) and isinstance(solution, list | tuple):
        for position, (before, after) in enumerate(zip(given, solution, strict=False)):
            yield from decided_paths(before, after, (*path, position))


def _nested(items: list[Any]) -> bool:
    return any(isinstance(item, dict | list) for item in items)
