"""Find the best values for a model's decisions."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..core.registry import Objective
from ..solving.settings import Settings, checked_limits, checked_solver, relative_gap
from .conflicts import find_conflict
from .deciding import decide
from .result import Progress, Reference, Result
from .simulate import baseline, result
from .task import Task, prepare
from .trace import needing_goal


def optimize(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    constraints: Callable[[Any], Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = 60,
    gap: float = 1e-4,
    start: Any = None,
    progress: Callable[[Progress], Any] | None = None,
) -> Result:
    """The best solution of a scenario, or of a model (a function or a name) on `input`, within `time_limit`.

    `constraints` adds a function of the output. `start` is an earlier Result, or its solution.
    `progress` is called several times a second; returning True, like Ctrl-C, ends the search early.
    """
    began = time.monotonic()
    settings = Settings(deadline=began + checked_limits(time_limit, gap), gap=gap, solver=checked_solver(solver))
    task = prepare(model, input, minimize=minimize, maximize=maximize, constraints=constraints)
    return optimize_task(needing_goal(task), settings, start, progress, began)


def optimize_task(
    task: Task,
    settings: Settings,
    start: Any = None,
    progress: Callable[[Progress], Any] | None = None,
    began: float = 0.0,
) -> Result:
    reference = Reference(functools.partial(baseline, task, settings.deadline))
    try:
        base = None if reference.run is None else task.sign * reference.run.objective
    except KeyboardInterrupt:
        return Result(status="no_solution", optimized=True, interrupted=True, name=task.name, model=task.model)

    def report(value: float, bound: float) -> bool:
        known, proved = math.isfinite(value), math.isfinite(bound)
        state = Progress(
            seconds=time.monotonic() - began,
            objective=task.sign * value if known else None,
            savings=base - value if known and base is not None else None,
            bound=task.sign * bound if proved else None,
            gap=relative_gap(value, bound, base or 0.0) if known and proved else None,
        )
        return progress is not None and progress(state) is True

    earlier = start.solution if isinstance(start, Result) else start
    settings = replace(settings, reference=base or 0.0, report=report)
    decided = decide(task, settings, [] if earlier is None else [earlier])
    found = replace(result(task, decided, reference), optimized=True)
    if decided.status == "infeasible":
        return replace(found, conflict=find_conflict(task, settings.deadline))
    if found.objective is None or decided.bound is None:
        return found
    value = task.sign * found.objective
    report(value, decided.bound)
    return replace(found, gap=relative_gap(value, decided.bound, settings.reference))
