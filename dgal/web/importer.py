"""The dialog that imports a diagram, a log or a backlog, with its columns mapped on the page."""

from __future__ import annotations

import asyncio
import contextlib
import re
import tempfile
from pathlib import Path
from typing import Any

from nicegui import ui

import dgal

from ..importing.kinds import kind_of
from ..importing.log.columns import _recognized
from ..importing.log.source import Source
from ..importing.log.words import HEADERS
from ..views import html
from .guide import without_blank_features
from .panel import sentence

_KINDS = {"diagram": "A BPMN diagram", "log": "An event log", "backlog": "A backlog"}
_LOG_KEYS = {key: key.capitalize() for key in HEADERS}
_BACKLOG_KEYS = {
    "id": "Id",
    "name": "Name",
    "size": "Size",
    "requires": "Requires",
    "blocks": "Blocks",
    "status": "Status",
    "step": "Step",
    "time_saved": "Time saved",
    "value_per_day": "Value per day",
}


def _columns(file: Path, kind: str) -> tuple[list[str], dict[str, str]]:
    """The file's headers, and the one that dgal would take for each key."""
    if kind == "log":
        source = Source(file, None)
        return [h for h in source.header if h.strip()], {
            key: source.header[k] for key, k in _recognized(source, {}).items()
        }
    keys = dgal.backlog_columns(file) if kind == "backlog" else {}
    return list(keys), {key: header for header, key in reversed(keys.items()) if key}


class Importer:
    """`ask` gives the scenario with the file taken in, or None if the user cancels."""

    def __init__(self, dialog: ui.dialog, into: dgal.Scenario | None) -> None:
        self._dialog, self._into = dialog, into
        self._chosen: dict[str, str] = {}
        self._scenario: dgal.Scenario | None = None
        self._version = 0

    async def ask(self, file_name: str, content: bytes) -> dgal.Scenario | None:
        name = re.sub(r"[^\w .()+,-]", "_", file_name).strip(" .")[-100:] or "import"
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            self._file = Path(folder) / name
            self._file.write_bytes(content)
            with self._dialog.props("persistent"), ui.card().style("width: 860px; max-width: 95vw").classes("no-wrap"):
                ui.label(f"Import {name}").classes("text-xl font-bold")
                self._kind = ui.toggle(_KINDS, value=kind_of(self._file), on_change=self._offer_columns)
                self._kind.props("no-caps unelevated").classes("border border-gray-300")
                self._mapping = ui.grid(columns=4).classes("w-full gap-2")
                self._account = ui.column().classes("w-full gap-1 overflow-auto account").style("max-height: 42vh")
                with ui.row():
                    self._take = ui.button("Take it in", on_click=lambda: self._dialog.submit(self._scenario))
                    self._take.props("no-caps unelevated").disable()
                    ui.button("Cancel", on_click=self._dialog.close).props("flat no-caps")
            first = asyncio.create_task(self._offer_columns())
            scenario: dgal.Scenario | None = await self._dialog
            await first
            return scenario

    async def _offer_columns(self) -> None:
        kind, self._chosen = self._kind.value, {}
        with self._mapping.clear(), contextlib.suppress(dgal.DgalError):  # the import itself tells what is wrong
            headers, guessed = _columns(self._file, kind)
            for key, label in {"log": _LOG_KEYS, "backlog": _BACKLOG_KEYS}.get(kind, {}).items():
                field = ui.select(headers, label=f"{label} column", value=guessed.get(key), clearable=kind != "log")
                field.props("dense outlined").on_value_change(lambda event, key=key: self._choose(key, event.value))
            if kind == "log":
                orders = {"day-first": "Day first", "month-first": "Month first"}
                self._dates = ui.select(orders, label="Dates", on_change=self._try).props("dense outlined")
        await self._try()

    async def _choose(self, key: str, header: str | None) -> None:
        self._chosen[key] = header or ""
        await self._try()

    async def _try(self) -> None:
        kind, self._scenario = self._kind.value, None
        version = self._version = self._version + 1
        into = without_blank_features(self._into) if self._into and kind == "backlog" else self._into
        options: dict[str, Any] = {"columns": dict(self._chosen) or None}
        options["dates"] = self._dates.value if kind == "log" and hasattr(self, "_dates") else None
        self._take.disable()
        with self._account.clear():
            ui.spinner(size="sm")
        try:
            imported, problem = await asyncio.to_thread(dgal.import_file, self._file, into, kind=kind, **options), ""
        except dgal.DgalError as error:
            imported, problem = None, sentence(error)
        if version != self._version:
            return
        with self._account.clear():
            if imported is None:
                ui.label(self._for_the_page(problem)).classes("text-negative whitespace-pre-wrap")
                return
            ui.html(self._for_the_page(html.fragment("", imported.view())), sanitize=False).classes("w-full")
        self._scenario = imported["scenario"]
        self._take.enable()

    def _for_the_page(self, text: str) -> str:
        """Without the temporary folder, and with the lists above in place of the command line's flag."""
        text = text.replace(str(self._file), self._file.name)
        return re.sub(r"--column (\w+)=(HEADER)?", r"the list for \1 above", text).replace("for KEY ", "")
