"""Choose how to solve a Program."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..symbolic.program import NOISE, Program, Vector
from .presolve import determined, restricted, simplified
from .settings import Outcome, Settings
from .watching import watched

if TYPE_CHECKING:
    from .neighbourhoods import Structure

# Up to this size, a solve of so many nodes is over before a second process would have paid.
_SMALL_NONZEROS = 3000
_QUICK_NODES = 50
_GRACE_SECONDS = 1.0
_SMALL_COST = 0.01


def solve(program: Program, settings: Settings, structure: Callable[[], Structure]) -> Outcome:
    largest = float(np.abs(program.cost).max(initial=0.0))
    if NOISE < largest < _SMALL_COST:
        return _solve_in_units_of(largest, program, settings, structure)
    smaller = simplified(program)
    if smaller is None:
        return Outcome("infeasible")
    only = determined(smaller)
    if only is not None and not smaller.broken_rows(only).any():
        return Outcome("optimal", [only], smaller.value(only))
    if not (smaller.lower < smaller.upper).any():
        return Outcome("infeasible")
    outcome = _attempt(smaller, settings, structure)
    if outcome.status == "infeasible or unbounded":
        if not smaller.cost.any():
            return Outcome("infeasible")
        any_point = solve(smaller.without_objective(), replace(settings, report=lambda *_: False), structure)
        return Outcome("unbounded") if any_point.points else replace(any_point, bound=-math.inf)
    return outcome


def _solve_in_units_of(
    unit: float, program: Program, settings: Settings, structure: Callable[[], Structure]
) -> Outcome:
    """A solver's absolute tolerances would swallow a small objective."""
    outcome = solve(
        replace(program, cost=program.cost / unit, offset=program.offset / unit),
        replace(settings, reference=settings.reference / unit, report=lambda v, b: settings.report(v * unit, b * unit)),
        structure,
    )
    return replace(outcome, bound=outcome.bound * unit)


def _attempt(program: Program, settings: Settings, structure: Callable[[], Structure]) -> Outcome:
    if not settings.seconds_left:
        return Outcome("stopped")
    if settings.solver != "HIGHS":
        return watched(program, settings, None)
    so_far = Outcome("stopped")
    if program.matrix.nnz <= _SMALL_NONZEROS:
        so_far = watched(program, settings, _QUICK_NODES)
        if so_far.status != "stopped" or so_far.interrupted or not settings.seconds_left:
            return so_far
    from .anytime import search

    return search(program, settings, structure, so_far)


def cleaned(program: Program, x: Vector) -> Vector:
    """Round the whole columns, and solve again for the others, which may have leaned on the fractions."""
    whole = program.integral
    x = np.clip(program.rounded(x), program.lower, program.upper)
    free = ~whole & (program.lower < program.upper)
    if whole.any() and free.any():
        from .highs import point, solved

        rest = point(solved(restricted(program, free, x), time.monotonic() + _GRACE_SECONDS))
        if rest is not None:
            x[free] = rest
    return x
