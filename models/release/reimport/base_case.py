"""The visits and minutes that a scenario predicts for its current process. Blank inputs give no figure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...shared.dependencies import records
from ...shared.schema import Json
from ..calendar import in_period
from ..flowchart import Flowchart, unmeasured

_UNFINISHED = LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError


class FeatureEffect(NamedTuple):
    feature: str
    effect: Json  # as the scenario holds it
    in_force: bool


def feature_effects(features: Json) -> Iterator[FeatureEffect]:
    done = [name for name, feature in features.items() if feature.get("done") is True]
    for name, feature in features.items():
        for effect in as_list(feature.get("effects")):
            if isinstance(effect, dict) and all(isinstance(effect.get(key, ""), str) for key in ("step", "from", "to")):
                yield FeatureEffect(name, effect, all(each in done for each in (name, *as_list(effect.get("with")))))


def entries(holder: Json, key: str) -> dict[str, Json]:
    return records(holder[key]) if isinstance(holder.get(key), dict) else {}


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def final_adoption(effect: Json) -> Any:
    return (as_list(effect.get("adoption")) or [1])[-1]


def base_case_visits(process: Json, effects: list[FeatureEffect]) -> dict[str, float]:
    """Visits a day in period 1, or nothing while a share or an arrival is blank."""
    try:
        diversions = [each.effect for each in effects if each.in_force and "diverts" in unmeasured(each.effect)]
        chart = Flowchart(process, {"done": {"effects": diversions}})
        return chart.visits(in_period(process["arrivals"], 0), [each.adoption[-1] for each in chart.diversions])
    except _UNFINISHED:
        return {}


def base_case_minutes(process: Json, effects: list[FeatureEffect], step: str) -> float | None:
    try:
        here = [unmeasured(each.effect) for each in effects if each.in_force and each.effect.get("step") == step]
        left = math.prod(1 - final_adoption(effect) * effect.get("time_saved", 0) for effect in here)
        return float(sum(process["steps"][step].get("minutes", {}).values()) * left)
    except _UNFINISHED:
        return None
