"""Declare the decisions of the release-planning models, define their As-Is baseline, and tidy a solution."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection, Iterator

import dgal

from ...shared.dependencies import dependency_graph
from ...shared.plans import done_features, is_open, open_plan, plan_pins, possible_slots
from ...shared.schema import Json
from ..calendar import network_period_days, period_days
from ..flowchart import NO_PROCESS, effects_of
from ..flows.caching import FlowRanges
from ..rules.release_schedule import OPERATION, network_input
from ..teams import without_people
from ..tree import Tree, service_tree
from .visit_variables import open_visits
from .work_order import with_order

Edit = Callable[[Json], Json]
_OF_THE_PLAN = (*OPERATION, "resources", "order", "unfinished", "agreed", "max_changes")


def as_is(data: Json) -> Json:
    """Nothing more is built and no team is paid; the process runs its cheapest way with the features that are done."""
    # A resource in use already costs the same with or without the plan, so it is no part of the savings.
    held = {name: resource for name, resource in data.get("resources", {}).items() if resource.get("held")}
    return {
        **{key: value for key, value in data.items() if key not in _OF_THE_PLAN},
        "features": {name: _as_it_is(feature) for name, feature in data["features"].items()},
        "plan": dict.fromkeys(data["features"]),
        **({"resources": held} if held else {}),
        **without_people(data),
    }


def _as_it_is(feature: Json) -> Json:
    kept = ("done", "effects", "value_per_day") if feature.get("done") else ("value_per_day",)
    return {"size": 0} | {key: feature[key] for key in kept if key in feature}


def as_agreed(data: Json) -> Json:
    """The input with the agreed plan given, but for its pins. None where no plan is agreed."""
    if "agreed" not in data:
        return None
    plan = open_plan(data, len(data["releases"]))["plan"]
    for name, planned in plan.items():
        if data["agreed"].get(name) in possible_slots(planned):
            plan[name] = data["agreed"].get(name)
    return data | {"plan": plan}


def open_schedule(data: Json) -> Json:
    """The input with a marker for each release, running service and free throughput that it does not give."""
    data = with_order(open_plan(data, len(data["releases"])))
    plan = data["plan"]
    earliest = {name: min(release or math.inf for release in possible_slots(plan[name])) for name in plan}
    done, periods = done_features(data), range(len(data["releases"]) + 1)
    earliest |= dict.fromkeys(done, 0)
    usable = [[name for name in plan if earliest[name] <= period] for period in periods]
    if "network" in data:
        opened = open_network(network_input(data, usable))
        return data | {key: opened[key] for key in OPERATION if key in opened}
    latest = {name: max(release or math.inf for release in possible_slots(plan[name])) for name in plan}
    certain = [[name for name in plan if latest[name] <= period] + done for period in periods]
    visits = open_visits(data, certain, usable) if "process" in data else []
    rest = {key: value for key, value in data.items() if key != "throughput"}
    return rest | ({"throughput": visits} if any(visits) else {})


def open_network(network: Json) -> Json:
    tree, count = service_tree(network), len(network_period_days(network))
    ranges = FlowRanges(tree, network)
    configurations = functools.cache(functools.partial(_configurations, tree, network["services"]))
    active, throughput = [], []
    for index in range(count):
        running = network.get("active", [None] * count)[index]
        if running is None:
            running = configurations(frozenset(network.get("usable", [()] * count)[index]))
        active.append(running)
        given = network.get("throughput", [{}] * count)[index]
        free = _free_flows(ranges, index, running)
        throughput.append({name: free.get(name, {}) | given.get(name, {}) for name in free | given})
    return {**network, "active": active, **({"throughput": throughput} if any(throughput) else {})}


def _free_flows(ranges: FlowRanges, index: int, running: Json) -> Json:
    found = ranges(index, running["options"] if is_open(running) else running, not is_open(running))
    free = {
        name: {item: _flow(most) for item, (least, most) in items.items() if least != most}
        for name, items in found.items()
    }
    return {name: items for name, items in free.items() if items}


def _flow(most: float) -> Json:
    remedy = "Give the demand a 'max', or the service a 'capacity'"
    return dgal.real(0, most) if most < math.inf else dgal.real(0) | {"remedy": remedy}


def _configurations(tree: Tree, services: Json, usable: Collection[str]) -> Json:
    """The atomic services that run, where `usable` leaves one way; else a decision among those that can."""
    able: set[str] = set()
    for name in tree.bottom_up:
        parts = [child in able for child in tree.children[name]]
        if all(feature in usable for feature in services[name].get("requires", ())):
            if all(parts) or (any(parts) and tree.runs[name] != "all"):
                able.add(name)
    if tree.root not in able:
        return dgal.subset(tree.atomic)  # so that the conflict can name what is missing
    forced = True
    for name in reversed(tree.bottom_up):
        if name != tree.root and tree.parent[name] not in able:
            able.discard(name)
        if name in able and tree.children[name] and tree.runs[name] != "all":
            forced &= tree.runs[name] == "one" and sum(child in able for child in tree.children[name]) == 1
    atomic = [name for name in tree.atomic if name in able]
    return atomic if forced else dgal.subset(atomic)


def pins(data: Json) -> Iterator[tuple[str, tuple[str | int, ...], Json]]:
    yield from plan_pins(data, len(data["releases"]), "release")
    for index, running in enumerate(data.get("active", [])):
        if running is not None and not is_open(running):
            listed = ", ".join(running[:8]) + (", ..." if len(running) > 8 else "") or "nothing"
            anything = dgal.subset(service_tree(data["network"]).atomic)
            yield f"period {index + 1} is pinned to run {listed}", ("active", index), anything


def hold(data: Json, solution: Json, everything: bool) -> Json:
    """Keep a solution's plan and, with `everything`, its order of work and services. Throughputs follow afresh."""
    kept = ("plan",) if "plan" in solution and not everything else ("plan", "active")
    if everything and "plan" in solution and (order := with_order(solution).get("order")):
        data = {**data, "order": list(dict.fromkeys([*data.get("order", ()), *order]))}
    return {key: value for key, value in data.items() if key != "throughput"} | {
        key: solution[key] for key in kept if key in solution
    }


