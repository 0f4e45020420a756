"""`optimize` under uncertainty: search on training samples, then report on fresh ones."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...core.errors import InputError
from ...engine import Progress, Result, Settings, Task, complete, optimize_task, relative_gap
from ...views.formatting import is_number
from ..analysis import Row, held
from ..study import stated_confidence
from .candidates import Candidate
from .out_of_sample import out_of_sample_risk, to_pull_in
from .search import ChanceConstrainedSearch

_USUAL_CONFIDENCE = 0.8
_FIRST_SHARE, _SEARCH_SHARE, _LARGE_SEARCH_SHARE = 0.05, 0.85, 0.6  # of the time; the rest is for the report
_MOST_NOISE = 0.02
_PLAIN_SHARE = 0.1  # of the time, out of the search's


def checked_confidence(confidence: Any) -> float:
    if not (is_number(confidence) and 0 < confidence < 1):
        raise InputError(f"the confidence must lie between 0 and 1 (80% is 0.8), not {confidence!r}")
    return float(confidence)


def optimize_as_stated(task: Task, settings: Settings) -> Result:
    """At the confidence that the input holds or, without one, on the estimates."""
    if (confidence := stated_confidence(task)) is None:
        return optimize_task(task, settings)
    return optimize_under_uncertainty(task, None, confidence, settings, None, None, time.monotonic())


def optimize_under_uncertainty(
    task: Task,
    uncertain: Any,
    confidence: float | None,
    settings: Settings,
    start: Any,
    progress: Callable[[Progress], Any] | None,
    began: float,
) -> Result:
    level = _USUAL_CONFIDENCE if confidence is None else checked_confidence(confidence)
    seconds = settings.seconds_left
    nothing = Result(status="no_solution", optimized=True, name=task.name, model=task.model)
    try:
        search = ChanceConstrainedSearch(task, uncertain, replace(settings, deadline=began + _SEARCH_SHARE * seconds))
    except KeyboardInterrupt:
        return replace(nothing, interrupted=True)
    state = Progress(0.0)

    def watch() -> bool:
        nonlocal state
        if progress is None:
            return False
        if best := search.best(level):
            savings = search.settings.reference - best.cost if search.as_is else None
            state = Progress(0.0, task.sign * best.cost, savings)
        return progress(replace(state, seconds=time.monotonic() - began)) is True

    search.watch, interrupted, incautious = watch, False, None
    try:
        in_force = task.call_hook(task.model.incumbent) if task.model.incumbent else None
        earlier = start.solution if isinstance(start, Result) else start
        if not _search_from(search, began + _FIRST_SHARE * seconds, earlier, in_force):
            plain = optimize_task(task, settings)  # it says why: infeasible, unbounded, or out of time
            return nothing if plain.feasible else plain
        share = _LARGE_SEARCH_SHARE if search.large else _SEARCH_SHARE
        compared = task.model.outcome and search.as_is  # elsewhere a broken rule has no price
        search.add_candidates(level, began + (share - _PLAIN_SHARE if compared else share) * seconds)
        if compared:
            incautious = search.solve(task, began + share * seconds, search.candidates[0].solution)
    except KeyboardInterrupt:
        interrupted = True
    nothing = replace(nothing, interrupted=interrupted)
    try:
        if (best := chosen(search, level)) is None:
            risk = {"confidence": level, "unmet": unmet(search, level)}
            return nothing._with_risk(lambda: risk) if risk["unmet"] else nothing
        return replace(reported(search, best, level, incautious), interrupted=interrupted)
    except KeyboardInterrupt:
        return replace(nothing, interrupted=True)


def _search_from(search: ChanceConstrainedSearch, deadline: float, start: Any, in_force: Any) -> bool:
    """Find the first candidates: the best at the mean draw, and the solution in force. False if there is none."""
    if not search.solve_at_mean(deadline, in_force if start is None else start):
        return False
    if in_force is not None:
        search.incumbent = search.solve(search.task.on(in_force), search.settings.deadline, None)
    return True


def chosen(search: ChanceConstrainedSearch, confidence: float) -> Candidate | None:
    """The solution in force, unless it falls short of the confidence or another is better by more than the gap."""
    best, kept = search.best(confidence), search.incumbent
    if kept is None or falling_short(kept.chances, confidence, search.samples):
        return best
    if best is None or kept.cost <= best.cost:
        return kept
    gap = relative_gap(kept.cost, best.cost, search.settings.reference)
    return kept if gap is not None and gap <= search.settings.gap else best


def falling_short(chances: dict[str, float], confidence: float, samples: int) -> dict[str, float]:
    """Those below `confidence` by more than the luck of the samples explains, for which no plan is given up."""
    least = confidence - min(2 * math.sqrt(confidence * (1 - confidence) / max(samples, 1)), _MOST_NOISE)
    return {name: chance for name, chance in chances.items() if chance < least}


def unmet(search: ChanceConstrainedSearch, confidence: float) -> Row:
    """The constraints that even the most reliable candidate satisfies too seldom, with their chances."""
    nearest = max(search.candidates, key=lambda each: min(each.chances.values(), default=1.0), default=None)
    return {name: nearest.chances[name] for name in nearest.unmet(confidence)} if nearest else {}


def reported(search: ChanceConstrainedSearch, chosen: Candidate, confidence: float, plain: Candidate | None) -> Result:
    """The Result for `chosen`: the model's run on the scenario's own numbers, with the out-of-sample risk.

    `plain` is the best plan on the estimates alone, beside which the price of caution shows.
    """
    task = search.task
    decided = complete(task.on(held(task, chosen.solution, everything=True)), math.inf)
    if decided.best is None:
        raise InputError("the solution cannot be run on the scenario's own numbers. Bring them within their ranges")
    risk = {
        "confidence": confidence,
        **out_of_sample_risk(search.sampler, chosen.solution, search.samples, search.equalities),
    }
    risk["pull_in"] = to_pull_in(task, chosen.solution, search.candidates[0].solution)
    if plain is not None:
        figures = risk if plain is chosen else out_of_sample_risk(search.sampler, plain.solution, risk["samples"])
        risk["estimates_alone"] = {key: figures[key] for key in ("savings", "on_time")}
    found = decided._replace(status="feasible", bound=None).result(task, lambda: search.as_is)
    return replace(found, optimized=True)._with_risk(lambda: risk)
