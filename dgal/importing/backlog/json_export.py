"""Lay out a tracker's JSON as a table, with a row for each issue and headers such as `fields.status.name`."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...core.errors import InputError
from ...files.tabular.cells import Notation
from ...files.tabular.delimited import Delimited

_LISTS = ("issues", "items", "stories", "features", "value", "values", "nodes", "edges", "data", "results")
_OF_AN_ISSUE = {"key", "number", "fields"}
_DEEPEST = 6  # below this lie only rich text and avatars
_MOST_CELLS = 20_000_000
_SPACE = re.compile(r"[\s\ufeff]*")
_GH_LIMIT = 30


class Records(Delimited):
    """Row 0 holds the headers, so that row n is the file's issue n."""

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.source}, issue {row} in the list" + ("" if column is None else f", {self.grid[0][column]}")

    def notation(self, cells: Any, decimal: str | None) -> Notation:
        return super().notation((cell for cell in cells if isinstance(cell, str)), decimal)


def read_records(text: str, source: str) -> tuple[Records, list[str]]:
    """The table, and sentences on what the file may lack."""
    pages: list[dict[str, Any]] = []
    try:
        documents = list(_documents(text))
        found = [issue for document in documents for issue in _issues(document, pages)]
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}). Export it again") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is nested too deeply, or has too long a number. Export it again") from None
    issues = [issue for issue in found if not issue.get("pull_request")]
    # A lone object may be any JSON at all, such as settings that have a name.
    if not issues or (len(documents) == 1 and documents[0] is issues[0] and not _OF_AN_ISSUE & set(issues[0])):
        raise InputError(f"{source} holds no list of issues. Export them with 'gh issue list --json' or Jira's search")
    rows = [_numbered(_values(issue, ())) for issue in issues]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    if len(columns) * len(rows) > _MOST_CELLS:
        raise InputError(f"{source} has {len(columns):,} fields for {len(rows):,} issues. Export fewer fields")
    names = {
        key: name
        for page in (*pages, *issues)
        if isinstance(page.get("names"), dict)
        for key, name in page["names"].items()
        if key.startswith("customfield_") and isinstance(name, str)
    }
    headers = [".".join(names.get(part, part) for part in path) for path, _ in columns]
    grid: list[list[Any]] = [headers, *([row.get(column) for column in columns] for row in rows)]
    return Records(source, grid, ","), list(_gaps(pages, found, len(found) - len(issues)))


def _documents(text: str) -> Iterator[Any]:
    """Pages saved one after another, and JSON Lines, are several documents."""
    decoder, at = json.JSONDecoder(parse_constant=lambda _: None), 0
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        document, at = decoder.raw_decode(text, space.end())
        yield document


def _issues(value: Any, pages: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    if isinstance(value, list):
        for each in value:
            yield from _issues(each, pages)
    elif isinstance(value, dict):
        lists = [value[key] for key in _LISTS if isinstance(value.get(key), list | dict)]
        if not lists and len(value) == 1 and isinstance(only := next(iter(value.values())), list | dict):
            lists = [only]
        titled = "title" in value and not any(isinstance(each, list) for each in lists)
        if lists and not titled and not _OF_AN_ISSUE & set(value):
            pages.append(value)
            yield from _issues(lists[0], pages)
        elif value:
            yield value


def _values(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if len(path) > _DEEPEST:
        return
    if isinstance(value, list):
        for each in (each for each in value if not isinstance(each, list)):
            yield from _values(each, path)
    elif isinstance(value, dict) and path[-1:] == ("issuelinks",):
        kind = value["type"].get("name") if isinstance(value.get("type"), dict) else ""
        for end in ("inward", "outward"):  # as Jira heads them in CSV
            if isinstance(other := value.get(f"{end}Issue"), dict):
                yield (f"{end.capitalize()} issue link ({kind})",), str(other.get("key", ""))
    elif isinstance(value, dict) and value.get("type") != "doc":
        for key, each in value.items():
            if key not in ("comment", "comments", "changelog", "worklog", "renderedFields", "names", "schema"):
                yield from _values(each, (*path, key))
    elif isinstance(value, bool | str):
        yield path, str(value).encode(errors="replace").decode()  # JSON allows half a surrogate pair
    elif isinstance(value, int | float):
        yield path, value


def _numbered(values: Iterator[tuple[tuple[str, ...], Any]]) -> dict[tuple[tuple[str, ...], int], Any]:
    """A list's items get a column each under one header, as in Jira's CSV."""
    seen: Counter[tuple[str, ...]] = Counter()
    row = {}
    for path, value in values:
        row[path, seen[path]] = value
        seen[path] += 1
    return row


def _gaps(pages: list[dict[str, Any]], found: list[dict[str, Any]], pull_requests: int) -> Iterator[str]:
    totals = [page[key] for page in pages for key in ("total", "totalCount") if isinstance(page.get(key), int)]
    if (total := max(totals, default=0)) > len(found):
        yield f"The file holds {len(found):,} of {total:,} issues. Export the other pages too, and import each"
    elif pages and pages[-1].get("isLast") is False:
        yield "The file is not the last page of its search. Export the other pages too, and import each"
    elif not pages and len(found) == _GH_LIMIT and "number" in found[0]:
        yield f"GitHub stops at {_GH_LIMIT} issues unless asked for more. If there are more, export with --limit 1000"
    if pull_requests:
        yield f"Pull requests are left out ({pull_requests:,}). If one is work to plan, give it an issue"
