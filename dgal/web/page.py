"""The one page: scenarios on the left, the open one's tabs on the right."""

from __future__ import annotations

import asyncio
import warnings
from collections.abc import Callable
from typing import Any

from nicegui import ui

from ..engine.core.errors import DgalError
from ..files.repository import Repository
from ..files.scenario import names_in, shipped_folder
from ..files.storage import MOST_BYTES
from ..views import html
from .draft import ChangedOnDisk, Draft
from .grids import Grids
from .panel import sentence
from .tabs import Tabs

_STYLE = """
.bad-row { background: #fdeee7 !important; }
.bad-cell { box-shadow: inset 0 0 0 2px #d55e00; }
.problem-text { color: #a33f00; line-height: 1.35 !important; padding-top: 7px; padding-bottom: 7px; }
"""


class Page:
    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        self._draft: Draft | None = None
        drawer: ui.left_drawer
        ui.colors(primary="#1f4e79", negative="#b34700")
        ui.add_css(html.style() + _STYLE)
        with ui.header().classes("items-center py-2 no-wrap"):
            ui.button(icon="menu", on_click=lambda: drawer.toggle()).props(
                "flat round dense color=white aria-label=Scenarios"
            )
            ui.label("dgal").classes("text-lg font-bold")
            self._title = ui.label().classes("text-lg truncate grow title")
            with ui.row().classes("no-wrap") as self._saving:
                ui.button("Save", icon="save", on_click=self._save_after_edits).props(
                    "flat no-caps no-wrap color=white"
                )
                ui.button("Save as", on_click=lambda: self._save_as("")).props("flat no-caps no-wrap color=white")
            self._saving.visible = False
        with ui.left_drawer(value=True, bordered=True).props("width=270").classes("bg-grey-1 gap-1") as drawer:
            self._listing = ui.column().classes("w-full gap-0")
            self._upload = ui.upload(auto_upload=True, max_file_size=MOST_BYTES, on_upload=self._uploaded)
            self._upload.props("accept=.json,.xlsx").classes("hidden").on("rejected", self._rejected)
        with ui.column().classes("w-full") as self._main:
            ui.label("Which features, in which release?").classes("text-2xl font-bold q-mt-lg")
            ui.label(
                "Open an example on the left, or upload a workbook or a JSON scenario. Edit its tables, then optimize."
            )
            ui.label(f"Scenarios are saved in {repository.folder}").classes("text-grey-7")
        self._dialogs = ui.element()
        self._list_scenarios()

    def _list_scenarios(self) -> None:
        folder = self._repository.folder
        own = sorted(
            file.name
            for file in folder.iterdir()
            if file.stem in names_in(folder) and file.suffix in (".json", ".xlsx")
        )
        examples = [name for name in names_in(shipped_folder()) if name not in names_in(folder)]
        with self._listing.clear():
            pick = ui.button("Upload .xlsx or .json", icon="upload").props("outline no-caps").classes("w-full")
            pick.on("click", lambda: self._upload.run_method("pickFiles"))
            for heading, names in (("Your folder", own), ("Examples", examples)):
                ui.label(heading).classes("text-grey-7 text-xs uppercase q-mt-md")
                with ui.list().props("dense").classes("w-full"):
                    for name in names:
                        ui.item(name, on_click=lambda name=name: self._open(lambda: Draft.open(self._repository, name)))
                if not names:
                    ui.label("Nothing here yet").classes("text-grey-6 q-px-md q-py-xs")

    def _rejected(self) -> None:
        self._tell(f"Upload a .json or .xlsx file of at most {MOST_BYTES >> 20} MB.")

    async def _uploaded(self, event: Any) -> None:
        content = await event.file.read()
        self._upload.reset()
        await self._open(lambda: Draft.uploaded(self._repository, event.file.name, content))

    def _dialog(self) -> ui.dialog:
        with self._dialogs:
            return ui.dialog(value=True)

    def _tell(self, message: str) -> None:
        with self._dialog() as dialog, ui.card():
            ui.label(message).classes("whitespace-pre-wrap")
            ui.button("Close", on_click=dialog.close).props("flat no-caps")

    async def _open(self, read: Callable[[], Draft]) -> None:
        if self._draft and self._draft.unsaved:
            with self._dialog() as dialog, ui.card():
                ui.label(f"{self._draft.file_name} has changes that are not saved.")
                with ui.row():
                    ui.button("Keep editing", on_click=dialog.close).props("no-caps unelevated")
                    ui.button("Discard them", on_click=lambda: dialog.submit(True)).props("flat no-caps")
            if not await dialog:
                return
        try:
            with warnings.catch_warnings(record=True) as heard:
                warnings.simplefilter("always", UserWarning)
                self._draft = await asyncio.to_thread(read)
        except DgalError as error:
            self._tell(sentence(error))
            return
        self._show(self._draft)
        if doubts := [str(each.message) for each in heard if each.category is UserWarning]:
            self._tell("\n\n".join(doubts))

    def _show(self, draft: Draft) -> None:
        tabs = Tabs(draft, self._repository)

        def changed() -> None:
            self._retitle()
            for panel in tabs.panels:
                panel.outdate()

        parts: dict[str, Callable[[], Any]] = {"Inputs": lambda: Grids(draft, changed), "Plan": tabs.plan}
        parts |= {
            "What if": tabs.what_if,
            "Sensitivity": tabs.sensitivity,
            "Prediction": tabs.prediction,
            "Compare": tabs.compare,
        }
        with self._main.clear():
            with (
                ui.tabs()
                .props("no-caps align=left dense")
                .classes("w-full text-primary border-b border-gray-300") as bar
            ):
                for name in parts:
                    ui.tab(name)
            with ui.element().classes("w-full"):
                # Hidden, not unmounted: a grid that is mounted again would forget its edits.
                for name, build in parts.items():
                    with ui.column().classes("w-full").bind_visibility_from(bar, "value", value=name):
                        build()
            bar.value = "Inputs"
        self._saving.visible = True
        self._retitle()

    def _retitle(self) -> None:
        assert self._draft
        self._title.text = self._draft.file_name + (" (not saved)" if self._draft.unsaved else "")
        self._title.client.run_javascript(f"window.onbeforeunload = {'() => true' if self._draft.unsaved else 'null'}")

    async def _save_after_edits(self) -> None:
        await asyncio.sleep(0.3)  # the click that ends an edit can arrive before the edit does
        self._save()

    def _save(self, file_name: str | None = None) -> None:
        assert self._draft
        try:
            file = self._draft.save(file_name or self._draft.file_name)
        except ChangedOnDisk as error:
            self._save_as(sentence(error))
        except DgalError as error:
            self._tell(sentence(error))
        else:
            ui.notify(f"Saved {file.name}")
            self._retitle()
            self._list_scenarios()

    def _save_as(self, reason: str) -> None:
        assert self._draft

        def save() -> None:
            dialog.close()
            self._save(name.value.strip())

        with self._dialog() as dialog, ui.card().classes("w-96"):
            ui.label(reason or "Save in your folder, as .json or .xlsx").classes("text-negative" if reason else "")
            name = ui.input("File name", value=self._draft.file_name).props("autofocus").classes("w-full")
            name.on("keydown.enter", save)
            with ui.row():
                ui.button("Save file", on_click=save).props("no-caps unelevated")
                ui.button("Cancel", on_click=dialog.close).props("flat no-caps")
