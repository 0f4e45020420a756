"""The benchmark for an optimized plan: rank the features by value per point, and fill the releases first-fit.

1. A feature's value is the present value that it saves alone in release 1, given its prerequisites. Features that only
   work together are also ranked as one.
2. Pinned features are placed. Mandatory and due ones are held as late as they may be, and move up in their turn.
3. In falling order of value per point, each feature goes into the first release with room, after its prerequisites.
   It is skipped if it breaks an exclusion or the budget, or does not pay on top of those before it.

The ranking does not know the process's staff limits or capacities, so its plan may break one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection

import dgal

from ...shared.plans import open_plan
from ...shared.schema import Json
from ..calendar import in_period
from ..planning.configurations import configurations_by_step
from ..planning.greedy import with_prerequisites
from ..planning.packing import Packing, Plan
from ..teams import size_of
from .marginal_value import MarginalValues
from .payback import HALF_A_CENT

Closure = dict[str, frozenset[str]]


def usual_plan(result: dgal.Result) -> Plan:
    """For the result's teams and pins. The ranking is made once; whether a feature pays is asked in its turn."""
    data = open_plan(result.solution | {"plan": result.input.get("plan", {})}, len(result.solution["releases"]))
    closure = with_prerequisites(data["features"])
    position = {name: place for place, name in enumerate(closure)}
    values = NetworkValues(result, closure) if "network" in data else MarginalValues(result)
    packing = _with_obligations(data, closure)

    def needed(item: Collection[str]) -> list[str]:
        return sorted(frozenset().union(*(closure[name] for name in item)), key=position.__getitem__)

    def value_per_point(item: frozenset[str]) -> float:
        values.assume({name: 1 for name in needed(item) if name not in item})
        return values.saving(item, 1) / (math.fsum(size_of(data["features"][name]) for name in item) + 1e-9)

    # Features that only work together are ranked together too.
    groups = [*((name,) for name in data["features"]), *values.working_together()]
    items = dict.fromkeys(frozenset(name for name in group if closure[name]) for group in groups)
    rates = {item: value_per_point(item) for item in items if item}
    for item in sorted((item for item in rates if rates[item] > 0), key=lambda item: -rates[item]):
        undo = packing.bring_forward(needed(item))
        if undo and _gain(values, packing.plan, undo) <= HALF_A_CENT:
            packing.put(undo)
    return packing.plan


def _with_obligations(data: Json, closure: Closure) -> Packing:
    """What must be built is held as late as it may be, so that it displaces nothing better. Failing that, early."""
    packing = Packing(data)
    due = {name: release for name, release in packing.due.items() if release < math.inf}
    latest = {name: math.inf for each in due for name in closure[each]}
    packing.put({name: packing.allowed[name][0] for name in latest if len(packing.allowed[name]) == 1})
    for name in (name for name in reversed(closure) if name in latest):
        after = max((packing.plan[other] or 1 for other in closure[name]), default=1)
        if not (fitting := [release for release in packing.fitting(name) if after <= release <= latest[name]]):
            break
        packing.put({name: fitting[-1]})
        latest |= {other: min(latest[other], fitting[-1]) for other in packing.prerequisites(name)}
    else:
        return packing
    packing.put({name: None for name in latest if len(packing.allowed[name]) != 1})
    for name in sorted(due, key=due.__getitem__):
        packing.bring_forward(other for other in closure if other in closure[name])
    return packing


def _gain(values: MarginalValues, plan: Plan, undo: Plan) -> float:
    """What the moves that `undo` would take back add to the NPV."""
    gain, so_far = 0.0, plan | undo
    for name in undo:
        values.assume(so_far | {name: None})
        for release, sign in ((plan[name], 1), (undo[name], -1)):
            if release:
                gain += sign * (values.saving(frozenset({name}), release) - values.cost(frozenset({name}), release))
        so_far[name] = plan[name]
    return gain


class NetworkValues(MarginalValues):
    """Savings from the cheapest way to run each step, since a solve for each feature would take too long."""

    def __init__(self, result: dgal.Result, closure: Closure) -> None:
        super().__init__(result)
        self._ways = configurations_by_step(result.solution["network"], closure)
        self._steps_of: dict[str, set[int]] = defaultdict(set)
        for step, ways in enumerate(self._ways):
            for name in frozenset().union(*(way.features for way in ways)):
                self._steps_of[name].add(step)
        self._closure = closure

    def working_together(self) -> list[Collection[str]]:
        sets = (way.features for ways in self._ways for way in ways)
        return [each.difference(*(self._closure[name] - {name} for name in each)) for each in sets]

    def saving(self, added: frozenset[str], release: int) -> float:
        own = {name: self._features[name].get("value_per_day", 0) for name in added}
        periods = range(release, len(self._days))
        daily = {period: sum(in_period(own, period).values()) for period in periods}
        for step in sorted(set().union(*(self._steps_of[name] for name in added))):
            ways = self._ways[step]
            costliest = max(way.cost for way in ways)
            for sign, extra in ((1, frozenset[str]()), (-1, added)):
                ready = [
                    (max([0, *(self.built.get(name, math.inf) for name in way.features - extra)]), way.cost)
                    for way in ways
                ]
                for period in periods:
                    daily[period] += sign * min([costliest, *(cost for first, cost in ready if first <= period)])
        return math.fsum(saved * self._daily["network"][period] for period, saved in daily.items())
