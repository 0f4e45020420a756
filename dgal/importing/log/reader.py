"""Read an event log: from its rows to events, to visits, to a process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

from ...core.errors import InputError
from ..destination import DAYS_PER_YEAR
from ..notes import Notes, ProcessDraft
from ..opening import Opened, Progress, open_file
from .columns import find_columns
from .delimited import DelimitedSource
from .discovery import process_of
from .events import read_events
from .source import Source
from .timestamps import TimestampParser
from .visits import visits_of
from .workbook import WorkbookSource
from .xes import XesSource


def read_log(
    file: Path,
    *,
    columns: Mapping[str, str] | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
    days_per_year: float = DAYS_PER_YEAR,
) -> ProcessDraft:
    """`columns` maps a key to the file's own header. `dates` is "day-first" or "month-first".

    `progress` gets the bytes read so far and the file's size. Arrivals are for a year of `days_per_year`.
    """
    columns, notes = columns or {}, Notes()
    source = open_source(open_file(file), encoding, columns.values())
    positions = find_columns(source, columns, Notes())
    events = read_events(source, positions, TimestampParser(dates), notes, progress)
    if (final := find_columns(source, columns, notes)) != positions:  # XES may bring an attribute late
        notes = Notes()
        events = read_events(source, final, TimestampParser(dates), notes, progress)
        find_columns(source, columns, notes)
    visits = visits_of(events, notes)
    days = {date.fromordinal(day): count for day, count in Counter(events.day[visits.event].tolist()).items()}
    return ProcessDraft(process_of(events, visits, days_per_year, notes), notes, name=file.stem, days=days)


def open_source(opened: Opened, encoding: str | None = None, named: Iterable[str] = ()) -> Source:
    """`named` has the headers that the user gave, which help to find the header's row."""
    if opened.form == "json":
        raise InputError(f"{opened.file} is JSON, which is not read as a log. Export the log as CSV, XES or .xlsx")
    if opened.form == "workbook":
        return WorkbookSource(opened, named)
    return (XesSource if opened.form == "xml" else DelimitedSource)(opened, encoding, named)
