"""What a sensitivity analysis moves: single numbers, and the drivers that a model declares in its `traits`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from ...core.errors import InputError, ModelError
from ...core.markers import is_marker
from ...core.paths import Path, leaves, replaced_each, value_at
from ...core.validation import inner_schema
from ...engine import Task
from ...views.formatting import is_number
from ..analysis import fault, is_range_end, is_whole, numeric_paths

Changes = list[tuple[Path, float]]


@dataclass(frozen=True, eq=False)
class Number:
    """One number of the input. Where it is a share of a whole, the other shares make room in proportion."""

    path: Path
    value: float
    whole: bool
    maximum: float
    other_shares: tuple[tuple[Path, float], ...] = ()

    @property
    def rest(self) -> float:
        return sum(share for _, share in self.other_shares)

    def scaled(self, factor: float) -> float:
        value = self.value * factor
        if self.rest and factor:
            # The rest changes by no more than the factor either. With 90% going round a loop, 20% more on the share
            # would leave no way out, where a rest of 10% / 1.2 makes 20% more rounds.
            by_rest = self.value + self.rest - self.rest / factor
            value = min(value, by_rest) if factor > 1 else max(value, by_rest)
        return round(value) if self.whole else float(value) + 0.0

    def changes(self, value: float) -> Changes:
        taken = (value - self.value) / self.rest if self.rest else 0.0
        return [(self.path, value), *((path, share * (1 - taken)) for path, share in self.other_shares)]


@dataclass(frozen=True, eq=False)
class Driver:
    """Numbers that move together. Its value is the factor on them all, and each stops at its schema's maximum."""

    name: str
    members: tuple[Number, ...]
    value = 1.0
    whole = False
    maximum = math.inf

    def scaled(self, factor: float) -> float:
        return factor

    def changes(self, value: float) -> Changes:
        return [change for each in self.members for change in each.changes(min(each.scaled(value), each.maximum))]


Parameter = Number | Driver


def numbers(task: Task, chosen: Iterable[str] | None) -> list[Number]:
    """The numbers under the `chosen` paths or, with none, all that can move by a percentage."""
    if chosen is not None:
        paths = dict.fromkeys(path for text in chosen for path in numeric_paths(task, text))
        if not any(value_at(task.data, path) for path in paths):
            raise InputError("these parameters are 0, so they cannot move by a share. Use sweep to try other values")
        return [_number(task, path) for path in paths]
    pinned = {path for _, path, _ in task.call_hook(task.model.pins)} if task.model.pins else set()
    given = (path for path, value in leaves(task.data, is_marker) if is_number(value) and value)
    found = (_number(task, path) for path in given if path not in pinned and not is_range_end(task, path))
    return [each for each in found if not each.whole and (each.rest or not _is_share(task, each.path))]


def drivers(task: Task, highest: float) -> list[Driver]:
    """The model's drivers that reach a number of this input. A member that cannot rise to `highest` does not rise."""
    found = []
    for name, patterns in task.model.traits.get("drivers", {}).items():
        if not isinstance(patterns, list | tuple):
            raise ModelError(f"the driver {name!r} must be a list of paths, such as ['prices.*']", task.place)
        paths: list[Path] = []
        for pattern in patterns:
            with suppress(InputError):  # an input need not have every kind of number
                paths += numeric_paths(task, pattern)
        members = tuple(_number(task, path) for path in dict.fromkeys(paths) if value_at(task.data, path))
        if members:
            rising = set(_able_to_rise(task, highest, members, ()) or members)
            capped = (each if each in rising else replace(each, maximum=each.value) for each in members)
            found.append(Driver(name, tuple(capped)))
    return found


def _able_to_rise(
    task: Task, factor: float, tried: tuple[Number, ...], risen: tuple[Number, ...]
) -> tuple[Number, ...]:
    """`risen`, and those of `tried` that the input lets rise with them. A few may be limited by their total."""
    if not is_refused(task, Driver("", risen + tried).changes(factor)):
        return risen + tried
    if not (half := len(tried) // 2):
        return risen
    return _able_to_rise(task, factor, tried[half:], _able_to_rise(task, factor, tried[:half], risen))


def is_refused(task: Task, changes: Changes) -> bool:
    return fault(task.on(replaced_each(task.data, changes)), *changes[0]) is not None


def _is_share(task: Task, path: Path) -> bool:
    return bool(inner_schema(task.model.schema, *path[:-1]).get("x-shares"))


def _number(task: Task, path: Path) -> Number:
    shares = value_at(task.data, path[:-1]) if _is_share(task, path) else {}
    others = (((*path[:-1], key), share) for key, share in shares.items() if key != path[-1] and is_number(share))
    maximum = inner_schema(task.model.schema, *path).get("maximum", math.inf)
    return Number(path, value_at(task.data, path), is_whole(task, path), maximum, tuple(others))
