"""Write a scenario as an Excel workbook, and read it back."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ...core.errors import InputError, Problem
from ...core.registry import registry
from ...tables import Column, Table
from .cells import TOTALS, column_letter, header_key, is_blank, names_column, trimmed
from .headers import find_header, unit_fault
from .layout import MODEL, SETTINGS, Layout
from .reading import Place
from .xlsx import Book, Sheet, read_sheets

_INSTRUCTIONS = "Read me"
_LISTED_ROWS = 2000
Locator = Callable[[Problem], str | None]


def write_workbook(document: dict[str, Any], starter: bool = False) -> bytes:
    """A `starter` opens on its model's instructions, and hides the sheets that it leaves empty."""
    layout, book = Layout.of(document), Book()
    rows = layout.rows(document)
    instructions = registry.get(document["model"]).traits.get("instructions") if starter else None
    if instructions:
        book.add_text(_INSTRUCTIONS, "How to fill in this workbook", instructions)
    for table in layout.tables:
        columns = [*table.keys, *table.columns]
        book.add(
            table.name,
            [column.header for column in columns],
            rows[table.name],
            hints=[column.hint for column in columns],
            formats=["@" if column.kind in ("text", "ids") else "General" for column in columns],
            lists=_drop_downs(layout, table, len(rows[table.name])),
            hidden=bool(instructions) and not rows[table.name] and not table.only_with,
        )
    return book.content()


def _drop_downs(layout: Layout, table: Table, rows: int) -> dict[str, str]:
    def formula(column: Column) -> str:
        source = column.among or column.refers_to
        if source != table.name or column not in table.keys:
            if any(each.name == source for each in layout.tables):
                return f"'{source}'!$A$2:$A${_LISTED_ROWS}"
        words = ("yes", "no") if column.kind == "flag" else column.words
        return f'"{",".join(words)}"' if words else ""

    if table is SETTINGS:
        cells = {f"B{number}": column for number, column in enumerate(layout.settings, start=2)}
    else:
        letters = ((column_letter(k), column) for k, column in enumerate([*table.keys, *table.columns]))
        cells = {f"{letter}2:{letter}{rows + _LISTED_ROWS}": column for letter, column in letters}
    return {place: listed for place, column in cells.items() if (listed := formula(column))}


class _Found(NamedTuple):
    """A table's cells, with the sheet's name, the number of its first row, and its column letters."""

    sheet: str
    rows: list[list[Any]]
    first_row: int
    letters: list[str]


def read_workbook(content: bytes, source: str) -> tuple[dict[str, Any], Locator]:
    """The scenario document, and a function that names the cell behind a fault in its input."""
    grids = read_sheets(content, source)
    sheets = {header_key(name): name for name in grids}
    if "settings" not in sheets:
        raise InputError(f"{source} has no sheet 'Settings'. Start from 'dgal new MODEL FILE.xlsx' or 'dgal convert'")
    settings = _extract(SETTINGS, sheets["settings"], grids[sheets["settings"]], source)
    model = next(
        (trimmed(str(cell)) for label, cell, _ in settings.rows if names_column(label, [MODEL.title]) and cell), None
    )
    if model is None:
        raise InputError(f"{source}, sheet Settings: no row names the Model. Add one, such as release_schedule")
    if len(sheets) > 2:
        registry.get(model)  # its tables are needed to read the other sheets
    layout = Layout.found(
        model, {name: sheet.grid for name, sheet in grids.items()}, [label for label, _, _ in settings.rows]
    )
    found = {SETTINGS.name: settings}
    # A workbook with none of the newer settings was saved before there were any of the newer columns.
    newer = [name for each in layout.settings if each.added_later for name in (each.title, each.header)]
    is_older = bool(newer) and not any(names_column(label, newer) for label, _, _ in settings.rows)
    for table in layout.tables[1:]:
        if name := sheets.pop(header_key(table.name), None):
            found[table.name] = _extract(table, name, grids[name], source, is_older)
    absent = [table.name for table in layout.tables if table.name not in found]
    for name in (name for key, name in sheets.items() if key not in ("settings", header_key(_INSTRUCTIONS))):
        if not all(is_blank(cell) for row in grids[name].grid for cell in row):
            _unknown(f"{source}: the sheet {name!r}", name, absent)
    if absent:
        warnings.warn(f"{source} has no sheet {', '.join(absent)}, so that input is taken as empty", stacklevel=2)
    for each in found.values():
        for number, row in enumerate(each.rows, each.first_row):
            if header_key(row[0]) in TOTALS:
                where = f"{source}, sheet {each.sheet}, row {number}"
                warnings.warn(f"{where}: {row[0]!r} is read as an id. If it is a sum, delete the row", stacklevel=2)
    reading = layout.read({name: each.rows for name, each in found.items()})

    def named(place: Place) -> str:
        sheet, _, first_row, letters = found[place.table]
        column = f", column {letters[place.column]}" if letters[place.column] else ""
        return f"sheet {sheet}, row {first_row + place.row}{column}"

    if reading.faults:
        raise InputError(Problem((), f"{source}, {named(place)}: {message}") for place, message in reading.faults)
    return reading.document, lambda problem: (place := reading.place_of(problem)) and named(place)


