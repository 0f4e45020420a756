"""Faults in a service network: its services' own JSON, its tree, and the flow of items through it."""

from __future__ import annotations

import difflib
import linecache
import re
from collections.abc import Iterator

import dgal
from dgal import Problem

from ...shared.dependencies import Path, records, unknown
from ...shared.schema import Json, mapping
from ..flows.ranges import demand_range
from ..tree import Tree, ratio_items, service_tree
from . import schemas

_SET_BY_NETWORK = [*schemas.STATE, *schemas.CHILDREN]


def service_shapes(network: Json, at: Path) -> Iterator[Problem]:
    """Each service against the schema of its type."""
    types = dgal.registry.names("service")
    by_type: dict[tuple[str, bool], Json] = {}
    for name, service in records(network["services"]).items():
        here, kind = (*at, "services", name), service.get("type")
        if kind in types:
            by_type.setdefault((kind, "subservices" in service), {})[name] = service
            yield from _misspelt_keys(service, dgal.registry.get(kind), here)
        elif kind is None:
            yield Problem((*here, "type"), f"is missing; add one of {', '.join(types)}")
        else:
            remedy = "A type of your own is loaded with --models FILE.py, or by importing its file"
            yield Problem((*here, "type"), f"unknown service type {kind!r}{dgal.suggest(kind, types)} ({remedy})")
        yield from (
            Problem((*here, key), "is set by the network; remove it") for key in _SET_BY_NETWORK if key in service
        )
    for (kind, composite), services in by_type.items():
        for path, message in dgal.schema_problems(mapping(_schema_in_network(kind, composite)), services):
            yield Problem((*at, "services", *path), message)


def _misspelt_keys(service: Json, kind: dgal.Model, at: Path) -> Iterator[Problem]:
    """For a type with no schema: a key that resembles a standard one, and that the type's source never mentions."""
    code = getattr(kind.function, "__code__", None)
    if kind.schema is not None or code is None:
        return
    common = schemas.ANY_SERVICE | schemas.ANY_ATOMIC
    for key in (key for key in service if key not in common):
        if near := difflib.get_close_matches(key, common.keys() - service.keys(), n=1, cutoff=0.85):
            source = "".join(linecache.getlines(code.co_filename))
            if source and not re.search(rf"\b{re.escape(key)}\b", source):
                yield Problem((*at, key), f"did you mean {near[0]!r}? If not, list this key in the type's schema")


def _schema_in_network(kind: str, composite: bool) -> Json:
    """A type's schema need only describe its own keys, and may also describe those that the network adds."""
    own = dict(dgal.registry.get(kind).schema or {})
    common = schemas.ANY_SERVICE | schemas.ANY_ATOMIC | (schemas.ANY_COMPOSITE if composite else {})
    if dgal.registry.get(kind).traits.keys() & {"driven_by", "runs"}:
        common = {}
    required = [key for key in own.get("required", ()) if key not in _SET_BY_NETWORK]
    # With an $id, a $ref in the type's schema still points into that schema.
    root = {"$id": "service"} if "$defs" in own or "definitions" in own else {}
    return {**root, **own, "properties": common | own.get("properties", {}), "required": required}


def roles(network: Json, at: Path) -> Iterator[Problem]:
    rates, what = network.get("rates", {}), "role (not in rates)"
    yield from unknown(network.get("staff"), rates, what, (*at, "staff"))
    for name, service in records(network["services"]).items():
        if _is_driven(service):
            yield from unknown(service.get("time"), rates, what, (*at, "services", name, "time"))


def _is_driven(service: Json) -> bool:
    kind = service.get("type")
    return isinstance(kind, str) and kind in dgal.registry and "driven_by" in dgal.registry.get(kind).traits


def operation(data: Json, network: Json) -> Iterator[Problem]:
    services = records(network["services"])
    atomic = {name: None for name, service in services.items() if "subservices" not in service}
    for index, running in enumerate(data.get("active", ())):
        yield from unknown(running, atomic, "atomic service", ("active", index))
    for index, flows in enumerate(data.get("throughput", ())):
        yield from unknown(flows, services, "service", ("throughput", index))
        tree = service_tree(network)
        for name in flows.keys() & services.keys():
            items = tree.inputs[name] + tree.outputs[name]
            yield from unknown(flows[name], items, "item", ("throughput", index, name))


def structure(network: Json, at: Path) -> Iterator[Problem]:
    """Check the tree, and then the flow of items. A faulty tree would only give follow-on errors about items."""
    problems = list(_tree_problems(network, at))
    yield from problems
    services = records(network["services"])
    for name, service in services.items():
        if _is_driven(service) and isinstance(service.get("ratios"), dict):
            yield from _atomic_items(service, (*at, "services", name))
    if not problems and all(service.get("type") in dgal.registry for service in services.values()):
        tree = service_tree(network)
        yield from _demand(network, tree, at)
        for name in tree.bottom_up:
            yield from _ports(network, tree, name, (*at, "services", name))


def _tree_problems(network: Json, at: Path) -> Iterator[Problem]:
    import networkx

    services, root = network["services"], network["root"]
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(services)
    for name, service in records(services).items():
        children = service.get("subservices", [])
        yield from unknown(children, services, "service", (*at, "services", name, "subservices"))
        graph.add_edges_from((name, child) for child in children if child in services)
    if root not in services:
        yield Problem((*at, "root"), f"unknown service {root!r}{dgal.suggest(root, services)}")
        return
    for name in services:
        parents = list(graph.predecessors(name))
        if len(parents) > 1:
            message = f"has {len(parents)} parents ({', '.join(parents)}); give each its own copy under a new id"
            yield Problem((*at, "services", name), message)
        elif name == root and parents:
            yield Problem((*at, "services", name), f"the root cannot be a subservice; take it out of {parents[0]}")
        elif name != root and not parents:
            yield Problem((*at, "services", name), "has no parent; list it in a composite's subservices, or remove it")
    if not networkx.is_directed_acyclic_graph(graph):
        cycle = [edge[0] for edge in networkx.find_cycle(graph)]
        message = f"these contain each other in a cycle: {' -> '.join([*cycle, cycle[0]])}. Remove one link"
        yield Problem((*at, "services", cycle[0], "subservices"), message)


