"""Load or create the scenario that an import goes into, and list the inputs that it still lacks."""

from __future__ import annotations

import math
from typing import Any

from ..core.errors import InputError, Problem
from ..files.scenario import Scenario, load
from ..files.tasks import validate
from .notes import Notes

MODEL = "release_schedule"
DAYS_PER_YEAR = 260  # the model's default
_PLACEHOLDERS = (
    "Placeholders, to be replaced by your own: 4 releases of 60 working days, 5 people at 0.2 points a day each, "
    "{}, cash counted every 20 days, a horizon of 780 days and a discount rate of 8%"
)


def destination(into: Any, name: str, notes: Notes, teams: bool = False) -> Scenario:
    """With no `into`, a scenario that has only a calendar and costs, marked as made up."""
    if into is not None:
        scenario = load(into)
        if teams and "teams" not in scenario.input:
            raise InputError("--teams is for a new scenario, and the one to add to has no teams. Leave out --teams")
        return scenario
    notes.assumed.add(
        _PLACEHOLDERS.format("600 a person-day of work delivered" if teams else "3,000 a point delivered")
    )
    given: dict[str, Any] = {
        "placeholders": True,
        "horizon_days": 780,
        "discount_rate": 0.08,
        "compounding": "yearly",
        "pay_every": 20,
        "features": {},
        "releases": [{"days": 60, "team_size": 5, "productivity": 0.2} for _ in range(4)],
        "development": {"cost_per_point": 3000, "charge": "delivered"},
    }
    if teams:
        given |= {
            "teams": {"team": {"people": 5, "productivity": 0.2, "cost_per_day": 600}},
            "releases": [{"days": release["days"]} for release in given["releases"]],
            "development": {"charge": "delivered"},
        }
    return Scenario(MODEL, given, name)


def days_per_year(scenario: Scenario | None) -> float:
    """The default stands in for a value that validation will name."""
    days = scenario.input.get("days_per_year") if scenario else None
    return days if isinstance(days, int | float) and 0 < days < math.inf else DAYS_PER_YEAR


def problems_in(scenario: Scenario) -> list[Problem]:
    try:
        validate(scenario)
    except InputError as error:
        return error.problems
    return []
