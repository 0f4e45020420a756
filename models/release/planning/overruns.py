"""Schedule slips: when sizes or capacities differ from their estimates, unfinished work moves to a later release."""

from __future__ import annotations

import bisect
import functools
import itertools
from collections.abc import Callable

from ...shared.plans import plan_given
from ...shared.schema import Json
from ..rules.order import order_of_work
from ..teams import carried_over, development_terms, staffing, team_ids, work_of
from .packing import keeps_limit
from .recourse import Arrived, NetworkRecourse, ProcessRecourse
from .work_order import with_order

_ROUNDING = 1e-9
_PLANS_KEPT = 2048


def outcome(data: Json, solution: Json, everything: bool) -> Callable[[Json], Json]:
    """A function from the held input, with other numbers, to that input with the plan as it turns out."""
    solution = with_order(solution)
    if not everything:
        # The input may be changed in any way here, even in its plan or its stated order.
        def slipped(sample: Json) -> Json:
            restated = sample.get("order") != data.get("order")
            really = _Work(sample, (sample if restated else solution).get("order", [])).turned_out(sample)[0]
            # A plan that departs too far from the agreed one does so however it turns out.
            return really if keeps_limit(sample, plan_given(sample)) else sample

        return slipped

    work = _Work(solution, solution.get("order", []))
    operation = (
        NetworkRecourse(solution, work.order, work.planned)
        if "network" in solution
        else ProcessRecourse(solution, work.order)
    )

    def happens(sample: Json) -> Json:
        turned_out, arrived = work.turned_out(sample)
        return turned_out | operation(sample, arrived)

    return happens


class _Work:
    """A plan's features. Each team builds its parts of them one after another, in `order`."""

    def __init__(self, data: Json, preferred: list[str]) -> None:
        plan = plan_given(data)
        self.order = order_of_work(data["features"], plan, preferred)
        self.planned: Arrived = tuple(int(plan[name]) for name in self.order)
        place = {name: position for position, name in enumerate(self.order)}
        # A prerequisite that is planned too late, or not at all, is a broken rule and no cause of delay.
        self._after = [
            [place[other] for other in data["features"][name].get("requires", ()) if place.get(other, own) < own]
            for name, own in place.items()
        ]
        self._unplanned, self._never = dict.fromkeys(plan), len(data["releases"]) + 1
        self._plan = functools.lru_cache(_PLANS_KEPT)(self._plan_of)

    def turned_out(self, sample: Json) -> tuple[Json, Arrived]:
        arrived, unfinished = self._built(sample)
        # Unfinished work runs on into the next release, which is what carry-over allows.
        terms = {**development_terms(sample), "carry_over": True}
        result = {**sample, "plan": self._plan(arrived), "order": self.order, "development": terms}
        for key in ("agreed", "max_changes"):  # they are about what is planned, and a slip is no change of plan
            result.pop(key, None)
        if terms.get("charge") == "delivered":
            result["unfinished"] = unfinished
        if "active" in sample and arrived != self.planned:
            short = {period for due, came in zip(self.planned, arrived, strict=True) for period in range(due, came)}
            result["active"] = [None if period in short else running for period, running in enumerate(sample["active"])]
        return result, arrived

    def _built(self, sample: Json) -> tuple[Arrived, dict[str, float]]:
        """When each feature arrives, and the points that each team spends on those that never do."""
        features, ahead = sample["features"], development_terms(sample).get("carry_over")
        available = _capacity_so_far(sample)
        worked = dict.fromkeys(available, 0.0)  # how far each team has got, in points of what is `available`
        unfinished = {team: float(sample.get("unfinished", {}).get(team, 0)) for team in available}
        arrived: list[int] = []
        for name, planned, prerequisites in zip(self.order, self.planned, self._after, strict=True):
            release, begun = max([planned, *(arrived[other] for other in prerequisites)]), []
            for team, points in work_of(sample, features[name]).items():
                if points:
                    by_end_of = available[team]
                    start = worked[team] if ahead else max(worked[team], by_end_of[planned - 1])
                    end = worked[team] = start + points
                    release = bisect.bisect_left(by_end_of, end - _ROUNDING * (1 + end), release)
                    begun.append((team, start))
            arrived.append(release)
            for team, start in begun if release == self._never else ():
                unfinished[team] += max(min(worked[team], available[team][-1]) - start, 0.0)
        return tuple(arrived), unfinished

    def _plan_of(self, arrived: Arrived) -> Json:
        came = zip(self.order, arrived, strict=True)
        return self._unplanned | {name: release for name, release in came if release != self._never}


def _capacity_so_far(data: Json) -> dict[str, list[float]]:
    """For each team, the points that it can have done by the end of each release, from "before the first"."""
    releases = [staffing(data, index) for index in range(len(data["releases"]))]
    return {
        team: list(itertools.accumulate((each[team].capacity for each in releases), initial=carried_over(data, team)))
        for team in team_ids(data)
    }