def tidy_network(data: Json, solution: Json) -> list[Edit]:
    return [_without_worked_out_flows] if "throughput" in solution else []


def _without_worked_out_flows(solution: Json) -> Json:
    """A throughput stays in a solution only where the running services leave a choice."""
    rest = {key: value for key, value in solution.items() if key != "throughput"}
    if "process" in solution:
        return rest
    network = network_input(solution, []) if "network" in solution else solution
    ranges = FlowRanges(service_tree(network), network)
    throughput = []
    for index, (running, decided) in enumerate(zip(solution["active"], solution["throughput"], strict=True)):
        free = {name: items for name, items in _free_flows(ranges, index, running).items() if name in decided}
        throughput.append({name: {i: decided[name][i] for i in free[name] if i in decided[name]} for name in free})
    return rest | ({"throughput": throughput} if any(throughput) else {})


def tidy_schedule(data: Json, solution: Json) -> list[Edit]:
    """Edits that drop each feature which nothing uses and nobody asked for, and then give the order of work."""
    import networkx

    edits: list[Edit] = []
    if "network" in data and period_days(data)[-1] == 0 and data.get("active", [None])[-1] is None:
        edits.append(_repeat_previous_period)
        solution = _repeat_previous_period(solution)
    features, wanted = data["features"], _in_use(data, solution)
    wanted |= {name for name, feature in features.items() if feature.get("mandatory") or "by_release" in feature}
    wanted |= {name for name, planned in data.get("plan", {}).items() if not _may_be_never(planned)}
    for name in networkx.topological_sort(dependency_graph(features)):  # dependents first
        if name in wanted:
            wanted.update(() if features[name].get("done") else features[name].get("requires", ()))
        elif solution["plan"][name] is not None:
            edits.append(functools.partial(_never_building, name))
    flows = tidy_network(data, solution)
    edits = edits + flows if "network" in data else flows + edits  # visits must follow a feature that is dropped
    return [*edits, with_order] if any(solution["plan"].values()) else edits


def _in_use(data: Json, solution: Json) -> set[str]:
    """The features that a running service, an effect in force or a value of their own keeps in the plan."""
    features, days = data["features"], period_days(data)
    usable = {name for name, release in solution["plan"].items() if release and sum(days[int(release) :])}
    used = {name for name in usable if features[name].get("value_per_day")}
    if "network" in data:
        running = service_tree(data["network"]).above({name for active in solution["active"] for name in active})
        return used.union(*(data["network"]["services"][name].get("requires", ()) for name in running))
    usable.update(done_features(data))
    effects = effects_of(features, data.get("process", NO_PROCESS)["steps"])
    return used.union(*(effect.needs for effect in effects if usable.issuperset(effect.needs)))


def _may_be_never(planned: Json) -> bool:
    return None in planned.get("options", ()) if is_open(planned) else planned is None


def _repeat_previous_period(solution: Json) -> Json:
    """An empty last period runs the services of the one before, so that it keeps no unused feature in the plan."""
    return solution | {key: [*solution[key][:-1], solution[key][-2]] for key in OPERATION if key in solution}


def _never_building(name: str, solution: Json) -> Json:
    return solution | {"plan": solution["plan"] | {name: None}}
