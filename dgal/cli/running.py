"""The commands that run one scenario: `optimize`, `simulate` and `validate`."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import dgal

from ..analyses.analysis import held
from ..core.cautions import sentences
from ..files.plans import TABLE_SUFFIXES, read_result, read_table
from ..files.tasks import checked_limits, prepare
from ..views.formatting import printable
from . import options as o
from .progress import status_line

Start = Annotated[
    Path | None, typer.Option(metavar="FILE", help="An earlier plan: a --json result, or a .csv or .xlsx report.")
]
Confidence = Annotated[
    str | None,
    typer.Option(metavar="CHANCE", help="Keep each limit with this chance, as in 80%; by default the scenario's."),
]


def optimize(
    scenario: o.ScenarioName,
    sets: o.Sets = None,
    time_limit: o.TimeLimit = 60,
    gap: o.Gap = 1e-4,
    solver: o.Solver = None,
    minimize: o.Minimize = None,
    maximize: o.Maximize = None,
    start: Start = None,
    uncertain: o.Uncertain = None,
    confidence: Confidence = None,
    models: o.Models = None,
    repository: o.Folder = None,
    as_json: o.Json = False,
    detail: o.Detail = False,
    report: o.Report = None,
) -> None:
    """Find the best plan."""
    deadline = time.monotonic() + checked_limits(time_limit)
    o.check_report(report)
    o.load_models(models)
    with status_line("Reading and tracing the model") as update, o.quiet_stdout():
        loaded = o.open_scenario(scenario, sets, repository)
        result = dgal.optimize(
            loaded,
            minimize=minimize,
            maximize=maximize,
            solver=solver,
            gap=gap,
            start=earlier_solution(start, loaded),
            uncertain=o.distributions(uncertain),
            confidence=None if confidence is None else o.parse_value(confidence, "--confidence"),
            progress=lambda state: update(str(state)),
            time_limit=max(deadline - time.monotonic(), 0),
        )
        result.risk  # noqa: B018  (worked out here, while stdout is diverted)
    o.output_result(result, as_json, detail, report)


def earlier_solution(file: Path | None, scenario: dgal.Scenario) -> Any:
    if file is None:
        return None
    return read_table(file, prepare(scenario)) if file.suffix.lower() in TABLE_SUFFIXES else read_result(file)


def with_earlier_plan(scenario: dgal.Scenario, file: Path) -> dgal.Scenario:
    task, solution = prepare(scenario), earlier_solution(file, scenario)
    try:
        if isinstance(task.data, dict) and not (isinstance(solution, dict) and solution.keys() & task.data):
            raise dgal.InputError("it makes none of its decisions")
        return replace(scenario, input=task.on(held(task, solution, everything=True)).checked().data)
    except dgal.InputError as error:
        raise dgal.InputError(f"--start: {file} does not fit this scenario. Give a result of it: {error}") from None


def simulate(
    scenario: o.ScenarioName,
    sets: o.Sets = None,
    time_limit: o.TimeLimit = 60,
    start: Start = None,
    models: o.Models = None,
    repository: o.Folder = None,
    as_json: o.Json = False,
    detail: o.Detail = False,
    report: o.Report = None,
) -> None:
    """Price the plan that a scenario gives or has agreed, and name any rule that it breaks."""
    o.check_report(report)
    o.load_models(models)
    with o.quiet_stdout():
        loaded = o.open_scenario(scenario, sets, repository)
        if start is not None:
            loaded = o.with_sets(with_earlier_plan(loaded, start), sets)  # a --set of the plan goes on top
        result = dgal.simulate(loaded, time_limit=time_limit)
        result.baseline, result.risk  # noqa: B018  (worked out here, while stdout is diverted)
    o.output_result(result, as_json, detail, report)


def validate(
    scenario: o.ScenarioName,
    sets: o.Sets = None,
    models: o.Models = None,
    repository: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """List every fault in a scenario, or its warnings."""
    o.load_models(models)
    try:
        with o.quiet_stdout():
            cautions = dgal.validate(loaded := o.open_scenario(scenario, sets, repository))
    except dgal.InputError as error:
        if as_json:
            o.print_json({"valid": False, "problems": _listed(error.problems), "warnings": []})
        raise dgal.DgalError(error._listing(len(error.problems))) from None
    if as_json:
        o.print_json({"valid": True, "problems": [], "warnings": _listed(cautions)})
    else:
        print(printable(f"{scenario} is a valid {loaded.model} scenario."))
        for sentence in sentences(cautions):
            print(printable(f"Warning: {sentence}"))


def _listed(problems: Iterable[dgal.Problem]) -> list[dict[str, Any]]:
    return [{"path": list(problem.path), "message": problem.message} for problem in problems]


COMMANDS = [optimize, simulate, validate]
