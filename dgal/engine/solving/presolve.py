"""Presolve: drop a Program's redundant rows, and work out the columns that the others determine."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ..symbolic.program import FEASIBILITY, Program, Vector
from ..symbolic.scaling import Scaled, out_of_range, scaled
from .big_m import BigMRows
from .highs import Highs

_CLEANING_SECONDS = 1.0
_MOST_EQUATIONS_SOLVED = 2000


def presolved(program: Program) -> Scaled | None:
    """Scaled and simplified, to be given straight to HiGHS. None where it is trivial, or needs the driver's care."""
    suited = scaled(program)
    smaller = simplified(suited.program)
    if smaller is None or not smaller.matrix.nnz or out_of_range(smaller) or len(BigMRows(suited.program).rows):
        return None
    return suited._replace(program=smaller)


def simplified(program: Program) -> Program | None:
    """Without empty, single-column and repeated rows. None where these already cannot hold."""
    matrix = program.matrix
    lengths = np.diff(matrix.indptr)
    empty = lengths == 0
    if np.any(program.row_lower[empty] > FEASIBILITY) or np.any(program.row_upper[empty] < -FEASIBILITY):
        return None
    single = np.flatnonzero(lengths == 1)
    columns, values = matrix.indices[matrix.indptr[single]], matrix.data[matrix.indptr[single]]
    ends = program.row_lower[single] / values, program.row_upper[single] / values
    # A whole column may be rounded past a bound by what the row, not the column, can be forgiven.
    slack = np.where(program.integral[columns], np.minimum(FEASIBILITY / np.abs(values), 0.5), 0.0)
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, columns, np.minimum(*ends) - slack)
    np.minimum.at(upper, columns, np.maximum(*ends) + slack)
    whole = program.integral
    lower[whole], upper[whole] = np.ceil(lower[whole] - 1e-9), np.floor(upper[whole] + 1e-9)
    if np.any(lower > upper + FEASIBILITY / 10):
        return None
    tightened = replace(program, lower=np.minimum(lower, upper), upper=upper)
    return _without_repeats(tightened.rows(lengths > 1))


def _without_repeats(program: Program) -> Program:
    """Of rows that are multiples of each other, keep the one whose scale is nearest to 1."""
    matrix = program.matrix
    if not matrix.shape[0]:
        return program
    first = matrix.data[matrix.indptr[:-1]]
    normalized = matrix.copy()
    normalized.data = _rounded(matrix.data / np.repeat(first, np.diff(matrix.indptr)))
    fingerprints = normalized @ np.random.default_rng(0).random((matrix.shape[1], 2))
    ends = program.row_lower / first, program.row_upper / first
    keys = np.column_stack([fingerprints, _rounded(np.minimum(*ends)), _rounded(np.maximum(*ends))])
    order = np.lexsort([np.abs(np.log(np.abs(first))), *keys.T])
    fresh = np.concatenate([[True], (keys[order[1:]] != keys[order[:-1]]).any(axis=1)])
    return program.rows(np.sort(order[fresh]))


def _rounded(values: Vector) -> Vector:
    mantissas, exponents = np.frexp(values)
    rounded: Vector = np.ldexp(np.round(mantissas * 2**34) / 2**34, exponents)
    return rounded


def determined(program: Program) -> Vector | None:
    """The only point that the bounds and equations leave, if there is just one. It may break other rows."""
    free = program.lower < program.upper
    x = np.where(free, 0.0, program.lower)
    if not free.any():
        return x
    if program.integral[free].any() or free.sum() > _MOST_EQUATIONS_SOLVED:
        return None
    equations = program.rows(program.row_lower == program.row_upper).restricted(free, x)
    if not free.sum() <= len(equations.row_lower) <= 2 * _MOST_EQUATIONS_SOLVED:
        return None
    values, _, rank, _ = np.linalg.lstsq(equations.matrix.toarray(), equations.row_lower, rcond=1e-10)
    x[free] = np.clip(values, program.lower[free], program.upper[free])
    return x if rank == free.sum() else None


def cleaned(program: Program, x: Vector) -> Vector:
    """Round the whole columns, and solve again for the others, which may have leaned on the fractions."""
    whole = program.integral
    x = np.clip(program.rounded(x), program.lower, program.upper)
    free = ~whole & (program.lower < program.upper)
    if whole.any() and free.any():
        reals, units, _ = scaled(program.restricted(free, x))
        rest = Highs.solved(reals, time.monotonic() + _CLEANING_SECONDS).point()
        if rest is not None:
            x[free] = rest * units
    return x
