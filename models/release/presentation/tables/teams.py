"""The tables that only a scenario with `teams` has."""

from __future__ import annotations

from dgal.tables import Column, Table

_BY_RELEASE = "For one value a release, write a list such as [4, 4, 6]"

TEAMS = Table(
    "Teams",
    [Column("Team", "teams.*", "text", "A short id for a team, a skill or a trade", aliases=("Id",))],
    [
        Column("Name", "teams.*.name", "text", "Shown in reports"),
        Column("People", "teams.*.people", hint=f"May be a fraction. {_BY_RELEASE}", unit="full-time", required=True),
        Column(
            "Productivity",
            "teams.*.productivity",
            hint=f"Capacity is a release's length x people x this. {_BY_RELEASE}",
            unit="points per person per day",
            required=True,
            estimate=True,
        ),
        Column(
            "Cost",
            "teams.*.cost_per_day",
            hint=f"What one person costs for a working day. {_BY_RELEASE}",
            unit="money per person per day",
            aliases=("Cost per day",),
            required=True,
        ),
        Column("Carried over", "teams.*.carried_over", hint="Work done before day 1; needs Carry over", unit="points"),
    ],
    only_with="teams",
)
TEAM = Column(
    "Team",
    "features.*.team",
    "text",
    "Who does all of its size. Empty if there is one team, or if the Work sheet has the feature",
    refers_to="Teams",
    only_with="teams",
)
WORK = Table(
    "Work",
    [
        Column(
            "Feature",
            kind="text",
            hint="One that several teams share, with a row for each. Leave its Size and Team in Features empty",
            among="Features",
            refers_to="Features",
        ),
        Column("Team", kind="text", hint="An id from the Teams sheet", refers_to="Teams"),
    ],
    [
        Column(
            "Work",
            "features.*.work.*",
            hint="That team's part of the feature",
            unit="points",
            aliases=("Points", "Size"),
            required=True,
            estimate=True,
        )
    ],
    only_with="teams",
)
