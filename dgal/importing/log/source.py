"""The interface of the CSV, XES and workbook readers: a header, and a stream of rows of text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..notes import Notes
from ..opening import Progress
from .vocabulary import HEADERS, plain, plain_header

HEADER_ROWS = 30
SAMPLE_ROWS = 500


class Source(ABC):
    file: Path
    header: list[str]
    first_rows: list[list[str]]
    unit = "row"  # what a message calls the place of an event
    settled: Mapping[str, int] = {}  # the columns whose meaning the format itself gives

    @abstractmethod
    def rows(self, progress: Progress | None, notes: Notes) -> Iterator[tuple[int, list[str]]]:
        """The rows under the header, numbered as the user would, and at least as long as the header."""

    def sample(self, column: int) -> list[str]:
        """The column's first cells that are not blank."""
        return [row[column].strip() for row in self.first_rows if column < len(row) and plain(row[column])]


def known_headers(named: Iterable[str]) -> set[str]:
    return {plain_header(name) for name in named}.union(*HEADERS.values())


def likeness(row: list[str], known: set[str]) -> tuple[int, int]:
    """How much the row looks like a log's header."""
    return len({plain_header(cell) for cell in row} & known), sum(any(map(str.isalpha, cell)) for cell in row)
