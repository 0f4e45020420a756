"""Compute the NPV of each plan that the user tries on the board, without a solver where possible."""

from __future__ import annotations

import functools
import math
import threading
from typing import NamedTuple

import dgal

from ...shared.plans import is_open
from ...shared.schema import Json
from ..planning.configurations import configurations_by_step, typical
from ..planning.greedy import cheapest_configurations
from ..planning.packing import Plan
from ..planning.work_order import undecided
from ..presentation.marginal_value import MarginalValues
from ..presentation.usual_ranking import NetworkValues
from ..rules.release_schedule import OPERATION, release_schedule
from .quick_simulation import simulated

# A network's size is its services * periods.
_MOST_SOLVED_AT_ONCE = 80  # a solve takes up to 4 ms for each
_MOST_SOLVED_FOR_A_CARD = 500


class Price(NamedTuple):
    result: dgal.Result
    exact: bool  # if not, each step's services were chosen separately, and the true NPV may be higher

    @property
    def npv(self) -> float | None:
        return float(self.result.output["npv"]) if self.result.output else None


def open_figures(data: Json) -> list[str]:
    """The keys that hold a decision other than the plan and how the process runs, such as the size of a team."""
    return [key for key in data if key not in ("plan", *OPERATION) and undecided(data[key])]


def assumed(value: Json) -> Json:
    """`value` with each decision at the middle of its range, or the next value above that it can take."""
    if isinstance(value, list):
        return list(map(assumed, value))
    if not isinstance(value, dict):
        return value
    if not is_open(value):
        return {key: assumed(item) for key, item in value.items()}
    if options := value.get("options"):
        return sorted(options, key=lambda option: option or 0)[len(options) // 2]
    return typical(value) if value["dgalType"] == dgal.real()["dgalType"] else math.ceil(typical(value))


class Pricing:
    """For an input whose only decisions are the plan and how the process runs."""

    def __init__(self, data: Json) -> None:
        left_out = ["confidence", *(key for key in OPERATION if undecided(data.get(key)))]
        self.data = {key: value for key, value in data.items() if key not in left_out}
        self._no_decision_dropped = len(left_out) == 1
        # A feature works once it is built, even in a plan that lacks its prerequisites.
        features = data["features"].items()
        self._alone = {name: frozenset(() if each.get("done") else [name]) for name, each in features}
        self._periods = len(data["releases"]) + 1
        size = len(data.get("network", {}).get("services", ())) * self._periods
        self._slow = size > _MOST_SOLVED_AT_ONCE and self.data.keys().isdisjoint(OPERATION)
        self.solves_for_a_card = size <= _MOST_SOLVED_FOR_A_CARD
        self._ways = configurations_by_step(data["network"], self._alone) if self._slow else []
        self._known = functools.lru_cache(maxsize=8)(self._worked_out)
        self._values: MarginalValues | None = None
        self._valuing = threading.Lock()  # the values assume one plan at a time

    def price(self, plan: Plan, exact: bool = False, result: dgal.Result | None = None) -> Price:
        """The `result` that the plan came from may know a cheaper way to run a network than the quick one."""
        price = self._known(tuple(plan.items()), exact or not self._slow)
        if price.exact or result is None:
            return price
        found = Price(result, not result.optimized or result.gap == 0)
        return found if found.exact or price.npv is None or result.output["npv"] > price.npv else price

    def _worked_out(self, releases: tuple[tuple[str, int | None], ...], exact: bool) -> Price:
        plan = dict(releases)
        data = self.data | {
            "plan": dict.fromkeys(self._alone) | plan,
            "order": list(plan),
        }  # a stated order saves working one out
        if exact:
            return Price(simulated(data), self._no_decision_dropped)
        rough = simulated(data | {"active": cheapest_configurations(self._ways, plan, self._periods)})
        if rough.output and not any(broken.startswith("period ") for broken in rough.violations):
            return Price(rough, False)
        return self.price(plan, exact=True)  # other services might keep the process's rule

    @functools.cached_property
    def _as_is(self) -> Json:
        free = {key: value for key, value in self.data.items() if key not in (*OPERATION, "agreed", "max_changes")}
        return dgal.simulate(release_schedule, free | {"plan": dict.fromkeys(self._alone)}).baseline_output

    def savings(self, price: Price) -> float | None:
        return None if price.npv is None or not self._as_is else price.npv - float(self._as_is["npv"])

    def worth(self, price: Price, plan: Plan, names: list[str]) -> dict[str, float]:
        """The savings lost if one planned feature did nothing. In a network, from each step's cheapest way."""
        if price.npv is None:
            return {}
        if self._values is None:
            result = price.result
            self._values = NetworkValues(result, self._alone) if "network" in self.data else MarginalValues(result)
        found = {}
        with self._valuing:
            for name in names:
                if release := plan[name]:
                    self._values.assume(plan | {name: None})
                    found[name] = self._values.saving(frozenset({name}), release)
        return found
