"""Assemble a process from a diagram's pools, arrivals and steps."""

from __future__ import annotations

from collections import Counter
from math import isfinite, nan
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ...core.errors import InputError
from ..notes import Notes, ProcessDraft
from .audit import name_missing_tasks, name_unused_parameters, name_what_will_not_validate
from .bimp import read_bimp
from .bpsim import read_bpsim
from .diagram import Diagram, called_id
from .document import id_of, is_activity, name_of, read_definitions, reference
from .graph import END, Node, fold, reached
from .joins import Routes, set_joins
from .parameters import ANY_START, Parameters
from .roles import pools_of

_USUAL_HOURS = 8


def read_bpmn(file: Path, *, hours_per_day: float | None = None, encoding: str | None = None) -> ProcessDraft:
    """`hours_per_day` is how long cases arrive each day, in place of the file's timetable."""
    if hours_per_day is not None and not 0 < hours_per_day <= 24:
        raise InputError(f"The hours per day are {hours_per_day}. Give a number above 0 and up to 24")
    root, notes = read_definitions(file, encoding), Notes()
    given, pools = _parameters(root, notes), pools_of(root)
    diagram, processes = Diagram(root, given, notes), _main_processes(root)
    if not processes:
        raise InputError(f"{file} has no process with a task. Export a process or collaboration diagram")
    names = [pools.get(id_of(each)) or name_of(each) for each in processes]
    starts: dict[Node, str] = {}
    for process, name in zip(processes, names, strict=True):
        own = diagram.starts(process, pools.get(id_of(process), ""))
        set_joins(list(own), notes)
        starts |= own
        if processes[1:]:
            what = "Each pool has its own arrivals, as messages are not followed; remove those that you do not pay for"
            notes.to_do.add(what, name or id_of(process))
    arrivals = _arrivals(starts, root, given, hours_per_day, notes)
    drawn = Routes(list(arrivals))
    _name_interruptions(diagram, drawn, notes)
    fold(arrivals)
    routes = Routes(list(arrivals))
    ids = _ids(routes.nodes)
    steps = _steps(routes, ids, notes)
    roles = dict.fromkeys(role for step in steps.values() for role in step.get("minutes", ()))
    rates = {role: _given(given.use("rates", role)) for role in roles}
    tasks = sum(task in routes.position for task in diagram.tasks)
    notes.took.add(f"Tasks: {tasks}; steps: {len(steps)}; roles: {len(rates)}")
    if given.tool:
        notes.took.add(f"The numbers that its {given.tool} parameters give, with each time as its mean")
    arriving = {ids[node]: _given(cases) for node, cases in arrivals.items()}
    draft = {"arrivals": arriving, "hourly_rates": rates, "steps": steps}
    written = {
        each for node, each in diagram.activities.items() if node in (drawn if node.work is None else routes).position
    }
    name_missing_tasks(root, written, notes)
    name_unused_parameters(root, given, notes)
    name_what_will_not_validate(draft, notes)
    return ProcessDraft(draft, notes, name_of(root) or names[0], given.currency)


def _parameters(root: Element, notes: Notes) -> Parameters:
    """Those of BIMP, or else those of BPSim."""
    bimp, scenarios = root.findall(".//processSimulationInfo"), root.findall(".//BPSimData/Scenario")
    if bimp[1:] or (bimp and scenarios):
        notes.to_do.add("The file has several sets of parameters, and BIMP's first is used; remove it to use another")
    given = (
        read_bimp(bimp[0], root, notes) if bimp else read_bpsim(scenarios, root, notes) if scenarios else Parameters()
    )
    times = {key: given.minutes[key] for key in map(id_of, filter(is_activity, root.iter())) if key in given.minutes}
    if 0 in times.values() and not any(minutes > 0 for minutes in times.values()):
        given.minutes |= dict.fromkeys(times, nan)
        notes.to_do.add("Every duration in the file is 0, as a modeller writes when none is given; enter the minutes")
    return given


