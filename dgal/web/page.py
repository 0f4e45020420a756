"""The one page: scenarios on the left, the open one's tabs on the right."""

from __future__ import annotations

import asyncio
import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from nicegui import ui

from ..core.errors import DgalError
from ..files.repository import Repository
from ..files.scenario import files_in, names_in, shipped_folder
from ..files.storage import MOST_BYTES
from ..views import html
from . import connection, correlation, start, wizard
from .board.tab import STYLE as BOARD_STYLE
from .connection import wait_for_edit
from .draft import ChangedOnDisk, Draft
from .grids import Grids
from .importer import Importer
from .recovery import Recovery, new_key
from .result_panel import sentence
from .tabs import Tabs

_BUILT_WHEN_OPENED = ("Analyses",)  # it lists every number of the input, which takes long
_STYLE = """
.flowchart { flex: none; width: 250px; max-width: 46%; }
.flowchart .dgal { max-width: none; }
.account .dgal :is(p, td) { font-size: 14px; max-width: none; }
.account .dgal :is(.good, .bad) { padding: 6px 12px; font-weight: 500; }
.bad-row { background: #fdeee7 !important; }
.bad-cell { box-shadow: inset 0 0 0 2px #d55e00; }
"""


def _build(build: Callable[[], Any], bar: ui.tabs, name: str) -> None:
    if name not in _BUILT_WHEN_OPENED:
        build()
        return
    area = ui.context.slot

    def opened() -> None:
        if bar.value == name and not area.children:
            with area:
                build()

    bar.on_value_change(opened)


