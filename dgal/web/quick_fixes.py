"""The wizard's one-click fixes: set a missing join, and add or delete empty rows of Effects."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ..files.tabular.reading import Place
from .autofill import Row, Sheets, sheets_of
from .draft import Draft

_MEETING = re.compile(r"(\d+) parallel branches from .* meet here")


class QuickFix(NamedTuple):
    text: str
    answers: dict[str, Callable[[], None]]  # by the button's label; each changes the draft's rows
    place: Place  # to show afterwards


def of_process(draft: Draft) -> Iterator[QuickFix]:
    steps = sheets_of(draft)["Steps"]
    for place, text in draft.problems:
        if place and place.table == "Steps" and (meeting := _MEETING.search(text)):
            step, count = steps[place.row], meeting[1]
            answers = {"It waits for them all": count, "It runs once for each": "1"}
            yield QuickFix(
                f"{count} parallel branches meet at {step['Name'] or step.id}.",
                {label: partial(_join, draft, step.id, joins) for label, joins in answers.items()},
                place,
            )


def _join(draft: Draft, step: str, joins: str) -> None:
    """A step has a row for each of its roles, and only one of them may give its joins."""
    for position, row in enumerate(row for row in sheets_of(draft)["Steps"] if row.id == step):
        row["Joins"] = "" if position else joins


def of_features(draft: Draft) -> Iterator[QuickFix]:
    sheets = sheets_of(draft)
    left = _to_build(sheets)
    bare, effects = _bare_effects(sheets), sheets.place("Effects", "Step")
    told = {row.id for row in sheets["Effects"]} | {row.id for row in left if row["Value per day"]}
    if left and told.isdisjoint(row.id for row in left):
        lead = "No feature says what it does yet."
        if sheets["Steps"]:
            advice = "Give each the step that it improves, or a Value per day."
            yield QuickFix(f"{lead} {advice}", {"List them in Effects": partial(_list_effects, draft)}, effects)
        else:
            advice = "Give each a value per day, or enter the process first and then what each saves in it."
            yield QuickFix(
                f"{lead} {advice}", {"Enter values": lambda: None}, sheets.place("Features", "Value per day")
            )
    elif 0 < len(bare) < len(sheets["Effects"]):
        count = "1 row of Effects is" if len(bare) == 1 else f"{len(bare)} rows of Effects are"
        text = f"{count} still empty. A feature that only prepares for others needs none."
        yield QuickFix(text, {"Delete the empty rows": partial(_drop_bare_effects, draft)}, effects)


def _to_build(sheets: Sheets) -> list[Row]:
    return [row for row in sheets["Features"] if row.id and row["Already built"].lower() in ("", "no")]


def _bare_effects(sheets: Sheets) -> list[Row]:
    return [row for row in sheets["Effects"] if row.id and row.is_bare]


def _list_effects(draft: Draft) -> None:
    sheets = sheets_of(draft)
    for row in _to_build(sheets):
        sheets.add("Effects", {"Feature": row.id})


def _drop_bare_effects(draft: Draft) -> None:
    sheets = sheets_of(draft)
    sheets.remove("Effects", _bare_effects(sheets))
