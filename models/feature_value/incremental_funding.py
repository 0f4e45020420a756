"""The Incremental Funding Method (Denne and Cleland-Huang): the sequence of features with the best NPV."""

from __future__ import annotations

import itertools
from typing import Any

import dgal
from dgal.blocks import Block, Chart, Figures, Span, Table, Timeline

from ..shared import plans
from ..shared.dependencies import dependency_problems
from ..shared.schema import (
    DISCOUNT_RATE,
    Json,
    amount,
    flag,
    ids,
    listing,
    mapping,
    nullable,
    number,
    record,
    text,
    whole,
)

_FEATURE = {
    "name": text(),
    "cash_flow": listing(number(), "net cash in each period from its start; 0 after the list ends", minItems=1),
    "duration": whole("periods that building it takes; default 1"),
    "requires": ids("features that must be finished before it starts"),
    "mandatory": flag("it must be built"),
}
_SCHEMA = record(
    {
        "periods": whole("how many periods the plan is judged over", maximum=1000),
        "discount_rate": {**DISCOUNT_RATE, "description": "per period, as a fraction"},
        "parallel": whole("how many features can be in development at once; default 1"),
        "most_investment": amount("a cap on peak investment"),
        "features": mapping(record(_FEATURE, "cash_flow"), "id -> feature"),
        "plan": mapping(nullable(whole()), "feature -> the period in which it starts, or null for never"),
    },
    "periods discount_rate features",
)


def _view(result: dgal.Result) -> list[Block]:
    output, features = result.output, result.solution["features"]
    started = sorted((start, name) for name, start in output["plan"].items() if start)
    flows = output["cash_flow"]
    figures = {
        "NPV": float(output["npv"]),
        "Peak investment": float(output["peak_investment"]),
        "Self-funding from period": output["self_funding_period"] or "never",
        "Breaks even in period": output["break_even_period"] or "never",
    }
    spans = [Span(name, start, start + features[name].get("duration", 1) - 1) for start, name in started]
    series = {"Cash position": [f["cumulative"] for f in flows], "Running NPV": [f["running_npv"] for f in flows]}
    return [
        Figures(figures),
        Table(
            "Sequence", ["Starts", "Feature", "Name"], [[s, name, features[name].get("name")] for s, name in started]
        ),
        Timeline("Development", spans, "Period"),
        Chart("Cumulative cash", "line", [flow["period"] for flow in flows], series, "Period", "Money"),
    ]


@dgal.model(
    "incremental_funding",
    schema=_SCHEMA,
    maximize="npv",
    checks=[
        lambda data: dependency_problems(data["features"], "feature", ("features",)),
        lambda data: plans.plan_problems(data, data["periods"], "period"),
    ],
    decisions=lambda data: plans.open_plan(data, data["periods"]),
    pins=lambda data: plans.plan_pins(data, data["periods"], "period"),
    questions=lambda data: plans.plan_questions(data["plan"], data["periods"], "period"),
    view=_view,
    example="banking-portal",
)
def incremental_funding(data: Json) -> Json:
    """The NPV of starting features in a sequence, each with its own cash flow (Incremental Funding Method).


    Args:
        data: The `features` with their cash flows, the `periods`, the `discount_rate`, and each start in `plan`.

    Returns:
        The `npv`, `cash_flow`, `peak_investment`, `self_funding_period`, `break_even_period` and `constraints`.
        Period t is discounted by `(1 + discount_rate) ** t`, and the peak investment is not discounted. No period's
        cash flow is negative from the self-funding period on, nor the running NPV from the break-even period on.

    >>> import dgal.models
    >>> data = {"periods": 3, "discount_rate": 0, "features": {"A": {"cash_flow": [-10, 8, 8]}}, "plan": {"A": 1}}
    >>> dgal.models.incremental_funding(data)["npv"]
    6.0
    """
    features, periods = data["features"], range(1, int(data["periods"]) + 1)
    plan = {name: data.get("plan", {}).get(name) for name in features}
    duration = {name: feature.get("duration", 1) for name, feature in features.items()}

    def started(name: str, period: int) -> Any:
        return plans.planned_by(plan[name], period)

    cash = [
        sum(
            flow * (plan[name] == period - age)
            for name, feature in features.items()
            for age, flow in enumerate(feature["cash_flow"][:period])
        )
        for period in periods
    ]
    present = [flow / (1 + data["discount_rate"]) ** period for period, flow in zip(periods, cash, strict=True)]
    position, running_npv = list(itertools.accumulate(cash)), list(itertools.accumulate(present))
    peak_investment = dgal.maximum(0, [-held for held in position])

    rules = {}
    for period in periods:
        busy = sum(started(name, period) - started(name, period - duration[name]) for name in features)
        rules[f"teams available in period {period}"] = busy <= data.get("parallel", 1)
    for name, feature in features.items():
        for before in feature.get("requires", ()):
            in_order = [started(name, period) <= started(before, period - duration[before]) for period in periods]
            rules[f"{name} starts after {before} is finished"] = dgal.all(in_order)
        if feature.get("mandatory"):
            rules[f"{name} is mandatory"] = started(name, periods[-1])
    if "most_investment" in data:
        rules["peak investment"] = peak_investment <= data["most_investment"]

    keys = ("period", "amount", "cumulative", "present_value", "running_npv")
    columns = zip(periods, cash, position, present, running_npv, strict=True)
    return {
        "npv": running_npv[-1],
        "plan": plan,
        "cash_flow": [dict(zip(keys, entry, strict=True)) for entry in columns],
        "peak_investment": peak_investment,
        "self_funding_period": _never_negative_from(cash),
        "break_even_period": _never_negative_from(running_npv),
        "constraints": rules,
    }


def _never_negative_from(values: list[Any]) -> Any:
    """The first period from which no value is negative; None where the last one is."""
    last_negative = dgal.maximum(0, [period * dgal.implies(v >= 0, False) for period, v in enumerate(values, start=1)])
    return dgal.if_then_else(values[-1] >= 0, last_negative + 1, None)
