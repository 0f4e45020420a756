"""Find the big-M rows whose M is too large for a solver's tolerances, and tighten, relax or restrict them.

A solver takes 0.000001 for a whole number, so `x <= 1e7 * y` lets 10 through while `y` is off, and what it deduces
from such a row can be false. Here `y` is the row's switch, whether the model or the linearisation wrote the row.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ..symbolic.program import WIDEST, Indices, Program, Vector
from .highs import Highs

_LIKE_THE_LARGEST = 1 / 16


class BigMRows:
    """Each row is read as `rest <= tight + the sum of M * (how far a switch is from the end that binds)`.

    `unit` is the size of the quantities that matter.
    """

    def __init__(self, program: Program, unit: float = 1.0) -> None:
        self.program = program
        matrix, count = program.matrix, program.matrix.shape[0]
        row_of, columns = program.entry_rows, matrix.indices
        sizes = np.abs(matrix.data)
        largest, self.rest = np.zeros(count), np.zeros(count)
        np.maximum.at(largest, row_of, sizes)
        large = program.integral[columns] & (sizes >= _LIKE_THE_LARGEST * largest[row_of])
        np.maximum.at(self.rest, row_of[~large], (sizes * np.where(program.binary, 1.0, unit)[columns])[~large])
        one_sided = np.isinf(program.row_lower) != np.isinf(program.row_upper)
        wide = one_sided & (self.rest > 0) & (largest > WIDEST * self.rest)
        self.rows = np.flatnonzero(wide)
        self._sign = np.where(np.isinf(program.row_lower), 1.0, -1.0)
        self._entries = np.flatnonzero(large & wide[row_of])
        self._row_of, self.columns = row_of[self._entries], columns[self._entries]
        self._weights = self._sign[self._row_of] * matrix.data[self._entries]
        self._limit = np.where(self._sign > 0, program.row_upper, -program.row_lower)
        ends = program.lower[self.columns], program.upper[self.columns]
        self._binding_end = np.where(self._weights > 0, ends[1], ends[0])
        self._loose_end = np.where(self._weights > 0, ends[0], ends[1])

    def of(self, rows: Indices) -> Indices:
        return np.asarray(self.columns[np.isin(self._row_of, rows)], dtype=np.intp)

    def _room(self, ends: Vector) -> Vector:
        """What each row leaves for its rest, with the switches at `ends`."""
        return self._limit - np.bincount(self._row_of, self._weights * ends, len(self._limit))

    def _with(self, weights: Vector, limit: Vector) -> Program:
        matrix = self.program.matrix.copy()
        matrix.data[self._entries] = self._sign[self._row_of] * weights
        matrix.eliminate_zeros()
        lower, upper = self.program.row_lower.copy(), self.program.row_upper.copy()
        lower[self.rows] = np.where(self._sign > 0, -math.inf, -limit)[self.rows]
        upper[self.rows] = np.where(self._sign > 0, limit, math.inf)[self.rows]
        return replace(self.program, matrix=matrix, row_lower=lower, row_upper=upper)

    def loosened(self) -> Program:
        """A relaxation: each wide row allows the most that its switches could. It is exact where they are fixed."""
        return self._with(np.zeros(len(self._weights)), self._room(self._loose_end))

    def capped(self, most: Vector) -> Program:
        """With no M above its row's `most`. That is a restriction, unless the row's rest cannot go further."""
        cap = np.where(np.isfinite(self._binding_end), most[self._row_of], math.inf)
        weights = np.clip(self._weights, -cap, cap)
        ends = np.where(weights == self._weights, 0.0, self._binding_end)
        return self._with(weights, self._room(ends) + np.bincount(self._row_of, weights * ends, len(self._limit)))

    def narrowed(self, cutoff: float, deadline: float) -> Program:
        """With each M as small as an LP allows, given that the objective is at most `cutoff`."""
        loose = self.loosened()
        highs = Highs.solved(loose.relaxed().without_objective(), deadline)
        every = np.arange(len(loose.cost), dtype=np.int32)
        if cutoff < math.inf:
            highs.addRow(-math.inf, cutoff - loose.offset, len(every), every, loose.cost)
        tight, most = self._room(self._binding_end), np.full(len(self._limit), math.inf)
        for row in self.rows:
            if time.monotonic() > deadline:
                break
            highs.changeColsCost(len(every), every, -self._sign[row] * loose.matrix[[row]].toarray()[0])
            highs.run()
            if highs.status == "kOptimal":
                reach = -highs.getInfo().objective_function_value - tight[row]
                most[row] = np.ceil(1.01 * max(reach, 0.0) + self.rest[row])  # clear of the LP's own tolerance
        return self.capped(most)