def _atomic_items(service: Json, at: Path) -> Iterator[Problem]:
    drivers, followers = ratio_items(service)
    sides = ["inputs", "outputs"] if dgal.registry.get(service["type"]).traits["driven_by"] == "inputs" else None
    sides = sides or ["outputs", "inputs"]
    drivers, followers = service.get(sides[0], drivers), service.get(sides[1], followers)
    yield from unknown(service["ratios"], drivers, f"item (not in {sides[0]})", (*at, "ratios"))
    for driver, row in service["ratios"].items():
        yield from unknown(row, followers, f"item (not in {sides[1]})", (*at, "ratios", driver))
    for role, times in service.get("time", {}).items():
        yield from unknown(times, [*drivers, *followers], "item", (*at, "time", role))


def _demand(network: Json, tree: Tree, at: Path) -> Iterator[Problem]:
    demand, items = network.get("demand", {}), tree.inputs[tree.root] + tree.outputs[tree.root]
    inside = {item for name in tree.bottom_up for item in tree.inputs[name]}
    for problem in unknown(demand, items, "item (not an input or output of the root)", (*at, "demand")):
        if problem.path[-1] in inside:
            remedy = f"list it in the 'inputs' or 'outputs' of {tree.root}"
            problem = Problem(problem.path, f"this item is both made and used inside the process; {remedy}")
        yield problem
    for item, wanted in demand.items():
        for least, most in map(demand_range, wanted if isinstance(wanted, list) else [wanted]):
            if dgal.value_range(least)[0] > dgal.value_range(most)[1]:
                yield Problem((*at, "demand", item), f"min ({least}) is above max ({most}); swap them")
    yield from _unsupplied_inputs(network, tree, at)


def _ports(network: Json, tree: Tree, name: str, at: Path) -> Iterator[Problem]:
    service, inputs, outputs = network["services"][name], tree.inputs[name], tree.outputs[name]
    for item in (item for item in inputs if item in outputs):
        yield Problem(at, f"{item!r} is both an input and an output; give what comes out another name")
    for key in ("cost_per_item", "capacity"):
        yield from unknown(service.get(key), inputs + outputs, "item", (*at, key))
    if not tree.children[name]:
        if not inputs and not outputs and not _is_driven(service) and "inputs" not in service:
            yield Problem(at, "has no items; list its 'inputs' and 'outputs'")
        return
    consumed = {item: child for child in tree.children[name] for item in tree.inputs[child]}
    produced = {item: child for child in tree.children[name] for item in tree.outputs[child]}
    yield from unknown(service.get("inputs"), consumed, "item (no subservice takes it in)", (*at, "inputs"))
    yield from unknown(service.get("outputs"), produced, "item (no subservice gives it out)", (*at, "outputs"))
    supplied, taken = {*inputs, *produced}, {*outputs, *consumed}
    for item in (item for item in consumed if item not in supplied):
        hint = dgal.suggest(item, sorted(supplied))
        yield Problem(at, f"nothing can supply {item!r} to {consumed[item]}: it is not in 'inputs'{hint}")
    for item in (item for item in produced if item not in taken):
        yield Problem(at, f"nothing takes the {item!r} that {produced[item]} gives out; add it to 'outputs'")


def _unsupplied_inputs(network: Json, tree: Tree, at: Path) -> Iterator[Problem]:
    """A misspelt item becomes a free input of the root, and its service would then look free to run."""
    import networkx

    services, demand = network["services"], network.get("demand", {})
    if not demand.keys() <= {*tree.inputs[tree.root], *tree.outputs[tree.root]}:
        return
    declared = {item for service in services.values() if "subservices" in service for item in service.get("inputs", ())}
    free = set(tree.inputs[tree.root]) - demand.keys() - declared
    graph: networkx.DiGraph[str | tuple[str]] = networkx.DiGraph()
    for name in tree.atomic:
        graph.add_edges_from(((item,), name) for item in tree.inputs[name])
        graph.add_edges_from((name, (item,)) for item in tree.outputs[name])
    # Demand for an output draws on everything upstream of it, as does a service driven by its outputs.
    pulling: list[str | tuple[str]] = [(item,) for item in demand if item in tree.outputs[tree.root]]
    pulling += [n for n in tree.atomic if dgal.registry.get(services[n]["type"]).traits.get("driven_by") != "inputs"]
    layers = networkx.bfs_layers(graph.reverse(copy=False), [node for node in pulling if node in graph])
    drawn_on = {node for layer in layers for node in layer}
    sources = [*demand, *(item for name in tree.atomic for item in tree.outputs[name])]
    for name in tree.atomic:
        for item in tree.inputs[name]:
            if item in free and name not in drawn_on and not _earns(services[name]):
                hint = dgal.suggest(item, dict.fromkeys(sources))
                remedy = 'if it comes from outside, give it a demand, which may be {"min": 0}'
                yield Problem((*at, "services", name, "ratios", item), f"nothing can supply {item!r}{hint} ({remedy})")


def _earns(service: Json) -> bool:
    return "capacity" in service or any(dgal.value_range(c)[0] < 0 for c in service.get("cost_per_item", {}).values())
