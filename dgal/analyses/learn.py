"""`learn`: calibrate a model's parameters to observations, by weighted nonlinear least squares."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..blocks import Block, Chart, Table, Text
from ..core.errors import InputError, OutOfTime
from ..core.markers import has_markers
from ..core.paths import Path, format_path, replaced_each, value_at
from ..engine import Task, complete
from ..files.scenario import Scenario, load
from ..views.formatting import significant
from ..views.viewable import Analysis
from . import analysis as shared
from . import conclusions
from .analysis import Row
from .batch import Batch
from .limits import enclosing_marker
from .names import Names
from .observations import Record, read_observations
from .study import Options, Solver, published

_RANK_TOLERANCE = 1e-6
_MOST_EVALUATIONS = 100
_CUT_SHORT = "The budget ran out before the fit ended. These are the best values so far; give a larger budget."


class _Fit(NamedTuple):
    values: Any
    jacobian: Any
    weighted: Any
    converged: bool


@published("minimize", "maximize", "gap", "solver", "workers", "executor")
def learn(
    options: Options,
    scenario: Any,
    parameters: Iterable[str],
    observations: str | os.PathLike[str] | Sequence[Mapping[str, Any]],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Analysis:
    """Calibrate a model: fit parameters to observations by nonlinear least squares.

    Args:
        scenario: A scenario, or anything that `load` takes. A model followed by its input also serves.
        parameters: The paths of the numbers to fit.
        observations: Records, or a CSV or JSON file of them. Each key is a path: into the input for a condition
            under which the record was taken, or into the output for what was observed.
        decimal: A CSV file's decimal mark, "." or ",", where the file does not settle that.
        encoding: A CSV file's encoding, where it is not Unicode.
        input, time_limit, budget, progress: As for `sweep`.

    Returns:
        An `Analysis` with each parameter's `value` and `standard_error` in `rows`, the `residuals`, and the fitted
        `scenario`.

    >>> def order(data):
    ...     return {"cost": data["price"] * data["qty"]}
    >>> seen = [{"qty": 2, "cost": 6}, {"qty": 5, "cost": 15}]
    >>> round(dgal.learn(order, {"price": 1, "qty": 1}, ["price"], seen).rows[0]["value"], 3)
    3.0
    """
    import numpy as np

    task, solver, batch = options.task(scenario), *options.runners()
    texts = [parameters] if isinstance(parameters, str) else list(parameters)
    paths = list(dict.fromkeys(path for text in texts for path in shared.numeric_paths(task, text)))
    if not paths:
        raise InputError("name at least one parameter to fit")
    for path in (path for path in paths if enclosing_marker(task.data, path) is not None):
        raise InputError("is part of a decision, and decisions are held while fitting. Use sweep", path)
    for path in (path for path in paths if shared.is_whole(task, path)):
        raise InputError("must be a whole number, so it cannot be fitted. Use sweep", path)
    sample = _with_decisions_fixed(task, solver, solver.total / 5)
    records = read_observations(observations, sample.data, sample.evaluate(sample.data).output, decimal, encoding)
    for path in (path for record in records for path in record.conditions if path in paths):
        raise InputError("is both fitted and given in the observations; keep one", path)
    problem = _Problem(task, solver, paths, records)

    start = np.array([float(value_at(task.data, path)) for path in paths])
    lower = [
        0.0 if shared.fault(task, path, -1e-9) and at >= 0 else -np.inf for path, at in zip(paths, start, strict=True)
    ]
    fit = _fit(problem, start, np.array(lower), solver, batch)
    errors, collinear = _uncertainty(fit)
    data = replaced_each(task.data, zip(paths, fit.values.tolist(), strict=True))
    task.on(data).checked()
    fitted = problem.predicted(fit.values).tolist()
    base = load(scenario) if options.input is None else Scenario(task.model.name, data)
    return Analysis(
        f"Calibration: {task.name}",
        functools.partial(_view, Names(task.model, task.data)),
        status="feasible" if fit.converged or batch.interrupted else "no_solution",
        interrupted=batch.interrupted,
        rows=[
            {
                "path": format_path(path),
                "before": float(start[k]),
                "value": float(fit.values[k]),
                "standard_error": errors[k],
                "at_bound": bool(fit.values[k] - lower[k] <= 1e-9 * (abs(start[k]) or 1.0)),
            }
            for k, path in enumerate(paths)
        ],
        indistinguishable=[[format_path(paths[k]) for k in group] for group in collinear],
        residuals=[
            {"record": number + 1, "output": format_path(path), "observed": seen, "fitted": got, "residual": seen - got}
            for (number, path, seen), got in zip(problem.observed, fitted, strict=True)
        ],
        warnings=[_CUT_SHORT] if fit.jacobian is None and not batch.interrupted else [],
        scenario=replace(base, input=data),
    )


def _with_decisions_fixed(task: Task, solver: Solver, seconds: float) -> Task:
    """The task with every decision held as `simulate` takes it, or as `optimize` does where markers remain."""
    result = solver.optimize(task, at_most=seconds) if has_markers(task.data) and task.goal else solver.simulate(task)
    if result.solution is None:
        raise InputError(f"the scenario is {result.status}, so there is nothing to fit: {'; '.join(result.conflict)}")
    return task.on(shared.held(task, result.solution, everything=True))


class _Problem:
    def __init__(self, task: Task, solver: Solver, paths: list[Path], records: list[Record]) -> None:
        self._solver, self._paths = solver, paths
        self.observed = [(k, path, value) for k, record in enumerate(records) for path, value in record.outputs.items()]
        self._keys = [repr(record.conditions) for record in records]
        self._cases: dict[str, Task] = {}
        seconds = solver.share(2 * len(set(self._keys)))  # half the time is the fit's
        for key, record in zip(self._keys, records, strict=True):
            if key not in self._cases:
                data = replaced_each(task.data, record.conditions.items())
                if not solver.left:
                    raise InputError("the budget ran out before every record was run once. Give a larger one")
                try:
                    self._cases[key] = _with_decisions_fixed(task.on(data).checked(), solver, seconds)
                except InputError as error:
                    raise InputError(f"{record.place}: {error}") from None

    def predicted(self, values: Any) -> Any:
        import numpy as np

        outputs = {}
        for key, case in self._cases.items():
            data = replaced_each(case.data, zip(self._paths, values.tolist(), strict=True))
            run = complete(case.on(data), self._solver.settings().deadline).best
            if run is None:
                raise InputError("the fit reached values at which the model cannot run. Start from nearer ones")
            outputs[key] = run.raw_output
        return np.array([float(value_at(outputs[self._keys[k]], path)) for k, path, _ in self.observed])


def _fit(problem: _Problem, start: Any, lower: Any, solver: Solver, batch: Batch) -> _Fit:
    """Outputs come in different units, so each is weighted: first by its size, then by its own scatter."""
    import numpy as np
    from scipy.optimize import least_squares

    observed = np.array([value for _, _, value in problem.observed])
    columns = [
        np.array([path == each for _, each, _ in problem.observed]) for path in {p: 0 for _, p, _ in problem.observed}
    ]
    scale, unit = np.ones_like(observed), np.where(start != 0, np.abs(start), 1.0)
    for column in columns:
        scale[column] = np.sqrt(np.mean(observed[column] ** 2)) or 1.0
    floor, best, calls = 1e-6 * scale, [np.inf, start], 0
    most_calls = _MOST_EVALUATIONS * (2 * len(start) + 1)

    def residuals(steps: Any) -> Any:
        nonlocal calls
        batch.tell(min(calls := calls + 1, most_calls - 1), most_calls)
        if not solver.left:
            raise OutOfTime
        weighted = (problem.predicted(steps * unit) - observed) / scale
        if weighted @ weighted < best[0]:
            best[:] = weighted @ weighted, steps * unit
        return weighted

    options: dict[str, Any] = {"jac": "3-point", "bounds": (lower, np.inf), "max_nfev": _MOST_EVALUATIONS}
    options |= {"ftol": 1e-12, "xtol": 1e-12, "gtol": 1e-12}
    try:
        found = least_squares(residuals, start / unit, **options)
        if len(columns) > 1 and min(column.sum() for column in columns) > len(start) + 1:
            misses = found.fun * scale
            for column in columns:
                scale[column] = np.maximum(np.sqrt(np.mean(misses[column] ** 2)), floor[column])
            best[0] = np.inf
            found = least_squares(residuals, found.x, **options)
    except (KeyboardInterrupt, OutOfTime) as stop:
        batch.interrupted = isinstance(stop, KeyboardInterrupt)
        return _Fit(best[1], None, None, False)
    return _Fit(found.x * unit, found.jac / unit, found.fun, found.status > 0)


def _uncertainty(fit: _Fit) -> tuple[list[float | None], list[list[int]]]:
    """Standard errors, and the groups of parameters that can trade off with no change in the fit."""
    import networkx
    import numpy as np

    count = len(fit.values)
    if fit.jacobian is None:
        return [None] * count, []
    lengths = np.linalg.norm(fit.jacobian, axis=0)
    effects = lengths * np.where(fit.values != 0, np.abs(fit.values), 1.0)
    idle = (effects <= 1e-9 * effects.max()) & (lengths <= 1e-9 * lengths.max())
    lengths[idle] = np.inf
    _, strengths, directions = np.linalg.svd(fit.jacobian / lengths, full_matrices=len(fit.weighted) < count)
    rank = int((strengths > _RANK_TOLERANCE * max(strengths.max(), 1.0)).sum())
    blind = np.abs(directions[rank:].T @ directions[rank:]) > 1e-4
    groups = [sorted(group) for group in networkx.connected_components(networkx.from_numpy_array(blind))]
    freedom = len(fit.weighted) - rank
    variance = (
        (fit.weighted @ fit.weighted) / max(freedom, 1) * ((directions[:rank].T / strengths[:rank]) ** 2).sum(axis=1)
    )
    errors = [None if blind[k, k] or not freedom else float(np.sqrt(variance[k]) / lengths[k]) for k in range(count)]
    return errors, [group for group in groups if blind[group[0], group[0]]]


def _view(names: Names, analysis: Analysis) -> list[Block]:
    def digits(value: float | None) -> str:
        return "unknown" if value is None else significant(value, 6)

    table = [
        [names.of(row["path"]), *(digits(row[key]) for key in ("before", "value", "standard_error"))]
        for row in analysis["rows"]
    ]
    blocks: list[Block] = (
        [Text(conclusions.of_learn(analysis, names))]
        if analysis.feasible
        else [Text("The fit did not converge. Start from nearer values.", "bad")]
    )
    blocks.append(Table("Parameters", ["Parameter", "Before", "Fitted", "Standard error"], table))
    for row in (row for row in analysis["rows"] if row["at_bound"]):
        blocks.append(
            Text(f"{names.of(row['path'])} stopped at 0, the least allowed. Check the records and the model.", "bad")
        )
    for paths in analysis["indistinguishable"]:
        group = list(map(names.of, paths))
        cause = f"cannot tell apart {', '.join(group)}" if group[1:] else f"say nothing about {group[0]}"
        blocks.append(Text(f"The records {cause}. Fit fewer, observe more, or give the decisions in force.", "bad"))
    by_output: dict[str, list[Row]] = {}
    for entry in analysis["residuals"]:
        by_output.setdefault(entry["output"], []).append(entry)
    typical = [
        [name, len(rows), (sum(r["residual"] ** 2 for r in rows) / len(rows)) ** 0.5]
        for name, rows in by_output.items()
    ]
    blocks.append(Table("Fit", ["Output", "Records", "Typical residual (RMS)"], typical))
    for name, rows in by_output.items():
        residuals = {"Residual": [row["residual"] for row in rows]}
        blocks.append(
            Chart(
                f"Residuals of {name}",
                "points",
                [row["fitted"] for row in rows],
                residuals,
                "Fitted",
                "Observed less fitted",
            )
        )
    columns = ["Record", "Output", "Observed", "Fitted", "Residual"]
    return [
        *blocks,
        Table("Residuals", columns, [list(entry.values()) for entry in analysis["residuals"]], detail=True),
    ]
