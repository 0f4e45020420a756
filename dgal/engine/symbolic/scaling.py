"""In: a Program. Out: the same one in units that suit a solver, whose tolerances are absolute.

Every factor is a power of two, so no digit is lost, and ordinary numbers are left as they are.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .program import FEASIBILITY, NOISE, Program, Vector

_SMALL = 1e-3
_LARGE = 1e7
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
    rows = np.repeat(np.arange(program.matrix.shape[0]), np.diff(program.matrix.indptr))
    beside = np.minimum(_extremes(rows, sizes, program.matrix.shape[0])[1], 1.0)[rows]
    return (sizes * reach > FEASIBILITY * beside) & ((sizes > NOISE * beside) | np.isfinite(reach))


def scaled(program: Program) -> Scaled:
    matrix = program.matrix
    height, width = matrix.shape
    matters = _matters(program)
    rows, columns = np.repeat(np.arange(height), np.diff(matrix.indptr)), matrix.indices
    sizes = np.abs(matrix.data)

    least, most = _extremes(rows[matters], sizes[matters], height)
    up = np.where(least < _SMALL**2, np.maximum(np.minimum(1 / least, _LARGE / 100 / most), 1.0), 1.0)
    factors = _power_of_two(np.where(most > _LARGE, np.clip(_SMALL * least, 1.0, most / _LARGE * 10) ** -1, up))
    sizes = sizes * factors[rows]
    most = _extremes(columns[matters], sizes[matters], width)[1]
    units = _power_of_two(np.where(~program.integral & (most < _SMALL**2), _SMALL / most, 1.0))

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
