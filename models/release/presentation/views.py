"""The `view` hooks of the release-planning models: headline, plan, costs and details."""

from __future__ import annotations

from collections.abc import Iterator

import dgal
from dgal.blocks import Block, Cell, Chart, Figures, Span, Table, Text, Timeline

from ...shared.plans import done_features
from ...shared.schema import Json
from ..teams import size_of
from .analysis_hooks import peak_investment
from .assumptions import assumption_tables, format_amount
from .business_case import business_case
from .cash_flow_sheet import cash_flow_sheet
from .diagrams import dependency_diagram, process_diagram
from .difference import against_agreed, against_ranking, changes_table
from .feature_savings import worth_table
from .formatting import in_currency, listed, money, names_of, release_names
from .headline import headlines, no_advice
from .payback import accrued_costs, payback_day
from .steps import process_blocks
from .team_load import team_load
from .unplanned import empty_releases, left_out

_MOST_LISTED = 6
_MOST_REASONS_IN_SUMMARY = 12
_KINDS = {
    "value": "Value of features",
    "per_item": "Per item",
    "fixed": "Fixed",
    "other": "Other service costs",
    "switching": "Starting services",
}


def _labelled(entries: Json, name: str) -> str:
    return f"{name} {entries[name]['name']}" if entries[name].get("name") else name


def _period_names(data: Json) -> list[str]:
    return [*release_names(data), "After"]


def _days(period: Json) -> int:
    return int(period["last_day"] - period["first_day"] + 1)


def schedule_view(result: dgal.Result) -> list[Block]:
    if unfinished := no_advice(result):
        return [*unfinished]
    data, output, as_is = result.solution, result.output, result.baseline_output
    features, periods = data["features"], output["periods"]
    names = _period_names(data)
    shown = [(name, period) for name, period in zip(names, periods, strict=True) if _days(period)]
    figures: Json = {"NPV To-Be": float(output["npv"])}
    charts: list[Block] = []
    day = None
    if as_is:
        day, charts = _against_as_is(data, output, as_is)
        figures |= {"NPV As-Is": result.baseline, "Savings": result.savings}
        figures["Peak investment"] = float(peak_investment(output, as_is))
        figures["Pays back on"] = Cell(f"day {day}", day) if day else "no day in the horizon"
    blocks: list[Block] = [*against_agreed(result), *headlines(result), *_empty_releases(data, output)]
    blocks += [*changes_table(result), *business_case(result, day)]
    blocks += [Figures(figures, omit="page"), _plan_table(data, shown), *against_ranking(result), *charts[:1]]
    blocks += [*team_load(result), *worth_table(result), *_not_planned(result)]
    blocks += process_blocks(data, output, as_is)
    if "network" in data:
        blocks += process_diagram(data["network"], shown, features)
    if chosen := {path: value for path, value in result.decisions.items() if not _is_standard_decision(path)}:
        blocks.append(Table("Other decisions", ["Input", "Chosen"], [list(entry) for entry in chosen.items()]))
    labels = names_of(features)
    spans = [
        Span(name, period["first_day"], period["last_day"], [labels[f] for f in period["features"]])
        for name, period in shown
    ]
    return [
        *blocks,
        *assumption_tables(result),
        Figures(figures, in_currency(data, "The figures in full"), omit="terminal"),
        *charts[1:],
        _cost_chart(shown),
        _cost_table(output, as_is),
        Timeline("Release timeline", spans, "Working day"),
        *dependency_diagram(features, output["plan"], names),
        *_detail_tables(data, output, shown),
        *cash_flow_sheet(data, output, as_is),
        *([_for_tracker(data, output["plan"], output["order"])] if result.feasible else ()),
    ]


def _for_tracker(data: Json, plan: Json, order: list[str]) -> Table:
    """What is left out is listed with no release, so that importing it clears an earlier one."""
    features, releases = data["features"], release_names(data)
    names = [*order, *(name for name in features if not plan[name] and not features[name].get("done"))]
    rows = [
        [
            name,
            features[name].get("name", name),
            *((releases[int(plan[name]) - 1], rank) if plan[name] else (None, None)),
        ]
        for rank, name in enumerate(names, start=1)
    ]
    return Table("For the tracker", ["Key", "Summary", "Release", "Rank"], rows, detail=True, export=True)


