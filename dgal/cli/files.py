"""The commands that create and open files: `new`, `convert`, `import` and `serve`."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import dgal

from ..files.extras import require
from ..files.scenario import SUFFIXES
from ..files.storage import write_atomically, write_keeping_backup
from ..importing.backlog.sizes import written_scale
from . import options as o
from .progress import status_line

Destination = Annotated[Path, typer.Argument(metavar="FILE", help="A .json or .xlsx file.")]
Teams = Annotated[bool, typer.Option("--teams", help="Give the new scenario teams, in place of one team size.")]


def new(model: str, file: Destination, models: o.Models = None, teams: Teams = False) -> None:
    """Write a working starter scenario for a model. Never overwrites."""
    o.load_models(models)
    example = dgal.registry.get(model).example
    if teams and (example := dgal.registry.get(model).traits.get("example_with_teams")) is None:
        raise dgal.InputError(f"{model} has no starter with teams. Leave out --teams")
    if example is None:
        raise dgal.InputError(f"{model} has no example to start from. Register one: @dgal.model(..., example={{...}})")
    starter = dgal.load(example) if isinstance(example, str) else dgal.Scenario(model, example)
    content = replace(starter, name=file.stem, description="")._encoded(file.suffix, starter=True)
    write_atomically(file, content, overwrite=False)
    command = "simulate" if dgal.registry.get(model).kind == "service" else "optimize"
    own_models = "".join(f" --models {each}" for each in models or ())
    print(f"Wrote {file}. Edit it, then run: dgal {command} {file}{own_models}")


def write(scenario: dgal.Scenario, file: Path) -> None:
    """A file that would be replaced is kept beside the new one."""
    backup = write_keeping_backup(file, scenario._encoded(file.suffix))
    print(f"Wrote {file}" + (f"; the one before is {backup}" if backup else ""), file=sys.stderr)


def convert(
    scenario: o.ScenarioName,
    file: Destination,
    sets: o.Sets = None,
    models: o.Models = None,
    repository: o.Folder = None,
) -> None:
    """Convert a scenario between .json and .xlsx."""
    o.load_models(models)
    write(o.open_scenario(scenario, sets, repository), file)


def import_(
    backlog: Annotated[Path, typer.Argument(metavar="FILE", help="A BPMN diagram, an event log or a backlog.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="Where to write it: .json or .xlsx.")],
    into: Annotated[str | None, typer.Option(metavar="SCENARIO", help="Add it to this one; else to a new one.")] = None,
    kind: Annotated[str | None, typer.Option(help="diagram, log or backlog, where it is not told rightly.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=HEADER", help="As in size=Effort or agreed=Sprint. May be repeated."),
    ] = None,
    scale: Annotated[
        list[str] | None, typer.Option(metavar="WORD=POINTS,...", help="A backlog's sizes, as in S=2,M=5 or day=2.")
    ] = None,
    epics: Annotated[bool, typer.Option("--epics", help="Plan a backlog's epics, not its stories.")] = False,
    teams: Annotated[bool, typer.Option("--teams", help="Plan by team, as a backlog's Team column says.")] = False,
    dates: Annotated[
        str | None, typer.Option(metavar="ORDER", help="A log's dates: day-, month- or year-first.")
    ] = None,
    hours_per_day: Annotated[float | None, typer.Option(help="The working day, for a diagram's arrivals.")] = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    models: o.Models = None,
    repository: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Take a process from a BPMN diagram or an event log, or features from a tracker's export."""
    o.load_models(models)
    if out.suffix.lower() not in SUFFIXES or out.resolve() == backlog.resolve():
        raise dgal.InputError(f"--out: the scenario cannot be written to {out}. Name another .json or .xlsx file")
    with status_line("Reading") as update:
        taken = dgal.import_file(
            backlog,
            into and o.open_scenario(into, None, repository),
            kind=kind,
            columns=dict(map(parse_column, column or ())) or None,
            scale=written_scale(scale or ()) or None,
            epics=epics,
            teams=teams,
            dates=dates,
            hours_per_day=hours_per_day,
            decimal=decimal,
            encoding=encoding,
            progress=lambda done, total: update(f"Reading, {done / max(total, 1):.0%}"),
        )
    write(taken["scenario"], out)
    o.output_result(taken, as_json, True, None)


def parse_column(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise dgal.InputError(f"--column {text!r}: write it as in --column size=Effort")
    return key.strip(), value.strip()


def serve(
    folder: Annotated[Path, typer.Argument(help="The only folder that it reads and writes.")] = Path(),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8642,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    models: o.Models = None,
) -> None:
    """Open the graphical interface, on this computer only."""
    require("nicegui")
    if not folder.is_dir():
        raise dgal.InputError(f"{folder} is not a folder. Create it, or check the path")
    o.load_models(models)
    from ..web.server import run_server

    run_server(folder, port, browser)


COMMANDS = [new, convert, import_, serve]
