"""The interface of dgalPy. With `import dgal.compat as dgal`, models and scripts written for it run unchanged."""

from __future__ import annotations

import builtins
import logging
import math
import numbers
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .core.errors import InputError, SolverError
from .core.markers import is_marker
from .core.registry import Model
from .engine import Settings, Symbol, Task, all_, decide, flat
from .files.tasks import checked_solver
from .search import search

__all__ = ["all", "debug", "max", "merge", "min", "optimize", "startDebug"]

_log = logging.getLogger("dgal.compat")
_CVXPY_NAMES = {"glpk": "GLPK_MI", "appsi_highs": "HIGHS"}


def all(constraints: Any) -> Any:
    """The conjunction of constraints.

    Args:
        constraints: Comparisons and bools, in lists nested to any depth.

    Returns:
        One constraint. On plain numbers it is a plain bool.

    >>> import dgal.compat
    >>> dgal.compat.all([1 <= 2, [3 <= 4, True]])
    True
    """
    parts = [part if isinstance(part, Symbol | bool) else bool(part) for part in flat([constraints])]
    # A bool that dgal made has a type of its own, which knows by how much it misses.
    return builtins.all(parts) if {*map(type, parts)} <= {bool} else all_(parts)


def merge(dicts: Iterable[Mapping[Any, Any]]) -> dict[Any, Any]:
    """Merge dicts.

    Args:
        dicts: The dicts. A later entry replaces an earlier one.

    Returns:
        A new dict with the entries of all.

    >>> import dgal.compat
    >>> dgal.compat.merge([{"a": 1, "b": 2}, {"b": 3}])
    {'a': 1, 'b': 3}
    """
    return {key: value for each in dicts for key, value in each.items()}


def startDebug() -> None:
    """Let `debug` messages through to the handlers of the logger "dgal.compat".


    >>> import dgal.compat
    >>> import logging
    >>> dgal.compat.startDebug()
    >>> logging.getLogger("dgal.compat").isEnabledFor(logging.DEBUG)
    True
    """
    _log.setLevel(logging.DEBUG)


def debug(message: Any, value: Any = None) -> None:
    """Log a value to the logger "dgal.compat", at the level DEBUG.

    Args:
        message: What the value is.
        value: The value.

    >>> import dgal.compat
    >>> dgal.compat.debug("cost", 30)
    """
    _log.debug("%s: %s", message, value)


def min(problem: Mapping[str, Any]) -> dict[str, Any]:
    """Minimize an objective.

    Args:
        problem: A dict with "model", "input" and "obj", and optionally "constraints" and "options". See `optimize`.

    Returns:
        What `optimize` returns.

    >>> import dgal.compat
    >>> problem = {"model": lambda data: 3 * data["x"], "input": {"x": dgal.integer(2, 9)}, "obj": lambda out: out}
    >>> dgal.compat.min(problem)["solution"]
    {'x': 2}
    """
    return _solve(problem, "min")


def max(problem: Mapping[str, Any]) -> dict[str, Any]:
    """Maximize an objective.

    Args:
        problem: As for `min`.

    Returns:
        What `optimize` returns.

    >>> import dgal.compat
    >>> problem = {"model": lambda data: 3 * data["x"], "input": {"x": dgal.integer(2, 9)}, "obj": lambda out: out}
    >>> dgal.compat.max(problem)["solution"]
    {'x': 9}
    """
    return _solve(problem, "max")


def _solve(problem: Mapping[str, Any], sense: str) -> dict[str, Any]:
    if missing := [key for key in ("model", "input", "obj") if key not in problem]:
        raise InputError(f"the problem lacks {', '.join(missing)}; it needs model, input, obj and constraints")
    parts = problem["obj"], problem.get("constraints"), problem.get("options")
    return optimize(problem["model"], problem["input"], sense, *parts)


def optimize(
    model: Callable[[Any], Any],
    input: Any,
    minMax: str,
    obj: Callable[[Any], Any],
    constraints: Callable[[Any], Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Optimize a model as dgalPy does, with no time limit.

    Args:
        model: A function of the input.
        input: Its input, with markers for the decisions.
        minMax: "min" or "max".
        obj: A function of the output that returns the objective.
        constraints: A function of the output that returns the constraints. No others apply.
        options: "solver" names the solver, and "debug" adds a "report" to the result.

    Returns:
        A dict with the "status", and the "solution": the input with its decisions filled in, or "none".

    >>> import dgal.compat
    >>> answer = dgal.compat.optimize(
    ...     lambda data: 3 * data["x"], {"x": dgal.integer(0, 9)}, "max", lambda out: out, lambda out: out <= 20
    ... )
    >>> answer["status"]["termination_condition"], answer["solution"]
    ('optimal', {'x': 6})
    """
    if minMax not in ("min", "max"):
        raise InputError(f'the third argument is "min" or "max", not {minMax!r}')
    options = options or {}

    def stated(data: Any) -> dict[str, Any]:
        output = model(data)
        return {"objective": obj(output), "constraints": True if constraints is None else constraints(output)}

    stated.__wrapped__ = model  # type: ignore[attr-defined]  # so that errors point at the user's model
    sign = 1.0 if minMax == "min" else -1.0
    task = Task(
        Model(name="dgalPy model", function=stated),
        _bare(input),
        goal="objective",
        sign=sign,
        finite=False,
        search=search,
    )
    settings = Settings(deadline=math.inf, gap=1e-9, solver=_solver(options.get("solver")))
    decided = decide(task, settings)
    if decided.interrupted:
        raise KeyboardInterrupt
    best = decided.best if decided.status == "optimal" else None
    condition = decided.status if decided.status in ("optimal", "infeasible", "unbounded") else "other"
    status = {"solver_status": "ok" if best else "warning", "termination_condition": condition}
    answer = {"status": status, "solution": best.solution if best else "none"}
    if options.get("debug"):
        answer["report"] = {"solver": settings.solver, "sense": minMax, "objective": best and best.objective, **status}
    return answer


def _bare(data: Any) -> Any:
    """Markers may carry any keys; only numeric `lb` and `ub` mean something."""
    if is_marker(data):
        bounds = {key: data[key] for key in ("lb", "ub") if isinstance(data.get(key), numbers.Real)}
        return {"dgalType": data["dgalType"], **bounds} if str(data["dgalType"]).endswith("?") else data
    if isinstance(data, dict):
        return {key: _bare(value) for key, value in data.items()}
    return type(data)(map(_bare, data)) if type(data) in (list, tuple) else data


def _solver(name: Any) -> str:
    plain = str(name or "highs").lower().removesuffix("_direct").removesuffix("_persistent")
    try:
        return checked_solver(_CVXPY_NAMES.get(plain, plain))
    except SolverError:
        warnings.warn(f"the solver {name!r} is not installed; using HiGHS", stacklevel=4)
        return "HIGHS"
