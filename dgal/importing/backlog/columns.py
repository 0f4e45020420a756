"""Open a backlog file, and map its column headers to the model's keys."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...files.tabular.cells import BRACKETED_UNIT, is_blank, trimmed
from ...files.tabular.delimited import Delimited, decoded, read_delimited
from ...files.tabular.xlsx import Sheet, read_sheets
from ...tables import Column, Table
from ..opening import open_file
from . import vocabulary
from .json_export import Records, read_records
from .sizes import header_unit
from .vocabulary import plain

Chosen = Mapping[str, str | Sequence[str]]
_ROWS_SEARCHED = 30
_MOST_LISTED = 40
_TIME_ESTIMATE = re.compile(
    r"(?!.*(remain|spent|actual|sav))(.*(estim|effort|size|aufwand)|(\w+[- ])?(hours|days)$)", re.I
)
_TITLE_LEVEL = re.compile(r"title\d")


class Fields:
    """The keys that a file can give for one importable table, and the headers of each."""

    def __init__(self, table: Table):
        self.columns = {"id": table.keys[0]}
        self.reverse: dict[str, str] = {}  # of each key of links, the key that lists them from the other end
        for column in (column for column in table.columns if not column.only_with):
            key = column.at.replace(".*", "").rpartition(".")[2]
            key = column.at if key in self.columns else key
            self.columns[key] = column
            if column.reverse_aliases:
                self.reverse[key] = "blocks" if key == "requires" else f"{key}_reversed"
        self.stored = list(self.columns)[1:]
        for key, back in self.reverse.items():
            title, *aliases = self.columns[key].reverse_aliases
            self.columns[back] = replace(self.columns[key], title=title, unit="", aliases=aliases)
        # A tracker's states and hierarchy mean something only to a table of work that can be finished.
        self.tracks_work = {"size", "done", "requires"} <= set(self.columns)
        self._headers = {
            key: [
                *(vocabulary.HEADERS.get(key, ()) if self.tracks_work else ()),
                *map(plain, [*c.aliases, c.title, c.header]),
            ]
            for key, c in self.columns.items()
        }
        if self.tracks_work:
            self._headers |= {key: known for key, known in vocabulary.HEADERS.items() if key not in self._headers}
            self._headers["size"] += vocabulary.LOOSE_SIZES
            self._headers["name"] += vocabulary.LOOSE_NAMES
            self.columns["time_saved"] = Column("Time saved", hint="30% or 0.3", unit="share, %")
        self.keys = list(self._headers)
        if self.tracks_work and any(column.at.endswith(".team") for column in table.columns):
            self.keys.append("team")  # no header maps to it unless the user asks
        self._known = {
            name: (key, rank)
            for key, names in reversed(self._headers.items())
            for rank, name in reversed(list(enumerate(names)))
        }

    def meaning(self, header: str) -> tuple[str, int] | None:
        """The key, and the header's rank among those for that key."""
        header = vocabulary.unwrapped(header)
        if header.startswith(("Σ", "∑")):  # a sum over sub-tasks
            return None
        forms = [header, BRACKETED_UNIT.sub("", header)]
        if self.tracks_work:
            if link := vocabulary.blocking_link(header):
                return link, 0
            if _TITLE_LEVEL.fullmatch(plain(header)):
                return "name", 0
            if header_unit(header) and _TIME_ESTIMATE.match(header):
                return "time", 0
            forms += [re.sub(r"(?i)^(master )?feature ", "", form) for form in forms]  # Aha! names the record first
            forms += [form for path in vocabulary.unflattened(header) for form in (path, BRACKETED_UNIT.sub("", path))]
        return next((self._known[plain(form)] for form in forms if plain(form) in self._known), None)


