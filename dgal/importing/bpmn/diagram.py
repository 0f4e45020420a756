"""Turn a diagram's elements into graph nodes, inlining subprocesses and called processes."""

from __future__ import annotations

from collections import defaultdict
from math import nan
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ...core.errors import InputError
from ...files.storage import MOST_NESTING
from ..notes import Notes
from .branching import Branching
from .document import EXTENSION, SUBPROCESSES, id_of, is_activity, is_set, label_of, name_of, number, reference
from .graph import END, Node
from .parameters import Parameters
from .roles import lanes_of, performers_of

_MOST_ELEMENTS = 3000
_UNATTENDED = "serviceTask", "scriptTask", "businessRuleTask", "receiveTask"
_THROWN = "errorEventDefinition", "escalationEventDefinition", "cancelEventDefinition"
_NO_LANE = "Staff"
_Flows = dict[str, list[tuple[Element, Node]]]  # by the id of their source


class _Catch(NamedTuple):
    event: Element
    handler: Node  # where a case goes on
    scope: Node  # the start of the subprocess that it interrupts


def called_id(call: Element) -> str:
    extension = call.find(f"extensionElements/calledElement{EXTENSION}")  # where Camunda 8 keeps it
    return reference(call.get("calledElement") if extension is None else extension.get("processId"))


def _has(event: Element, kind: str) -> bool:
    return event.find(f"{kind}EventDefinition") is not None


