"""The wizard for a new plan: tabs that lead through its process, its features and its releases."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from nicegui import ui

from ..files.scenario import Scenario
from ..files.tabular.layout import SETTINGS
from ..importing.destination import destination
from ..importing.notes import Notes
from . import quick_fixes
from .connection import wait_for_edit
from .draft import Draft
from .flowchart import Flowchart
from .grid_rows import grid_rows
from .grids import Grids
from .stages import FEATURE_TABLES, PROCESS_TABLES, RELEASE_TABLES

ALL_TABLES = "Inputs"
STAGES = {
    "1 Process": (
        PROCESS_TABLES,
        "How is the work done today?",
        "In Steps, give each step its role and minutes, and the first its new cases a day. "
        "Next holds the arrows, and Roles what an hour costs.",
    ),
    "2 Features": (
        FEATURE_TABLES,
        "What could be built, and what would it change?",
        "In Features, name each one and give its size. In Effects, give the step that it acts on and the share of "
        "time that it saves, or of cases that it diverts from a branch such as rework.",
    ),
    "3 Releases": (
        RELEASE_TABLES,
        "Who builds it, and at what cost?",
        "A release holds length × team size × productivity points. Settings has the cost of a point, the horizon, "
        "the discount rate and the currency.",
    ),
}
_TEAM_TABLES = "Teams", "Work"
_ADVICE_WITH_TEAMS = {
    "2 Features": f"{STAGES['2 Features'][2]} With several teams, choose each feature's team. For one that they "
    "share, leave its size empty and give each team's points in Work.",
    "3 Releases": "Add each team or skill. In a release, a team can do length × people × productivity "
    "points. Releases has their lengths, and Settings the horizon, the discount rate and the currency.",
}
_BLANK_FEATURE: dict[str, Any] = {"size": None, "effects": [{}]}
_OFFERS = {"1 Process": quick_fixes.of_process, "2 Features": quick_fixes.of_features}


def new_plan() -> Scenario:
    """Three steps in a row and five features. A number that only the user can know is left open, never made up."""
    frame = destination(None, "", Notes(), teams=True)  # with no name, it takes its file's
    steps: dict[str, Any] = {f"S{k}": {"minutes": {"staff": None}, "next": {f"S{k + 1}": 1}} for k in (1, 2, 3)}
    del steps["S3"]["next"]
    process = {"steps": steps, "arrivals": {"S1": None}, "hourly_rates": {"staff": None}}
    features = {f"F{k}": copy.deepcopy(_BLANK_FEATURE) for k in range(1, 6)}
    return replace(frame, input=frame.input | {"process": process, "features": features})


def without_blank_features(scenario: Scenario) -> Scenario:
    features = {name: each for name, each in scenario.input.get("features", {}).items() if each != _BLANK_FEATURE}
    return replace(scenario, input=scenario.input | {"features": features})


def is_guided(draft: Draft) -> bool:
    return all(name in (*draft.rows, *_TEAM_TABLES) for tables, _, _ in STAGES.values() for name in tables)


class Wizard:
    """One set of grids at a time, made when its tab opens, so that none shows cells that another has changed."""

    def __init__(self, draft: Draft, bar: ui.tabs, changed: Callable[[], None], last: str) -> None:
        self._draft, self._bar, self._changed = draft, bar, changed
        self._order, self._built = [*STAGES, last], ""
        with ui.row().classes("w-full no-wrap items-start") as self._area:
            self._tables = ui.column().classes("grow min-w-0 basis-0 gap-2")
            self._chart = Flowchart(draft)
        bar.on_value_change(self._switch)

    async def _switch(self) -> None:
        name = str(self._bar.value)
        self._area.visible = name == self._built
        self._chart.box.visible = name in self._order[:2]
        if name == self._built or name not in (*STAGES, ALL_TABLES):
            return
        if self._built:
            await wait_for_edit()
        if self._bar.value == name and not self._area.is_deleted:
            self._build(name)

    def _edited(self) -> None:
        self._chart.outdate()
        self._list_what_is_left()
        self._changed()

    def _build(self, name: str) -> None:
        self._built, self._area.visible = name, True
        with self._tables.clear():
            if name == ALL_TABLES:
                Grids(self._draft, self._edited)
                return
            tables, question, advice = STAGES[name]
            if "Teams" in self._draft.rows and (name != "2 Features" or self._draft.rows["Teams"][1:]):
                advice = _ADVICE_WITH_TEAMS.get(name, advice)
            following = self._order[self._order.index(name) + 1]
            with ui.row().classes("w-full items-center justify-between no-wrap"):
                ui.label(question).classes("text-xl font-bold")
                onward = ui.button(
                    f"Continue to {following[2:].lower()}", on_click=lambda: self._bar.set_value(following)
                )
                onward.props("no-caps no-wrap unelevated icon-right=arrow_forward")
            ui.label(advice).classes("text-grey-8")
            if "Settings" in tables:
                self._placeholders(name)
            # Of one height with or without an offer, so that no cell moves from under the pointer.
            with ui.row().classes("w-full items-center no-wrap gap-2").style("min-height: 44px"):
                self._left = ui.label().classes("font-medium whitespace-pre-wrap left")
                self._offer = ui.row().classes("grow items-center no-wrap gap-2 bg-amber-1 px-2 py-1 rounded offer")
            self._offered: tuple[str, ...] | None = None
            self._grids = Grids(self._draft, self._edited, only=list(tables))
            self._list_what_is_left()

    def _list_what_is_left(self) -> None:
        """In place of the grids' own list, which would tell of stages that are yet to come."""
        if self._built not in STAGES:
            return
        own, problems = STAGES[self._built][0], self._draft.problems
        counts = Counter(place.table for place, _ in problems if place)
        here = [f"{counts[table]} in {table}" for table in own if counts[table]]
        elsewhere = [table for table in counts if table not in own]
        lines = [text for place, text in problems if not place][:3]
        if here:
            lines.insert(0, f"Cells to fill in or mend: {', '.join(here)}.")
        elif self._built != "2 Features" and not lines and any(quick_fixes.of_features(self._draft)):
            lines.append("Still to do in 2 Features: say what each feature does.")
        elif elsewhere:
            lines.insert(0, f"Still to do in other tabs: {', '.join(elsewhere)}.")
        self._left.text = "\n".join(lines) or "Nothing is missing."
        self._left.classes(remove="text-negative").classes("text-negative" * bool(here))
        self._show_offer(next(_OFFERS[self._built](self._draft), None) if self._built in _OFFERS else None)

    def _show_offer(self, offer: quick_fixes.QuickFix | None) -> None:
        self._offer.visible, self._left.visible = offer is not None, offer is None
        shown = (offer.text, *offer.answers) if offer else None
        self._answering = offer
        if offer and shown != self._offered:  # a button that was made anew would lose the click on it
            with self._offer.clear():
                ui.label(offer.text).classes("grow leading-tight")
                for label in offer.answers:
                    button = ui.button(label, on_click=lambda label=label: self._answer(label))
                    button.props("outline dense no-caps no-wrap padding='2px 10px'").classes("shrink-0")
        self._offered = shown

    def _answer(self, label: str) -> None:
        if (offer := self._answering) and label in offer.answers:
            with self._draft.change():
                offer.answers[label]()
            self._grids.go_to(offer.place)
            self._edited()

    def _placeholders(self, stage: str) -> None:
        settings = {row[0].partition(" (")[0]: row for row in self._draft.rows["Settings"]}
        if settings["Placeholders"][1].lower() not in ("yes", "true"):
            return

        async def accept() -> None:
            await wait_for_edit()
            with self._draft.change():
                next(row for row in self._draft.rows["Settings"] if row[0] == "Placeholders")[1] = ""
            self._edited()
            self._build(stage)

        def notice() -> str:
            rows = grid_rows(self._draft, SETTINGS)
            now = {row["c0"].partition(" (")[0]: row["percent"].get("c1", row["c1"]) for row in rows}
            named = (name for name in ("Cost per point", "Horizon", "Discount rate") if name in now)
            costs = ", ".join(f"{name.lower()} {now[name]}" for name in named)
            below = "teams and releases" if "Teams" in self._draft.rows else "releases"
            return (
                f"The {below} below began as defaults, as did these in Settings: {costs}. "
                "Change what differs. The report warns of them until you confirm."
            )

        with ui.row().classes("w-full items-center justify-between no-wrap bg-amber-1 q-pa-sm rounded"):
            label = ui.label(notice())
            ui.timer(0.5, lambda: label.set_text(notice()))
            ui.button("These figures are right", on_click=accept).props("outline no-caps no-wrap")
