"""Put a process that was read from a diagram or a log into a scenario."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..blocks import Block, Table, Text
from ..core.errors import InputError
from ..core.paths import found, leaves, replaced
from ..core.registry import registry
from ..files.scenario import Source, load
from ..views.formatting import counted, spaced
from ..views.viewable import Analysis
from .destination import MODEL, days_per_year, destination, problems_in
from .notes import Notes, ProcessDraft

_MOST_LISTED = 15
_COMPARED = ("step", "forecast_visits", "measured_visits", "forecast_minutes", "measured_minutes")
_NOT_IN_FILES = ("staff", "pay_days", "hours_per_day", "recapture")


def import_diagram(
    file: Source,
    into: Any = None,
    *,
    hours_per_day: float | None = None,
    encoding: str | None = None,
    teams: bool = False,
) -> Analysis:
    """Import a process from a BPMN 2.0 diagram.

    Args:
        file: The path of the diagram, which may be packed with gzip or zip.
        into: The scenario whose process it replaces, or anything that `load` takes. By default a new one.
        hours_per_day: How long cases arrive each day, in place of the file's timetable.
        encoding: The file's encoding, where it is not the one that the file declares.
        teams: Whether a new scenario has `teams`, with one team to begin with, in place of a team size.

    Returns:
        An `Analysis` with the new `scenario`, and sentences on what it `took`, what it `assumed` and what is `to_do`.
        Its `comparison` has each step's visits and minutes, as `into` forecast them and as the file gives them.

    >>> from pathlib import Path
    >>> _ = Path("claims.bpmn").write_text('''
    ... <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="p">
    ...   <startEvent id="s"/> <task id="t" name="Assess"/> <sequenceFlow id="f" sourceRef="s" targetRef="t"/>
    ... </process></definitions>''')
    >>> list(dgal.import_diagram("claims.bpmn").scenario.input["process"]["steps"])
    ['Assess']
    """
    from .bpmn import read_bpmn  # it needs networkx

    return _merged(read_bpmn(Path(file), hours_per_day=hours_per_day, encoding=encoding), Path(file), into, teams)


def import_log(
    file: Source,
    into: Any = None,
    *,
    columns: Mapping[str, str] | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    progress: Callable[[int, int], Any] | None = None,
    teams: bool = False,
) -> Analysis:
    """Import a process from an event log, with the routes and times that the log shows.

    Args:
        file: The path of a CSV file, a workbook or an XES file, which may be packed with gzip or zip.
        into: The scenario whose process it replaces, or anything that `load` takes. By default a new one.
        columns: The file's own header for a key such as "case" or "activity", where it is not recognized.
        dates: "day-first", "month-first" or "year-first", where the file does not settle that.
        encoding: The file's encoding, where it is not Unicode.
        progress: Called with the bytes read so far, and the size of the file.
        teams: Whether a new scenario has `teams`, with one team to begin with, in place of a team size.

    Returns:
        An `Analysis`, as from `import_diagram`. Effects of `done` features that the log shows are marked `measured`.

    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text('''case,activity,start,end
    ... 1,Assess,2025-03-03 09:00,2025-03-03 09:30
    ... 1,Pay,2025-03-03 10:00,2025-03-03 10:05''')
    >>> dgal.import_log("log.csv").scenario.input["process"]["steps"]["Assess"]["minutes"]
    {'staff': 30.0}
    """
    from .log import read_log  # it needs NumPy

    into = None if into is None else load(into)
    draft = read_log(
        Path(file),
        columns=columns,
        dates=dates,
        encoding=encoding,
        progress=progress,
        days_per_year=days_per_year(into),
    )
    return _merged(draft, Path(file), into, teams)


def _merged(draft: ProcessDraft, file: Path, into: Any, teams: bool) -> Analysis:
    notes = draft.notes
    scenario = destination(into, draft.name or file.stem, notes, teams)
    if scenario.model != MODEL:
        raise InputError(f"a process goes into a {MODEL} scenario, not one for {scenario.model}. Leave out --into")
    before = scenario.input
    data = {key: value for key, value in before.items() if key not in ("network", "active", "throughput")}
    if before.keys() & {"process", "network"}:
        notes.took.add("The process takes the place of the one that the scenario had; its features stay")
    data["process"] = _with_typed_numbers(draft.process, before.get("process", {}), notes)
    if draft.currency and data.setdefault("currency", draft.currency) != draft.currency:
        notes.to_do.add(f"The file is in {draft.currency} and the scenario in {data['currency']}. Convert one")
    data, comparison = registry.get(MODEL).traits["reconcile"](before, data, draft.process, draft.days, notes)
    scenario = replace(scenario, input=data, _locate=None)
    return Analysis(
        f"Import of {file.name}",
        _view,
        status="feasible",
        interrupted=False,
        steps=list(data["process"]["steps"]),
        comparison=comparison,
        **{key: remarks.sentences() for key, remarks in vars(notes).items()},
        problems=list(map(str, problems_in(scenario))),
        scenario=scenario,
    )


def _with_typed_numbers(process: Any, earlier: Any, notes: Notes) -> Any:
    """What the user filled in after an earlier import survives this one."""
    process = {key: earlier[key] for key in _NOT_IN_FILES if key in earlier} | process
    for path in [path for path, value in leaves(process) if value is None]:
        if (typed := found(earlier, path)) is not None:
            process = replaced(process, path, typed)
            notes.took.add("Numbers that the file lacks were kept from the scenario, for", str(path[1]))
    return process


def _view(analysis: Analysis) -> list[Block]:
    problems = analysis["problems"]
    state = f"{counted(len(problems), 'thing')} to fill in or mend" if problems else "nothing is blank"
    blocks: list[Block] = [Text(f"Imported {counted(len(analysis['steps']), 'step')}; {state}.")]
    if rows := [[row[key] for key in _COMPARED] for row in analysis["comparison"]]:
        note = "Visits are per day and minutes per visit. The forecast is the scenario's, with its done features."
        blocks.append(Table("Forecast and measured", [spaced(key).capitalize() for key in _COMPARED], rows, note=note))
    more = [f"and {len(problems) - _MOST_LISTED:,} more; see 'dgal validate'"] if problems[_MOST_LISTED:] else []
    parts = {"Taken": analysis["took"], "Assumed": analysis["assumed"], "To check": analysis["to_do"]}
    parts["To fill in (a ? in a workbook, null in JSON)"] = problems[:_MOST_LISTED] + more
    return blocks + [Table("", [title], [[line] for line in lines]) for title, lines in parts.items() if lines]
