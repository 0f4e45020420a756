"""Fill a model's importable table from a CSV file, and say what could not be taken."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..blocks import Block, Table, Text
from ..engine.core.errors import InputError, Problem
from ..engine.core.paths import found, replaced
from ..engine.core.registry import registry
from ..files.scenario import Scenario, Source, load
from ..files.tabular.cells import (
    TOTALS,
    Ambiguous,
    Notation,
    Unreadable,
    header_key,
    is_blank,
    names_column,
    read_cell,
    read_text,
)
from ..files.tabular.delimited import Delimited, read_delimited
from ..files.tabular.headers import Header, find_header, unit_fault
from ..files.tabular.reading import filled
from ..files.tasks import validate
from ..tables import Column
from ..views.formatting import counted
from ..views.viewable import Analysis


def import_backlog(file: Source, into: Any, *, decimal: str | None = None, encoding: str | None = None) -> Analysis:
    """The scenario `into` with the rows of a CSV file added or updated, and an account of what was taken."""
    scenario = load(into)
    table = next((each for each in registry.get(scenario.model).tables if each.importable), None)
    if table is None:
        raise InputError(f"the model {scenario.model} has no table that can be imported. Use 'dgal convert' instead")
    reverse = [
        replace(c, title=c.reverse_aliases[0], unit="", aliases=c.reverse_aliases)
        for c in table.columns
        if c.reverse_aliases
    ]
    columns = [table.keys[0], *table.columns, *reverse]
    sheet = read_delimited(Path(file), lambda grid: sum(map(bool, find_header(grid, columns).positions)), encoding)
    job = _Import(sheet, scenario, columns, len(columns) - len(reverse), decimal)
    result = replace(scenario, input=job.applied())
    problems = _problems(result)
    before = _problems(scenario)
    if fresh := [problem for problem in problems if problem not in before and problem.path[:1] == job.root[:1]]:
        raise InputError(Problem(path, f"{message} (in {file})") for path, message in fresh)
    return Analysis(
        f"Import of {Path(file).name}",
        _view,
        status="feasible",
        interrupted=False,
        added=[key for key in job.entries if key not in job.existing],
        updated=[key for key in job.entries if key in job.existing],
        links=job.links,
        removed_links=job.removed_links,
        rows=job.not_taken,
        ignored_columns=job.ignored,
        problems=list(map(str, problems)),
        scenario=result,
    )


def _problems(scenario: Scenario) -> list[Problem]:
    try:
        validate(scenario)
    except InputError as error:
        return error.problems
    return []


def _header(sheet: Delimited, columns: list[Column]) -> Header:
    """Where a file has two id columns, the alias that the model lists first wins."""
    header = find_header(sheet.grid, columns)
    for column, positions in zip(columns, header.positions, strict=True):
        if not positions and (column.required or column is columns[0]):
            known = ", ".join(map(repr, [column.title, *column.aliases]))
            raise InputError(f"{sheet.source} has no column for {column.title}. Head one with any of {known}")
        for position in positions:
            if fault := unit_fault(sheet.grid[header.row][position], column):
                raise InputError(f"{sheet.place(header.row, position)}: {fault}")
    titles, names = [*columns[0].aliases, columns[0].title, columns[0].header], sheet.grid[header.row]
    key = next(k for title in titles for k in header.positions[0] if names_column(names[k], [title]))
    return Header(header.row, [[key], *header.positions[1:]])


class _Import:
    """`columns` is the key, then the table's own up to `first_reverse`, then the links read from their other end."""

    def __init__(
        self, sheet: Delimited, scenario: Scenario, columns: list[Column], first_reverse: int, decimal: str | None
    ):
        self._sheet, self._scenario = sheet, scenario
        self._columns, self._first_reverse = columns, first_reverse
        self.root = filled(columns[0].at, ["*"])[1:-1]
        self.existing = found(scenario.input, self.root) or {}
        header = _header(sheet, columns)
        self._positions = header.positions
        names, body = sheet.grid[header.row], sheet.body(header.row)
        used = {position for positions in self._positions for position in positions}
        self.ignored = list(
            dict.fromkeys(name.strip() for k, name in enumerate(names) if k not in used and name.strip())
        )
        numeric = [
            k for column, at in zip(columns, self._positions, strict=True) if column.kind == "number" for k in at
        ]
        notation = sheet.notation((row[k] for _, row in body for k in numeric), decimal)
        self._whole_ids = not any(
            re.fullmatch(r"\d+[.,]0*[1-9]\d*", row[self._positions[0][0]].strip()) for _, row in body
        )
        self.entries: dict[str, dict[int, Any]] = {}
        self.not_taken: list[dict[str, Any]] = []
        self.links = 0
        self.removed_links: list[str] = []
        self._rows: dict[str, int] = {}
        self._linked: dict[str, dict[int, Any]] = {}
        for number, row in body:
            self._read_row(number, row, notation)
        if not self.entries:
            cause = f"; the first row: {self.not_taken[0]['reason']}" if self.not_taken else ""
            raise InputError(f"{sheet.source} has no row that can be taken{cause}. Check its columns")

    def _id(self, text: str) -> str:
        """A program that takes ids for numbers writes 101 as 101.0."""
        return re.sub(r"^(\d+)[.,]0+$", r"\1", text) if self._whole_ids and text not in self.existing else text

    def _skip(self, number: int, key: str, reason: str) -> None:
        self.not_taken.append({"row": number + 1, "id": key, "reason": reason})

    def _read_row(self, number: int, row: list[str], notation: Notation) -> None:
        key = ""
        values: dict[int, Any] = {}
        try:
            key = self._id(read_text(row[self._positions[0][0]]))
            if not key or header_key(key) in TOTALS:
                raise Unreadable("it is a total" if key else "it has no id")
            for k in range(1, len(self._columns)):
                values |= self._value(number, row, k, notation)
        except Unreadable as error:
            self._rows.setdefault(key, number)
            self._skip(number, key, f"left out: {error}")
            return
        if self._linked.setdefault(key, values) != values:
            raise InputError(
                f"{self._sheet.place(number)}: {key} is also in row {self._rows[key] + 1}, with other values. Keep one"
            )
        self._rows.setdefault(key, number)
        missing = [
            column.title.lower() for k, column in enumerate(self._columns) if column.required and k not in values
        ]
        if missing:
            outcome = "keeps the one it has" if key in self.existing else "is left out"
            self._skip(number, key, f"has no estimate of {missing[0]}, so it {outcome}")
        if not missing or key in self.existing:
            self.entries[key] = values

    def _value(self, number: int, row: list[str], k: int, notation: Notation) -> dict[int, Any]:
        column, values = self._columns[k], []
        for position in (position for position in self._positions[k] if not is_blank(row[position])):
            try:
                values.append(read_cell(row[position], column, notation))
            except Ambiguous as error:
                raise InputError(f"{self._sheet.place(number, position)}: {error}") from None
        if column.kind == "ids":
            return {k: [self._id(str(link)) for links in values for link in links]} if self._positions[k] else {}
        if column.kind == "number" and any(value != values[0] for value in values):
            raise InputError(
                f"{self._sheet.place(number)}: two columns give different values for {column.title}. Keep one"
            )
        return {k: values[0]} if values else {}

    def applied(self) -> Any:
        data = self._scenario.input
        entries = dict(self.existing) | {key: self.existing.get(key, {}) for key in self.entries}
        data = replaced(data, self.root, entries)
        for k, column in enumerate(self._columns[1 : self._first_reverse], start=1):
            values = {key: entry[k] for key, entry in self.entries.items() if k in entry}
            for key, value in (self._links(k, data) if column.reverse_aliases else values).items():
                data = replaced(data, filled(column.at, [key])[1:], value)
        return data

    def _links(self, k: int, data: Any) -> dict[str, list[str]]:
        """The file decides the links among its own rows. Links to entries that it does not mention stay."""
        column = self._columns[k]
        back = next(r for r in range(self._first_reverse, len(self._columns)) if self._columns[r].at == column.at)
        if not self._positions[k] and not self._positions[back]:
            return {}
        stated = {(key, other): key for key, values in self._linked.items() for other in values.get(k, ())}
        stated = {(other, key): key for key, values in self._linked.items() for other in values.get(back, ())} | stated
        known = found(data, self.root)
        before = {key: found(data, filled(column.at, [key])[1:]) or [] for key in known}
        links = {key: [o for o in before[key] if o not in self.entries or key not in self.entries] for key in known}
        for (key, other), source in stated.items():
            absent = next((end for end in (key, other) if end not in known), None)
            if absent is not None:
                why = "was left out" if absent in self._rows else "is not in the file or the scenario"
                self._skip(
                    self._rows[source],
                    source,
                    f"the link {key} {column.title.lower()} {other} is dropped: {absent} {why}",
                )
                continue
            self.links += 1
            links[key] += [] if other in links[key] else [other]
        gone = ((key, other) for key in known for other in before[key] if other not in links[key])
        self.removed_links += [f"{key} {column.title.lower()} {other}" for key, other in gone]
        return {key: listed for key, listed in links.items() if listed != before[key]}


def _view(analysis: Analysis) -> list[Block]:
    counts = (
        f"{len(analysis['added'])} new, {len(analysis['updated'])} updated, with {counted(analysis['links'], 'link')}"
    )
    blocks: list[Block] = [Text(f"Took {counts}.", "good")]
    if analysis["rows"]:
        rows = sorted(list(row.values()) for row in analysis["rows"])
        blocks.append(Table("Not taken", ["Row", "Id", "Why"], rows))
    if analysis["removed_links"]:
        title = "Links removed, since the file has both ends but not the link"
        blocks.append(Table(title, ["Link"], [[link] for link in analysis["removed_links"]]))
    if analysis["ignored_columns"]:
        names = analysis["ignored_columns"]
        blocks.append(Text(f"Columns not used: {', '.join(names[:12])}{', ...' * (len(names) > 12)}.", "note"))
    return [*blocks, *(Text(f"Still to mend: {problem}", "bad") for problem in analysis["problems"])]
