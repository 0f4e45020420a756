"""The bookkeeping of `advance`: update the budget, points in operation, resources and carried-over work."""

from __future__ import annotations

from collections.abc import Iterator

import dgal

from ...shared.schema import Json
from ..planning.work_order import undecided
from ..presentation.formatting import listed, names_of
from ..teams import carried_over, cost_to_build, development_terms, size_of, staffing, work_of
from ..tree import service_tree
from .common import format_number


def as_executed(scenario: dgal.Scenario, built: list[str]) -> Json:
    """A copy of the input with the agreed plan given and, where they matter, the other choices that go with it."""
    data = scenario.updated({}).input
    data.pop("max_changes", None)
    count = len(data["releases"])
    data["plan"] = {name: each if each and each <= count else None for name, each in data["agreed"].items()}
    data["plan"] = dict.fromkeys(data["features"]) | data["plan"]
    for feature in (data["features"][name] for name in built):
        if feature.pop("done", False) and "work" not in feature:
            feature.setdefault("size", 0)
            if "teams" in data:
                feature.setdefault("team", next(iter(data["teams"])))
    if undecided([data.get(key) for key in ("releases", "teams", "features", "development", "resources")]):
        run = dgal.optimize
    elif _with_switch_costs(data):
        run = dgal.optimize if undecided(data) else dgal.simulate  # type: ignore[assignment]
    else:
        return data
    # With the plan given, a process of steps bears on no choice. It may also show effects that `built` has yet to have.
    process = {key: data.pop(key) for key in ("process", "throughput") if key in data} if "process" in data else {}
    for feature in data["features"].values():
        feature.pop("effects", None)
    if (solution := run(scenario.model, data).solution) is None:
        cause = "the agreed plan cannot be carried out at today's figures, so what release 1 cost is unknown"
        raise dgal.InputError(f"{cause}. Give a number for each decision, or agree on a new plan", ["agreed"])
    return solution | process


def _with_switch_costs(data: Json) -> list[str]:
    services = data.get("network", {}).get("services", {})
    return [name for name, service in services.items() if service.get("switch_cost") and not service.get("running")]


def settle(data: Json, past: Json, built: list[str]) -> Iterator[str]:
    """Bring `data`, which starts after release 1, up to date with that release of `past`."""
    if undecided([data.get("teams"), data["releases"]]):
        capacity = {name: team.capacity for name, team in staffing(past, 0).items()}
        teams = names_of(data.get("teams", {}))
        shown = ", ".join(f"{teams.get(name, name)} {format_number(points)}" for name, points in capacity.items())
        yield f"Staffing is a decision, so release 1 counts with the points that suit the agreed plan best: {shown}."
    yield from _operations(data, past, built)
    yield from _budget(data, past, built)
    yield from _resources(data, past, built)
    yield from _services(data, past)
    if development_terms(data).get("carry_over"):
        yield from _work_under_way(data, past, built)


def _on_delivery(data: Json) -> bool:
    return bool(development_terms(data).get("charge") == "delivered")


def _operations(data: Json, past: Json, built: list[str]) -> Iterator[str]:
    added, why = sum(size_of(past["features"][name]) for name in built), ""
    if "teams" not in data and not _on_delivery(data):
        added, why = sum(team.capacity for team in staffing(past, 0).values()), ", the capacity that was paid for"
    if added:
        total = _tidy(development_terms(past).get("existing_size", 0) + added)
        data.setdefault("development", {})["existing_size"] = total
        yield f"The points in operation rise by {format_number(added)}{why}, to {format_number(total)}."


def _budget(data: Json, past: Json, built: list[str]) -> Iterator[str]:
    if "budget" not in development_terms(data):
        return
    if _on_delivery(data):
        spent = sum(cost_to_build(past, past["features"][name], 0) for name in built)
    else:
        spent = sum(team.payroll for team in staffing(past, 0).values())
    left = _tidy(past["development"]["budget"] - spent)
    data["development"]["budget"] = max(left, 0)
    rest = (
        f"{format_number(left)} is left"
        if left >= 0
        else f"that is {format_number(-left)} over it, and nothing is left"
    )
    yield f"Release 1 took {format_number(spent)} of the budget; {rest}."


def _resources(data: Json, past: Json, built: list[str]) -> Iterator[str]:
    used = {key for name in built for key in past["features"][name].get("resources", ())}
    if bought := [key for key, each in data.get("resources", {}).items() if key in used and not each.get("held")]:
        for key in bought:
            data["resources"][key]["held"] = True
        yield f"Held from now on, so paid by the day whatever is built, with no one-time cost: {listed(bought, 12)}."


def _services(data: Json, past: Json) -> Iterator[str]:
    if not (unpaid := _with_switch_costs(data)):
        return
    on = service_tree(data["network"]).above(set(past["active"][0]))
    if started := [name for name in unpaid if name in on]:
        for name in started:
            data["network"]["services"][name]["running"] = True
        yield f"Running already, so no switch cost is due: {listed(started, 12)}."


def _work_under_way(data: Json, past: Json, built: list[str]) -> Iterator[str]:
    """Capacity that release 1 did not need went into the next agreed features. What came late earns no such credit."""
    features, plan = past["features"], past["plan"]
    work = {name: work_of(past, feature) for name, feature in features.items() if not feature.get("done")}
    taken = [name for name in work if name in built or plan[name] == 1]
    following = [name for name in work if plan[name] and name not in taken]
    for team, staff in staffing(past, 0).items():
        used, ahead = (sum(work[name].get(team, 0) for name in names) for names in (taken, following))
        spare = _tidy(min(carried_over(past, team) + staff.capacity - used, ahead))
        holder = data["teams"][team] if "teams" in data else data["development"]
        whose = f" by {names_of(data['teams'])[team]}" if "teams" in data else ""
        if spare > 0:
            holder["carried_over"] = spare
            yield f"{format_number(spare)} points of later work were done{whose}, and are carried over."
        elif holder.pop("carried_over", 0):
            yield f"The work that was carried over{whose} is used up."


def _tidy(number: float) -> float:
    """Without the noise of arithmetic, which people would see in their file."""
    rounded = round(number, 9)
    return int(rounded) if rounded % 1 == 0 else rounded
