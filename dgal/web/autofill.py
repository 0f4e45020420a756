"""Fill in the rows and cells of a release plan that follow from an edit, so that the user need not type them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..files.tabular.cells import Notation, Unreadable, read_cell
from ..files.tabular.reading import Place
from ..tables import Column, Table
from .draft import Draft
from .editing import Editor, Rows, columns_of

OPEN = "?"  # a number that only the user can know
_SPLIT = " split"


class Row:
    """A row's cells by the titles of their columns."""

    def __init__(self, titles: list[str], cells: list[str]) -> None:
        self._titles, self.cells = titles, cells

    def __getitem__(self, title: str) -> str:
        return self.cells[self._titles.index(title)].strip() if title in self._titles else ""

    def __setitem__(self, title: str, text: str) -> None:
        self.cells[self._titles.index(title)] = text

    @property
    def id(self) -> str:
        return self.cells[0].strip()

    @property
    def is_bare(self) -> bool:
        """Whether it holds nothing but its id."""
        return all(cell.strip() in ("", OPEN) for cell in self.cells[1:])


class Sheets:
    """A table that the plan's form lacks reads as empty."""

    def __init__(self, tables: Sequence[Table], rows: Rows) -> None:
        self._titles = {table.name: [column.title for column in columns_of(table)] for table in tables}
        self._rows = rows

    def __contains__(self, table: str) -> bool:
        return table in self._rows

    def __getitem__(self, table: str) -> list[Row]:
        return [Row(self._titles[table], cells) for cells in self._rows.get(table, ())]

    def place(self, table: str, title: str, row: int = 0) -> Place:
        return Place(table, row, self._titles[table].index(title))

    def held(self, table: str, title: str) -> list[str]:
        return list(dict.fromkeys(row[title] for row in self[table] if row[title]))

    def add(self, table: str, cells: dict[str, str]) -> None:
        self._rows[table].append([cells.get(title, "") for title in self._titles[table]])

    def remove(self, table: str, rows: Sequence[Row]) -> None:
        if gone := {id(row.cells) for row in rows}:
            self._rows[table][:] = [cells for cells in self._rows[table] if id(cells) not in gone]


def sheets_of(draft: Draft) -> Sheets:
    return Sheets(draft.layout.tables, draft.rows)


@contextmanager
def with_autofill(draft: Draft, told: list[str]) -> Iterator[Editor]:
    """As `draft.change`, with what follows from the edit in the same step to undo. `told` gets what that was."""
    before = Sheets(draft.layout.tables, {name: [list(row) for row in rows] for name, rows in draft.rows.items()})
    with draft.change() as editor:
        yield editor
        now = sheets_of(draft)
        told += [*_roles(before, now), *_splits(now), *_first_team(before, now)]
        _spare_effects(before, now)


def _roles(before: Sheets, now: Sheets) -> Iterator[str]:
    """A new role gets its row. One that no step uses any longer, such as a misspelt one, goes if it has no rate."""
    was, used, listed = before.held("Steps", "Role"), now.held("Steps", "Role"), now.held("Roles", "Role")
    now.remove("Roles", [row for row in now["Roles"] if row.is_bare and row.id in was and row.id not in used])
    if new := [role for role in used if role not in was and role not in listed]:
        for role in new:
            now.add("Roles", {"Role": role, "Rate": OPEN})
        yield f"Added {', '.join(new)} to Roles. Give the hourly rate there"
    for old, row in zip(before["Steps"], now["Steps"], strict=False):
        if row["Role"] and not old["Role"] and not row["Time"]:
            row["Time"] = OPEN
        elif old["Role"] and not row["Role"] and row["Time"] == OPEN:
            row["Time"] = ""


def _value(cell: str, column: Column) -> object:
    try:
        return read_cell(cell, column, Notation()) if cell else None
    except Unreadable:
        return None


def _is_parallel(arrow: Row) -> bool:
    return _value(arrow["Parallel"], Column("", kind="flag")) is True


def _share(arrow: Row) -> float | None:
    return share if isinstance(share := _value(arrow["Share"], Column("")), int | float) else None


