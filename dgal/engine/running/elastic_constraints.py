"""Elastic constraints (feasibility relaxation): exceed a model's limits as little as possible."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, fields, replace
from typing import Any

from ...core.errors import DgalError, MissingBound
from ..solving.settings import Settings
from ..symbolic.binding import Binding
from ..symbolic.constraints import name_with_path
from ..symbolic.expressions import Comparison
from ..symbolic.logic import maximum
from ..symbolic.symbol import Symbol
from ..symbolic.truth import Truth, is_number, miss_of
from .annotation import Run
from .result import RaisedLimit
from .solve_task import decide
from .task import Task
from .verification import Decided

_SECONDS_FOR_ADVICE = 10


@dataclass(frozen=True)
class _Elastic(Task):
    """A task whose limits are elastic constraints. It minimizes their total excess, or keeps that `within` a sum."""

    within: float | None = None

    def run(self, binding: Binding) -> Run:
        assert self.model.is_limit
        run = super().run(binding)
        kept, total = [], 0.0
        for name, constraint in run.constraints:
            if (excess := _excess(constraint) if self.model.is_limit(name_with_path(name)) else None) is None:
                kept.append((name, constraint))
            else:
                total += excess
        if self.within is None:
            return run._replace(objective=total, constraints=kept)
        if isinstance(total, Symbol):
            kept.append((None, total <= self.within))
        elif total > self.within and (miss := miss_of(total, self.within, "<=")):
            kept.append((None, Truth(False, miss)))
        return run._replace(constraints=kept)


def _elastic(task: Task, within: float | None = None) -> Task:
    own = {each.name: getattr(task, each.name) for each in fields(Task)}
    return replace(_Elastic(**own), sign=1.0 if within is None else task.sign, within=within)


def limits_to_raise(task: Task, settings: Settings) -> list[RaisedLimit]:
    """The least rise, in all, of a model's limits that lets every rule hold. Empty where none is proved to."""
    if task.model.is_limit is None:
        return []
    loose, deadline = _elastic(task), min(settings.deadline, time.monotonic() + _SECONDS_FOR_ADVICE)
    try:
        least = decide(loose, Settings(deadline=deadline, gap=1e-6, repeated=settings.repeated))
        if least.best is None or least.status != "optimal":
            return []
        broken = task.run(task.bind(least.best.solution)).constraints
    except DgalError:  # the conflict stands without this advice
        return []
    raised = []
    for name, constraint in broken:
        named = name_with_path(name)
        most = getattr(named.path[-1], "most", None) if named.path else None
        if task.model.is_limit(named):
            raised.append(
                RaisedLimit(str(named), constraint.miss, float(most) if most is not None and is_number(most) else None)
            )
    return raised


def least_violation(task: Task, settings: Settings) -> Decided:
    """The best completion among those with the least total excess over what the model calls limits."""
    hard = replace(task, extra=None)
    try:
        least = decide(_elastic(hard), settings, lenient=True)
        if least.best is None or least.status != "optimal":
            return least
        best = decide(_elastic(hard, least.best.objective), settings, lenient=True)
    except MissingBound:  # the limits were all that bounded some flow
        return Decided("infeasible")
    return best._replace(best=best.best and task.evaluate(best.best.solution))


def _excess(constraint: Any) -> Any:
    """How far an inequality is exceeded; None for any other constraint."""
    if type(constraint) is Truth:
        return None if math.isnan(constraint.miss) else constraint.miss
    if type(constraint) is not Comparison or constraint.sense not in ("<=", ">="):
        return None
    return maximum(0, (constraint.left - constraint.right) * (1 if constraint.sense == "<=" else -1))
