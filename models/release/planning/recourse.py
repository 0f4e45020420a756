"""Recourse after a schedule slip: how the process runs with the features that were delivered.

Results are cached, so samples in which the same features arrive share the same objects.
"""

from __future__ import annotations

import functools
import itertools
import operator
from typing import NamedTuple

import dgal

from ...shared.plans import done_features
from ...shared.schema import Json
from ..calendar import in_period
from ..flowchart import NO_PROCESS, Flowchart
from ..rules.release_schedule import OPERATION, network_input
from .decisions import open_schedule

# For each feature of the order, its release, which is also the index of the first period that can use it. One past the
# last release is never.
Arrived = tuple[int, ...]
Usable = int  # a set of features, with one bit for each place in the order
_BY_PERIOD = ("demand", "rates", "staff")
_SOLVED_TOGETHER = 8


class _Operation(NamedTuple):
    """One period's operation. Where the network cannot run, `active` stays open and the model names the conflict."""

    active: list[str] | None
    throughput: Json


class NetworkRecourse:
    """A network's services and flows: the plan's where the usable features are as planned, else the cheapest."""

    def __init__(self, solution: Json, order: list[str], planned: Arrived) -> None:
        self._solution, self._order, self._periods = solution, order, len(solution["releases"]) + 1
        self._planned = self._by_period(planned)
        network = self._network = solution["network"]
        self._done = done_features(solution)
        self._tied = any(each.get("switch_cost") and not each.get("running") for each in network["services"].values())
        settings = [[in_period(network.get(key, {}), p) for key in _BY_PERIOD] for p in range(self._periods)]
        self._first_alike = [settings.index(setting) for setting in settings]
        unplanned = {key: value for key, value in solution.items() if key not in ("plan", *OPERATION)}
        self._free: Json = {}  # service -> the items whose flow is a decision in some period
        for period in open_schedule(unplanned).get("throughput", ()):
            for name, items in period.items():
                self._free.setdefault(name, {}).update(dict.fromkeys(items))
        self._known: dict[tuple[int, int], _Operation] = {}
        self._over_the_horizon = functools.cache(self._solve_horizon)

    def __call__(self, sample: Json, arrived: Arrived) -> Json:
        usable = self._by_period(arrived)
        if self._tied:
            operations = self._over_the_horizon(usable)
        else:
            operations = [self._operation(period, features) for period, features in enumerate(usable)]
        operation: Json = {"active": [chosen.active for chosen in operations]}
        if self._free and sample["network"] == self._network:
            operation["throughput"] = [chosen.throughput for chosen in operations]
        return operation

    @functools.cached_property
    def _as_planned(self) -> list[_Operation]:
        operations = (
            self._simulated(self._input(self._planned)) if self._free or "active" not in self._solution else None
        )
        return operations or [
            _Operation(active, {}) for active in self._solution.get("active", [None] * len(self._planned))
        ]

    def _by_period(self, arrived: Arrived) -> tuple[Usable, ...]:
        new = [0] * (self._periods + 1)
        for place, release in enumerate(arrived):
            new[release] |= 1 << place
        return tuple(itertools.accumulate(new[:-1], operator.or_))

    def _operation(self, period: int, usable: Usable) -> _Operation:
        if usable == self._planned[period]:
            return self._as_planned[period]
        period = self._first_alike[period]
        if (period, usable) not in self._known:
            self._solve_apart(period, self._with_neighbours(usable))
        return self._known[period, usable]

    def _with_neighbours(self, usable: Usable) -> list[Usable]:
        """One batch to solve. If the first n features arrived, other samples will have a few more or fewer."""
        count = usable.bit_length()
        if usable != (1 << count) - 1:
            return [usable]
        first = count - count % _SOLVED_TOGETHER
        return [(1 << each) - 1 for each in range(first, min(first + _SOLVED_TOGETHER, len(self._order) + 1))]

    def _solve_apart(self, period: int, sets: list[Usable]) -> None:
        """Several sets of features as the days of one simulation, which is quicker than one for each."""
        network = {key: value for key, value in self._network.items() if key != "pay_days"}
        network |= {key: in_period(network[key], period) for key in _BY_PERIOD if key in network}
        operations = self._simulated(network | {"period_days": [1] * len(sets), "usable": list(map(self._names, sets))})
        if operations is None and len(sets) > 1:
            for usable in sets:
                self._solve_apart(period, [usable])
        else:
            self._known.update(
                zip([(period, usable) for usable in sets], operations or [_Operation(None, {})], strict=True)
            )

    def _solve_horizon(self, usable: tuple[Usable, ...]) -> list[_Operation]:
        """A cost of starting a service ties the periods together."""
        if usable == self._planned:
            return self._as_planned
        periods = zip(self._as_planned, usable, self._planned, strict=True)
        kept = [chosen if features == planned else None for chosen, features, planned in periods]
        network = {key: value for key, value in self._input(usable).items() if key != "throughput"}
        operations = self._simulated(network | {"active": [chosen and chosen.active for chosen in kept]})
        return [
            chosen or (operations[period] if operations else _Operation(None, {})) for period, chosen in enumerate(kept)
        ]

    def _names(self, usable: Usable) -> list[str]:
        return self._done + [name for place, name in enumerate(self._order) if usable >> place & 1]

    def _input(self, usable: tuple[Usable, ...]) -> Json:
        network = network_input(self._solution, list(map(self._names, usable)))
        return {key: value for key, value in network.items() if key != "features"}

    def _simulated(self, network: Json) -> list[_Operation] | None:
        output = dgal.simulate("service_network", network).output
        return output and [
            _Operation(period["active"], self._flows(period["services"])) for period in output["periods"]
        ]

    def _flows(self, states: Json) -> Json:
        flows = {name: states[name]["input_thru"] | states[name]["output_thru"] for name in self._free}
        return {name: {item: flows[name][item] for item in items} for name, items in self._free.items()}


