"""What one more person in a team is worth, found by planning again with that person."""

from __future__ import annotations

import functools
import json
import math
from typing import NamedTuple

import dgal

from ...shared.plans import done_features
from ...shared.schema import Json
from ..calendar import period_days
from ..planning.greedy import bundle_ranker, with_prerequisites
from ..rules.release_schedule import release_schedule
from ..rules.software_development import software_development
from ..teams import size_of, staffing, with_one_more, work_of
from .payback import HALF_A_CENT
from .spare_capacity import SLACK, room_left

# These keep a result quick to show. A large or hard backlog is planned again only in part, for its likeliest team.
_MOST_FREED = 40  # features that may move; with more left to build, the others are held in place
_MOST_TEAMS = 4
_SECONDS = 3.0  # for each solve


class Worth(NamedTuple):
    """Present values, for one more person in every release."""

    net: float  # of pay
    pay: float
    exact: bool  # otherwise `net` is a least value


def worth_by_team(result: dgal.Result) -> dict[str, Worth]:
    """For the teams that were priced. None is, where the plan was not chosen for its NPV under the scenario's rules."""
    if not (result.optimized and result.feasible) or result.interrupted or result.objective != result.output["npv"]:
        return {}
    if result.risk and result.risk["confidence"]:
        return {}
    data, guesses, held = result.solution, _guessed_gains(result), {}
    teams = sorted(guesses, key=lambda team: -guesses[team][0])[:_MOST_TEAMS]
    remaining = len(data["features"]) - len(done_features(data))
    if remaining > _MOST_FREED or result.status != "optimal":
        teams, freed = teams[:1], guesses[teams[0]][1][: min(_MOST_FREED, remaining // 2)]
        freed += [change["feature"] for change in result.output.get("changes", ()) if "max_changes" in data]
        held = {name: release for name, release in data["plan"].items() if name not in freed}
    given = result.input | {"plan": result.input.get("plan", {}) | held}

    def best(staffed: Json) -> tuple[float | None, bool]:
        return _best(json.dumps([given | {"teams": staffed["teams"]}, staffed], default=float))

    # What planning again gains with nobody added is not the person's doing.
    without, proved = best(data)
    if without is None or (result.bound is not None and without > result.bound + HALF_A_CENT):
        return {}
    found = {}
    for team in teams if proved else teams[:1]:
        npv, optimal = best(_with_person(data, team))
        if npv is not None:
            pay = _pay(data, team)
            net = max(npv - max(without, result.output["npv"]), -pay)  # at worst, the plan stays as it is
            found[team] = Worth(net, pay, proved and optimal and not held)
    return found


@functools.lru_cache(maxsize=16)  # a result is drawn once for each medium, and must say the same in all
def _best(question: str) -> tuple[float | None, bool]:
    data, start = json.loads(question)
    try:
        best = dgal.optimize(release_schedule, data, start=start, time_limit=_SECONDS)
    except dgal.DgalError:  # the result itself must still be shown
        return None, False
    return best.objective if best.feasible else None, best.status == "optimal"


def _with_person(data: Json, team: str) -> Json:
    return data | {"teams": data["teams"] | {team: data["teams"][team] | {"people": with_one_more(data, team)}}}


def _pay(data: Json, team: str) -> float:
    return float(software_development(data)["npv"] - software_development(_with_person(data, team))["npv"])


def _guessed_gains(result: dgal.Result) -> dict[str, tuple[float, list[str]]]:
    """For each team, a rough guess at what one more person gains, and the features that wait for it, best first."""
    data, plan = result.solution, result.output["plan"]
    features, room, days = data["features"], room_left(data, result.output), period_days(data)
    closure, built = with_prerequisites(features), set(done_features(data))
    daily: dict[str, float] = {}  # each feature's saving, in falling order of saving per point
    for rate, bundle in bundle_ranker(data, closure)(built, set(features)):
        daily |= {name: rate * size_of(features[name]) for name in sorted(bundle - built)}
        built |= bundle
    work = {name: work_of(data, features[name]) for name in daily}
    found = {}
    for team in data["teams"]:
        gain, extra, larger = -_pay(data, team), 0.0, _with_person(data, team)
        places: dict[str, int] = {}
        for index in range(len(data["releases"])):
            extra += staffing(larger, index)[team].capacity - staffing(data, index)[team].capacity
            later = {name for name in features if (plan[name] or math.inf) > index + 1}
            waiting = [
                name
                for name, parts in work.items()
                if closure[name] & later == {name}
                and parts.get(team)
                and all(part <= room[other][index] + SLACK for other, part in parts.items() if other != team)
            ]
            left = extra + room[team][index]
            for name in waiting:
                if work[name][team] <= left:
                    left, gain = left - work[name][team], gain + daily[name] * days[index + 1]
            for place, name in enumerate(waiting):
                places[name] = min(place, places.get(name, place))
        # Then those that could follow them, or whose prerequisites would have to move too.
        rest = [each for name in work if work[name].get(team) for each in sorted(closure[name]) if plan[each] != 1]
        found[team] = gain, list(dict.fromkeys([*sorted(places, key=places.__getitem__), *rest]))
    return found
