"""Each team's load by release, the team that holds the plan back, and what one more person there is worth."""

from __future__ import annotations

from collections.abc import Iterator

import dgal
from dgal.blocks import Block, Cell, Table, Text

from ...shared.schema import Json
from ..teams import development_terms
from .extra_person import Worth, worth_by_team
from .formatting import in_currency, money, names_of, release_names
from .payback import HALF_A_CENT
from .spare_capacity import by_team


def team_load(result: dgal.Result) -> Iterator[Block]:
    data = result.solution
    if "teams" not in data:
        return
    names, worth = names_of(data["teams"]), worth_by_team(result)
    points, capacity = (by_team(data, result.output, key) for key in ("points", "capacity"))
    rows = [
        [
            name,
            *map(_load, points[team], capacity[team]),
            _load(sum(points[team]), sum(capacity[team])),
            *([_worth_cell(worth.get(team))] if worth else ()),
        ]
        for team, name in names.items()
    ]
    columns = ["Team", *release_names(data), "In all", *([in_currency(data, "One more person")] if worth else ())]
    yield Table("Load by team", columns, rows, note=_note(data, len(worth)))
    if worth:
        yield Text(_verdict(data, names, worth))


def _load(points: float, capacity: float) -> Cell:
    if not capacity:
        return Cell(f"{points:,g} of 0")
    return Cell(f"{points / capacity:.0%} of {round(capacity, 1):,g}", points / capacity, "%")


def _worth_cell(worth: Worth | None) -> Cell | None:
    if worth is None:
        return None
    return Cell(money({}, worth.net), worth.net) if worth.exact else Cell(f"at least {money({}, worth.net)}")


def _note(data: Json, priced: int) -> str:
    terms, note = development_terms(data), "Work delivered, as a share of the team's capacity in points."
    if terms.get("carry_over"):
        note += " Above 100%, some of the work is done in earlier releases."
    if priced:
        paid = "the work that they deliver" if terms.get("charge") == "delivered" else "their whole time"
        note += (
            " One more person is the change in this plan's savings, if all goes as estimated, from planning "
            "again with one more in that team in every release. They are up to speed at once, "
            f"and paid for {paid}."
        )
    if priced and "max_changes" in data:
        note += " The limit on changes to the agreed plan holds for them too."
    if 0 < priced < len(data["teams"]):
        note += " A blank was not priced, or breaks a rule such as the budget."
    return note


def _verdict(data: Json, names: dict[str, str], worth: dict[str, Worth]) -> str:
    sure = len(worth) == len(names) and all(each.exact for each in worth.values())
    rest = "" if sure else " This was a quick look: `dgal explain` tries every team."
    if "max_changes" in data:
        rest = f" That is within the limit of {data['max_changes']:g} on changes to the agreed plan.{rest}"
    # Without proof, only a gain net of pay is reason enough to name a team.
    useful = [team for team, each in worth.items() if each.net + each.pay * each.exact > HALF_A_CENT]
    if not useful:
        if sure:
            return f"One more person would not improve the plan, in any team.{rest}"
        return f"No team was found in which one more person earns their pay.{rest}"
    team = max(useful, key=lambda team: worth[team].net)
    net, _, exact = worth[team]
    label = names[team] if data["teams"][team].get("name") else f"Team {team}"
    lead = f"{label} {'holds' if sure else 'seems to hold'} the plan back"
    if net > HALF_A_CENT:
        amount = f"{'about' if exact else 'at least'} {money(data, net)}"
        return f"{lead}: one more person there would add {amount} to the savings, net of pay.{rest}"
    return f"{lead}, but one more person there would cost about {money(data, -net)} more than they bring.{rest}"
