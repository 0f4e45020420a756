"""The process as a flowchart: each step's visits, minutes and cost, period by period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import dgal

from ....shared.schema import Json
from ...calendar import in_period
from ...flowchart import Effect, Flowchart
from ...flows.products import Adoption, reduced, tightly_reduced
from ...flows.visits import visits_of
from ..limits import Limit
from ..tolerance import equal
from .effects import adoption_by_period

InForce = list[tuple[Effect, Adoption]]


def process_periods(data: Json, process: Json, usable: Sequence[Any], done: Collection[str]) -> list[Json]:
    """For each period, its figures and `constraints`."""
    chart, conditions = Flowchart(process, data["features"]), list(map(dgal.members, usable))
    adoptions = [adoption_by_period(effect, conditions, done) for effect in chart.effects]
    periods, as_is = [], []
    if dgal.value_range(process.get("recapture", 1))[0] < 1:
        as_is = process_periods({"features": data["features"]}, _only_labour(process), [list(done)] * len(usable), done)
    for index in range(len(usable)):
        effects = [(effect, adoption[index]) for effect, adoption in zip(chart.effects, adoptions, strict=True)]
        arrivals = in_period(process["arrivals"], index)
        visits, rules = _visits(chart, arrivals, effects, data["throughput"][index] if "throughput" in data else {})
        totals = _totals(process, index, visits, effects, as_is and as_is[index]["steps"])
        for role, available in in_period(process.get("staff", {}), index).items():
            rules[Limit(f"staff available as {role}").of(available)] = totals["staff"].get(role, 0) <= available
        demand = {"case": sum(arrivals.values())} if arrivals else {}
        periods.append({**totals, "demand": demand, "constraints": rules})
    return periods


def _only_labour(process: Json) -> Json:
    steps = {name: step | {"cost_per_case": 0} for name, step in process["steps"].items()}
    return {**process, "steps": steps, "staff": {}, "recapture": 1}


def _visits(chart: Flowchart, arrivals: Json, effects: InForce, given: Json) -> tuple[Json, Json]:
    """visits * joins = arrivals + what other steps send. While diversions are still to be decided, so are visits."""
    diversions = [(effect, adoption) for effect, adoption in effects if effect.diverts]
    if not given:
        adopted = [sum(rise * risen for rise, risen in each) for _, each in diversions]
        return visits_of(chart, arrivals, adopted), {}
    visits = {name: given[name]["visits"] for name in chart.steps}
    reaching: Json = defaultdict(int, arrivals)
    for name, shares in chart.branches.items():
        for target, share in shares.items():
            reaching[target] += share * visits[name]
    for diversion, adoption in diversions:
        moved = diversion.moves * sum(rise * (risen * visits[diversion.step]) for rise, risen in adoption)
        reaching[diversion.source] -= moved
        reaching[diversion.target] += moved
    joined = {name: visits[name] * step.get("joins", 1) for name, step in chart.steps.items()}
    return visits, {f"visits to {name}": equal(joined[name], reaching[name]) for name in chart.steps}


def _totals(process: Json, index: int, visits: Json, effects: InForce, as_is: Json) -> Json:
    """cost per day = visits * (cost per case + minutes / 60 * hourly rate), with what the effects save.

    With `recapture`, the labour paid for is that of `as_is` less that share of the labour saved.
    """
    rates, hours = in_period(process.get("hourly_rates", {}), index), process.get("hours_per_day", 8)
    saved: Json = {name: ([], []) for name in visits}
    for effect, adoption in effects:
        for of_step, share in zip(saved[effect.step], (effect.time_saved, effect.cost_saved), strict=True):
            of_step += [(share, adoption)] if any(dgal.value_range(share)) else []
    costs: Json = dict.fromkeys(("labour", "per_item", "fixed", "other"), 0)
    staff: Json = dict.fromkeys(rates, 0)
    steps = {}
    for name, step in process["steps"].items():
        minutes, price = step.get("minutes", {}), step.get("cost_per_case", 0)
        time_saved, cost_saved = saved[name]
        worked = tightly_reduced(visits[name], time_saved) if minutes else 0  # in visits of today's length
        labour = worked * sum(length / 60 * rates[role] for role, length in minutes.items())
        if as_is:
            labour = (1 - process["recapture"]) * as_is[name]["cost_per_day"] + process["recapture"] * labour
        least, most = dgal.value_range(price)
        per_case = price * (tightly_reduced if least > 0 else reduced)(visits[name], cost_saved) if least or most else 0
        for role, length in minutes.items():
            staff[role] += worked * (length / 60 / hours)
        costs["labour"] += labour
        costs["per_item"] += per_case
        steps[name] = {
            "visits": visits[name],
            "minutes": reduced(sum(minutes.values(), 0.0), time_saved),
            "cost_per_day": labour + per_case,
        }
    return {"cost_per_day": sum(costs.values()), "cost_breakdown": costs, "staff": staff, "steps": steps}
