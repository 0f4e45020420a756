"""Solve a Program whose big-M rows are too wide to trust, by branching on their indicator variables.

A solution under small Ms bounds the objective, and that narrows the true Ms. Rows that stay wide are left out, and
where an answer breaks one, the program is split on its switch, which then is a constant.
"""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..symbolic.program import WIDEST, Program, Vector
from .big_m import BigMRows
from .highs import Highs
from .presolve import cleaned
from .settings import Outcome, Settings, Solve, relative_gap

# Counts, not seconds, so that a run is repeatable.
_MOST_PARTS = 400
_MOST_NONZEROS_IN_ALL_PARTS = 100_000


def solve_with_narrow_big_ms(program: Program, settings: Settings, solve: Solve) -> Outcome:
    big_ms, unit = BigMRows(program), 1.0
    if len(big_ms.rows) and not settings.exacting:
        unit = _smallest_quantity(big_ms, settings.deadline)
        big_ms = BigMRows(program, unit)
    if not len(big_ms.rows):
        return solve(program, settings)
    return _IndicatorBranching(big_ms, unit, settings, solve).run()


def _smallest_quantity(big_ms: BigMRows, deadline: float) -> float:
    """An M of a billion is not wide where everything is counted in millions."""
    program = big_ms.program
    x = Highs.solved(big_ms.loosened().relaxed(), deadline).point()
    if x is None:
        return 1.0
    # A value that only the width itself holds back says nothing of what matters.
    sizes = np.abs(x)[~program.binary & (np.abs(x) > 1e-6)]
    limits = np.abs(np.concatenate([program.row_lower, program.row_upper]))
    sizes = np.concatenate([sizes, limits[(limits > 1) & (limits < sizes.min(initial=math.inf))]])
    return max(float(sizes.min()), 1.0) if len(sizes) and sizes.min() < math.inf else 1.0


class _IndicatorBranching:
    def __init__(self, big_ms: BigMRows, unit: float, settings: Settings, solve: Solve) -> None:
        self._big_ms, self._unit, self._settings, self._solve = big_ms, unit, settings, solve
        self._program = big_ms.program
        self._points: list[Vector] = []
        self._value = math.inf
        self._interrupted = False

    def run(self) -> Outcome:
        try:
            self._find_a_solution()
            return self._split()
        except KeyboardInterrupt:
            return Outcome("stopped", self._points, interrupted=True)

    def _halfway(self) -> float:
        return time.monotonic() + self._settings.seconds_left / 2

    def _ask(self, program: Program, deadline: float, *, real: bool, whole: bool = False) -> Outcome:
        """Progress shows the values only of `real` solutions, and the bound only of the `whole` program."""

        def report(value: float, bound: float) -> bool:
            best = min(value, self._value) if real else self._value
            return self._settings.report(best, min(bound, best) if whole else -math.inf)

        outcome = self._solve(program, replace(self._settings, deadline=deadline, report=report))
        self._interrupted |= outcome.interrupted
        for x in outcome.points:
            self._offer(x)
        return outcome

    def _offer(self, x: Vector) -> None:
        x = cleaned(self._program, x)
        if self._program.value(x) < self._value and not self._program.broken_rows(x).any():
            self._points, self._value = [x, *self._points[:2]], self._program.value(x)

    def _find_a_solution(self) -> None:
        for cap in (WIDEST / 100, WIDEST, WIDEST * 1000):
            if not self._points and not self._interrupted:
                self._ask(self._big_ms.capped(cap * self._big_ms.rest), self._halfway(), real=True)

    def _settled(self, bound: float) -> bool:
        if not self._points or bound == -math.inf:
            return False
        gap = relative_gap(self._value, bound, self._settings.reference)
        return gap is not None and gap <= self._settings.gap

    def _split(self) -> Outcome:
        cutoff = self._value + 1e-6 * (1 + abs(self._value))
        root = self._program if self._interrupted else self._big_ms.narrowed(cutoff, self._halfway())
        order = itertools.count(0, -1)  # among equals, the newest first
        waiting = [(-math.inf, next(order), root)]
        closed = math.inf  # the least bound of the parts that are done with
        for _ in range(min(_MOST_PARTS, 1 + _MOST_NONZEROS_IN_ALL_PARTS // (1 + root.matrix.nnz))):
            if not waiting or self._settled(waiting[0][0]) or self._interrupted or not self._settings.seconds_left:
                break
            bound, _, part = heapq.heappop(waiting)
            big_ms = BigMRows(part, self._unit)
            outcome = self._ask(
                big_ms.loosened(), self._settings.deadline, real=not len(big_ms.rows), whole=part is root
            )
            if outcome.status == "infeasible":
                continue
            bound = max(bound, outcome.bound)
            parts = [] if self._settled(bound) or outcome.status == "stopped" else list(_parts(big_ms, outcome))
            if not parts and outcome.status == "unbounded":
                return outcome
            if not parts:
                closed = min(closed, bound)
            for each in parts:
                heapq.heappush(waiting, (bound, next(order), each))
        bound = min([closed, *(each[0] for each in waiting)])
        if bound == math.inf and not self._points:
            return Outcome("infeasible")
        bound = min(bound, self._value)
        if self._settled(bound):
            return Outcome("optimal", self._points, bound)
        wide = BigMRows(root, self._unit)
        blamed = [] if self._interrupted else np.setdiff1d(root.matrix[wide.rows].indices, wide.columns).tolist()
        return Outcome("stopped", self._points, bound, self._interrupted, too_wide=blamed)


def _parts(big_ms: BigMRows, outcome: Outcome) -> Iterator[Program]:
    """Split on an open switch, of a row that the answer breaks if there is one."""
    program = big_ms.program
    x = program.rounded(outcome.points[0]) if outcome.points else np.clip(0.0, program.lower, program.upper)
    columns = np.concatenate([big_ms.of(np.flatnonzero(program.broken_rows(x))), big_ms.columns])
    for column in columns[program.lower[columns] < program.upper[columns]][:1]:
        at = x[column]
        for least, most in ((program.lower[column], at - 1), (at, at), (at + 1, program.upper[column])):
            if least <= most:
                lower, upper = program.lower.copy(), program.upper.copy()
                lower[column], upper[column] = least, most
                yield replace(program, lower=lower, upper=upper)
