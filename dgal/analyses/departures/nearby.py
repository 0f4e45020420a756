"""One Program under many sets of bounds: for each a proved bound, and a solution near a known one."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import replace

import numpy as np

from ...engine.solving import highs
from ...engine.solving.improvement import Improver
from ...engine.solving.neighbourhoods import Neighbourhoods, Structure
from ...engine.solving.presolve import restricted, simplified
from ...engine.solving.repair import propagated
from ...engine.solving.settings import Outcome
from ...engine.solving.switches import Switches
from ...engine.symbolic.program import Mask, Program, Vector
from ...engine.symbolic.scaling import out_of_range, scaled
from .diving import dived, just_below

Ranges = dict[int, tuple[float, float]]  # by column
_SMALL_NONZEROS = 3000
_MEDIUM_NONZEROS = 15_000
_LONGEST_EXACT_SECONDS = 2.0
_LONGEST_SEARCH_SECONDS = 1.2
_FRUITLESS_MOVES = 10
_LONGEST_POLISH_SECONDS = 0.4
_LP_SHARE = 0.3  # of the time up to the deadline: the slowest LPs are those of the largest losses
_MENDING_NODES = 60
_LEVEL_NODES = 20
_POLISHING_NODES = 40
_SHORTEST_LIMIT = 12  # choices in a row that is a shared limit rather than a link
_DEVEX = 1  # HiGHS's default pricing first works out a weight for every row, at each change of basis
_DUAL_TOLERANCE = 1e-7


class Unsuited(Exception):
    """The program needs the care of a full solve."""


class Nearby:
    def __init__(self, program: Program, structure: Structure, deadline: float) -> None:
        suited, self._units, self._worth = scaled(program)
        smaller = simplified(suited)
        if smaller is None or not smaller.matrix.nnz or out_of_range(smaller) or len(Switches(suited).rows):
            raise Unsuited
        self._program, self._structure = smaller, structure
        self.small = smaller.matrix.nnz <= _SMALL_NONZEROS  # enough to be solved exactly at once
        self._by_column = smaller.matrix.tocsc()
        self._around = Neighbourhoods(smaller, structure)
        self._level, self._choice = np.full(len(smaller.cost), -1), np.zeros(len(smaller.cost), dtype=np.intp)
        for position in np.flatnonzero(structure.ordered):  # such a column says "this option or an earlier one"
            own = structure.decisions[position]
            self._level[own], self._choice[own] = range(len(own)), position
        self._known: tuple[dict[int, float], Vector, Mask] | None = None
        self._never = threading.Event()
        self._lp = highs.solved(smaller.relaxed(), deadline)
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self._basis = self._lp.getBasis()
        self._prices = np.array(self._lp.getSolution().row_dual)
        self._root = highs.point(self._lp)

    def solve(self, ranges: Ranges, start: dict[int, float], seconds: float, deadline: float) -> Outcome:
        """Aim to take `seconds`, but look for a first solution until `deadline`."""
        lower, upper = self._program.lower.copy(), self._program.upper.copy()
        for column, (least, most) in ranges.items():
            lower[column] = max(lower[column], least / self._units[column])
            upper[column] = min(upper[column], most / self._units[column])
        if (lower > upper).any():
            return Outcome("infeasible")
        program = replace(self._program, lower=lower, upper=upper)
        start = {column: value / self._units[column] for column, value in start.items()}
        outcome = self._solve(program, start, time.monotonic() + seconds, deadline)
        return replace(outcome, points=[x * self._units for x in outcome.points], bound=outcome.bound * self._worth)

    def _solve(self, program: Program, start: dict[int, float], aim: float, deadline: float) -> Outcome:
        now = time.monotonic()
        bound, relaxed = self._relaxation(program, now + (deadline - now) * _LP_SHARE)
        if bound == math.inf:
            return Outcome("infeasible")
        lower, upper = propagated(program)
        program = replace(program, lower=lower, upper=upper)
        known, missing = self._completed(start, deadline)
        x = self._mended(program, known, missing, deadline)
        if self.small and aim > time.monotonic():
            return self._exactly(program, x, bound, min(aim, time.monotonic() + _LONGEST_EXACT_SECONDS))
        if x is not None:
            x = self._polished(program, x, known, relaxed, min(aim, time.monotonic() + _LONGEST_POLISH_SECONDS))
        if x is not None and program.matrix.nnz <= _MEDIUM_NONZEROS:
            x = self._searched(program, x, relaxed, min(aim, time.monotonic() + _LONGEST_SEARCH_SECONDS))
        return Outcome("stopped", [] if x is None else [x], bound)

    def _relaxation(self, program: Program, deadline: float) -> tuple[float, Vector | None]:
        """A bound, even where the LP is cut short, and the LP's solution where it is not."""
        if self._basis.valid:
            self._lp.setBasis(self._basis)
        relaxed = self._solved_lp(program.lower, program.upper, deadline)
        if self._lp.getModelStatus() == highs.Status.kInfeasible:
            return math.inf, None
        latest = np.array(self._lp.getSolution().row_dual)
        return max(_priced(program, prices) for prices in (self._prices, latest)), relaxed

    def _solved_lp(self, lower: Vector, upper: Vector, deadline: float) -> Vector | None:
        lp = self._lp
        lp.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        lp.setOptionValue("time_limit", lp.getRunTime() + max(deadline - time.monotonic(), 0.001))
        with highs.own_scheduler():
            lp.run()
        return highs.point(lp) if lp.getModelStatus() == highs.Status.kOptimal else None

    def _completed(self, start: dict[int, float], deadline: float) -> tuple[Vector, Mask]:
        """`start` with values for the other columns; and which of them have none that fits."""
        whole = {column: value for column, value in start.items() if self._program.integral[column]} or start
        if self._known is None or self._known[0] != whole:
            program = self._program
            x, missing = np.zeros(len(program.cost)), np.ones(len(program.cost), dtype=bool)
            x[list(start)], missing[list(start)] = list(start.values()), False
            x = np.clip(x, program.lower, program.upper)
            full = self._dived(program, x, missing, _MENDING_NODES, deadline)
            self._known = whole, *((x, missing) if full is None else (full, np.zeros_like(missing)))
        return self._known[1:]

    def _dived(
        self, program: Program, x: Vector, free: Mask, nodes: int, deadline: float, to_beat: float = math.inf
    ) -> Vector | None:
        return dived(program, self._by_column, x, free & (program.lower < program.upper), nodes, deadline, to_beat)

    def _one_step(self, x: Vector) -> Mask:
        """The columns that move a choice to the option before or after its own."""
        chosen = np.bincount(self._choice[(self._level >= 0) & (x < 0.5)], minlength=len(self._structure.decisions))
        step: Mask = (self._level >= 0) & np.isin(chosen[self._choice] - self._level, (0, 1))
        return step

    def _mended(self, program: Program, known: Vector, missing: Mask, deadline: float) -> Vector | None:
        """Move `known` into the bounds, and free ever more around what moved until the rows hold again."""
        x = np.clip(known, program.lower, program.upper)
        moved, steps, around = (np.abs(x - known) > 1e-9) | missing, self._one_step(x), self._around
        levels = self._level[moved & (self._level >= 0)]
        near = around.beside(moved) & program.integral & (self._level < 0)
        free = np.zeros_like(moved)
        for count, ring in enumerate([np.zeros_like(moved), steps & np.isin(self._level, levels), near]):
            wider = free | missing | around.with_followers(moved | ring)
            if not count or (wider != free).any():
                if (mended := self._dived(program, x, wider, _MENDING_NODES * (1 + count // 2), deadline)) is not None:
                    return mended
            if not count and self._level.max() >= 0:
                if (mended := self._passed_on(program, x, moved, min(levels, default=0), deadline)) is not None:
                    return mended
            free = wider
        if self._level.max() >= 0:  # a dive through many levels takes longer than a full solve
            return None
        return self._dived(program, x, np.ones_like(free), 10 * _MENDING_NODES, deadline)

    def _passed_on(self, program: Program, x: Vector, moved: Mask, first: int, deadline: float) -> Vector | None:
        """Make room one level at a time. What gives way is passed on to the next, whose limits wait for their turn."""
        x, movable, pattern = x.copy(), program.lower < program.upper, program.matrix != 0
        shortest = min(_SHORTEST_LIMIT, max(sum(self._structure.ordered) // 2, 2))
        for level in range(first, self._level.max() + 1):
            waiting = pattern @ (self._level > level).astype(int) >= shortest
            now, own = program.rows(~waiting), self._level == level
            free = self._around.with_followers(own & (self._one_step(x) | moved)) & movable
            if not free.any() or (level > first and not (abs(now.matrix) @ free)[now.broken_rows(x)].any()):
                continue
            part = restricted(now, free, x)
            solver = highs.solved_quickly(replace(part, offset=0.0), deadline, self._never, mip_max_nodes=_LEVEL_NODES)
            if (values := highs.point(solver)) is None:
                return None
            x[free] = part.rounded(values)
        unsettled = abs(self._by_column).T @ program.broken_rows(x) > 0
        followers = self._around.with_followers(unsettled & (self._level < 0))
        return self._dived(program, x, followers, _MENDING_NODES, deadline)

    def _polished(self, program: Program, x: Vector, known: Vector, relaxed: Vector | None, deadline: float) -> Vector:
        """Decide again where the bounds moved the LP, and then between each two neighbouring options in turn."""

        def bettered(x: Vector, free: Mask, nodes: int, deadline: float) -> Vector:
            if time.monotonic() > deadline or not free.any():
                return x
            free = self._around.with_followers(free)
            better = self._dived(program, x, free, nodes, deadline, just_below(program.value(x)))
            return x if better is None else better

        if relaxed is not None and self._root is not None:
            # Only a loss well beyond the LP's own makes up for what rounding the LP gives away.
            gap = program.value(known) - program.value(self._root)
            if program.value(x) - program.value(relaxed) > 2 * gap or self._level.max() < 0:
                differing = program.integral & (np.abs(x - relaxed) > 1e-6)
                x = bettered(x, differing, 3 * _MENDING_NODES, (time.monotonic() + deadline) / 2)
        stirred = set(self._level[x != known]) - {-1} or set(range(self._level.max() + 1))
        while stirred and time.monotonic() < deadline:
            stirred.remove(level := min(stirred))
            if (better := bettered(x, self._one_step(x) & (self._level == level), _POLISHING_NODES, deadline)) is not x:
                x, stirred = better, stirred | {level - 1, level + 1} - {-1}
        return x

    def _searched(self, program: Program, x: Vector, relaxed: Vector | None, deadline: float) -> Vector:
        """With few choices to a level, making room is lumpy, and the search's wider moves are quick enough to help."""
        self._around.relaxation = relaxed
        improver = Improver(program, self._around, deadline, self._never)
        improver.offer(x)
        while time.monotonic() < deadline and improver.moves_since_best < _FRUITLESS_MOVES:
            improver.step()
        return x if improver.best is None else improver.best

    def _exactly(self, program: Program, x: Vector | None, bound: float, deadline: float) -> Outcome:
        solver = highs.solved_quickly(program, deadline, self._never, x, mip_rel_gap=0.0, mip_max_nodes=2**30)
        status, found = solver.getModelStatus(), highs.point(solver)
        if status == highs.Status.kInfeasible and x is None:
            return Outcome("infeasible")
        if status == highs.Status.kOptimal and found is not None:
            return Outcome("optimal", [found], program.value(found))
        if status == highs.Status.kTimeLimit and program.integral.any() and found is not None:
            bound = max(bound, solver.getInfo().mip_dual_bound)
        return Outcome("stopped", [each for each in (found, x) if each is not None], bound)


def _priced(program: Program, prices: Vector) -> float:
    """The least that the objective can be, with each row's limit charged at its price. Any prices give a true bound."""
    if len(prices) != len(program.row_lower) or not np.isfinite(prices).all():
        return -math.inf
    limits = np.where(prices > 0, program.row_lower, program.row_upper)
    prices, limits = (np.where(np.isfinite(limits), each, 0.0) for each in (prices, limits))
    costs = program.cost - program.matrix.T @ prices
    ends = np.where(costs > 0, program.lower, program.upper)
    ends[np.isinf(ends) & (np.abs(costs) <= _DUAL_TOLERANCE)] = 0.0
    return float(program.offset + prices @ limits + costs @ ends)
