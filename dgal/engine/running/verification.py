"""Verify a solver's solution: run the model on it, and report only what that run confirms."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from ...core.cautions import sentences
from ...core.errors import DgalError, ModelError, SolverError
from ..solving.settings import Outcome, Settings, relative_gap
from .result import Lazy, Result, Status
from .task import Evaluation, Task
from .trace import Traced
from .trace_verification import Retrace, probe_neighbours, refuse_untraced_none, verified_against_trace

if TYPE_CHECKING:
    from ..symbolic.program import Vector


class Decided(NamedTuple):
    """How a solve ended, and the model's run on the best solution."""

    status: Status
    best: Evaluation | None = None
    bound: float | None = None  # of the minimized objective
    interrupted: bool = False
    warnings: tuple[str, ...] = ()
    cost_unit: float = 1.0

    def result(self, task: Task, baseline: Callable[[], Evaluation | None]) -> Result:
        """What the user is given. `baseline` is called when the savings are first asked for."""
        best = self.best
        limitations = task.rewriter.limitations(violated=best is None or bool(best.violations))
        return Result(
            status=self.status,
            objective=best.objective if best else None,
            bound=None if self.bound is None else task.sign * self.bound + 0.0,
            solution=best.solution if best else None,
            output=best.output if best else None,
            violations=best.violations if best else [],
            interrupted=self.interrupted,
            warnings=[*sentences(task.cautions), *(best.warnings if best else ()), *self.warnings, *limitations],
            name=task.name,
            model=task.model,
            _given=task.data,
            _sign=task.sign,
            _goal=task.aim[1],
            _reference=Lazy(baseline),
        )


def verified(traced: Traced, outcome: Outcome, settings: Settings) -> Decided:
    """What the model confirms of an outcome that was found outside `decide`."""
    try:
        return verified_or_retraced(traced, outcome, settings, lenient=False)
    except Retrace:
        return Decided("no_solution")


def verified_or_retraced(traced: Traced, outcome: Outcome, settings: Settings, lenient: bool) -> Decided:
    """Raises Retrace where the trace must be mended first."""
    from ..solving.presolve import cleaned

    if traced.asked_if_none:
        anywhere = traced.program.upper.clip(max=0).clip(min=traced.program.lower)
        refuse_untraced_none(traced, traced.program.rounded((outcome.points or [anywhere])[0]).tolist())
    if outcome.status == "infeasible" or outcome.status == "unbounded":
        return Decided(outcome.status)
    task, unit = traced.task, traced.program.cost_unit
    bound = outcome.bound if math.isfinite(outcome.bound) else None
    for point in (cleaned(traced.program, x) for x in outcome.points):
        best = _checked(traced, point, settings.deadline, lenient)
        if best.violations and (not lenient or traced.program.broken_rows(point).any()):
            continue
        value = task.cost(best)
        if bound is not None and value < bound - 1e-6 * (unit + abs(bound)):
            bound = None  # the model has just refuted it
        bound = None if bound is None else min(bound, value)
        gap = None if bound is None else relative_gap(value, bound, settings.reference, unit)
        proved = outcome.status == "optimal" and gap is not None and gap <= settings.gap + 1e-9
        if proved and bound is not None and task.goal is not None and not lenient:
            probe_neighbours(traced, point.tolist(), bound - 1e-6 * (unit + abs(bound)))
        return Decided("optimal" if proved else "feasible", best, bound, outcome.interrupted, cost_unit=unit)
    return Decided("no_solution", None, bound, outcome.interrupted)


def _checked(traced: Traced, point: Vector, deadline: float, lenient: bool) -> Evaluation:
    """The model's run at `point`. Any doubt that it agrees with the trace is settled."""
    task, program = traced.task, traced.program
    expected = program.value(point)
    try:
        best = tidied(task, traced.binding.filled(point.tolist()), expected, deadline, lenient)
    except ModelError:
        return verified_against_trace(traced, point.tolist())
    rounding = 1e-9 * (abs(program.cost) @ abs(point) + abs(program.offset))
    if abs(task.cost(best) - expected) <= rounding and (lenient or not best.violations):
        return best
    agreed = verified_against_trace(traced, point.tolist())
    as_good = task.cost(best) <= task.cost(agreed)
    return best if task.model.tidy and as_good and best.violations == agreed.violations else agreed


def tidied(task: Task, solution: Any, value: float, deadline: float, lenient: bool) -> Evaluation:
    """Apply those of the model's simplifying edits that break nothing and cost nothing."""
    edits = list(task.call_hook(task.model.tidy, solution)) if task.model.tidy else []
    untouched = functools.cache(lambda: task.evaluate(solution))

    def attempt(base: Any, batch: list[Any]) -> Evaluation | None:
        for edit in batch:
            base = edit(base)
        try:
            edited = task.evaluate(base)
        except DgalError:
            return None
        no_worse = task.cost(edited) <= value + 1e-6 + 1e-10 * abs(value)
        excused = untouched().violations if lenient and edited.violations else []
        return edited if no_worse and {v.name for v in edited.violations} <= {v.name for v in excused} else None

    if edits and (best := attempt(solution, edits)):
        return best
    best = untouched()
    value = task.cost(best)
    batches = [edits] if edits else []
    while batches and time.monotonic() < deadline + 1:
        batch = batches.pop()
        if edited := attempt(best.solution, batch):
            best = edited
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return best


def disagreement(traced: Traced, outcome: Outcome) -> DgalError:
    if not outcome.points:
        return SolverError("the solver reported an optimum without values. Try another solver")
    broken = traced.task.evaluate(traced.binding.filled(outcome.points[0].tolist())).violations
    return ModelError(
        f"the solver's answer breaks {', '.join(broken[:3])} when the model runs on it, since its numbers lie too far "
        "apart for the solver's precision. Narrow the widest bounds, or change units",
        traced.task.place,
    )
