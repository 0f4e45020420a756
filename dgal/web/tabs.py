"""The Plan, Report and Analyses tabs, which run the draft and show the results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from nicegui import ui

import dgal

from ..analyses.explain import INTERACTIVE_BUDGET
from ..analyses.names import Names
from ..analyses.sensitivity.sensitivity import interactive_budget
from ..core.lookup import matches
from ..core.markers import is_marker
from ..core.paths import format_path, leaves, value_at
from ..files.tasks import prepare
from ..views.formatting import is_number
from .board.tab import BoardTab
from .correlation import USUAL
from .draft import Draft
from .result_panel import Report, ResultPanel
from .search_options import SearchOptions

_MOST_OFFERED = 2000
_SIZES = "features.*.size", "features.*.work.*"


def _action(label: str, icon: str, on_click: Callable[[], Any]) -> None:
    ui.button(label, icon=icon, on_click=on_click).props("no-caps unelevated")


class Tabs:
    _best: ResultPanel
    _options: SearchOptions

    def __init__(self, draft: Draft, repository: dgal.Repository) -> None:
        self._draft, self._repository = draft, repository
        self.panels: list[ResultPanel] = []
        self._of_the_plan: list[ResultPanel] = []  # those that a move on the board outdates
        self._board: BoardTab | None = None
        self.has_board = draft.model in dgal.registry and "board" in dgal.registry.get(draft.model).traits

    def _panel(self, stem: str, empty: str = "") -> ResultPanel:
        self.panels.append(ResultPanel(stem, empty))
        return self.panels[-1]

    def _limit(self) -> float:
        return self._options.limit

    def outdate(self) -> None:
        for panel in self.panels:
            panel.outdate()

    def _replanned(self) -> None:
        for panel in self._of_the_plan:
            panel.outdate()

    def _ready(self) -> dgal.Scenario:
        return self._options.scenario()

    def plan(self, changed: Callable[[], None], save: Callable[[], None]) -> None:
        if self.has_board:
            self._board = BoardTab(self._draft, self._repository, changed=changed, replanned=self._replanned, save=save)
            self._options = self._board.options
            return
        with ui.row().classes("items-center"):
            _action("Optimize", "play_arrow", lambda: self._best.run(self._options.optimized))
            simulate = ui.button(
                "Simulate as given", on_click=lambda: self._best.run(lambda _: dgal.simulate(self._draft.ready()))
            )
            simulate.props("outline no-caps")
            self._options = SearchOptions(self._draft, changed, self.outdate)
        self._best = self._panel("plan", "Optimize finds the best plan. You can stop early and keep the best so far.")

    async def open_plan(self) -> None:
        if self._board:
            await self._board.open()

    def report(self) -> None:
        self._best = self._panel("plan")
        self._of_the_plan.append(self._best)

    async def open_report(self) -> None:
        """The report is of the plan on the board, and is worked out only when it is looked at."""
        if (board := self._board) and self._best.current is None:
            await self._best.run(lambda _: board.planner.result())

    def analyses(self) -> None:
        parts = {
            "Why this plan": self.why,
            "Sensitivity": self.sensitivity,
            "Prediction": self.prediction,
            "Compare": self.compare,
        }
        with ui.tabs().props("no-caps align=left dense active-bg-color=blue-1 indicator-color=transparent") as bar:
            for name in parts:
                ui.tab(name).classes("rounded text-primary")
        for name, build in parts.items():
            with ui.column().classes("w-full").bind_visibility_from(bar, "value", value=name):
                build()
        bar.value = next(iter(parts))

    def _chosen_plan(self) -> dgal.Result | None:
        """The plan on the board, or else the one that Optimize found."""
        if self._board:
            return None if self._board.planner.step.plan is None else self._board.planner.result()
        latest = self._best.current
        return latest if latest is not None and latest.feasible and latest.optimized else None

    def why(self) -> None:
        def work(report: Report) -> dgal.Analysis:
            scenario, chosen = self._ready(), self._chosen_plan()
            best = chosen if chosen and chosen.optimized else None
            return dgal.explain(
                scenario, plan=best, time_limit=self._limit(), budget=INTERACTIVE_BUDGET, progress=report
            )

        _action("Explain the plan", "help_outline", lambda: panel.run(work))
        panel = self._panel("why", "What each change to the best plan would lose or gain, replanning the rest.")

    def _numbers(self) -> dict[str, str]:
        """The paths that can be varied, with their labels: whole columns of the tables, then single numbers."""
        data = self._draft.scenario.input if self._draft.scenario else {}
        columns = {
            column.at: table.name if table.name.startswith(column.title) else f"{table.name}: {column.title}"
            for table in self._draft.layout.tables
            for column in table.columns
            if "*" in column.at and not column.null and _present(data, column.at)
        }
        single = [format_path(path) for path, value in leaves(data, is_marker) if is_number(value) and value]
        names = Names(dgal.registry.get(self._draft.model) if self._draft.model in dgal.registry else None, data)
        return columns | {path: names.of(path) for path in single[:_MOST_OFFERED]}

    def sensitivity(self) -> None:
        def work(report: Report) -> dgal.Analysis:
            scenario, share = self._ready(), (spread.value or 20) / 100
            budget = seconds.value or interactive_budget(scenario.input)
            return dgal.sensitivity(
                scenario, chosen.value or None, spread=share, time_limit=self._limit(), budget=budget, progress=report
            )

        with ui.row().classes("items-center w-full"):
            _action("Run sensitivity", "tune", lambda: panel.run(work))
            chosen = self._chooser("Parameters (empty means all)", [])
            spread = ui.number("Move by, %", value=20, min=1, max=100).props("dense outlined").classes("w-32")
            seconds = ui.number("Budget, s", placeholder="10 to 30", min=1).props("dense outlined").classes("w-32")
        panel = self._panel("sensitivity", "Which numbers matter most, and when to plan again.")

    def _chooser(self, label: str, value: list[str]) -> ui.select:
        chosen = ui.select(self._numbers(), label=label, multiple=True, with_input=True, value=value)
        chosen.on("focus", lambda: chosen.set_options(self._numbers()))
        return chosen.props("dense outlined use-chips").classes("flex-1 min-w-64")

    def prediction(self) -> None:
        ranges: dict[str, dict[str, float]] = {}

        def work(report: Report) -> dgal.Analysis:
            tied = {"correlation": correlation.value or 0, "group": "sizes"}
            uncertain = {
                path: {"distribution": "pert", "relative": True, "mode": 1}
                | {"min": 1 - (ranges[path]["less"] or 0) / 100, "max": 1 + (ranges[path]["more"] or 0) / 100}
                | (tied if path in _SIZES else {})
                for path in chosen.value
            }
            scenario = self._ready()
            task = prepare(scenario)
            has_own = own.value and task.model.uncertain and task.call_hook(task.model.uncertain)
            if not uncertain and not has_own:
                raise dgal.InputError("choose at least one uncertain number")
            return dgal.predict(
                scenario,
                None if has_own else uncertain,
                samples=int(samples.value or 1000),
                plan=self._chosen_plan(),
                time_limit=self._limit(),
                progress=report,
            )

        def draw_ranges() -> None:
            with rows.clear():
                for path in chosen.value:
                    ui.label(chosen.options[path]).classes("pr-4")
                    for key, label in (("less", "Down to, % lower"), ("more", "Up to, % higher")):
                        field = ui.number(label, min=0).bind_value(
                            ranges.setdefault(path, {"less": 20, "more": 20}), key
                        )
                        field.props("dense outlined").classes("w-44").on_value_change(lambda: own.set_value(False))

        estimates = [column.at for table in self._draft.layout.tables for column in table.columns if column.estimate]
        own = ui.checkbox(
            "Use the scenario's own lows and highs, if it has any, in place of the ranges below", value=True
        )
        with ui.row().classes("items-center w-full"):
            _action("Run prediction", "casino", lambda: panel.run(work))
            numbers = self._numbers()
            chosen = self._chooser("Uncertain numbers", [at for at in estimates if at in numbers])
            samples = ui.number("Samples", value=1000, min=2, precision=0).props("dense outlined").classes("w-32")
        rows = ui.grid(columns="max-content max-content max-content").classes("items-center gap-2")
        correlation = ui.number("Correlation of sizes", value=USUAL, min=0, max=1, step=0.1)
        correlation.props("dense outlined").classes("w-44").on_value_change(lambda: own.set_value(False))
        correlation.bind_visibility_from(chosen, "value", lambda paths: any(path in _SIZES for path in paths))
        chosen.on_value_change(draw_ranges).on_value_change(lambda: own.set_value(False))
        draw_ranges()
        panel = self._panel(
            "prediction",
            "Holds your plan, draws each number around today's value, and shows the spread.",
        )
        self._of_the_plan.append(panel)

    def compare(self) -> None:
        def work(report: Report) -> dgal.Analysis:
            if not other.value:
                raise dgal.InputError("choose a scenario to compare with")
            mine = self._ready()
            mine = replace(mine, name=f"{mine.name} (as edited)" if self._draft.unsaved else mine.name)
            return dgal.compare(mine, self._repository.load(other.value), time_limit=self._limit(), progress=report)

        with ui.row().classes("items-center"):
            _action("Run comparison", "compare_arrows", lambda: panel.run(work))
            other = ui.select(self._repository.list(), label="With").props("dense outlined").classes("w-96")
            other.on("focus", lambda: other.set_options(self._repository.list()))
        panel = self._panel("comparison", "Optimizes this scenario and another, and lists the decisions that differ.")


def _present(data: Any, at: str) -> bool:
    try:
        return any(
            is_number(value) for path in matches(data, at) for _, value in leaves(value_at(data, path), is_marker)
        )
    except dgal.InputError:
        return False
