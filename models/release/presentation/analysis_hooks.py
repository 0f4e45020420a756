"""The `metrics` hook, for `sweep` and `pareto`, and the `questions` hook, for `explain`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import dgal

from ...shared.plans import plan_questions
from ...shared.schema import Json
from ..calendar import running_npv
from ..teams import development_terms, with_one_more

_UNPAID = (
    "Development is charged for the points delivered, so one more person costs nothing while idle. "
    "To pay for their whole time, set Charge to capacity."
)
_LIMITED = (
    "Every answer keeps to the limit of {:g} on changes to the agreed plan. A change that is asked about counts "
    "too, so its loss may include another that has to be given up."
)


def advantage(to_be: Json, as_is: Json) -> dict[int, Any]:
    """By pay day, how far To-Be's running NPV is ahead of As-Is's."""
    days = sorted({entry["day"] for output in (to_be, as_is) for entry in output["cash_flow"]})
    return {day: running_npv(to_be, day) - running_npv(as_is, day) for day in days}


def peak_investment(to_be: Json, as_is: Json) -> Any:
    """The furthest that To-Be falls behind As-Is on any pay day, in present value."""
    return dgal.maximum(0.0, [-lead for lead in advantage(to_be, as_is).values()])


def metrics(output: Json, as_is: Json) -> Json:
    periods = output["periods"]
    days = [period["last_day"] - period["first_day"] + 1 for period in periods]
    found = {"peak_investment": peak_investment(output, as_is)} if as_is else {}
    for item in periods[0]["demand"]:
        units = sum(period["demand"][item] * length for period, length in zip(periods, days, strict=True))
        if dgal.value_range(units)[1]:
            found[f"{item} per day"] = units / sum(days)
            found[f"cost per {item}"] = sum(output["cost_breakdown"].values()) / units
    return found


def questions(solution: Json) -> Iterator[tuple[Any, ...]]:
    open_plan = {
        name: release for name, release in solution["plan"].items() if not solution["features"][name].get("done")
    }
    caveat = [_LIMITED.format(solution["max_changes"])] if "max_changes" in solution else []
    for question in plan_questions(open_plan, len(solution["releases"]), "release"):
        yield *question, *caveat
    caveat += [_UNPAID] if development_terms(solution).get("charge") == "delivered" else []
    for team in solution.get("teams", ()):
        yield f"One more person in team {team}", {("teams", team, "people"): with_one_more(solution, team)}, *caveat
    for index, release in enumerate(() if "teams" in solution else solution["releases"]):
        change = {("releases", index, "team_size"): release["team_size"] + 1}
        yield f"One more person in release {index + 1}", change, *caveat
