"""Each command prints a table of measurements. docs/performance.md sums them up."""

from pathlib import Path
from typing import Annotated

import typer

from . import engine, logs, nrp, plans

app = typer.Typer(add_completion=False, no_args_is_help=True)
app.command("engine", help="Time and memory of validating, tracing and simulating.")(engine.run)
app.command("logs", help="Time and memory of importing an event log.")(logs.run)


@app.command("plans")
def compare_plans(
    files: Annotated[list[Path] | None, typer.Argument(help="Scenarios; by default, generated ones.")] = None,
    seconds: float = 60,
    seed: int = 7,
    pyomo: bool = True,
) -> None:
    """Plan quality at equal time, beside hand-written Pyomo."""
    plans.run(files or [], seconds, seed, ("literal", "tight") if pyomo else ())


@app.command("nrp")
def compare_nrp(
    files: Annotated[list[Path] | None, typer.Argument(help="NRP instance files; by default, a generated one.")] = None,
) -> None:
    """The Next Release Problem, beside scipy.optimize.milp."""
    nrp.run(files or [])


app()
