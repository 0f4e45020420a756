"""The capacity that a plan leaves unused, by team and release."""

from __future__ import annotations

import itertools

from ...shared.schema import Json
from ..teams import carried_over, development_terms, loads_of, team_ids

SLACK = 1e-6


def by_team(data: Json, output: Json, key: str) -> dict[str, list[float]]:
    """Each team's "points" or "capacity", by release."""
    loads = [loads_of(period) for period in output["periods"][:-1]]
    return {team: [load[team][key] for load in loads] for team in team_ids(data)}


def room_left(data: Json, output: Json) -> dict[str, list[float]]:
    """The points that each team could deliver in each release, on top of the plan."""
    room, points = {}, by_team(data, output, "points")
    for team, capacities in by_team(data, output, "capacity").items():
        spare = [capacity - used for capacity, used in zip(capacities, points[team], strict=True)]
        if development_terms(data).get("carry_over"):
            spare[0] += carried_over(data, team)
            spare = list(itertools.accumulate(reversed(list(itertools.accumulate(spare))), min))[::-1]
        room[team] = spare
    return room
