"""Faults in a process given as steps, and in the effects on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from dgal import Problem, suggest

from ...shared.dependencies import Path, records, unknown
from ...shared.schema import Json
from ..flowchart import END, Flowchart, unmeasured
from ..flows.visits import improve_policy
from .joins import join_problems

_SHARES_SLACK = 0.01 + 1e-9
_AT = "process", "steps"
_MOST_VISITS_PER_CASE = 1e9


def references(data: Json) -> Iterator[Problem]:
    """Every id in the process names something, and shares add up."""
    process = data.get("process", {})
    rates = process.get("hourly_rates", {})
    yield from unknown(process.get("staff"), rates, "role (not in hourly_rates)", ("process", "staff"))
    for name, step in records(process.get("steps", {})).items():
        for role in (role for role in step.get("minutes", {}) if role not in rates):
            near = suggest(role, rates)
            remedy = near if "did you mean" in near else "; add one to hourly_rates"
            yield Problem((*_AT, name, "minutes", role), f"the role {role!r} has no hourly rate{remedy}")
    yield from _arrows(process)


def _arrows(process: Json) -> Iterator[Problem]:
    steps = process.get("steps", {})
    if END in steps:
        yield Problem((*_AT, END), "the id 'end' is reserved for the end of a case; give this step another")
    yield from unknown(process.get("arrivals"), steps, "step", ("process", "arrivals"))
    targets = {**steps, END: None}
    for name, step in records(steps).items():
        yield from unknown(step.get("next"), targets, "step", (*_AT, name, "next"))
        yield from unknown(step.get("parallel"), targets, "step", (*_AT, name, "parallel"))
        if step.get("next") and step.get("parallel"):
            yield Problem((*_AT, name, "parallel"), "a step has next or parallel, not both; add a step for one of them")
        if step.get("next") and abs((total := sum(step["next"].values())) - 1) > _SHARES_SLACK:
            remedy = "send the rest to a step or to 'end'" if total < 1 else "lower them, or use parallel if all follow"
            yield Problem((*_AT, name, "next"), f"the shares total {total:.4g}, not 1; {remedy}")


def effects(data: Json) -> Iterator[Problem]:
    """Every effect does something, to steps and branches that exist."""
    steps = data.get("process", {}).get("steps", {})
    diverted: dict[tuple[str, str], float] = defaultdict(float)
    for name, feature in records(data.get("features", {})).items():
        for position, effect in enumerate(feature.get("effects", ())):
            at = "features", name, "effects", position
            if "process" not in data:
                yield Problem(at, "an effect acts on a step, and there is no process; add one, or use value_per_day")
                continue
            yield from unknown(effect.get("with"), data["features"], "feature", (*at, "with"))
            if "step" not in effect:  # the schema says so
                continue
            yield from _effect_problems(effect, steps, at)
            needs = [each for each in (name, *effect.get("with", ())) if each in records(data["features"])]
            if effect.get("measured") and (late := [each for each in needs if not data["features"][each].get("done")]):
                what = f"the process cannot show this effect yet, since {late[0]!r} is not done"
                yield Problem((*at, "measured"), f"{what}; mark that as done, or clear measured")
            if "from" in effect and unmeasured(effect).get("diverts"):
                adoption, branch = effect.get("adoption", 1), (effect["step"], effect["from"])
                diverted[branch] += effect["diverts"] * (max(adoption) if isinstance(adoption, list) else adoption)
                if diverted[branch] > 1 + 1e-9:
                    what = f"the diversions from {branch[0]} -> {branch[1]} total {diverted[branch]:.4g}"
                    yield Problem((*at, "diverts"), f"{what}; lower them to 1 at most")


def _effect_problems(effect: Json, steps: Json, at: Path) -> Iterator[Problem]:
    if (name := effect["step"]) not in steps:
        yield Problem((*at, "step"), f"unknown step {name!r}{suggest(name, steps)}")
        return
    if not effect.keys() & {"time_saved", "cost_saved", "diverts", "from", "to"}:
        yield Problem((*at, "time_saved"), "this effect does nothing; give time_saved, cost_saved or diverts")
    if not effect.keys() & {"diverts", "from", "to"}:
        return
    targets = steps[name].get("parallel") or steps[name].get("next") or [END]
    for key in (key for key in ("diverts", "from", "to") if key not in effect):
        yield Problem((*at, key), "is missing; a diversion needs diverts (a share), from and to")
    if "from" in effect and (source := effect["from"]) not in targets:
        yield Problem((*at, "from"), f"no case goes from {name} to {source!r}{suggest(source, targets)}")
    if "to" in effect and (target := effect["to"]) not in (*steps, END):
        yield Problem((*at, "to"), f"unknown step {target!r}{suggest(target, [*steps, END])}")


def flow(data: Json) -> Iterator[Problem]:
    """Cases reach every step, branches meet as they should, and cases leave every loop."""
    import networkx

    if any(_arrows(data["process"])):
        return
    sound, awaited = _sound_diversions(data)
    chart, starts = Flowchart(data["process"], sound), list(data["process"]["arrivals"])
    if not _numbers_in_range(chart):
        return
    graph: Any = networkx.DiGraph({name: list(shares) for name, shares in chart.branches.items()})
    graph.add_edges_from((diversion.step, diversion.target) for diversion in chart.diversions)
    graph.remove_nodes_from([END])
    entries = [*starts, *awaited]
    reached = set(entries).union(*(networkx.descendants(graph, entry) for entry in entries))
    for name in (name for name in chart.steps if name not in reached):
        yield Problem(
            (*_AT, name), "no case can reach this step; lead another step to it, give it arrivals or remove it"
        )
    joins = list(join_problems(chart, graph, starts))
    yield from joins or _endless_loop(chart, graph)


def _sound_diversions(data: Json) -> tuple[Json, list[str]]:
    """The features with only their faultless diversions, and the steps that the other diversions lead to.

    So the process is checked while its features are unfinished, without follow-on errors from their faults.
    """
    steps, faulty = data["process"]["steps"], {problem.path[:4] for problem in effects(data)}
    sound: Json = {}
    awaited = []
    for name, feature in records(data.get("features", {})).items():
        for position, effect in enumerate(feature.get("effects", ())):
            complete = "step" in effect and effect.get("diverts") is not None
            if complete and ("features", name, "effects", position) not in faulty:
                sound.setdefault(name, {"effects": []})["effects"].append(effect)
            elif effect.get("to") in steps:
                awaited.append(effect["to"])
    return sound, awaited


def _numbers_in_range(chart: Flowchart) -> bool:
    """The schema reports a share that is out of range. Checking the flow with it would only add follow-on errors."""
    shares = [share for ways in chart.branches.values() for share in ways.values()]
    shares += [share for each in chart.diversions for share in (each.moves, *each.adoption)]
    return all(0 <= share <= 1 for share in shares) and all(step.get("joins", 1) >= 1 for step in chart.steps.values())


def _endless_loop(chart: Flowchart, graph: Any) -> Iterator[Problem]:
    """Switch on the diversions that lengthen a case, until none is left or its length has no end."""
    import networkx
    import numpy

    ranges = [(0.0, max(diversion.adoption)) for diversion in chart.diversions]
    adopted, tried = (0.0,) * len(ranges), set()
    while adopted not in tried:  # not only the last one, since rounding could lead round in a circle
        tried.add(adopted)
        balance = chart.balance(adopted)
        try:
            length = numpy.linalg.solve(balance.T, numpy.ones(len(balance)))
        except numpy.linalg.LinAlgError:
            break
        if not 0 < length.min() <= length.max() < _MOST_VISITS_PER_CASE:
            break
        adopted = improve_policy(chart, length, adopted, ranges)
    else:
        return

    def growth(loop: list[str]) -> float:
        at = [chart.position[name] for name in loop]
        joins = numpy.array([chart.steps[name].get("joins", 1) for name in loop])
        return float(abs(numpy.linalg.eigvals(numpy.eye(len(at)) - balance[numpy.ix_(at, at)] / joins[:, None])).max())

    loops = [sorted(each, key=chart.position.__getitem__) for each in networkx.strongly_connected_components(graph)]
    loop = max(loops, key=growth)
    features = [
        each.needs[0] for each, share in zip(chart.diversions, adopted, strict=True) if share and each.step in loop
    ]
    when = f" once {', '.join(dict.fromkeys(features))} is built" if features else ""
    names = ", ".join(loop[:8]) + (", ..." if loop[8:] else "")
    if growth(loop) > 1 + 1e-6:
        message = f"cases multiply without end in the loop {names}{when}; let its parallel branches join"
    else:
        message = f"cases never leave the loop {names}{when}; send a share on to another step or to 'end'"
    yield Problem((*_AT, loop[0]), message)
