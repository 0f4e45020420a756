"""One editable grid for each table, with each problem marked at its cell and listed below."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from ..core.errors import InputError
from ..files.tabular.layout import SETTINGS
from ..files.tabular.reading import Place
from ..tables import Column, Table
from . import grid_scripts as scripts
from .autofill import OPEN, begin_row, sheets_of, with_autofill
from .draft import Draft
from .editing import Editor, columns_of
from .grid_rows import grid_rows, is_open, restyled
from .result_panel import sentence

_MOST_LISTED, _MOST_LISTED_IN_STAGE = 8, 3


def _width(column: Column, texts: Iterable[str]) -> int:
    """A column of names leaves room for those still to be typed."""
    least = 170 if column.title == "Name" else 140 if column.refers_to and column.kind == "text" else 105
    return min(max(least, 34 + 8 * max(map(len, texts), default=0)), 260 if column.refers_to else 420)


class Grids:
    def __init__(self, draft: Draft, changed: Callable[[], None], only: Sequence[str] | None = None) -> None:
        """`only` names the tables to show, in order; one that the draft's form lacks is passed over."""
        self._draft, self._changed, self._whole = draft, changed, not only
        self._tables = {table.name: table for table in draft.layout.tables}
        self._shown = [name for name in only or self._tables if name in self._tables] or [SETTINGS.name]
        filled = (name for name in self._shown if name != SETTINGS.name and draft.rows[name])
        first = self._shown[0] if only else next(filled, SETTINGS.name)
        ui.add_css(scripts.STYLE)
        with ui.column().classes("w-full gap-2"):
            with ui.row().classes("w-full items-center justify-between gap-2"):
                self._choice = ui.toggle(self._shown, value=first, on_change=self._draw_grid)
                self._choice.props("no-caps unelevated toggle-color=primary")
                self._choice.classes("flex-wrap border border-gray-300").visible = len(self._shown) > 1
                self._search = ui.input(placeholder="Search", on_change=self._filter).classes("w-40 ml-auto")
                self._search.props("dense outlined clearable")
            self._choices = ui.element().classes("hidden")
            self._area = ui.column().classes("w-full gap-2 grid-area")
            self._area.on("typed", self._typed, js_handler="event => emit(event.detail)")
            self._summary = ui.column().classes("w-full gap-0 problems")
            self._dialogs = ui.element().classes("hidden")
        self._draw_grid()
        draft.watchers.append(self._refresh)

    @property
    def _table(self) -> Table:
        return self._tables[self._choice.value]

    def _rows(self) -> list[dict[str, Any]]:
        return grid_rows(self._draft, self._table)

    def _headers(self) -> list[str]:
        return [
            f"{column.title} ({self._draft.reading.time_unit(column.time)} {column.unit})"
            if column.time and column.time.unit_at
            else column.header
            for column in columns_of(self._table)
        ]

    def _column_definitions(self) -> list[dict[str, Any]]:
        table, rows = self._table, self._sent
        columns: list[dict[str, Any]] = [
            {
                "field": f"c{k}",
                "headerName": header,
                "headerTooltip": column.hint,
                "editable": table is not SETTINGS or k == 1,
                "cellClassRules": {"bad-cell": f"data.bad.includes({k})", "open-cell": f"data.open.includes({k})"},
                ":tooltipValueGetter": f"p => p.data?.said.c{k} ?? p.data?.shown.c{k}",
                "minWidth": _width(column, (row["shown"].get(f"c{k}", row[f"c{k}"]) for row in rows)),
                ":comparator": f"({scripts.NUMBER_COMPARATOR})('c{k}')"
                if column.kind == "number"
                else scripts.COMPARATOR,
            }
            for k, (column, header) in enumerate(zip(columns_of(table), self._headers(), strict=True))
        ]
        for definition, column in zip(columns[:2], columns_of(table), strict=False):
            if table is not SETTINGS and (definition is columns[0] or column.title == "Name"):
                width = min(definition["minWidth"], 240)
                definition |= {"pinned": "left", "flex": 0, "width": width, "minWidth": 60}
        return columns

    def _draw_grid(self) -> None:
        table = self._table
        self._sent, self._sent_headers = self._rows(), self._headers()
        self._search.value = ""
        shared: dict[str, Any] = {"cellDataType": False, "flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True}
        shared |= {":cellEditor": scripts.EDITOR, ":valueSetter": scripts.SETTER, ":valueFormatter": scripts.FORMATTER}
        options = {
            "columnDefs": self._column_definitions(),
            "defaultColDef": shared | {"sortable": table is not SETTINGS},
            "rowData": self._sent,
            "context": {"table": table.name, "area": self._area.id, "choices": self._choices.id},
            ":getRowId": "row => row.data.id",
            "rowClassRules": {"bad-row": "data.bad.length > 0", "warned-row": "data.warned && !data.bad.length"},
            "selectionColumnDef": {"pinned": "left", "width": 48, "flex": 0},
            **({} if table is SETTINGS else {"rowSelection": {"mode": "multiRow", "selectAll": "filtered"}}),
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "tooltipShowDelay": 300,
            "rowHeight": 34,
            "localeText": {"noRowsToShow": "No rows yet. Add one, or paste some"},
        }
        with self._area.clear():
            with ui.element().classes("w-full") as self._frame:
                self._grid = ui.aggrid(options, auto_size_columns=False).style("width: 100%; height: 100%")
            # NiceGUI would build the grid again at each update of its element, the first included. `_refresh` edits it.
            self._grid._update_method = None
            paste = scripts.PASTE.replace("GRID", str(self._grid.id))
            self._frame.on("paste", lambda event: self._paste(**event.args), js_handler=paste)
            self._frame.on("keydown", lambda event: self._undo(**event.args), js_handler=scripts.UNDO_KEYS)
            with ui.row().classes("items-center gap-1"):
                if table is not SETTINGS:
                    adding = "Add a team" if table.name == "Teams" else "Add row"
                    ui.button(adding, icon="add", on_click=self._add_row).props("flat no-caps")
                    ui.button("Paste rows", icon="content_paste", on_click=self._ask_for_rows).props("flat no-caps")
                    ui.button("Delete ticked rows", icon="delete", on_click=self._delete_rows).props("flat no-caps")
                ui.button("Undo", icon="undo", on_click=lambda: self._undo(redo=False)).props("flat no-caps")
                ui.button("Redo", icon="redo", on_click=lambda: self._undo(redo=True)).props("flat no-caps")
                ui.label("Point at a header for a hint.").classes("text-grey-7").visible = self._whole
        self._draw_surroundings()

    def _refresh(self) -> None:
        """Only the rows that differ are sent, so that typing can go on."""
        if self._area.is_deleted:
            self._draft.watchers.remove(self._refresh)
            return
        if self._headers() != self._sent_headers:
            self._draw_grid()
            return
        old, new = self._sent, self._rows()
        self._sent = new
        if old != new:
            update = [row for row, before in zip(new, old, strict=False) if row != before]
            transaction = {"update": update, "add": new[len(old) :], "remove": old[len(new) :]}
            self._grid.run_grid_method("applyTransaction", transaction)
            if fields := restyled(old, new):
                self._grid.run_grid_method("refreshCells", {"columns": fields, "force": True})
            with self._grid.props.suspend_updates():  # for when the grid is mounted again
                self._grid.options.update(rowData=new, columnDefs=self._column_definitions())
        self._draw_surroundings()

    def _draw_surroundings(self) -> None:
        table, editor = self._table, self._draft.editor
        columns = {f"c{k}": column for k, column in enumerate(columns_of(table))}
        if table is SETTINGS:
            columns = {f"{row}:c1": editor.column_at(table.name, row, 1) for row in range(len(self._sent))}
        choices = {
            at: {"options": editor.choices(c), "names": editor.names(c.refers_to), "many": c.kind == "ids"}
            for at, c in columns.items()
        }
        self._choices.props["data-choices"] = json.dumps(choices)
        height = 140 + 34 * max(len(self._sent), 4)
        room = 360 if self._whole else 405  # for what stands above the grid, and the first problems below it
        self._frame.style(f"height: min({height}px, calc(100vh - {room}px)); min-height: 240px")
        with self._summary.clear():
            self._list(self._draft.problems, "", "text-negative")
            self._list(self._draft.warnings, "Warning. ", "text-brown-8")

    def _list(self, found: list[tuple[Place | None, str]], lead: str, colour: str) -> None:
        """A stage lists the table in view. What is wrong comes before what is only not filled in yet."""
        own = [(at, text) for at, text in found if self._whole or (at and at.table == self._table.name)]
        if not self._whole:  # the stage counts them, and a ? speaks for itself
            own = [(at, text) for at, text in own if at and self._draft.rows[at.table][at.row][at.column] != OPEN]
        own.sort(key=lambda each: (is_open(self._draft, *each), each[0] or ()))
        most = _MOST_LISTED if self._whole else _MOST_LISTED_IN_STAGE
        for place, text in own[:most]:
            line = ui.label(f"{lead}{self._draft.where(place)}{text}").classes(colour)
            if place:
                line.classes("cursor-pointer").on("click", lambda place=place: self.go_to(place))
        if len(own) > most:
            ui.label(f"and {len(own) - most} more").classes(colour)

    def go_to(self, place: Place) -> None:
        """Show a cell's table, and scroll to the cell."""
        self._choice.set_value(place.table)
        self._search.value = ""
        script = scripts.REVEAL.replace("GRID", str(self._grid.id))
        self._area.client.run_javascript(f"({script})('{place.row}', 'c{place.column}')")

    @contextmanager
    def _change(self) -> Iterator[Editor]:
        told: list[str] = []
        with with_autofill(self._draft, told) as editor:
            yield editor
        for message in told:
            self._tell(message)

    def _filter(self) -> None:
        self._grid.run_grid_method("setGridOption", "quickFilterText", self._search.value or "")

    def _typed(self, event: Any) -> None:
        table, row, column, text = (event.args[key] for key in ("table", "row", "column", "text"))
        if row >= len(self._draft.rows[table]):
            return
        try:
            with self._change() as editor:
                followed = editor.type_in(table, row, column, text)
        except InputError as error:
            self._grid.run_grid_method("applyTransaction", {"update": self._sent[row : row + 1]})
            self._tell(sentence(error))
            return
        self._changed()
        if followed:
            self._tell(f"Renamed in {followed} other {'cell' if followed == 1 else 'cells'} too")

    def _tell(self, message: str) -> None:
        with self._dialogs:
            ui.notify(message)

    def _add_row(self) -> None:
        self._search.value = ""
        with self._change() as editor:
            editor.add_row(self._table.name)
            if note := begin_row(sheets_of(self._draft), self._table.name):
                self._tell(note)
        self._grid.run_grid_method("ensureIndexVisible", len(self._sent) - 1)
        self._changed()

    def _ask_for_rows(self) -> None:
        def add() -> None:
            if self._paste(text.value, [], 0):
                self._search.value = ""
                dialog.close()

        with self._dialogs.clear(), ui.dialog(value=True) as dialog, ui.card().classes("w-full"):
            first = ", ".join(column.title for column in columns_of(self._table)[:5])
            ui.label(f"Copy rows in your spreadsheet, with their headers or in the grid's order ({first}).")
            text = ui.textarea("Paste them here").props("autofocus outlined").classes("w-full")
            with ui.row():
                ui.button("Add these rows", on_click=add).props("no-caps unelevated")
                ui.button("Cancel", on_click=dialog.close).props("flat no-caps")

    def _paste(self, text: str, onto: list[int], column: int) -> bool:
        try:
            with self._change() as editor:
                count = editor.paste(self._table.name, text, onto, column)
        except InputError as error:
            self._tell(sentence(error))
            return False
        self._changed()
        self._tell(f"Pasted {count} {'row' if count == 1 else 'rows'}")
        return True

    async def _delete_rows(self) -> None:
        table, grid = self._table.name, self._grid
        ticked = {int(row["id"]) for row in await grid.get_selected_rows()}
        if not ticked:
            self._tell("Tick the rows to delete first")
            return
        grid.run_grid_method("deselectAll")
        with self._change() as editor:
            editor.delete(table, ticked)
        self._changed()

    def _undo(self, redo: bool) -> None:
        tables = self._draft.redo() if redo else self._draft.undo()
        if not tables:
            self._tell(f"Nothing to {'redo' if redo else 'undo'}")
            return
        self._grid.run_grid_method("deselectAll")  # ticks go by position, and rows may have moved
        self._changed()
        if self._table.name not in tables:
            self._tell(f"{'Redid' if redo else 'Undid'} a change in {', '.join(tables)}")