class Page:
    _drawer: ui.left_drawer
    _bar: ui.tabs

    def __init__(self, repository: Repository, draft_key: str = "", file_name: str = "") -> None:
        self._repository = repository
        self._draft: Draft | None = None
        self._recovery, self._key = Recovery(repository), new_key()
        ui.colors(primary="#1f4e79", negative="#b34700")
        ui.add_css(html.style() + _STYLE + BOARD_STYLE)
        connection.watch()
        with ui.header().classes("items-center py-2 no-wrap"):
            ui.button(icon="menu", on_click=lambda: self._drawer.toggle()).props(
                "flat round dense color=white aria-label=Scenarios"
            )
            ui.label("dgal").classes("text-lg font-bold")
            self._title = ui.label().classes("text-lg truncate grow title")
            with ui.row().classes("no-wrap") as self._saving:
                for label, icon, action in (("New", "add", self._leave), ("Import", "upload_file", self._pick_import)):
                    ui.button(label, icon=icon, on_click=action).props("flat no-caps no-wrap color=white")
                ui.button("Save", icon="save", on_click=self._save_after_edits).props(
                    "flat no-caps no-wrap color=white"
                )
                ui.button("Save as", on_click=lambda: self._save_as("")).props("flat no-caps no-wrap color=white")
            self._saving.visible = False
        with ui.left_drawer(value=True, bordered=True).props("width=270").classes("bg-grey-1 gap-1") as self._drawer:
            self._listing = ui.column().classes("w-full gap-0")
            self._upload = ui.upload(auto_upload=True, max_file_size=MOST_BYTES, on_upload=self._uploaded)
            self._upload.props("accept=.json,.xlsx").classes("hidden").on("rejected", self._rejected)
        self._import = ui.upload(auto_upload=True, max_file_size=MOST_BYTES, on_upload=self._imported).classes("hidden")
        self._import.on("rejected", lambda: self._tell(f"Import a file of at most {MOST_BYTES >> 20} MB."))
        self._main = ui.column().classes("w-full")
        self._dialogs = ui.element()
        self._list_scenarios()
        self._show_start()
        with self._dialogs:
            ui.timer(1, self._notice_other_tabs)
            if self._recovery.has(draft_key):
                ui.timer(0, lambda: self._resume(draft_key), once=True)
            elif file_name:
                ui.timer(0, lambda: self._open_own(file_name), once=True)

    async def _notice_other_tabs(self) -> None:
        if not self._draft or not self._recovery.changed_elsewhere(self._key):
            return
        kept = self._recovery.has(self._key)
        with self._dialog().props("persistent") as dialog, ui.card():
            ui.label(f"{self._draft.file_name} was {'changed' if kept else 'saved or discarded'} in another tab.")
            with ui.row():
                latest = ui.button("Show the latest", on_click=lambda: ui.navigate.reload())
                latest.props("no-caps unelevated")
                ui.button("Go on with a copy", on_click=lambda: dialog.submit(True)).props("flat no-caps")
        if await dialog:
            self._key, self._draft.unsaved = new_key(), True
            self._retitle()

    def _show_start(self) -> None:
        with self._main.clear():
            start.choices(self._new, self._pick_import, self._open_example)
            start.drafts(self._recovery, self._resume)
            ui.label(f"Scenarios are saved in {self._repository.folder}").classes("text-grey-7")

    async def _leave(self) -> None:
        """An unsaved draft waits on the start page."""
        await wait_for_edit()
        self._main.client.run_javascript("location.assign('/')")

    async def _new(self) -> None:
        await self._open(lambda: Draft(self._repository, wizard.new_plan(), "New plan.json"), lead=True)

    async def _resume(self, key: str) -> None:
        await self._open(lambda: self._recovery.restore(key), key=key, lead=True)

    async def _open_example(self, name: str) -> None:
        await self._open(lambda: Draft(self._repository, start.example(name), f"{name}.json"), lead=True)

    async def _open_own(self, name: str) -> None:
        await self._open(lambda: Draft.open(self._repository, name))

    def _pick_import(self) -> None:
        self._import.run_method("pickFiles")

    async def _imported(self, event: Any) -> None:
        content, before = await event.file.read(), self._draft
        self._import.reset()
        if before and before.scenario is None:
            self._tell("Some cells cannot be read, and an import would lose them. Mend the rows marked in red first.")
            return
        scenario = await Importer(self._dialog(), before.scenario if before else None).ask(event.file.name, content)
        if scenario is None:
            return
        name = before.file_name if before else f"{Path(event.file.name).stem}.json"
        imported = await self._read(lambda: Draft(self._repository, scenario, name))
        if imported is None:
            return
        if before:
            self._unwatch(before)
            before.adopt(imported)
        self._draft = before or imported
        self._draft.unsaved = True
        self._show(self._draft, lead=True)
        if before:
            with self._dialogs:
                ui.notify("Imported. Undo takes it back")

    def _list_scenarios(self) -> None:
        own = [file.name for file in files_in(self._repository.folder)]
        groups = ("Your folder", own, self._open_own), ("Examples", names_in(shipped_folder()), self._open_example)
        with self._listing.clear():
            pick = ui.button("Upload .xlsx or .json", icon="upload").props("outline no-caps").classes("w-full")
            pick.on("click", lambda: self._upload.run_method("pickFiles"))
            for heading, names, opener in groups:
                ui.label(heading).classes("text-grey-7 text-xs uppercase q-mt-md")
                with ui.list().props("dense").classes("w-full"):
                    for name in names:
                        ui.item(name, on_click=lambda name=name, opener=opener: opener(name))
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

    async def _open(self, read: Callable[[], Draft], *, key: str = "", lead: bool = False) -> None:
        if self._draft and self._draft.unsaved:
            with self._dialog() as dialog, ui.card():
                ui.label(f"{self._draft.file_name} has changes that are not saved.")
                with ui.row():
                    ui.button("Keep editing", on_click=dialog.close).props("no-caps unelevated")
                    ui.button("Discard them", on_click=lambda: dialog.submit(True)).props("flat no-caps")
            if not await dialog:
                return
        if draft := await self._read(read):
            self._recovery.release(self._key)
            self._draft, self._key = draft, key or new_key()
            self._show(draft, lead=lead)

    async def _read(self, read: Callable[[], Draft]) -> Draft | None:
        """Off the event loop. The page takes no edit meanwhile, since what is read would replace it."""
        with self._dialogs, ui.element().classes("fullscreen flex-center flex") as cover:
            ui.spinner(size="xl")
        self._main.props("inert")
        try:
            with warnings.catch_warnings(record=True) as heard:
                warnings.simplefilter("always", UserWarning)
                draft = await asyncio.to_thread(read)
        except DgalError as error:
            self._tell(sentence(error))
            return None
        finally:
            cover.delete()
            self._main.props(remove="inert")
        if doubts := [str(each.message) for each in heard if each.category is UserWarning]:
            self._tell("\n\n".join(doubts))
        return draft

    def _unwatch(self, draft: Draft) -> None:
        draft.watchers.clear()
        draft.on_new_tables = lambda: None

    def _show_soon(self, draft: Draft) -> None:
        """Once the step that changed the tables has finished with the old ones."""

        def show() -> None:
            opened = self._bar.value
            self._show(draft, lead=True)
            if any(tab.props["name"] == opened for tab in self._bar):
                self._bar.value = opened

        with self._dialogs:
            ui.timer(0, show, once=True)

    def _show(self, draft: Draft, *, lead: bool) -> None:
        """With `lead`, a process opens on its first stage and not on all its tables."""
        tabs, guided = Tabs(draft, self._repository), wizard.is_guided(draft)
        plan = "4 Plan" if guided else "Plan"

        def changed() -> None:
            self._retitle()
            tabs.outdate()

        parts: dict[str, Callable[[], Any]] = {} if guided else {wizard.ALL_TABLES: lambda: Grids(draft, changed)}
        parts[plan] = lambda: tabs.plan(changed, self._save)
        parts |= ({"Report": tabs.report} if tabs.has_board else {}) | {"Analyses": tabs.analyses}

        async def opened() -> None:
            if bar.value == plan and tabs.has_board:
                self._drawer.hide()  # the columns need the room
                await tabs.open_plan()
            elif bar.value == "Report":
                await tabs.open_report()

        with self._main.clear():
            with (
                ui.tabs()
                .props("no-caps align=left dense")
                .classes("w-full text-primary border-b border-gray-300") as bar
            ):
                for name in [*wizard.STAGES, *parts, wizard.ALL_TABLES] if guided else parts:
                    ui.tab(name)
            with ui.element().classes("w-full"):
                if guided:
                    wizard.Wizard(draft, bar, changed, plan)
                # Hidden, not unmounted: a grid that is mounted again would forget its edits.
                for name, build in parts.items():
                    with ui.column().classes("w-full").bind_visibility_from(bar, "value", value=name):
                        _build(build, bar, name)
            correlation.offer(draft, changed)
            bar.on_value_change(opened)
            agreed = tabs.has_board and not draft.problems and "agreed" in draft.ready().input
            bar.value = plan if agreed else next(iter(wizard.STAGES)) if guided and lead else wizard.ALL_TABLES
        if guided and lead:
            self._drawer.hide()  # the flowchart needs the room
        self._bar, draft.on_new_tables = bar, lambda: self._show_soon(draft)
        self._saving.visible = True
        self._retitle()

    def _retitle(self) -> None:
        assert self._draft
        self._title.text = self._draft.file_name + (" (not saved)" if self._draft.unsaved else "")
        at_risk = self._draft.unsaved and not self._kept()
        if not self._draft.unsaved:
            self._key = self._recovery.release(self._key)
        query = {"draft": self._key} | ({"file": self._draft.file_name} if self._draft.seen else {})
        self._title.client.run_javascript(
            f"history.replaceState(history.state, '', {json.dumps('?' + urlencode(query, errors='replace'))});"
            f"window.onbeforeunload = {'() => true' if at_risk else 'null'}"
        )

    def _kept(self) -> bool:
        assert self._draft
        try:
            key = self._recovery.keep(self._key, self._draft)
        except DgalError:
            return False
        if key != self._key:
            self._key = key
            self._tell("Another tab has changed this draft, so yours goes on as a copy. The start page lists both.")
        return True

    async def _save_after_edits(self) -> None:
        await wait_for_edit()
        self._save()

    def _save(self, file_name: str | None = None) -> None:
        assert self._draft
        if file_name is None and self._draft.seen is None:
            self._save_as("")
            return
        if file_name and self._hides_example(file_name):
            self._save_as(f"{Path(file_name).stem} is the name of an example. Choose another")
            return
        if self._draft.scenario is None:
            self._keep_unreadable(file_name)
            return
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

    def _hides_example(self, file_name: str) -> bool:
        stem = Path(file_name).stem.lower()
        return stem in names_in(shipped_folder()) and stem not in names_in(self._repository.folder)

    def _keep_unreadable(self, file_name: str | None) -> None:
        """No scenario file can hold a cell that cannot be read, but a draft can."""
        assert self._draft
        if file_name and self._draft.seen is None:
            self._draft.file_name = file_name
        self._draft.unsaved = True
        self._retitle()
        done = "Kept as a draft, which the start page lists." if self._kept() else "Nothing was saved."
        self._tell(f"{done} Some cells cannot be read: mend the rows marked in red to save it as a file.")

    def _save_as(self, reason: str) -> None:
        assert self._draft

        def save() -> None:
            dialog.close()
            self._save(name.value.strip())

        with self._dialog() as dialog, ui.card().classes("w-96"):
            ui.label(reason or "Save in your folder, as .json or .xlsx").classes("text-negative" if reason else "")
            offered = "my-" * self._hides_example(self._draft.file_name) + self._draft.file_name
            name = ui.input("File name", value=offered).props("autofocus").classes("w-full")
            name.on("keydown.enter", save)
            with ui.row():
                ui.button("Save file", on_click=save).props("no-caps unelevated")
                ui.button("Cancel", on_click=dialog.close).props("flat no-caps")
