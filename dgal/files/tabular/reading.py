"""Build a scenario document from cells, and remember which cell each part came from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from ...core.errors import Problem, suggest
from ...core.markers import is_marker
from ...core.paths import Path, format_path
from ...tables import Column, Table, WorkingTime
from .cells import Notation, Unreadable, is_blank, read_cell, read_text
from .durations import is_duration, read_duration


class Place(NamedTuple):
    """A cell, by its table's name, its position among the rows, and its position among the columns."""

    table: str
    row: int
    column: int

    def beside(self, column: int) -> Place:
        return Place(self.table, self.row, column)


@cache
def pattern_of(at: str) -> Path:
    return ("input", *at.split("."))


def filled(at: str, keys: Sequence[str | int]) -> Path:
    remaining = iter(keys)
    return tuple(next(remaining) if part == "*" else part for part in pattern_of(at))


def is_record(value: Any) -> bool:
    return isinstance(value, dict) and not is_marker(value)


@dataclass
class Reading:
    """A document built from cells, where each part came from, and the cells that could not be read."""

    notation: Notation
    document: dict[str, Any] = field(default_factory=lambda: {"input": {}})
    places: dict[Path, Place] = field(default_factory=dict)
    faults: list[tuple[Place, str]] = field(default_factory=list)
    numbers: dict[Place, int | float] = field(default_factory=dict)
    converted: set[Place] = field(default_factory=set)  # the cells that named a unit of time
    _consulted: set[Path] = field(default_factory=set)  # the settings that those were converted by
    _key_places: dict[Path, Place] = field(default_factory=dict)  # where a path's last key was typed
    _ids: dict[str, dict[Any, None]] = field(default_factory=dict)  # the first keys of each table
    _lengths: Counter[Path] = field(default_factory=Counter)  # of the lists that rows add to

    def key(self, cell: Any, place: Place) -> str | None:
        try:
            if is_blank(cell):
                raise Unreadable("is empty, but the row is not. Fill it in, or delete the row")
            return read_text(cell)
        except Unreadable as error:
            self.faults.append((place, str(error)))
            return None

    def take(self, path: Path, cell: Any, column: Column | None, place: Place) -> None:
        try:
            if not is_blank(cell):
                if path in self._consulted:
                    raise Unreadable("is needed to convert times such as 2 h. Give it in Settings instead")
                path = self._put(path, self._value(cell, column, place))
        except Unreadable as error:
            self.faults.append((place, str(error)))
        self.places[path] = place
        for length in range(4, len(path)):
            self.places.setdefault(path[:length], place.beside(0))

    def _value(self, cell: Any, column: Column | None, place: Place) -> Any:
        value: Any
        in_minutes = column and column.time and not column.time.unit_at  # where it may be days, 15% of one makes sense
        if in_minutes and isinstance(cell, str) and cell.strip().endswith("%"):
            raise Unreadable(f"{cell.strip()!r} is a share, and a time belongs here. Write it as 30, 45 s or 2 h")
        if column and (time := column.time) and is_duration(cell):
            self._consulted |= {pattern_of(time.unit_at), pattern_of(time.hours_per_day_at)}
            value = read_duration(cell, self.time_unit(time), self._setting(time.hours_per_day_at, 8), self.notation)
            self.converted.add(place)
        else:
            value = read_cell(cell, column, self.notation)
        if isinstance(value, int | float):
            self.numbers[place] = value
        return value

    def time_unit(self, time: WorkingTime) -> str:
        return str(self._setting(time.unit_at, time.unit))

    def _setting(self, at: str, default: Any) -> Any:
        value: Any = self.document
        for key in pattern_of(at):
            if not is_record(value) or key not in value:
                return default
            value = value[key]
        return value

    def take_table(self, table: Table, rows: list[list[Any]]) -> None:
        used = [(position, row) for position, row in enumerate(rows) if not all(map(is_blank, row))]
        seen: set[Path] = set()
        inner = next((k for k, column in enumerate(table.columns, len(table.keys)) if column.inner_key), None)
        for count, (position, row) in enumerate(used):
            keys: list[Any] = []
            for k, column in enumerate(table.keys):
                place = Place(table.name, position, k)
                keys.append(count if column.kind == "position" else self.key(row[k], place))
                if column.kind == "position" and not is_blank(row[k]) and not self._counts(row[k], count + 1):
                    self.faults.append(
                        (
                            place,
                            f"this is row {count + 1} of its kind. Renumber the rows 1, 2, 3, and what refers to them",
                        )
                    )
            if None in keys or not self._known(table, keys, position):
                continue
            self._ids.setdefault(table.name, {})[keys[0]] = None
            first = Place(table.name, position, len(keys) - 1)
            if table.items:
                path = self._next_item(filled(table.items, keys))
                self.take(path, "{}", None, first)
                keys.append(path[-1])
            elif tuple(keys) not in seen:
                seen.add(tuple(keys))
                if table.keys[-1].at:
                    self.take(filled(table.keys[-1].at, keys), "{}", None, first)
            elif inner is None or is_blank(row[inner]):
                self.faults.append((first, f"{', '.join(keys)} has a row already. Keep one"))
                continue
            self._take_cells(table, keys, row, first)

    def _known(self, table: Table, keys: list[Any], position: int) -> bool:
        """A misspelt key would otherwise make a new entry."""
        for k, (key, column) in enumerate(zip(keys, table.keys, strict=True)):
            if column.among and key not in (ids := self._ids.get(column.among, {})):
                self.faults.append(
                    (Place(table.name, position, k), f"{key!r} has no row in {column.among}{suggest(key, ids)}")
                )
                return False
        return True

    def _next_item(self, path: Path) -> Path:
        self._lengths[path] += 1
        return (*path, self._lengths[path] - 1)

    def _take_cells(self, table: Table, keys: list[Any], row: list[Any], first: Place) -> None:
        cells = {k: row[k] for k in range(len(table.keys), len(row))}
        columns = dict(enumerate(table.columns, start=len(table.keys)))
        for k, column in columns.items():
            if column.lists_key and not self._ticked(cells[k], column, first.beside(k)):
                cells[k] = None
        if not (table.keys[-1].at or table.items) and all(map(is_blank, cells.values())):
            cells = {k: column.default for k, column in columns.items()}
            if all(map(is_blank, cells.values())):
                self.faults.append((first.beside(len(keys)), "is empty. Give a value, or delete the row"))
        for k, column in columns.items():
            place = first.beside(k)
            if column.lists_key:
                if cells[k] is not None:
                    self.take(self._next_item(filled(column.at, keys)), row[first.column], table.keys[-1], first)
            elif k - 1 in columns and columns[k - 1].inner_key:
                self._take_inner(column, keys, cells[k - 1], cells[k], place)
            elif not column.inner_key:
                path = filled(column.at, keys)
                if not is_blank(cells[k]) or (path not in self.places and table.keys[0].among == "") or table.items:
                    self.take(path, cells[k], column, place)
                if not is_blank(cells[k]):
                    stars = [n for n, part in enumerate(pattern_of(column.at), start=1) if part == "*"]
                    for key, length in enumerate(stars[: len(table.keys)]):
                        self._key_places.setdefault(path[:length], first.beside(key))

    def _take_inner(self, column: Column, keys: list[Any], key_cell: Any, cell: Any, place: Place) -> None:
        key_place = place.beside(place.column - 1)
        if (is_blank(key_cell) and is_blank(cell)) or (key := self.key(key_cell, key_place)) is None:
            return
        if is_blank(cell):
            self.faults.append((place, f"is empty. Give a value for {key!r}, or clear that cell too"))
        path = filled(column.at, [*keys, key])
        self.take(path, cell, column, place)
        self._key_places[path] = key_place

    def _ticked(self, cell: Any, column: Column, place: Place) -> bool:
        try:
            return not is_blank(cell) and bool(read_cell(cell, column, self.notation))
        except Unreadable as error:
            self.faults.append((place, str(error)))
            return False

    def _counts(self, cell: Any, number: int) -> bool:
        try:
            return bool(read_cell(cell, Column(""), self.notation) == number)
        except Unreadable:
            return False

    def _put(self, path: Path, value: Any) -> Path:
        """Set a value, making containers on the way. Returns the path with list positions as numbers."""
        holder: Any = self.document
        taken: list[str | int] = []
        for depth, key in enumerate(path, start=1):
            last = depth == len(path)
            fresh = value if last else [] if isinstance(path[depth], int) else {}
            if isinstance(holder, list) and str(key).isdecimal() and int(key) <= len(holder):
                key, new = int(key), int(key) == len(holder)
                holder += [fresh] * new
            elif is_record(holder):
                new = key not in holder
                holder.setdefault(key, fresh)
            else:
                raise Unreadable(f"{format_path(taken[1:])} cannot hold {key!r}. Check the path")
            if last and not new:
                raise Unreadable(f"{format_path(path[1:]) or key} is given twice. Keep one")
            holder = holder[key]
            taken.append(key)
        return tuple(taken)

    def place_of(self, problem: Problem) -> Place | None:
        """The cell nearest to a fault in the input."""
        path = ("input", *problem.path)
        if path in self._key_places and repr(path[-1]) in problem.message:
            return self._key_places[path]
        return next((self.places[path[:n]] for n in range(len(path), 1, -1) if path[:n] in self.places), None)
