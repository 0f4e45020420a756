"""Translate a diagram's exclusive, parallel and inclusive splits into branches with shares."""

from __future__ import annotations

from math import isnan, nan
from xml.etree.ElementTree import Element

from ..notes import Notes
from .document import id_of, label_of, name_of, reference
from .graph import Node
from .joins import nearest_join
from .parameters import Parameters

_CHOICES = "exclusiveGateway", "eventBasedGateway"
_INCLUSIVE = "inclusiveGateway", "complexGateway"
_WHOLE = 1.01  # what rounded shares may total


class Branching:
    def __init__(self, given: Parameters, notes: Notes) -> None:
        self.given, self.notes = given, notes
        self._optional: list[tuple[Node, list[Node]]] = []
        self._has_percentages = any(share > _WHOLE for share in given.shares.values())

    def lead_skipped_branches_to_joins(self) -> None:
        """Send an optional branch's skipped share to the join, so that the count it waits for is fixed."""
        for split, options in self._optional:
            join = nearest_join(split)
            for option in options:
                option.ways[join] = option.ways.get(join, 0) + 1 - sum(option.ways.values())
        self._optional.clear()

    def fractions(self, shares: list[float], label: str) -> list[float]:
        """The shares of one split. Some tools write percentages."""
        if any(share > _WHOLE for share in shares):
            self.notes.assumed.add("Shares above 1 are read as percentages, at", label)
            return [share / 100 for share in shares]
        given = [share for share in shares if share > 0]
        if self._has_percentages and given and not (given[1:] and abs(sum(given) - 1) < 0.01):
            self.notes.to_do.add("The file has percentages, but these shares are read as parts of 1; check", label)
        return shares

    def leave(self, element: Element, node: Node, flows: list[tuple[Element, Node]], end: Node) -> None:
        """Send a node's visits along the flows that leave its element."""
        flows = self._drawn_once(element, flows)
        if len(flows) < 2:
            node.ways = {flows[0][1] if flows else end: 1.0}
            return
        # Each flow gets a node, so that two flows to one target stay two.
        branches = [Node(name_of(flow) or target.label, {target: 1.0}, named=False) for flow, target in flows]
        keys = [id_of(f) if id_of(f) in self.given.shares else reference(f.get("targetRef")) for f, _ in flows]
        shares = [] if element.tag == "parallelGateway" else [self.given.use("shares", key) for key in keys]
        shares = self.fractions(shares, node.label) or [nan] * len(flows)
        total = sum(share for share in shares if share > 0)
        # A share says that a flow is not always taken, even where its condition is not written down.
        weighed = any(0 < share < 1 for share in shares) or (total == 1 and 0 in shares)
        conditional = [
            element.tag in _INCLUSIVE
            or id_of(flow) == reference(element.get("default", "-"))
            or _condition(flow) != ""
            or (weighed and (not isnan(share) or flow.find("conditionExpression") is not None))
            for (flow, _), share in zip(flows, shares, strict=True)
        ]
        if element.tag in _CHOICES or (not element.tag.endswith("Gateway") and all(conditional) and total < _WHOLE):
            if element.tag not in _CHOICES:
                self.notes.assumed.add("Exactly one of the conditional flows is taken after", label_of(element))
            node.ways = dict(zip(branches, self._whole(shares, node.label), strict=True))
            return
        if not element.tag.endswith("Gateway") and not any(conditional):
            what = "Flows with no condition all follow; if a case takes just one, change parallel to next after"
            self.notes.to_do.add(what, label_of(element))
        node.ways, node.parallel = dict.fromkeys(branches, 1.0), True
        if element.tag != "parallelGateway" and any(conditional):
            options = [(branch, share) for branch, share, may in zip(branches, shares, conditional, strict=True) if may]
            for branch, share in options:
                (target,) = branch.ways
                branch.label, branch.ways, branch.named = f"Whether {branch.label}", {target: share}, True
            self._optional.append((node, [branch for branch, _ in options]))
            what = "Each branch of an inclusive split has a step 'Whether ...', with the share of cases that take it"
            self.notes.assumed.add(what, node.label)

    def _drawn_once(self, element: Element, flows: list[tuple[Element, Node]]) -> list[tuple[Element, Node]]:
        """One arrow on top of another cannot be seen, and would double all that follows it."""
        if element.tag in (*_CHOICES, *_INCLUSIVE):
            return flows
        kept: dict[tuple[Node, str], tuple[Element, Node]] = {}
        for flow, target in flows:
            if kept.setdefault((target, _condition(flow)), (flow, target))[0] is not flow:
                what = "A flow that is drawn twice counts once; if the work is done twice, double its minutes"
                self.notes.to_do.add(what, f"{label_of(element)} to {target.label}")
        return list(kept.values())

    def _whole(self, shares: list[float], label: str) -> list[float]:
        blanks, total = sum(map(isnan, shares)), sum(share for share in shares if not isnan(share))
        if blanks == 1 and total <= 1:
            self.notes.assumed.add("The one branch with no share takes the rest, at", label)
            return [1 - total if isnan(share) else share for share in shares]
        if blanks:
            return shares
        if total > 0 and abs(total - 1) > 1e-6:
            self.notes.assumed.add("Shares are scaled to total 1, at", f"{label} (from {total:.4g})")
        return [share / total if total > 0 else nan for share in shares]


def _condition(flow: Element) -> str:
    return "".join(text for each in flow.iterfind("conditionExpression") for text in each.itertext()).strip()
