"""Warnings about where a network's items go: those that get lost, never arrive, or are shared or doubled."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import dgal
from dgal import Caution

from ...shared.dependencies import Path
from ...shared.schema import Json
from ..flows.ranges import demand_range
from ..tree import service_tree

_NEGATION = re.compile(r"\b(non|not|un|in|im|ir|il|dis)[-_ ]?")


def most(value: Any) -> float:
    """A number, or the top of a decision's range."""
    return float(dgal.value_range(value)[1] if isinstance(value, dict) else value)


class Network:
    """A faultless network, indexed by item."""

    def __init__(self, network: Json, at: Path) -> None:
        self.json, self.services, self.at = network, network["services"], at
        self.tree = tree = service_tree(network)
        traits = {kind: dgal.registry.get(kind).traits for kind in {s["type"] for s in self.services.values()}}
        self.driven_by = {name: traits[self.services[name]["type"]].get("driven_by") for name in tree.atomic}
        self.takers: dict[str, list[str]] = {}
        self.makers: dict[str, list[str]] = {}
        self.rows: dict[str, dict[str, dict[str, float]]] = {}  # of the input-driven services
        for name, side in self.driven_by.items():
            for index, items in ((self.takers, tree.inputs[name]), (self.makers, tree.outputs[name])):
                for item in items:
                    index.setdefault(item, []).append(name)
            if side == "inputs":
                ratios = self.services[name]["ratios"]
                self.rows[name] = {item: {k: most(v) for k, v in row.items()} for item, row in ratios.items()}
        self.demand = {
            item: max(most(demand_range(each)[1]) for each in (wanted if isinstance(wanted, list) else [wanted]))
            for item, wanted in network.get("demand", {}).items()
        }

    def place(self, name: str, *keys: str) -> Path:
        return (*self.at, "services", name, *keys)

    def lineage(self, name: str) -> Iterator[str]:
        yield name
        while name in self.tree.parent:
            yield (name := self.tree.parent[name])

    def rivals(self, name: str) -> Iterator[tuple[str, str]]:
        """The way that holds `name`, with each other way of the same step."""
        for way in self.lineage(name):
            if way in self.tree.parent and self.tree.runs[step := self.tree.parent[way]] == "one":
                yield from ((way, other) for other in self.tree.children[step] if other != way)


def loose_ends(net: Network) -> Iterator[Caution]:
    """An output that nothing takes; or, where work is pulled by its outputs, an input that nothing makes."""
    for pulled in (False, True):
        ends, other_ends = (net.tree.inputs, net.tree.outputs) if pulled else (net.tree.outputs, net.tree.inputs)
        linked = {*(net.makers if pulled else net.takers), *net.demand}
        by_numbers = defaultdict(list)  # "form 1" is no misspelling of "form 2"
        for item in sorted(linked):
            by_numbers[tuple(re.findall(r"\d+", item))].append(item)
        for name in (name for name, side in net.driven_by.items() if side == "outputs" or not pulled):
            final = {item for each in net.lineage(name) for item in net.services[each].get("final_outputs", ())}
            for item in (item for item in ends[name] if item not in linked and item not in final):
                own = {*ends[name], *other_ends[name]}
                near = _nearest(item, (each for each in by_numbers[tuple(re.findall(r"\d+", item))] if each not in own))
                if near:
                    cause = f"; did you mean {near!r}?"
                elif passed := _passed_on_by_rival(net, name, item, ends, linked):
                    cause = f", while {passed[0]!r}, another way of this step, has {passed[1]!r}. Is that meant here?"
                else:
                    continue
                if pulled:
                    what, remedy = (
                        f"nothing makes {item!r}, so it is free",
                        'comes from outside, give it a demand of {"min": 0}',
                    )
                else:
                    what, remedy = (
                        f"nothing takes {item!r}, so its later work is not counted",
                        "really ends here, list it in final_outputs",
                    )
                yield Caution(_item_place(net, name, item), f"{what}{cause} If it {remedy}")


def _nearest(item: str, known: Iterable[str]) -> str | None:
    folded = {name.casefold(): name for name in known}
    word = item.casefold()
    for near in difflib.get_close_matches(word, folded, cutoff=0.8):
        opposite = any(
            a[: m.start()] + a[m.end() :] == b for a, b in ((word, near), (near, word)) for m in _NEGATION.finditer(a)
        )
        # In "paid invoice" and "sent invoice", the shared word is no sign of a slip.
        apart = [" ".join(w for w in a.split() if w not in b.split()) for a, b in ((word, near), (near, word))]
        if not opposite and (not any(apart) or difflib.SequenceMatcher(None, apart[0], apart[1]).ratio() >= 0.7):
            return folded[near]
    return None


def _passed_on_by_rival(
    net: Network, name: str, item: str, ends: Json, linked: Collection[str]
) -> tuple[str, str] | None:
    for way, other in net.rivals(name):
        missing = [each for each in ends[other] if each in linked and each not in ends[way]]
        # An end that both ways have is no slip, unless this way has nothing else.
        nothing_else = all(each in ends[other] and each not in linked for each in ends[way])
        if missing and (item not in ends[other] or nothing_else):
            return other, missing[0]
    return None


