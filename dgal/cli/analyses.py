"""One command for each analysis."""

from __future__ import annotations

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import dgal

from ..analyses.explain import INTERACTIVE_BUDGET
from ..analyses.sensitivity.sensitivity import interactive_budget
from ..analyses.study import Options, stated_confidence
from ..files.extras import require
from ..files.storage import parse_json
from ..files.tasks import prepare
from . import options as o
from .files import write
from .progress import status_line
from .running import Start, earlier_solution

Workers = Annotated[
    int | None,
    typer.Option(min=1, help="Local processes; by default one, or every core for a long run of quick solves."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
Parameters = Annotated[
    list[str] | None, typer.Option("--parameter", "-p", metavar="PATH", help="May be repeated; * is allowed.")
]


class _Shared:
    """The options that every analysis takes."""

    def __init__(
        self,
        sets: o.Sets = None,
        time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each of the many solves.")] = 60,
        budget: Annotated[
            float | None,
            typer.Option(metavar="SECONDS", help="For all together; by default at most 120, or two time limits."),
        ] = None,
        gap: o.Gap = 1e-4,
        solver: o.Solver = None,
        minimize: o.Minimize = None,
        maximize: o.Maximize = None,
        workers: Workers = None,
        scheduler: Scheduler = None,
        models: o.Models = None,
        repository: o.Folder = None,
        as_json: o.Json = False,
        detail: o.Detail = False,
        report: o.Report = None,
    ) -> None:
        o.check_report(report)
        o.load_models(models)
        self.open = functools.partial(o.open_scenario, sets=sets, folder=repository)
        self.output_result = functools.partial(o.output_result, as_json=as_json, detail=detail, report=report)
        self.scheduler, self.as_json = scheduler, as_json
        self.settings: dict[str, Any] = {"time_limit": time_limit, "gap": gap, "solver": solver, "workers": workers}
        self.settings["budget"] = budget
        self.settings |= {key: path for key, path in (("minimize", minimize), ("maximize", maximize)) if path}


_KEYWORDS = {"scheduler": "executor"}  # where an option and the argument that it sets differ in name


def _analysis(command: Callable[..., dgal.Analysis]) -> Callable[..., None]:
    """Give a command the shared options, a progress line and the shared way of printing."""
    own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]
    common = inspect.signature(_Shared, eval_str=True).parameters
    taken = inspect.signature(getattr(dgal, command.__name__)).parameters
    left_out = inspect.signature(Options).parameters.keys() - taken.keys()
    common_names = [name for name in common if _KEYWORDS.get(name, name) not in left_out]

    def run(**given: Any) -> None:
        shared = _Shared(**{name: given.pop(name) for name in common_names})
        with status_line("Finding the best plan") as update, o.quiet_stdout(), _cluster(shared.scheduler) as executor:
            shared.settings |= {"executor": executor, "progress": lambda done, total: update(f"{done} of {total}")}
            shared.settings = {key: value for key, value in shared.settings.items() if key in taken}
            result = command(shared, **given)
        shared.output_result(result)

    parameters = [*own, *(common[name] for name in common_names)]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    require("distributed")
    from distributed import Client

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise dgal.InputError(f"--scheduler: no Dask scheduler answers at {address} ({error}). Check it") from None
    with client:
        yield client


def compare(shared: _Shared, scenarios: Annotated[list[str], typer.Argument(help="Two or more.")]) -> dgal.Analysis:
    """Optimize scenarios, and show them side by side."""
    return dgal.compare(*map(shared.open, scenarios), **shared.settings)


def explain(
    shared: _Shared,
    scenario: o.ScenarioName,
    pin: Annotated[
        list[str] | None, typer.Option(metavar="PATH=VALUE", help="Ask 'why not this?', as in plan.BF3=2.")
    ] = None,
    start: Start = None,
) -> dgal.Analysis:
    """What each change to the best plan would lose or gain. It takes half a minute, or two at a confidence."""
    pins = {path: o.parse_value(value, "--pin") for path, value in (o.assignment(text, "--pin") for text in pin or ())}
    opened = shared.open(scenario)
    if shared.settings["budget"] is None and not shared.as_json and not (pins and start):  # that is quick as it is
        if start or not stated_confidence(prepare(opened)):  # a plan at a confidence takes longer to find
            shared.settings["budget"] = INTERACTIVE_BUDGET
    return dgal.explain(opened, pins or None, plan=earlier_solution(start, opened), **shared.settings)


def sweep(
    shared: _Shared,
    scenario: o.ScenarioName,
    vary: Annotated[
        list[str], typer.Option(metavar="PATH=VALUES", help="50,100,150 or FIRST:LAST:STEP. May be repeated.")
    ],
) -> dgal.Analysis:
    """The best plan, and the regret of today's, over a grid of values."""
    grid = {path: _values(values) for path, values in (o.assignment(text, "--vary") for text in vary)}
    return dgal.sweep(shared.open(scenario), grid, **shared.settings)


def _values(text: str) -> Any:
    if text.startswith("["):
        return parse_json(text, "--vary")
    if ":" not in text:
        return [o.parse_value(part.strip(), "--vary") for part in text.split(",") if part.strip()]
    try:
        first, last, step = (o.parse_value(part, "--vary") for part in text.split(":"))
        count = int((last - first) / step + 1e-9) + 1
    except (ValueError, TypeError, ArithmeticError):
        count = 0
    if not 0 < count <= 100_000:
        raise dgal.InputError(
            f"--vary: {text!r} is no range of 1 to 100,000 values. Write FIRST:LAST:STEP, as in 50:150:25"
        )
    return [round(first + k * step, 12) for k in range(count)]


def sensitivity(
    shared: _Shared,
    scenario: o.ScenarioName,
    parameters: Parameters = None,
    spread: Annotated[float, typer.Option(help="The share by which each parameter moves either way.")] = 0.2,
) -> dgal.Analysis:
    """Which parameters matter, and when to plan again. Without --budget or --json, it takes 10 to 30 seconds."""
    opened = shared.open(scenario)
    if shared.settings["budget"] is None and not shared.as_json:
        shared.settings["budget"] = interactive_budget(opened.input)
    return dgal.sensitivity(opened, parameters or None, spread=spread, **shared.settings)


def predict(
    shared: _Shared,
    scenario: o.ScenarioName,
    uncertain: o.Uncertain = None,
    samples: int = 1000,
    seed: int = 0,
) -> dgal.Analysis:
    """Monte Carlo: the spread of savings, and the chance that rules break."""
    given = o.distributions(uncertain)
    return dgal.predict(shared.open(scenario), given, samples=samples, seed=seed, **shared.settings)


def learn(
    shared: _Shared,
    scenario: o.ScenarioName,
    observations: Annotated[Path, typer.Argument(metavar="RECORDS", help="A CSV or JSON file.")],
    parameters: Parameters = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Write the calibrated scenario.")
    ] = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> dgal.Analysis:
    """Fit parameters to observed records."""
    fit = dgal.learn(
        shared.open(scenario), parameters or [], observations, decimal=decimal, encoding=encoding, **shared.settings
    )
    if out is not None and fit.feasible and not fit["interrupted"]:
        write(fit["scenario"], out)
    return fit


def pareto(
    shared: _Shared,
    scenario: o.ScenarioName,
    maximize: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An output path, savings, or a metric.")
    ] = None,
    minimize: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Likewise. Give two or more in all.")
    ] = None,
    points: Annotated[
        int, typer.Option(help="Limits to try for each further objective; 0 walks the whole front.")
    ] = 11,
) -> dgal.Analysis:
    """The trade-off between objectives."""
    objectives = dict.fromkeys(maximize or (), "max") | dict.fromkeys(minimize or (), "min")
    return dgal.pareto(shared.open(scenario), objectives=objectives, points=points or None, **shared.settings)


_LEVELS = "0.5,0.8,0.95"


def tradeoff(
    shared: _Shared,
    scenario: o.ScenarioName,
    uncertain: o.Uncertain = None,
    confidence: Annotated[
        str, typer.Option(metavar="CHANCES", help="The levels to plan for; 0 promises nothing.")
    ] = _LEVELS,
) -> dgal.Analysis:
    """What caution costs: expected savings against reliability. The time limit is for all levels together."""
    levels = [o.parse_value(part.strip(), "--confidence") for part in confidence.split(",")]
    own = {} if confidence == _LEVELS else {"confidence": levels}
    return dgal.tradeoff(shared.open(scenario), o.distributions(uncertain), **own, **shared.settings)


COMMANDS = [_analysis(command) for command in (compare, explain, sweep, sensitivity, predict, learn, pareto, tradeoff)]
