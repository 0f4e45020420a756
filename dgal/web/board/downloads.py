"""The board's Download menu."""

from __future__ import annotations

import asyncio
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nicegui import ui

import dgal

from ...files.storage import MOST_BYTES
from ...importing.exporting import export_bytes
from ..result_panel import sentence
from .dialogs import tell

_REPORTS = {"Report (.html)": "plan.html", "Workbook (.xlsx)": "plan.xlsx", "Plan for a tracker (.csv)": "plan.csv"}


def menu(result: Callable[[], dgal.Result], dialogs: ui.element) -> ui.dropdown_button:
    """`result` works out the plan that is on the board."""

    export = ui.upload(auto_upload=True, max_file_size=MOST_BYTES).classes("hidden")

    def written(name: str) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            result().report(file := Path(folder, name))
            return file.read_bytes()

    async def download(name: str, make: Callable[[], tuple[bytes, list[str]]]) -> None:
        button.props("loading")
        with dialogs:
            try:
                content, remarks = await asyncio.to_thread(make)
            except dgal.DgalError as error:
                tell("Nothing was downloaded", [sentence(error)])
                return
            finally:
                button.props(remove="loading")
            ui.download.content(content, name)
            if remarks:
                tell(f"Downloaded {name}", remarks)

    async def into_export(event: Any) -> None:
        name, content = event.file.name, await event.file.read()
        export.reset()

        def make() -> tuple[bytes, list[str]]:
            copy, summary = export_bytes(result(), name, content)
            return copy, [*summary["took"], *summary["assumed"], *summary["to_do"]]

        await download(f"{Path(name).stem}-planned.csv", make)

    with ui.dropdown_button("Download", auto_close=True).props("flat no-caps no-wrap padding='4px 8px'") as button:
        for label, name in _REPORTS.items():
            ui.item(label, on_click=lambda name=name: download(name, lambda: (written(name), [])))
        ui.item("Into a copy of your tracker's export…", on_click=lambda: export.run_method("pickFiles"))
    export.on_upload(into_export)
    export.on("rejected", lambda: ui.notify(f"Choose a file of at most {MOST_BYTES >> 20} MB."))
    return button
