"""Warn where counting cash only at the end of each period, for want of pay days, misleads."""

from __future__ import annotations

from collections.abc import Iterator

import dgal
from dgal import Caution

from ...shared.plans import is_open, open_plan, plan_given
from ...shared.schema import Json
from ..calendar import discount_factor, period_days
from ..planning.configurations import Configuration, configurations_by_step, typical
from ..planning.decisions import as_is
from ..planning.greedy import cheapest_configurations, suggest_plan, with_prerequisites
from ..presentation.payback import HALF_A_CENT, accrued_costs
from ..rules.release_schedule import OPERATION, release_schedule
from ..teams import development_terms

_MATERIAL = 0.1
_MOST_PRICED = 500  # features and services; a check must be quick


@Caution.only
def left_out(data: Json) -> Iterator[Caution]:
    """A check runs before the search, so it prices the plan as given, and the greedy plan where some is open."""
    payers = development_terms(data), data.get("network", data.get("process", {}))
    if "pay_every" in data or not data.get("discount_rate") or all("pay_days" in payer for payer in payers):
        return
    month = max(round(data.get("days_per_year", 260) / 13), 1)
    if max(period_days(data)) <= month:
        return
    try:
        large = len(data["features"]) + len(payers[1].get("services", ())) > _MOST_PRICED
        harm = _by_waiting(data, month) if large else _by_pricing(data, month)
    except dgal.DgalError:  # only a solver could work out the flows
        harm = _by_waiting(data, month)
    if harm:
        cause = "with no pay days, cash counts only on the last day of each period"
        yield Caution(("pay_every",), f"{cause}. {harm}. Set pay_every, to {month} for about a month")


def _by_waiting(data: Json, month: int) -> str:
    """What the wait alone takes from the savings after the last release."""
    horizon, after = int(data["horizon_days"]), period_days(data)[-1]
    days = range(horizon, horizon - after, -month)
    if not days or "pay_days" in data.get("network", data.get("process", {})):
        return ""
    terms = typical({key: data[key] for key in ("discount_rate", "days_per_year", "compounding") if key in data})
    soon = sum(discount_factor(terms, day) for day in days)
    lost = 1 - len(days) * discount_factor(terms, horizon) / soon if soon else 0
    return f"That takes {lost:.0%} off what is saved after the last release" if lost > _MATERIAL else ""


def _by_pricing(given: Json, month: int) -> str:
    kept = {key: given[key] for key in ("plan", *OPERATION) if key in given}
    data = typical({key: value for key, value in given.items() if key not in (*kept, "order")}) | kept
    pinned = {name: None if is_open(release) else release for name, release in plan_given(data).items()}
    plans = {"the plan as given": data | {"plan": pinned}} if any(pinned.values()) else {}
    ways_of = configurations_by_step(data["network"], with_prerequisites(data["features"])) if "network" in data else []
    if any(map(is_open, (opened := open_plan(data, len(data["releases"])))["plan"].values())):
        plans["a first plan"] = data | {"plan": suggest_plan(opened, ways_of)["plan"]}
    baseline = _output(as_is(data), ways_of)
    for label, planned in plans.items():
        output = _output(planned, ways_of)
        late, soon = (_savings(planned | terms, output, baseline) for terms in ({}, {"pay_every": month}))
        if abs(soon - late) <= max(_MATERIAL * min(abs(late), abs(soon)), HALF_A_CENT):
            continue
        harm = "That changes the advice" if late * soon < 0 else "That changes the savings by over a tenth"
        if "network" in data or any(data[key] != given[key] for key in data):  # some choices were only guessed
            return harm
        return f"{harm}: {label} {_worded(late)}, but paid every {month} days it {_worded(soon)}"
    return ""


def _output(data: Json, ways_of: list[list[Configuration]]) -> Json:
    rest = {key: value for key, value in data.items() if key not in OPERATION}
    if "network" in data:
        cheapest = cheapest_configurations(ways_of, plan_given(data), len(period_days(data)))
        given = data.get("active", cheapest)
        rest["active"] = [own if isinstance(own, list) else way for own, way in zip(given, cheapest, strict=False)]
    return release_schedule(rest)


def _savings(data: Json, output: Json, baseline: Json) -> float:
    _, planned, unchanged = accrued_costs(data, output, baseline)
    return unchanged[-1] - planned[-1]


def _worded(savings: float) -> str:
    return f"{'saves' if savings >= 0 else 'loses'} {abs(savings):,.2f}"
