"""Decide what a task leaves open: trace, solve, and believe only what the model confirms on numbers."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.errors import DgalError, MissingBound, ModelError, OutOfTime, SolverError
from ..core.markers import has_markers, is_marker
from ..core.paths import leaves, replaced_each, value_at
from ..solving.settings import Outcome, Settings, relative_gap
from ..symbolic.binding import columns
from .result import Status
from .task import Evaluation, Task
from .trace import Traced

if TYPE_CHECKING:
    from ..solving.neighbourhoods import Structure

# Checking an answer takes about this share of the time that tracing took.
_CHECKING_SHARE = 0.25
_TRIAL_CAPS = (1e3, 1e6, 1e9)


class Decided(NamedTuple):
    status: Status
    best: Evaluation | None = None
    bound: float | None = None  # of the minimized objective
    interrupted: bool = False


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
        decided = _confirmed(traced, outcome, settings, lenient)
        if outcome.status == "optimal" and decided.status != "optimal":
            # A big-M times the solver's tolerance can pass for a solution. Ask again, more strictly.
            outcome = solve(traced.program, replace(settings, exacting=True), lambda: _structure(traced, starts))
            again = _confirmed(traced, outcome, settings, lenient)
            decided = again if again.best or not decided.best else decided
            if outcome.status == "optimal" and not decided.best:
                raise _disagreement(traced, outcome)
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


def _confirmed(traced: Traced, outcome: Outcome, settings: Settings, lenient: bool) -> Decided:
    from ..solving.driver import cleaned

    if outcome.status == "infeasible" or outcome.status == "unbounded":
        return Decided(outcome.status)
    task = traced.task
    bound = outcome.bound if math.isfinite(outcome.bound) else None
    for point in (cleaned(traced.program, x) for x in outcome.points):
        solution = traced.binding.filled(point.tolist())
        best = _tidied(task, solution, traced.program.value(point), settings.deadline, lenient)
        if best.violations and (not lenient or traced.program.broken_rows(point).any()):
            continue
        value = task.sign * (best.objective or 0.0)
        if bound is not None and value < bound - 1e-6 * (1 + abs(bound)):
            bound = None  # the model has just refuted it
        bound = None if bound is None else min(bound, value)
        gap = None if bound is None else relative_gap(value, bound, settings.reference)
        proved = outcome.status == "optimal" and gap is not None and gap <= settings.gap + 1e-9
        return Decided("optimal" if proved else "feasible", best, bound, outcome.interrupted)
    return Decided("no_solution", None, bound, outcome.interrupted)


def _tidied(task: Task, solution: Any, value: float, deadline: float, lenient: bool) -> Evaluation:
    """Apply those of the model's simplifying edits that break nothing and cost nothing."""
    edits = list(task.ask(task.model.tidy, solution)) if task.model.tidy else []
    untouched = functools.cache(lambda: task.evaluate(solution))

    def attempt(base: Any, batch: list[Any]) -> Evaluation | None:
        for edit in batch:
            base = edit(base)
        try:
            edited = task.evaluate(base)
        except DgalError:
            return None
        no_worse = task.sign * (edited.objective or 0.0) <= value + 1e-6 + 1e-10 * abs(value)
        excused = untouched().violations if lenient and edited.violations else []
        return edited if no_worse and {v.name for v in edited.violations} <= {v.name for v in excused} else None

    if edits and (best := attempt(solution, edits)):
        return best
    best = untouched()
    value = task.sign * (best.objective or 0.0)
    batches = [edits] if edits else []
    while batches and time.monotonic() < deadline + 1:
        batch = batches.pop()
        if edited := attempt(best.solution, batch):
            best = edited
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return best


def _disagreement(traced: Traced, outcome: Outcome) -> DgalError:
    if not outcome.points:
        return SolverError("the solver reported an optimum without values. Try another solver")
    broken = traced.task.evaluate(traced.binding.filled(outcome.points[0].tolist())).violations
    return ModelError(
        f"the solver's answer breaks {', '.join(broken[:3])} when the model runs on it. Either the model "
        "treats symbols and numbers differently (is, isinstance, randomness), or its bounds are far too wide",
        traced.task.place,
    )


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
