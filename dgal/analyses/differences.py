"""Where several inputs differ, and names that tell scenarios apart by it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ..core.markers import is_marker
from ..core.paths import Path, format_path, found
from ..views.formatting import cell
from .analysis import Row, worded_value
from .names import Names

ABSENT = object()
_LONGEST_LABEL = 60


def input_differences(inputs: Sequence[Any]) -> list[Row]:
    """A `path` with its `values`, and the positions of the inputs from which it is `absent`."""
    return [
        {
            "path": format_path(path),
            "values": [None if value is ABSENT else value for value in values],
            "absent": [k for k, value in enumerate(values) if value is ABSENT],
        }
        for path, values in _differing(list(inputs), ())
    ]


def _differing(values: list[Any], path: Path) -> Iterator[tuple[Path, list[Any]]]:
    """An entry that only some have, such as a new feature, is one difference, unless they differ within it."""
    given = [value for value in values if value is not ABSENT]
    if all(value == values[0] for value in values[1:]):
        return
    keys = [_keys(value) for value in given]
    # Under the top level, a missing table is an empty one, so that each of its entries is named.
    within = len(path) <= 1 or any(value != given[0] for value in given[1:])
    if not (within and any(keys)) or None in keys or len(set(map(type, given))) > 1:
        yield path, values
        return
    for key in dict.fromkeys(key for each in keys for key in each or ()):
        yield from _differing([v if v is ABSENT else found(v, (key,), ABSENT) for v in values], (*path, key))


def _keys(value: Any) -> list[Any] | None:
    """None for what reads as one value: a number, a text, a decision, or a list of such."""
    if isinstance(value, dict) and not is_marker(value):
        return list(value)
    nested = isinstance(value, list) and any(isinstance(item, dict) for item in value)
    return list(range(len(value))) if nested else None


def worded(entry: Row, position: int) -> str:
    """One scenario's side of a difference."""
    return "not given" if position in entry["absent"] else _worded(entry["values"][position])


def _worded(value: Any) -> str:
    if is_marker(value):
        ends = [f" {word} {_worded(value[key])}" for key, word in (("lb", "from"), ("ub", "up to")) if key in value]
        return "to be decided" + "".join(ends) + (f" among {_worded(value['options'])}" if "options" in value else "")
    if isinstance(value, dict):
        return "given" if value else "none"
    if isinstance(value, list):
        return cell(list(map(_worded, value)), 12) or "none"
    return cell(value) if isinstance(value, int) else worded_value(value)


def named(entry: Row, speakers: Sequence[Names]) -> str:
    """A difference's path, in the words of the first scenario that has it."""
    return next(speaker for k, speaker in enumerate(speakers) if k not in entry["absent"]).of(entry["path"])


def told_apart(names: Sequence[str], inputs: Sequence[Any], speakers: Sequence[Names]) -> list[str]:
    """Scenarios that share a name are told apart by an input in which they all differ, or else by their place."""
    labels = list(names)
    for name in dict.fromkeys(names):
        group = [k for k, other in enumerate(names) if other == name]
        if name and len(group) == 1:
            continue
        differences = input_differences([inputs[k] for k in group])
        more = f", and {len(differences) - 1:,} more" if differences[1:] else ""
        options = (
            [f"{what}: {worded(entry, k)}{more}" for k in range(len(group))]
            for entry in differences
            for what in [named(entry, [speakers[k] for k in group])]
        )
        tags = next((o for o in options if len(set(o)) == len(o) and max(map(len, o)) <= _LONGEST_LABEL), None)
        for place, k in enumerate(group):
            if tags:
                labels[k] = f"{name} ({tags[place]})" if name else tags[place]
            else:
                labels[k] = f"Scenario {k + 1}" + (f": {name}" if name else "")
    return labels
