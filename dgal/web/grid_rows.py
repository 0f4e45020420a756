"""Convert a draft's table to AG Grid rows, with each cell's display text and its errors and warnings."""

from __future__ import annotations

from typing import Any

from ..files.tabular.reading import Place
from ..tables import Table
from .autofill import OPEN
from .draft import Draft
from .editing import columns_of

GridRow = dict[str, Any]


def is_open(draft: Draft, place: Place | None, text: str) -> bool:
    """Whether a problem is only that its cell is still to be filled in."""
    cell = draft.rows[place.table][place.row][place.column].strip() if place else None
    return cell == OPEN or (cell == "" and text.startswith(("is missing", "is empty", "this effect does nothing")))


def grid_rows(draft: Draft, table: Table) -> list[GridRow]:
    """`shown` and `percent` hold what a cell displays in place of its text. A percentage is also edited as one."""
    editor, rows = draft.editor, []
    names = {k: editor.names(each.refers_to) for k, each in enumerate(columns_of(table)) if each.kind == "text"}
    for position, cells in enumerate(draft.rows[table.name]):
        shown = {f"c{k}": f"{cells[k]} {known[cells[k]]}" for k, known in names.items() if cells[k] in known}
        row: GridRow = {"id": str(position), "bad": [], "open": [], "warned": False, "said": {}, "numbers": {}}
        rows.append(row | {"shown": shown, "percent": {}} | {f"c{k}": cell for k, cell in enumerate(cells)})
    for found, lead in ((draft.problems, ""), (draft.warnings, "Warning. ")):
        for at, text in found:
            if at and at.table == table.name:
                row, field = rows[at.row], f"c{at.column}"
                row["said"][field] = f"{row['said'].get(field, '')}\n{lead}{text}".strip()
                if lead:
                    row["warned"] = True
                else:
                    row["open" if is_open(draft, at, text) else "bad"].append(at.column)
    for at, number in draft.reading.numbers.items():
        if at.table == table.name:
            row, field = rows[at.row], f"c{at.column}"
            row["numbers"][field] = float(number)
            if at in draft.reading.converted:
                row["shown"][field] = f"{row[field]} = {number:.6g}"
            elif editor.column_at(*at).percent:
                row["percent"][field] = f"{number * 100:.10g}%"
    return rows


def restyled(old: list[GridRow], new: list[GridRow]) -> list[str]:
    """The columns in which a cell's display or remark has changed. The grid itself notices only changes of text."""
    changed = {
        field
        for before, row in zip(old, new, strict=False)
        for part in ("shown", "percent", "said")
        for field, _ in before[part].items() ^ row[part].items()
    }
    return sorted(changed)
