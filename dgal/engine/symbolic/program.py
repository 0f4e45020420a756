"""The sparse mixed-integer program that tracing ends in."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .flattening import CANCELLATION, Form

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

FEASIBILITY = 1e-6
NOISE = 1e-13  # a coefficient below this is what rounding left behind
WIDEST = 1e5  # the most that a big-M may exceed the rest of its row by, for a solver's proof to count


@dataclass(frozen=True)
class Program:
    """Minimize `cost @ x + offset`, with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    cost: Vector
    offset: float
    matrix: Any
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integral: Mask
    owners: Indices  # for each row the constraint that it states, or -1

    @property
    def binary(self) -> Mask:
        return self.integral & (self.lower >= 0) & (self.upper <= 1)

    @property
    def entry_rows(self) -> Indices:
        """The row of each entry in `matrix.data`, whose column is in `matrix.indices`."""
        return np.repeat(np.arange(self.matrix.shape[0]), np.diff(self.matrix.indptr))

    @property
    def cost_unit(self) -> float:
        """1, or the largest cost where all are smaller."""
        return min(float(np.abs(self.cost).max(initial=0.0)), 1.0) or 1.0

    def value(self, x: Vector) -> float:
        return float((self.cost * x).sum() + self.offset)  # BLAS would leave a thread spinning on the other core

    def rounded(self, x: Vector) -> Vector:
        return np.where(self.integral, np.round(x), x)

    def broken_rows(self, x: Vector) -> Mask:
        activity = self.matrix @ x
        slack = FEASIBILITY + 1e-9 * np.abs(activity)
        broken: Mask = (activity < self.row_lower - slack) | (activity > self.row_upper + slack)
        return broken

    def with_rows(self, matrix: Any, lower: Any, upper: Any) -> Program:
        """With further rows, which state no constraint of the model."""
        return replace(
            self,
            matrix=sparse.csr_array(sparse.vstack([self.matrix, matrix], format="csr")),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
            owners=np.append(self.owners, np.full(len(lower), -1)),
        )

    def rows(self, kept: Mask | Indices) -> Program:
        return replace(
            self,
            matrix=self.matrix[kept],
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
            owners=self.owners[kept],
        )

    def restricted(self, free: Mask, x: Vector, by_column: Any = None) -> Program:
        """The Program over the `free` columns, with the others held at `x` and the rows without them dropped."""
        held = np.where(free, 0.0, x)
        matrix = (self.matrix if by_column is None else by_column)[:, np.flatnonzero(free)].tocsr()
        touched = np.flatnonzero(np.diff(matrix.indptr))
        shift = (self.matrix @ held)[touched]
        return Program(
            self.cost[free],
            self.value(held),
            matrix[touched],
            self.row_lower[touched] - shift,
            self.row_upper[touched] - shift,
            self.lower[free],
            self.upper[free],
            self.integral[free],
            self.owners[touched],
        )

    def propagated(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector] | None:
        """These bounds after one round of bound propagation over every row. None where the rows cannot all hold."""
        matrix, integral = self.matrix, self.integral
        rows, columns = self.entry_rows, matrix.indices
        new_lower, new_upper = lower.copy(), upper.copy()
        for sign, limit in ((1.0, self.row_upper), (-1.0, -self.row_lower)):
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

    def relaxed(self) -> Program:
        return replace(self, integral=np.zeros_like(self.integral))

    def without_objective(self) -> Program:
        return replace(self, cost=np.zeros_like(self.cost), offset=0.0)


@dataclass
class Rows:
    """Rows as they are gathered, with repeated columns still to be added up."""

    columns: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    ends: list[int] = field(default_factory=lambda: [0])
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)

    def close(self, lower: float, upper: float, owner: int = -1) -> None:
        """End the row whose entries have just been appended."""
        self.ends.append(len(self.columns))
        self.lower.append(lower)
        self.upper.append(upper)
        self.owners.append(owner)

    def add(self, form: Form, lower: float, upper: float, owner: int = -1) -> None:
        self.columns += form.terms
        self.values += form.terms.values()
        self.close(lower - form.constant, upper - form.constant, owner)

    def single_column_ranges(self) -> dict[int, tuple[float, float]]:
        """What the rows with one entry say of its column."""
        ranges: dict[int, tuple[float, float]] = {}
        for (start, end), *limits in zip(itertools.pairwise(self.ends), self.lower, self.upper, strict=True):
            if end == start + 1 and self.values[start]:
                least, most = sorted(limit / self.values[start] for limit in limits)
                known = ranges.get(self.columns[start], (least, most))
                ranges[self.columns[start]] = max(known[0], least), min(known[1], most)
        return ranges

    def matrix(self, width: int) -> Any:
        values = np.fromiter(self.values, float, len(self.values))
        columns = np.fromiter(self.columns, np.int32, len(self.columns))
        ends = np.fromiter(self.ends, np.int32, len(self.ends))
        matrix = sparse.csr_array((values, columns, ends), shape=(len(self.lower), width))
        matrix.sort_indices()
        if not matrix.has_canonical_format:
            sizes = matrix.copy()
            sizes.data = np.abs(sizes.data)
            matrix.sum_duplicates()
            sizes.sum_duplicates()
            matrix.data[(np.abs(matrix.data) <= CANCELLATION * sizes.data) & np.isfinite(matrix.data)] = 0.0
        matrix.eliminate_zeros()
        return matrix
