"""Run a model on symbols, and get the optimization problem that it states."""

from __future__ import annotations

import math
from typing import Any

from ...core.garbage_collection import no_garbage_collection
from ..symbolic.binding import Binding
from .task import Task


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
            self.binding = Binding(opened, finite=task.finite)
            objective, constraints, seen = task.run(self.binding)[1:]
            self.asked_if_none = seen.asked_if_none
            if lenient:
                constraints = [each for each in constraints if not isinstance(each[1], int)]
            objective = 0.0 if objective is None else task.sign * objective
            if cutoff is not None and not isinstance(objective, float):
                constraints.append((None, objective <= cutoff))
            self.program = assemble(self.binding, constraints, objective, task.place, deadline)
            del objective, constraints  # freed now, the collector need not walk them