def _splits(now: Sheets) -> Iterator[str]:
    """A step branches or runs parallel work, never both. Where its arrows ask for both, a step is put between."""
    leaving: dict[str, list[Row]] = {}
    for arrow in now["Next"]:
        if arrow["From"] and arrow["To"]:
            leaving.setdefault(arrow["From"], []).append(arrow)
        if arrow["Parallel"] and _is_parallel(arrow) and _share(arrow) == 1:
            arrow["Share"] = ""  # which it means anyway
    steps = set(now.held("Steps", "Step"))
    for step, arrows in leaving.items():
        parallel, others = list(filter(_is_parallel, arrows)), [each for each in arrows if not _is_parallel(each)]
        split = step + _SPLIT
        into = next((arrow for arrow in others if arrow["To"] == split), None)
        if not parallel or step not in steps or step.endswith(_SPLIT):
            continue
        if into and all(not arrow["Share"] or _share(arrow) == _share(into) for arrow in parallel):
            _move(parallel, split)
        elif split not in steps and (share := _share_in_parallel(parallel, others)):
            _move(parallel, split)
            now.add("Steps", {"Step": split})
            now.add("Next", {"From": step, "To": split, "Share": f"{share * 100:.10g}%"})
            yield f"Added the step {split}, where {share * 100:.4g}% go on in parallel. Reports leave it out"


def _share_in_parallel(parallel: list[Row], others: list[Row]) -> float | None:
    """None while the arrows do not say it, as when another branch has yet to be marked as parallel."""
    given, rest = {_share(arrow) for arrow in parallel if arrow["Share"]}, [_share(arrow) for arrow in others]
    if len(parallel) < 2 or not rest or None in rest or len(given) > 1:
        return None
    return given.pop() if given else max(round(1 - sum(filter(None, rest)), 10), 0)


def _move(arrows: list[Row], split: str) -> None:
    for arrow in arrows:
        arrow["From"], arrow["Share"] = split, ""


def _first_team(before: Sheets, now: Sheets) -> Iterator[str]:
    """With one team a feature need not name it. With a second it must, so each stays with the first."""
    was, teams = before.held("Teams", "Team"), now.held("Teams", "Team")
    if len(was) != 1 or len(teams) < 2 or was[0] not in teams:
        return
    shared = set(now.held("Work", "Feature"))
    if loose := [row for row in now["Features"] if row.id and not row["Team"] and row.id not in shared]:
        for row in loose:
            row["Team"] = was[0]
        yield f"The features stay with “{was[0]}”. To move one, choose its Team in Features"


def _spare_effects(before: Sheets, now: Sheets) -> None:
    """An empty row of Effects goes when its feature is deleted, or is given a value per day in its place."""

    def wanting(sheets: Sheets) -> set[str]:
        return {row.id for row in sheets["Features"] if not row["Value per day"]}

    if now["Effects"]:
        settled = wanting(before) - wanting(now) - {""}
        now.remove("Effects", [row for row in now["Effects"] if row.is_bare and row.id in settled])


def begin_row(sheets: Sheets, table: str) -> str:
    """Fill in the table's new, last row as those of a new plan are. Returns what the user should know of it."""
    *above, row = sheets[table]
    ids = [each.id for each in above if each.id and not each.id.endswith(_SPLIT)]
    if table == "Teams":
        row["Team"] = next(name for k in itertools.count(len(above) + 1) if (name := f"team {k}") not in ids)
        row["People"] = OPEN
        for title in ("Productivity", "Cost"):
            row[title] = above[-1][title] if above else OPEN
        return "Its productivity and cost are copied from the row above. Change what differs" if above else ""
    if table not in ("Steps", "Features") or "Steps" not in sheets:
        return ""
    if not all(re.fullmatch(rf"{table[0]}\d{{1,6}}", name) for name in ids):
        return ""  # the user has ids of their own
    row.cells[0] = f"{table[0]}{max((int(name[1:]) for name in ids), default=0) + 1}"
    if table == "Features":
        row["Size"] = OPEN
        sheets.add("Effects", {"Feature": row.id})
    elif ids and ids[-1] not in sheets.held("Next", "From"):
        sheets.add("Next", {"From": ids[-1], "To": row.id})
    return ""
