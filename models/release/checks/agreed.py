"""Errors and warnings about `agreed` and `max_changes`."""

from __future__ import annotations

from collections.abc import Iterator

from dgal import Caution, Problem

from ...shared.dependencies import unknown
from ...shared.plans import is_open
from ...shared.schema import Json


def faults(data: Json) -> Iterator[Problem]:
    if is_open(data.get("max_changes")):
        yield Problem(("max_changes",), "cannot be a decision. Give a number, or try values with 'sweep'")
    if "agreed" not in data:
        if "max_changes" in data:
            yield Problem(("max_changes",), "there is no agreed plan to change. Run 'dgal agree' first, or remove this")
        return
    agreed, no_decision = data["agreed"], "cannot be a decision, since it records what was agreed. Give"
    if is_open(agreed):
        yield Problem(("agreed",), f"{no_decision} each feature's release")
        return
    yield from unknown(agreed, data["features"], "feature", ("agreed",))
    for name in (name for name in agreed if is_open(agreed[name])):
        yield Problem(("agreed", name), f"{no_decision} a release, or null for never")


@Caution.only
def lost_releases(data: Json) -> Iterator[Caution]:
    last = len(data["releases"])
    for name, release in data.get("agreed", {}).items():
        if release and release > last and not data["features"][name].get("done"):
            cause = f"release {release:g} no longer exists (the last is {last}), so every plan changes this feature"
            yield Caution(("agreed", name), f"{cause}. Add the release, or agree on a new plan")
