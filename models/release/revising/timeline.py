"""Take the first release out of a scenario's calendar, and out of every list that follows the calendar."""

from __future__ import annotations

from collections.abc import Iterator

from ...shared.schema import Json
from ..calendar import first_pay_day
from ..presentation.formatting import date_of, listed, names_of
from ..rules.release_schedule import OPERATION
from .common import labelled

_TABLES_BY_PERIOD = {
    "demand": "demand for",
    "rates": "rate of",
    "arrivals": "new cases at",
    "hourly_rates": "rate of",
    "staff": "people available as",
}
_VALUES = "value_per_day", "value_per_day_low", "value_per_day_high"


def drop_first_release(data: Json) -> Iterator[str]:
    days = int(data["releases"].pop(0)["days"])
    data["horizon_days"] -= days
    yield f"The horizon ends on the same day, so it is now {data['horizon_days']:,g} days."
    if start := date_of(data, days + 1):
        data["start_date"] = start.isoformat()
        yield f"The start date is now {start}."
    yield from _move_pay_days(data, days)
    shortened = []
    for words, values in _by_period(data):
        if isinstance(values, list):
            del values[0]
            shortened.append(words)
    if shortened:
        which = listed(list(dict.fromkeys(shortened)), 6)
        yield f"Figures that differ by release now start with the next one: {which}."


def _by_period(data: Json) -> Iterator[tuple[str, Json]]:
    """Each value that may be a list by release or by period, with what a planner calls it."""
    yield from (("the services that run" if key == "active" else key, data.get(key)) for key in OPERATION)
    for team, name in names_of(data.get("teams", {})).items():
        yield from ((f"{key.replace('_', ' ')} of {name}", value) for key, value in data["teams"][team].items())
    for name, feature in data["features"].items():
        yield from ((f"value per day of {labelled(data['features'], name)}", feature.get(key)) for key in _VALUES)
    for table, words in _TABLES_BY_PERIOD.items():
        yield from ((f"{words} {key}", value) for key, value in data.get(_form(data), {}).get(table, {}).items())


def _form(data: Json) -> str:
    return "network" if "network" in data else "process"


def _move_pay_days(data: Json, days: int) -> Iterator[str]:
    """Each pay day keeps its date."""
    if "pay_every" in data:
        before, every = first_pay_day(data), int(data["pay_every"])
        first = before - days if before > days else (before - days) % every or every
        data["first_pay_day"] = first
        if first == every:
            del data["first_pay_day"]
        if first != before:
            yield f"Pay days keep their dates, so the first is now day {first}."
    if payers := [key for key in ("development", _form(data)) if "pay_days" in data.get(key, {})]:
        for key in payers:
            data[key]["pay_days"] = [day - days for day in data[key]["pay_days"] if day > days] or [
                data["horizon_days"]
            ]
        whose = " and ".join(key if key == "development" else "the process" for key in payers)
        yield f"The pay days listed for {whose} keep their dates. If you lengthen the horizon, add more."
