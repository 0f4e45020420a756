"""A held plan has values where the markers stood, so the markers' bounds and options are kept track of here."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from ..core.markers import is_marker, marker_demand, marker_range
from ..core.paths import Path, format_path, found, leaves, replaced_each

_ABSENT = object()


def enclosing_marker(data: Any, path: Path) -> Path | None:
    """The place of the decision that `path` leads into, as `x.ub` does into `x`."""
    return next((path[:n] for n in range(len(path)) if is_marker(found(data, path[:n]))), None)


def outside(data: Any, given: Any, under: Path = ()) -> list[str]:
    """In words, each value of `given` that the marker at its place in `data` does not allow."""
    broken = []
    for path, marker in leaves(found(data, under), is_marker, under):
        if not is_marker(marker) or (value := found(given, path, _ABSENT)) is _ABSENT or is_marker(value):
            continue
        if isinstance(value, float) and marker["dgalType"] == "real?":  # a solver may overstep a bound by a hair
            value = next((end for end in marker_range(marker) if math.isclose(value, end, abs_tol=1e-9)), value)
        if allowed := marker_demand(marker, value):
            broken.append(f"{format_path(path)} must be {allowed}")
    return broken


def moved_under_plan(data: Any, held: Any, changes: Iterable[tuple[Path, Any]]) -> tuple[Any, list[str]]:
    """`held`, which is `data` with a plan given, after `changes`; and the changed markers that the plan breaks."""
    changes = list(changes)
    markers = {path: marker for path, _ in changes if (marker := enclosing_marker(data, path)) is not None}
    own = [(path, value) for path, value in changes if path not in markers or is_marker(found(held, markers[path]))]
    after = replaced_each(held, own)
    if not markers:
        return after, []
    moved = replaced_each(data, changes)
    return after, [words for marker in dict.fromkeys(markers.values()) for words in outside(moved, after, marker)]
