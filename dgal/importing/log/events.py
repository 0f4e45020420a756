"""Load a log's rows into numeric columns, with names encoded as integers to save memory."""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError
from ..notes import Notes
from ..opening import Progress
from .source import Source
from .timestamps import MISSING, Integers, TimestampParser, resolved
from .vocabulary import BLANKS

MOST_EVENTS = 10_000_000
_UNPRINTED = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]")
_NAMED = ("case", "activity", "lifecycle", "role", "resource")


class Names(NamedTuple):
    codes: Integers  # for each event, a position in `texts`
    texts: list[str]


class Events(NamedTuple):
    source: str
    unit: str
    names: dict[str, Names]  # a column that the log lacks holds ""
    row: Integers
    start: Integers
    end: Integers  # an event with one time has it as both
    timed: Any  # whether it has both a start and an end
    day: Integers


def read_events(
    source: Source,
    positions: Mapping[str, int],
    clock: TimestampParser,
    notes: Notes,
    progress: Progress | None,
) -> Events:
    named: dict[str, tuple[int, dict[str, int], array[int]]] = {
        key: (positions[key], {}, array("q")) for key in _NAMED if key in positions
    }
    coders = list(named.values())
    case, activity = positions["case"], positions["activity"]
    first, last = positions.get("start"), positions["end" if "end" in positions else "timestamp"]
    rows, starts, ends, left_out = array("q"), array("q"), array("q"), array("q")
    dated = [(k, positions[f"{key} date"]) for key, k in positions.items() if f"{key} date" in positions]
    for number, row in source.rows(progress, notes):
        for column, date in dated:
            row[column] = row[column].strip() and f"{row[date]} {row[column]}"
        start = end = MISSING
        if row[case].strip() and row[activity].strip():
            column = last
            try:
                end = clock.read(row[last], number)
                if first is not None:
                    column = first
                    start = clock.read(row[first], number)
            except ValueError:
                raise InputError(
                    f"{source.file}, {source.unit} {number}, column {source.header[column]!r}: {row[column][:60]!r} "
                    "is not a date and time. Write it like 2025-03-31 14:05:00, or pick another column with "
                    "--column KEY=HEADER"
                ) from None
        if start == end == MISSING:
            if "".join(row).strip():
                left_out.append(number)
            continue
        if len(rows) == MOST_EVENTS:
            raise InputError(f"{source.file} has more than the limit of {MOST_EVENTS:,} events. Export fewer cases")
        rows.append(number)
        starts.append(start)
        ends.append(end)
        for column, seen, codes in coders:
            codes.append(seen.setdefault(row[column], len(seen)))
    if not rows:
        raise InputError(f"{source.file} has no row with a case, an activity and a time. Export the log again")
    note_rows(notes, "Rows that lack a case, an activity or a time are left out", np.array(left_out), source.unit)

    calendar = clock.calendar(str(source.file), notes)
    (began, first_day), (ended, last_day) = (resolved(np.asarray(each), calendar) for each in (starts, ends))
    names = dict.fromkeys(_NAMED, Names(np.zeros(len(rows), np.int64), [""]))
    names |= {key: _tidied(key, list(seen), np.asarray(codes), notes) for key, (_, seen, codes) in named.items()}
    return Events(
        str(source.file),
        source.unit,
        names,
        np.asarray(rows),
        start=np.where(began == MISSING, ended, began),
        end=np.where(ended == MISSING, began, ended),
        timed=(began != MISSING) & (ended != MISSING),
        day=np.where(began == MISSING, last_day, first_day),
    )


def note_rows(notes: Notes, sentence: str, rows: Integers, unit: str) -> None:
    if len(rows):
        notes.to_do.add(f"{sentence} ({len(rows):,} in all, the first in {unit} {rows.min()})")


def renamed(codes: Integers, texts: list[str]) -> Names:
    """With equal texts made one, and sorted so that the order of rows does not show in the result."""
    distinct = sorted(set(texts))
    position = {text: k for k, text in enumerate(distinct)}
    return Names(np.array([position[text] for text in texts], np.int64)[codes], distinct)


def _tidied(key: str, texts: list[str], codes: Integers, notes: Notes) -> Names:
    if key == "case":  # ids may differ by their capitals alone
        return renamed(codes, [text.strip() for text in texts])
    texts = [" ".join(_UNPRINTED.sub(" ", text).split()) for text in texts]
    texts = ["" if key != "activity" and text in BLANKS else text for text in texts]
    folded = [unicodedata.normalize("NFKC", text).casefold() for text in texts]
    usual: dict[str, str] = {}
    for _, text, fold in sorted(zip((-np.bincount(codes)).tolist(), texts, folded, strict=True)):
        if usual.setdefault(fold, text) != text and key != "lifecycle":
            notes.assumed.add("Names that differ only in capitals or in the form of a letter are one", usual[fold])
    return renamed(codes, [usual[fold] for fold in folded])
