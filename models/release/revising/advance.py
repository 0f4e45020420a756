"""Move a scenario on by one release: what was delivered is done, and every release number falls by one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import dgal

from ...shared.dependencies import unknown
from ...shared.plans import done_features, is_open
from ...shared.schema import Json
from ..presentation.formatting import release_names
from . import accounts, timeline
from .common import Say, checked_copy, labelled, silent


def advance(scenario: Json, delivered: Iterable[str] | None = None, *, say: Say = silent) -> dgal.Scenario:
    """Say that release 1 is over. The new scenario starts on the day after it.

    Args:
        scenario: A release plan with an `agreed` plan, or anything that `dgal.load` takes. It is left as it is.
        delivered: The ids of the features that release 1 delivered. By default, those agreed for it.
        say: Called with a sentence for each thing that was changed or needs a look, such as `print`.

    Returns:
        A new `Scenario`, in which those features are `done` and release 2 has become release 1. If the release went
        as agreed, the old NPV is release 1's present value plus the new NPV, discounted over release 1.

    >>> import dgal.models
    >>> later = dgal.models.advance(dgal.models.agree("patent-office")).input
    >>> later["features"]["BF1"]["done"], later["agreed"]["BF2"], later["horizon_days"]
    (True, 1, 460)
    """
    new = checked_copy(scenario)
    data = new.input
    if "agreed" not in data:
        raise dgal.InputError("there is no agreed plan to move on from. Run 'dgal agree' first", ["agreed"])
    if len(data["releases"]) == 1:
        remedy = "Add the next release first, and lengthen the horizon if need be"
        raise dgal.InputError(f"this is the last release, and a scenario needs one. {remedy}", ["releases"])
    built = _delivered(data, delivered)
    past = accounts.as_executed(new, built)
    # Each step edits `data`. The accounts are settled in the new calendar, from the figures of the past.
    sentences = [
        *_mark_done(data, built),
        *_renumber(data),
        *timeline.drop_first_release(data),
        *accounts.settle(data, past, built),
    ]
    dgal.validate(new)
    for sentence in sentences:
        say(sentence)
    return new


def _delivered(data: Json, given: Iterable[str] | None) -> list[str]:
    """One that was marked done since the plan was agreed, as an import does, was delivered too."""
    features, agreed, done = data["features"], data["agreed"], done_features(data)
    if given is None:
        given = [name for name in agreed if agreed[name] == 1]
    names = [given] if isinstance(given, str) else list(map(str, given))
    if strangers := list(unknown(names, features, "feature", ())):
        raise dgal.InputError(dgal.Problem(("delivered",), each.message) for each in strangers)
    built = [name for name in features if (agreed.get(name) if name in done else name in names)]
    in_use, faults = {*built, *done}, []
    for name in (name for name in built if name not in done):
        for needed in (each for each in features[name].get("requires", ()) if each not in in_use):
            link = f"{labelled(features, name)} needs {labelled(features, needed)}"
            faults.append(f"{link}, which is not delivered. List both or neither, or remove that link")
    for name, rival in _rivals(features, built):
        if rival in in_use:
            pair = f"{labelled(features, name)} and {labelled(features, rival)}"
            faults.append(f"{pair} exclude each other. List only one, or remove that rule")
    if faults:
        raise dgal.InputError(dgal.Problem(("delivered",), fault) for fault in faults)
    return built


def _rivals(features: Json, built: list[str]) -> Iterator[tuple[str, str]]:
    """Each of `built` with a feature that it rules out, whichever of the two says so."""
    for name, feature in features.items():
        for other in feature.get("excludes", ()):
            if name in built or other in built:
                yield (name, other) if name in built else (other, name)


def _mark_done(data: Json, built: list[str]) -> Iterator[str]:
    features = data["features"]
    yield f"{release_names(data)[0]} is over. Delivered, and now done: {labelled(features, *built) or 'nothing'}."
    for name in built:
        features[name]["done"] = True
    for name, rival in dict.fromkeys(_rivals(features, built)):
        cause = f"it and {labelled(features, name)} exclude each other"
        yield f"{labelled(features, rival)} can no longer be built, since {cause}."
    done = set(done_features(data))
    for name, feature in features.items():
        for effect in feature.get("effects", ()):
            needs, adoption = {name, *effect.get("with", ())}, effect.get("adoption")
            if needs <= done and needs.intersection(built) and isinstance(adoption, list) and len(set(adoption)) > 1:
                final = f"its final adoption on {effect['step']}, {adoption[-1]:.0%}"
                yield f"{labelled(features, name)} now counts at {final}, from day 1."


def _renumber(data: Json) -> Iterator[str]:
    features, agreed, pins, done = data["features"], data["agreed"], data.get("plan", {}), set(done_features(data))
    for name in done:
        pins.pop(name, None)
        features[name].pop("by_release", None)
    if late := [name for name in agreed if agreed[name] == 1 and name not in done]:
        yield f"Not delivered, so agreed for the new release 1 at full size: {labelled(features, *late)}."
    for name, feature in features.items():
        if feature.get("by_release") == 1:
            yield f"Missed: {labelled(features, name)} was due by release 1. It is now due by the new release 1."
        if pins.get(name) == 1:
            yield f"Missed: {labelled(features, name)} was pinned to release 1. It is now pinned to the new release 1."
        if "by_release" in feature:
            feature["by_release"] = _earlier(feature["by_release"])
    data["agreed"] = {name: None if name in done else _earlier(release) for name, release in agreed.items()}
    pins.update({name: _earlier(release) for name, release in pins.items()})
    if order := [name for name in dict.fromkeys([*_in_order(data, late), *data.pop("order", ())]) if name not in done]:
        data["order"] = order
    yield "The other releases are numbered from 1, also in the agreed plan, pins and due releases."
    if "max_changes" in data:
        yield f"The limit on changes stays {data['max_changes']:g}, counted from the agreed plan as it now stands."


def _in_order(data: Json, names: list[str]) -> list[str]:
    return [*(name for name in data.get("order", ()) if name in names), *names]


def _earlier(release: Json) -> Json:
    """The new number of a release, or of a choice of releases. What was meant for release 1 comes in the next."""
    if not is_open(release):
        return release and max(release - 1, 1)
    if "options" in release:
        return release | {"options": list(dict.fromkeys(map(_earlier, release["options"])))}
    return release | {end: _earlier(release[end]) for end in ("lb", "ub") if end in release}
