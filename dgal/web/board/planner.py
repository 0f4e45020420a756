"""The board's actions (move, pin, agree, advance) and their pricing, without any drawing."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import dgal

from ...analyses.analysis import held
from ...blocks import Text
from ...core.markers import is_marker
from ...core.paths import leaves
from ...files.tasks import prepare
from ..search_options import SearchOptions
from .cards import Priced, money
from .history import History, Plan, Step, pins, with_pins

_PEOPLE = "teams", "releases"  # the keys that hold the size of a team


class Pricer:
    """The model's board for one input and one search. Its methods may be slow: call them off the event loop."""

    def __init__(self, scenario: dgal.Scenario, search: dgal.Result | None) -> None:
        self.scenario, self.solution = scenario, search.solution if search else None
        self._savings: dict[Any, tuple[float | None, bool]] = {}

    def inherit(self, other: Pricer) -> None:
        """Pins change no price, so moving a pinned card need not price the plan before it again."""
        mine, theirs = (each.scenario.input | {"plan": None} for each in (self, other))
        if other.solution is self.solution and mine == theirs:
            self._savings = other._savings

    @functools.cached_property
    def board(self) -> Any:
        return dgal.registry.get(self.scenario.model).traits["board"](self.scenario.input)

    def priced(self, plan: Plan, search: dgal.Result | None, exact: bool = False) -> Priced:
        priced: Priced = self.board.priced(plan, search, exact=exact)
        self._savings[exact, *plan.items()] = priced["savings"], priced["exact"]
        return priced

    def effect(self, step: Step, priced: Priced, exact: bool) -> str:
        """What the move that led to `step` did to the savings."""
        if step.moved_from is None:
            return ""
        if (key := (exact, *step.moved_from.items())) not in self._savings:
            self.priced(step.moved_from, step.search, exact)
        before, was_exact = self._savings[key]
        if before is None or priced["savings"] is None:
            return ""
        gain, about = priced["savings"] - before, "" if was_exact and priced["exact"] else "about "
        if abs(gain) < 0.005:
            return "That leaves the savings as they were."
        return f"That {'gains' if gain > 0 else 'costs'} {about}{money(abs(gain), priced['currency'])}."


class Planner:
    def __init__(self, history: History, options: SearchOptions) -> None:
        self._history, self._options = history, options
        self._pricer: Pricer | None = None

    @property
    def step(self) -> Step:
        """Raises an `InputError` while the inputs have problems."""
        self._options.scenario()
        assert self._history.now
        return self._history.now

    @property
    def pricer(self) -> Pricer:
        latest, known = Pricer(self._options.scenario(), self.step.search), self._pricer
        if known is None or known.scenario.input != latest.scenario.input or known.solution is not latest.solution:
            latest.inherit(known or latest)
            self._pricer = known = latest
        return known

    def _by_hand(self, said: str, scenario: dgal.Scenario, plan: Plan, moved_from: Plan | None = None) -> None:
        """Record a change by the user. It keeps the last search's team sizes and order, but is no longer optimized."""
        search = self.step.search and replace(self.step.search, optimized=False)
        self._history.take(Step(scenario, plan, said, search, moved_from))

    def _name(self, feature: str) -> str:
        return str(self.step.scenario.input["features"][feature].get("name") or feature)

    def move(self, feature: str, release: int | None, place: str) -> None:
        """A pinned feature takes its pin along."""
        scenario, plan = self.step.scenario, self.step.plan
        if plan is None or plan.get(feature, release) == release:
            return
        if feature in pins(scenario.input):
            scenario = with_pins(scenario, {feature: release})
        self._by_hand(f"Moved {self._name(feature)} to {place}.", scenario, plan | {feature: release}, plan)

    def toggle_pin(self, feature: str) -> None:
        scenario, plan = self.step.scenario, self.step.plan
        if plan is None or feature not in plan:
            return
        if feature in pins(scenario.input):
            self._by_hand(f"Unpinned {self._name(feature)}.", with_pins(scenario, {}, freed=feature), plan)
        else:
            self._by_hand(f"Pinned {self._name(feature)}.", with_pins(scenario, {feature: plan[feature]}), plan)

    def back_to_agreed(self) -> None:
        step = self.step
        self._by_hand("Went back to the agreed plan.", step.scenario, step.scenario.input["agreed"], step.plan)

    def result(self) -> dgal.Result:
        """The plan on the board, worked out in full."""
        scenario, plan, search = self._options.scenario(), self.step.plan, self.step.search
        if plan is None:
            raise dgal.InputError("there is no plan yet. Open the Plan tab first")
        if search and search.optimized:
            return search
        data = scenario.input
        if search:
            unmoved = all(search.output["plan"][name] == release for name, release in plan.items())
            data = held(prepare(scenario), search.solution, everything=unmoved)
        if any(is_marker(value) for key in _PEOPLE for _, value in leaves(data.get(key), is_marker)):
            raise dgal.InputError("the size of the team is still to be decided. Click Plan the rest first")
        return dgal.simulate(replace(scenario, input=data | {"plan": plan}))

    def agreed(self) -> dgal.Scenario:
        """Where dgal sized the team, those sizes are part of what is agreed: the plan may not fit any others."""
        scenario, result = self._options.scenario(), self.result()
        if self._options.size_team.value:
            sized = {key: result.solution[key] for key in _PEOPLE if key in scenario.input}
            scenario = replace(scenario, input=scenario.input | sized)
        agreed: dgal.Scenario = dgal.registry.get(scenario.model).traits["agree"](scenario, result)
        return agreed

    def advanced(self, delivered: list[str], say: Callable[[str], None]) -> dgal.Scenario:
        scenario = self.step.scenario
        advanced: dgal.Scenario = dgal.registry.get(scenario.model).traits["advance"](scenario, delivered, say=say)
        return advanced


def verdict(result: dgal.Result) -> str:
    """How a search ended, in a manager's words."""
    if result.status == "infeasible":
        rules = f": {'; '.join(result.conflict)}" if result.conflict else ""
        return f"No plan keeps every rule and pin, so the board is as it was. Relax one{rules}."
    if not result.feasible:
        return "The search ended before it found a plan, so the board is as it was. Allow more time under Options."
    level = result.solution.get("confidence") if result.risk else None
    sure = f" It was planned to be {level * 100:g}% sure to fit; the Report has its chances." if level else ""
    if result.status == "optimal":
        lead = None if any(result.output["plan"].values()) else result.view()[0]
        if isinstance(lead, Text) and lead.tone == "bad":  # an empty plan that the report would not advise
            return lead.rounded or lead.text
        return f"This is the best plan{' around the pins' * bool(pins(result.input))}.{sure}"
    ending = "Stopped early" if result.interrupted else "This is the best plan found"
    bound = f" at most {max(result.gap, 0.001):.1%} more" if result.gap is not None and result.gap < 1 else " more"
    return f"{ending}. Another may save{bound}.{sure}"
