"""Solve without the generous limits on whole columns, and put back only those that the answer breaks.

With a bound such as 1e9 on a whole column, HiGHS reports false optima and false infeasibility, whatever its options.
With no bound it does not. Leaving a limit out is a relaxation, so a proved bound and "infeasible" both carry over.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ..symbolic.program import FEASIBILITY, WIDEST, Mask, Program, Vector
from .highs import Highs
from .settings import Outcome, Settings, Solve

_ROUNDS = 4


def solve_without_generous_limits(program: Program, settings: Settings, solve: Solve) -> Outcome:
    left_out = _generous(program)
    if left_out.any():
        left_out &= _idle(program, time.monotonic() + settings.seconds_left / 2)
    for _ in range(_ROUNDS):
        if not left_out.any():
            break
        outcome = solve(_without(program, left_out), settings)
        if outcome.status not in ("optimal", "stopped", "infeasible"):
            break
        broken = [left_out & _broken(program, x) for x in outcome.points]
        kept = [x for x, its in zip(outcome.points, broken, strict=True) if not its.any()]
        if not broken or not broken[0].any():
            return replace(outcome, points=kept)
        if outcome.interrupted or not settings.seconds_left:
            return replace(outcome, status="stopped", points=kept)
        left_out &= ~broken[0]
    return solve(program, settings)


def _limits(program: Program) -> Vector:
    """Two lines, the lower limits and the upper ones: first of the columns, then of the rows."""
    return np.block([[program.lower, program.row_lower], [program.upper, program.row_upper]])


def _generous(program: Program) -> Mask:
    """The limits that let a whole column go very far: its own, its rows', and those of the columns beside it."""
    matrix, wide = program.matrix, program.upper - program.lower > WIDEST
    rows = program.entry_rows
    counts = program.integral & wide
    entries = counts[matrix.indices]
    beside = np.isin(np.arange(len(wide)), matrix.indices[np.isin(rows, rows[entries])])
    steps = np.full(matrix.shape[0], math.inf)
    np.minimum.at(steps, rows[entries], np.abs(matrix.data[entries]))
    steps = np.concatenate([np.where(counts | (wide & beside), 1.0, math.inf), steps])
    limits = _limits(program)
    return np.asarray(np.isfinite(limits) & (limits * [[-1], [1]] > WIDEST * steps) & (limits[0] < limits[1]))


def _idle(program: Program, deadline: float) -> Mask:
    """The limits that have no price in the LP relaxation, which is therefore still bounded without them."""
    highs = Highs.solved(program.relaxed(), deadline)
    if highs.status != "kOptimal":
        return np.zeros(_limits(program).shape, dtype=bool)
    prices = np.concatenate([highs.getSolution().col_dual, highs.getSolution().row_dual])
    return np.array([prices <= 0, prices >= 0])


def _without(program: Program, left_out: Mask) -> Program:
    lower, upper = np.where(left_out, [[-math.inf], [math.inf]], _limits(program))
    width = len(program.lower)
    return replace(program, lower=lower[:width], upper=upper[:width], row_lower=lower[width:], row_upper=upper[width:])


def _broken(program: Program, x: Vector) -> Mask:
    x = program.rounded(x)
    values, (lower, upper) = np.concatenate([x, program.matrix @ x]), _limits(program)
    return np.array([values < lower - FEASIBILITY, values > upper + FEASIBILITY])
