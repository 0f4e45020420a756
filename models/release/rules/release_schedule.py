"""RSch: which features to build in which release, and how to run the process meanwhile, for the best NPV."""

from __future__ import annotations

from typing import Any

import dgal

from ...shared.plans import planned_by
from ...shared.schema import Json
from ..calendar import cash_flow, period_days
from .network.service_network import per_unit, service_network
from .software_development import software_development

OPERATION = ("active", "throughput")  # the keys of the input that say how the process runs


def release_schedule(data: Json) -> Json:
    """The NPV of a release plan: the cost of the business process plus that of its software (RSch)."""
    plan = {name: data.get("plan", {}).get(name) for name in data["features"]}
    releases = range(1, len(data["releases"]) + 1)
    built = [{name: planned_by(planned, release) for name, planned in plan.items()} for release in releases]
    usable = [[], *map(dgal.select, built)]  # a feature is usable from the period after its release

    software = software_development(data)
    process = service_network(network_input(data, usable))
    cash = cash_flow(
        data,
        network={entry["day"]: entry["network"] for entry in process["cash_flow"]},
        software={entry["day"]: entry["software"] for entry in software["cash_flow"]},
    )
    periods = [_period(*sides) for sides in zip(process["periods"], software["periods"], strict=True)]
    return {
        "npv": cash[-1]["running_npv"],
        "plan": plan,
        "periods": periods,
        "cash_flow": cash,
        "cost_breakdown": _total_costs(process["periods"], software["periods"]),
        "constraints": _feature_rules(data["features"], built) | software["constraints"] | process["constraints"],
    }


def network_input(data: Json, usable: list[Any]) -> Json:
    """The input of `service_network` within that of `release_schedule`."""
    shared = {key: data[key] for key in ("discount_rate", "days_per_year", *OPERATION) if key in data}
    return {**data["network"], **shared, "period_days": period_days(data), "usable": usable}


def _feature_rules(features: Json, built: list[Json]) -> Json:
    rules = {}
    for name, feature in features.items():
        for prerequisite in feature.get("requires", ()):
            in_time = dgal.all([by[name] <= by[prerequisite] for by in built])
            rules[f"{name} needs {prerequisite} in the same release or earlier"] = in_time
        for rival in feature.get("excludes", ()):
            rules[f"{name} excludes {rival}"] = dgal.implies(built[-1][name], built[-1][rival] == 0)
        if feature.get("mandatory"):
            rules[f"{name} is mandatory"] = built[-1][name]
        if "by_release" in feature:
            rules[f"{name} is due by release {feature['by_release']}"] = built[int(feature["by_release"]) - 1][name]
    return rules


def _period(process: Json, software: Json) -> Json:
    return {
        **{key: software[key] for key in ("first_day", "last_day", "features", "points", "capacity")},
        "active": process["active"],
        "network_cost_per_day": process["cost_per_day"],
        "software_cost_per_day": software["cost_per_day"],
        "one_time_cost": process["switch_cost"] + software["one_time_cost"],
        "cost_breakdown": process["cost_breakdown"] | software["cost_breakdown"],
        "cost_per_unit": per_unit(process["cost_per_day"] + software["cost_per_day"], process["demand"]),
        "network_cost_per_unit": process["cost_per_unit"],
        **{key: process[key] for key in ("demand", "staff", "services")},
    }


def _total_costs(process: list[Json], software: list[Json]) -> Json:
    """Undiscounted cost over the horizon, by kind."""
    totals: dict[str, Any] = {}
    for period in process + software:
        for kind, per_day in period["cost_breakdown"].items():
            totals[kind] = totals.get(kind, 0) + per_day * (period["last_day"] - period["first_day"] + 1)
    totals["resources"] += sum(period["one_time_cost"] for period in software)
    return totals | {"switching": sum(period["switch_cost"] for period in process)}
