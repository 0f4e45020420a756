"""Pair start and end events into visits (activity instances), each with its duration."""

from __future__ import annotations

from array import array
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ..notes import Notes
from .events import Events, note_rows
from .timestamps import DAY, MISSING, Integers
from .vocabulary import ABORT, COMPLETE, IDLE, OTHER, RESUME, START, SUSPEND, TRANSITIONS, plain

_MOST_SEARCHED = 50  # of the open starts, so that a log with thousands of them stays quick


class Visits(NamedTuple):
    """Ordered by case, and within a case by time."""

    event: Integers  # the one that began it
    doer: Integers  # the event that names who did it
    length: Integers  # or MISSING


def visits_of(events: Events, notes: Notes) -> Visits:
    case, lifecycle = events.names["case"], events.names["lifecycle"]
    kinds = [TRANSITIONS.get(plain(text) or "complete", OTHER) for text in lifecycle.texts]
    for text, each in zip(lifecycle.texts, kinds, strict=True):
        if each == IDLE:
            notes.assumed.add("Rows with these transitions are not work, and are left out", repr(text))
        elif each == OTHER:
            notes.assumed.add("A row with one of these transitions is a visit of its own", repr(text))
    kind = np.array(kinds)[lifecycle.codes]
    backwards = events.end < events.start
    note_rows(
        notes,
        "Visits that end before they start count without minutes. Correct them",
        events.row[backwards],
        events.unit,
    )
    _note_repeats(events, notes)

    length = np.where(events.timed & ~backwards, events.end - events.start, MISSING)
    paired = np.isin(kind, (START, SUSPEND, RESUME, ABORT, COMPLETE)) & ((length <= 0) | (kind == COMPLETE))
    paired &= START in kind[paired]
    whole = np.flatnonzero(~paired & (kind != IDLE))
    parts = zip((whole, whole, length[whole]), _paired(events, np.flatnonzero(paired), kind, length), strict=True)
    event, doer, length = map(np.concatenate, parts)
    if not len(event):
        raise InputError(f"{events.source} has no row in which work starts or is completed. Export those rows too")
    if length.max() <= 0:
        length[:] = MISSING
    elif not (events.start % DAY).any() and not (events.end % DAY).any():
        notes.to_do.add("The log has dates without times of day, which do not tell how long the work took")
        length[:] = MISSING
    order = np.lexsort((events.row[event], length, events.start[event], case.codes[event]))
    return Visits(event[order], doer[order], length[order])


def _note_repeats(events: Events, notes: Notes) -> None:
    codes = {key: names.codes for key, names in events.names.items() if names.texts[1:]}
    if "lifecycle" in codes:  # a row with a length is a whole visit, whatever its transition
        codes["lifecycle"] = codes["lifecycle"] * (events.start == events.end)
    keys = [events.start, events.end, *codes.values()]
    order = np.lexsort(keys)
    same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    sentence = "Rows that repeat another in every column used are counted. Remove them if they are copies"
    note_rows(notes, sentence, events.row[order[1:][same]], events.unit)


def _paired(events: Events, chosen: Integers, kind: Integers, length: Integers) -> Visits:
    """Match each start with what ends it: the earliest open one of that case and activity, the same resource first."""
    case, activity, resource = (events.names[key].codes for key in ("case", "activity", "resource"))
    group = case * len(events.names["activity"].texts) + activity
    # At one instant, openings go first: work of no length then pairs up, and earlier work still closes first.
    rank = np.select([kind == START, kind == SUSPEND, kind == RESUME], [0, 1, 2], 3)
    chosen = chosen[np.lexsort((rank[chosen], events.end[chosen], group[chosen]))]
    found = array("q")
    running: list[_Work] = []
    current = -1
    columns = (column[chosen].data for column in (group, kind, events.end, resource, length))

    def close_unfinished() -> None:
        for work in running:
            found.extend((work.event, work.event, work.length or MISSING))
        running.clear()

    for event, key, what, at, who, own_length in zip(chosen.data, *columns, strict=True):
        if key != current:
            close_unfinished()
            current = key
        if what == START:
            running.append(_Work(event, who, at))
        elif running:
            work = next((each for each in running[:_MOST_SEARCHED] if each.who == who), running[0])
            if work.since != MISSING:
                work.length += at - work.since
            work.since = at if what == RESUME else MISSING
            if what in (COMPLETE, ABORT):
                running.remove(work)
                doer = event if events.names["resource"].texts[who] and what == COMPLETE else work.event
                found.extend((work.event, doer, own_length if own_length > 0 else work.length))
        elif what == COMPLETE:
            found.extend((event, event, own_length))
    close_unfinished()
    return Visits(*np.asarray(found).reshape(-1, 3).T)


class _Work:
    def __init__(self, event: int, who: int, since: int) -> None:
        self.event, self.who, self.since, self.length = event, who, since, 0
