"""SWD: what the releases can hold, and what building and operating the software costs."""

from __future__ import annotations

from typing import Any

import dgal

from ...shared.plans import plan_given, planned_by
from ...shared.schema import Json
from ..calendar import back_to_back, cash_flow, pay_days_of, payments, period_days
from ..teams import Staffing, carried_over, development_terms, staffing, team_ids, work_of

BUDGET = "development budget"


def software_development(data: Json) -> Json:
    """The cost of building a plan's features, and whether they fit their releases (SWD).


    Args:
        data: The `features`, `releases`, `development` terms and `plan`, as for `release_schedule`.

    Returns:
        The `npv`, each of the `periods` with its points and capacity, the `cash_flow` and the `constraints`.

    >>> import dgal.models
    >>> data = dgal.load("patent-office").updated({"plan": {"TF1": 1, "BF1": 1}}).input
    >>> first = dgal.models.software_development(data)["periods"][0]
    >>> first["points"], first["capacity"]
    (280, 300)
    """
    terms, plan, releases = development_terms(data), plan_given(data), data["releases"]
    calendar = back_to_back(period_days(data))
    work = {name: work_of(data, feature) for name, feature in data["features"].items()}
    on_delivery = terms.get("charge") == "delivered"
    operated = terms.get("existing_size", 0)
    held: dict[str, Any] = {name: int(each.get("held", False)) for name, each in data.get("resources", {}).items()}
    periods, loads, spent = [], [], 0

    for number, days in enumerate(calendar, start=1):
        building, teams = {}, dict.fromkeys(team_ids(data), Staffing(0, 0, 0))
        if number <= len(releases):
            building, teams = {name: plan[name] == number for name in work}, staffing(data, number - 1)
        load = {name: {"points": 0, "capacity": team.capacity} for name, team in teams.items()}
        for name in (name for name, now in building.items() if dgal.value_range(now)[1]):
            for team, part in work[name].items():
                load[team]["points"] += part * building[name]
        points, capacity = (sum(each[key] for each in load.values()) for key in ("points", "capacity"))
        unfinished = data.get("unfinished", {}) if number == len(releases) else {}
        paid = sum(
            (load[name]["points"] + unfinished.get(name, 0)) * team.cost_per_point if on_delivery else team.payroll
            for name, team in teams.items()
        )
        resources_per_day, resources_once = _resource_costs(data, plan, number, held)
        costs = {
            "development": paid / (days.days or 1),
            "operations": operated * terms.get("operations_cost_per_point_day", 0),
            "resources": resources_per_day,
        }
        periods.append(
            {
                **days._asdict(),
                "features": dgal.select(building),
                "points": points,
                "capacity": capacity,
                **({"teams": load} if "teams" in data else {}),
                "cost_per_day": sum(costs.values()),
                "cost_breakdown": costs,
                "one_time_cost": resources_once,
            }
        )
        loads.append(load)
        # The paper's pooled team also pays for operating the capacity that it left idle.
        operated = operated + (points if on_delivery or "teams" in data else capacity)
        spent = spent + paid

    constraints = _capacity_rules(data, loads[: len(releases)])
    if "budget" in terms:
        constraints[BUDGET] = spent <= terms["budget"]
    daily, once = ([period[key] for period in periods] for key in ("cost_per_day", "one_time_cost"))
    cash = cash_flow(data, software=payments(calendar, pay_days_of(data, terms), daily, once))
    return {"npv": cash[-1]["running_npv"], "periods": periods, "cash_flow": cash, "constraints": constraints}


def capacity_rule(data: Json, release: int, team: str) -> str:
    """The name of the constraint."""
    return f"release {release} capacity" + (f" of team {team}" if "teams" in data else "")


def _capacity_rules(data: Json, loads: list[Json]) -> Json:
    """Each team's work fits its capacity. With carry-over, what a release leaves unused is work done for the next."""
    rules = {}
    for number in range(1, len(loads) + 1):
        counted = loads[0 if development_terms(data).get("carry_over") else number - 1 : number]
        for team in team_ids(data):
            work, capacity = (sum(load[team][key] for load in counted) for key in ("points", "capacity"))
            rules[capacity_rule(data, number, team)] = work <= carried_over(data, team) + capacity
    return rules


def _resource_costs(data: Json, plan: Json, release: int, held: dict[str, Any]) -> tuple[Any, Any]:
    """A resource is paid for from day 1 if it is held, else from the release of its first user. Updates `held`."""
    users: dict[str, list[Any]] = {name: [] for name in held}
    for name, feature in data["features"].items() if held else ():
        for resource in feature.get("resources", ()):
            users[resource].append(planned_by(plan[name], release))
    per_day = once = 0
    for name, resource in data.get("resources", {}).items():
        before = held[name]
        if release <= len(data["releases"]) and not resource.get("held"):
            held[name] = dgal.any(users[name])
        per_day += resource.get("cost_per_day", 0) * held[name]
        once += resource.get("one_time_cost", 0) * (held[name] - before)
    return per_day, once
