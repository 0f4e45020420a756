"""The editing operations behind the grids: list choices, set a cell, rename an id, paste and delete rows."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection, Iterator, Sequence

from ..core.errors import InputError
from ..core.paths import format_path, split_path
from ..files.tabular.cells import Notation, Unreadable, is_blank, names_column, read_cell, write_cell
from ..files.tabular.headers import unit_fault
from ..files.tabular.layout import OTHER, SETTINGS
from ..tables import Column, Table

Rows = dict[str, list[list[str]]]
_ID = Column("", kind="text")


def columns_of(table: Table) -> list[Column]:
    return [*table.keys, *table.columns]


def ids_in(cell: str, column: Column = _ID) -> list[str]:
    try:
        value = [] if is_blank(cell) else read_cell(cell, column, Notation())
    except Unreadable:
        return []
    return [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str)]


def ids_of(rows: Rows, table: str) -> list[str]:
    return list(dict.fromkeys(name for row in rows.get(table, ()) for name in ids_in(row[0])))


class Editor:
    """Changes `rows` in place. `settings` are the columns that the rows of Settings stand for."""

    def __init__(self, tables: Sequence[Table], settings: Sequence[Column], rows: Rows) -> None:
        self._tables = {table.name: table for table in tables}
        self._settings = {column.header: column for column in settings}
        self._rows = rows

    def column_at(self, table: str, row: int, k: int) -> Column:
        own = columns_of(self._tables[table])[k]
        return self._settings.get(self._rows[table][row][0], own) if (table, k) == (SETTINGS.name, 1) else own

    def choices(self, column: Column) -> list[str]:
        if column.kind == "flag":
            return ["yes", "no"]
        if column.refers_to:
            return list(dict.fromkeys([*ids_of(self._rows, column.refers_to), *column.words]))
        return list(column.words) or self._used_elsewhere(column)

    def names(self, table: str) -> dict[str, str]:
        """The names that a table's rows give to their ids."""
        titles = [column.title for column in columns_of(self._tables[table])] if table in self._tables else []
        if "Name" not in titles:
            return {}
        k = titles.index("Name")
        return {key: row[k].strip() for row in self._rows[table] if row[k].strip() for key in ids_in(row[0])}

    def _id_for(self, text: str, column: Column) -> str:
        """Where an id belongs, a name that only one row has stands for that row's id."""
        if not column.refers_to or text.strip() in self.choices(column):
            return text
        named = [key for key, name in self.names(column.refers_to).items() if name.lower() == text.strip().lower()]
        return str(write_cell(named if column.kind == "ids" else named[0], column)) if len(named) == 1 else text

    def _used_elsewhere(self, column: Column) -> list[str]:
        """For a key that no table lists, such as an item: what the keys of that name hold."""
        noun = column.title.lower().split()[-1]
        alike = [
            (table.name, k, key)
            for table in self._tables.values()
            for k, key in enumerate(table.keys)
            if key.title.lower().split()[-1] == noun and not key.refers_to
        ]
        if len(alike) < 2 or not any(key is column for _, _, key in alike):
            return []
        return list(
            dict.fromkeys(name for table, k, _ in alike for row in self._rows[table] for name in ids_in(row[k]))
        )

    def add_row(self, table: str) -> None:
        self._rows[table].append([""] * len(columns_of(self._tables[table])))

    def delete(self, table: str, positions: Collection[int]) -> None:
        rows = self._rows[table]
        rows[:] = [row for k, row in enumerate(rows) if k not in positions]
        for number, row in enumerate(rows, start=1) if self._tables[table].keys[0].kind == "position" else ():
            row[0] = str(number)

    def type_in(self, table: str, row: int, k: int, text: str) -> int:
        """Returns how many other cells followed, where this renames an id."""
        rows = self._rows[table]
        old, new = ids_in(rows[row][k]), ids_in(text)
        renames = k == 0 and old and new and old != new and self._defines(table, row)
        if renames:
            references = list(self._references(table))
            taken = {*ids_of(self._rows, table), *(word for _, _, column in references for word in column.words)}
            # Two ids' references, once merged, could not be told apart again.
            if new[0] in taken and sum(old[0] in ids_in(cells[at], column) for cells, at, column in references) > 1:
                raise InputError(f"{new[0]!r} is taken, and other cells refer to {old[0]!r}. Choose another id")
        rows[row][k] = self._id_for(text, self.column_at(table, row, k))
        return self._rename(table, old[0], new[0]) if renames else 0

    def _defines(self, table: str, row: int) -> bool:
        """Whether references mean this row, and not another with the same id."""
        declared, rows = self._tables[table], self._rows[table]
        if not any(column.refers_to == table for each in self._tables.values() for column in columns_of(each)):
            return False
        same = [k for k, other in enumerate(rows) if ids_in(other[0]) == ids_in(rows[row][0])]
        return same == [row] or (same[0] == row and any(column.inner_key for column in declared.columns))

    def _references(self, target: str) -> Iterator[tuple[list[str], int, Column]]:
        for table, rows in self._rows.items():
            for position, row in enumerate(rows):
                for k in range(len(row)):
                    column = self.column_at(table, position, k)
                    if column.refers_to == target or (table, k) == (target, 0):
                        yield row, k, column

    def _rename(self, table: str, old: str, new: str) -> int:
        followed = 0
        for row, k, column in self._references(table):
            if old in (names := ids_in(row[k], column)):
                names = [new if name == old else name for name in names]
                row[k] = str(write_cell(names if column.kind == "ids" else names[0], column))
                followed += 1
        homes = [c.at.partition(".*")[0].split(".") for c in columns_of(self._tables[table]) if ".*" in c.at]
        for row in self._rows[OTHER.name]:
            path = list(split_path(row[0].strip())) if row[0].strip() else []
            if home := next((home for home in homes if path[: len(home) + 1] == [*home, old]), None):
                row[0] = format_path((*home, new, *path[len(home) + 1 :]))
                followed += 1
        return followed

    def paste(self, table: str, text: str, onto: Sequence[int] = (), start: int = 0) -> int:
        """Put a spreadsheet's cells on the rows `onto` and then on new ones, from column `start`. Counts the rows."""
        try:
            lines = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), delimiter="\t", strict=True))
        except csv.Error:  # a quote that is part of a cell's text
            lines = [line.split("\t") for line in text.splitlines()]
        rows, columns = self._rows[table], columns_of(self._tables[table])
        headed = _headed(lines[0], columns) if lines else None
        places = headed or list(range(start, len(columns)))
        lines = lines[1:] if headed else lines
        if table == SETTINGS.name:
            places = [1]
            if len(lines) > len(onto):
                raise InputError("that is more rows than Settings has from here. Paste fewer")
        if any(not is_blank(cell) for line in lines for cell in line[len(places) :]):
            raise InputError(f"only {len(places)} columns fit from here. Copy fewer, or start further left")
        targets = list(onto[: len(lines)])
        while len(targets) < len(lines):
            targets.append(len(rows))
            self.add_row(table)
        pasted = [dict(zip(places, map(str.strip, line), strict=False)) for line in lines]
        for target, cells in _paired_by_id(rows, targets, pasted, self._tables[table]):
            for k, cell in cells.items():
                rows[target][k] = cell
        return len(lines)


