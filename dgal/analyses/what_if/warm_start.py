"""Answer one question from a known solution: put it as bounds on the traced program, reoptimize, and verify."""

from __future__ import annotations

import copy
import math
import os
import threading
import time
from dataclasses import replace
from typing import Any

from ...core.errors import MissingBound, OutOfTime
from ...core.lookup import with_values
from ...engine import Task, Traced, baseline, verified
from ...search.reoptimize import Bounds, NeedsFullSolve, Reoptimizer
from ..study import Solver
from .question import Answer, Question

_REPAIR_SHARES = 10  # a question may overrun its share this many times while it has no solution yet
_LEAST_REPAIR_SECONDS = 1.5  # giving up sooner wastes what was spent
_RECENT = 0.1  # the weight of the latest answer in a moving average


class WarmStart:
    """The job that workers are sent. All the questions that only restrict decisions share one trace."""

    def __init__(self, task: Task, solver: Solver, lanes: int) -> None:
        self._task, self._solver, self._lanes, self._parent = task, solver, lanes, os.getpid()
        self.start: Any = None
        self._overrun = 0.0  # recent seconds per answer beyond those aimed at: tracing, repairing and verifying
        self._by_thread: dict[int, _TracedTask | None] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_by_thread": {}}

    def unchanged(self) -> Answer:
        """Price and bound `start` itself. Time is spent on improving it only where a proof is within reach."""
        shared, left = self._shared(), self._solver.left
        return self._answer(Question({}, {}), left / 5 if shared and shared.reoptimizer.small else 0.0, left)

    def quick_bound(self, question: Question) -> float:
        """A weak dual bound, by which to choose the questions that are worth answering first."""
        shared = None if question.allowed is None else self._shared()
        bounds = shared.bounds(question) if shared else None
        return -math.inf if shared is None or bounds is None else shared.reoptimizer.quick_bound(bounds)

    def __call__(self, item: tuple[Question, float, float]) -> Answer:
        """`item` is a question, the time at which to stop, and the question's share of what is left until then."""
        question, until, share = item
        if time.time() < until:
            self._shared()  # so that its time does not count as an overrun
        left = until - (began := time.time())
        allotted = left * min(share * (1 if os.getpid() == self._parent else self._lanes), 1)
        seconds = max(allotted - self._overrun, 0.0)
        answer = self._answer(question, seconds, min(max(_REPAIR_SHARES * allotted, _LEAST_REPAIR_SECONDS), left))
        self._overrun += _RECENT * (max(time.time() - began - seconds, 0.0) - self._overrun)
        return answer

    def _answer(self, question: Question, seconds: float, at_most: float) -> Answer:
        if at_most <= 0 or (shared := self._shared()) is None:
            return Answer()
        task = self._task.on(with_values(self._task.data, question.change))
        bounds = shared.bounds(question)
        own = shared if bounds is not None else self._traced(task.checked(), shared.reoptimizer)
        if own is None:
            return Answer()
        settings = replace(self._solver.settings(min(at_most, self._solver.left)), reference=own.baseline or 0.0)
        start = own.traced.binding.settings(self.start)
        outcome = own.reoptimizer.solve(bounds or {}, start, min(seconds, settings.seconds_left), settings.deadline)
        # Tidying must keep what was asked for. On a large program it would take longer than the search did.
        traced = copy.copy(own.traced)
        traced.task = task if outcome.status == "optimal" else replace(task, model=replace(task.model, tidy=None))
        decided = verified(traced, outcome, settings)
        best, bound = decided.best, -math.inf if decided.bound is None else decided.bound
        if best is None:
            return Answer(bound=math.inf if decided.status == "infeasible" else bound, baseline=own.baseline)
        return Answer(task.cost(best), bound, best.solution, own.baseline, decided.cost_unit)

    def _shared(self) -> _TracedTask | None:
        if (thread := threading.get_ident()) not in self._by_thread:
            self._by_thread[thread] = self._traced(self._task)
        return self._by_thread[thread]

    def _traced(self, task: Task, similar: Reoptimizer | None = None) -> _TracedTask | None:
        """None where the questions must be left to full solves."""
        if self._solver.settings().solver != "HIGHS":
            return None
        try:
            return _TracedTask(task, time.monotonic() + min(self._solver.left, self._solver.seconds), similar)
        except (NeedsFullSolve, MissingBound, OutOfTime):
            return None


class _TracedTask:
    """A task's traced program, ready to be reoptimized, and its baseline."""

    def __init__(self, task: Task, deadline: float, similar: Reoptimizer | None) -> None:
        self.traced = Traced(task, task.call_hook(task.model.decisions), deadline)
        self.reoptimizer = Reoptimizer(self.traced.program, self.traced.structure(), deadline, similar)
        as_is = baseline(task, deadline)
        self.baseline = None if as_is is None else task.cost(as_is)

    def bounds(self, question: Question) -> Bounds | None:
        """The column bounds that leave just the values which the question allows, if bounds can."""
        if question.allowed is None:
            return None
        bounds: Bounds = {}
        for path, values in question.allowed.items():
            own = self.traced.binding.columns(path)
            settings = [self.traced.binding.encoded(path, value) for value in values]
            if any(column not in each for each in settings for column in own):
                return None
            bounds |= {c: (min(each[c] for each in settings), max(each[c] for each in settings)) for c in own}
            distinct = {tuple(each[column] for column in own) for each in settings}
            if len(distinct) != 1 + sum(bounds[column][0] < bounds[column][1] for column in own):
                return None  # the options of a choice are not next to each other
        return bounds
