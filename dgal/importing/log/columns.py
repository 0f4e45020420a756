"""Find the case, activity, time and resource columns of an event log."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ...core.errors import InputError
from ..notes import Notes
from .source import Source
from .timestamps import is_timestamp
from .vocabulary import COMPLETE, HEADERS, START, SURE, TRACKER_HEADERS, TRANSITIONS, plain, plain_header

_TIMES = {"start", "end", "timestamp"}
_MOST_LISTED = 40


def find_columns(source: Source, named: Mapping[str, str], notes: Notes) -> dict[str, int]:
    """Positions by key. A log with one time for each row has `timestamp`; one with two has `start` and `end`."""
    headers = ", ".join(repr(name) for name in source.header[:_MOST_LISTED] if name.strip())
    headers += ", ..." * (len(source.header) > _MOST_LISTED)
    chosen = {}
    for key, name in named.items():
        if key not in HEADERS:
            raise InputError(f"--column {key}={name}: a log has no key {key!r}. Its keys are {', '.join(HEADERS)}")
        places = [k for k, cell in enumerate(source.header) if cell.strip() == name.strip()]
        places = places or [k for k, cell in enumerate(source.header) if plain(cell) == plain(name)]
        if not places:
            raise InputError(f"{source.file} has no column {name!r}. Give --column {key}= one of {headers}")
        chosen[key] = places[0]
    found = recognized(source, chosen)
    if "resource" in chosen and "role" not in chosen:
        found.pop("role", None)
    missing = [key for key in ("case", "activity") if key not in found] + ["timestamp"] * _TIMES.isdisjoint(found)
    if missing:
        options = " ".join(f"--column {key}=HEADER" for key in missing)
        raise InputError(
            f"{source.file}: no column is known to hold the {' or the '.join(missing)}. Its headers are {headers}. "
            f"Name it with {options}" + ", or name a start and an end" * ("timestamp" in missing)
        )
    times = [key for key in ("start", "end", "timestamp") if key in found]
    if len(times) == 3:
        times.remove("end" if "timestamp" in chosen and "end" not in chosen else "timestamp")
    if "timestamp" in chosen and chosen.keys().isdisjoint({"start", "end"}):
        times = ["timestamp"]
    times.sort(key=["start", "timestamp", "end"].index)
    keys = ("start", "end") if times[1:] else ("timestamp",)
    found = {key: k for key, k in found.items() if key not in _TIMES} | {
        key: found[time] for key, time in zip(keys, times, strict=True)
    }
    found |= {f"{key} date": k for key in keys if (k := _date_column(source, found[key])) is not None}
    for key, k in found.items():
        notes.took.add("Columns", f"{key} from {source.header[k].strip()!r}")
    for k, name in enumerate(source.header):
        if k not in found.values() and name.strip():
            notes.assumed.add("These columns are not used (--column KEY=HEADER picks one)", repr(name.strip()))
    return found


def _date_column(source: Source, column: int) -> int | None:
    """Where the date stands, for a column that holds only the time of day."""
    if not any(re.match(r"\d\d?:\d\d(?!\.)", cell) for cell in source.sample(column)[:1]):
        return None
    names = [plain_header(cell) for cell in source.header]
    wanted = (names[column].replace("time", "date"), "date", "datum", "day")
    return next((k for word in wanted for k, name in enumerate(names) if name == word and k != column), None)


def resembles_log(source: Source) -> bool:
    found, names = recognized(source, {}), {plain_header(cell) for cell in source.header}
    sure = sum(not names.isdisjoint(words) for words in SURE.values())
    if sure == 2:
        return True
    if _TIMES.isdisjoint(found) or "activity" not in found or names & TRACKER_HEADERS:
        return False
    # A list of work names each piece once, where a log repeats its activities.
    activities = source.sample(found["activity"])
    return bool(sure or "case" in found) and len(set(activities)) <= 0.7 * len(activities)


def may_be_log(source: Source) -> bool:
    """Whatever the headers: one column has dates with times, and two repeat themselves, as cases and activities do."""
    samples = [cells for k in range(len(source.header)) if len(cells := source.sample(k)) > len(source.first_rows) / 2]
    others = [cells for cells in samples if not all(map(is_timestamp, cells[:20]))]
    return len(others) < len(samples) and sum(1 < len(set(cells)) <= 0.8 * len(cells) for cells in others) >= 2


def _holds_transitions(cells: list[str]) -> bool:
    kinds = [TRANSITIONS.get(plain(cell)) for cell in cells]
    return START in kinds and COMPLETE in kinds and kinds.count(None) <= 0.1 * len(kinds)


def recognized(source: Source, chosen: Mapping[str, int]) -> dict[str, int]:
    names, found = [plain_header(cell) for cell in source.header], {**source.settled, **chosen}

    def fits(key: str, k: int) -> bool:
        if key == "lifecycle" and "lifecycle" not in names[k]:  # "status" and the like hold all sorts
            kinds = {TRANSITIONS.get(plain(cell)) for cell in source.sample(k)}
            return START in kinds and None not in kinds
        return key != "role" or bool(source.sample(k))

    for key in sorted(HEADERS, key=lambda key: key != "lifecycle"):
        places = (k for word in HEADERS[key] for k, name in enumerate(names) if name == word)
        place = next((k for k in places if k not in found.values() and fits(key, k)), None)
        if place is not None:
            found.setdefault(key, place)
    others = (k for k in range(len(names)) if k not in found.values() and _holds_transitions(source.sample(k)))
    if "lifecycle" not in found and (place := next(others, None)) is not None:
        found["lifecycle"] = place
    return found
