"""Decision variables for the visits to each step, where they depend on which diversions are built."""

from __future__ import annotations

import itertools

import dgal

from ...shared.plans import done_features, is_open
from ...shared.schema import Json
from ..calendar import in_period
from ..flowchart import Flowchart
from ..flows.visits import VisitRanges
from ..rules.process.effects import adoption_by_period


def open_visits(data: Json, certain: list[list[str]], possible: list[list[str]]) -> list[Json]:
    """For each period in which a diversion is still open, each step's visits: a number, or a decision."""
    if _routes_are_sampled(data):
        return []
    chart, done = Flowchart(data["process"], data["features"]), set(done_features(data))
    ranges, opened = VisitRanges(chart), []
    sides = [list(map(dgal.members, side)) for side in (certain, possible)]
    by_side = [[adoption_by_period(each, side, done) for side in sides] for each in chart.diversions]
    for index in range(len(certain)):
        adoption, undecided = [], False
        for surely, maybe in ((low[index], high[index]) for low, high in by_side):
            levels = list(itertools.accumulate((rise for rise, _ in surely), initial=0.0))
            reachable = levels[sum(risen for _, risen in surely) : sum(risen for _, risen in maybe) + 1]
            adoption.append((min(reachable), max(reachable)))
            undecided |= len(reachable) > 1
        found = ranges(in_period(data["process"]["arrivals"], index), adoption) if undecided else {}
        opened.append(
            {name: {"visits": dgal.real(*ends) if ends[0] < ends[1] else ends[0]} for name, ends in found.items()}
        )
    return opened


def _routes_are_sampled(data: Json) -> bool:
    """Whether arrivals or shares are markers, as in a Monte Carlo trace. That computes visits, and is never solved."""
    process = data["process"]
    effects = (each for feature in data["features"].values() for each in feature.get("effects", ()))
    values = [
        *process["arrivals"].values(),
        *(share for step in process["steps"].values() for share in step.get("next", {}).values()),
        *(each.get(key) for each in effects if "diverts" in each for key in ("diverts", "adoption")),
    ]
    return any(is_open(each) for value in values for each in (value if isinstance(value, list) else [value]))
