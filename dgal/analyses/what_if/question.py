"""A what-if question, and what is known of its answer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.lookup import matches, with_values
from ...core.markers import is_marker, marker_demand
from ...core.paths import Path
from ...engine import Result, Task


@dataclass(frozen=True)
class Question:
    """A change to the input. Where it only restricts open decisions, `allowed` has the values left to each."""

    change: Mapping[Any, Any]
    allowed: Mapping[Path, list[Any]] | None = None

    @classmethod
    def of(cls, task: Task, markers: Mapping[Path, Any], change: Mapping[Any, Any]) -> Question:
        """`markers` holds the task's open decisions, by path."""
        allowed = {}
        for key, value in change.items():
            paths = [key] if isinstance(key, tuple) else matches(task.data, key, create=True)
            if len(paths) != 1 or (marker := markers.get(paths[0])) is None:
                return cls(change)
            several = is_marker(value) and value["dgalType"] == marker["dgalType"] == "choice?"
            allowed[paths[0]] = values = list(value["options"]) if several else [value]
            if any(is_marker(each) or marker_demand(marker, each) for each in values):
                return cls(change)
        return cls(change, allowed if _keeps_baseline(task, change) else None)


def _keeps_baseline(task: Task, change: Mapping[Any, Any]) -> bool:
    if task.model.baseline is None:
        return True
    before, after = (each.call_hook(task.model.baseline) for each in (task, task.on(with_values(task.data, change))))
    try:
        return bool(before == after)
    except ValueError:  # an array has no single truth
        return False


@dataclass(frozen=True)
class Answer:
    """The best solution and dual bound known for a question. The numbers are of the minimized objective."""

    value: float = math.inf  # of `solution`, on which the model has run
    bound: float = -math.inf  # infinite where the question is infeasible
    solution: Any = None
    baseline: float | None = None
    unit: float = 1.0  # the size of the objective's terms, by which rounding noise is judged
    conflict: list[str] = field(default_factory=list)
    unbounded: bool = False
    error: str | None = None
    final: bool = False  # more time will not be spent on it

    @classmethod
    def of(cls, task: Task, result: Result, final: bool) -> Answer:
        value = math.inf if result.objective is None else task.sign * result.objective
        bound = -math.inf if result.bound is None else task.sign * result.bound
        return cls(
            value,
            math.inf if result.status == "infeasible" else value if result.gap == 0 else bound,
            result.solution,
            None if result.baseline is None else task.sign * result.baseline,
            unit=0.0,  # the result has already said whether its gap is noise
            conflict=result.conflict,
            unbounded=result.status == "unbounded",
            final=final or result.status not in ("feasible", "no_solution"),
        )

    def merged(self, later: Answer) -> Answer:
        """The better solution and the better bound. A verified solution refutes any bound beyond it."""
        kept = self if self.value < later.value else later
        bounds = [b for b in (self.bound, later.bound) if b <= kept.value + 1e-6 + 1e-9 * abs(kept.value)]
        return replace(
            later,
            value=kept.value,
            solution=kept.solution,
            baseline=self.baseline if later.baseline is None else later.baseline,
            unit=kept.unit,
            bound=min(max(bounds, default=-math.inf), kept.value),
        )
