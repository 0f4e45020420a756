"""Price an input that cannot keep all of a model's limits, by exceeding them as little as possible."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ..core.errors import MissingBound
from ..solving.settings import Settings
from ..symbolic.constraints import collect, name_with_path
from ..symbolic.expressions import Comparison
from ..symbolic.logic import maximum
from ..symbolic.truth import Truth
from .confirming import Decided
from .deciding import decide
from .task import Task


def least_broken(task: Task, settings: Settings) -> Decided:
    """The best completion among those with the least total excess over what the model calls limits."""

    def excused(data: Any) -> dict[str, Any]:
        assert task.model.is_limit
        output = task.model.function(data)
        kept, total = [], 0.0
        for name, constraint in collect(output, task.place):
            if (excess := _excess(constraint) if task.model.is_limit(name_with_path(name)) else None) is None:
                kept.append(constraint)
            else:
                total += excess
        return {"objective": task.objective(output) if task.goal else 0, "excess": total, "constraints": kept}

    loose = replace(task, model=replace(task.model, function=excused), goal="objective", extra=None, sized=True)
    try:
        least = decide(replace(loose, goal="excess", sign=1.0), settings, lenient=True)
        if least.best is None or least.status != "optimal":
            return least
        allowed = least.best.objective
        best = decide(replace(loose, extra=lambda output: output["excess"] <= allowed), settings, lenient=True)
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
