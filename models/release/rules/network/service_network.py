"""BSN: the business service network, which is the organization's process, period by period."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import dgal

from ....shared.schema import Json
from ...calendar import back_to_back, cash_flow, in_period, network_period_days, payments
from ...flows.ranges import FlowRanges, Ranges, demand_range, period_setting
from ...tree import Tree, service_tree
from .calling import OFF
from .running import Services
from .switching import requirements, switches


def service_network(network: Json) -> Json:
    """The cost of running a business process in each period, given the usable features (BSN)."""
    tree = service_tree(network)
    ranges = FlowRanges(tree, network, network.get("active", ()))
    services = Services(network, tree, steady=not ranges.varying)
    calendar = back_to_back(network_period_days(network))
    periods, constraints = [], {}
    started: dict[str, Any] = {}
    for index, days in enumerate(calendar):
        active = network["active"][index] if "active" in network else None
        if active is None:
            raise dgal.Undecided("list the services that run, or let dgal.simulate choose them", ["active", index])
        if not index or not _same_as_before(network, index, ranges.varying):
            flows = ranges(index, dgal.members(active), type(active) is list)
            period = _one_period(network, tree, services, index, active, flows)
            rules = period.pop("constraints")
        constraints[f"period {index + 1}"] = rules
        switching = _switch_costs(network["services"], period["services"], started) if days.days else 0
        periods.append({**days._asdict(), "active": active, "switch_cost": switching, **period})

    daily, once = ([period[key] for period in periods] for key in ("cost_per_day", "switch_cost"))
    cash = cash_flow(network, network=payments(calendar, network.get("pay_days"), daily, once))
    return {"npv": cash[-1]["running_npv"], "periods": periods, "cash_flow": cash, "constraints": constraints}


def _same_as_before(network: Json, index: int, varying: bool) -> bool:
    """Whether a period simply repeats the one before, as all of As-Is's do."""
    lists = [network[key][index - 1 : index + 1] for key in ("active", "usable") if key in network]
    repeated = all(type(before) is type(now) is list and before == now for before, now in lists)
    return repeated and not varying and "throughput" not in network


def _one_period(network: Json, tree: Tree, services: Services, index: int, active: Any, ranges: Ranges) -> Json:
    setting = period_setting(network, index)
    demand = setting.pop("demand")
    on = switches(tree, list(ranges), dgal.members(active))
    usable = dgal.members(network["usable"][index]) if "usable" in network else {}
    rules = {f"{tree.root} runs": on[tree.root] == 1, **requirements(tree, network["services"], on, usable)}

    runs = services.run(index, setting, on, ranges)
    costs: Json = dict.fromkeys(("labour", "per_item", "fixed", "other"), 0)
    staff: Json = defaultdict(int, dict.fromkeys(setting["rates"], 0))
    for name in on:
        answer = runs[name].answer
        for totals, part in ((costs, "costs"), (staff, "staff")):
            for key, value in answer.get(part, {}).items():
                totals[key] += value

    whole = runs[tree.root].state
    volume = {item: (whole["input_thru"] | whole["output_thru"])[item] for item in demand}
    for item, (least, most) in ((item, demand_range(wanted)) for item, wanted in demand.items()):
        rules[f"demand for {item}"] = (volume[item] >= least) & (most is math.inf or volume[item] <= most)
    for role, available in in_period(network.get("staff", {}), index).items():
        rules[f"staff available as {role}"] = staff[role] <= available
    rules |= {f"service {name}" if name in rules else name: runs[name].answer["constraints"] for name in on}
    return {
        "cost_per_day": whole["cost_per_day"],
        "cost_breakdown": costs,
        "demand": volume,
        "cost_per_unit": per_unit(whole["cost_per_day"], volume),
        "staff": dict(staff),
        "services": {name: run.state for name, run in runs.items()},
        "constraints": rules,
    }


def _switch_costs(services: Json, states: Json, started: dict[str, Any]) -> Any:
    """What is paid for the services that run for the first time. `started` is brought up to date."""
    cost = 0
    for name, service in services.items():
        if "switch_cost" in service and not service.get("running"):
            before = started.get(name, OFF)
            started[name] = dgal.maximum(before, states[name]["on"])
            cost += service["switch_cost"] * (started[name] - before)
    return cost


def per_unit(cost: Any, volume: Json) -> Json:
    return {item: cost / quantity if dgal.value_range(quantity)[1] else None for item, quantity in volume.items()}
