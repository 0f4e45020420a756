"""A release plan as a manager reads it."""

from __future__ import annotations

from collections.abc import Iterator

import dgal
from dgal.blocks import Block, Chart, Figures, Span, Table, Text, Timeline

from ...shared.schema import Json
from ..calendar import running_npv
from .diagrams import dependency_diagram, process_diagram
from .measures import advantage, payback_day, peak_investment

_MOST_LISTED = 6
_KINDS = {"per_item": "Per item", "fixed": "Fixed", "other": "Other service costs", "switching": "Starting services"}


def _labelled(entries: Json, name: str) -> str:
    return f"{name} {entries[name]['name']}" if entries[name].get("name") else name


def _period_names(periods: list[Json]) -> list[str]:
    return [*(f"Release {number}" for number in range(1, len(periods))), "After"]


def _days(period: Json) -> int:
    return int(period["last_day"] - period["first_day"] + 1)


def _recommendation(result: dgal.Result) -> Text:
    plan = result.output["plan"]
    count = sum(release is not None for release in plan.values())
    building = f"{count} of {len(plan)} features" if count < len(plan) else f"all {count} features"
    building = building if len(plan) > 1 else "the one feature" if count else "nothing"
    if result.savings is None:
        return Text(
            f"This plan builds {building}. There is no As-Is to compare with: none was found that keeps the rules."
        )
    if result.savings < -0.005:
        loss = f"loses {-result.savings:,.2f} against As-Is"
        if not count:
            return Text(
                f"This plan builds nothing and still {loss}. Staying As-Is, with no team paid, is cheaper.", "bad"
            )
        advice = "Do not build: even the best plan" if result.status == "optimal" else "This plan"
        return Text(f"{advice} {loss}. Staying As-Is, with no team paid, is cheaper.", "bad")
    if not count:
        if result.savings > 0.005:
            return Text(f"Build nothing. Running the process as below saves {result.savings:,.2f} against As-Is.")
        return Text("Build nothing: no feature earns its cost." if result.status == "optimal" else "Nothing is built.")
    verb = f"Build {building} as below: that saves" if result.optimized else f"This plan builds {building} and saves"
    return Text(f"{verb} {result.savings:,.2f} against As-Is.", "good" if result.feasible else "plain")


def schedule_view(result: dgal.Result) -> list[Block]:
    data, output, as_is = result.solution, result.output, result.baseline_output
    features, periods = data["features"], output["periods"]
    names = _period_names(periods)
    shown = [(name, period) for name, period in zip(names, periods, strict=True) if _days(period)]
    figures: Json = {"NPV To-Be": float(output["npv"])}
    if as_is:
        day = payback_day(output, as_is)
        figures |= {"NPV As-Is": result.baseline, "Savings": result.savings}
        figures["Peak investment"] = float(peak_investment(output, as_is))
        figures["Pays back on"] = f"pay day {day}" if day else "no day in the horizon"
    blocks: list[Block] = [_recommendation(result), Figures(figures), _plan_table(data, shown)]
    if chosen := {path: value for path, value in result.decisions.items() if not _routine(path)}:
        blocks.append(Table("Other decisions", ["Input", "Chosen"], [list(entry) for entry in chosen.items()]))
    spans = [
        Span(name, period["first_day"], period["last_day"], [_labelled(features, f) for f in period["features"]])
        for name, period in shown
    ]
    blocks.append(Timeline("Release timeline", spans, "Working day"))
    if as_is:
        blocks += _against_as_is(output, as_is)
    return [
        *blocks,
        _cost_chart(shown),
        _cost_table(output, as_is),
        *(process_diagram(data["network"], shown) if "network" in data else ()),
        *dependency_diagram(features, output["plan"], names),
        *_detail_tables(data, output, shown),
        _assumptions(data),
    ]


def _routine(path: str) -> bool:
    return path.lstrip("/").startswith(("plan", "active", "throughput"))


def _plan_table(data: Json, shown: list[tuple[str, Json]]) -> Table:
    features = data["features"]
    few = max(len(period["active"]) for _, period in shown) <= _MOST_LISTED
    rows, before = [], set(shown[0][1]["active"])
    for name, period in shown:
        built = [_labelled(features, f) if len(period["features"]) <= 3 else f for f in period["features"]]
        new = [service for service in period["active"] if service not in before]
        services = period["active"] if few else f"{len(period['active'])} ({len(new)} new)"
        costs = float(period["network_cost_per_day"]), float(period["software_cost_per_day"])
        rows.append([name, f"{period['first_day']}-{period['last_day']}", built or "-", services, *costs])
        before = set(period["active"])
    return Table("Plan", ["Period", "Days", "Build", "Services running", "Process per day", "Software per day"], rows)


