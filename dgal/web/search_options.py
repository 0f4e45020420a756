"""The controls for the time limit, the confidence and team sizing, which the analyses use too."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from nicegui import ui

import dgal

from ..analyses.study import stated_confidence
from ..files.tasks import prepare
from . import confidence
from .draft import Draft
from .result_panel import Report

_TEAM_SIZE = "releases.*.team_size"
_PEOPLE = "teams.*.people"


class SearchOptions:
    def __init__(self, draft: Draft, changed: Callable[[], None], resized: Callable[[], Any]) -> None:
        """`changed` follows a change to the draft, and `resized` one to how the team is sized, which is not saved."""
        self._draft = draft
        self.confidence = confidence.chooser(draft, changed)
        self._seconds = ui.number("Time limit, seconds", value=60, min=1).props("dense outlined").classes("w-60")
        self.size_team = ui.checkbox("Let dgal size the team", on_change=resized)
        self._most_people = ui.number("Most people", value=10, min=1, precision=0, on_change=resized)
        self._most_people.props("dense outlined").classes("w-60").bind_visibility_from(self.size_team, "value")
        columns = [column.at for table in draft.layout.tables for column in table.columns]
        self.size_team.visible = _TEAM_SIZE in columns or _PEOPLE in columns
        note = ui.label("In each release, a team gets the size that pays best. All its time is charged, used or not.")
        note.classes("text-grey-7 w-60").bind_visibility_from(self.size_team, "value")

    @property
    def limit(self) -> float:
        return max(self._seconds.value or 60, 1)

    def scenario(self) -> dgal.Scenario:
        """The draft's, with the team left open if that is ticked."""
        scenario = self._draft.ready()
        if not self.size_team.value:
            return scenario
        if not self._most_people.value or self._most_people.value < 1:
            raise dgal.InputError("give the most people that the team may have, on the Plan tab")
        # Charged for output alone, idle people would be free and the largest team always best.
        paid = scenario.updated({"development": {"charge": "capacity"}})
        people = [dgal.integer(0, int(self._most_people.value)) for _ in paid.input["releases"]]
        return paid.with_values({_PEOPLE: people} if "teams" in paid.input else {_TEAM_SIZE: people[0]})

    def optimized(self, report: Report, start: Any = None) -> dgal.Result:
        scenario = self.scenario()
        if self.confidence.value and not stated_confidence(prepare(scenario)):
            raise dgal.InputError(
                "a confidence needs ranges. Give features a low and a high size, or set All sizes low and "
                "All sizes high in Settings, such as 70% and 160%"
            )
        return dgal.optimize(scenario, time_limit=self.limit, progress=report, start=start)
