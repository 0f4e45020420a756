"""The commands that keep a plan over time: `agree`, `export` and `advance`. A model offers them in its `traits`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import dgal

from ..files.scenario import SUFFIXES
from ..importing.exporting import check_out
from ..views.formatting import printable
from . import options as o
from .files import parse_column, write
from .progress import status_line
from .running import Start, earlier_solution, with_earlier_plan

Out = Annotated[
    Path, typer.Option("--out", "-o", metavar="FILE", help="Where to write it: .json or .xlsx. It may be SCENARIO.")
]


def agree(
    scenario: o.ScenarioName,
    out: Out,
    start: Start = None,
    sets: o.Sets = None,
    time_limit: o.TimeLimit = 60,
    gap: o.Gap = 1e-4,
    models: o.Models = None,
    repository: o.Folder = None,
) -> None:
    """Store the best plan, or that of --start, in the scenario as the agreed one."""
    o.load_models(models)
    said: list[str] = []
    with status_line("Reading") as update, o.quiet_stdout():
        loaded = o.open_scenario(scenario, sets, repository)
        agreed = _model_command("agree", loaded, out)(
            loaded,
            earlier_solution(start, loaded),
            time_limit=time_limit,
            gap=gap,
            progress=lambda state: update(str(state)),
            say=said.append,
        )
    _write_and_tell(agreed, said, out)


def export(
    scenario: o.ScenarioName,
    backlog: Annotated[Path, typer.Argument(metavar="EXPORT", help="The tracker's export. It is left as it is.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The .csv file for the tracker to import.")],
    start: Start = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="KEY=HEADER", help="As in id=Ref or release=Milestone. May be repeated.")
    ] = None,
    encoding: o.Encoding = None,
    sets: o.Sets = None,
    models: o.Models = None,
    repository: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Write a plan for a tracker to import: that of --start, else the agreed one, else the best."""
    check_out(backlog, out)
    o.load_models(models)
    with status_line("Working out the plan"), o.quiet_stdout():
        loaded = o.open_scenario(scenario, sets, repository)
        plan = loaded if start is None else dgal.simulate(o.with_sets(with_earlier_plan(loaded, start), sets))
        summary = dgal.export_plan(plan, backlog, out, columns=dict(map(parse_column, column or ())), encoding=encoding)
    o.output_result(summary, as_json, True, None)


def advance(
    scenario: o.ScenarioName,
    out: Out,
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="ID")] = None,
    delivered: Annotated[
        list[str] | None, typer.Option(metavar="ID ...", help="What it delivered; by default, what was agreed for it.")
    ] = None,
    nothing_delivered: Annotated[bool, typer.Option("--nothing-delivered", help="It delivered nothing.")] = False,
    sets: o.Sets = None,
    models: o.Models = None,
    repository: o.Folder = None,
) -> None:
    """Say that the first release is over, and move the scenario on."""
    if more and not delivered:  # an option takes one value, so the ids after the first arrive as arguments
        raise dgal.InputError(f"{more[0]!r} is not expected here. To name what was delivered, write --delivered first")
    if delivered and nothing_delivered:
        raise dgal.InputError("give --delivered or --nothing-delivered, not both")
    o.load_models(models)
    ids = [*delivered, *(more or ())] if delivered else [] if nothing_delivered else None
    said: list[str] = []
    with o.quiet_stdout():
        loaded = o.open_scenario(scenario, sets, repository)
        advanced = _model_command("advance", loaded, out)(loaded, ids, say=said.append)
    _write_and_tell(advanced, said, out)


def _model_command(command: str, scenario: dgal.Scenario, out: Path) -> Callable[..., dgal.Scenario]:
    """The model's function for a command. What could not be written is refused before the work."""
    if out.suffix.lower() not in SUFFIXES or not out.parent.is_dir():
        raise dgal.InputError(f"--out: {out} cannot be written. Name a .json or .xlsx file in a folder that exists")
    function: Callable[..., dgal.Scenario] | None = dgal.registry.get(scenario.model).traits.get(command)
    if function is None:
        able = [name for name in dgal.registry if command in dgal.registry.get(name).traits]
        raise dgal.InputError(f"{scenario.model} keeps no agreed plan. 'dgal {command}' works with {', '.join(able)}")
    return function


def _write_and_tell(scenario: dgal.Scenario, said: list[str], out: Path) -> None:
    write(scenario, out)
    for sentence in said:
        print(printable(sentence))


COMMANDS = [agree, export, advance]
