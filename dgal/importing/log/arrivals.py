"""Estimate the cases per working day from a log's dates, and warn where the estimate is doubtful."""

from __future__ import annotations

from datetime import date

import numpy as np

from ..notes import Notes
from .timestamps import Integers

_WEEKS_A_YEAR = 52
_WEEK = "Mon Tue Wed Thu Fri Sat Sun".split()
_FEWEST_DAYS = 10
_FEWEST_CASES_TO_COMPARE = 20


def cases_a_day(arrival_days: Integers, days_per_year: float, notes: Notes) -> float:
    """For each working day of a scenario whose year has that many. `arrival_days` are dates, as ordinals."""
    day = np.sort(arrival_days)
    weekly, days, week = _weekly(day)
    to_daily = _WEEKS_A_YEAR / days_per_year
    notes.assumed.add(
        f"Arrivals are {weekly * to_daily:,.6g} a working day: {len(day):,} cases over the {days:,} working "
        f"day{'s' * (days > 1)} ({week}, holidays included) from the first arrival, on {date.fromordinal(day[0])}, "
        f"to the last, on {date.fromordinal(day[-1])}. That is {weekly * _WEEKS_A_YEAR:,.0f} a year, spread over the "
        f"scenario's {days_per_year:g} working days. If the log is a sample, raise them"
    )
    if (busy := _busy_stretch(day)) is not None:
        notes.to_do.add(
            f"{len(busy) / len(day):.0%} of the cases arrive from {date.fromordinal(busy[0])} to "
            f"{date.fromordinal(busy[-1])}, at {_weekly(busy)[0] * to_daily:,.4g} a working day. If the others are old "
            "cases that the export caught, or have wrong dates, the arrivals are too low: enter that figure"
        )
    elif days >= _FEWEST_DAYS and np.diff(day).max() > max(30, (day[-1] - day[0]) / 2):
        notes.to_do.add("No case arrives in over half of the log's span. Check for a wrong date, and the arrivals")
    if days < _FEWEST_DAYS:
        notes.to_do.add("Cases arrive over less than 10 working days, each counted as whole. Check the arrivals")
    return weekly * to_daily


def _weekly(day: Integers) -> tuple[float, int, str]:
    """The cases in a week, the days that they were counted over, and the names of those days."""
    cases = np.bincount((day - 1) % 7, minlength=7)
    occurs = np.bincount((np.arange(day[0], day[-1] + 1) - 1) % 7, minlength=7)
    weekday = np.arange(7) < 5
    worked = cases > 0
    days = int(occurs[worked].sum())
    if not occurs[weekday].any():  # a lone weekend shows nothing of the week
        return 5 * len(day) / days, days, " ".join(np.array(_WEEK)[worked])
    # Saturday and Sunday count each at its own rate. A weekday that a short log does not reach is like the others.
    alike, unseen = worked & weekday, weekday & (occurs == 0)
    weekly = (cases[5:] / np.maximum(occurs[5:], 1)).sum()
    weekly += cases[alike].sum() * (alike.sum() / max(occurs[alike].sum(), 1) + unseen.sum() / occurs[weekday].sum())
    return float(weekly), days, " ".join(np.array(_WEEK)[worked | unseen])


def _busy_stretch(day: Integers) -> Integers | None:
    """Half or more of the cases, if they arrive much closer together than all do. Fewer must be closer."""
    if len(day) < _FEWEST_CASES_TO_COMPARE or day[-1] - day[0] < 14:
        return None
    usual, found = _weekly(day)[0], {}
    for share in (0.9, 0.75, 0.5):
        count = int(share * len(day))
        first = int((day[count - 1 :] - day[: len(day) - count + 1]).argmin())
        stretch = day[(day >= day[first]) & (day <= day[first + count - 1])]
        if (ratio := _weekly(stretch)[0] / usual) > 1.25 / share:
            found[len(stretch) * np.log(ratio)] = stretch  # by how unlikely it is at the usual rate
    return found[max(found)] if found else None
