"""Mark the effects that an imported process already includes, and compare its figures with the forecast."""

from __future__ import annotations

import copy
import datetime
from collections.abc import Mapping
from typing import Any

from ...shared.schema import Json
from ..flowchart import END, unmeasured
from .base_case import FeatureEffect, as_list, base_case_minutes, base_case_visits, entries, feature_effects
from .diversions import restate_diversions
from .kept_inputs import keep_unseen

_ACTS_ON = {"time_saved": "minutes", "cost_saved": "cost_per_case", "diverts": "next"}
_WORDS = {"time_saved": "time saved", "cost_saved": "cost saved", "diverts": "diversion"}

Days = Mapping[datetime.date, int]


def reconcile(before: Json, after: Json, given: Json, days: Days, notes: Any) -> tuple[Json, list[Json]]:
    """The input `after` an import, fitted to its features, and for each step the forecast and the file's figures.

    `given` is the file's own process, with None for what it lacks. `days` counts a log's visits by date, and is empty
    for a diagram. What was done is added to the import's `notes`.
    """
    data, earlier = copy.deepcopy(after), copy.deepcopy(before.get("process"))
    earlier = earlier if isinstance(earlier, dict) else {}
    effects, steps = list(feature_effects(entries(data, "features"))), entries(earlier, "steps")
    forecast, measured = base_case_visits(earlier, effects), base_case_visits(given, [])
    comparison = [
        {
            "step": name,
            "forecast_visits": forecast.get(name),
            "measured_visits": measured.get(name, 0.0 if measured else None),
            "forecast_minutes": base_case_minutes(earlier, effects, name),
            "measured_minutes": base_case_minutes(given, [], name),
        }
        for name in (given["steps"] | steps if steps else ())
    ]
    delivered = [each for each in effects if each.in_force]
    if delivered and _is_recent(days, data.get("start_date"), delivered, notes):
        diversions = _mark(delivered, given["steps"], steps, bool(days), notes)
        restate_diversions(data["features"], steps, effects, diversions, notes)
    keep_unseen(data["process"], earlier, effects, forecast, notes)
    return data, comparison


def _is_recent(days: Days, start_date: Any, delivered: list[FeatureEffect], notes: Any) -> bool:
    """A log that spans the start date is judged by where most of its visits lie."""
    if not days:
        return True
    try:
        start = datetime.date.fromisoformat(start_date)
    except (TypeError, ValueError):
        notes.assumed.add("The scenario has no start date, so the log is taken to be from after its done features came")
        return True
    early = sum(visits for day, visits in days.items() if day < start) / sum(days.values())
    if early == 1:
        notes.to_do.add(f"The log ends on {max(days)}, before the scenario's start date, {start}")
    elif early:
        notes.to_do.add(
            f"The log begins on {min(days)}, and {early * 100:.3g}% of its visits are from before the scenario's start "
            f"date, {start}. Its figures mix the old process with the new. Export it again from that date"
        )
    if early <= 0.5:
        return True
    for name, effect, _ in delivered:
        if effect.get("measured"):
            sentence = "Effects that were measured before are not applied. If this log is older, clear 'measured' for"
        else:
            sentence = (
                "The log is not taken to show what was delivered, so those effects are applied on top of it. "
                "If it does show them, import it with an earlier start date. This concerns"
            )
        notes.to_do.add(sentence, name)
    return False


def _mark(delivered: list[FeatureEffect], given: Json, earlier: Json, is_log: bool, notes: Any) -> list[Json]:
    """Mark what the file shows as `measured`, and return the diversions that were not so before."""
    diversions = []
    for name, effect, _ in delivered:
        step = effect.get("step")
        for key in (key for key in _ACTS_ON if key in unmeasured(effect)):
            about, figure = f"{name} ({_WORDS[key]} at {step})", _figure(given.get(step), key)
            if figure is None:
                notes.took.add("The file cannot show these effects of done features, so they still apply", about)
            elif not is_log and figure == _figure(earlier.get(step), key):
                notes.assumed.add("The diagram has the same figures as before, so these effects still apply", about)
            else:
                effect["measured"] = [*as_list(effect.get("measured")), key]
                diversions += [effect] if key == "diverts" else []
                sentence = "The file already shows these effects, so they are marked 'measured' and not applied again"
                notes.took.add(sentence, about)
                if not is_log:
                    notes.to_do.add(
                        "A diagram has no dates. If it is from before the release, clear 'measured' for", name
                    )
    return diversions


def _figure(step: Json | None, key: str) -> Any:
    """What the effect's `key` acts on, if the step gives all of it."""
    if step is None:
        return None
    figure = step.get("parallel") or step.get("next") or {END: 1} if key == "diverts" else step.get(_ACTS_ON[key])
    if not isinstance(figure, dict):
        return figure
    return None if None in figure.values() else {name: each for name, each in figure.items() if each}
