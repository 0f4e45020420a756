"""Complete suggested values for some columns into a feasible solution, changing those that violate a constraint."""

from __future__ import annotations

import math
import threading
import time

import numpy as np

from ..engine.milp import FEASIBILITY, Highs, Mask, Program, Vector
from .neighbourhoods import Neighbourhoods

_ATTEMPTS = 5
_PROPAGATION_ROUNDS = 25


def complete_solution(
    program: Program,
    suggestion: dict[int, float],
    neighbourhoods: Neighbourhoods,
    deadline: float,
    stop: threading.Event,
    aim: float = math.inf,
    give_up: float = math.inf,
) -> Vector | None:
    """Solve for the columns that `suggestion` leaves out. Each failed attempt frees more of the suggested ones.

    After the time `aim`, any solution will do. A suggestion that does not fit as it is gets only until `give_up`.
    """
    movable = program.lower < program.upper
    x = np.zeros(len(movable))
    x[list(suggestion)] = list(suggestion.values())
    x = np.clip(x, program.lower, program.upper)
    free = movable.copy()
    free[list(suggestion)] = False
    for attempt in range(_ATTEMPTS):
        stuck = _beyond_repair(program, x, free)
        if not stuck.any():
            if not free.any():
                return x
            values = Highs.solved_quickly(program.restricted(free, x), deadline, stop, aim=aim).point()
            if values is not None:
                x[free] = values
                return program.rounded(x)
        deadline = min(deadline, give_up)
        if stop.is_set() or time.monotonic() > deadline:
            break
        if attempt:
            involved = abs(program.matrix).T @ stuck > 0 if stuck.any() else neighbourhoods.beside(free)
            free = neighbourhoods.with_followers(free | neighbourhoods.whole_units(involved)) & movable
        else:
            x = np.clip(x, *_propagated_bounds(program))
    return None


def _propagated_bounds(program: Program) -> tuple[Vector, Vector]:
    """The columns' lower and upper bounds, tightened by bound propagation."""
    bounds = program.lower, program.upper
    for _ in range(_PROPAGATION_ROUNDS):
        tighter = program.propagated(*bounds)
        if tighter is None or all(map(np.array_equal, tighter, bounds)):
            break
        bounds = tighter
    return bounds


def _beyond_repair(program: Program, x: Vector, free: Mask) -> Mask:
    """The rows that no values of the free columns can satisfy."""
    least = np.where(free, np.maximum(program.lower, -1e30), x)
    most = np.where(free, np.minimum(program.upper, 1e30), x)
    rising, falling = program.matrix.maximum(0), program.matrix.minimum(0)
    too_high = rising @ least + falling @ most > program.row_upper + FEASIBILITY
    stuck: Mask = too_high | (rising @ most + falling @ least < program.row_lower - FEASIBILITY)
    return stuck
