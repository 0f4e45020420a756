"""Warnings about teams: pay, productivity and work that were probably given in the wrong unit, or left out."""

from __future__ import annotations

from collections.abc import Iterator

import dgal
from dgal import Caution

from ...shared.schema import Json
from ..teams import carried_over, development_terms, staffing, work_of
from .process_warnings import MAJOR_CURRENCIES, peak

_DAY_RATES = 100, 3000  # in a dear currency, the range of what one person's day plausibly costs
_SLACK = 1e-6


def pay(data: Json) -> Iterator[Caution]:
    rates = {name: peak(team["cost_per_day"]) for name, team in data["teams"].items()}
    paces = {name: peak(team["productivity"]) for name, team in data["teams"].items()}
    per_point = {name: rate / paces[name] for name, rate in rates.items() if rate and paces[name]}
    hourly = max(map(peak, data.get("process", {}).get("hourly_rates", {}).values()), default=0)
    major_currency = data.get("currency") in MAJOR_CURRENCIES
    for name, rate in rates.items():
        at, others = ("teams", name, "cost_per_day"), [other for other in per_point if other != name]
        # A team that is dearer by the day may just be faster, so its points must be dearer too.
        stands_out = others and all(
            rate >= 10 * rates[other] and per_point.get(name, 0) >= 8 * per_point[other] for other in others
        )
        if stands_out or (rate >= _DAY_RATES[1] if major_currency else 0 < 200 * hourly <= rate):
            slip = f"{rate:,.0f} a day looks like pay for a month, a year or the whole team"
            yield Caution(at, f"{slip}. Give what one person costs for one working day")
        elif major_currency and 0 < rate < _DAY_RATES[0]:
            yield Caution(at, f"{rate:,g} a day looks like pay for an hour. Give it for one working day")
        elif others and not rate:
            yield Caution(at, "unlike the others, this team works for free. Give what one person costs for a day")


def workloads(data: Json) -> Iterator[Caution]:
    terms, parts = development_terms(data), _parts(data)
    largest = data | {"teams": {name: team | {"people": _most(team["people"])} for name, team in data["teams"].items()}}
    releases = [staffing(largest, index) for index in range(len(data["releases"]))]
    paces = {name: peak(team["productivity"]) for name, team in data["teams"].items()}
    for team, own in parts.items():
        capacities = [each[team].capacity for each in releases]
        backlog, capacity, at = sum(own.values()), carried_over(data, team) + sum(capacities), ("teams", team)
        most = capacity if terms.get("carry_over") else max(capacities)
        too_large = {name: part for name, part in own.items() if part > most + _SLACK}
        fixed = largest["teams"][team] == data["teams"][team]  # else dgal chooses how many to pay
        others = [pace for other, pace in paces.items() if other != team]
        in_hours = others and paces[team] >= max(4, 5 * max(others))
        # A backlog shrinks as it is delivered, which says nothing about the units.
        built = sum(peak(work_of(data, each).get(team, 0)) for each in data["features"].values() if each.get("done"))
        if not backlog:
            payroll = sum(each[team].payroll for each in releases)
            if payroll and fixed and terms.get("charge") != "delivered" and any(parts.values()):
                slip = f"no feature has work for this team, yet it is paid {payroll:,.0f}"
                yield Caution(at, f"{slip}. Give it work, or remove it")
        elif not capacity:
            yield Caution(
                at, "this team has work but no capacity, so none of it is built. Give people and productivity"
            )
        elif len(too_large) > max(1, len(own) / 2):
            slip = f"{len(too_large)} of this team's {len(own)} parts are above its limit of {most:,g} points"
            yield Caution((*at, "productivity"), f"{slip}. Are the sizes hours? Give both in the same unit")
        elif fixed and capacity >= (2 if in_hours else 10) * (backlog + built):
            slip = f"this team could do {capacity:,g} points, and the whole backlog has {backlog:,g} for it"
            remedy = "Is this hours, or a whole sprint's? Give one person's work in a day, in the unit of the sizes"
            yield Caution((*at, "productivity"), f"{slip}. {remedy}")
        else:
            yield from (_never_fits(data, name, team, part, most) for name, part in too_large.items())


def _never_fits(data: Json, name: str, team: str, part: float, most: float) -> Caution:
    key = ("work", team) if "work" in data["features"][name] else ("size",)
    carried = development_terms(data).get("carry_over")
    where, remedy = ("all releases together", "add people") if carried else ("any release", "set carry_over")
    slip = f"{part:,g} points is more than {team!r} can do in {where} ({most:,g}), so this is never built"
    return Caution(("features", name, *key), f"{slip}. Check the unit, split it, or {remedy}")


def _parts(data: Json) -> dict[str, dict[str, float]]:
    """By team, its points in each feature that is not done."""
    parts: dict[str, dict[str, float]] = {team: {} for team in data["teams"]}
    for name, feature in data["features"].items():
        if not feature.get("done"):
            for team, part in work_of(data, feature).items():
                parts[team] |= {name: least} if (least := dgal.value_range(part)[0]) else {}
    return parts


def _most(people: Json) -> Json:
    return list(map(_most, people)) if isinstance(people, list) else dgal.value_range(people)[1]
