"""Answer what-if questions about a plan that is made at a confidence.

Each answer is a chance-constrained search of its own. All are then priced on the same fresh samples, so that a loss is
one of expected value, which is what such a plan is chosen for.
"""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.lookup import with_values
from ...engine import Result, Task, optimize_task
from ..analysis import Row, figures, held
from ..batch import Batch, Failure
from ..risk.candidates import Sampler
from ..risk.optimize import chosen, falling_short, unmet
from ..risk.out_of_sample import out_of_sample_risk, own_samples
from ..risk.search import ChanceConstrainedSearch
from ..study import SHORTEST_SOLVE, Solver

_UNANSWERED = figures(Result(status="no_solution"))


class AtConfidence:
    """`summary` has the expected figures of the plan, and `short` the limits that it keeps too seldom."""

    def __init__(self, task: Task, solver: Solver, plan: Result, confidence: float) -> None:
        self._task, self._solver, self._solution, self._confidence = task, solver, plan.solution, confidence
        as_is = plan._reference.run
        sampler = Sampler(task, None, solver, as_is.solution if as_is else None)
        self._samples = own_samples(sampler, plan.solution)
        risk = out_of_sample_risk(sampler, plan.solution, self._samples)
        self.summary, self.short = _expected(risk), falling_short(risk["chances"], confidence, self._samples)

    def answers(self, changes: Sequence[Mapping[Any, Any]], batch: Batch) -> list[tuple[Row, Any]]:
        """For each change, the expected figures and the solution."""
        done = batch.run(self._answer, [(change, len(changes) == 1) for change in changes])
        outcomes = [done.get(k, (_UNANSWERED, None)) for k in range(len(changes))]
        return [(figures(each), None) if isinstance(each, Failure) else each for each in outcomes]

    def loss(self, row: Row) -> Row:
        key = "objective" if None in (row["savings"], self.summary["savings"]) else "savings"
        sign = self._task.sign if key == "objective" else -1.0
        amount = None if row[key] is None else sign * (row[key] - self.summary[key]) + 0.0
        return {"amount": amount, "least": None, "most": None, "exact": False}

    def _answer(self, item: tuple[Mapping[Any, Any], bool]) -> tuple[Row, Any]:
        change, alone = item
        if not self._solver.left:
            return _UNANSWERED, None
        task, level = self._task.on(with_values(self._task.data, change)).checked(), self._confidence
        settings = self._solver.settings(self._solver.left if alone else SHORTEST_SOLVE)
        search = ChanceConstrainedSearch(task, None, settings, None if alone else self._samples)
        search.replan(self._solution, level, settings.deadline)
        # No answer may lose more than the change does with nothing else moved.
        unmoved = task.on(with_values(held(self._task, self._solution), change))
        search.incumbent = search.solve(unmoved, self._solver.settings(SHORTEST_SOLVE).deadline, None)
        if alone and search.solve_at_mean(time.monotonic() + settings.seconds_left / 4, self._solution):
            search.add_candidates(level, settings.deadline)
        if (best := chosen(search, level)) is None:
            if not search.candidates:
                plain = optimize_task(task, self._solver.settings(SHORTEST_SOLVE))  # it says why
                return _UNANSWERED if plain.feasible else figures(plain), None
            reason = f"no plan was found with a chance of {level * 100:g}% that " + "; ".join(unmet(search, level))
            return _UNANSWERED | ({"error": reason} if settings.seconds_left else {}), None
        return _expected(out_of_sample_risk(search.sampler, best.solution, self._samples)), best.solution


def _expected(risk: Row) -> Row:
    means = {key: risk[key]["mean"] if risk[key] else None for key in ("objective", "savings")}
    return _UNANSWERED | means | {"status": "feasible"}
