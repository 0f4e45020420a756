"""Find the best values for a model's decisions."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..solving.settings import Settings, relative_gap
from .conflicts import find_conflict
from .elastic_constraints import limits_to_raise
from .heuristic import heuristic_solution
from .result import Lazy, Progress, Result
from .simulate import baseline
from .solve_task import decide
from .task import Evaluation, Task
from .verification import Decided


def optimize_task(
    task: Task,
    settings: Settings,
    start: Any = None,
    progress: Callable[[Progress], Any] | None = None,
    began: float = 0.0,
) -> Result:
    try:
        as_is = baseline(task, settings.deadline)
    except KeyboardInterrupt:
        return Result(status="no_solution", optimized=True, interrupted=True, name=task.name, model=task.model)

    base = None if as_is is None else task.cost(as_is)
    latest: deque[Lazy] = deque(maxlen=1)

    def report(value: float, bound: float) -> bool:
        known, proved = math.isfinite(value), math.isfinite(bound)
        state = Progress(
            seconds=time.monotonic() - began,
            objective=task.sign * value if known else None,
            savings=base - value if known and base is not None else None,
            bound=task.sign * bound if proved else None,
            gap=relative_gap(value, bound, base or 0.0) if known and proved else None,
            _solution=latest[-1] if latest else None,
        )
        return progress is not None and progress(state) is True

    earlier = start.solution if isinstance(start, Result) else start
    settings = replace(settings, reference=base or 0.0, report=report)
    in_force = task.call_hook(task.model.incumbent) if task.model.incumbent else None
    incumbent = None if in_force is None else _completed(task.on(in_force), settings)
    starts = [each for each in (earlier, incumbent.solution if incumbent else in_force) if each is not None]
    decided = decide(task, settings, starts, on_solution=latest.append)
    timed_out = decided.status == "no_solution" and not decided.interrupted
    if timed_out and settings.deadline > began and task.model.heuristic:  # a limit of 0 asks for no solution
        fallback = heuristic_solution(task, task.call_hook(task.model.decisions))
        decided = decided._replace(status=fallback.status, best=fallback.best)
    if incumbent:
        decided = _unless_clearly_better(task, decided, incumbent, settings)
    found = replace(decided.result(task, lambda: as_is), optimized=True)
    if decided.status == "infeasible":
        conflict = find_conflict(task, settings.deadline)
        return replace(found, conflict=conflict, _to_raise=tuple(limits_to_raise(task, settings)))
    if found.objective is None or decided.bound is None:
        return found
    value = task.sign * found.objective
    report(value, decided.bound)
    return replace(found, gap=relative_gap(value, decided.bound, settings.reference, decided.cost_unit))


def _completed(task: Task, settings: Settings) -> Evaluation | None:
    """The best way to run a solution that leaves little open, if it keeps every constraint."""
    deadline = time.monotonic() + settings.seconds_left / 2
    return decide(task, Settings(deadline=deadline, gap=0.0, solver=settings.solver, repeated=settings.repeated)).best


def _unless_clearly_better(task: Task, found: Decided, incumbent: Evaluation, settings: Settings) -> Decided:
    """The incumbent, unless `found` is better by more than the gap."""

    def within_gap(other: float) -> bool:
        gap = relative_gap(task.cost(incumbent), other, settings.reference, found.cost_unit)
        return gap is not None and gap <= settings.gap

    if found.status == "unbounded" or (found.best and not within_gap(task.cost(found.best))):
        return found
    proved = found.status == "optimal" and found.bound is not None and within_gap(found.bound)
    return found._replace(status="optimal" if proved else "feasible", best=incumbent)
