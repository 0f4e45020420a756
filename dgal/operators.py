"""The public operators: `simulate`, `optimize`, `trace` and `check_model`. They join files, engine and views."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from .analyses.model_check import check_agreement
from .analyses.risk.optimize import checked_confidence, optimize_under_uncertainty
from .analyses.risk.out_of_sample import with_own_risk
from .analyses.study import stated_confidence
from .core.garbage_collection import no_garbage_collection
from .core.registry import Objective
from .engine import Progress, Settings, Trace, Traced, optimize_task, simulate_task
from .files.tasks import checked_limits, checked_solver, prepare
from .views.viewable import Result, viewable


def simulate(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    constraints: Callable[[Any], Any] | None = None,
    time_limit: float | None = 60,
) -> Result:
    """Run a model on numbers. Broken constraints are reported, not refused.

    No solver is called unless the model raises `Undecided` for a decision that the input leaves out.

    Args:
        model: A scenario (or anything that `load` takes), or a model: a function or a registered name.
        input: The model's input. Leave it out with a scenario.
        minimize: The objective: a dotted path into the output, or a function of it. By default the model's own.
        maximize: The same, for an objective to maximize.
        constraints: A function of the output that returns further constraints.
        time_limit: Seconds for the solver, if it is needed. None means no limit.

    Returns:
        A `Result` with the model's `output`, and its `violations`.

    >>> def order(data):
    ...     return {"cost": 3 * data["qty"], "constraints": {"demand is met": data["qty"] >= 10}}
    >>> result = dgal.simulate(order, {"qty": 8})
    >>> result.output["cost"], result.feasible
    (24, False)
    """
    seconds = checked_limits(time_limit)
    task = prepare(model, input, minimize=minimize, maximize=maximize, constraints=constraints)
    return viewable(with_own_risk(task, simulate_task(task, seconds)))


def optimize(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    constraints: Callable[[Any], Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = 60,
    gap: float = 1e-4,
    start: Any = None,
    progress: Callable[[Progress], Any] | None = None,
    uncertain: Mapping[str, Any] | None = None,
    confidence: float | None = None,
) -> Result:
    """Find the values of the decisions that give the best objective and meet the constraints.

    Args:
        model: A scenario (or anything that `load` takes), or a model: a function or a registered name.
        input: The model's input, with markers such as `dgal.integer()` for decisions. Leave it out with a scenario.
        minimize: The objective: a dotted path into the output, or a function of it. By default the model's own.
        maximize: The same, for an objective to maximize.
        constraints: A function of the output that returns further constraints.
        solver: The name of a solver that CVXPY has installed. By default HiGHS.
        time_limit: Seconds after which the best solution so far is returned. None means no limit.
        gap: The relative distance from the proven bound at which a solution counts as optimal.
        start: A warm start: an earlier `Result`, or its solution.
        progress: Called with a `Progress` several times a second. Returning True, like Ctrl-C, ends the search.
        uncertain: A distribution for each path, as in `predict`; by default the scenario's own ranges. With this or
            `confidence`, the expected objective is optimized.
        confidence: The chance with which each limit (an inequality) must hold under `uncertain`. By default the
            scenario's own, or else 0.8.

    Returns:
        A `Result`. Check its `status` or `feasible` before reading `objective`, `solution` and `output`.

    >>> def order(data):
    ...     return {"cost": 3 * data["qty"], "constraints": {"demand is met": data["qty"] >= 10}}
    >>> best = dgal.optimize(order, {"qty": dgal.integer(0, 50)}, minimize="cost")
    >>> best.status, best.solution
    ('optimal', {'qty': 10})
    """
    began = time.monotonic()
    settings = Settings(deadline=began + checked_limits(time_limit, gap), gap=gap, solver=checked_solver(solver))
    task = prepare(model, input, minimize=minimize, maximize=maximize, constraints=constraints).with_goal()
    key = task.model.traits.get("confidence")
    if confidence is None:
        confidence = task.data.get(key) if key and uncertain is not None else stated_confidence(task)
    elif key and (uncertain is None or key in task.data):  # so that the solution says what it was planned at
        task = task.on(task.data | {key: checked_confidence(confidence)})
    if uncertain is None and confidence is None:
        return viewable(with_own_risk(task, optimize_task(task, settings, start, progress, began)))
    settings = replace(settings, repeated=True)
    return viewable(optimize_under_uncertainty(task, uncertain, confidence, settings, start, progress, began))


def trace(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    constraints: Callable[[Any], Any] | None = None,
) -> Trace:
    """Build the mixed-integer program that `optimize` would solve, without solving it.

    Args:
        model, input, minimize, maximize, constraints: As for `optimize`.

    Returns:
        A `Trace`, whose `to_cvxpy()` is the `cvxpy.Problem`.

    >>> traced = dgal.trace(lambda data: {"cost": 3 * data["qty"]}, {"qty": dgal.integer(2, 9)}, minimize="cost")
    >>> float(traced.to_cvxpy().solve(solver="HIGHS"))
    6.0
    """
    task = prepare(model, input, minimize=minimize, maximize=maximize, constraints=constraints).with_goal()
    with no_garbage_collection():  # until the symbols have been freed
        return Trace(Traced(task, task.call_hook(task.model.decisions)), viewable)


def check_model(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    samples: int = 20,
    seed: int = 0,
) -> None:
    """Test that a model means the same on numbers and on symbols, at random values of its decisions.

    Args:
        model, input, minimize, maximize: As for `optimize`.
        samples: How many random solutions to try.
        seed: The seed from which they are drawn.

    Raises:
        ModelError: If the two modes disagree on feasibility or on the objective. Otherwise nothing is returned.

    >>> dgal.check_model(lambda data: {"miss": abs(data["x"] - 3)}, {"x": dgal.integer(0, 9)}, minimize="miss")
    """
    check_agreement(prepare(model, input, minimize=minimize, maximize=maximize).with_goal(), samples, seed)
