"""Import a backlog, from an issue tracker's export or a hand-made sheet, into a model's importable table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...blocks import Block, Table, Text
from ...core.errors import InputError, Problem
from ...core.paths import found, replaced
from ...core.registry import registry
from ...files.scenario import Scenario, Source, load
from ...views.formatting import counted
from ...views.viewable import Analysis
from ..destination import MODEL, destination, problems_in
from .columns import Backlog, Chosen, Fields, open_backlog
from .groups import choose_groups
from .issues import BacklogNotes
from .merging import Merge, root_of
from .rows import Rows
from .sizes import Scale
from .teams import lacks_team, team_ids
from .vocabulary import looks_like

_MOST_SHOWN = 12
_ADVICE = {
    "links": "These columns look like links and are not used. Pass --column requires=HEADER if one lists what a row "
    "needs, or --column blocks=HEADER if it lists what needs the row",
    "estimates": "These columns look like estimates and are not used. To use one, pass --column size=HEADER",
    "unnamed": "Jira names its custom fields only if asked with expand=names. These hold numbers, and may be the size",
}
_UNNAMED_FIELD = re.compile(r"(fields\W)?customfield_\d+")


def import_backlog(
    file: Source,
    into: Any = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Chosen | None = None,
    scale: Mapping[str, float] | None = None,
    epics: bool = False,
    teams: bool = False,
) -> Analysis:
    r"""Add the rows of a tracker's export or a hand-made sheet to a scenario, or update those that it has.

    Args:
        file: The path of a CSV file, a workbook or a tracker's JSON. It may be packed with gzip or zip.
        into: The scenario to add to, or anything that `load` takes. By default a new one.
        decimal: The decimal mark, "." or ",", where the file does not settle that.
        encoding: The file's encoding, where it is not Unicode.
        columns: The file's own header for a key such as "size", where it is not recognized. A header for
            "agreed", such as "Fix versions", gives the agreed plan and the releases' names.
        scale: The points for each size word or unit of time, as in `{"S": 3, "L": 13}`.
        epics: Whether to add stories up into their epics.
        teams: Whether a Team or Component column gives each feature's team. A new scenario then has `teams` in place
            of a team size, with one team if the file names none.

    Returns:
        An `Analysis` with the new `scenario`, the ids `added` and `updated`, and sentences on what it `took`, what it
        `assumed` and what is `to_do`.

    >>> from pathlib import Path
    >>> _ = Path("backlog.csv").write_text("Key,Summary,Story Points\nF1,Portal,8\n")
    >>> dgal.import_backlog("backlog.csv", "patent-office").scenario.input["features"]["F1"]["size"]
    8
    """
    notes = BacklogNotes()
    teams = teams or bool(columns and columns.get("team"))
    scenario = destination(into, Path(file).stem, notes, teams)
    fields = _fields(scenario.model)
    backlog = open_backlog(Path(file), fields, columns or {}, encoding)
    if "team" in fields.keys:
        choose_groups(backlog, columns or {}, teams, notes)
    existing = found(scenario.input, root_of(fields)) or {}
    rows = Rows(backlog, fields, existing, Scale(scale or {}, notes), decimal, notes)
    merge = Merge(scenario.input, fields, rows, epics, notes)
    if not merge.taken and not merge.rejected:
        cause = f"; the first row: {notes.rows[0]['reason']}" if notes.rows else ""
        raise InputError(f"{file} has no row that can be taken{cause}. {backlog.how_to_map('KEY')}")
    result = replace(scenario, input=merge.data)
    if fresh := _added_faults(scenario, result, fields):
        raise InputError(Problem(path, f"{message} (in {file})") for path, message in fresh)
    _note_columns(backlog, rows.used, fields, notes)
    return Analysis(
        f"Import of {Path(file).name}",
        _view,
        status="feasible",
        interrupted=False,
        added=[key for key in merge.taken if key not in existing],
        updated=[key for key in merge.taken if key in existing],
        links=merge.links,
        removed_links=merge.removed_links,
        rows=notes.rows,
        ignored_columns=list(dict.fromkeys(h for k, h in enumerate(backlog.headers) if h and k not in rows.used)),
        problems=list(map(str, problems_in(result))),
        took=notes.took.sentences(),
        assumed=notes.assumed.sentences(),
        to_do=notes.to_do.sentences(),
        scenario=result,
    )


def backlog_columns(
    file: Source, into: Any = None, *, encoding: str | None = None, columns: Chosen | None = None
) -> dict[str, str | None]:
    r"""Show how `import_backlog` would read a file's columns.

    Args:
        file, into, encoding, columns: As for `import_backlog`.

    Returns:
        For each header, the key that it would be taken for, or None.

    >>> from pathlib import Path
    >>> _ = Path("backlog.csv").write_text("Key,Story Points,Reporter\nF1,8,ops\n")
    >>> dgal.backlog_columns("backlog.csv")
    {'Key': 'id', 'Story Points': 'size', 'Reporter': None}
    """
    fields = _fields(MODEL if into is None else load(into).model)
    backlog = open_backlog(Path(file), fields, columns or {}, encoding)
    keys = {k: key for key, at in backlog.at.items() for k in (at[:1] if key == "id" else at)}
    return {header: keys.get(backlog.headers.index(header)) for header in backlog.headers if header}


def _fields(model: str) -> Fields:
    table = next((each for each in registry.get(model).tables if each.importable), None)
    if table is None:
        raise InputError(f"the model {model} has no table that can be imported. Use 'dgal convert' instead")
    return Fields(table)


def _added_faults(before: Scenario, after: Scenario, fields: Fields) -> list[Problem]:
    """The errors that the import adds. Blank sizes and teams get stand-ins, since they would hide other errors."""
    root = root_of(fields)

    def faults(scenario: Scenario) -> list[Problem]:
        entries = found(scenario.input, root) or {}
        if fields.tracks_work:
            entries = {key: _without_blanks(scenario.input, each) for key, each in entries.items()}
        return problems_in(replace(scenario, input=replaced(scenario.input, root, entries)))

    old = faults(before)
    return [problem for problem in faults(after) if problem not in old and problem.path[:1] == root[:1]]


def _without_blanks(data: Any, entry: dict[str, Any]) -> dict[str, Any]:
    filled: dict[str, Any] = {"size": 1} if entry.get("size", 0) is None else {}
    if isinstance(work := entry.get("work"), dict):
        filled["work"] = {team: 1 if points is None else points for team, points in work.items()}
    return entry | filled | ({"team": team_ids(data)[0]} if lacks_team(data, entry) else {})


def _note_columns(backlog: Backlog, used: set[int], fields: Fields, notes: BacklogNotes) -> None:
    for key in (key for key in (*fields.keys, "release") if key in backlog.at):
        for k in (k for k in backlog.at[key][: 1 if key == "id" else None] if k in used):
            notes.took.add("Columns", f"{'agreed' if key == 'release' else key} from {backlog.headers[k]!r}")
    unused: dict[str, dict[str, None]] = {}
    for k, header in enumerate(backlog.headers):
        if k not in used and (kind := looks_like(header)) and backlog.cells(k):
            unused.setdefault(kind, {})[repr(header)] = None
    for kind, headers in unused.items():
        notes.to_do.add(f"{_ADVICE[kind]}: {', '.join(headers)}")
    if fields.tracks_work and not {"size", "time"} & set(backlog.at):
        notes.to_do.add(f"No column gives sizes. {backlog.how_to_map('size')}")
        for k, header in enumerate(backlog.headers):
            if _UNNAMED_FIELD.fullmatch(header) and (cells := backlog.cells(k)) and all(map(_is_amount, cells)):
                notes.to_do.add(_ADVICE["unnamed"], header)
    for sentence in backlog.gaps:
        notes.to_do.add(sentence)
    for name in backlog.other_sheets:
        notes.assumed.add("One sheet holds the backlog, so these are not read", name)


def _is_amount(cell: Any) -> bool:
    return bool(re.fullmatch(r"\d{1,3}(\.\d+)?", str(cell)))


def _view(analysis: Analysis) -> list[Block]:
    counts = f"{len(analysis['added'])} new, {len(analysis['updated'])} updated"
    blocks: list[Block] = [Text(f"Took {counts}, with {counted(analysis['links'], 'link')}.", "good")]
    blocks += [Text(f"{sentence}.") for sentence in analysis["took"]]
    blocks += _first("Not taken", ["Row", "Id", "Why"], sorted(list(row.values()) for row in analysis["rows"]))
    title = "Links removed, since the file has both ends but not the link"
    blocks += _first(title, ["Link"], [[link] for link in analysis["removed_links"]])
    if names := analysis["ignored_columns"]:
        blocks.append(
            Text(f"Columns not used: {', '.join(names[:_MOST_SHOWN])}{', ...' * (len(names) > _MOST_SHOWN)}.", "note")
        )
    blocks += [Text(f"Assumed: {sentence}.", "note") for sentence in analysis["assumed"]]
    blocks += [Text(f"To do: {sentence}.", "bad") for sentence in analysis["to_do"]]
    problems = analysis["problems"]
    blocks += [Text(f"Still to mend: {problem}", "bad") for problem in problems[:3]]
    return blocks + [Text(f"And {len(problems) - 3:,} more, which 'dgal validate' lists.", "bad")] * (len(problems) > 3)


def _first(title: str, header: list[str], rows: list[list[Any]]) -> list[Block]:
    more = f" (the first {_MOST_SHOWN} of {len(rows):,}; --json lists all)" if rows[_MOST_SHOWN:] else ""
    return [Table(title + more, header, rows[:_MOST_SHOWN])] if rows else []
