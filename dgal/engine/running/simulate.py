"""Run a model on numbers."""

from __future__ import annotations

import time
from dataclasses import replace

from ...core.errors import Undecided
from ..solving.settings import Settings
from .conflicts import find_conflict
from .elastic_constraints import least_violation
from .result import Result
from .solve_task import decide
from .task import Evaluation, Task
from .verification import Decided

_EXACT = 1e-9


def simulate_task(task: Task, seconds: float) -> Result:
    deadline = time.monotonic() + seconds
    task = task.on(task.call_hook(task.model.defaults))
    decided = complete(task, deadline)
    conflict = find_conflict(task, deadline) if decided.best is None and decided.status == "infeasible" else []

    def as_is() -> Evaluation | None:
        return baseline(task.on(decided.best.solution), time.monotonic() + seconds) if decided.best else None

    found = decided._replace(bound=None).result(task, as_is)
    return replace(found, conflict=conflict)


def complete(task: Task, deadline: float) -> Decided:
    """Run the model, having first worked out, at best cost, any decisions that it finds left out."""
    try:
        best = task.evaluate(task.data)
    except Undecided:
        if task.model.decisions is None:
            raise
        return _exactly(task, deadline, lenient=True)
    return Decided("infeasible" if best.violations else "feasible", best)


def _exactly(task: Task, deadline: float, lenient: bool) -> Decided:
    settings = Settings(deadline=deadline, gap=_EXACT, repeated=True)
    decided = decide(task, settings, lenient=lenient)
    if lenient and decided.status == "infeasible" and task.model.is_limit:
        decided = least_violation(task, settings)
    if decided.interrupted:
        raise KeyboardInterrupt
    if decided.best is None:
        return decided
    if decided.status == "feasible":
        return Decided("no_solution", warnings=decided.warnings)  # any but the best would misprice the input
    return Decided("infeasible" if decided.best.violations else "feasible", decided.best)


def baseline(task: Task, deadline: float) -> Evaluation | None:
    """The model's do-nothing case, where it has one and that case keeps its constraints."""
    if task.model.baseline is None or task.goal is None or not task.own_goal:
        return None
    case = replace(task, data=task.call_hook(task.model.baseline), extra=None)
    decided = _exactly(case, deadline, lenient=False)
    return decided.best if decided.status == "feasible" else None
