"""The destroy operators of the search: which columns to free around a solution.

The *leaders* are the decisions in the model's groups or, with no groups, all whole decisions. They are counted in
*units*. All other columns are *followers*, and are freed along with the leaders that they are tied to. A *level* is
one option of an ordered choice, such as one release of a plan.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ..engine import Structure
from ..engine.milp import Indices, Mask, Program, Vector
from .rounding import SHORTEST_LIMIT

_LONGEST_GROUPING_ROW = 30
_WIDEST_LIMIT = 0.7  # of all units


class Neighbourhoods:
    """The destroy operators of one program. Setting `relaxation` to the LP's solution adds RINS."""

    def __init__(self, program: Program, structure: Structure, seed: int = 0) -> None:
        self.random = np.random.default_rng(seed)
        self._open = program.lower < program.upper
        self._pattern = (program.matrix != 0).astype(np.float32)
        self._transposed = self._pattern.T.tocsr()
        self.relaxation: Vector | None = None
        self._number_leaders(program, structure)
        chain = self._level >= 0
        cost_by_level = np.bincount(self._level[chain], np.abs(program.cost[chain]), minlength=2) + 1e-9
        weights = np.sqrt(cost_by_level[:-1] + cost_by_level[1:])
        self._window_weights = weights / weights.sum()
        following = self._open & (self._unit < 0)
        decided = np.arange(len(following)) < sum(map(len, structure.decisions))
        whole_followers = following & program.integral & decided
        other_followers = following & ~whole_followers
        purely_whole = self._pattern @ other_followers == 0
        self._whole_components = self._components(self._pattern[purely_whole], whole_followers)
        self._other_components = self._components(self._pattern, other_followers)

    def _number_leaders(self, program: Program, structure: Structure) -> None:
        """A unit is a leading decision, or one column of it where its columns are independent."""
        self._unit = np.full(len(self._open), -1)
        self._level = np.full(len(self._open), -1)
        grouped = {position for group in structure.groups or () for position in group}
        leading = sorted(p for p in grouped if self._open[structure.decisions[p]].any())
        units_of: dict[int, range] = {}
        count = 0
        for position in leading or range(len(structure.decisions)):
            columns = structure.decisions[position]
            if structure.ordered[position]:
                self._unit[columns], self._level[columns] = count, range(len(columns))
                units_of[position] = range(count, count + 1)
            elif columns and program.integral[columns[0]]:
                units_of[position] = range(count, count + len(columns))
                self._unit[columns] = units_of[position]
            count = max(count, units_of.get(position, range(0)).stop)
        self.units = count
        leaders = np.flatnonzero(self._unit >= 0)
        to_units = sparse.csr_array((np.ones(len(leaders)), (leaders, self._unit[leaders])), (len(self._unit), count))
        rows = (self._pattern @ to_units).tocsr()
        lengths = np.diff(rows.indptr)
        # A limit that nearly all units share says nothing about which belong together.
        self._limits = rows[(lengths > SHORTEST_LIMIT) & (lengths < _WIDEST_LIMIT * count)]
        if leading and structure.groups:
            members = [[unit for p in group for unit in units_of.get(p, ())] for group in structure.groups]
            ends = np.cumsum([0, *map(len, members)])
            flat = np.array([unit for group in members for unit in group], dtype=int)
            self._groups = sparse.csr_array((np.ones(len(flat)), flat, ends), shape=(len(members), count))
        else:
            self._groups = rows[(lengths > 1) & (lengths <= _LONGEST_GROUPING_ROW)]
        self._memberships = self._groups.T.tocsr()

    @staticmethod
    def _components(pattern: Any, columns: Mask) -> Indices:
        """A label for each of `columns`, equal where rows connect them; 0 for the other columns."""
        from scipy.sparse.csgraph import connected_components

        links = pattern[:, np.flatnonzero(columns)]
        labels = np.zeros(len(columns), dtype=np.intp)
        if columns.any():
            graph = sparse.block_array([[None, links.T], [links, None]]) if links.shape[0] else links.T @ links
            labels[columns] = 1 + connected_components(graph, directed=False)[1][: links.shape[1]]
        return labels

    def destroy_operators(self) -> dict[str, Callable[[Vector, int], Mask]]:
        """Those that suit this program. Each takes a solution and a size in units, and gives the columns to free."""
        operators: dict[str, Callable[[Vector, int], Mask]] = {}
        if self._level.max() > 0:
            operators |= {"adjacent": self._adjacent_levels, "window": self._window}
            if self._limits.shape[0]:
                operators["limit"] = self._sharing_a_limit
        if self.units:
            operators["related"] = self._related
        if self.units and self.relaxation is not None:
            operators["rins"] = self._rins
        return operators

    def _adjacent_levels(self, x: Vector, size: int) -> Mask:
        """Let some units move between two adjacent levels."""
        low = int(self.random.integers(self._level.max() + 1))
        return self.with_followers(self._between(x, low, low + 1, size))

    def _window(self, x: Vector, size: int) -> Mask:
        """Let some units move among three consecutive levels. Costly levels are chosen more often."""
        low = int(self.random.choice(len(self._window_weights), p=self._window_weights))
        return self.with_followers(self._between(x, low, low + 2, size))

    def _sharing_a_limit(self, x: Vector, size: int) -> Mask:
        """Free units that compete for one limit, such as a team's capacity, at every level."""
        sharing = self._limits[[self.random.integers(self._limits.shape[0])]].toarray()[0] > 0
        return self.with_followers(self._columns(self._sample(sharing, size)))

    def _related(self, x: Vector, size: int) -> Mask:
        """Related removal: free units that are connected through their groups, at every level."""
        return self.with_followers(self._columns(self._sample(np.ones(self.units, dtype=bool), size, connected=True)))

    def _rins(self, x: Vector, size: int) -> Mask:
        """Relaxation induced neighbourhood search (RINS): free where `x` and the LP differ, around one level."""
        assert self.relaxation is not None
        differing = (np.abs(x - self.relaxation) > 0.01) & (self._unit >= 0)
        distance = np.abs(self._level - self.random.integers(max(self._level.max(), 0) + 1))
        reach = 0
        while reach < self._level.max() and (differing & (distance <= reach + 1)).sum() <= size:
            reach += 1
        differing &= (distance <= reach) | (self._level < 0)
        candidates = np.bincount(self._unit[differing], minlength=self.units) > 0
        return self.with_followers(differing & self._columns(self._sample(candidates, size)))

    def _levels(self, x: Vector) -> Indices:
        """The option that each ordered unit takes; -1 for the other units."""
        chain = self._level >= 0
        levels = np.full(self.units, -1)
        levels[self._unit[chain]] = 0
        levels += np.bincount(self._unit[chain & (x < 0.5)], minlength=self.units)
        return levels

    def _between(self, x: Vector, low: int, high: int, size: int) -> Mask:
        """Let units that now take an option from `low` to `high` move within that range."""
        levels = self._levels(x)
        candidates = (levels >= low) & (levels <= high)
        units = self._sample(candidates & (levels < high), size // 2)
        units |= self._sample(candidates & (levels == high), size - int(units.sum()))
        return self._columns(units) & (self._level >= low) & (self._level < high)

    def _sample(self, candidates: Mask, size: int, connected: bool = False) -> Mask:
        """Up to `size` of the candidate units, whole groups at a time."""
        if candidates.sum() <= size:
            return candidates
        chosen = np.zeros_like(candidates)
        seeds = self.random.permutation(np.flatnonzero(candidates)).tolist()
        groups, memberships = self._groups, self._memberships
        count = 0
        while count < size and seeds:
            unit = seeds.pop()
            its_groups = memberships.indices[memberships.indptr[unit] : memberships.indptr[unit + 1]]
            members = np.array([unit])
            if len(its_groups):
                group = its_groups[self.random.integers(len(its_groups))]
                members = groups.indices[groups.indptr[group] : groups.indptr[group + 1]]
            fresh = members[candidates[members] & ~chosen[members]][:size]
            chosen[fresh] = True
            count += len(fresh)
            if connected and self.random.random() < 0.7:
                seeds += self.random.permutation(fresh).tolist()
        return chosen

    def _columns(self, units: Mask) -> Mask:
        columns: Mask = np.append(units, False)[self._unit] & self._open
        return columns

    def stages(self) -> Indices | None:
        """For relax-and-fix: the last level that each open column follows, else -1. None unless most follow one."""
        stages, followed = np.where(self._open, 0, -1), 0
        for level in range(self._level.max() + 1):
            stages[columns := self.with_followers(self._open & (self._level == level))] = level
            followed += int(columns.sum())
        return stages if stages.max() > 1 and followed < 1.2 * self._open.sum() else None

    def leading(self, suggestion: dict[int, float]) -> dict[int, float]:
        """The part of a suggestion that sets leaders."""
        return {column: value for column, value in suggestion.items() if self._unit[column] >= 0}

    def beside(self, columns: Mask) -> Mask:
        """The columns that share a row with one of `columns`."""
        found: Mask = self._transposed @ (self._pattern @ columns > 0) > 0
        return found

    def whole_units(self, columns: Mask) -> Mask:
        """`columns`, and the other columns of their decisions."""
        return columns | self._columns(np.bincount(self._unit[columns & (self._unit >= 0)], minlength=self.units) > 0)

    def with_followers(self, free: Mask) -> Mask:
        """`free`, and each connected component of followers that shares a row with it."""
        for components in (self._whole_components, self._other_components):
            if components.any():
                touched = np.zeros(components.max() + 1, dtype=bool)
                touched[components[self.beside(free) | free]] = True
                touched[0] = False
                free = free | touched[components]
        return free & self._open
