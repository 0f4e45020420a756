"""Solve a task: trace it, solve the program, verify the solution, and solve again if that fails."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import MissingBound, ModelError, OutOfTime
from ...core.markers import has_markers, is_marker, marker_range
from ...core.paths import format_path, leaves, replaced_each
from ..solving.settings import Outcome, Settings, Structure
from ..symbolic.binding import columns
from .result import TOO_WIDE, Lazy
from .task import Task
from .trace import Traced
from .trace_verification import Retrace
from .verification import Decided, disagreement, verified_or_retraced

# Checking an answer takes about this share of the time that tracing took.
_CHECKING_SHARE = 0.25
_TRIAL_CAPS = (1e3, 1e6, 1e9)
_MOST_NAMED = 5


def decide(
    task: Task,
    settings: Settings,
    starts: Sequence[Any] = (),
    *,
    lenient: bool = False,
    may_cap: bool = True,
    on_solution: Callable[[Lazy], None] | None = None,
) -> Decided:
    """`starts` are earlier solutions. `lenient` accepts the violations that no decision can mend.

    `on_solution` gets each better solution that the search finds, before it is verified.
    """
    began, so_far = time.monotonic(), Decided("no_solution")
    try:
        opened = task.call_hook(task.model.decisions)
        if not has_markers(opened):
            best = task.evaluate(opened)
            if best.violations and not lenient:
                return Decided("infeasible")
            return Decided("optimal", best, task.cost(best))
        try:
            traced = Traced(task, opened, settings.deadline, lenient=lenient)
        except MissingBound:
            if not may_cap:
                raise
            so_far = _under_trial_caps(task, opened, settings, lenient)
            if so_far.interrupted:
                return so_far
            if so_far.best is None:
                raise
            value, starts = task.cost(so_far.best), [*starts, so_far.best.solution]
            traced = Traced(task, opened, settings.deadline, lenient=lenient, cutoff=value + (1e-3 * abs(value) or 1))
            began = time.monotonic()
        settings = replace(settings, deadline=settings.deadline - _CHECKING_SHARE * (time.monotonic() - began))
        if on_solution:
            filled = traced.binding.filled
            settings = replace(settings, on_incumbent=lambda x: on_solution(Lazy(lambda: filled(x.tolist()))))
        outcome = _solved(traced, settings, starts)
        decided = verified_or_retraced(traced, outcome, settings, lenient)
        if outcome.status == "optimal" and decided.status != "optimal":
            # A big-M times the solver's tolerance can pass for a solution. Ask again, more strictly.
            outcome = _solved(traced, replace(settings, exacting=True), starts)
            again = verified_or_retraced(traced, outcome, settings, lenient)
            decided = again if again.best or not decided.best else decided
            if outcome.status == "optimal" and not decided.best:
                raise disagreement(traced, outcome)
        if decided.status != "optimal" and (too_wide := outcome.too_wide or _widest(traced, outcome)):
            advice = f"{TOO_WIDE} {_named(traced, too_wide)}: give 'lb' and 'ub' near the values that matter."
            decided = decided._replace(warnings=(*decided.warnings, advice))
    except Retrace as retrace:
        return decide(retrace.task, settings, starts, lenient=lenient, may_cap=may_cap, on_solution=on_solution)
    except OutOfTime:
        return so_far
    except KeyboardInterrupt:
        return so_far._replace(interrupted=True)
    return so_far if so_far.best and not decided.best and decided.status != "unbounded" else decided


def _solved(traced: Traced, settings: Settings, starts: Sequence[Any]) -> Outcome:
    from ..solving.driver import OutOfRange, solve

    task = traced.task

    def structure() -> Structure:
        own = [task.on(traced.binding.source).call_hook(task.model.heuristic)] if task.model.heuristic else []
        return traced.structure([*starts, *own])

    try:
        return solve(traced.program, settings, structure, task.search)
    except OutOfRange as beyond:
        raise ModelError(
            f"the numbers that go with {_named(traced, [beyond.column])} are too large, or too far apart in size, "
            "for a solver. Choose units that bring bounds, prices and coefficients between 1e-9 and 1e12",
            task.place,
        ) from None


def _widest(traced: Traced, outcome: Outcome) -> list[int]:
    """The decisions to blame where the solver ended with a proof that the model could not verify."""
    from ..symbolic.program import WIDEST

    ranges = enumerate(zip(traced.binding.lower, traced.binding.upper, strict=True))
    return [column for column, (lower, upper) in ranges if outcome.status == "optimal" and upper - lower > WIDEST]


def _named(traced: Traced, blamed: list[int]) -> str:
    """The decisions among these columns or, failing that, the quantities that share a row with them."""
    program, count = traced.program, len(traced.binding.lower)
    found = set(blamed)
    while min(found) >= count:
        near = program.matrix[abs(program.matrix[:, sorted(found)]).sum(axis=1) > 0].indices
        if not (more := set(near[~program.binary[near]].tolist()) - found):
            return "the decisions"
        found |= more
    names = [format_path(path) for path, symbol in traced.binding.decisions() if found.intersection(columns(symbol))]
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else "")


def _capped(marker: Any, cap: float) -> Any:
    lower, upper = marker_range(marker)
    return marker | {
        "lb": lower if math.isfinite(lower) else min(upper, 0.0) - cap,
        "ub": upper if math.isfinite(upper) else max(lower, 0.0) + cap,
    }


def _under_trial_caps(task: Task, opened: Any, settings: Settings, lenient: bool) -> Decided:
    """Some solution, found by capping the decisions without a bound. They may be bounded in every one as good."""
    endless = [
        (path, marker)
        for path, marker in leaves(opened, is_marker)
        if is_marker(marker) and marker["dgalType"] in ("real?", "int?") and math.inf in map(abs, marker_range(marker))
    ]
    # A bound under a cap proves nothing, so none is reported.
    loose = replace(settings, gap=0.01, report=lambda value, _: settings.report(value, -math.inf))
    found = Decided("no_solution")
    for cap in _TRIAL_CAPS:
        capped = replaced_each(opened, [(path, _capped(marker, cap)) for path, marker in endless])
        trial = replace(task, data=capped, model=replace(task.model, decisions=None))
        halfway = time.monotonic() + settings.seconds_left / 2
        found = decide(trial, replace(loose, deadline=halfway), lenient=lenient, may_cap=False)
        if found.best or found.interrupted:
            break
    return Decided("feasible" if found.best else "no_solution", found.best, None, found.interrupted)
