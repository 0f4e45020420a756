"""The Inputs tab: one editable grid for each table, with each problem shown at its row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from nicegui import ui

from ..files.tabular.layout import SETTINGS
from ..files.tabular.reading import Place
from ..tables import Table
from .draft import Draft

_MOST_LISTED = 8


class Grids:
    def __init__(self, draft: Draft, changed: Callable[[], None], only: Sequence[str] | None = None) -> None:
        """`only` names the tables to show, in order; one that the draft's form lacks is passed over."""
        self._draft, self._changed = draft, changed
        self._tables = {table.name: table for table in draft.layout.tables}
        self._marked: set[int] = set()
        self._shown = [name for name in only or self._tables if name in self._tables] or [SETTINGS.name]
        filled = (name for name in self._shown if name != SETTINGS.name and draft.rows[name])
        first = self._shown[0] if only else next(filled, SETTINGS.name)
        with ui.column().classes("w-full gap-2"):
            self._choice = ui.toggle(self._shown, value=first, on_change=self._draw_grid)
            self._choice.props("no-caps unelevated toggle-color=primary").classes("flex-wrap border border-gray-300")
            self._choice.visible = len(self._shown) > 1
            self._area = ui.column().classes("w-full gap-2")
            self._summary = ui.column().classes("w-full gap-0 problems")
        self._draw_grid()
        self._draw_summary()

    @property
    def _table(self) -> Table:
        return self._tables[self._choice.value]

    def _row(self, position: int) -> dict[str, Any]:
        own = [(at, text) for at, text in self._draft.problems if at and at[:2] == (self._table.name, position)]
        cells = {f"c{k}": cell for k, cell in enumerate(self._draft.rows[self._table.name][position])}
        problem = "; ".join(f"{self._column_title(at)}: {text}" for at, text in own)
        return {"id": str(position), **cells, "problem": problem, "bad": [at.column for at, _ in own]}

    def _column_title(self, place: Place) -> str:
        table = self._tables[place.table]
        return [*table.keys, *table.columns][place.column].title

    def _draw_grid(self) -> None:
        table = self._table
        rows = [self._row(k) for k in range(len(self._draft.rows[table.name]))]
        self._marked = {k for k, row in enumerate(rows) if row["problem"]}
        columns: list[dict[str, Any]] = [
            {
                "field": f"c{k}",
                "headerName": column.header,
                "headerTooltip": column.hint,
                "editable": table is not SETTINGS or k == 1,
                "cellClassRules": {"bad-cell": f"data.bad.includes({k})"},
                "minWidth": min(max(105, 34 + 8 * max((len(row[f"c{k}"]) for row in rows), default=0)), 420),
            }
            for k, column in enumerate([*table.keys, *table.columns])
        ]
        problem = {"field": "problem", "hide": not self._marked, "pinned": "right", "width": 340, "flex": 0}
        problem |= {"wrapText": True, "autoHeight": True, "cellClass": "problem-text"}
        shared = {"cellDataType": False, "sortable": False, "flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True}
        options = {
            "columnDefs": [*columns, problem],
            "defaultColDef": shared,
            "rowData": rows,
            ":getRowId": "row => row.data.id",
            "rowClassRules": {"bad-row": "!!data.problem"},
            **({} if table is SETTINGS else {"rowSelection": {"mode": "multiRow"}}),
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "tooltipShowDelay": 300,
            "rowHeight": 34,
        }
        with self._area.clear():
            self._grid = ui.aggrid(options, auto_size_columns=False).classes("w-full")
            self._grid.style(f"height: min({140 + 34 * max(len(rows), 4)}px, calc(100vh - 330px)); min-height: 240px")
            self._grid.on("cellValueChanged", self._edited, ["rowId", "colId", "newValue"])
            with ui.row().classes("items-center"):
                if table is not SETTINGS:
                    ui.button("Add row", icon="add", on_click=self._add_row).props("flat no-caps")
                    ui.button("Delete ticked rows", icon="delete", on_click=self._delete_rows).props("flat no-caps")
                ui.label("Click a cell to edit it. Point at a header for a hint.").classes("text-grey-7")

    def _edited(self, event: Any) -> None:
        row = self._draft.rows[self._table.name][int(event.args["rowId"])]
        row[int(event.args["colId"][1:])] = str(event.args.get("newValue") or "")
        self._recheck()
        # Only the rows concerned are sent again, so that typing can go on.
        marked = {at.row for at, _ in self._draft.problems if at and at.table == self._table.name}
        if concerned := marked | self._marked:
            self._grid.run_grid_method("applyTransaction", {"update": [self._row(k) for k in concerned]})
            self._grid.run_grid_method("setColumnsVisible", ["problem"], bool(marked))
        self._marked = marked

    def _add_row(self) -> None:
        table, rows = self._table, self._draft.rows[self._table.name]
        rows.append([""] * (len(table.keys) + len(table.columns)))
        self._draw_grid()
        self._grid.run_grid_method("ensureIndexVisible", len(rows) - 1)

    async def _delete_rows(self) -> None:
        ticked = {int(row["id"]) for row in await self._grid.get_selected_rows()}
        if not ticked:
            ui.notify("Tick the rows to delete first")
            return
        rows = self._draft.rows[self._table.name]
        rows[:] = [row for k, row in enumerate(rows) if k not in ticked]
        for number, row in enumerate(rows, start=1) if self._table.keys[0].kind == "position" else ():
            row[0] = str(number)
        self._recheck()
        self._draw_grid()

    def _recheck(self) -> None:
        self._draft.unsaved = True
        self._draft.check()
        self._draw_summary()
        self._changed()

    def _draw_summary(self) -> None:
        problems = self._draft.problems
        with self._summary.clear():
            for place, text in problems[:_MOST_LISTED]:
                where = f"{place.table}, row {place.row + 1}, {self._column_title(place)}: " if place else ""
                line = ui.label(where + text).classes("text-negative")
                if place and place.table in self._shown:
                    line.classes("cursor-pointer").on("click", lambda name=place.table: self._choice.set_value(name))
            if len(problems) > _MOST_LISTED:
                ui.label(f"and {len(problems) - _MOST_LISTED} more").classes("text-negative")
