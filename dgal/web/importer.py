"""The dialog that imports a diagram, a log or a backlog, with its columns mapped on the page."""

from __future__ import annotations

import asyncio
import re
import tempfile
from pathlib import Path
from typing import Any

from nicegui import ui

import dgal

from ..importing.backlog.sizes import written_scale
from ..importing.kinds import kind_of
from ..importing.log import open_source
from ..importing.log.columns import recognized
from ..importing.log.vocabulary import HEADERS
from ..importing.opening import open_file
from ..views import html
from .result_panel import sentence
from .wizard import without_blank_features

_KINDS = {"diagram": "A BPMN diagram", "log": "An event log", "backlog": "A backlog"}
_LOG_KEYS = {key: key.capitalize() for key in HEADERS}
_BACKLOG_KEYS = {
    "id": "Id",
    "name": "Name",
    "size": "Size",
    "requires": "Requires",
    "blocks": "Blocks",
    "status": "Status",
    "resolution": "Resolution",
    "parent": "Parent",
    "step": "Step",
    "time_saved": "Time saved",
    "value_per_day": "Value per day",
    "team": "Team",
    "agreed": "Agreed plan",
}
_DATES = {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"}
_DECIMALS = {".": "Point", ",": "Comma"}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}
_CONTROLS_FOR_FLAGS: dict[str, Any] = {
    r"give --kind (\w+)( --column \w+=HEADER)*": lambda match: f"choose “{_KINDS[match[1]]}” above",
    r", and no --kind reads it": "",
    r"\b([Pp])ass (?=--)": lambda match: "Use " if match[1] == "P" else "use ",
    r'--column ("|&quot;)agreed=.*?\1': "the list for Agreed plan above",
    r"(?<=use )--teams": "the list for Team above",
    r"--teams is for a new scenario, and the one to add to has no teams\. Leave out --teams": (
        "This scenario has no teams. Clear the list for Team above, or import into a new scenario"
    ),
    r"--column (\w+)=(HEADER)?": r"the list for \1 above",
    r"for KEY ": "",
    r"as in --scale": "under Scale above, as in",
    r"--epics": "“Plan whole epics” above",
    r"--encoding(, such as [\w-]+)?": "the list for Code page above",
    r"--decimal \. or --decimal ,": "the list for Decimal mark above",
    r"--dates( \w+-first( or --dates \w+-first)*)?": "the list for Dates above",
}


def _evident_kind(file: Path) -> str | None:
    try:
        return kind_of(file)
    except dgal.DgalError:  # the import itself tells what is unclear
        return None


