"""Stream a CSV file row by row, since a log may be too large to hold as text."""

from __future__ import annotations

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TextIO

from ...core.errors import InputError
from ...files.storage import marked_encoding
from ..notes import Notes
from ..opening import Opened, Progress
from .source import HEADER_ROWS, SAMPLE_ROWS, Source, known_headers, likeness

_MOST_LINE = 2**24
# Whole words outside ASCII, or an accented letter in UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\xa0-\xbf]")


class DelimitedSource(Source):
    def __init__(self, opened: Opened, encoding: str | None, named: Iterable[str]) -> None:
        self.file, self._opened, head = opened.file, opened, opened.head
        self._encoding = encoding or marked_encoding(head)
        self._may_be_western = encoding is None and self._encoding == "utf-8"
        try:
            text = head.decode(self._encoding, "replace").lstrip("\ufeff")
        except (LookupError, UnicodeError):
            raise InputError(f"there is no encoding {encoding!r}. Try cp1250, cp1251, cp1252 or utf-8") from None
        if self._may_be_western and "\ufffd" in text and not _NOT_WESTERN.search(head):
            text = head.decode("cp1252", "replace")
        csv.field_size_limit(max(csv.field_size_limit(), _MOST_LINE))
        self._find_header(text, known_headers(named))

    def _find_header(self, text: str, known: set[str]) -> None:
        def rows(delimiter: str, count: int) -> list[list[str]]:
            lines = io.StringIO(text, newline="")
            return list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), count))

        candidates = [(mark, n, row) for mark in ",;\t|" for n, row in enumerate(rows(mark, HEADER_ROWS))]
        if not text.strip():
            raise InputError(f"{self.file} is empty. Export the log again")
        self._delimiter, self._header_row, self.header = max(candidates, key=lambda each: likeness(each[2], known))
        body = rows(self._delimiter, SAMPLE_ROWS)[self._header_row + 1 :]
        self.first_rows = [row for row in body if len(row) > 1]

    def rows(self, progress: Progress | None, notes: Notes) -> Iterator[tuple[int, list[str]]]:
        width, number, first = len(self.header), 0, self._header_row + 1
        encoding = self._checked_encoding()
        with self._opened.stream(progress) as raw, io.TextIOWrapper(raw, encoding, newline="") as text:
            reader = csv.reader(self._lines(text), delimiter=self._delimiter, skipinitialspace=True, strict=True)
            try:
                for number, row in enumerate(reader, 1):
                    if number <= first or row == self.header:
                        continue
                    if len(row) != width:
                        if "".join(row[width:]).strip():
                            cause = f"has more cells than the header's {width}"
                            remedy = f"Put quotes round a cell that holds {self._delimiter!r}"
                            raise InputError(f"{self.file}, row {number} {cause}. {remedy}")
                        row += [""] * (width - len(row))
                    yield number, row
            except csv.Error:
                cause = "a quote is not closed where its cell ends. Close it, or export again"
                raise InputError(f"{self.file}, row {number + 1}: {cause}") from None

    def _lines(self, text: TextIO) -> Iterator[str]:
        while line := text.readline(_MOST_LINE):
            if len(line) == _MOST_LINE:
                raise InputError(f"{self.file} has a line of over {_MOST_LINE >> 20} MB. Is it the right file?")
            yield line.strip("\ufeff\x1a")

    def _checked_encoding(self) -> str:
        line = self._undecodable_line(self._encoding)
        if line is None:
            return self._encoding
        if self._may_be_western and not any(map(_NOT_WESTERN.search, self._blocks())):
            if self._undecodable_line("cp1252") is None:
                advice = "If names look wrong, pass --encoding"
                warnings.warn(f"{self.file} is not UTF-8, so it is read as Windows-1252. {advice}", stacklevel=2)
                return "cp1252"
        raise InputError(
            f"{self.file}, line {line}: this is not {self._encoding} text. Name its code page with --encoding"
        )

    def _undecodable_line(self, encoding: str) -> int | None:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        try:
            for block in self._blocks():
                line += decoder.decode(block).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        except UnicodeError:  # UTF-16 without its mark
            return line
        return None

    def _blocks(self) -> Iterator[bytes]:
        with self._opened.stream() as stream:
            while block := stream.read(2**20):
                yield block
