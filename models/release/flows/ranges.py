"""Bound the throughput of each item in each service, given which services may run."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator
from typing import Any

import dgal

from ...shared.schema import Json
from ..calendar import in_period
from ..tree import Tree
from ..usable import Usable
from .intervals import Either, Intervals, Linear, Signed

ItemRanges = dict[str, tuple[float, float]]
Ranges = dict[str, ItemRanges]


def demand_range(demand: Json) -> tuple[Any, Any]:
    """The ends of a demand: a number, a decision, or {min, max}."""
    if isinstance(demand, dict) and "dgalType" not in demand:
        return demand.get("min", 0), demand.get("max", math.inf)
    return demand, demand


def flow_ranges(
    tree: Tree, services: Json, setting: Json, may_run: Collection[str], certain: bool, features: Json
) -> Ranges:
    """`setting` is one period's demand, rates and units. With `certain`, all of `may_run` do run.

    The ranges hold whichever of `features` are usable.
    """
    possible = tree.above(may_run)
    index: dict[str, dict[str, Signed]] = {}
    count = 0
    for service in possible:
        signs = dict.fromkeys(tree.inputs[service], -1.0) | dict.fromkeys(tree.outputs[service], 1.0)
        index[service] = {item: (count + k, sign) for k, (item, sign) in enumerate(signs.items())}
        count += len(signs)
    intervals = Intervals(count)
    for item, demand in setting["demand"].items():
        least, most = demand_range(demand)
        intervals.narrow(index[tree.root][item][0], dgal.value_range(least)[0], dgal.value_range(most)[1])

    def known(service: str) -> ItemRanges:
        return {item: intervals.range(at) for item, (at, _) in index[service].items()}

    def rules(service: str) -> Iterator[Linear]:
        for coefficients, lower, upper in _relations(tree, service, services[service], setting, known, features):
            terms = [(index[service][item][0], value, False) for item, value in coefficients.items() if value]
            yield Linear(tree.stages[service][0], terms, lower, upper)

    limits: list[Linear] = []
    for service in possible:
        if tree.children[service]:
            _balance(intervals, tree, service, index, certain)
        else:
            for rule in rules(service):
                (intervals.add if rule.lower == rule.upper else limits.append)(rule)
    intervals.settle()
    # Capacities are applied only if a throughput is unbounded without them. Otherwise a violated capacity would
    # vanish into a narrower range, and not be reported.
    if not intervals.unbounded():
        return _with_forced_values({service: known(service) for service in possible}, intervals, limits, known)
    unbounded = math.inf
    while 0 < intervals.unbounded() < unbounded:
        unbounded = intervals.unbounded()
        # A rule that is not linear, such as output = input * yield, says more once its inputs are bounded.
        open_ended = (name for name in possible if any(most == math.inf for _, most in known(name).values()))
        for limit in limits + [rule for name in open_ended if not tree.children[name] for rule in rules(name)]:
            intervals.add(limit)
        limits = []
        intervals.settle()
    return {service: known(service) for service in possible}


def _with_forced_values(
    ranges: Ranges, intervals: Intervals, limits: list[Linear], known: Callable[[str], ItemRanges]
) -> Ranges:
    """Fix each throughput for which the capacities leave only one value.

    Such a throughput may have no decision variable, if the capacities were applied when the decisions were declared.
    """
    if not limits or all(least == most for items in ranges.values() for least, most in items.values()):
        return ranges
    for limit in limits:
        intervals.add(limit)
    intervals.settle()
    return {
        service: items | {item: ends for item, ends in known(service).items() if ends[0] == ends[1]}
        for service, items in ranges.items()
    }


def _balance(
    intervals: Intervals, tree: Tree, service: str, index: dict[str, dict[str, Signed]], certain: bool
) -> None:
    own = index[service]
    children = [index[child] for child in tree.children[service] if child in index]
    stage_of = [tree.stages[child][1] for child in tree.children[service] if child in index]
    passing: dict[str, list[Signed]] = {item: [] for item in own}
    ready = dict.fromkeys(own, tree.stages[service][0])
    for child, stage in zip(children, stage_of, strict=True):
        for item, flow in child.items():
            passing.setdefault(item, []).append(flow)
            if flow[1] > 0:
                ready[item] = max(ready.get(item, 0), stage)
    only_one = tree.runs[service] == "one"
    together = tree.runs[service] == "all" or (certain and not only_one) or len(children) == 1
    for item, flows in passing.items():
        stage = ready.get(item, tree.stages[service][0])
        if together or not only_one:
            terms = [(at, sign, not together) for at, sign in flows]
            terms += [(own[item][0], -own[item][1], False)] if item in own else []
            intervals.add(Linear(stage, terms, 0.0, 0.0))
        elif item in own:
            intervals.add(Either(stage, own[item], [*flows, None] if len(flows) < len(children) else flows))
        else:
            for at, _ in flows:
                intervals.narrow(at, 0.0, 0.0)


def _relations(
    tree: Tree, name: str, service: Json, setting: Json, known: Callable[[str], ItemRanges], features: Json
) -> list[tuple[dict[str, float], float, float]]:
    """The linear rules among a running atomic service's throughputs."""
    rules = [({item: 1.0}, -math.inf, dgal.value_range(most)[1]) for item, most in service.get("capacity", {}).items()]
    kind = dgal.registry.get(service["type"])
    if "driven_by" not in kind.traits:
        flows = {item: dgal.real(0, most) for item, (_, most) in known(name).items()}
        sides = {"input_thru": tree.inputs[name], "output_thru": tree.outputs[name]}
        state = {side: {item: flows[item] for item in items} for side, items in sides.items()}
        given = {key: value for key, value in setting.items() if key != "demand"} | service | state | {"on": True}
        for terms, lower, upper in _rules_for_any_features(kind, given, sides, features):
            rules.append(({str(path[1]): value for path, value in terms.items()}, lower, upper))
        return rules
    for item in tree.outputs[name] if kind.traits["driven_by"] == "inputs" else tree.inputs[name]:
        least, most = {item: -1.0}, {item: -1.0}
        for driver, ratios in service["ratios"].items():
            if item in ratios:
                least[driver], most[driver] = dgal.value_range(ratios[item])
        rules += [(least, 0.0, 0.0)] if least == most else [(least, -math.inf, 0.0), (most, 0.0, math.inf)]
    return rules


def _rules_for_any_features(kind: dgal.Model, service: Json, among: Collection[str], features: Json) -> list[Any]:
    """A type's linear rules, with each feature that it asks about left open."""
    asked: list[str] = []

    def asking(given: Json) -> Json:
        usable = Usable(features, given["open"])
        usable.asked = asked
        return kind.function({"usable": usable, **given["service"], **{side: given[side] for side in among}})

    sides = {side: service[side] for side in among}
    rest = {key: value for key, value in service.items() if key not in among}
    while True:
        opened = {feature: dgal.boolean() for feature in asked}
        rules = dgal.linear_constraints(asking, {"service": rest, "open": opened, **sides}, among=among)
        if opened.keys() >= set(asked):
            return rules


def period_setting(network: Json, period: int) -> Json:
    units = {key: network[key] for key in ("time_unit", "hours_per_day") if key in network}
    return {key: in_period(network.get(key, {}), period) for key in ("demand", "rates")} | units