class Diagram:
    def __init__(self, root: Element, given: Parameters, notes: Notes) -> None:
        self.given, self.notes, self.lanes = given, notes, lanes_of(root)
        self.processes = {id_of(process): process for process in root.iterfind("process")}
        self.branching = Branching(given, notes)
        self.performers = performers_of(root)
        self.codes = {id_of(each): each.get(f"{each.tag}Code") for each in root if each.tag in ("error", "escalation")}
        self.tasks: list[Node] = []
        self.activities: dict[Node, Element] = {}  # tasks, and subprocesses that are written out
        self.interrupting: dict[Node, Node] = {}  # an end that stops other branches -> the start of what it stops
        self._size = 0

    def starts(self, process: Element, pool: str) -> dict[Node, str]:
        """The nodes at which the cases of a process begin, each with the id of its event."""
        starts = self._scope([process], pool, END, END, [])
        self.branching.lead_skipped_branches_to_joins()
        return starts

    def _scope(self, path: list[Element], role: str, entry: Node, end: Node, around: list[_Catch]) -> dict[Node, str]:
        """Wire up the last process or subprocess of the path. `around` has the events that catch what it throws."""
        scope = path[-1]
        elements = {id_of(each): each for each in scope if is_activity(each) or each.tag.endswith(("Event", "Gateway"))}
        self._size += len(elements)
        if self._size > _MOST_ELEMENTS or len(path) > MOST_NESTING:
            raise InputError(f"The diagram has over {_MOST_ELEMENTS:,} elements or nests too deep. Import a part of it")
        for key in [key for key, each in elements.items() if is_set(each, "triggeredByEvent")]:
            # Its tasks are named at the end, with all that are left out.
            around = [*(_Catch(event, end, entry) for event in elements.pop(key).iterfind("startEvent")), *around]
        nodes = {
            key: Node(label_of(each), named=is_activity(each) or bool(name_of(each))) for key, each in elements.items()
        }
        flows: _Flows = defaultdict(list)
        for flow in scope.iterfind("sequenceFlow"):
            source, target = reference(flow.get("sourceRef")), reference(flow.get("targetRef"))
            if source in nodes and target in nodes:
                flows[source].append((flow, nodes[target]))
            else:
                self.notes.to_do.add("A flow with a loose end is left out; connect it and import again", label_of(flow))
        _add_links(elements, nodes, flows)
        attached: dict[str, list[tuple[Element, Node]]] = defaultdict(list)
        for key, each in elements.items():
            if each.tag == "boundaryEvent" and not _has(each, "compensate"):
                attached[reference(each.get("attachedToRef"))].append((each, nodes[key]))
        for key, each in elements.items():
            last = nodes[key]
            if is_activity(each):
                last = self._activity(each, last, path, self.lanes.get(key, role), attached[key], around, end)
            elif cost := self._cost(key):
                last.work = cost
            if each.tag in ("parallelGateway", "inclusiveGateway", "complexGateway"):
                last.waits = "all" if each.tag == "parallelGateway" else "taken"
            following = self._after_end(each, last, entry, end, around) if each.tag == "endEvent" else end
            self.branching.leave(each, last, flows[key], following)
        starts = self._first(scope, elements, nodes, flows)
        if scope.tag == "process" and (cost := self._cost(id_of(scope))):
            for start in starts:
                start.label, start.named = "Each case", True
                start.work = {"cost_per_case": cost["cost_per_case"] + (start.work or {}).get("cost_per_case", 0)}
        return starts

    def _first(
        self, scope: Element, elements: dict[str, Element], nodes: dict[str, Node], flows: _Flows
    ) -> dict[Node, str]:
        events = {nodes[key]: key for key, each in elements.items() if each.tag == "startEvent"}
        if any(flows[key] for key in events.values()):
            return {node: key for node, key in events.items() if flows[key]}
        if scope.tag == "adHocSubProcess":
            what = "Each task of an ad-hoc subprocess counts once; multiply its minutes by its mean runs, in"
            self.notes.to_do.add(what, label_of(scope))
        entered = {node for ways in flows.values() for _, node in ways}
        first = [
            nodes[key]
            for key, each in elements.items()
            if nodes[key] not in entered and each.tag != "boundaryEvent" and not is_set(each, "isForCompensation")
        ] or list(nodes.values())[:1]
        self.notes.assumed.add("With no start event, all that nothing leads to begins at once, in", label_of(scope))
        return {Node("Start", dict.fromkeys(first, 1.0), parallel=True): ""}

    def _catches(self, event: Element, end: Element) -> bool:
        def code(definition: Element) -> str:
            key = reference(definition.get("errorRef") or definition.get("escalationRef"))
            return self.codes.get(key) or key

        return all(is_set(event, key, "true") for key in ("cancelActivity", "isInterrupting")) and any(
            thrown.tag == caught.tag and code(caught) in ("", code(thrown))
            for thrown in end
            if thrown.tag in _THROWN
            for caught in event
        )

    def _after_end(self, event: Element, node: Node, entry: Node, end: Node, around: list[_Catch]) -> Node:
        """Where a case goes from an end event."""
        for catch in (each for each in around if self._catches(each.event, event)):
            self.interrupting[node] = catch.scope
            return catch.handler
        if _has(event, "error") or _has(event, "cancel"):
            if end is not END:
                what = "Nothing catches an error in a subprocess, so it ends the case; if the case goes on, redraw"
                self.notes.to_do.add(what, node.label)
            self.interrupting[node] = END
            return END
        if _has(event, "terminate"):
            self.interrupting[node] = entry
        return end

    def _activity(
        self,
        element: Element,
        node: Node,
        path: list[Element],
        role: str,
        events: list[tuple[Element, Node]],
        around: list[_Catch],
        end: Node,
    ) -> Node:
        """Wire up a task or subprocess, with its loop and its boundary events. Returns the node that follows them."""
        inner = self.processes.get(called_id(element), element) if element.tag == "callActivity" else element
        inside = [id_of(each) for each in inner.iter() if each is not inner and is_activity(each)]
        timed = [key for key in (id_of(element), *inside) if self.given.minutes.get(key, nan) > 0]
        last = Node(f"After {node.label}")
        self.activities[node] = element
        if inside and inner not in path and timed != [id_of(element)]:
            last.waits = "inside"
            starts = self._scope([*path, inner], role, node, last, [*(_Catch(*each, node) for each in events), *around])
            node.ways, node.work = dict.fromkeys(starts, nan), self._cost(id_of(element)) or None
            self.notes.took.add("Subprocesses, written out step by step", node.label)
            events = [each for each in events if not any(self._catches(each[0], to) for to in inner.iter("endEvent"))]
        else:
            if element.tag in ("callActivity", *SUBPROCESSES):
                self.notes.assumed.add("A subprocess or call that is not written out is one step", node.label)
            node.ways, node.work = {last: 1.0}, self._work(element, role)
            self.tasks.append(node)
        if again := self._repeats(element):
            following = Node(last.label)
            last.ways, last = {node: again, following: 1 - again}, following
        shares = self.branching.fractions([self.given.use("shares", id_of(event)) for event, _ in events], node.label)
        stops: dict[Node, float] = {}
        for (event, handler), share in zip(events, shares, strict=True):
            if is_set(event, "cancelActivity", "true"):
                stops[handler] = share
                what = "A boundary event is a branch after its activity, whose minutes count in full"
            else:
                option, following = Node(f"Whether {handler.label}", {handler: share, end: 1 - share}), Node(last.label)
                last.ways, last.parallel, last = {following: 1.0, option: 1.0}, True, following
                what = "A boundary event that does not interrupt adds its path for a share of visits"
            self.notes.assumed.add(what, handler.label)
        if stops:
            following = Node(last.label)
            last.ways, last = {following: round(1 - sum(stops.values()), 12), **stops}, following
        return last

    def _repeats(self, element: Element) -> float:
        """The share of an activity's visits that come back to it."""
        many = element.find("multiInstanceLoopCharacteristics")
        if many is not None and (times := number(many.findtext("loopCardinality"))) >= 1:
            self.notes.took.add("A fixed number of instances, as a loop with as many visits", label_of(element))
            return 1 - 1 / times
        if many is None and element.find("standardLoopCharacteristics") is None:
            return 0
        if many is None and self.given.tool != "BIMP":
            self.notes.to_do.add(
                "A loop marker is a way back; for n runs on average, its share is 1 - 1/n", label_of(element)
            )
            return nan
        what = "An activity that is marked to repeat is counted once; multiply its minutes and cost by its mean runs"
        self.notes.to_do.add(what, label_of(element))
        return 0

    def _cost(self, key: str) -> dict[str, Any]:
        cost = self.given.use("costs", key)
        return {"cost_per_case": cost} if abs(cost) > 0 else {}

    def _work(self, task: Element, role: str) -> dict[str, Any]:
        key = id_of(task)
        minutes, people = self.given.use("minutes", key), self.given.people.get(key)
        self.given.used.add(("people", key))
        if not people and (named := self.performers.get(key)):
            people = dict.fromkeys(named, 1 / len(named))
            if named[1:]:
                self.notes.to_do.add("Several performers share a task evenly; check the minutes of", label_of(task))
        if task.tag in _UNATTENDED and not people:
            if minutes > 0:
                what = "A machine's time and waiting are not paid; if a person works that long, enter the minutes of"
                self.notes.to_do.add(what, f"{label_of(task)} ({minutes:g} minutes)")
            else:
                self.notes.assumed.add("Service, script, rule and receive tasks take nobody's time", label_of(task))
            return self._cost(key)
        if minutes == 0:
            self.notes.to_do.add(
                "The file gives a task no time; if it takes some, enter the minutes of", label_of(task)
            )
        if not people and not role:
            self.notes.assumed.add(f"Tasks in no lane or pool have the role {_NO_LANE}", label_of(task))
        people = people or {role or _NO_LANE: 1}
        return {"minutes": {who: minutes * count for who, count in people.items()}, **self._cost(key)}


def _add_links(elements: dict[str, Element], nodes: dict[str, Node], flows: _Flows) -> None:
    """A link event that is thrown goes on at the one of the same name that catches it."""
    links = [(key, each, link) for key, each in elements.items() for link in each.iterfind("linkEventDefinition")]
    for key, thrown, link in links:
        if thrown.tag == "intermediateCatchEvent" or flows[key]:
            continue
        catches = [each for each in links if each[1].tag == "intermediateCatchEvent"]
        target = reference(link.findtext("target"))
        found = [at for at, _, other in catches if target and id_of(other) == target]
        found += [at for at, _, other in catches if name_of(link) and name_of(other) == name_of(link)]
        found += [at for at, event, _ in catches if name_of(event) == name_of(thrown)]
        flows[key] = [(link, nodes[at]) for at in found[:1]]
