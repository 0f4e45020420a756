"""Parse timestamps in their usual formats. Whether day or month comes first is decided from the whole file."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ..notes import Notes
from .vocabulary import BLANKS

Integers = NDArray[np.int64]
MINUTE = 60_000_000  # times are whole microseconds, so sums are exact
DAY = 1440 * MINUTE
MISSING = -1
_SLOT = 4 * DAY  # a reading is its date's number times this, plus a day, plus its time in UTC
_MOST_REMEMBERED = 200_000  # times of day: each second, in two zones
_ORDERS = ("day-first", "month-first", "year-first")
_YEAR_FIRST = 2
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4}
_ZONES |= {"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(?P<date>\d{8}|(?:\d{1,4}|[a-z]{3,9})[-/., ]+(?:\d\d?(?:st|nd|rd|th)?|[a-z]{3,9})[-/., ]+\d{1,4})\.?"
    r"(?:(?:[T:_/@-]|,? +- +|,? +(?:at )?)"
    r"(?P<hour>\d\d?)[:.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,:](?P<part>\d+))?)?"
    r" *(?:(?P<half>[ap])\.?m\.?)? *(?P<zone>[a-z]{1,4})? *(?:(?P<hours>[-+]\d\d?):?(?P<minutes>\d\d)?)?)?",
    re.IGNORECASE,
)
# What databases and spreadsheets write for a date that is not set.
_UNSET = re.compile(
    r"(0+[-/.]0+[-/.]0+|9999-12-31)(\D.*)?|(0001-01-01|1753-01-01|1899-12-30|1900-01-01)([T ]00:00[0:.+Z]*)?"
)


def is_timestamp(text: str) -> bool:
    """Whether it is a date with a time of day."""
    return bool((match := _STAMP.fullmatch(text)) and match["hour"])


class TimestampParser:
    def __init__(self, order: str | None) -> None:
        if order not in (None, *_ORDERS):
            raise InputError(f"--dates is day-first, month-first or year-first, not {order!r}")
        self._order = order
        self._bases: dict[str, int] = {}
        self._dates: list[tuple[str, int, tuple[int, ...]]] = []  # as written, its first row, its day in each order
        self._times: dict[str, int] = {}
        self._zoned: set[bool] = set()
        self._numbers: set[str] = set()

    def read(self, text: str, row: int) -> int:
        """A reading for `resolved`, or MISSING. Raises ValueError."""
        day, _, rest = text.partition("T" if text[10:11] == "T" else " ")
        base = self._bases.get(day)
        if base is not None and rest in self._times:
            return base + self._times[rest]
        if base is not None and rest[2:3] == ":" and rest[8:9] != ":":
            try:
                at = time.fromisoformat(rest)
            except ValueError:
                pass
            else:  # the common case, and much the quickest
                offset = at.utcoffset()
                self._zoned.add(offset is not None)
                seconds = at.hour * 3600 + at.minute * 60 + at.second - (int(offset.total_seconds()) if offset else 0)
                return base + seconds * 1_000_000 + at.microsecond
        text = " ".join(text.split())
        if text in BLANKS or _UNSET.fullmatch(text):
            return MISSING
        match = _STAMP.fullmatch(text) or _STAMP.fullmatch(self._respelled(text))
        if not match:
            raise ValueError(text)
        if match["date"] not in self._bases:
            self._dates.append((match["date"], row, _days(match["date"])))
            self._bases[match["date"]] = (len(self._dates) - 1) * _SLOT + DAY
        since_midnight = self._time(match) if match["hour"] else 0
        if match["date"] == day and len(self._times) < _MOST_REMEMBERED:
            self._times[rest] = since_midnight
        return self._bases[match["date"]] + since_midnight

    def _time(self, match: re.Match[str]) -> int:
        hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
        zone = (match["zone"] or "Z").upper()
        offset = abs(int(match["hours"] or 0)) * 60 + int(match["minutes"] or 0)
        if hour > (12 if match["half"] else 24) or minute > 59 or second > 60 or offset > 900 or zone not in _ZONES:
            raise ValueError(match[0])
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"] in "pP")
        if not match["hours"]:
            offset = 60 * _ZONES[zone]
        elif match["hours"][0] == "-":
            offset = -offset
        self._zoned.add(bool(match["zone"] or match["hours"]))
        fraction = int((match["part"] or "").ljust(6, "0")[:6])
        return (hour * 60 + minute - offset) * MINUTE + second * 1_000_000 + fraction

    def _respelled(self, text: str) -> str:
        if re.fullmatch(r"(19|20)\d{10}(\d\d)?", text):
            return f"{text[:8]} {text[8:]}"
        if unix := re.fullmatch(r"(\w{3} \w{3} \d\d?) (\d\d:.*) (\d{4})", text):
            return f"{unix[1]} {unix[3]} {unix[2]}"
        if re.fullmatch(r"\d+([.,]\d+)?", text):
            number = float(text.replace(",", "."))
            if 30_000 < number < 60_000:
                self._numbers.add("a spreadsheet's days")
                return (datetime(1899, 12, 30) + timedelta(milliseconds=round(number * 86_400_000))).isoformat()
            for unit, size in (("seconds", 1), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)):
                if 3e8 < number / size < 4e9:
                    self._numbers.add(f"{unit} since 1970")
                    return (datetime(1970, 1, 1) + timedelta(seconds=number / size)).isoformat()
        return text

    def calendar(self, source: str, notes: Notes) -> Integers:
        """The ordinal of each date read, in the one order of day and month that suits them all."""
        orders = [order for order, name in enumerate(_ORDERS) if self._order in (None, name)]
        faults = {order: next((each for each in self._dates if not each[2][order]), None) for order in orders}
        possible = [order for order in orders if faults[order] is None]
        if not possible or (possible == [_YEAR_FIRST] and not self._order):  # one mistyped date could bring that about
            causes = [f"{fault[0]!r} in row {fault[1]} is not {_ORDERS[k]}" for k, fault in faults.items() if fault]
            remedy = "Write all dates one way, and name it with --dates" + " year-first, if it is that" * bool(possible)
            raise InputError(f"{source}: {', and '.join(causes[:2])}. {remedy}")
        days = np.array([each[2] for each in self._dates], np.int64)
        spans = np.ptp(days, axis=0)
        # Most dates with a short year also read year-first. That is in question only if it brings them closer together.
        if possible[1:] and possible[-1] == _YEAR_FIRST and spans[_YEAR_FIRST] >= spans[possible[:-1]].min():
            possible.pop()
        if doubt := next((each for each in self._dates if len({each[2][k] for k in possible}) > 1), None):
            parts = " or ".join(f"the {_ORDERS[k].removesuffix('-first')}" for k in possible)
            raise InputError(
                f"{source}, row {doubt[1]}: {doubt[0]!r} may have {parts} first, and no other date settles it. "
                f"Say which with {' or '.join(f'--dates {_ORDERS[k]}' for k in possible)}"
            )
        if (days[:, 0] != days[:, 1]).any() or possible == [_YEAR_FIRST]:
            notes.took.add(f"Dates are read {_ORDERS[possible[0]]}")
        if len(self._zoned) > 1:
            notes.assumed.add("Only some times have a time zone. The others are taken as UTC")
        for unit in sorted(self._numbers):
            notes.assumed.add(f"Times that are plain numbers are taken as {unit}")
        return days[:, possible[0]]


def resolved(readings: Integers, calendar: Integers) -> tuple[Integers, Integers]:
    """Each reading's instant, or MISSING, and its date as written."""
    days = calendar[readings // _SLOT]
    return np.where(readings == MISSING, MISSING, (days - 1) * DAY + readings % _SLOT), days


def _days(text: str) -> tuple[int, ...]:
    """The date's ordinal in each of the orders; 0 where there is none."""
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.split(r"[-/., ]+", text.lower())
    a, b, c = (re.sub(r"(?<=\d)[a-z]+", "", part) for part in parts)
    if len(a) == 4 and a.isdigit():
        readings = [(a, b, c)] * 2
    elif a.isalpha() or b.isalpha():
        readings = [(c, a, b) if a.isalpha() else (c, b, a)] * 2
    else:
        readings = [(c, b, a), (c, a, b)]
    days = [_ordinal(*reading) for reading in readings]
    days.append(_ordinal(a, b, c) if a.isdigit() and len(a) > 1 and len(c) <= 2 else 0)
    if not any(days):
        raise ValueError(text)
    return tuple(days)


def _ordinal(year: str, month: str, day: str) -> int:
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(century + int(year), number, int(day)).toordinal()
    except ValueError:
        return 0
