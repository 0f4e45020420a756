"""Proved bounds on columns and forms: by propagation through the rows, and by an LP where that fails."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .flattening import Form
from .program import Program, Rows
from .scaling import scaled

_POLISHING_ROUNDS = 8


class Bounds:
    """What is proved of each column, given the rows that always hold."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.lower, self.upper = program.lower.copy(), program.upper.copy()

    def add(self, rows: Rows) -> None:
        self._program = self._program.with_rows(rows.matrix(len(self.lower)), rows.lower, rows.upper)

    def endless(self) -> int:
        return int(np.isinf(self.lower).sum() + np.isinf(self.upper).sum())

    def tighten(self) -> None:
        """Propagate while bounds turn finite, and a few rounds more."""
        rounds = _POLISHING_ROUNDS
        while rounds:
            endless = self.endless()
            tighter = self._program.propagated(self.lower, self.upper)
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
        lp, _, worth = scaled(replace(self._program.relaxed(), cost=cost, lower=self.lower, upper=self.upper))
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
