"""Run a model on symbols, and get the optimization problem that it states."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from ..core.errors import InputError
from ..core.registry import Objective
from ..symbolic.binding import Binding
from .task import Task, no_garbage_collection, prepare


class Traced:
    """A task's open decisions and their Program.

    `lenient` leaves out constraints that no decision can mend. `cutoff` caps the minimized objective.
    """

    def __init__(
        self, task: Task, opened: Any, deadline: float = math.inf, *, lenient: bool = False, cutoff: float | None = None
    ) -> None:
        from ..symbolic.assembly import assemble

        self.task = task
        with no_garbage_collection():
            self.binding = Binding(opened, stand_ins=task.stand_ins)
            objective, constraints = task.run(self.binding)[1:]
            if lenient:
                constraints = [each for each in constraints if not isinstance(each[1], float)]
            objective = 0.0 if objective is None else task.sign * objective
            if cutoff is not None and not isinstance(objective, float):
                constraints.append((None, objective <= cutoff))
            self.program = assemble(self.binding, constraints, objective, task.place, deadline)
            del objective, constraints  # freed now, the collector need not walk them


class Trace:
    """The mixed-integer linear program of a model."""

    def __init__(self, traced: Traced) -> None:
        self._program = traced.program
        self._sign = traced.task.sign

    @property
    def size(self) -> dict[str, int]:
        matrix, whole = self._program.matrix, int(self._program.integral.sum())
        return {"variables": matrix.shape[1], "whole": whole, "constraints": matrix.shape[0], "nonzeros": matrix.nnz}

    def to_cvxpy(self) -> Any:
        """The `cvxpy.Problem`, whose optimal value is the model's objective."""
        from ..solving.through_cvxpy import CvxpyForm

        return CvxpyForm(self._program, self._sign).problem


def needing_goal(task: Task) -> Task:
    if task.goal is None:
        raise InputError(f"{task.model.name} has no objective of its own. Pass minimize= or maximize=")
    return task


def trace(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    constraints: Callable[[Any], Any] | None = None,
) -> Trace:
    """The problem that `optimize` would solve for the same arguments."""
    task = needing_goal(prepare(model, input, minimize=minimize, maximize=maximize, constraints=constraints))
    with no_garbage_collection():  # until the symbols have been freed
        return Trace(Traced(task, task.ask(task.model.decisions)))
