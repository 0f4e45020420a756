"""Find a table's header row among titles and notes, and match its cells to the declared columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...tables import Column
from .cells import BRACKETED_UNIT, names_column

_ROWS_SEARCHED = 30
_MEASURES = {
    "second": r"\b(secs?|seconds?)\b",
    "minute": r"\b(mins?|minutes?)\b",
    "hour": r"\b(h|hrs?|hours?|hourly)\b",
    "day": r"\b(days?|daily)\b",
    "week": r"\b(wks?|weeks?|weekly|sprints?)\b",
    "month": r"\b(months?|monthly|quarters?|quarterly)\b",
    "year": r"\b(yrs?|years?|yearly|annual|annually|annum)\b",
    "money": r"[$€£¥₹]|\b(money|usd|eur|gbp|chf|dollars?|euros?)\b",
    "percent": r"%|\bper ?cent",
    "multiple": r"\b(k|thousands?|millions?|1?[,.]?000s?)\b",
}


class Header(NamedTuple):
    row: int
    positions: list[list[int]]  # for each wanted column, where it stands


def find_header(grid: Sequence[Sequence[Any]], columns: Sequence[Column]) -> Header:
    """The row that names the most of `columns`; the earliest of those that tie."""
    titles = [[column.title, column.header, *column.aliases] for column in columns]
    candidates = [
        Header(number, [[k for k, cell in enumerate(row) if names_column(cell, names)] for names in titles])
        for number, row in enumerate(grid[:_ROWS_SEARCHED])
    ]
    return max(candidates, key=lambda header: sum(map(bool, header.positions)), default=Header(0, [[]] * len(titles)))


def unit_fault(header: Any, column: Column) -> str | None:
    """What is wrong where a header states a unit that contradicts its column's."""
    stated = BRACKETED_UNIT.search(str(header))
    if column.kind != "number" or not stated or header == column.header:
        return None
    if _measures(stated[1]) <= _measures(column.header):
        return None
    return (
        f"{header!r} gives another unit than {column.header!r} ({column.hint}). "
        f"Make sure that the values are in that unit, and write {column.header!r} here"
    )


def _measures(text: str) -> set[str]:
    return {measure for measure, pattern in _MEASURES.items() if re.search(pattern, text, re.IGNORECASE)}
