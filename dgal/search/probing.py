"""Probing on choices: rule out each option that breaks a limit all by itself.

The LP relaxation would otherwise spread a feature over several releases although it fits in none. That weakens the
dual bound, and misleads every move that the LP guides.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..engine import Structure
from ..engine.milp import FEASIBILITY, Program
from .rounding import SHORTEST_LIMIT


def without_impossible_options(program: Program, structure: Structure) -> Program:
    """The same solutions, with a row against each option of an ordered choice that no solution can take."""
    chains = [own for own, ordered in zip(structure.decisions, structure.ordered, strict=True) if ordered and own]
    if not chains:
        return program
    # A choice has one option more than it has columns, and option k sets the columns from k on.
    counts = np.array([len(chain) + 1 for chain in chains])
    firsts = np.cumsum(counts) - counts
    entries = [
        (c, first + k)
        for chain, first in zip(chains, firsts, strict=True)
        for n, c in enumerate(chain)
        for k in range(n + 1)
    ]
    sets = sparse.csr_array(
        (np.ones(len(entries)), tuple(zip(*entries, strict=True))), (len(program.cost), counts.sum())
    )
    in_choice = sets.sum(axis=1) > 0
    limits = program.rows((program.matrix != 0) @ in_choice.astype(int) > SHORTEST_LIMIT)
    lower, upper = (np.where(in_choice, 0.0, np.clip(ends, -1e30, 1e30)) for ends in (program.lower, program.upper))

    impossible = np.zeros(counts.sum(), dtype=bool)
    for matrix, most in ((limits.matrix, limits.row_upper), (-limits.matrix, -limits.row_lower)):
        by_option = (matrix @ sets).toarray()
        least_by_choice = np.minimum.reduceat(by_option, firsts, axis=1)
        least = least_by_choice.sum(axis=1) + matrix.maximum(0) @ lower + matrix.minimum(0) @ upper
        room = most - least + FEASIBILITY + 1e-9 * np.abs(least_by_choice).sum(axis=1)
        impossible |= (by_option - np.repeat(least_by_choice, counts, axis=1) > room[:, None]).any(axis=0)

    # Option k is taken where its own column is 1 and the one before is 0. The last option has no column of its own.
    rows = sparse.lil_array((int(impossible.sum()), len(program.cost)))
    ends = np.zeros(rows.shape[0])
    for row, option in enumerate(np.flatnonzero(impossible)):
        position = int(np.searchsorted(firsts, option, side="right")) - 1
        chain, k = chains[position], option - firsts[position]
        if k < len(chain):
            rows[row, chain[k]] = 1
        else:
            ends[row] = -1
        if k:
            rows[row, chain[k - 1]] = -1
    return program.with_rows(rows, np.full(len(ends), -np.inf), ends)
