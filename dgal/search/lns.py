"""Large-neighbourhood search (LNS): free a few decisions, solve for them again, and keep what is no worse.

Effort is measured in seconds or, where a run must be repeatable, in simplex iterations.
"""

from __future__ import annotations

import math
import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from ..engine.milp import Highs, Mask, Program, Vector
from .neighbourhoods import Neighbourhoods
from .rounding import relax_and_fix

# For each destroy operator: how many decisions it frees at first, and the effort that one move should take.
_MOVES = {
    "adjacent": (150, 500.0),
    "window": (200, 4000.0),
    "limit": (60, 1500.0),
    "related": (40, 500.0),
    "rins": (100, 500.0),
}
_EFFORT_PER_SECOND = 10_000
_EFFORT_TO_SET_UP = 100.0
_LEAST_EFFORT = 60.0  # so that a move which finds nothing to free does not get every turn
_OVERRUN = 6  # a move is cut off at this many times its target
_GAP = 0.1  # a move may stop within this share of the gain that it could make
_NODES = 300
_PATIENCE = 22  # so many moves in a row without a gain count as a local optimum
_NOISE = 0.15
_RESTART_AFTER = 50  # moves without a new best
_RESTART_NONZEROS = 20_000  # on a larger program a restart would take most of a minute
_RESTART_NOISE = 0.02


@dataclass
class _Move:
    """How many decisions a destroy operator frees. That grows or shrinks until a move takes about `target` effort."""

    size: float
    target: float
    largest_size: float
    effort: float = 0.0  # a moving average

    def took(self, effort: float) -> None:
        self.effort = 0.6 * self.effort + 0.4 * effort if self.effort else effort
        if effort > 1.5 * self.target:
            self.size = max(self.size / (1.5 if effort > 4 * self.target else 1.2), 4.0)
        elif effort < self.target:
            self.size = min(self.size * 1.3, self.largest_size)


class LNS:
    """LNS (Shaw, 1998) in which the repair step solves a small mixed-integer program.

    At a local optimum it perturbs the best solution, as in iterated local search. So the current solution may get
    worse; `best` never does. The caller decides when to stop.
    """

    def __init__(self, program: Program, neighbourhoods: Neighbourhoods, deadline: float, stop: threading.Event):
        self._program, self._by_column = program, program.matrix.tocsc()
        self._neighbourhoods, self._random = neighbourhoods, neighbourhoods.random
        self._deadline, self._stop = deadline, stop
        # Continuous columns make every move slower, so such programs begin with smaller moves.
        scale, largest = max(float(program.integral.mean()), 0.3), 4.0 * max(neighbourhoods.units, 1)
        self._moves = {name: _Move(size * scale, target, largest) for name, (size, target) in _MOVES.items()}
        self._current: Vector | None = None
        self._moves_since_gain = 0
        self.best: Vector | None = None
        self.moves_since_best = 0
        self.effort = 0.0

    def offer(self, x: Vector) -> bool:
        """Carry on from `x` if it is the best so far."""
        value = self._program.value(x)
        if self.best is not None and value >= self._program.value(self.best) - 1e-9 * abs(value):
            return False
        self.best = self._current = x
        self.moves_since_best = self._moves_since_gain = 0
        return True

    def step(self, timed: bool = True) -> bool:
        """Select, destroy, repair and accept once, and say whether that found a new best."""
        self.moves_since_best += 1
        if timed and self.moves_since_best % _RESTART_AFTER == 0:
            self.restart()
        if perturb := self._moves_since_gain >= _PATIENCE:
            self._current, self._moves_since_gain = self.best, 0
        operators, x = self._neighbourhoods.destroy_operators(), self._current
        if not operators or x is None:
            self._stop.wait(0.02)
            return False

        # Select. The first operator frees many decisions at little effort, so it is the one to perturb with.
        name = next(iter(operators)) if perturb else self._selected(list(operators))
        move, began = self._moves[name], time.monotonic()
        seconds = _OVERRUN * move.target / _EFFORT_PER_SECOND if timed else math.inf

        # Destroy and repair.
        free = operators[name](x, int(move.size))
        program = self._with_noisy_costs(_NOISE) if perturb else self._program
        candidate, work = self._repaired(program, x, free, min(self._deadline, began + seconds))

        # Accept.
        value = self._program.value(x)
        gain = value - self._program.value(candidate)
        self._current = candidate if perturb or gain >= -1e-12 * abs(value) else x

        effort = (time.monotonic() - began) * _EFFORT_PER_SECOND if timed else _EFFORT_TO_SET_UP + work
        move.took(max(effort, _LEAST_EFFORT))
        self.effort += effort
        self._moves_since_gain = 0 if gain > 1e-9 * abs(value) else self._moves_since_gain + 1
        return self.offer(self._current)

    def _selected(self, names: list[str]) -> str:
        """Try each move once. After that, choose at random so that each gets the same share of the effort."""
        efforts = np.array([self._moves[name].effort for name in names])
        if not efforts.all():
            return names[int(efforts.argmin())]
        weights = 1 / efforts
        return names[self._random.choice(len(names), p=weights / weights.sum())]

    def _repaired(self, program: Program, x: Vector, free: Mask, deadline: float) -> tuple[Vector, float]:
        """`x` with its free columns solved for as a sub-MIP, and the effort spent."""
        if not free.any():
            return x, 0.0
        part = program.restricted(free, x, self._by_column)
        part = replace(part, offset=part.offset - program.value(x))  # so the relative gap is a share of the gain
        solver = Highs.solved_quickly(part, deadline, self._stop, x[free], mip_rel_gap=_GAP, mip_max_nodes=_NODES)
        repaired = x.copy()
        if (values := solver.point()) is not None:
            repaired[free] = part.rounded(values)
        iterations = solver.getInfo().simplex_iteration_count
        return repaired, iterations * (1 + part.matrix.shape[0] / 4000) + part.matrix.nnz / 20

    def restart(self) -> None:
        """Descend again from a solution built afresh, by relax-and-fix with every later level in view."""
        if self._program.matrix.nnz > _RESTART_NONZEROS or (stages := self._neighbourhoods.stages()) is None:
            return
        program = self._with_noisy_costs(_RESTART_NOISE)
        if (x := relax_and_fix(program, stages, self._deadline, self._stop, True, int(stages.max()))) is not None:
            self._current, self._moves_since_gain = x, 0

    def _with_noisy_costs(self, spread: float) -> Program:
        noise = self._random.normal(1.0, spread * self._random.uniform(0.3, 2.0), len(self._program.cost))
        return replace(self._program, cost=self._program.cost * noise)
