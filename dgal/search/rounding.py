"""Relax-and-fix: build a solution stage by stage, rounding each stage's LP relaxation by RENS."""

from __future__ import annotations

import threading
import time
from dataclasses import replace

import numpy as np

from ..engine.milp import Highs, Indices, Program, Vector

SHORTEST_LIMIT = 12  # entries in a row that is a shared limit rather than a link
_SHIFT = 8.0  # times the largest coefficient of a limit
_GAP = 0.4
_NODES = 100
_SHARE_WITHOUT_LOOKING_AHEAD = 0.5  # of a stage's time


def _rens(program: Program, deadline: float, stop: threading.Event, nodes: int) -> Vector | None:
    """Relaxation enforced neighbourhood search (RENS): fix what the LP is sure of, and solve for the rest, its core.

    The core holds the fractional columns, and those that change when each binding limit is shifted either way.
    """
    solver = Highs.solved(program.relaxed(), deadline)
    if (x := solver.point()) is None or solver.status != "kOptimal":
        return None
    unsure = np.abs(x - np.round(x)) > 1e-6
    if not (unsure & program.integral).any():
        return program.rounded(x)
    binding = (np.abs(solver.getSolution().row_dual) > 1e-9) & (program.row_lower < program.row_upper)
    limits = np.flatnonzero(binding & (np.diff(program.matrix.indptr) > SHORTEST_LIMIT))
    for shift in (_SHIFT, -_SHIFT):
        for row in limits.tolist():
            by = shift * abs(program.matrix[[row]]).max()
            solver.changeRowBounds(row, program.row_lower[row] - by, program.row_upper[row] + by)
        solver.run()
        if (moved := solver.point()) is not None:
            unsure |= np.abs(moved - x) > 1e-6
    bound, x = program.value(x), program.rounded(x)
    core = program.restricted(unsure, x)
    core = replace(core, offset=core.offset - bound)  # the relative gap is then a share of what rounding loses
    if (values := Highs.solved_quickly(core, deadline, stop, mip_rel_gap=_GAP, mip_max_nodes=nodes).point()) is None:
        return None
    x[unsure] = values
    return program.rounded(x)


def relax_and_fix(
    program: Program, stages: Indices, deadline: float, stop: threading.Event, timed: bool, look_ahead: int = 1
) -> Vector | None:
    """Relax-and-fix: solve for each stage's columns in turn, with `look_ahead` more relaxed and the rest ignored.

    A `timed` run stops looking ahead once it would otherwise not finish by the deadline.
    """
    last_stage_of_row = np.maximum.reduceat(stages[program.matrix.indices], program.matrix.indptr[:-1])
    x = np.clip(0.0, program.lower, program.upper)
    began = time.monotonic()
    for stage in range(stages.max() + 1):
        now = time.monotonic()
        if stop.is_set() or now > deadline:
            return None
        needed = (now - began) / max(stage, 1) * (1 + (stages.max() - stage) * _SHARE_WITHOUT_LOOKING_AHEAD)
        ahead = 0 if timed and needed > deadline - now else look_ahead
        free = (stages >= stage) & (stages <= stage + ahead)
        if free.any():
            partly_relaxed = replace(program, integral=program.integral & (stages <= stage))
            part = partly_relaxed.rows(last_stage_of_row <= stage + ahead).restricted(free, x)
            values = _rens(part, deadline, stop, _NODES // look_ahead)
            if values is None and (values := Highs.solved_quickly(part, deadline, stop).point()) is None:
                return None
            x[free] = part.rounded(values)
    return None if program.broken_rows(x).any() else x