@dataclass
class Backlog:
    sheet: Delimited
    header_row: int
    headers: list[str]
    body: list[tuple[int, list[Any]]]
    at: dict[str, list[int]]  # where the columns of each key stand, the preferred one first
    other_sheets: list[str]
    gaps: list[str] = field(default_factory=list)  # sentences on what the file may lack

    def cells(self, position: int) -> list[Any]:
        return [row[position] for _, row in self.body if not is_blank(row[position])]

    def has_levels(self) -> bool:
        """Azure DevOps shows a tree by the column that a title stands in."""
        return any(_TITLE_LEVEL.fullmatch(plain(self.headers[k])) for k in self.at.get("name", ()))

    def headed(self, names: Sequence[str]) -> list[int]:
        """The columns that have one of these plain headers, in the order of `names`."""
        return list(dict.fromkeys(k for name in names for k, known in enumerate(self._forms) if name in known))

    @cached_property
    def _forms(self) -> list[set[str]]:
        bare = [re.sub(r"(?<=\D)\.\d+$", "", header) for header in self.headers]  # pandas numbers a repeated one
        return [{*map(plain, [vocabulary.unwrapped(header), *vocabulary.unflattened(header)])} for header in bare]

    def first_filled(self, names: Sequence[str]) -> list[int]:
        """The columns under the first of these headers that has any cells."""
        return next((at for at in (self.headed([name]) for name in names) if any(map(self.cells, at))), [])

    def lacks(self, title: str, key: str) -> InputError:
        return InputError(f"{self.sheet.source} has no column for {title}. {self.how_to_map(key)}")

    def how_to_map(self, key: str) -> str:
        return f"Its headers are {_listed(self.headers)}. Name the right one with --column {key}=HEADER"


def _listed(headers: list[str]) -> str:
    names = [repr(header[:60]) for header in dict.fromkeys(headers) if header]
    more = f" and {len(names) - _MOST_LISTED:,} more" if names[_MOST_LISTED:] else ""
    return ", ".join(names[:_MOST_LISTED]) + more or "missing"


def open_backlog(file: Path, fields: Fields, chosen: Chosen, encoding: str | None) -> Backlog:
    if unknown := [key for key in chosen if key not in fields.keys]:
        raise InputError(f"--column has no key {unknown[0]!r}. The keys are {', '.join(fields.keys)}")
    wanted = {key: [h for h in ([each] if isinstance(each, str) else each) if h] for key, each in chosen.items()}
    named = {plain(header): key for key, headers in wanted.items() for header in headers}

    def score(row: list[Any]) -> tuple[int, int]:
        texts = [text for text in _texts(row) if text]
        keys = {named.get(plain(text)) or (fields.meaning(text) or [None])[0] for text in texts if len(text) < 200}
        return len(keys - {None}), min(len(texts), 2)

    def best(grid: list[list[Any]]) -> int:
        return max((10 * known + wide for known, wide in map(score, grid[:_ROWS_SEARCHED])), default=0)

    opened = open_file(file)
    content, others, gaps = opened.content(), [], list[str]()
    sheet: Delimited
    if opened.form == "xml":
        raise InputError(f"{file} is XML, which is not read as a backlog. Export it as CSV or JSON")
    if opened.form == "json":
        sheet, gaps = read_records(decoded(content, file, encoding), str(file))
    elif opened.form == "workbook":
        grids = {name: _unmerged(each) for name, each in read_sheets(content, str(file)).items()}
        name = max(grids, key=lambda each: best(grids[each]))
        sheet = Delimited(f"{file}, sheet {name}", grids[name], "")
        others = [each for each in grids if each != name and best(grids[each])]
    else:
        sheet = read_delimited(file, best, encoding, content)
    searched = 1 if opened.form == "json" else _ROWS_SEARCHED
    top = max(range(min(len(sheet.grid), searched)), key=lambda n: score(sheet.grid[n]), default=0)
    headers = _texts(sheet.grid[top]) if sheet.grid else []
    backlog = Backlog(sheet, top, headers, sheet.body(top) if any(headers) else [], {}, others, gaps)
    meanings = [(m, k) for k, text in enumerate(headers) if (m := fields.meaning(text)) and plain(text) not in named]
    for (key, _), position in sorted(meanings):
        if key not in wanted:
            backlog.at.setdefault(key, []).append(position)
    for key, names in wanted.items():
        for header in names:
            positions = [k for k, text in enumerate(headers) if text == header.strip()]
            positions = positions or [k for k, text in enumerate(headers) if plain(text) == plain(header)]
            positions = positions or backlog.headed([plain(header)])
            if positions and key in ("team", "agreed"):
                positions = backlog.headed([plain(header)]) or positions
            if not positions:
                raise InputError(f"{sheet.source} has no column {header!r}. {backlog.how_to_map(key)}")
            backlog.at.setdefault(key, []).extend(positions)
    if fields.tracks_work:
        _resolve_ambiguous_headers(backlog, set(wanted))
    return backlog


