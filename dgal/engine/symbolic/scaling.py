"""Scale a Program's rows, columns and objective to sizes that suit a solver's absolute tolerances.

Every factor is a power of two, so no digit is lost, and ordinary numbers are left as they are.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .program import FEASIBILITY, NOISE, Indices, Program, Vector

_SMALL = 1e-3
_COARSE = 1e4  # a row or a column with no smaller quantity gets a larger unit
_MARGIN = 2e-5  # beside a whole column, a limit below this is a condition's margin, not a quantity
_LONGEST_CHAIN = 50
_LARGEST_LIFTED = 1e5
_LARGEST_COST = 1e10
_DROPPED = 1e-9  # HiGHS ignores a coefficient up to this
_UNSEEN_COST = 1e-7
_REFUSED = 1e15


class Scaled(NamedTuple):
    program: Program
    units: Vector  # what 1 of each column stands for
    worth: float  # what 1 of the objective stands for


def _power_of_two(values: Any) -> Any:
    return 2.0 ** np.round(np.log2(values))


def _extremes(groups: Any, sizes: Vector, count: int) -> tuple[Vector, Vector]:
    least, most = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(least, groups, sizes)
    np.maximum.at(most, groups, sizes)
    return np.where(most > 0, least, 1.0), np.where(most > 0, most, 1.0)


def _reach(program: Program) -> Vector:
    return np.maximum(np.abs(program.lower), np.abs(program.upper))


def _matters(program: Program) -> Any:
    """Which entries can move their row. Beside ordinary ones, the very smallest are what rounding left behind."""
    sizes, reach = np.abs(program.matrix.data), _reach(program)[program.matrix.indices]
    rows = program.entry_rows
    beside = np.minimum(_extremes(rows, sizes, program.matrix.shape[0])[1], 1.0)[rows]
    return (sizes * reach > FEASIBILITY * beside) & ((sizes > NOISE * beside) | np.isfinite(reach))


def _smallest_quantities(program: Program, rows: Indices, columns: Indices, sizes: Vector) -> tuple[Vector, Vector]:
    """For each row and each column, the least amount that some limit or some other term makes a point of."""

    def least_of(floor: Any, *limits: Vector) -> Vector:
        return np.asarray(np.where(np.abs(limits) > floor, np.abs(limits), np.inf).min(axis=0))

    switched = np.bincount(rows, program.integral[columns], len(program.row_lower)) > 0
    of_rows = least_of(np.where(switched, _MARGIN, NOISE), program.row_lower, program.row_upper)
    of_columns = np.where(program.integral, 1.0, least_of(NOISE, program.lower, program.upper))
    for _ in range(_LONGEST_CHAIN):
        before = of_columns.copy()
        np.minimum.at(of_rows, rows, sizes * of_columns[columns])
        np.minimum.at(of_columns, columns, of_rows[rows] / sizes)
        of_columns[program.integral] = 1.0
        if (of_columns >= before / 2).all() or of_columns.max() < _COARSE:
            np.minimum.at(of_rows, rows, sizes * of_columns[columns])
            return of_rows, of_columns
    return np.ones_like(of_rows), np.ones_like(of_columns)


def _unit_for(quantities: Vector) -> Vector:
    coarse = np.isfinite(quantities) & (quantities >= _COARSE)
    return np.asarray(_power_of_two(np.where(coarse, quantities / _COARSE * 10, 1.0)))


def scaled(program: Program) -> Scaled:
    matrix = program.matrix
    rows, columns = program.entry_rows, matrix.indices
    matters = _matters(program)
    in_row, in_column, sizes = rows[matters], columns[matters], np.abs(matrix.data[matters])

    row_units, units = map(_unit_for, _smallest_quantities(program, in_row, in_column, sizes))
    least, most = _extremes(in_row, sizes * units[in_column] / row_units[in_row], matrix.shape[0])
    lift = np.where(least < _SMALL**2, np.maximum(np.minimum(1 / least, _LARGEST_LIFTED / most), 1.0), 1.0)
    factors = _power_of_two(lift) / row_units

    cost = program.cost * units
    prices = np.abs(cost[(cost != 0) & (program.lower < program.upper)])
    prices = prices[prices > 1e-20 * prices.max(initial=0.0)]
    worth = 1.0
    if len(prices) and prices.max() < 10 * _SMALL:
        worth = float(_power_of_two(max(min(prices.max(), prices.min() / _SMALL), prices.max() / _LARGEST_COST)))
    elif len(prices) and (prices.min() < _SMALL / 100 or prices.max() > _LARGEST_COST):
        worth = float(_power_of_two(max(min(prices.min() / _SMALL, 1.0), prices.max() / _LARGEST_COST)))
    data = matrix.data * factors[rows] * units[columns]
    changed = replace(
        program,
        cost=cost / worth,
        offset=program.offset / worth,
        matrix=sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape),
        row_lower=program.row_lower * factors,
        row_upper=program.row_upper * factors,
        lower=program.lower / units,
        upper=program.upper / units,
    )
    return Scaled(changed, units, worth)


def out_of_range(program: Program) -> list[int]:
    """The columns of a scaled program with a coefficient or a price that a solver would drop or refuse."""
    sizes, prices = np.abs(program.matrix.data), np.abs(program.cost)
    lost = _matters(program) & (sizes <= _DROPPED) & np.isfinite(_reach(program))[program.matrix.indices]
    unseen = np.flatnonzero((prices > 0) & (prices < _UNSEEN_COST) & ~program.integral)
    unseen = unseen[np.isfinite(reach := _reach(program)[unseen]) & (prices[unseen] * reach > 1e-6 * prices.max())]
    return [*program.matrix.indices[lost | (sizes >= _REFUSED)].tolist(), *unseen.tolist()]
