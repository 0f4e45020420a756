"""Detect an unfinished input, in which no feature has an effect, a value or a service that needs it."""

from __future__ import annotations

from ..shared.schema import Json


def lacks_benefits(data: Json) -> bool:
    """Whether there are features to build, and the input says of none what it changes, as after importing a backlog."""
    features = data["features"]
    needed = {
        name for each in features.values() for effect in each.get("effects", ()) for name in effect.get("with", ())
    }
    for service in data.get("network", {}).get("services", {}).values():
        needed.update(service.get("requires", ()))
    left = {name: feature for name, feature in features.items() if not feature.get("done")}
    told = (name in needed or feature.get("effects") or "value_per_day" in feature for name, feature in left.items())
    return bool(left) and not any(told)
