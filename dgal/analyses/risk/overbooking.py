"""The best expected objective with no promise of punctuality: a plan may start more work than fits.

This has a meaning only for a model with an `outcome`, which prices an overrun as a delay. A rule that is still broken
after the delays, such as a budget or a due date, is kept.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ...core.errors import DgalError
from ...core.markers import is_marker
from ...engine import complete
from ..analysis import held, turned_out
from ..sampling.draws import draw
from .candidates import Candidate
from .out_of_sample import order_of_work
from .search import ChanceConstrainedSearch

_LUCK = 0.1  # a limit is raised in steps of the room that it has with this chance
_STEPS = (1, 2, 4)
_WORTH_IT = 0.001  # the share of the savings that bringing work forward must add, since it blurs the dates
_SEED, _SAMPLES_IF_LARGE = 1, 100


def best_without_promise(search: ChanceConstrainedSearch, known: Iterable[Candidate], deadline: float) -> Candidate:
    """The best of the `known` candidates, of those found with raised limits or lucky numbers, and of their work
    brought forward."""
    import numpy as np

    task, problem = search.task, search.mean_value_problem
    assert problem.draws is not None
    draws = draw(task, search.sampler.uncertain, _SAMPLES_IF_LARGE, _SEED, stratified=True)
    costs: dict[int, float] = {}

    def cost(candidate: Candidate) -> float:
        """A large search judges by the objective at the mean, which does not see delays."""
        if id(candidate) not in costs:
            costs[id(candidate)] = candidate.cost_on(draws) if search.large else candidate.cost
        return costs[id(candidate)]

    contenders = list(known)
    best = min(contenders, key=cost)
    room = {name: margin for name, margin in contenders[0].safety_margins(_LUCK, {}).items() if margin < 0}
    steps: list[float] = list(_STEPS if room else ())
    # A limit that the plan leaves unused has no spread to go by. Which end of the ranges is lucky is not known.
    ends = [] if search.large else list(np.quantile(problem.draws.values, [_LUCK, 1 - _LUCK], axis=0))
    while steps or ends:
        now = time.monotonic()
        until, step = now + (deadline - now) / (len(steps) + len(ends)), steps.pop(0) if steps else None
        if step:
            bolder = replace(problem, margins={name: step * margin for name, margin in room.items()})
        else:
            bolder = replace(problem, data=problem.draws.put(task.data, ends.pop(0)))
        try:
            found = search.solve(bolder, until, best.solution)
            broken = _broken_after_delays(search, found) if found else set()
        except DgalError:  # the model need not run at every draw
            continue
        if step and broken & room.keys():
            room = {name: margin for name, margin in room.items() if name not in broken}
            steps.insert(0, step)
        elif found and not broken:
            contenders.append(found)
            best = min(best, found, key=cost)
    for each in [best] if search.large else contenders:
        with suppress(DgalError):
            if (eager := _without_waiting(search, each)) and not _broken_after_delays(search, eager):
                savings = abs(search.settings.reference - cost(best))
                best = eager if cost(best) - cost(eager) > _WORTH_IT * savings else best
    return best


def _without_waiting(search: ChanceConstrainedSearch, candidate: Candidate) -> Candidate | None:
    """The same work in the same order, each entry in the first slot allowed, so that none waits for its date."""
    task, solution = search.task, candidate.solution
    if "plan" not in task.model.traits or "order" not in solution:
        return None
    choices, data = task.call_hook(task.model.decisions)["plan"], held(task, solution)
    order, plan, slot = order_of_work(task, solution), dict(data["plan"]), 0
    for name in order:
        allowed = choices[name]["options"] if is_marker(choices[name]) else [choices[name]]
        slot = plan[name] = min(option for option in allowed if option is not None and option >= slot)
    run = complete(task.on(data | {"plan": plan, "order": order}), math.inf).best
    return None if run is None else search.evaluate(run.solution)


def _broken_after_delays(search: ChanceConstrainedSearch, candidate: Candidate) -> set[str]:
    task, solution = search.task, candidate.solution
    run = complete(task.on(turned_out(task, solution, held(task, solution))[0]), math.inf).best
    if run is None:
        raise DgalError("the plan cannot be carried out")
    return {each.name for each in run.violations}