def _empty_releases(data: Json, output: Json) -> Iterator[Text]:
    for release, cost in empty_releases(data, output):
        empty = f"{release_names(data, numbered=True)[release - 1]} is empty, yet its team is paid"
        yield Text(f"{empty} {cost:,.2f}.", "bad", rounded=f"{empty} {money(data, cost)}.")


def _not_planned(result: dgal.Result) -> Iterator[Block]:
    data, names = result.solution, names_of(result.solution["features"])
    if done := [names[name] for name in done_features(data)]:
        yield Text(f"Built already, and in As-Is too: {listed(done, _MOST_LISTED)}.", "note")
    if rows := [[names[name], reason] for name, reason in left_out(result).items()]:
        many = len(rows) > _MOST_REASONS_IN_SUMMARY
        if many:
            yield Text(f"{len(rows)} features are left out. The report says why, for each.", "note", omit="page")
        yield Table("Left out", ["Feature", "Why"], rows, detail=many)


def _is_standard_decision(path: str) -> bool:
    return path.lstrip("/").startswith(("plan", "order", "active", "throughput"))


def _plan_table(data: Json, shown: list[tuple[str, Json]]) -> Table:
    features = data["features"]
    few = max(len(period["active"]) for _, period in shown) <= _MOST_LISTED
    amounts = _daily_amounts(data, [period for _, period in shown])
    rows, before = [], set(shown[0][1]["active"])
    for (name, period), *daily in zip(shown, *amounts.values(), strict=True):
        built = [_labelled(features, f) if len(period["features"]) <= 3 else f for f in period["features"]]
        new = [service for service in period["active"] if service not in before]
        services = period["active"] if few else f"{len(period['active'])} ({len(new)} new)"
        running = [services] if "network" in data else []
        rows.append([name, f"{period['first_day']}-{period['last_day']}", built or "-", *running, *daily])
        before = set(period["active"])
    columns = ["Period", "Days", "Build", *["Services running"] * ("network" in data)]
    return Table("Plan", [*columns, *amounts], rows, omit="page")


def _daily_amounts(data: Json, periods: list[Json]) -> dict[str, list[float]]:
    """By column. The model counts the features' value as a negative cost of the process; here it stands apart."""
    earned = [0.0 - period["cost_breakdown"].get("value", 0) for period in periods]
    process = [float(period["network_cost_per_day"] + value) for period, value in zip(periods, earned, strict=True)]
    return {
        **({"Process per day": process} if _has_process(data) else {}),
        "Software per day": [float(period["software_cost_per_day"]) for period in periods],
        **({"Value earned per day": earned} if any(earned) else {}),
    }


def _has_process(data: Json) -> bool:
    return "network" in data or "process" in data


def _against_as_is(data: Json, output: Json, as_is: Json) -> tuple[int | None, list[Block]]:
    """The day of payback, and the charts that show it."""
    days, planned, unchanged = accrued_costs(data, output, as_is)
    savings = [before - after for before, after in zip(unchanged, planned, strict=True)]
    payback = payback_day(days, savings)
    marks = {f"Pays back on day {payback}": float(payback)} if payback else {}
    costs, axes = {"To-Be": planned, "As-Is": unchanged}, ("Working day", in_currency(data, "Present value"))
    note = (
        "The cumulative charts and payback spread each payment over the days on which it accrued. "
        "Peak investment and the cash flow count it on its pay day."
    )
    return payback, [
        Chart("Cumulative savings", "line", days, {"Savings so far": savings}, *axes, marks),
        Chart("Cumulative cost, To-Be against As-Is", "line", days, costs, *axes, marks),
        Text(note, "note", detail=True),
    ]


def _kind(kind: str) -> str:
    return _KINDS.get(kind, kind.capitalize())


