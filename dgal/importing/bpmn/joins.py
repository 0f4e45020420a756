"""Work out how many parallel branches each join waits for, and report joins that a count cannot describe."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import zip_longest
from typing import Any

import networkx

from ..notes import Notes
from .graph import END, Node, reached, rings, sources_of


class Routes:
    """The ways to each node. Looking back only as far as its split keeps the time in step with the diagram's size."""

    def __init__(self, starts: list[Node]) -> None:
        self.nodes = reached(starts)
        self.sources = sources_of(self.nodes)
        self.position = {node: at for at, node in enumerate(self.nodes)}
        graph: Any = networkx.DiGraph([(END, start) for start in starts])
        graph.add_edges_from((node, to) for node in self.nodes for to in node.ways if to is not END)
        # The last node that every way to a node passes, or END where there is none.
        self.split: dict[Node, Node] = networkx.immediate_dominators(graph, END) if starts else {}

    def _leading_to(self, target: Node, loops: bool = False) -> set[Node]:
        """From its split on. Without `loops`, a way back counts only as far as its first node."""
        found, waiting = set[Node](), [target]
        while waiting:
            node = waiting.pop()
            for source in self.sources[node].keys() - found:
                if loops or node is target or self.position[source] < self.position[node]:
                    found.add(source)
                    if source is not self.split[target]:
                        waiting.append(source)
        return found

    def _sent(self, target: Node) -> dict[Node, float]:
        """Node -> the most copies of a case that reach the target for each that enters the node."""
        sent: dict[Node, float] = {target: 1}
        for node in sorted(self._leading_to(target) - {target}, key=self.position.__getitem__, reverse=True):
            copies = [sent.get(way, 0) for way in node.ways]
            sent[node] = (sum(copies) if node.parallel else max(copies)) / node.joins
        return sent

    def copies_at(self, target: Node, starts: list[Node] | None = None) -> int:
        """The most copies of one case that one split, or these starts together, can send to the target."""
        sent = self._sent(target)
        together = sum(sent.get(start, 0) for start in starts or ())
        return int(max([1, together, *(sent[node] * node.joins for node in sent if node is not target)]) + 1e-9)

    def always_arrive(self, join: Node) -> bool:
        """Whether no choice on the way leads past the join, enters sideways, or changes how many copies reach it."""
        between, sent = self._leading_to(join, loops=True), self._sent(join)
        if join in between:
            return False
        for node in (node for node in between if not node.parallel):
            ways = [way for way, share in node.ways.items() if share != 0]
            onward = {round(sent[way], 9) for way in ways if way in sent and self.position[way] > self.position[node]}
            inside = all(way is join or (way in between and way is not self.split[join]) for way in ways)
            if len(onward) > 1 or not (inside or node is self.split[join]):
                return False
        return True

    def branches_beside(self) -> dict[Node, int]:
        """Node -> how many other branches of its case may be under way when it is reached."""
        beside = dict.fromkeys(self.nodes, 0)
        for node in self.nodes:
            beside[node] = max(0, beside[node] - node.joins + 1)
            for way in (way for way in node.ways if self.position.get(way, 0) > self.position[node]):
                beside[way] = max(beside[way], beside[node] + node.parallel * (len(node.ways) - 1))
        return beside


def nearest_join(split: Node) -> Node:
    """The first node that waits and that every branch of the split leads to."""
    best, least = END, float("inf")
    arrived, distance = Counter[Node](), Counter[Node]()
    for depth, each in enumerate(zip_longest(*(rings(branch, split) for branch in split.ways), fillvalue=[])):
        for node in (node for ring in each for node in ring if node.waits):
            arrived[node] += 1
            distance[node] += depth
            if arrived[node] == len(split.ways) and distance[node] < least:
                best, least = node, distance[node]
        if best is not END:
            break
    return best


def set_joins(starts: list[Node], notes: Notes) -> None:
    _join_inner_splits_first(Routes(starts))
    routes = Routes(starts)
    for node in (node for node in routes.nodes if node.waits and len(routes.sources[node]) > 1):
        copies, entries = routes.copies_at(node), len(routes.sources[node])
        if node.waits == "all" and copies < entries:
            copies = routes.copies_at(node, starts)
            if copies < entries:
                what = "A parallel gateway waits for branches that never run together"
                notes.to_do.add(f"{what}, and now waits only for those that do; check the diagram at", node.label)
        elif node.waits != "inside" and copies > entries:
            what = "Several branches of a case reach a join along one flow; check the visits of what follows"
            notes.to_do.add(what, node.label)
        node.joins = min(copies, entries) if node.waits == "all" else copies


def _join_inner_splits_first(routes: Routes) -> None:
    """Where one join waits for whichever branches were taken, a split behind a choice gets a join of its own."""
    for join in (node for node in routes.nodes if node.waits in ("taken", "inside")):
        first = routes.split[join]
        onward = [source for source in routes.sources[join] if routes.position[source] < routes.position[join]]
        between: dict[Node, None] = {}
        for node in onward:
            while node is not first and node not in between:
                between[node] = None
                node = routes.split[node]
        chosen = {first: not first.parallel and len(first.ways) > 1}  # whether only some cases get this far
        for node in sorted(between, key=routes.position.__getitem__):
            chosen[node] = chosen[routes.split[node]] or (not node.parallel and len(node.ways) > 1)
        ends: dict[Node, list[Node]] = defaultdict(list, {source: [source] for source in onward})
        for node in sorted(between, key=routes.position.__getitem__, reverse=True):
            if node.parallel and (chosen[node] or first is END) and len(ends[node]) > 1:
                own = Node(join.label, {join: 1.0}, waits=join.waits, named=False)
                for source in ends[node]:
                    source.ways = {own if way is join else way: share for way, share in source.ways.items()}
                ends[node] = [own]
            ends[routes.split[node]] += ends.pop(node)
