"""The board's undo history. A step holds the plan, and the scenario with its pins and agreed plan."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import dgal

from ...core.markers import is_marker
from ..draft import Draft
from .plan_store import PlanStore

Plan = dict[str, int | None]
_MOST_UNDONE = 100


@dataclass(frozen=True)
class Step:
    scenario: dgal.Scenario
    plan: Plan | None  # None until the board has one
    said: str = ""  # what led here
    search: dgal.Result | None = None  # the latest at these figures; `optimized` only while the plan is its own
    moved_from: Plan | None = None


class History:
    def __init__(self, draft: Draft, store: PlanStore, rewrite: Callable[[dgal.Scenario], None]) -> None:
        """`rewrite` puts a scenario into the draft."""
        self._draft, self._store, self._rewrite = draft, store, rewrite
        self.now: Step | None = None  # None until the input has been valid
        self.past: deque[Step] = deque(maxlen=_MOST_UNDONE)
        self.undone: deque[Step] = deque()
        self.remembered = True
        self.went_back = False  # whether `now` was reached by an undo
        self._writing = False
        self._follow_draft()
        draft.watchers.append(self._follow_draft)

    def _follow_draft(self) -> None:
        """An edit elsewhere keeps the plan but ends its history, so that Undo here never takes back typed figures."""
        scenario, before = self._draft.scenario, self.now
        if self._writing or self._draft.problems or scenario is None:
            return
        if before and before.scenario.input == scenario.input:
            self.now = before if before.scenario == scenario else replace(before, scenario=scenario)
            return
        self.past.clear()
        self.undone.clear()
        if (
            before
            and before.plan
            and any(before.plan.values())
            and _basis(before.scenario.input) == _basis(scenario.input)
        ):
            step = Step(scenario, before.plan, "The inputs have changed. Plan the rest may find a better plan.")
        else:
            step = Step(scenario, self._store.recall(scenario.input))
        self.amend(step)

    def take(self, step: Step) -> None:
        """One step to undo."""
        before = self.now
        self.amend(step)
        if before and before.plan is not None:
            self.past.append(before)
        self.undone.clear()

    def amend(self, step: Step) -> None:
        """In place of the present step."""
        if step.scenario.input != self._draft.ready().input:
            self._writing = True
            try:
                self._rewrite(step.scenario)
            finally:
                self._writing = False
        scenario = self._draft.ready()
        plan = None if step.plan is None else _fitted(step.plan, scenario.input)
        self.now, self.went_back = replace(step, scenario=scenario, plan=plan), False
        if plan is not None:
            self.remembered = self._store.keep(scenario.input, plan)

    def forget_searches(self) -> None:
        """Drop the stored search results. Call it when an option changes that they depend on, such as team sizing."""
        self.past, self.undone = (deque(map(_unsearched, each), _MOST_UNDONE) for each in (self.past, self.undone))
        self.now = self.now and _unsearched(self.now)

    def go(self, *, forward: bool) -> None:
        """Redo or undo one step, if there is one."""
        source, keep = (self.undone, self.past) if forward else (self.past, self.undone)
        if source and (left := self.now):
            self.amend(source[-1])
            source.pop()
            keep.append(left)
            self.went_back = not forward


def _unsearched(step: Step) -> Step:
    return Step(step.scenario, step.plan)


def _basis(data: Any) -> Any:
    """Where these differ, a release's number may mean another release."""
    return data.get("agreed"), len(data["releases"])


def pins(data: Any) -> Plan:
    return {name: release for name, release in data.get("plan", {}).items() if not is_marker(release)}


def _fitted(plan: Plan, data: Any) -> Plan:
    """With the input's features and pins. A feature that is new to the plan goes under Later."""
    wanted, releases = plan | pins(data), range(1, len(data["releases"]) + 1)
    to_build = (name for name, feature in data["features"].items() if not feature.get("done"))
    return {name: int(at) if (at := wanted.get(name)) and at in releases else None for name in to_build}


def with_pins(scenario: dgal.Scenario, changed: Plan, freed: str | None = None) -> dgal.Scenario:
    given = {name: at for name, at in (scenario.input.get("plan", {}) | changed).items() if name != freed}
    rest = {key: value for key, value in scenario.input.items() if key != "plan"}
    return replace(scenario, input=rest | ({"plan": given} if given else {}))