def _unknown(what: str, name: str, absent: Iterable[str]) -> None:
    """A misspelt name is an error, since its data would go missing. Anything else is the user's own note."""
    keys = {header_key(each): each for each in absent}
    if near := difflib.get_close_matches(header_key(name.partition("(")[0]), keys, n=1, cutoff=0.7):
        raise InputError(f"{what} is unknown; did you mean {keys[near[0]]!r}? Rename it")
    warnings.warn(f"{what} is not part of the scenario and is ignored", stacklevel=2)


def _extract(table: Table, sheet: str, cells: Sheet, source: str, is_older: bool = False) -> _Found:
    columns, grid = [*table.keys, *table.columns], cells.grid
    if all(is_blank(cell) for row in grid for cell in row):
        return _Found(sheet, [], 1, [])
    header = find_header(grid, columns)
    known = zip(columns, header.positions, strict=True)
    header = header._replace(positions=[[] if is_older and column.added_later else at for column, at in known])
    where = f"{source}, sheet {sheet}, row {header.row + 1}"
    for column, positions in zip(columns, header.positions, strict=True):
        if len(positions) > 1:
            raise InputError(
                f"{where}: columns {' and '.join(map(column_letter, positions))} are both {column.title!r}. Keep one"
            )
        if positions and (fault := unit_fault(grid[header.row][positions[0]], column)):
            raise InputError(f"{where}, column {column_letter(positions[0])}: {fault}")
        if not positions and column in table.keys and column.kind != "position":
            raise InputError(f"{where}: there is no header {column.title!r}. Restore the header row")
    at = [positions[0] if positions else None for positions in header.positions]
    body = grid[header.row + 1 :]
    absent = [each.title for each, k in zip(columns, at, strict=True) if k is None and not each.added_later]
    for position in sorted({k for row in body for k, cell in enumerate(row) if not is_blank(cell)} - set(at)):
        name = str(_at(grid[header.row], position) or "")
        _unknown(f"{where}, column {column_letter(position)}: the header {name!r}", name, absent)
    rows = [[_at(row, position) for position in at] for row in body]
    _fill_merged(rows, cells, header.row + 1, at, len(table.keys))
    return _Found(sheet, rows, header.row + 2, ["" if position is None else column_letter(position) for position in at])


def _fill_merged(rows: list[list[Any]], cells: Sheet, first: int, at: list[int | None], keys: int) -> None:
    """A merged cell counts in each row and column that it covers. A key merged sideways is only a wide key."""
    used = [not all(map(is_blank, row)) for row in rows]
    for down, across in cells.merged:
        if down and down[0] >= first:
            value = _at(cells.grid[down[0]], across[0])
            covered = across[:1] if across[0] in at[:keys] else across
            for k in (k for k, position in enumerate(at) if position is not None and position in covered):
                for number in (number for number in down if used[number - first]):
                    rows[number - first][k] = value


def _at(row: list[Any], position: int | None) -> Any:
    return row[position] if position is not None and position < len(row) else None
