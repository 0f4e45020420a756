"""Large-neighbourhood search (LNS): free a few decisions, solve for them again, and keep what is no worse.

Effort is measured in seconds or, where a run must be repeatable, in simplex iterations.
"""

from __future__ import annotations

import itertools
import math
import threading
import time
from dataclasses import replace

from ..engine.milp import Highs, Mask, Program, Vector
from .neighbourhoods import Neighbourhoods
from .rounding import relax_and_fix, rens
from .selection import RouletteWheel

_FIRST_SIZES = {"lp core": 100, "adjacent": 150, "window": 200, "limit": 60, "related": 40, "rins": 100}  # in decisions
_GAP = 0.1  # a move may stop within this share of the gain that it could make
_NODES = 300
_WIDEST_SHIFT = 20
_EFFORT_PER_SECOND = 10_000
_EFFORT_TO_SET_UP = 100.0
# The effort that a move should take. At each local optimum, the search goes on to the next of these.
_TARGETS = (700.0, 300.0, 300.0, 300.0, 300.0, 2000.0, 300.0, 300.0, 300.0, 300.0)
_LARGE_MOVES = {"lp core": 4, "window": 8, "limit": 3}  # these may take so many times the target
_OVERRUN = 6  # a move is cut off at this many times its target
_LONGEST_MOVE_SECONDS = 4.0
_PATIENCE = 22  # so many moves in a row without a gain count as a local optimum
_NOISE = 0.15
_RESTART_AFTER = 50  # moves without a new best
_RESTART_NONZEROS = 20_000  # on a larger program a restart would take most of a minute
_RESTART_NOISE = 0.02


class LNS:
    """Adaptive LNS, in which the repair step solves a small mixed-integer program.

    At a local optimum it either perturbs the best solution, as in iterated local search, or tries larger moves.
    So the current solution may get worse; `best` never does. The caller decides when to stop.
    """

    def __init__(self, program: Program, neighbourhoods: Neighbourhoods, deadline: float, stop: threading.Event):
        self._program, self._by_column = program, program.matrix.tocsc()
        self._neighbourhoods, self._random = neighbourhoods, neighbourhoods.random
        self._deadline, self._stop = deadline, stop
        # Continuous columns make every move slower, so such programs begin with smaller moves.
        scale = max(float(program.integral.mean()), 0.3)
        sizes, largest = {name: size * scale for name, size in _FIRST_SIZES.items()}, 4.0 * max(neighbourhoods.units, 1)
        self._wheels = {target: RouletteWheel(sizes, largest, self._random) for target in _TARGETS}
        self._targets = itertools.cycle(_TARGETS)
        self._target = next(self._targets)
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
        perturb = self._moves_since_gain >= _PATIENCE and self._leave_local_optimum()
        operators, x = self._neighbourhoods.destroy_operators(), self._current
        if not operators or x is None:
            self._stop.wait(0.02)
            return False
        wheel, began = self._wheels[self._target], time.monotonic()

        # Select. The first operator frees the most, so it is the one to perturb with.
        name = next(iter(operators)) if perturb else wheel.select(list(operators), self._target)
        size, target = wheel.scores[name].size, self._target * _LARGE_MOVES.get(name, 1)
        seconds = min(_OVERRUN * target / _EFFORT_PER_SECOND, _LONGEST_MOVE_SECONDS) if timed else math.inf

        # Destroy and repair.
        free = operators[name](x, int(size))
        program = self._with_noisy_costs(_NOISE) if perturb else self._program
        shift = min(size / 16, _WIDEST_SHIFT) * self._random.uniform(0.5, 1.5) if name == "lp core" else None
        candidate, work = self._repair(program, x, free, min(self._deadline, began + seconds), shift)

        # Accept.
        value = self._program.value(x)
        gain = value - self._program.value(candidate)
        self._current = candidate if perturb or gain >= -1e-12 * abs(value) else x

        gain = gain if gain > 1e-9 * abs(value) else 0.0
        effort = (time.monotonic() - began) * _EFFORT_PER_SECOND if timed else _EFFORT_TO_SET_UP + work
        wheel.update(name, gain, effort, target)
        self.effort += effort
        self._moves_since_gain = 0 if gain else self._moves_since_gain + 1
        return self.offer(self._current)

    def _repair(
        self, program: Program, x: Vector, free: Mask, deadline: float, shift: float | None
    ) -> tuple[Vector, float]:
        """`x` with its free columns solved for, and the effort spent. With a `shift`, by RENS; else as a sub-MIP."""
        if not free.any():
            return x, 0.0
        part = program.restricted(free, x, self._by_column)
        if shift is None:
            part = replace(part, offset=part.offset - program.value(x))  # so the relative gap is a share of the gain
            solver = Highs.solved_quickly(part, deadline, self._stop, x[free], mip_rel_gap=_GAP, mip_max_nodes=_NODES)
            values, iterations = solver.point(), solver.getInfo().simplex_iteration_count
        else:
            values, iterations = rens(part, shift, deadline, self._stop, x[free], mip_rel_gap=_GAP)
        repaired = x.copy()
        if values is not None:
            repaired[free] = part.rounded(values)
        return repaired, iterations * (1 + part.matrix.shape[0] / 4000) + part.matrix.nnz / 20

    def _leave_local_optimum(self) -> bool:
        """Go back to the best solution, with the next target. Say whether to perturb, which small moves need."""
        self._current, self._moves_since_gain, self._target = self.best, 0, next(self._targets)
        return self._target == min(_TARGETS)

    def restart(self) -> None:
        """Descend again from a solution built afresh, by relax-and-fix with every later level in view."""
        if self._program.matrix.nnz > _RESTART_NONZEROS or (stages := self._neighbourhoods.stages()) is None:
            return
        program = self._with_noisy_costs(_RESTART_NOISE)
        if (x := relax_and_fix(program, stages, self._deadline, self._stop, True, int(stages.max()))) is not None:
            self._current, self._moves_since_gain, self._target = x, 0, _TARGETS[0]

    def _with_noisy_costs(self, spread: float) -> Program:
        noise = self._random.normal(1.0, spread * self._random.uniform(0.3, 2.0), len(self._program.cost))
        return replace(self._program, cost=self._program.cost * noise)
