"""The order in which a plan's features are built."""

from __future__ import annotations

from types import NoneType

from ...shared.schema import Json


def order_of_work(features: Json, plan: Json, preferred: list[str]) -> list[str]:
    """The planned features by release, then as `preferred` lists them, each after its prerequisites in that release.

    A plan that is still to be decided has no order.
    """
    if not all(isinstance(release, int | float | NoneType) for release in plan.values()):
        return []
    rank = {name: position for position, name in enumerate(dict.fromkeys([*preferred, *features]))}
    waiting = sorted((name for name in plan if plan[name]), key=lambda name: (plan[name], rank[name]), reverse=True)
    ordered: dict[str, None] = {}
    while waiting:
        name = waiting[-1]
        needed = features[name].get("requires", ())
        if first := [other for other in needed if plan[other] == plan[name] and other not in ordered]:
            waiting += sorted(first, key=rank.__getitem__, reverse=True)
        else:
            ordered[waiting.pop()] = None
    return list(ordered)