def _columns(file: Path, kind: str, encoding: str | None) -> tuple[list[str], dict[str, str]]:
    """The file's headers, and the one that dgal would take for each key."""
    if kind == "log":
        source = open_source(open_file(file), encoding)
        return [h for h in source.header if h.strip()], {
            key: source.header[k] for key, k in recognized(source, {}).items()
        }
    keys = dgal.backlog_columns(file, encoding=encoding) if kind == "backlog" else {}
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
            await asyncio.to_thread(self._file.write_bytes, content)
            kind = await asyncio.to_thread(_evident_kind, self._file)
            with self._dialog.props("persistent"), ui.card().style("width: 860px; max-width: 95vw").classes("no-wrap"):
                ui.label(f"Import {name}").classes("text-xl font-bold")
                self._kind = ui.toggle(_KINDS, value=kind, on_change=self._offer_columns)
                self._kind.props("no-caps unelevated").classes("border border-gray-300")
                self._mapping = ui.grid(columns=4).classes("w-full gap-2")
                self._offer_options()
                self._summary = ui.column().classes("w-full gap-1 overflow-auto account").style("max-height: 42vh")
                with ui.row():
                    self._take = ui.button("Take it in", on_click=lambda: self._dialog.submit(self._scenario))
                    self._take.props("no-caps unelevated").disable()
                    ui.button("Cancel", on_click=self._dialog.close).props("flat no-caps")
            first = asyncio.create_task(self._offer_columns())
            scenario: dgal.Scenario | None = await self._dialog
            await first
            return scenario

    def _offer_options(self) -> None:
        with ui.grid(columns=4).classes("w-full gap-2"):
            self._encoding = ui.select(_CODE_PAGES, label="Code page", clearable=True, on_change=self._offer_columns)
            self._dates = ui.select(_DATES, label="Dates", on_change=self._try)
            self._decimal = ui.select(_DECIMALS, label="Decimal mark", clearable=True, on_change=self._try)
            self._scale = ui.input("Scale", placeholder="S=2, M=5, L=8", on_change=self._try).props("debounce=500")
            self._epics = ui.checkbox("Plan whole epics", on_change=self._try)
        self._encoding.props("dense outlined")
        self._dates.props("dense outlined").bind_visibility_from(self._kind, "value", value="log")
        for field in (self._decimal, self._scale, self._epics):
            field.props("dense outlined").bind_visibility_from(self._kind, "value", value="backlog")

    def _options(self, kind: str) -> dict[str, Any]:
        options = {"columns": dict(self._chosen) or None, "encoding": self._encoding.value}
        if kind == "backlog":
            scale = written_scale([self._scale.value]) or None
            options["columns"] = {"team": ""} | self._chosen  # a new scenario has teams, but the file's only if asked
            return options | {"decimal": self._decimal.value, "scale": scale, "epics": self._epics.value}
        return options | {"dates": self._dates.value} if kind == "log" else {"encoding": self._encoding.value}

    async def _offer_columns(self) -> None:
        kind, encoding = self._kind.value, self._encoding.value
        self._version += 1
        self._take.disable()
        try:
            headers, guessed = await asyncio.to_thread(_columns, self._file, kind, encoding)
            keys = {"log": _LOG_KEYS, "backlog": _BACKLOG_KEYS}.get(kind, {})
        except dgal.DgalError:  # the import itself tells what is wrong
            headers, guessed, keys = [], {}, {}
        if (kind, encoding) != (self._kind.value, self._encoding.value):
            return
        self._chosen = {}
        with self._mapping.clear():
            for key, label in keys.items():
                field = ui.select(headers, label=f"{label} column", value=guessed.get(key), clearable=kind != "log")
                field.props("dense outlined").on_value_change(lambda event, key=key: self._choose(key, event.value))
        await self._try()

    async def _choose(self, key: str, header: str | None) -> None:
        self._chosen[key] = header or ""
        await self._try()

    async def _try(self) -> None:
        kind, self._scenario = self._kind.value, None
        version = self._version = self._version + 1
        into = without_blank_features(self._into) if self._into and kind == "backlog" else self._into
        self._take.disable()
        with self._summary.clear():
            ui.spinner(size="sm")
        try:
            options = self._options(kind) | {"teams": into is None}
            imported, problem = await asyncio.to_thread(dgal.import_file, self._file, into, kind=kind, **options), ""
        except dgal.DgalError as error:
            imported, problem = None, sentence(error)
        if version != self._version:
            return
        with self._summary.clear():
            if imported is None:
                ui.label(self._for_the_page(problem)).classes("text-negative whitespace-pre-wrap")
                return
            # Only between tags, so that no rewording can cut into the markup around a user's text.
            drawn = re.sub(r"(?<=>)[^<]+", lambda text: self._for_the_page(text[0]), html.fragment("", imported.view()))
            ui.html(drawn, sanitize=False).classes("w-full")
        self._scenario = imported["scenario"]
        self._take.enable()

    def _for_the_page(self, text: str) -> str:
        """Without the temporary folder, and with the controls above in place of the command line's flags."""
        text = text.replace(str(self._file), self._file.name)
        for flag, control in _CONTROLS_FOR_FLAGS.items():
            text = re.sub(flag, control, text)
        return text