def _against_as_is(output: Json, as_is: Json) -> Iterator[Block]:
    lead = advantage(output, as_is)
    days = [0, *lead]
    payback = payback_day(output, as_is)
    marks = {f"Pays back on day {payback}": float(payback)} if payback else {}
    sides = {"To-Be": output, "As-Is": as_is}
    costs = {name: [-running_npv(side, day) for day in days] for name, side in sides.items()}
    yield Chart(
        "Cumulative cost on each pay day, To-Be against As-Is",
        "line",
        days,
        costs,
        "Working day",
        "Present value paid",
        marks,
    )
    savings = {"Savings so far": [0.0, *lead.values()]}
    note = "The lines join pay days. No money moves between two of them, so payback falls on a pay day."
    yield Text(note, "note", detail=True)
    yield Chart("Cumulative savings on each pay day", "line", days, savings, "Working day", "Present value", marks)


def _kind(kind: str) -> str:
    return _KINDS.get(kind, kind.capitalize())


def _cost_chart(shown: list[tuple[str, Json]]) -> Chart:
    kinds = [kind for kind in shown[0][1]["cost_breakdown"] if any(p["cost_breakdown"][kind] for _, p in shown)]
    series = {_kind(kind): [period["cost_breakdown"][kind] for _, period in shown] for kind in kinds}
    return Chart("Daily cost by kind", "bars", [name for name, _ in shown], series, "", "Cost per working day")


def _cost_table(output: Json, as_is: Json) -> Table:
    sides = [side["cost_breakdown"] for side in (output, as_is) if side]
    costs = {_kind(kind): [float(side[kind]) for side in sides] for kind in sides[0] if any(s[kind] for s in sides)}
    costs["Total"] = [float(sum(side.values())) for side in sides]
    rows = [[kind, *values, *([values[0] - values[1]] if as_is else [])] for kind, values in costs.items()]
    columns = ["Kind", "To-Be", *(["As-Is", "Change"] if as_is else [])]
    return Table("Cost over the horizon, undiscounted", columns, rows, detail=True)


def _detail_tables(data: Json, output: Json, shown: list[tuple[str, Json]]) -> Iterator[Table]:
    yield _needs_table(shown)
    plan = output["plan"]
    rows = [
        [name, feature.get("name"), plan[name] or "never", feature.get("size"), feature.get("requires", [])]
        for name, feature in sorted(data["features"].items(), key=lambda entry: plan[entry[0]] or len(shown) + 1)
    ]
    yield Table("Features", ["Feature", "Name", "Release", "Points", "Requires"], rows, detail=True)
    keys = ("network", "software", "present_value", "running_npv")
    rows = [[entry["day"], *(float(entry[key]) for key in keys)] for entry in output["cash_flow"]]
    yield Table("Cash flow", ["Pay day", "Process", "Software", "Present value", "Running NPV"], rows, detail=True)


def _needs_table(shown: list[tuple[str, Json]]) -> Table:
    first = shown[0][1]
    columns = [
        "Period",
        *(f"Cost per {item}" for item in first["cost_per_unit"]),
        *(f"Staff: {r}" for r in first["staff"]),
    ]
    rows = [
        [name, *period["cost_per_unit"].values(), *(float(period["staff"].get(role, 0)) for role in first["staff"])]
        for name, period in shown
    ]
    return Table("Unit cost and full-time staff", columns, rows, detail=True)


def _assumptions(data: Json) -> Table:
    terms, network = data["development"], data.get("network", {})
    paid_for = "the points delivered" if terms.get("charge") == "delivered" else "the team's whole capacity"
    rows = [
        ["Horizon", f"{data['horizon_days']:,} working days, {data.get('days_per_year', 260):g} to a year"],
        ["Discount rate", f"{data['discount_rate'] * 100:g}% a year"],
        ["Development", f"{terms['cost_per_point']:,} a point, paid for {paid_for}"],
        ["Operations", f"{terms.get('operations_cost_per_point_day', 0):,} a point a day"],
        ["Software already in operation", f"{terms.get('existing_size', 0):,} points"],
    ]
    for number, release in enumerate(data["releases"], start=1):
        team = f"{release['team_size']:g} people at {release['productivity']:g} points a day each"
        rows.append([f"Release {number}", f"{release['days']} days, {team}"])
    for table, label in (("demand", "Demand per day"), ("rates", "Daily rate"), ("staff", "People available")):
        rows += [[f"{label}: {key}", _worded(value)] for key, value in network.get(table, {}).items()]
    rows.append(["As-Is", "nothing is built, no team is paid, and the process runs its cheapest way without features"])
    return Table("Assumptions", ["What", "Value"], rows, detail=True)


def _worded(value: Json) -> str:
    if isinstance(value, list):
        return "by period: " + "; ".join(map(_worded, value))
    if isinstance(value, dict):
        return f"from {value.get('min', 0):,} to {format(value['max'], ',') if 'max' in value else 'any amount'}"
    return f"{value:,}"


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
        for name, period in zip(_period_names(periods), periods, strict=True)
    ]
    columns = ["Period", "Days", "Build", "Points", "Capacity", "Cost per day"]
    return [Figures({"NPV": float(result.output["npv"])}), Table("Development", columns, rows)]
