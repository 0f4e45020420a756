"""Run a model on symbols, and get the optimization problem that it states."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...core.garbage_collection import no_garbage_collection
from ...core.paths import value_at
from ..solving.settings import Structure
from ..symbolic.binding import columns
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
            self.binding = task.bind(opened)
            objective, constraints, seen = task.run(self.binding)[1:]
            self.asked_if_none = seen.asked_if_none
            if lenient:
                constraints = [each for each in constraints if not isinstance(each[1], int)]
            objective = 0.0 if objective is None else task.sign * objective
            if cutoff is not None and not isinstance(objective, float):
                constraints.append((None, objective <= cutoff))
            self.program = assemble(self.binding, constraints, objective, task.place, deadline)
            del objective, constraints  # freed now, the collector need not walk them

    def structure(self, starts: Sequence[Any] = ()) -> Structure:
        """The decisions as a search sees them. `starts` are solutions, or parts of one, to suggest to it."""
        task, binding = self.task, self.binding
        groups = None
        if task.model.groups:
            positions = {id(symbol): position for position, symbol in enumerate(binding.symbols)}
            declared = task.on(binding.source).call_hook(task.model.groups)
            found = ([positions.get(id(value_at(binding.data, tuple(path)))) for path in group] for group in declared)
            groups = [[position for position in group if position is not None] for group in found]
        ordered = {id(choice) for choice in binding.choices}
        return Structure(
            decisions=[columns(symbol) for symbol in binding.symbols],
            ordered=[id(symbol) in ordered for symbol in binding.symbols],
            groups=groups,
            suggestions=[settings for settings in map(binding.settings, starts) if settings],
        )
