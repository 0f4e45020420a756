"""Reword validation errors and warnings to name the GUI's tables and columns, in place of JSON paths."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..core.errors import Problem, suggest
from ..core.paths import Path
from ..files.tabular.layout import SETTINGS, Layout
from ..files.tabular.reading import Place, Reading
from ..tables import Table
from .editing import Rows, columns_of, ids_in, ids_of

_QUOTED_OR_KEY = re.compile(r"""'[^']*'|"[^"]*"|(?<=\(not in )\w+|\b[a-z]+(?:_[a-z]+)+\b""")


def at_cells(
    problems: Sequence[Problem], reading: Reading, layout: Layout, rows: Rows
) -> list[tuple[Place | None, str]]:
    places = ((reading.place_of(problem), problem) for problem in problems)
    said = (
        (at, _reworded(problem, at, layout, rows) if at else _unplaced(problem, layout, rows)) for at, problem in places
    )
    return list(dict.fromkeys(said))


def _unplaced(problem: Problem, layout: Layout, rows: Rows) -> str:
    home = ".".join(map(str, (*problem.path, "*")))
    table = next((table for table in layout.tables if table.keys[0].at == home), None)
    if table is None:
        return str(problem)
    if not any(cell.strip() for row in rows[table.name] for cell in row):
        return f"{table.name} has no rows. Add one"
    return f"{table.name}: {_QUOTED_OR_KEY.sub(lambda match: _column_for(match[0], layout), problem.message)}"


def _reworded(problem: Problem, place: Place, layout: Layout, rows: Rows) -> str:
    table = next(table for table in layout.tables if table.name == place.table)
    column, cell = columns_of(table)[place.column], rows[place.table][place.row][place.column]
    message = _QUOTED_OR_KEY.sub(lambda match: _column_for(match[0], layout), problem.message)
    if column.refers_to:
        known = [*ids_of(rows, column.refers_to), *column.words]
        for name in (name for name in ids_in(cell, column) if name not in known):
            remedy = f"Add it to {column.refers_to}, or choose from the list"
            if repr(name) in message:
                return f"{message}{'' if message.endswith(('?', '.')) else '.'} {remedy}"
            if place.column < len(table.keys):  # the row has made an entry, whose faults are beside the point
                hint = suggest(name, known)
                return f"{name!r} has no row in {column.refers_to}{hint}{'' if hint.endswith('?') else '.'} {remedy}"
    if (
        message.startswith("is missing")
        and (wanted := _table_under(problem.path, layout.tables))
        and wanted is not table
    ):
        return f"{cell!r} has no row in {wanted.name}. Add one there"
    return message


def _table_under(path: Path, tables: Sequence[Table]) -> Table | None:
    """The table whose rows are the entries of `path`."""
    for table in tables:
        for parts in (column.at.split(".") for column in table.columns):
            head, tail = parts[: len(path)], parts[len(path) :]
            if set(tail) == {"*"} and all(part in ("*", key) for part, key in zip(head, path, strict=True)):
                return table
    return None


def _column_for(key: str, layout: Layout) -> str:
    named = [(t, c) for t in layout.tables for c in t.columns if c.at.rstrip(".*").rpartition(".")[2] == key]
    named = named or [(SETTINGS, c) for c in layout.settings if c.at.rpartition(".")[2] == key]
    return f"“{named[0][1].title}” in {named[0][0].name}" if len(named) == 1 else key
