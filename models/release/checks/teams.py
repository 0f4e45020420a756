"""Errors in `teams`, or in the pooled team's figures where there are no teams."""

from __future__ import annotations

from collections.abc import Iterator

from dgal import Problem, suggest

from ...shared.dependencies import records, unknown
from ...shared.plans import is_open
from ...shared.schema import Json
from ..teams import development_terms, team_ids

_IN_PLACE_OF = {"team_size": "people", "productivity": "productivity"}


def team_problems(data: Json) -> Iterator[Problem]:
    yield from _with_teams(data) if "teams" in data else _pooled(data)
    yield from _carried_over(data)
    yield from unknown(data.get("unfinished"), team_ids(data), "team", ("unfinished",))
    for name, feature in records(data["features"]).items():
        if "size" not in feature and "work" not in feature and not feature.get("done"):
            yield Problem(("features", name, "size"), "is missing; add it (effort, in points)")


def _carried_over(data: Json) -> Iterator[Problem]:
    terms = development_terms(data)
    holders: dict[tuple[str, ...], Json] = {("development",): terms}
    if "teams" in data:
        holders = {("teams", name): team for name, team in records(data["teams"]).items()}
    for at, holder in holders.items():
        if holder.get("carried_over") and not terms.get("carry_over"):
            yield Problem((*at, "carried_over"), "counts only with development.carry_over; set that, or remove this")


def _pooled(data: Json) -> Iterator[Problem]:
    sized = any(key in release for release in data["releases"] for key in _IN_PLACE_OF)
    if not sized and "cost_per_point" not in development_terms(data):
        pooled = "give each release team_size and productivity, and development a cost_per_point"
        yield Problem(("teams",), f"nobody builds the features; add a team, or {pooled}")
        return
    for position, release in enumerate(data["releases"]):
        for key, meaning in (("team_size", "people"), ("productivity", "points per person per day")):
            if key not in release:
                yield Problem(("releases", position, key), f"is missing; add it ({meaning}), or give 'teams'")
    if "cost_per_point" not in development_terms(data):
        at = ("development", "cost_per_point")
        yield Problem(at, "is missing; add it (money per point paid for), or give 'teams'")
    for name, feature in records(data["features"]).items():
        for key in ("team", "work"):
            if key in feature:
                yield Problem(("features", name, key), "needs 'teams'; add those, or give only a size")


def _with_teams(data: Json) -> Iterator[Problem]:
    teams, count = data["teams"], len(data["releases"])
    for position, release in enumerate(data["releases"]):
        for key in (key for key in _IN_PLACE_OF if key in release):
            remedy = f"each team's '{_IN_PLACE_OF[key]}' takes its place; remove this"
            yield Problem(("releases", position, key), f"with teams, {remedy}")
    for key, own in (("cost_per_point", "cost_per_day"), ("carried_over", "carried_over")):
        if key in development_terms(data):
            yield Problem(("development", key), f"with teams, each team's '{own}' takes its place; remove this")
    for name, team in records(teams).items():
        for key, value in team.items():
            if isinstance(value, list) and len(value) != count:
                yield Problem(("teams", name, key), f"has {len(value)} entries, but there are {count} releases")
            if key != "people" and any(map(is_open, value if isinstance(value, list) else [value])):
                yield Problem(("teams", name, key), "cannot be a decision; only 'people' can. Try values with 'sweep'")
    for name, feature in records(data["features"]).items():
        at = "features", name
        if "work" in feature:
            yield from unknown(feature["work"], teams, "team", (*at, "work"))
            for key in (key for key in ("size", "team") if key in feature):
                yield Problem((*at, key), "'work' takes the place of size and team; remove this, or 'work'")
        elif "team" in feature and feature["team"] not in teams:
            yield Problem((*at, "team"), f"unknown team {feature['team']!r}{suggest(feature['team'], teams)}")
        elif "team" not in feature and len(teams) > 1 and not feature.get("done"):
            yield Problem((*at, "team"), f"is missing; say who builds it ({', '.join(teams)}), or give 'work' by team")