def _item_place(net: Network, name: str, item: str) -> Path:
    if not net.driven_by[name]:
        return net.place(name, "outputs")
    keys = next(((driver, item) for driver, row in net.services[name]["ratios"].items() if item in row), (item,))
    return net.place(name, "ratios", *keys)


def without_work(net: Network) -> Iterator[Caution]:
    """Only the first of a chain of idle services is named."""
    import networkx

    tree = net.tree
    waiting = [item for item in tree.inputs[tree.root] if net.demand.get(item, 1)]
    waiting += [item for name in net.driven_by if name not in net.rows for item in tree.outputs[name]]
    reached = set(waiting)
    while waiting:
        item = waiting.pop()
        for name in net.takers.get(item, ()):
            new = [
                made for made, ratio in net.rows.get(name, {}).get(item, {}).items() if ratio and made not in reached
            ]
            reached.update(new)
            waiting += new
    idle = {name: None for name in net.rows if reached.isdisjoint(tree.inputs[name])}
    graph: Any = networkx.DiGraph()
    graph.add_nodes_from(idle)
    graph.add_edges_from((a, b) for b in idle for item in tree.inputs[b] for a in net.makers.get(item, ()) if a in idle)
    groups = networkx.condensation(graph)
    for first in (groups.nodes[group]["members"] for group in groups if not groups.in_degree(group)):
        name = next(name for name in idle if name in first)
        item = tree.inputs[name][0]
        if len(first) > 1:
            cause = f"it is in a loop that is fed only by itself. Check the spelling of {item!r} before the loop"
        else:
            cause = f"no {item!r} ever arrives. Check the demand and the ratios that lead here, or remove it"
        yield Caution(net.place(name, "ratios", item), f"this service never gets work, so it costs nothing: {cause}")
    for name in (name for name, side in net.driven_by.items() if side == "outputs"):
        earns = any(dgal.value_range(cost)[0] < 0 for cost in net.services[name].get("cost_per_item", {}).values())
        if not earns and not any(item in net.takers or net.demand.get(item) for item in tree.outputs[name]):
            message = f"this service never gets work: nothing asks for {tree.outputs[name][0]!r}"
            yield Caution(net.place(name, "ratios"), f"{message}. Check its spelling, or give it a demand")


def shared_work(net: Network) -> Iterator[Caution]:
    """With a capacity, sharing is an overflow, which is meant."""
    for item, takers in net.takers.items():
        if len(takers) < 2 or any(name not in net.rows or "capacity" in net.services[name] for name in takers):
            continue
        parts: dict[str, dict[str, None]] = defaultdict(dict)
        for part in (part for name in takers for part in net.lineage(name)):
            if item not in net.tree.inputs[part] or part == net.tree.root:
                continue
            if net.tree.runs[whole := net.tree.parent[part]] == "all":
                parts[whole][part] = None
        for whole, (first, *others) in parts.items():
            if others:
                yield Caution(
                    net.place(whole, "subservices"),
                    f"{first!r} and {others[0]!r} both run and both take {item!r}, so the cheaper gets all the work. "
                    "If a case needs both, give each its own item; if they are alternatives, put them under an 'or'",
                )


def doubled_work(net: Network) -> Iterator[Caution]:
    for name, rows in net.rows.items():
        for driver, row in rows.items():
            branches = [item for item, ratio in row.items() if item in net.takers and 0 < ratio <= 1]
            if len(branches) < 2 or sum(row[item] for item in branches) < 1.05:
                continue
            reach = [_downstream(net, item, row[item], driver) for item in branches]
            for item in (item for each in reach for item in each if item in net.takers):
                amounts = [each[item] for each in reach if item in each]
                if sum(amounts) > 1.05 * max(1, *amounts):
                    yield Caution(
                        net.place(name, "ratios", driver),
                        f"these parallel branches merge again in {item!r}, so {net.takers[item][0]!r} handles a case "
                        f"{sum(amounts):.3g} times. Let only one branch pass the case on, or use a process with joins",
                    )
                    break


def _downstream(net: Network, start: str, amount: float, source: str) -> dict[str, float]:
    """What an item turns into, by the first way of each step and without going round a loop."""
    import networkx

    graph: Any = networkx.DiGraph()
    graph.add_node(start)
    rows, waiting = {}, [start]
    while waiting:
        if (item := waiting.pop()) not in rows:
            row = net.rows.get(net.takers.get(item, [""])[0], {}).get(item, {})
            rows[item] = {made: ratio for made, ratio in row.items() if made != source}
            graph.add_edges_from((item, made) for made in rows[item])
            waiting += rows[item]
    amounts = dict.fromkeys(reversed(list(networkx.dfs_postorder_nodes(graph, start))), 0.0) | {start: amount}
    passed = set()
    for item in amounts:
        passed.add(item)
        for made in rows[item].keys() - passed:
            amounts[made] += amounts[item] * rows[item][made]
    return amounts
