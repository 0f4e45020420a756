"""Read back a plan that dgal wrote: a `--json` result, or the exported table of a .csv or .xlsx report."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..engine import Task
from .storage import read_bytes, read_json
from .tabular.cells import Unreadable, header_key, is_blank, read_text
from .tabular.delimited import read_delimited
from .tabular.xlsx import read_sheets

TABLE_SUFFIXES = ".csv", ".xlsx"


def read_result(file: Path) -> Any:
    earlier = read_json(file)
    if not isinstance(earlier, dict) or earlier.get("solution") is None:
        raise InputError(f"--start: {file} holds no solution. Write one with 'dgal optimize ... --json > result.json'")
    return earlier["solution"]


def read_table(file: Path, task: Task) -> Any:
    """The task's input with the plan of a report given. The model's `plan_table` trait says how to read the rows."""
    if "plan_table" not in task.model.traits:
        raise InputError(f"--start: {task.model.name} reads no plan from a table. Give a --json result")
    headers, with_plan = task.model.traits["plan_table"]
    grids: dict[str, Sequence[Sequence[Any]]]
    if file.suffix.lower() == ".csv":
        delimited = read_delimited(file, lambda grid: _header_row(grid, headers) is not None)
        if (at := _header_row(delimited.grid, headers)) is not None:
            delimited.body(at)  # refuses a row whose cells have shifted
        grids = {str(file): delimited.grid}
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the formulas of the report's other sheets
            sheets = read_sheets(read_bytes(file), str(file))
        grids = {f"{file}, sheet {name}": sheet.grid for name, sheet in sheets.items()}
    for source, grid in grids.items():
        if (at := _header_row(grid, headers)) is not None:
            return with_plan(task.data, _rows(source, grid, at, headers))
    raise InputError(f"--start: {file} has no table with the columns {', '.join(headers)}. Write one with --report")


def _header_row(grid: Sequence[Sequence[Any]], headers: Sequence[str]) -> int | None:
    wanted = set(map(header_key, headers))
    return next((at for at, row in enumerate(grid) if wanted.issubset(map(header_key, row))), None)


def _rows(source: str, grid: Sequence[Sequence[Any]], at: int, headers: Sequence[str]) -> dict[str, list[str]]:
    """By its place, the texts of each row under `headers`."""
    keys = list(map(header_key, grid[at]))
    if twice := [header for header in headers if keys.count(header_key(header)) > 1]:
        raise InputError(f"{source}, row {at + 1}: two columns are {twice[0]!r}. Keep one")
    columns, rows = [keys.index(header_key(header)) for header in headers], {}
    for number, row in enumerate(grid[at + 1 :], at + 2):
        place, cells = f"{source}, row {number}", [row[k] if k < len(row) else None for k in columns]
        if not all(map(is_blank, cells)) and row != grid[at]:
            try:
                rows[place] = ["" if is_blank(cell) else _unguarded(read_text(cell)) for cell in cells]
            except Unreadable as error:
                raise InputError(f"{place}: {error}") from None
    return rows


def _unguarded(text: str) -> str:
    """Without the quote that keeps a spreadsheet from running it as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