def _paired_by_id(
    rows: list[list[str]], targets: list[int], pasted: list[dict[int, str]], table: Table
) -> list[tuple[int, dict[int, str]]]:
    """A line goes to the one of `targets` that has its id, so that the row's other cells stay its own.

    Among rows with one id, such as a feature's effects, the ids that they refer to decide.
    """
    keys = range(len(table.keys))
    referring = [k for k, column in enumerate(columns_of(table)) if column.refers_to]
    free: dict[tuple[str | None, ...], list[int]] = {}
    for at in (at for at in targets if rows[at][0].strip()):
        free.setdefault(tuple(rows[at][k].strip() for k in keys), []).append(at)
    paired: dict[int, dict[int, str]] = {}
    for also in (referring, []):
        strangers = []
        for cells in pasted:
            namesakes = free.get(tuple(map(cells.get, keys)), [])
            own = next(
                (at for at in namesakes if all(cells[k] == rows[at][k].strip() for k in also if k in cells)), None
            )
            if own is None:
                strangers.append(cells)
            else:
                namesakes.remove(own)
                paired[own] = cells
        pasted = strangers
    return [*paired.items(), *zip((at for at in targets if at not in paired), pasted, strict=True)]


def _headed(line: list[str], columns: Sequence[Column]) -> list[int] | None:
    """The columns that a line of headers names; None for a line of data."""
    titles = [[column.title, column.header, *column.aliases] for column in columns]
    found = [next((k for k, names in enumerate(titles) if names_column(cell, names)), None) for cell in line]
    known = [k for k in found if k is not None]
    if len(set(known)) < 2 or 2 * len(known) <= len(line):
        return None
    for cell, k in zip(line, found, strict=True):
        if k is None or known.count(k) > 1:
            raise InputError(f"the header {cell!r} has no column of its own here. Rename it, or leave that column out")
        if fault := unit_fault(cell, columns[k]):
            raise InputError(fault)
    return known
