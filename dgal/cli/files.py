"""new, convert, import and serve."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import dgal

from ..files.extras import require
from ..files.storage import keep_backup
from . import options as o

Destination = Annotated[Path, typer.Argument(metavar="FILE", help="A .json or .xlsx file.")]


def new(model: str, file: Destination, models: o.Models = None) -> None:
    """Write a working starter scenario for a model. Never overwrites."""
    o.load_models(models)
    example = dgal.registry.get(model).example
    if example is None:
        raise dgal.InputError(f"{model} has no example to start from. Register one: @dgal.model(..., example={{...}})")
    starter = dgal.load(example) if isinstance(example, str) else dgal.Scenario(model, example)
    replace(starter, name=file.stem, description="").save(file, overwrite=False)
    command = "simulate" if dgal.registry.get(model).kind == "service" else "optimize"
    print(f"Wrote {file}. Edit it, then run: dgal {command} {file}")


def write(scenario: dgal.Scenario, file: Path) -> None:
    """A file that would be replaced is kept beside the new one."""
    backup = keep_backup(file, scenario._encoded(file.suffix))
    scenario.save(file)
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
    backlog: Annotated[Path, typer.Argument(metavar="BACKLOG.csv", help="A plain CSV file or a Jira export.")],
    into: Annotated[str, typer.Option(metavar="SCENARIO", help="The scenario that gets the features.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="Where to write it: .json or .xlsx.")],
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    models: o.Models = None,
    repository: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Add features from a CSV file or a Jira export to a scenario."""
    o.load_models(models)
    taken = dgal.import_backlog(backlog, o.open_scenario(into, None, repository), decimal=decimal, encoding=encoding)
    write(taken["scenario"], out)
    o.deliver(taken, as_json, True, None)


def serve(
    folder: Annotated[Path, typer.Argument(help="The only folder that it reads and writes.")] = Path(),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8642,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    models: o.Models = None,
) -> None:
    """Open the graphical interface, on this computer only."""
    require("gui", "nicegui", "matplotlib")
    if not folder.is_dir():
        raise dgal.InputError(f"{folder} is not a folder. Create it, or check the path")
    o.load_models(models)
    from ..web.server import run_server

    run_server(folder, port, browser)


COMMANDS = [new, convert, import_, serve]
