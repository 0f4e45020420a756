"""The ways to run each step of a process, roughly priced. The greedy start chooses among these."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import dgal

from ...shared.schema import Json
from ..flows.ranges import flow_ranges, period_setting
from ..rules.network.atomic import following
from ..rules.network.calling import ON, call
from ..tree import Tree, service_tree

_MOST_WAYS = 24
_SWEEPS = 12  # enough for the value of an item in a rework loop to settle


class Way(NamedTuple):
    cost: float
    features: frozenset[str]


def steps(tree: Tree) -> Iterator[str]:
    """The parts of the process that always run and are chosen independently."""
    waiting = [tree.root]
    while waiting:
        name = waiting.pop()
        if tree.runs[name] == "all":
            waiting += tree.children[name]
        else:
            yield name


def typical(value: Json) -> Json:
    """`value` with each decision in it at the middle of its range."""
    if not isinstance(value, dict):
        return value
    if "dgalType" not in value:
        return {key: typical(item) for key, item in value.items()}
    least, most = dgal.value_range(value)
    return _middle(max(least, -1e9), most)


def _middle(least: float, most: float) -> float:
    return (least + most) / 2 if most < math.inf else least


def ways_by_step(network: Json, closure: dict[str, frozenset[str]]) -> list[list[Way]]:
    """`closure` gives each feature with all its prerequisites."""
    tree = service_tree(network)
    costs, chosen = _atomic_costs(network, tree), list(steps(tree))
    outside_steps = set(tree.above(chosen)) - set(chosen)
    ways: dict[str, list[Way]] = {}
    for name in (name for name in tree.bottom_up if name not in outside_steps):
        needs = frozenset().union(*(closure[feature] for feature in network["services"][name].get("requires", ())))
        if not tree.children[name]:
            found = [Way(costs[name], needs)] if name in costs else []
        elif tree.runs[name] == "all":
            found = [Way(0.0, needs)]
            for child in tree.children[name]:
                found = _worthwhile([Way(a.cost + b.cost, a.features | b.features) for a in found for b in ways[child]])
        else:
            found = [Way(way.cost, way.features | needs) for child in tree.children[name] for way in ways[child]]
        ways[name] = _worthwhile(found)
    return [ways[step] for step in chosen if ways[step]]


def _worthwhile(ways: list[Way]) -> list[Way]:
    kept: list[Way] = []
    for way in sorted(ways, key=lambda way: (len(way.features), way.cost)):
        if len(kept) < _MOST_WAYS and not any(o.cost <= way.cost and o.features <= way.features for o in kept):
            kept.append(way)
    return kept


def _atomic_costs(network: Json, tree: Tree) -> dict[str, float]:
    """Daily cost at typical throughputs, with the work that a service passes on. One over capacity is left out."""
    setting = period_setting(network, -1)
    ranges = flow_ranges(tree, network["services"], setting, tree.atomic, certain=False)
    setting, costs, flows = typical(setting), {}, {}
    for name in tree.atomic:
        service = typical(network["services"][name])
        kind = dgal.registry.get(service["type"])
        flow = {item: _middle(*ends) for item, ends in ranges[name].items()}
        flow |= following(service, flow) if "driven_by" in kind.traits else {}
        if all(flow[item] <= most for item, most in service.get("capacity", {}).items()):
            sides = {"input_thru": tree.inputs[name], "output_thru": tree.outputs[name]}
            state = {side: {item: flow[item] for item in items} for side, items in sides.items()}
            costs[name], flows[name] = (
                float(call(kind, {**setting, **service, **state, "on": ON})["cost_per_day"]),
                flow,
            )
    if all(least == most for items in ranges.values() for least, most in items.values()):
        return costs
    ahead = _cost_ahead(tree, costs, flows)
    for name, flow in flows.items():
        costs[name] += sum(ahead[item] * flow[item] for item in tree.outputs[name])
        costs[name] -= sum(ahead[item] * flow[item] for item in tree.inputs[name])
    return costs


def _cost_ahead(tree: Tree, costs: dict[str, float], flows: dict[str, Json]) -> dict[str, float]:
    """What one unit of each item still costs downstream, averaged over the services that can take it."""
    takers: dict[str, list[str]] = defaultdict(list)
    for name in sorted(costs, key=lambda name: tree.stages[name], reverse=True):
        for item in (item for item in tree.inputs[name] if flows[name][item]):
            takers[item].append(name)
    ahead: dict[str, float] = defaultdict(float)

    def per_unit(name: str) -> float:
        onward = sum(ahead[item] * flows[name][item] for item in tree.outputs[name])
        return float((costs[name] + onward) / sum(flows[name][item] for item in tree.inputs[name]))

    for _ in range(_SWEEPS):
        for item, names in takers.items():
            ahead[item] = sum(map(per_unit, names)) / len(names)
    return ahead
