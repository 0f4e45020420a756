"""Stream a log from the sheet of a workbook that looks most like one."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import Any

from ...core.errors import InputError
from ...files.tabular.xlsx import MOST_COMPRESSION
from ..notes import Notes
from ..opening import Opened, Progress
from .source import HEADER_ROWS, SAMPLE_ROWS, Source, known_headers, likeness

_MOST_UNPACKED_BYTES = 500 * 2**20
_MOST_ROWS = 2**20  # of a sheet in Excel
_ROWS_PER_REPORT = 5000


class WorkbookSource(Source):
    def __init__(self, opened: Opened, named: Iterable[str]) -> None:
        import openpyxl

        self.file, content, known = opened.file, io.BytesIO(opened.content()), known_headers(named)
        with self._explained():
            self._check_size(zipfile.ZipFile(content).infolist())
            tops = []
            for sheet in openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False).worksheets:
                stated_rows = sheet.max_row or 0
                sheet.reset_dimensions()  # the stated size is often wrong
                rows = [list(map(_text, row)) for row in islice(sheet.values, SAMPLE_ROWS)] or [[]]
                top = max(range(len(rows[:HEADER_ROWS])), key=lambda n: likeness(rows[n], known))
                tops.append((likeness(rows[top], known), sheet, stated_rows, top, rows))
            best, self._sheet, self._stated_rows, self._top, rows = max(tops, key=lambda each: each[0])
        self.header, self.first_rows = rows[self._top], rows[self._top + 1 :]
        self._alike = [sheet.title for score, sheet, *_ in tops if score[0] == best[0] and sheet is not self._sheet]

    def rows(self, progress: Progress | None, notes: Notes) -> Iterator[tuple[int, list[str]]]:
        notes.took.add(f"The log is the sheet {self._sheet.title!r}")
        for title in self._alike:
            notes.to_do.add("These sheets look like logs too, and are not read. Join them if they are one", repr(title))
        first = self._top + 2
        cells = self._sheet.iter_rows(min_row=first, max_col=len(self.header), values_only=True)
        for begun in range(first, _MOST_ROWS + 1, _ROWS_PER_REPORT):
            with self._explained():
                rows = [list(map(_text, row)) for row in islice(cells, _ROWS_PER_REPORT)]
            if not rows:
                return
            yield from ((number, row) for number, row in enumerate(rows, begun) if row != self.header)
            if progress:
                done = begun + len(rows) - 1
                progress(done, max(done, self._stated_rows))
        raise InputError(f"{self.file} fills a sheet to its last row, so the log may be cut short. Export it as CSV")

    def _check_size(self, parts: list[zipfile.ZipInfo]) -> None:
        if sum(part.file_size for part in parts) > _MOST_UNPACKED_BYTES:
            limit = f"unpacks to more than the limit of {_MOST_UNPACKED_BYTES >> 20} MB"
        elif any(part.file_size > max(2**20, MOST_COMPRESSION * part.compress_size) for part in parts):
            limit = f"is compressed more than the limit of {MOST_COMPRESSION} to 1"
        else:
            return
        raise InputError(f"{self.file} {limit}. Save the log as CSV")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                yield
        except InputError:
            raise
        except Exception:  # openpyxl lets through whatever its parsers raise
            raise InputError(f"{self.file} is not a readable workbook. Save it as a plain .xlsx, or as CSV") from None


def _text(value: Any) -> str:
    if isinstance(value, datetime):  # a date alone may be joined to a column of times
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