class ProcessRecourse:
    """Each step's visits, where diversions make them depend on the plan."""

    def __init__(self, data: Json, order: list[str]) -> None:
        self._order, self._periods = order, len(data["releases"]) + 1
        self._process = data.get("process", NO_PROCESS)
        self._features = data["features"]
        self._routing = _routing(self._process)
        self._diverting = {name: found for name, each in self._features.items() if (found := _diversions(each))}
        self._chart = Flowchart(self._process, self._features)
        self._unplanned = dict.fromkeys(self._features, self._periods) | dict.fromkeys(done_features(data), 0)
        arrivals = [in_period(self._process["arrivals"], period) for period in range(self._periods)]
        self._first_alike = [arrivals.index(each) for each in arrivals]
        self._after = functools.cache(self._adopted)
        self._at = functools.cache(self._solved)

    def __call__(self, sample: Json, arrived: Arrived) -> Json:
        if not self._diverting:
            return {}
        visits = self if self._routes_alike(sample) else ProcessRecourse(sample, self._order)
        return {"throughput": visits.by_period(arrived)}

    def by_period(self, arrived: Arrived) -> list[Json]:
        since = self._unplanned | dict(zip(self._order, arrived, strict=True))
        return self._after(tuple(max(since[name] for name in each.needs) for each in self._chart.diversions))

    def _routes_alike(self, sample: Json) -> bool:
        features = sample["features"]
        return (sample["process"] is self._process or _routing(sample["process"]) == self._routing) and all(
            features[name]["effects"] is self._features[name]["effects"] or _diversions(features[name]) == diversions
            for name, diversions in self._diverting.items()
        )

    def _adopted(self, since: tuple[int, ...]) -> list[Json]:
        """`since` is the first period of each diversion. One that is in force from the start is fully adopted."""
        levels = [
            ([0.0] * first + list(each.adoption if first else ()) + [each.adoption[-1]] * self._periods)
            for each, first in zip(self._chart.diversions, since, strict=True)
        ]
        return [self._at(alike, tuple(each[p] for each in levels)) for p, alike in enumerate(self._first_alike)]

    def _solved(self, period: int, levels: tuple[float, ...]) -> Json:
        visits = self._chart.visits(in_period(self._process["arrivals"], period), levels)
        return {name: {"visits": count} for name, count in visits.items()}


def _routing(process: Json) -> Json:
    return process["arrivals"], [(step.get("next"), step.get("joins")) for step in process["steps"].values()]


def _diversions(feature: Json) -> list[Json]:
    return [(each["diverts"], each.get("adoption")) for each in feature.get("effects", ()) if "diverts" in each]
