"""Choose how to solve a Program."""

from __future__ import annotations

import functools
import importlib
import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..symbolic.program import Mask, Program, Vector
from ..symbolic.scaling import out_of_range, scaled
from . import highs
from .indicator_branching import solve_with_narrow_big_ms
from .monitoring import watched
from .presolve import determined, simplified
from .settings import Outcome, Search, Settings, Solve, Structure
from .wide_bounds import solve_without_generous_limits

# Up to this size, a solve of so many nodes is over before a second process would have paid.
_SMALL_NONZEROS = 3000
_QUICK_NODES = 1500
_ENDLESS = 1e20  # to a solver


class OutOfRange(Exception):
    """No solver can be trusted with the numbers of this column."""

    def __init__(self, column: int) -> None:
        self.column = column


def solve(program: Program, settings: Settings, structure: Callable[[], Structure], search: Search | None) -> Outcome:
    """Without a `search`, a program of any size goes through CVXPY."""
    if program.matrix.nnz <= _SMALL_NONZEROS and not settings.repeated and settings.seconds_left:
        settings = _with_cvxpy_loaded(settings)
    suited, units, worth = scaled(program)
    in_units = replace(
        settings,
        reference=settings.reference / worth,
        report=lambda value, bound: settings.report(value * worth, bound * worth),
        on_incumbent=lambda x: settings.on_incumbent(x * units),
    )

    def structure_in_units() -> Structure:
        given = structure()
        return replace(given, suggestions=[{c: v / units[c] for c, v in each.items()} for each in given.suggestions])

    def solve_part(part: Program, limits: Settings) -> Outcome:
        return _solve_as_given(part, limits, lambda smaller: _chosen(smaller, limits, structure_in_units, search))

    outcome = solve_with_narrow_big_ms(suited, in_units, solve_part)
    return replace(outcome, points=[x * units for x in outcome.points], bound=outcome.bound * worth)


def _solve_as_given(program: Program, settings: Settings, choose: Callable[[Program], Solve]) -> Outcome:
    smaller = simplified(program)
    if smaller is None:
        return Outcome("infeasible")
    only = determined(smaller)
    if only is not None and not smaller.broken_rows(only).any():
        return Outcome("optimal", [only], smaller.value(only))
    if not (smaller.lower < smaller.upper).any():
        return Outcome("infeasible")
    if columns := out_of_range(smaller):
        raise OutOfRange(columns[0])
    if not settings.seconds_left:
        return Outcome("stopped")
    outcome = solve_without_generous_limits(smaller, settings, choose(smaller))
    if outcome.status == "infeasible or unbounded":
        if not smaller.cost.any():
            return Outcome("infeasible")
        _refuse_endless_limits(smaller)
        any_point = _solve_as_given(smaller.without_objective(), replace(settings, report=lambda *_: False), choose)
        return Outcome("unbounded") if any_point.points else replace(any_point, bound=-math.inf)
    return outcome


def _refuse_endless_limits(program: Program) -> None:
    """A limit that the solver ignored may be the very one that bounds the objective."""

    def ignored(*limits: Vector) -> Mask:
        return np.asarray((np.isfinite(limits) & (np.abs(limits) >= _ENDLESS)).any(axis=0))

    in_rows = program.matrix[ignored(program.row_lower, program.row_upper)].indices
    for column in (*np.flatnonzero(ignored(program.lower, program.upper)), *in_rows):
        raise OutOfRange(int(column))


def _chosen(program: Program, settings: Settings, structure: Callable[[], Structure], search: Search | None) -> Solve:
    """The one place that chooses between CVXPY and the search."""
    if settings.solver != "HIGHS" or search is None:
        return _through_cvxpy
    if program.matrix.nnz > _SMALL_NONZEROS:
        return lambda program, settings: search(program, settings, structure, Outcome("stopped"))
    exact = functools.partial(_through_highspy if settings.repeated else _through_cvxpy, nodes=_QUICK_NODES)

    def exact_then_search(program: Program, settings: Settings) -> Outcome:
        so_far = exact(program, settings)
        if so_far.status != "stopped" or so_far.interrupted or not settings.seconds_left:
            return so_far
        return search(program, settings, structure, so_far)

    return exact_then_search


def _with_cvxpy_loaded(settings: Settings) -> Settings:
    """The second that the first import takes is not counted, or a short time limit would buy nothing."""
    began = time.monotonic()
    importlib.import_module("cvxpy")
    return replace(settings, deadline=settings.deadline + time.monotonic() - began)


def _through_cvxpy(program: Program, settings: Settings, nodes: int | None = None) -> Outcome:
    from .cvxpy_solver import solve_through_cvxpy

    return watched(lambda: solve_through_cvxpy(program, settings, nodes), settings, ends_soon=nodes is not None)


def _through_highspy(program: Program, settings: Settings, nodes: int) -> Outcome:
    return watched(lambda: highs.solve_directly(program, settings, nodes), settings, ends_soon=True)
