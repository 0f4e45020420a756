"""Read a CSV file, detecting its encoding and its delimiter, and write one."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ...core.errors import InputError
from ..storage import MOST_BYTES, marked_encoding, read_bytes
from .cells import Notation, column_letter, is_blank

Grid = list[list[str]]
_DELIMITERS = ",;\t|"
_SAMPLE_ROWS = 30
# Whole words outside ASCII, an accented letter in UTF-8, or a byte that Windows-1252 does not use.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\xa0-\xbf]|[\x81\x8d\x8f\x90\x9d]")


class Delimited(NamedTuple):
    source: str
    grid: Grid
    delimiter: str

    def place(self, row: int, column: int | None = None) -> str:
        """As a spreadsheet would number it."""
        return f"{self.source}, row {row + 1}" + ("" if column is None else f", column {column_letter(column)}")

    def notation(self, cells: Iterable[Any], decimal: str | None) -> Notation:
        remedy = "Say which with --decimal . or --decimal ,"
        return Notation.of(cells, decimal, plain_point=self.delimiter == ",", remedy=remedy)

    def body(self, header: int) -> list[tuple[int, list[str]]]:
        """The rows under the header that are not blank, numbered, and as long as the header."""
        names = self.grid[header]
        width = max(k + 1 for k, name in enumerate(names) if not is_blank(name))
        rows = [
            (n, row) for n, row in enumerate(self.grid) if n > header and not all(map(is_blank, row)) and row != names
        ]
        for number, row in rows:
            if not all(map(is_blank, row[len(names) :])):
                cause = f"has more cells than the header's {width}"
                raise InputError(f"{self.place(number)} {cause}. Put quotes round a cell that holds {self.delimiter!r}")
        return [(number, (row + [""] * len(names))[: len(names)]) for number, row in rows]


def read_delimited(
    file: Path, recognized: Callable[[Grid], int], encoding: str | None = None, content: bytes | None = None
) -> Delimited:
    """The delimiter is the one under which `recognized` finds the most that it knows in the first rows."""
    content = read_bytes(file) if content is None else content
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{file} is a workbook, not CSV. Save the sheet as CSV")
    text = decoded(content, file, encoding).lstrip("\ufeff").rstrip("\x1a")
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))  # trackers export whole descriptions
    delimiters = _DELIMITERS
    if stated := re.match(r'"?sep=(.)"?[ \t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        text, delimiters = text[stated.end() :], stated[1]

    def rows(delimiter: str, strict: bool) -> Any:
        return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)

    def score(delimiter: str) -> int:
        return recognized([row for _, row in zip(range(_SAMPLE_ROWS), rows(delimiter, False), strict=False)])

    delimiter = max(delimiters, key=score)
    grid: Grid = []
    try:
        grid.extend(rows(delimiter, True))
    except csv.Error as error:
        if "end of data" in str(error):
            raise InputError(
                f"{file}, row {len(grid) + 1}: a quote is never closed. Close it, or export again"
            ) from None
        grid = list(rows(delimiter, False))  # text after a closing quote, which spreadsheets accept too
    return Delimited(str(file), grid, delimiter)


def decoded(content: bytes, file: Path, encoding: str | None) -> str:
    try:
        return content.decode(encoding or marked_encoding(content))
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}. Try cp1250, cp1251, cp1252 or utf-8") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if encoding is None and marked_encoding(content) == "utf-8" and not _NOT_WESTERN.search(content):
        advice = "If names look wrong, pass --encoding"
        warnings.warn(f"{file} is not UTF-8, so it is read as Windows-1252. {advice}", stacklevel=3)
        return content.decode("cp1252")
    raise InputError(
        f"{file}, line {line}: this is not {encoding or 'Unicode'} text. Name its code page with --encoding"
    )


def runs_as_formula(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))


def as_csv(rows: Iterable[Iterable[Any]]) -> bytes:
    """With a quote before text that a spreadsheet would run, and the mark by which it knows UTF-8."""
    written = io.StringIO()
    csv.writer(written).writerows([f"'{cell}" if runs_as_formula(cell) else cell for cell in row] for row in rows)
    return written.getvalue().encode("utf-8-sig")
