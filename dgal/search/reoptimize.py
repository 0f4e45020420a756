"""Reoptimization: solve one Program under many sets of bounds, each time from a known solution.

The dual bound comes from the LP relaxation, warm-started from the basis of the unchanged program. The solution comes
from repairing the known one, and improving that by large-neighbourhood search (LNS).
"""

from __future__ import annotations

import math
import threading
import time
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine import Outcome, Structure
from ..engine.milp import Highs, Program, Vector, presolved
from .dual_bound import lagrangian_bound
from .lns import LNS
from .neighbourhoods import Neighbourhoods
from .repair import complete_solution

Bounds = dict[int, tuple[float, float]]  # lower and upper, by column
_SMALL_NONZEROS = 3000  # up to here, branch and bound finishes at once
_LONGEST_SECONDS = 2.0  # for one set of bounds; more time is better spent on a full solve
_LP_SHARE = 0.4  # of those seconds
_FRUITLESS_MOVES = 10
_PROPAGATION_ROUNDS = 25
_DEVEX = 1  # HiGHS's default pricing first works out a weight for every row, at each change of basis


class NeedsFullSolve(Exception):
    """The program is trivial, or its numbers need the care that only a full solve takes."""


class Reoptimizer:
    """Holds a program and its solved LP. It serves one thread at a time.

    `similar` is a Reoptimizer of the same model with other numbers, whose LP is then a warm start for this one's.
    """

    def __init__(self, program: Program, structure: Structure, deadline: float, similar: Reoptimizer | None) -> None:
        if (ready := presolved(program)) is None:
            raise NeedsFullSolve
        smaller, self._units, self._cost_unit = ready
        self._program: Program = smaller
        self._pattern = abs(smaller.matrix)
        self._neighbourhoods = Neighbourhoods(smaller, structure)
        self._never = threading.Event()
        self.small = smaller.matrix.nnz <= _SMALL_NONZEROS
        self._root: tuple[Any, Vector]  # the basis and the duals of the unchanged LP
        if similar is not None and similar._pattern.shape == self._pattern.shape:
            self._lp = Highs.solved(smaller.relaxed(), 0.0, presolve="off")  # only loads it
            self._root = similar._root
        else:
            self._lp = Highs.solved(smaller.relaxed(), deadline)
            self._root = self._lp.getBasis(), np.array(self._lp.getSolution().row_dual)
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def quick_bound(self, bounds: Bounds) -> float:
        """A dual bound from reduced costs alone. It is weak, but takes milliseconds."""
        program = self._within(bounds)
        return math.inf if program is None else lagrangian_bound(program, self._root[1]) * self._cost_unit

    def solve(self, bounds: Bounds, start: dict[int, float], seconds: float, deadline: float) -> Outcome:
        """Points and a dual bound within `bounds`. Aim to take `seconds`, but seek a first point until `deadline`."""
        if (program := self._within(bounds)) is None:
            return Outcome("infeasible")
        seconds = min(seconds, _LONGEST_SECONDS)
        aim = min(time.monotonic() + seconds, deadline)
        bound, relaxed = self._relaxation(program, seconds * _LP_SHARE)
        if bound == math.inf:
            return Outcome("infeasible")
        start = {column: value / self._units[column] for column, value in start.items()}
        x = self._repaired(program, start, aim, deadline)
        if self.small and seconds:
            outcome = self._branch_and_bound(program, x, bound, aim)
        else:
            outcome = Outcome("stopped", [] if x is None else [self._improved(program, x, relaxed, aim)], bound)
        return replace(outcome, points=[x * self._units for x in outcome.points], bound=outcome.bound * self._cost_unit)

    def _within(self, bounds: Bounds) -> Program | None:
        """The program under `bounds`, propagated through the rows that they touch. None if they contradict it."""
        program = self._program
        lower, upper = program.lower.copy(), program.upper.copy()
        for column, (least, most) in bounds.items():
            lower[column] = max(lower[column], least / self._units[column])
            upper[column] = min(upper[column], most / self._units[column])
        if (lower > upper).any():
            return None
        changed = (lower != program.lower) | (upper != program.upper)
        for _ in range(_PROPAGATION_ROUNDS):
            if not (rows := self._pattern @ changed > 0).any():
                break
            tighter = program.rows(rows).propagated(lower, upper)
            if tighter is None:
                break  # the LP has the last word on infeasibility
            changed = program.integral & ((tighter[0] != lower) | (tighter[1] != upper))
            lower, upper = tighter
        return replace(program, lower=lower, upper=upper)

    def _relaxation(self, program: Program, seconds: float) -> tuple[float, Vector | None]:
        """A dual bound, even where the LP is cut short, and the LP's solution where it is not."""
        lp, count, (basis, root_duals) = self._lp, len(program.lower), self._root
        if basis.valid:
            lp.setBasis(basis)
        lp.changeColsBounds(count, np.arange(count, dtype=np.int32), program.lower, program.upper)
        lp.setOptionValue("time_limit", lp.getRunTime() + max(seconds, 0.001))
        lp.run()
        if lp.status == "kInfeasible":
            return math.inf, None
        relaxed = lp.point() if lp.status == "kOptimal" else None
        duals = root_duals, np.array(lp.getSolution().row_dual)
        return max(lagrangian_bound(program, each) for each in duals), relaxed

    def _repaired(self, program: Program, start: dict[int, float], aim: float, deadline: float) -> Vector | None:
        """Destroy and repair: free the part of `start` that the bounds disturb, and solve for it again."""
        known = np.full(len(program.cost), np.nan)
        known[list(start)] = list(start.values())
        x = np.clip(known, program.lower, program.upper)
        disturbed = (np.abs(x - known) > 1e-6) | (self._pattern.T @ program.broken_rows(x) > 0)
        kept = np.flatnonzero(~self._neighbourhoods.with_followers(disturbed) & ~np.isnan(x)).tolist()
        return complete_solution(program, {k: x[k] for k in kept}, self._neighbourhoods, deadline, self._never, aim)

    def _improved(self, program: Program, x: Vector, relaxed: Vector | None, deadline: float) -> Vector:
        self._neighbourhoods.relaxation = relaxed
        lns = LNS(program, self._neighbourhoods, deadline, self._never)
        lns.offer(x)
        while time.monotonic() < deadline and lns.moves_since_best < _FRUITLESS_MOVES:
            lns.step()
        return x if lns.best is None else lns.best

    def _branch_and_bound(self, program: Program, x: Vector | None, bound: float, deadline: float) -> Outcome:
        solver = Highs.solved_quickly(program, deadline, self._never, x, mip_rel_gap=0.0, mip_max_nodes=2**30)
        status, found = solver.status, solver.point()
        if status == "kInfeasible" and x is None:
            return Outcome("infeasible")
        if status == "kOptimal" and found is not None:
            return Outcome("optimal", [found], program.value(found))
        if status == "kTimeLimit" and program.integral.any() and found is not None:
            bound = max(bound, solver.getInfo().mip_dual_bound)
        return Outcome("stopped", [each for each in (found, x) if each is not None], bound)
