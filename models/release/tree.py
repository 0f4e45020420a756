"""A service network as a tree: each service's children, inputs and outputs, and the order in which items flow."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import dgal

from ..shared.schema import Json

Items = tuple[str, ...]


class _Outline(NamedTuple):
    id: str
    runs: str | None
    children: Items
    inputs: Items | None
    outputs: Items | None


@dataclass(frozen=True)
class Tree:
    root: str
    children: dict[str, Items]
    parent: dict[str, str]
    runs: dict[str, str | None]  # "all" or "one" where the composite's type promises that
    inputs: dict[str, Items]
    outputs: dict[str, Items]
    bottom_up: Items
    stages: dict[str, tuple[int, int]]  # for a service, when flow enters it and when it leaves

    @property
    def atomic(self) -> list[str]:
        return [service for service in self.bottom_up if not self.children[service]]

    @functools.cached_property
    def has_loops(self) -> bool:
        return any(entered == left for entered, left in self.stages.values())

    def above(self, atomic: Collection[str]) -> list[str]:
        """The root and every service that is or holds one of `atomic`, bottom up."""
        found = {self.root, *atomic}
        for service in self.bottom_up[:-1]:
            if service in found:
                found.add(self.parent[service])
        return [service for service in self.bottom_up if service in found]


def service_tree(network: Json) -> Tree:
    services = network["services"]
    traits = {kind: dgal.registry.get(kind).traits for kind in {service["type"] for service in services.values()}}
    outlines = tuple(_outline(name, service, traits[service["type"]]) for name, service in services.items())
    return _tree(network["root"], outlines)


def _outline(name: str, service: Json, traits: Json) -> _Outline:
    inputs, outputs = service.get("inputs"), service.get("outputs")
    if "subservices" not in service:
        drivers, followers = ratio_items(service) if isinstance(service.get("ratios"), dict) else ((), ())
        implied = (followers, drivers) if traits.get("driven_by") == "outputs" else (drivers, followers)
        inputs, outputs = implied[0] if inputs is None else inputs, implied[1] if outputs is None else outputs
    ends = (None if items is None else tuple(items) for items in (inputs, outputs))
    return _Outline(name, traits.get("runs"), tuple(service.get("subservices", ())), *ends)


def ratio_items(service: Json) -> tuple[Items, Items]:
    ratios = service["ratios"]
    return tuple(ratios), _distinct(row for row in ratios.values() if isinstance(row, dict))


def _distinct(lists: Iterable[Iterable[str]]) -> Items:
    return tuple({item: None for items in lists for item in items})


@functools.lru_cache(maxsize=16)
def _tree(root: str, outlines: tuple[_Outline, ...]) -> Tree:
    import networkx

    by_id = {outline.id: outline for outline in outlines}
    children = {outline.id: outline.children for outline in outlines}
    bottom_up = tuple(networkx.dfs_postorder_nodes(networkx.from_dict_of_lists(dict(children), networkx.DiGraph), root))
    inputs: dict[str, Items] = {}
    outputs: dict[str, Items] = {}
    for service in bottom_up:
        outline = by_id[service]
        consumed = _distinct(inputs[child] for child in outline.children)
        produced = _distinct(outputs[child] for child in outline.children)
        internal = set() if outline.runs == "one" else set(consumed) & set(produced)
        for ends, declared, implied in ((inputs, outline.inputs, consumed), (outputs, outline.outputs, produced)):
            ends[service] = tuple(item for item in implied if item not in internal) if declared is None else declared
    parent = {child: service for service in bottom_up for child in children[service]}
    runs = {outline.id: outline.runs for outline in outlines}
    return Tree(root, children, parent, runs, inputs, outputs, bottom_up, _stages(root, children, inputs, outputs))


def _stages(
    root: str, children: dict[str, Items], inputs: dict[str, Items], outputs: dict[str, Items]
) -> dict[str, tuple[int, int]]:
    """Number the services in the order that items flow through them. All of one loop share a number."""
    entered: dict[str, int] = {}
    stages: dict[str, tuple[int, int]] = {}
    waiting: list[list[str]] = [[root]]
    clock = 0
    while waiting:
        group = waiting.pop()
        clock += 1
        if len(group) > 1:
            for service in group:  # grows as it is walked, down to the leaves
                stages[service] = clock, clock
                group += children[service]
        elif group[0] in entered:
            stages[group[0]] = entered[group[0]], clock
        else:
            entered[group[0]] = clock
            waiting += [group, *reversed(_in_flow_order(children[group[0]], inputs, outputs))]
    return stages


def _in_flow_order(siblings: Items, inputs: dict[str, Items], outputs: dict[str, Items]) -> list[list[str]]:
    import networkx

    produced = {item for service in siblings for item in outputs[service]}
    edges = [((item,), service) for service in siblings for item in inputs[service] if item in produced]
    if not edges:
        return [[service] for service in siblings]
    graph: networkx.DiGraph[str | tuple[str]] = networkx.DiGraph(edges)
    graph.add_nodes_from(siblings)
    graph.add_edges_from((service, (item,)) for service in siblings for item in outputs[service] if (item,) in graph)
    loops = networkx.condensation(graph)
    groups = (loops.nodes[loop]["members"] for loop in networkx.topological_sort(loops))
    return [services for group in groups if (services := sorted(node for node in group if isinstance(node, str)))]
