"""The features that depart from the agreed plan, and the `max_changes` constraint on their number."""

from __future__ import annotations

import dgal

from ...shared.schema import Json

MAX_CHANGES = "no more changes to the agreed plan than max_changes"


def changes_from_agreed(data: Json, plan: Json) -> tuple[list[Json], Json]:
    """The features that are added, dropped or moved, and the rule on their number. Done ones do not count."""
    agreed = {name: data["agreed"].get(name) for name in plan if not data["features"][name].get("done")}
    changed = {name: plan[name] != release for name, release in agreed.items()}
    rules = {}
    if "max_changes" in data:
        rules[MAX_CHANGES] = sum(changed.values()) <= data["max_changes"]
    certain = (name for name, differs in changed.items() if dgal.value_range(differs)[0])
    return [{"feature": name, "from": agreed[name], "to": plan[name]} for name in certain], rules
