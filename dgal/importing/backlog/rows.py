"""Parse a backlog's rows into issues, each with its id, values, status and parent."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from typing import Any

from ...core.errors import InputError
from ...files.tabular.cells import TOTALS, Ambiguous, MissingValue, Unreadable, is_blank, read_cell, read_text
from ...files.tabular.headers import unit_fault
from . import vocabulary
from .columns import Backlog, Fields
from .groups import inner_names, names_in
from .issues import BacklogNotes, Issue, join_tasks
from .parents import find_parents
from .sizes import RANGE_ENDS, Scale, header_unit, written_time
from .states import state_of
from .vocabulary import plain

_TOTAL = re.compile(r"(total|sum)( of)? ((story )?points|estimates?|effort|size|hours|days):?", re.I)
_DATED = ("completed", "canceled", "archived")
_NESTED = ("status", "resolution", "type")
_NO_ESTIMATE = ("", "tbd", "tbc", "na", "none", "null", "nan", "unknown", "noestimate")


def _is_total(text: str) -> bool:
    return plain(text) in TOTALS or bool(_TOTAL.fullmatch(text))


class Rows:
    def __init__(
        self, backlog: Backlog, fields: Fields, existing: Any, scale: Scale, decimal: str | None, notes: BacklogNotes
    ):
        self._backlog, self._fields, self._existing = backlog, fields, existing
        self._scale, self._notes, self._at = scale, notes, backlog.at
        self._check_columns()
        numeric = [key for key, column in fields.columns.items() if column.kind == "number"]
        cells = (cell for key in [*numeric, "time"] for k in self._at.get(key, ()) for cell in backlog.cells(k))
        self._notation = backlog.sheet.notation(cells, decimal)
        ids = [str(cell).strip() for k in self._at.get("id", ())[:1] for cell in backlog.cells(k)]
        self._whole_ids = not any(re.fullmatch(r"\d+[.,]0*[1-9]\d*", text) for text in ids)
        self._times = {k: self._time_unit(k) for k in self._time_columns()}
        self.issues: dict[str, Issue] = {}
        self.unreadable: set[str] = set()
        self.used = {k for key, at in self._at.items() if key not in ("size", "time") for k in at}
        self._other_names: dict[str, set[str]] = {}
        self.names_teams, self.names_releases = "team" in self._at, "release" in self._at
        self.names_sprints = bool(set(self._at.get("release", ())) & set(backlog.headed(vocabulary.SPRINTS)))
        self._lists_releases = any(re.search("(?i)version", backlog.headers[k]) for k in self._at.get("release", ()))
        self._above: dict[int, str] = {}
        self._named: Counter[str] = Counter()
        self._tasks: dict[str, list[Issue]] = {}
        self._story = "", ""  # the id and the name of the last row that had either
        for number, row in backlog.body:
            self._read(number, row)
        for key, tasks in self._tasks.items():
            join_tasks(self.issues[key], tasks, notes)
        self._resolve()

    def _check_columns(self) -> None:
        backlog, columns = self._backlog, self._fields.columns
        described = self._fields.tracks_work and {"name", "url"} & set(self._at)
        if "id" not in self._at and not described:
            raise backlog.lacks(columns["id"].title, "id")
        for key, column in columns.items():
            if column.required and key not in self._at and not described and not {"time", "status"} & set(self._at):
                raise backlog.lacks(column.title, key)
            for k in self._at.get(key, ()):
                header = vocabulary.unwrapped(backlog.headers[k])
                if (fault := unit_fault(header, column)) and not (self._is_size(key) and header_unit(header)):
                    raise InputError(f"{backlog.sheet.place(backlog.header_row, k)}: {fault}")

    def _is_size(self, key: str) -> bool:
        return key == "size" and self._fields.tracks_work

    def _texts(self, row: list[Any], key: str) -> list[str]:
        cells = (row[k] for k in self._at.get(key, ()) if not is_blank(row[k]))
        texts = [str(cell) if key in _DATED else read_text(cell) for cell in cells]
        return [name for text in texts for name in inner_names(text) or [text]] if key in _NESTED else texts

    def _id(self, text: str) -> str:
        """A program that takes ids for numbers writes 101 as 101.0."""
        return re.sub(r"^(\d+)[.,]0+$", r"\1", text) if self._whole_ids and text not in self._existing else text

    def _key(self, row: list[Any]) -> str:
        if "id" in self._at:
            cell = row[self._at["id"][0]]
            return "" if is_blank(cell) else self._id(read_text(cell))
        for url in self._texts(row, "url"):  # an address that ends in shop/issues/7 gives shop#7
            if match := re.search(r"([^/]+)/(?:-/)?(?:issues|pull|work_items)/(\d+)/?$", url):
                return f"{match[1]}#{match[2]}"
        name = "".join(self._texts(row, "name")[:1])
        self._notes.assumed.add("Where there is no id, the name is the id. Name a column with --column id=HEADER")
        self._named[name] += 1
        if not name or self._named[name] == 1:
            return name
        self._notes.assumed.add("Rows with the same name are different features, and are numbered", name)
        return f"{name} ({self._named[name]})"

    def _story_above(self, row: list[Any], task: str) -> str:
        """The id of the story whose task this row is, where the row gives no id of its own."""
        key, name = self._story
        if not task or _is_total(task) or self._texts(row, "id"):
            return ""
        return key if self._texts(row, "name")[:1] in ([], [name]) else ""

    def _read(self, number: int, row: list[Any]) -> None:
        key = ""
        try:
            task = "".join(self._texts(row, "task"))
            key = self._story_above(row, task) or self._key(row)
            self._story = key, "".join(self._texts(row, "name")[:1]) or self._story[1]
            if not key or _is_total(key):
                raise Unreadable("it is a total" if key else "it has no id")
            issue = Issue(key, number, task=task)
            in_points = True
            if self._fields.tracks_work:
                self._track(issue, row)
                in_points = issue.state != "rejected" and self._size(issue, row)
            for name in (name for name in self._fields.columns if name != "id" and not self._is_size(name)):
                if name in RANGE_ENDS and not in_points:
                    if self._texts(row, name):
                        self._notes.assumed.add("A low or high is taken only beside a size in points", key)
                    continue
                issue.values |= self._value(number, row, name)
        except Ambiguous as error:
            raise InputError(f"{self._backlog.sheet.place(number)}: {error}") from None
        except Unreadable as error:
            self.unreadable.add(key)
            self._notes.skip(number, key, f"left out: {error}")
            return
        if self._fields.tracks_work and issue.state != "rejected" and "done" in issue.values:
            issue.state = "done" if issue.values.pop("done") else issue.state or "open"
        if "name" in self._existing.get(key, ()) and self._named_loosely():
            issue.values.pop("name", None)
        first = self.issues.setdefault(key, issue)
        if task and task != first.task:
            self._tasks.setdefault(key, []).append(issue)
            return
        if first != issue:
            cause = f"{key} is also in row {first.row + 1}, with other values"
            remedy = f"Keep one, or take the ids from another column. {self._backlog.how_to_map('id')}"
            raise InputError(f"{self._backlog.sheet.place(number)}: {cause}. {remedy}")
        if first is not issue:
            self._notes.assumed.add("A row that repeats an earlier one counts once", key)
        others = [str(row[k]).strip() for name in ("id", "url", "name") for k in self._at.get(name, ()) if row[k]]
        for other in [key, *others, *re.findall(r"#(\d+)$", key)]:
            self._other_names.setdefault(self._id(other).casefold(), set()).add(key)

    def _named_loosely(self) -> bool:
        return any(plain(self._backlog.headers[k]) in vocabulary.LOOSE_NAMES for k in self._at.get("name", ()))

    def _track(self, issue: Issue, row: list[Any]) -> None:
        issue.state = state_of(issue.id, lambda key: self._texts(row, key), self._notes)
        issue.type = plain("".join(self._texts(row, "type")[:1]))
        issue.parent = self._id("".join(self._texts(row, "parent")[:1]))
        issue.parent_name = "".join(self._texts(row, "parent_name")[:1])
        issue.teams = names_in([row[k] for k in self._at.get("team", ())], listed=True)
        issue.releases = names_in([row[k] for k in self._at.get("release", ())], self._lists_releases)
        if self._backlog.has_levels():
            level = next((k for k in self._at["name"] if not is_blank(row[k])), 0)
            self._above = {k: key for k, key in self._above.items() if k < level}
            issue.parent = issue.parent or next(reversed(self._above.values()), "")
            self._above[level] = issue.id
        if steps := self._texts(row, "step"):
            issue.values["step"] = steps[0]

    def _size(self, issue: Issue, row: list[Any]) -> bool:
        """Whether the row gives points. A size word or a time counts only in a row that has none."""
        points: dict[int, Any] = {}
        others: list[tuple[int, str, dict[str, float]]] = []
        for k in (k for key in ("size", "time") for k in self._at.get(key, ()) if not is_blank(row[k])):
            if isinstance(row[k], MissingValue):
                raise InputError(f"{self._backlog.sheet.place(issue.row, k)}: {row[k].reason}")
            text = read_text(row[k])
            try:
                cell = (
                    re.sub(r"(?i)(?<=\d)\s*(sp|pts?|(story )?points?)$", "", text)
                    if isinstance(row[k], str)
                    else row[k]
                )
                amount = self._cell(cell, "size", issue.row, k)
            except Unreadable:
                if plain(text) not in _NO_ESTIMATE or self._scale.of_word(text) is not None:
                    others.append((k, text, written_time(text, self._notation)))
                continue
            if k not in self._times:
                points[k] = amount
            elif isinstance(amount, int | float) and amount:  # trackers write 0 for no time estimate
                others.append((k, text, {self._times[k]: amount}))
        if points:
            self.used.update(points)
            issue.values["size"] = self._single_value(points, issue.row, "size")
            return True
        for k, text, time in others:
            self._note_unit(k, text, time)
            if (size := self._scale.of_time(time) if time else self._scale.of_word(text)) is not None:
                self.used.add(k)
                issue.values["size"] = size
                return False
        for k, text, time in others[:1] if issue.state != "done" else ():
            issue.unscaled, header = True, self._backlog.headers[k]
            self.used.add(k)
            if time:
                self._notes.to_do.add(f"{header!r} holds times. Give the points for a day, as in --scale day=2")
            else:
                advice = "Give the points for each, as in --scale S=2,M=5,L=8"
                self._notes.to_do.add(f"{header!r} holds sizes that are not numbers. {advice}", text[:40])
        return False

    def _time_columns(self) -> list[int]:
        """Also those named as sizes, so that 57600 seconds never become 57600 points."""
        sizes = {k: vocabulary.unwrapped(self._backlog.headers[k]) for k in self._at.get("size", ())}
        timed = [k for k, header in sizes.items() if header_unit(header) or plain(header) in vocabulary.HEADERS["time"]]
        return [*timed, *self._at.get("time", ())]

    def _note_unit(self, position: int, text: str, time: dict[str, float]) -> None:
        header = self._backlog.headers[position]
        if time and not header_unit(header) and not written_time(text, self._notation):
            remedy = "If not, add the unit to its header, as in '(days)'"
            self._notes.assumed.add(f"{header!r} is in {self._times[position]}s. {remedy}")

    def _time_unit(self, position: int) -> str:
        header = self._backlog.headers[position]
        if unit := header_unit(header):
            return unit
        # Jira and GitLab export seconds; Azure DevOps and people write hours. Seconds come in whole minutes,
        # and some estimate reaches 900, which is a quarter of an hour as seconds but implausible as hours.
        amounts = []
        for cell in self._backlog.cells(position):
            with suppress(Unreadable):
                amounts.append(self._notation.number(str(cell)))
        return "second" if max(amounts, default=0) >= 900 and all(n % 60 == 0 for n in amounts) else "hour"

    def _cell(self, cell: Any, key: str, number: int, position: int) -> Any:
        try:
            return read_cell(cell, self._fields.columns[key], self._notation)
        except Ambiguous as error:
            raise InputError(f"{self._backlog.sheet.place(number, position)}: {error}") from None

    def _single_value(self, values: dict[int, Any], number: int, key: str) -> Any:
        first = next(iter(values.values()))
        if any(value != first for value in values.values()):
            both = " and ".join(f"{self._backlog.headers[k]!r} gives {value}" for k, value in values.items())
            remedy = f"Make them agree, or choose one with --column {key}=HEADER"
            raise InputError(f"{self._backlog.sheet.place(number)}: {both}. {remedy}")
        return first

    def _value(self, number: int, row: list[Any], key: str) -> dict[str, Any]:
        kind = self._fields.columns[key].kind
        values = {k: self._cell(row[k], key, number, k) for k in self._at.get(key, ()) if not is_blank(row[k])}
        if kind == "ids":
            links = [self._id(str(link)) for links in values.values() for link in links or ()]
            return {key: links} if key in self._at else {}
        if not values:
            return {}
        if key == "time_saved":
            values = {k: value / 100 if self._in_percent(k, row[k]) else value for k, value in values.items()}
        return {key: self._single_value(values, number, key) if kind == "number" else next(iter(values.values()))}

    def _in_percent(self, position: int, cell: Any) -> bool:
        """Under a header with %, 30 is 30%. But a workbook stores a cell that shows 30% as 0.3."""
        if "%" not in self._backlog.headers[position] or not re.fullmatch(r"-?[\d.,]+", str(cell).strip()):
            return False
        return isinstance(cell, str) or any(isinstance(c, int | float) and c > 1 for c in self._backlog.cells(position))

    def _resolve(self) -> None:
        """A link or a parent may give an issue's internal id, its address or its name."""

        def meant(text: str) -> str:
            keys = self._other_names.get(text.casefold()) or self._other_names.get(text.lstrip("#").casefold(), set())
            return (
                next(iter(keys)) if len(keys) == 1 and text not in self.issues and text not in self._existing else text
            )

        headers = [self._backlog.headers[k] for k in self._at.get("parent", ())]
        find_parents(self.issues, headers, meant, self._notes)
        for issue in self.issues.values():
            for key in (key for pair in self._fields.reverse.items() for key in pair if key in issue.values):
                issue.values[key] = [
                    meant(link) for link in issue.values[key] if link.casefold() not in ("none", "n/a")
                ]
