"""Turn a plan's violated constraints into sentences, each with the cards and the capacity bar to mark."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import dgal

from ...shared.schema import Json
from ..planning.packing import Plan
from ..presentation.formatting import money, names_of, release_names
from ..rules.changes import MAX_CHANGES
from ..rules.software_development import BUDGET, capacity_rule
from ..teams import POOLED, development_terms, team_ids, work_of


class BrokenRule(NamedTuple):
    rule: str
    sentence: str
    features: tuple[str, ...] = ()
    bar: tuple[int, str] | None = None  # release, team
    amount: float = 0.0


def team_names(data: Json) -> dict[str, str]:
    return names_of(data["teams"]) if "teams" in data else {POOLED: "Team"}


def in_points(amount: float) -> str:
    shown = f"{amount:,.1f}".removesuffix(".0")
    return "under 0.1 points" if amount and shown == "0" else f"{shown} point{'s' * (shown != '1')}"


def broken_rules(data: Json, plan: Plan, result: dgal.Result) -> list[BrokenRule]:
    """The model alone says what is broken. A rule that has no sentence here keeps the model's own words."""
    if not result.output:
        reasons = result.conflict or ["it could not be worked out in time"]
        return [BrokenRule("process", f"No way was found to run the process under this plan: {'; '.join(reasons)}.")]
    missed = {violation.name: violation.amount or 0.0 for violation in result.violations}
    if not missed:
        return []
    worded = [*_of_features(data, plan), *_of_teams(data, plan, missed), *_of_the_plan(data, result, missed)]
    known = {each.rule: each for each in worded}
    return [known.get(rule) or _of_the_process(data, rule, amount) for rule, amount in missed.items()]


def _of_features(data: Json, plan: Plan) -> Iterator[BrokenRule]:
    names, releases = names_of(data["features"]), release_names(data)

    def placed(name: str) -> str:
        release = plan.get(name)
        return f"in {releases[release - 1]}" if release else "not planned"

    for name, feature in data["features"].items():
        for other in feature.get("requires", ()):
            sentence = f"{names[name]} needs {names[other]}, which is {placed(other)}."
            yield BrokenRule(f"{name} needs {other} in the same release or earlier", sentence, (name, other))
        for other in feature.get("excludes", ()):
            sentence = f"{names[name]} and {names[other]} cannot both be built."
            yield BrokenRule(f"{name} excludes {other}", sentence, (name, other))
        if feature.get("mandatory"):
            yield BrokenRule(f"{name} is mandatory", f"{names[name]} is mandatory, but is not planned.", (name,))
        if due := feature.get("by_release"):
            sentence = f"{names[name]} is due by {releases[int(due) - 1]}, but is {placed(name)}."
            yield BrokenRule(f"{name} is due by release {due}", sentence, (name,))


def _of_teams(data: Json, plan: Plan, missed: dict[str, float]) -> Iterator[BrokenRule]:
    names = team_names(data) if "teams" in data else {POOLED: "The team"}
    within = "by the end of" if development_terms(data).get("carry_over") else "in"
    for number, release in enumerate(release_names(data), start=1):
        for team in team_ids(data):
            rule = capacity_rule(data, number, team)
            if rule in missed:
                there = (name for name in plan if plan[name] == number)
                cards = tuple(name for name in there if work_of(data, data["features"][name]).get(team))
                sentence = f"{names[team]} is {in_points(missed[rule])} over capacity {within} {release}."
                yield BrokenRule(rule, sentence, cards, (number, team), missed[rule])


def _of_the_plan(data: Json, result: dgal.Result, missed: dict[str, float]) -> Iterator[BrokenRule]:
    if (rule := BUDGET) in missed:
        yield BrokenRule(rule, f"The plan is {money(data, missed[rule])} over the budget.", amount=missed[rule])
    if (rule := MAX_CHANGES) in missed:
        changed = tuple(change["feature"] for change in result.output["changes"])
        sentence = f"Changes to the agreed plan are limited to {data['max_changes']:g}, and this has {len(changed)}."
        yield BrokenRule(rule, sentence, changed, amount=missed[rule])


def _of_the_process(data: Json, rule: str, amount: float) -> BrokenRule:
    if not (found := re.fullmatch(r"period (\d+)\W+(.*)", rule, re.DOTALL)):
        return BrokenRule(rule, f"This rule is broken: {rule}.", amount=amount)
    period = [*(f"During {name}" for name in release_names(data)), "After the last release"][int(found[1]) - 1]
    if (role := found[2].removeprefix("staff available as ")) != found[2]:
        short = f"{max(amount, 0.01):,.2f} more people as {role}"
        return BrokenRule(rule, f"{period}, the process needs {short} than there are.", amount=amount)
    return BrokenRule(rule, f"{period}, the process breaks a rule: {found[2]}.", amount=amount)