def _cost_chart(shown: list[tuple[str, Json]]) -> Chart:
    kinds = [kind for kind in shown[0][1]["cost_breakdown"] if any(p["cost_breakdown"][kind] for _, p in shown)]
    series = {_kind(kind): [period["cost_breakdown"][kind] for _, period in shown] for kind in kinds}
    return Chart("Daily cost by kind", "bars", [name for name, _ in shown], series, "", "Cost per working day")


def _cost_table(output: Json, as_is: Json) -> Table:
    sides = [side["cost_breakdown"] for side in (output, as_is) if side]
    amounts = {_kind(kind): [float(side.get(kind, 0)) for side in sides] for kind in sides[0]}
    costs = {kind: values for kind, values in amounts.items() if any(values)}
    costs["Total"] = [float(sum(side.values())) for side in sides]
    rows = [[kind, *values, *([values[0] - values[1]] if as_is else [])] for kind, values in costs.items()]
    columns = ["Kind", "To-Be", *(["As-Is", "Change"] if as_is else [])]
    return Table("Cost over the horizon, undiscounted", columns, rows, detail=True)


def _detail_tables(data: Json, output: Json, shown: list[tuple[str, Json]]) -> Iterator[Table]:
    if _has_process(data):
        yield _needs_table(shown)
    plan, features = output["plan"], data["features"]
    done = dict.fromkeys(done_features(data), "built already")
    labels = names_of(features)
    valued = any("value_per_day" in feature for feature in features.values())
    rows = [
        [
            name,
            f.get("name"),
            done.get(name) or plan[name] or "never",
            size_of(f) or None,
            [labels[each] for each in f.get("requires", ())],
        ]
        + [format_amount(f.get("value_per_day", 0))] * valued
        for name, f in sorted(features.items(), key=lambda e: 0 if e[0] in done else plan[e[0]] or len(shown) + 1)
    ]
    columns = ["Feature", "Name", "Release", "Points", "Requires", *["Value per day"] * valued]
    yield Table("Features", columns, rows, detail=True)
    keys = ("network", "software", "present_value", "running_npv")
    rows = [[entry["day"], *(float(entry[key]) for key in keys)] for entry in output["cash_flow"]]
    process = ("Process and value" if _has_process(data) else "Value earned") if valued else "Process"
    columns = ["Pay day", process, "Software", "Present value", "Running NPV"]
    yield Table("Cash flow", columns, rows, detail=True, omit="page")


def _needs_table(shown: list[tuple[str, Json]]) -> Table:
    first, kinds = shown[0][1], {"cost_per_unit": "Cost"}
    if "network_cost_per_unit" in first:
        kinds = {"network_cost_per_unit": "Process cost", "cost_per_unit": "With software,"}
    columns = [
        "Period",
        *(f"{kind} per {item}" for key, kind in kinds.items() for item in first[key]),
        *(f"Staff: {r}" for r in first["staff"]),
    ]
    rows = [
        [
            name,
            *(cost for key in kinds for cost in period[key].values()),
            *(float(period["staff"].get(role, 0)) for role in first["staff"]),
        ]
        for name, period in shown
    ]
    return Table("Unit cost and full-time staff", columns, rows, detail=True)


def network_view(result: dgal.Result) -> list[Block]:
    shown = [(f"Period {n}", period) for n, period in enumerate(result.output["periods"], start=1) if _days(period)]
    rows = [[name, _days(period), period["active"], float(period["cost_per_day"])] for name, period in shown]
    return [
        Figures({"NPV": float(result.output["npv"])}),
        Table("Process", ["Period", "Days", "Services running", "Cost per day"], rows),
        _cost_chart(shown),
        *process_diagram(result.solution, shown),
        _needs_table(shown),
    ]


def development_view(result: dgal.Result) -> list[Block]:
    periods = result.output["periods"]
    rows = [
        [name, _days(period), period["features"], period["points"], period["capacity"], float(period["cost_per_day"])]
        for name, period in zip(_period_names(result.solution), periods, strict=True)
    ]
    columns = ["Period", "Days", "Build", "Points", "Capacity", "Cost per day"]
    return [Figures({"NPV": float(result.output["npv"])}), Table("Development", columns, rows)]
