"""Collect the warnings for a valid release-planning input. Those about features and effects are defined here."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from dgal import Caution

from ...shared.dependencies import Path
from ...shared.schema import Json
from ..benefits import lacks_benefits
from ..flowchart import END, Flowchart, unmeasured
from . import item_warnings, network_warnings, process_warnings, team_warnings

_AT = "process", "steps"


@Caution.only
def of_network(network: Json, at: Path = ()) -> Iterator[Caution]:
    net = item_warnings.Network(network, at)
    for check in (
        item_warnings.loose_ends,
        item_warnings.without_work,
        item_warnings.shared_work,
        item_warnings.doubled_work,
    ):
        yield from check(net)
    for check in (network_warnings.ratios, network_warnings.free_alternatives, network_warnings.times):
        yield from check(net)


@Caution.only
def of_schedule(data: Json) -> Iterator[Caution]:
    if data.get("placeholders"):
        made_up = "the releases, cost per point, horizon and discount rate are made-up defaults"
        yield Caution(("placeholders",), f"{made_up}. Enter your own, then clear this")
    if lacks_benefits(data):
        cause = "no feature to build says what it does, so none can save money"
        yield Caution(("features",), f"{cause}. Give each its effects on the process, or a value_per_day")
    yield from _done(data)
    if "teams" in data:
        yield from team_warnings.pay(data)
        yield from team_warnings.workloads(data)
    if "network" in data:
        yield from of_network(data["network"], ("network",))
    if "process" in data:
        chart = Flowchart(data["process"], data["features"])
        for check in (process_warnings.volumes, process_warnings.times, process_warnings.rates):
            yield from check(data, chart)
        yield from _idle_effects(data["features"], chart.steps)
        yield from _joins(chart, data["process"]["arrivals"])


def _done(data: Json) -> Iterator[Caution]:
    features = data["features"]
    for name in (name for name, feature in features.items() if feature.get("done")):
        if isinstance(data.get("plan", {}).get(name), int | float):
            yield Caution(("plan", name), "this feature is done, so its release is ignored. Remove one of the two")
        for needed in (each for each in features[name].get("requires", ()) if not features[each].get("done")):
            message = f"this feature is done but needs {needed!r}, which is not; it counts as usable all the same"
            yield Caution(("features", name, "requires"), f"{message}. Mark both as done, or neither")


def _idle_effects(features: Json, steps: Json) -> Iterator[Caution]:
    for name, feature in features.items():
        for position, effect in enumerate(feature.get("effects", ())):
            at, step = ("features", name, "effects", position), steps[effect["step"]]
            has = {"time_saved": any(step.get("minutes", {}).values()), "cost_saved": step.get("cost_per_case")}
            for key, what in (("time_saved", "minutes"), ("cost_saved", "cost_per_case")):
                if unmeasured(effect).get(key) and not has[key]:
                    message = f"{effect['step']!r} has no {what}, so this saves nothing"
                    yield Caution((*at, key), f"{message}. Give the step its {what}, or name another step")
            if effect.get("cost_saved", 0) > 0 > step.get("cost_per_case", 0):
                message = f"the cost of {effect['step']!r} is revenue, so this lowers revenue"
                yield Caution((*at, "cost_saved"), f"{message}. To raise it, write a negative share")
            if effect in feature["effects"][:position]:
                yield Caution((*at, "step"), "this effect is listed twice, so it is applied twice. Remove one")
            if "to" in effect and effect["to"] == effect["from"]:
                yield Caution((*at, "to"), "from and to are the same, so nothing is diverted. Change one")
            if not process_warnings.peak(effect.get("adoption", 1)):
                yield Caution((*at, "adoption"), "with no adoption this effect does nothing. Give a share above 0")


def _joins(chart: Flowchart, arrivals: Json) -> Iterator[Caution]:
    """A join divides all that reaches it by the number of branches, which is right only if each brings every case."""
    import networkx

    steps = chart.steps
    joins = [name for name, step in steps.items() if step.get("joins", 1) > 1]
    if not joins:
        return
    graph: Any = networkx.DiGraph({name: [to for to in ways if ways[to]] for name, ways in chart.branches.items()})
    graph.add_edges_from((diversion.step, diversion.target) for diversion in chart.diversions)
    start = ("start",)
    graph.add_edges_from((start, name) for name in arrivals)
    dominator = networkx.immediate_dominators(graph, start)
    splits = [name for name, step in steps.items() if step.get("parallel")]
    for join in (join for join in joins if join in dominator):
        after = (
            {join, *networkx.descendants(networkx.restricted_view(graph, splits, []), join)}
            if join not in splits
            else {join}
        )
        for name in (name for name in graph.predecessors(join) if name in after):
            message = f"cases that go back to {join!r} count as one of its {steps[join]['joins']} branches"
            remedy = "Put the join in a step of its own, and send them to the step after it"
            yield Caution((*_AT, name, "next"), f"{message}, so too few are counted. {remedy}")
        if (split := dominator[join]) not in splits:
            continue
        between = networkx.ancestors(networkx.restricted_view(graph, [split], []), join)
        between &= networkx.descendants(networkx.restricted_view(graph, [join], []), split)
        for name in (name for name in steps if name in between and name not in splits):
            if (out := next((to for to in graph[name] if to != join and to not in between), None)) is not None:
                where = "end" if out == END else f"leave for {out!r}"
                message = f"some cases {where} here while {join!r} waits for them, so too many are counted after it"
                yield Caution((*_AT, name, "next"), f"{message}. Let every branch reach the join, and decide after it")
