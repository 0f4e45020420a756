"""Team capacity, pay and each feature's work by team. The paper's pooled team is treated as a single team."""

from __future__ import annotations

from typing import Any, NamedTuple

import dgal

from ..shared.schema import Json
from .calendar import in_period

POOLED = "team"


class Staffing(NamedTuple):
    """One team in one release."""

    capacity: Any  # in points
    payroll: Any  # what its people cost over the release
    cost_per_point: Any


def team_ids(data: Json) -> list[str]:
    return list(data.get("teams", [POOLED]))


def staffing(data: Json, index: int) -> dict[str, Staffing]:
    """Each team in the release at `index`: capacity = days * people * productivity."""
    release = data["releases"][index]
    if "teams" not in data:
        capacity = release["days"] * release["team_size"] * release["productivity"]
        price = data["development"]["cost_per_point"]
        return {POOLED: Staffing(capacity, capacity * price, price)}
    found = {}
    for name, figures in data["teams"].items():
        team = in_period(figures, index)
        person_days, pace, pay = release["days"] * team["people"], team["productivity"], team["cost_per_day"]
        found[name] = Staffing(person_days * pace, person_days * pay, pay / pace if dgal.value_range(pace)[1] else 0)
    return found


def carried_over(data: Json, team: str) -> Any:
    """The points that a team did before day 1. With carry-over they can be delivered on top of its capacity."""
    return (data["teams"][team] if "teams" in data else development_terms(data)).get("carried_over", 0)


def size_of(feature: Json) -> Any:
    """A feature's points in all. One that is done may have none."""
    return sum(feature["work"].values()) if "work" in feature else feature.get("size", 0)


def work_of(data: Json, feature: Json) -> dict[str, Any]:
    """A feature's points by team."""
    if "work" in feature:
        return dict(feature["work"])
    return {feature.get("team", next(iter(data.get("teams", [POOLED])))): feature.get("size", 0)}


def cost_to_build(data: Json, feature: Json, index: int) -> Any:
    """What a feature's work costs at the figures of the release at `index`."""
    teams = staffing(data, index)
    return sum(part * teams[team].cost_per_point for team, part in work_of(data, feature).items())


def loads_of(period: Json) -> dict[str, Json]:
    """Each team's `points` and `capacity` in a period of the output."""
    return dict(period.get("teams", {POOLED: period}))


def with_one_more(data: Json, team: str) -> Json:
    """The `people` of one of the `teams`, with one more in every release."""
    people = data["teams"][team]["people"]
    return [each + 1 for each in people] if isinstance(people, list) else people + 1


def development_terms(data: Json) -> Json:
    """With teams, `development` may be left out."""
    return data.get("development", {})


def without_people(data: Json) -> Json:
    """The keys that say that nobody is paid."""
    if "teams" in data:
        return {"teams": {name: {"people": 0, "productivity": 0, "cost_per_day": 0} for name in data["teams"]}}
    return {"releases": [{"days": release["days"], "team_size": 0, "productivity": 0} for release in data["releases"]]}
