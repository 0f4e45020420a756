"""The Plan tab: the buttons and the savings, above the cards and the side panel."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.resources import files
from typing import Any

from nicegui import ui

import dgal

from ...core.cautions import sentences
from ..connection import wait_for_edit
from ..draft import Draft
from ..result_panel import sentence
from ..search_options import SearchOptions
from . import dialogs, downloads, side_panel
from .cards import Cards, Priced, column_name, money
from .history import History, Step
from .plan_store import PlanStore
from .planner import Planner
from .search import Search

STYLE = files(__package__).joinpath("board.css").read_text(encoding="utf-8")


def _button(label: str, on_click: Callable[[], Any], look: str) -> ui.button:
    return ui.button(label, on_click=on_click).props(f"no-caps no-wrap {look}")


class BoardTab:
    def __init__(
        self,
        draft: Draft,
        repository: dgal.Repository,
        *,
        changed: Callable[[], None],
        replanned: Callable[[], None],
        save: Callable[[], None],
    ) -> None:
        """`changed` follows a change to the draft, and `replanned` one to the plan on the board."""
        self._draft, self._repository = draft, repository
        self._changed, self._replanned, self._save = changed, replanned, save
        self._history = History(draft, PlanStore(repository.folder), self._rewrite)
        self._search: Search | None = None
        self._selected: str | None = None
        self._priced: Priced = {}
        self._drawn: Step | None = None
        self._drawing, self._outcome = 0, ""
        self._dialogs = ui.element().classes("hidden")
        with ui.column().classes("board w-full gap-2 no-wrap") as self._box:
            self._build_buttons()
            self.planner = Planner(self._history, self.options)
            self._problem = ui.label().classes("w-full text-negative bg-red-1 q-pa-sm rounded whitespace-pre-wrap")
            self._problem.bind_visibility_from(self._problem, "text", bool)
            with ui.column().classes("w-full grow min-h-0 gap-2 no-wrap") as self._body:
                self._build_board()
        self._body.visible = False
        self._enable()
        ui.timer(0.3, self._tick)

    def _build_buttons(self) -> None:
        with ui.row().classes("w-full items-center gap-2"):
            self._plan = _button("Plan the rest", self._plan_the_rest, "unelevated icon=play_arrow")
            with self._plan:  # above the button, since the savings are below it
                hint = ui.tooltip("Find the best plan that leaves the pinned cards where they are")
                hint.props("anchor='top left' self='bottom left'")
            self._stop = _button("Stop", lambda: self._search.stop() if self._search else None, "outline icon=stop")
            with ui.dropdown_button("Options").props("flat no-caps no-wrap padding='4px 8px'"):
                with ui.column().classes("p-4 gap-3"):
                    self.options = SearchOptions(self._draft, self._confidence_chosen, self._team_resized)
            self._undo = _button("Undo", lambda: self._go(forward=False), "flat icon=undo padding='4px 8px'")
            self._redo = _button("Redo", lambda: self._go(forward=True), "flat icon=redo padding='4px 8px'")
            ui.space()
            self._agree = _button("Agree this plan", self._agree_plan, "outline icon=handshake")
            self._finish = _button("Release 1 is done", self._finish_release, "outline icon=done_all")
            self._download = downloads.menu(lambda: self.planner.result(), self._dialogs)

    def _build_board(self) -> None:
        with ui.row().classes("w-full items-center no-wrap gap-4 min-h-[44px]"):
            with ui.column().classes("gap-0 flex-none"):
                self._savings = ui.label().classes("text-xl font-bold leading-tight board-savings")
                self._rules = ui.label().classes("text-xs board-rules")
            self._said = ui.label().classes("grow basis-0 leading-snug board-said").props("role=status")
            words = ui.input(placeholder="Search cards").props("dense outlined clearable").classes("w-44 flex-none")
            self._team = ui.select({"": "All teams"}, label="Team", value="").props("dense outlined")
            self._team.classes("w-40 flex-none")
        with ui.row().classes("w-full grow basis-0 min-h-0 no-wrap gap-2"):
            self._cards = Cards()
            self._side = ui.column().classes("board-side gap-1 no-wrap")
        words.on_value_change(lambda: self._cards.props.update(words=words.value))
        self._team.on_value_change(lambda: self._cards.props.update(team=self._team.value))
        self._cards.on("move", lambda event: self._move(*event.args))
        self._cards.on("pin", lambda event: self._pin(event.args))
        self._cards.on("choose", lambda event: self._choose(event.args or None))
        self._cards.on("undo", lambda event: self._go(forward=event.args))

    def _rewrite(self, scenario: dgal.Scenario) -> None:
        named = replace(scenario, name=self._draft.reading.document.get("name", ""))
        rewritten = Draft(self._repository, named, self._draft.file_name)
        rewritten.ready()
        self._draft.adopt(rewritten)
        self._draft.unsaved = True
        self._changed()

    @contextmanager
    def _telling_problems(self) -> Iterator[None]:
        try:
            yield
        except dgal.DgalError as error:
            self._problem.text = sentence(error)

    async def _act(self, action: Callable[[], Any]) -> None:
        self._problem.text = ""
        with self._telling_problems():
            action()
        await self._draw()

    async def open(self) -> None:
        """Call it whenever the tab is shown. A board with no plan gets a quick one, which a search then improves."""
        self._problem.text, fresh = "", False  # before the wait, during which a click may bring a new problem
        if self._draft.unsaved:
            await wait_for_edit()
        with self._telling_problems():
            if (step := self.planner.step).plan is None:
                fresh, pricer = "agreed" not in step.scenario.input, self.planner.pricer
                plan = await asyncio.to_thread(lambda: pricer.board.first_plan()) if fresh else None
                if self._history.now is not step:
                    return
                plan = step.scenario.input["agreed"] if plan is None else plan
                self._history.amend(replace(step, plan=plan, said="A quick first plan." * fresh))
        await self._draw()
        if fresh and self._body.visible:
            await self._plan_the_rest()

    async def _draw(self) -> None:
        """Price the present step and show it, unless a later call overtakes this one."""
        self._drawing = turn = self._drawing + 1
        try:
            step, pricer = self.planner.step, self.planner.pricer
            for exact in (False, True) if step.plan is not None else ():
                priced = await asyncio.to_thread(pricer.priced, step.plan or {}, step.search, exact)
                effect = await asyncio.to_thread(pricer.effect, step, priced, exact)
                if turn != self._drawing or self._box.is_deleted:
                    return
                self._show(step, priced, effect)
                await self._draw_side()
                if priced["exact"] or turn != self._drawing:
                    break
        except dgal.DgalError as error:
            self._problem.text, self._body.visible = sentence(error), False
            self._enable()

    def _show(self, step: Step, priced: Priced, effect: str) -> None:
        if step is not self._drawn:
            self._replanned()
        self._drawn, self._priced, self._body.visible = step, priced, True
        self._cards.draw(priced)
        savings, broken = priced["savings"], len(priced["broken"])
        about = "" if priced["exact"] and not priced["assumed"] else "about "
        amount = about + money(abs(savings or 0), priced["currency"])
        self._savings.text = "Not priced" if savings is None else f"{'Loses' if savings < -0.005 else 'Saves'} {amount}"
        rules = f"but breaks {broken} rule{'s' * (broken > 1)}" if broken else "and keeps every rule"
        self._rules.text = f"if all goes as estimated, {rules}"
        for label in (self._savings, self._rules):
            label.classes(remove="text-negative").classes("text-negative" * bool(broken))
        self._outcome = "Took one step back." if self._history.went_back else f"{step.said} {effect}".strip()
        team = self._team.value if self._team.value in priced["teams"] else ""
        self._team.set_options({"": "All teams"} | priced["teams"], value=team)
        self._team.visible = len(priced["teams"]) > 1
        self._finish.text = f"{column_name(priced, 1)} is done"
        self._tick()

    def _tick(self) -> None:
        if self._search and not self._search.superseded:
            self._said.text = self._search.status
        elif self._drawn:
            self._said.text = self._outcome
        self._enable()

    def _enable(self) -> None:
        shown, searching = self._body.visible, bool(self._search and not self._search.superseded)
        self._plan.visible, self._stop.visible = not searching, searching
        self._plan.enabled = self._agree.enabled = self._download.enabled = shown
        self._undo.enabled, self._redo.enabled = (shown and bool(s) for s in (self._history.past, self._history.undone))
        self._finish.visible = shown and self._drawn is not None and "agreed" in self._drawn.scenario.input

    async def _draw_side(self) -> None:
        step, priced, selected = self._drawn, self._priced, self._selected
        card = next((each for each in priced["cards"] if each["id"] == selected), None)
        self._cards.props["selected"] = card and selected
        assert step
        if card is None:
            warnings = [self._draft.where(place) + text for place, text in self._draft.warnings]
            if step.search:  # it repeats the input's warnings, with paths for their places
                repeated = sentences(self._draft.cautions)
                warnings += [text for text in step.search.warnings if text not in repeated]
            if not self._history.remembered:
                warnings.insert(0, "The folder cannot be written to, so this board will not survive a reload.")
            with self._side.clear():
                side_panel.whole_plan(
                    priced, list(dict.fromkeys(warnings)), lambda: self._act(self.planner.back_to_agreed)
                )
            return
        pricer = self.planner.pricer
        why = await asyncio.to_thread(lambda: pricer.board.why(step.plan, selected, step.search))
        if self._priced is priced and self._selected == selected and not self._box.is_deleted:
            with self._side.clear():
                side_panel.one_card(priced, card, why, choose=self._choose, move=self._move, pin=self._pin)

    async def _choose(self, feature: str | None) -> None:
        self._selected = feature
        with self._telling_problems():
            await self._draw_side()

    async def _move(self, feature: str, release: int | None) -> None:
        self._selected = feature
        await self._act(lambda: self.planner.move(feature, release, column_name(self._priced, release)))

    async def _pin(self, feature: str) -> None:
        await self._act(lambda: self.planner.toggle_pin(feature))

    async def _go(self, *, forward: bool) -> None:
        await self._act(lambda: self._history.go(forward=forward))

    def _confidence_chosen(self) -> None:
        self._changed()
        with self._dialogs:
            ui.timer(0, self.open, once=True)

    async def _team_resized(self) -> None:
        self._history.forget_searches()
        self._changed()
        await self.open()

    async def _plan_the_rest(self) -> None:
        if self._search and not self._search.superseded:
            return
        self._problem.text, search = "", None
        try:
            with self._telling_problems():
                self._search = search = Search(self._history, self.planner, self.options)
                self._tick()
                await search.run(self._draw, lambda: self._box.is_deleted)
            await self._draw()
        finally:
            if self._search is search:
                self._search = None
        self._tick()

    async def _agree_plan(self) -> None:
        self._problem.text = ""
        with self._telling_problems(), self._dialogs:
            self._history.amend(self.planner.step)  # ends a search, so that what is agreed is what was seen
            await self._draw()
            step, broken = self.planner.step, self._priced["broken"]
            if broken and not await dialogs.confirmed("This plan breaks a rule", broken[:8], "Agree it anyway"):
                return
            await self._adopt(step, await asyncio.to_thread(self.planner.agreed), "Agreed this plan.", step.search)

    async def _finish_release(self) -> None:
        self._problem.text = ""
        with self._telling_problems(), self._dialogs:
            self._history.amend(self.planner.step)
            step, title, told = self.planner.step, self._finish.text, list[str]()
            names = await dialogs.delivered(self._priced, lambda names: self.planner.advanced(names, lambda _: None))
            if names is not None:
                scenario = await asyncio.to_thread(self.planner.advanced, names, told.append)
                await self._adopt(step, scenario, f"{title}. Plan the rest may find a better plan.", None)
                dialogs.tell(title, told)

    async def _adopt(self, before: Step, scenario: dgal.Scenario, said: str, search: dgal.Result | None) -> None:
        """Make `scenario` the draft's, with its agreed plan on the board, and save it."""
        if self._history.now is not before:
            raise dgal.InputError("the board changed meanwhile, so nothing was saved. Try again")
        search = search and replace(search, optimized=False)
        self._history.take(Step(scenario, scenario.input["agreed"], said, search))
        self.options.size_team.value = False
        self._save()
        await self._draw()
