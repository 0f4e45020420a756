"""Run one operator off the event loop, with progress and a Stop button, and show what it returns."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import Any

from nicegui import ui

from ..core.errors import DgalError
from ..views import html, spreadsheet
from ..views.viewable import Viewable

Report = Callable[..., bool]


def sentence(error: DgalError) -> str:
    text = str(error)
    return text if "." in text.partition(" ")[0] else text[:1].upper() + text[1:]


class ResultPanel:
    """Create it where the results belong, after the controls that start it."""

    _work: Callable[[Report], Viewable]  # the latest

    def __init__(self, file_stem: str, empty: str = "") -> None:
        self.result: Any = None
        self._stem = file_stem
        self._status = ""
        self._stopping = self._running = False
        self._version = 0
        with ui.row().classes("items-center w-full") as self._bar:
            ui.spinner(size="sm")
            label = ui.label().classes("progress")
            ui.button("Stop", icon="stop", on_click=self.stop).props("outline no-caps color=negative")
        self._bar.visible = False
        with ui.row().classes("items-center bg-amber-2 q-pa-sm rounded") as self._stale:
            ui.label("The inputs or the plan have changed since this was worked out.")
            ui.button("Run it again", on_click=lambda: self.run(self._work)).props("outline no-caps")
        self._stale.visible = False
        with ui.column().classes("w-full gap-1") as self._area:
            ui.label(empty).classes("text-grey-7")
        ui.timer(0.2, lambda: label.set_text(self._status))
        ui.context.client.on_delete(self.stop)

    def stop(self) -> None:
        self._stopping = True

    def outdate(self) -> None:
        self._version += 1
        self._stale.visible = self.result is not None

    @property
    def current(self) -> Any:
        """The result, unless the inputs have changed since."""
        return None if self._stale.visible else self.result

    def _report(self, state: Any, total: int | None = None) -> bool:
        self._status = "Stopping" if self._stopping else str(state) if total is None else f"{state} of {total}"
        return self._stopping or self._area.is_deleted

    async def run(self, work: Callable[[Report], Viewable]) -> None:
        """`work` gets the function to report its progress to."""
        if self._running:
            return

        def worked_and_drawn() -> tuple[Viewable, str]:
            result = work(self._report)
            self._status = "Drawing"
            return result, html.fragment("", result.view())

        self._running, self._stopping, self._status, version = True, False, "Starting", self._version
        self._bar.visible, self._stale.visible, self.result = True, False, None
        self._work = work
        self._area.clear()
        try:
            self.result, drawn = await asyncio.to_thread(worked_and_drawn)
        except DgalError as error:
            drawn, problem = "", sentence(error)
        finally:
            self._running = self._bar.visible = False
        if self._area.is_deleted:
            return
        self._stale.visible = version != self._version
        with self._area:
            if not drawn:
                ui.label(problem).classes("text-negative whitespace-pre-wrap")
                return
            with ui.row():
                for label, suffix in (("Download report", "html"), ("Download tables", "xlsx")):
                    ui.button(label, icon="download", on_click=lambda s=suffix: self._download(s)).props("flat no-caps")
            ui.html(drawn, sanitize=False).classes("w-full")  # views.html has escaped every text

    async def _download(self, suffix: str) -> None:
        def content() -> bytes:
            title, blocks = self.result.name, self.result.view()
            return spreadsheet.workbook(title, blocks) if suffix == "xlsx" else html.page(title, blocks).encode()

        ui.download.content(await asyncio.to_thread(content), f"{self._stem}.{suffix}")