def _name_interruptions(diagram: Diagram, routes: Routes, notes: Notes) -> None:
    beside = routes.branches_beside()
    for end, start in diagram.interrupting.items():
        if beside.get(end, 0) > beside.get(start, 0):
            place = end.label if start is END else f"{end.label} in {start.label}"
            what = "Parallel branches count in full, with all that follows them, though an end event stops them"
            notes.to_do.add(f"{what}; lead them to 'end' or lower their shares, beside", place)


def _main_processes(root: Element) -> list[Element]:
    """Those with work in them that no other process calls."""
    working = [process for process in root.iterfind("process") if any(map(is_activity, process))]
    called = {
        called_id(call) for each in working for call in each.iter("callActivity") if called_id(call) != id_of(each)
    }
    return [process for process in working if id_of(process) not in called] or working[:1]


def _arrivals(
    starts: dict[Node, str], root: Element, given: Parameters, hours: float | None, notes: Notes
) -> dict[Node, float]:
    gaps = {node: given.use("minutes_between_cases", key) for node, key in starts.items()}
    if ANY_START in given.minutes_between_cases:
        messaged = {reference(flow.get("targetRef")) for flow in root.iter("messageFlow")}
        first = min(starts, key=lambda node: starts[node] in messaged)
        gaps = dict.fromkeys(starts, nan) | {first: given.use("minutes_between_cases", ANY_START)}
        if len(starts) > 1:
            notes.assumed.add("The file's one arrival rate belongs to the start", first.label)
    if hours is None and given.open_hours > 0:
        hours = given.open_hours
        notes.took.add(f"Cases arrive for {hours:.4g} hours a day, by the default timetable")
    elif any(gap > 0 for gap in gaps.values()):
        notes.assumed.add(f"Cases arrive for {hours or _USUAL_HOURS:g} hours a day")
    return {node: (hours or _USUAL_HOURS) * 60 / gap if gap > 0 else nan for node, gap in gaps.items()}


def _given(value: float) -> float | None:
    return float(f"{value:.12g}") if isfinite(value) and value >= 0 else None


def _ids(nodes: list[Node]) -> dict[Node, str]:
    """Tasks have first claim on a name."""
    ids, taken, count = {END: END.label}, {END.label}, Counter[str]()
    for node in sorted(nodes, key=lambda node: node.work is None):
        name = label = node.label if node.named else _described(node)
        while name in taken:
            count[label] += 1
            name = f"{label} ({count[label] + 1})"
        ids[node] = name
        taken.add(name)
    return ids


def _described(node: Node) -> str:
    kind = "Join" if node.joins > 1 else "Split" if node.parallel else "Choice" if len(node.ways) > 1 else "Pass"
    named = [to for to in node.ways if to.named and to is not END] or [to for to in reached([node]) if to.named]
    return f"{kind} before {named[0].label}" if named else kind


def _steps(routes: Routes, ids: dict[Node, str], notes: Notes) -> dict[str, dict[str, Any]]:
    steps = {}
    for node in routes.nodes:
        step = steps[ids[node]] = dict(node.work or {})
        if "minutes" in step:
            step["minutes"] = {role: _given(minutes) for role, minutes in step["minutes"].items()}
        if node.joins > 1:
            step["joins"] = node.joins
            if not routes.always_arrive(node):
                what = "Not every case sends all its branches to a join, which then counts a part of such a case"
                notes.to_do.add(f"{what}; check the visits of", ids[node])
        elif len(routes.sources[node]) > 1 and routes.copies_at(node) > 1:
            step["joins"] = 1
            what = "Parallel branches meet with no join, so what follows runs once for each; if it waits, set joins at"
            notes.to_do.add(what, ids[node])
        if node.parallel:
            step["parallel"] = [ids[target] for target in node.ways]
        elif list(node.ways) != [END]:
            step["next"] = {ids[target]: _given(share) for target, share in node.ways.items()}
    return steps
