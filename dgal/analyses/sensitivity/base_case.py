"""The base case that every parameter moves away from, and the two sides of a parameter's row."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...engine import Evaluation, Result, Task
from ..analysis import Row, plan_of
from ..study import Solver

SIDES = ("low", "high")
_REAL_MONEY = 0.01  # of today's figure; two plans that differ by less are near-equal


@dataclass(frozen=True)
class BaseCase:
    """Today's plan. Its `figure` is the savings or, for a model without a baseline, the objective."""

    task: Task
    solver: Solver
    solution: Any
    plan: Row
    baseline: Evaluation | None
    measure: str
    figure: float
    objective: float
    proved: bool
    factors: tuple[float, float]  # by side
    solve_seconds: float

    @classmethod
    def of(cls, task: Task, solver: Solver, best: Result, spread: float, seconds: float) -> BaseCase:
        measure, plan = "objective" if best.savings is None else "savings", plan_of(task, best.solution)
        baseline, factors = best._reference.run, (1 - spread, 1 + spread)
        figures, proved = (getattr(best, measure), best.objective or 0.0), best.status == "optimal"
        return cls(task, solver, best.solution, plan, baseline, measure, *figures, proved, factors, seconds)

    @property
    def material_loss(self) -> float:
        return _REAL_MONEY * abs(self.figure)

    def proved_range(self, reached: float | None, room: float | None) -> Row:
        """Where the best figure lies, if a plan has `reached` one and none can be better by more than `room`."""
        more_is_better = self.measure == "savings" or self.task.sign < 0
        far = None if reached is None or room is None else reached + (room if more_is_better else -room)
        return {"least": reached, "most": far} if more_is_better else {"least": far, "most": reached}


def unpriced(value: float | None) -> Row:
    unknown = dict.fromkeys(("best", "least", "most", "held", "turning_point"))
    flags = {"limited": value is None, "solved": False, "baseline_fails": False}
    return {"value": value, **flags, **unknown, "slips": [], "violations": []}


def held_figure(side: Row) -> float | None:
    """That of today's plan or, where it breaks a rule, that of the best plan."""
    figure: float | None = side["best" if side["held"] is None else "held"]
    return figure


def swing(today: float, figures: list[float | None]) -> float:
    known = [today, *(figure for figure in figures if figure is not None)]
    return float(max(known) - min(known))


def held_swing(today: float, row: Row) -> float:
    """Rows are ranked by this, since it does not depend on which of them there was time to plan afresh."""
    return swing(today, [held_figure(row[side]) for side in SIDES])