def _texts(row: list[Any]) -> list[str]:
    return ["" if cell is None else trimmed(str(cell)) for cell in row]


def _unmerged(sheet: Sheet) -> list[list[Any]]:
    """Rows of one length. A cell merged downwards counts in each row, unless it is a number, which would add up."""
    width = max(map(len, sheet.grid), default=0)
    grid = [row + [None] * (width - len(row)) for row in sheet.grid]
    for rows, columns in sheet.merged:
        if rows and columns[0] < width and isinstance(value := grid[rows[0]][columns[0]], str):
            for number in rows:
                grid[number][columns[0]] = value
    return grid


def _resolve_ambiguous_headers(backlog: Backlog, chosen: set[str]) -> None:
    """Some headers mean one thing alone and another beside a better column."""
    at = backlog.at

    def headed(key: str, names: list[str]) -> list[int]:
        return [] if key in chosen else [k for k in at.get(key, ()) if plain(backlog.headers[k]) in names]

    for position in headed("id", ["feature"]):
        values = backlog.cells(position)
        names = [k for k in at.get("name", ()) if k not in headed("name", vocabulary.LOOSE_NAMES)]
        repeats = len(set(values)) < len(values)
        if not repeats and set(at["id"]) == {position, *headed("id", vocabulary.ROW_NUMBERS)}:
            at["id"] = [position, *headed("id", vocabulary.ROW_NUMBERS)]  # row numbers change when a row is added
        elif at["id"][1:] or names:
            at["id"].remove(position)
            if (key := "parent" if names else "name") not in chosen:
                at.setdefault(key, []).insert(0, position)
    for position in headed("done", ["done"]):
        if not all(re.fullmatch("yes|y|true|x|1|no|n|false|0", plain(str(cell))) for cell in backlog.cells(position)):
            at["done"].remove(position)  # dates or percentages
    if "labels" in at:  # most labels say nothing of a state
        at["labels"] = [k for k in at["labels"] if vocabulary.rejecting_labels(_texts(backlog.cells(k)))]
    if "resolution" in chosen and "reason" not in chosen:
        at.pop("reason", None)
    loose = headed("size", vocabulary.LOOSE_SIZES)
    if any(backlog.cells(k) for k in at.get("size", ()) if k not in loose):
        at["size"] = [k for k in at["size"] if k not in loose]
    _find_tasks(backlog, chosen)
    if isinstance(backlog.sheet, Records) and "id" not in chosen and not backlog.headed(["key", "identifier"]):
        for k in backlog.headed(["number", "iid"]):  # people know an issue by these, and not by the API's own id
            if len(set(backlog.cells(k))) == len(backlog.body):
                at["id"] = [k, *(other for other in at.get("id", ()) if other != k)]
            elif at.get("id") == [k] and "url" in at:  # several repositories
                del at["id"]
    if isinstance(backlog.sheet, Records) and not {"status", "completed"} & {*at, *chosen}:
        at["completed"] = backlog.headed(["closed", "closedat"])
    if at.get("name") and not backlog.has_levels():
        at["name"] = at["name"][:1]
    if "id" not in chosen and "id" in at:
        at["id"] = [k for k in at["id"] if backlog.cells(k)]
    backlog.at = {key: positions for key, positions in at.items() if positions}


def _find_tasks(backlog: Backlog, chosen: set[str]) -> None:
    """A column of tasks beside one of stories means that a story may take several rows."""
    at, tasks = backlog.at, backlog.headed(vocabulary.TASKS)[:1]
    if not tasks or tasks[0] in at.get("id", ()) or backlog.has_levels():
        return
    others = backlog.headed([*vocabulary.TASKS, *vocabulary.LOOSE_NAMES])
    stories = [k for k in at.get("name", ()) if k not in others]
    if "name" in chosen:
        at["task"] = tasks if at.get("name") and tasks[0] not in at["name"] else []
    elif stories:
        names = backlog.cells((at.get("id") or stories)[0])
        if len(set(names)) < len(backlog.body):
            at["name"], at["task"] = stories, tasks
    elif at.get("id") and at["id"][0] in backlog.headed(vocabulary.STORY_IDS):
        if len(set(backlog.cells(at["id"][0]))) < len(backlog.cells(tasks[0])):
            at["name"], at["task"] = [], tasks
