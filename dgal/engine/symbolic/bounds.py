"""Proved bounds on columns and forms: by propagation through the rows, and by an LP where that fails."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from .flattening import Form
from .program import FEASIBILITY, Mask, Program, Rows, Vector
from .scaling import scaled

_POLISHING_ROUNDS = 8


def propagate(
    matrix: Any, row_lower: Vector, row_upper: Vector, lower: Vector, upper: Vector, integral: Mask
) -> tuple[Vector, Vector] | None:
    """One round of interval reasoning over every row. None where the rows cannot all hold."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    columns = matrix.indices
    new_lower, new_upper = lower.copy(), upper.copy()
    for sign, limit in ((1.0, row_upper), (-1.0, -row_lower)):
        values = sign * matrix.data
        least = values * np.where(values > 0, lower[columns], upper[columns])
        endless = np.isinf(least)
        least[endless] = 0.0
        usable = (np.bincount(rows, endless, len(limit))[rows] == endless) & np.isfinite(limit)[rows]
        room = limit - np.bincount(rows, least, len(limit))
        room += 1e-14 * np.bincount(rows, np.abs(least), len(limit))  # so that rounding cuts nothing off
        implied = (room[rows] + least) / values
        above, below = usable & (values > 0), usable & (values < 0)
        np.minimum.at(new_upper, columns[above], implied[above])
        np.maximum.at(new_lower, columns[below], implied[below])
    new_lower[integral] = np.ceil(new_lower[integral] - FEASIBILITY)
    new_upper[integral] = np.floor(new_upper[integral] + FEASIBILITY)
    if np.any(new_lower > new_upper + FEASIBILITY * (1 + np.abs(np.clip(new_upper, -1e20, 1e20)))):
        return None
    return np.minimum(new_lower, new_upper), new_upper


class Bounds:
    """What is proved of each column, given the rows that always hold."""

    def __init__(
        self, matrix: Any, row_lower: Vector, row_upper: Vector, lower: Vector, upper: Vector, integral: Mask
    ) -> None:
        self._rows = matrix, row_lower, row_upper
        self._integral = integral
        self.lower = lower
        self.upper = upper

    def add(self, rows: Rows) -> None:
        matrix, lower, upper = self._rows
        matrix = sparse.csr_array(sparse.vstack([matrix, rows.matrix(matrix.shape[1])]))
        self._rows = matrix, np.append(lower, rows.lower), np.append(upper, rows.upper)

    def endless(self) -> int:
        return int(np.isinf(self.lower).sum() + np.isinf(self.upper).sum())

    def tighten(self) -> None:
        """Propagate while bounds turn finite, and a few rounds more."""
        rounds = _POLISHING_ROUNDS
        while rounds:
            endless = self.endless()
            tighter = propagate(*self._rows, self.lower, self.upper, self._integral)
            if tighter is None or (np.allclose(tighter[0], self.lower) and np.allclose(tighter[1], self.upper)):
                return
            self.lower, self.upper = tighter
            rounds = _POLISHING_ROUNDS if self.endless() < endless else rounds - 1

    def narrow(self, column: int, lower: float, upper: float) -> None:
        self.lower[column] = max(self.lower[column], lower)
        self.upper[column] = max(min(self.upper[column], upper), self.lower[column])

    def most(self, form: Form) -> float:
        """The largest value of `form`, by intervals."""
        lower, upper = self.lower, self.upper
        return float(form.constant + sum(v * (upper[c] if v > 0 else lower[c]) for c, v in form.terms.items() if v))

    def most_by_lp(self, form: Form) -> float:
        """The largest value of `form` over the LP relaxation, which sees through loops."""
        from scipy.optimize import Bounds as Box
        from scipy.optimize import LinearConstraint, milp

        cost = np.zeros(len(self.lower))
        cost[list(form.terms)] = [-value for value in form.terms.values()]
        owners = np.full(len(self._rows[1]), -1)
        lp, _, worth = scaled(
            Program(cost, 0.0, *self._rows, self.lower, self.upper, np.zeros_like(self._integral), owners)
        )
        problem = {
            "constraints": LinearConstraint(lp.matrix, lp.row_lower, lp.row_upper),
            "bounds": Box(lp.lower, lp.upper),
        }
        answer = milp(lp.cost, **problem)
        if answer.status != 0:
            # Where nothing is feasible, any bound is true.
            return 0.0 if milp(0 * cost, **problem).status == 2 else math.inf
        most = worth * float(-answer.fun + 1e-9 * abs(answer.fun))
        if len(form.terms) == 1:
            ((column, value),) = form.terms.items()
            self.narrow(column, *((-math.inf, most / value) if value > 0 else (most / value, math.inf)))
        return most + form.constant

    def endless_column(self, form: Form) -> tuple[int, str]:
        """A column to blame for `form` having no largest value, and the bound that it lacks."""
        return next(
            (column, "ub" if value > 0 else "lb")
            for column, value in sorted(form.terms.items())
            if math.isinf(self.upper[column] if value > 0 else self.lower[column])
        )
