"""Assemble the Program from traced constraints and an objective, with every big-M from a proved bound."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from ...core.errors import MissingBound, ModelError, OutOfTime, Place
from ...core.paths import format_path, value_at
from .binding import Binding
from .bounds import Bounds
from .constraints import Constraint, format_name
from .expressions import Boolean
from .flattening import Form, unit
from .linearisation import Binary, Conditional, Gated, Largest, Linearizer
from .program import WIDEST, Program, Rows

# Intervals can balloon along a chain. Past this size an LP is asked for something tighter.
_SUSPECT_BOUND = 1e9
_BETWEEN_LOOKS_AT_THE_CLOCK = 5000


def assemble(
    binding: Binding, constraints: Sequence[Constraint], objective: Any, place: Place, deadline: float = math.inf
) -> Program:
    """The program that minimizes `objective`. `place` takes the blame where no line of the model can."""
    linear = Linearizer(binding, place)
    for first in range(0, len(constraints), _BETWEEN_LOOKS_AT_THE_CLOCK):
        if time.monotonic() > deadline:
            raise OutOfTime
        linear.require_each([each for _, each in constraints[first : first + _BETWEEN_LOOKS_AT_THE_CLOCK]], first)
    goal = linear.minimize(objective)
    linear.finish()

    rows = linear.rows
    if linear.conditionals:
        bounds = Bounds(_without_objective(linear))
        for conditional, big_m in zip(linear.conditionals, _big_ms(linear, bounds, deadline), strict=True):
            form, off = conditional.form, conditional.off
            if off.constant and big_m > WIDEST * max(map(abs, form.terms.values()), default=math.inf):
                # Added to so large a number, the form's constant would lose its last digits.
                switch = unit(linear.binary())
                rows.add(switch.plus(off, -1.0), -math.inf if conditional.counts else 0.0, 0.0, conditional.owner)
                conditional = conditional._replace(off=switch)
            _state(rows, conditional, big_m)
    program = _without_objective(linear)
    program = replace(program, cost=goal.matrix(len(program.lower)).toarray()[0], offset=goal.lower[0])
    _refuse_nonsense(program, constraints, place)
    return program


def _state(rows: Rows, conditional: Conditional, big_m: float) -> None:
    big_m = max(big_m, 0.0) if conditional.counts else big_m
    rows.add(conditional.form.plus(conditional.off, -big_m), -math.inf, 0.0, conditional.owner)


def _without_objective(linear: Linearizer) -> Program:
    """The rows and columns so far."""
    binding, rows, extra = linear.binding, linear.rows, len(linear.derived)
    lower = np.array(binding.lower + [0.0] * extra, dtype=float)
    upper = np.array(binding.upper + [0.0] * extra, dtype=float)  # a column that nothing uses stays at 0
    integral = np.array(binding.integral + [False] * extra, dtype=bool)
    for column, meaning in linear.used.items():
        integral[column] = isinstance(meaning, Boolean | Binary)
        lower[column], upper[column] = (0.0, 1.0) if integral[column] else (-math.inf, math.inf)
    limits = np.array(rows.lower, dtype=float), np.array(rows.upper, dtype=float)
    owners = np.array(rows.owners, dtype=np.intp)
    return Program(np.zeros(len(lower)), 0.0, rows.matrix(len(lower)), *limits, lower, upper, integral, owners)


def _operands(meaning: Any) -> list[Form]:
    if type(meaning) is Gated:
        return [meaning.value]
    if type(meaning) is Largest:
        return meaning.operands
    return [meaning] if type(meaning) is Form else []


def _inner_first(used: dict[int, Any]) -> list[int]:
    """The numeric derived columns, each after those that its meaning mentions."""

    parts = {column: _operands(meaning) for column, meaning in used.items() if _operands(meaning)}
    needs = {column: [c for form in forms for c in form.terms if c in parts] for column, forms in parts.items()}
    return list(TopologicalSorter(needs).static_order())


def _big_ms(linear: Linearizer, bounds: Bounds, deadline: float) -> list[float]:
    order = _inner_first(linear.used)

    def bound_derived(most: Callable[[Form], float]) -> None:
        for column in order:
            forms = _operands(linear.used[column])
            least, greatest = max(-most(form.times(-1.0)) for form in forms), max(map(most, forms))
            if type(linear.used[column]) is Gated:
                least, greatest = min(least, 0.0), max(greatest, 0.0)
            bounds.narrow(column, least, greatest)

    def spread() -> None:
        endless = -1
        while endless != bounds.endless():
            endless = bounds.endless()
            bounds.tighten()
            bound_derived(bounds.most)

    def most_with_lp(form: Form) -> float:
        if bounds.most(form) >= _SUSPECT_BOUND:
            bounds.tighten()  # the last LP's finding may have opened the loop
        most = bounds.most(form)
        if most < _SUSPECT_BOUND:
            return most
        if time.monotonic() > deadline:
            raise OutOfTime
        return min(most, bounds.most_by_lp(form))

    unlearned = list(linear.conditionals)

    def learn_from_conditionals() -> None:
        """Those that have their M hold like any row, and may bound the others."""
        rows, left = Rows(), []
        for conditional in unlearned:
            most = max(map(bounds.most, conditional.extents))
            if most < WIDEST:
                _state(rows, conditional, most)
            else:
                left.append(conditional)
        unlearned[:] = left
        bounds.add(rows)

    def big_m(conditional: Conditional) -> float:
        for attempt in range(2):
            most = max(map(most_with_lp, conditional.extents))
            if most < math.inf:
                return most
            if not attempt:
                learn_from_conditionals()
                bound_derived(most_with_lp)
                spread()
        raise _unbounded(linear, bounds, conditional)

    spread()
    return [big_m(conditional) for conditional in linear.conditionals]


def _unbounded(linear: Linearizer, bounds: Bounds, conditional: Conditional) -> ModelError:
    forms = conditional.extents
    while True:
        column, side = bounds.endless_column(next(form for form in forms if bounds.most(form) == math.inf))
        if column < linear.decisions:
            break
        forms = [form.times(1.0 if side == "ub" else -1.0) for form in _operands(linear.used[column])]
    path = linear.binding.path(column)
    remedy = f"Give it {side!r}, or add a constraint that limits it"
    missing = MissingBound(
        f"to state this logic exactly, the decision {format_path(path)} needs a finite "
        f"{'upper' if side == 'ub' else 'lower'} bound, and none follows from the constraints. "
        f"{value_at(linear.binding.source, path).get('remedy', remedy)}",
        conditional.place,
    )
    missing.decision = path
    return missing


def _refuse_nonsense(program: Program, constraints: Sequence[Constraint], place: Place) -> None:
    if not (np.isfinite(program.cost).all() and math.isfinite(program.offset)):
        raise ModelError("the objective holds NaN or infinity. Check the model's divisions and constants", place)
    bad = ~np.isfinite(abs(program.matrix).sum(axis=1)) | np.isnan(program.row_lower) | np.isnan(program.row_upper)
    bad |= (program.row_lower == math.inf) | (program.row_upper == -math.inf)
    if bad.any():
        owner = program.owners[bad.argmax()]
        what = f"constraint {format_name(constraints[owner][0])!r}" if owner >= 0 else "a constraint"
        raise ModelError(f"{what} holds NaN or infinity. Check the model's divisions and constants", place)
