"""The process form, priced day by day and by pushing cases through the steps. It shares no code with dgal."""

import itertools
import math


def at(value, period):
    return value[period] if isinstance(value, list) else value


def first_usable(data, plan, name):
    return -math.inf if data["features"][name].get("done") else plan.get(name) or math.inf


def adoption(data, plan, name, effect, period):
    age = period - max(first_usable(data, plan, each) for each in [name, *effect.get("with", [])])
    ramp = effect.get("adoption", 1)
    ramp = ramp if isinstance(ramp, list) else [ramp]
    return 0 if age < 0 else ramp[int(min(age, len(ramp) - 1))]


def daily(data, plan, period):
    """Cost, staff by role, and visits by step."""
    process = data.get("process", {"steps": {}, "arrivals": {}})
    steps = process["steps"]
    today = {
        name: dict.fromkeys(step["parallel"], 1) if "parallel" in step else step.get("next", {"end": 1})
        for name, step in steps.items()
    }
    goes = {name: dict(shares) for name, shares in today.items()}
    time, price = dict.fromkeys(steps, 1), dict.fromkeys(steps, 1)
    cost = 0
    for name, feature in data["features"].items():
        cost -= at(feature.get("value_per_day", 0), period) * (first_usable(data, plan, name) <= period)
        for effect in feature.get("effects", []):
            share, step = adoption(data, plan, name, effect, period), effect["step"]
            time[step] *= 1 - share * effect.get("time_saved", 0)
            price[step] *= 1 - share * effect.get("cost_saved", 0)
            if "diverts" in effect:
                moved = share * effect["diverts"] * today[step][effect["from"]]
                goes[step][effect["from"]] -= moved
                goes[step][effect["to"]] = goes[step].get(effect["to"], 0) + moved
    visits = dict.fromkeys(steps, 0)
    moving = {name: at(count, period) for name, count in process["arrivals"].items()}
    while sum(moving.values()) > 1e-12:
        arrived, moving = moving, {}
        for name, count in arrived.items():
            visits[name] += (count := count / steps[name].get("joins", 1))
            for target, share in goes[name].items():
                if target != "end":
                    moving[target] = moving.get(target, 0) + count * share
    staff = {}
    for name, step in steps.items():
        cost += visits[name] * price[name] * step.get("cost_per_case", 0)
        for role, minutes in step.get("minutes", {}).items():
            hours = visits[name] * time[name] * minutes / 60
            cost += hours * at(process["hourly_rates"][role], period)
            staff[role] = staff.get(role, 0) + hours / process.get("hours_per_day", 8)
    return cost, staff, visits


def capacities(data):
    return [release["days"] * release["team_size"] * release["productivity"] for release in data["releases"]]


def points(data, plan):
    releases = range(1, len(data["releases"]) + 1)
    return [sum(data["features"][name]["size"] for name in plan if plan[name] == release) for release in releases]


def allowed(data, plan):
    used, room = points(data, plan), capacities(data)
    if data["development"].get("carry_over"):
        used, room = itertools.accumulate(used), itertools.accumulate(room)
    return all(a <= b + 1e-9 for a, b in zip(used, room, strict=True)) and all(
        first_usable(data, plan, other) <= plan[name]
        for name in plan
        if plan[name]
        for other in data["features"][name].get("requires", [])
    )


def npv(data, plan, team=True):
    """None where too few staff are available."""
    terms, process = data["development"], data.get("process", {})
    ends = [*itertools.accumulate(release["days"] for release in data["releases"]), data["horizon_days"]]
    paid = points(data, plan) if terms.get("charge") == "delivered" or not team else capacities(data)
    growth, total = 1 + data["discount_rate"] / 260, 0
    for period, (before, last) in enumerate(itertools.pairwise([0, *ends])):
        cost, staff, _ = daily(data, plan, period)
        if any(staff.get(role, 0) > at(most, period) + 1e-7 for role, most in process.get("staff", {}).items()):
            return None
        software = (terms.get("existing_size", 0) + sum(paid[:period])) * terms.get("operations_cost_per_point_day", 0)
        software += paid[period] * terms["cost_per_point"] / (last - before) if period < len(paid) else 0
        total -= software * (last - before) / growth**last
        for day in range(before + 1, last + 1):
            pay_day = min(each for each in [*process.get("pay_days", ends), ends[-1]] if each >= day)
            total -= cost / growth**pay_day
    return total


def best_npv(data):
    names = [name for name, feature in data["features"].items() if not feature.get("done")]
    slots = [*range(1, len(data["releases"]) + 1), None]
    plans = (dict(zip(names, each, strict=True)) for each in itertools.product(slots, repeat=len(names)))
    values = (npv(data, plan) for plan in plans if allowed(data, plan))
    return max((value for value in values if value is not None), default=None)
