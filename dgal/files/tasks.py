"""Validate the arguments of an operator (a scenario, or a model and its input), and build the engine's Task."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..core.cautions import Caution
from ..core.errors import InputError, Problem, SolverError, suggest
from ..core.markers import is_marker
from ..core.registry import Objective, registry
from ..engine import Task
from ..search import search
from .parts import refuse_open_decisions, with_parts
from .scenario import Scenario, load


def names_model(source: Any) -> bool:
    """Whether `source` is a model, as opposed to a scenario."""
    return callable(source) or (isinstance(source, str) and source in registry and not os.path.exists(source))


def prepare(
    model: Any,
    input: Any = None,
    *,
    minimize: Objective | None = None,
    maximize: Objective | None = None,
    constraints: Callable[[Any], Any] | None = None,
) -> Task:
    """The checked task for the arguments that every operator takes."""
    locate = None
    if isinstance(input, Scenario):
        input = input.input
    if callable(model):
        if input is None:
            raise InputError("a model function needs its input: pass it as the second argument")
        entry, name = registry.of(model), ""
    elif isinstance(model, str) and input is not None:
        entry, name = registry.get(model), ""
    elif names_model(model):
        raise InputError(f"{model!r} is a model, not a scenario. Pass its input too, or start with 'dgal new'")
    else:
        scenario = load(model)
        entry, name = registry.get(scenario.model), scenario.name
        input, locate = (scenario.input, scenario._locate) if input is None else (input, None)
    if minimize is not None and maximize is not None:
        raise InputError("give minimize= or maximize=, not both")
    if constraints is not None and not callable(constraints):
        raise InputError("constraints= takes a function of the output, such as lambda out: out['cost'] <= 100")
    if is_marker(input):
        raise InputError(f"the input must hold its decisions, as in {{'x': {input}}}, not be one")
    refuse_open_decisions(input)
    entry = with_parts(entry)
    declared = entry.minimize, entry.maximize
    asked = declared if minimize is None and maximize is None else (minimize, maximize)
    goal, sign = (asked[0], 1.0) if asked[1] is None else (asked[1], -1.0)
    try:
        task = Task(
            entry, input, name or entry.name, goal, sign, constraints, asked == declared, search=search
        ).cautioned()
    except InputError as error:
        if locate is None:
            raise
        raise InputError(Problem(p.path, _with_cell(p, locate)) for p in error.problems) from None
    if locate is None:
        return task
    return replace(task, cautions=[Caution(each.path, _with_cell(each, locate)) for each in task.cautions])


def _with_cell(problem: Problem, locate: Callable[[Problem], str | None]) -> str:
    return f"{problem.message} [{cell}]" if (cell := locate(problem)) else problem.message


def validate(model: Any, input: Any = None) -> list[Caution]:
    """Check an input without solving anything.

    Args:
        model: A scenario (or anything that `load` takes), or a model: a function or a registered name.
        input: The model's input. Leave it out with a scenario.

    Returns:
        The warnings: a `Caution` for each value that is allowed but probably a mistake.

    Raises:
        InputError: If the input has faults. Its `problems` lists them all.

    >>> dgal.validate("patent-office")
    []
    """
    task = prepare(model, input)
    task.bind(task.data)
    return list(task.cautions)


def checked_limits(time_limit: float | None, gap: float = 0.0) -> float:
    """The time limit in seconds."""
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit!r}")
    if not (isinstance(gap, numbers.Real) and 0 <= gap <= 1):
        raise InputError(f"the gap must be a fraction from 0 to 1 (1% is 0.01), not {gap!r}")
    return math.inf if time_limit is None else time_limit


def checked_solver(solver: str | None) -> str:
    name = "HIGHS" if solver is None else str(solver).upper()
    if name != "HIGHS":
        import cvxpy

        installed = cvxpy.installed_solvers()
        if name not in installed:
            raise SolverError(f"CVXPY has no solver {solver!r} installed{suggest(name, installed)}")
    return name
