"""Decide what a task leaves open: trace it, solve it, and solve again where the answer does not stand."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..core.errors import MissingBound, OutOfTime
from ..core.markers import has_markers, is_marker
from ..core.paths import leaves, replaced_each, value_at
from ..solving.settings import Settings
from ..symbolic.binding import columns
from .confirming import Decided, confirmed, disagreement
from .task import Task
from .trace import Traced

if TYPE_CHECKING:
    from ..solving.neighbourhoods import Structure

# Checking an answer takes about this share of the time that tracing took.
_CHECKING_SHARE = 0.25
_TRIAL_CAPS = (1e3, 1e6, 1e9)


def decide(task: Task, settings: Settings, starts: Sequence[Any] = (), *, lenient: bool = False) -> Decided:
    """`starts` are earlier solutions. `lenient` accepts the violations that no decision can mend."""
    began, so_far = time.monotonic(), Decided("no_solution")
    try:
        opened = task.ask(task.model.decisions)
        if not has_markers(opened):
            best = task.evaluate(opened)
            if best.violations and not lenient:
                return Decided("infeasible")
            return Decided("optimal", best, task.sign * (best.objective or 0.0))
        from ..solving.driver import solve

        try:
            traced = Traced(task, opened, settings.deadline, lenient=lenient)
        except MissingBound as missing:
            if missing.decision in {path for path, _ in leaves(task.data, is_marker)}:
                raise
            so_far = _under_trial_caps(task, opened, settings, lenient)
            if so_far.interrupted:
                return so_far
            if so_far.best is None:
                raise
            value, starts = task.sign * (so_far.best.objective or 0.0), [*starts, so_far.best.solution]
            traced = Traced(task, opened, settings.deadline, lenient=lenient, cutoff=value + 1e-3 * abs(value) + 1)
            began = time.monotonic()
        settings = replace(settings, deadline=settings.deadline - _CHECKING_SHARE * (time.monotonic() - began))
        outcome = solve(traced.program, settings, lambda: _structure(traced, starts))
        decided = confirmed(traced, outcome, settings, lenient)
        if outcome.status == "optimal" and decided.status != "optimal":
            # A big-M times the solver's tolerance can pass for a solution. Ask again, more strictly.
            outcome = solve(traced.program, replace(settings, exacting=True), lambda: _structure(traced, starts))
            again = confirmed(traced, outcome, settings, lenient)
            decided = again if again.best or not decided.best else decided
            if outcome.status == "optimal" and not decided.best:
                raise disagreement(traced, outcome)
    except OutOfTime:
        return so_far
    except KeyboardInterrupt:
        return so_far._replace(interrupted=True)
    return so_far if so_far.best and not decided.best and decided.status != "unbounded" else decided


def _under_trial_caps(task: Task, opened: Any, settings: Settings, lenient: bool) -> Decided:
    """Some solution, found by capping the decisions that the model itself opened and left without a bound.

    A user cannot bound those. They may still be bounded in every solution that is as good as this one.
    """
    markers = [(path, value) for path, value in leaves(opened, is_marker) if is_marker(value)]
    given = {path for path, _ in leaves(task.data, is_marker)}
    endless = [
        (path, marker) for path, marker in markers if path not in given and not marker.keys() & {"ub", "options"}
    ]
    # A bound under a cap proves nothing, so none is reported.
    loose = replace(settings, gap=0.01, report=lambda value, _: settings.report(value, -math.inf))
    found = Decided("no_solution")
    for cap in _TRIAL_CAPS:
        capped = replaced_each(opened, [(path, marker | {"ub": cap}) for path, marker in endless])
        trial = replace(task, data=capped, model=replace(task.model, decisions=None))
        halfway = time.monotonic() + settings.seconds_left / 2
        found = decide(trial, replace(loose, deadline=halfway), lenient=lenient)
        if found.best or found.interrupted:
            break
    return Decided("feasible" if found.best else "no_solution", found.best, None, found.interrupted)


def _structure(traced: Traced, starts: Sequence[Any]) -> Structure:
    from ..solving.neighbourhoods import Structure

    task, binding = traced.task, traced.binding

    def suggestions() -> Iterator[dict[int, float]]:
        yield from map(binding.settings, starts)
        if task.model.heuristic:
            yield binding.settings(task.on(binding.source).ask(task.model.heuristic))

    groups = None
    if task.model.groups:
        positions = {id(symbol): position for position, symbol in enumerate(binding.symbols)}
        declared = task.on(binding.source).ask(task.model.groups)
        found = ([positions.get(id(value_at(binding.data, tuple(path)))) for path in group] for group in declared)
        groups = [[position for position in group if position is not None] for group in found]
    ordered = {id(choice) for choice in binding.choices}
    return Structure(
        decisions=[columns(symbol) for symbol in binding.symbols],
        ordered=[id(symbol) in ordered for symbol in binding.symbols],
        groups=groups,
        suggestions=[settings for settings in suggestions() if settings],
    )
