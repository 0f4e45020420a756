"""The solution that a model's own heuristic suggests, for when there is no time to trace and solve."""

from __future__ import annotations

import math
from typing import Any

from ...core.errors import DgalError
from ...core.markers import is_marker, marker_demand
from .task import Task
from .verification import Decided, tidied

_ABSENT: Any = object()


def heuristic_solution(task: Task, opened: Any) -> Decided:
    try:
        solution = _taken(task.data, opened, task.on(opened).call_hook(task.model.heuristic))
        best = tidied(task, solution, math.inf, -math.inf, lenient=False)
    except DgalError:  # it leaves something open
        return Decided("no_solution")
    return Decided("no_solution") if best.violations else Decided("feasible", best)


def _taken(given: Any, opened: Any, suggestion: Any) -> Any:
    """The input with the suggestion's values where they are allowed. What was opened and not suggested is left out."""
    if suggestion is _ABSENT:
        return given
    if is_marker(opened):
        return opened if marker_demand(opened, suggestion) else suggestion
    if isinstance(opened, dict) and isinstance(suggestion, dict):
        given = given if isinstance(given, dict) else {}
        entries = ((key, _taken(given.get(key, _ABSENT), opened[key], suggestion.get(key, _ABSENT))) for key in opened)
        return {key: value for key, value in entries if value is not _ABSENT}
    if isinstance(opened, list) and isinstance(suggestion, list) and len(opened) == len(suggestion):
        return [_taken(each, each, value) for each, value in zip(opened, suggestion, strict=True)]
    return opened
