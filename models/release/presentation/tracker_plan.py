"""Convert a plan to the rows that `dgal export` writes, and read a plan back from a report for --start."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence

import dgal

from ...shared.plans import done_features, plan_given
from ...shared.schema import Json
from .formatting import release_names

HEADERS = "Key", "Release", "Rank"


def for_tracker(
    source: dgal.Result | dgal.Scenario,
) -> tuple[dict[str, str | None], list[str], list[str], str, list[str]]:
    """Each unfinished feature's release, the finished features, all releases, which plan this is, and any doubts."""
    if isinstance(source, dgal.Result):
        result, origin = source, "the plan that was found" if source.optimized else "the plan that was given"
    elif "agreed" in source.input:
        result, origin = dgal.simulate(source), "the agreed plan"
    else:
        result, origin = dgal.optimize(source), "the best plan that was found, as none is agreed,"
    if result.solution is None:
        raise dgal.InputError("there is no plan to give to the tracker. Run 'dgal optimize' to see why")
    data = result.solution
    names, done = release_names(data), done_features(data)
    releases = {key: names[int(at) - 1] if at else None for key, at in plan_given(data).items() if key not in done}
    doubts = [f"Check the plan, which breaks a rule: {rule}" for rule in result.violations]
    return releases, done, names, origin, doubts + [warning.rstrip(".") for warning in result.warnings]


def with_plan(data: Json, rows: Mapping[str, Sequence[str]]) -> Json:
    """`data` with the `plan` and the `order` of `rows`, which has the texts under `HEADERS` by their place."""
    labels = release_names(data)
    numbers: dict[str, int | None] = {"": None, "never": None}
    for names in (map(str, range(1, len(labels) + 1)), release_names(data, numbered=True), labels):
        numbers |= {_plain(name): number for number, name in enumerate(names, start=1)}
    plan: dict[str, int | None] = {}
    ranks, done = {}, done_features(data)
    for place, (name, release, rank) in rows.items():
        if name not in data["features"]:
            raise dgal.InputError(f"{place}: the scenario has no feature {name!r}. Mend the key, or delete the row")
        if name in plan:
            raise dgal.InputError(f"{place}: {name} has a row already. Keep one")
        if _plain(release) not in numbers:
            raise dgal.InputError(f"{place}: there is no release {release!r}. Write one of: {', '.join(labels)}")
        plan[name] = numbers[_plain(release)]
        if plan[name] and name in done:
            cause = f"{name} is built already, so this plan may count the releases of an earlier scenario"
            raise dgal.InputError(f"{place}: {cause}. Use a newer plan, or delete the row")
        ranks[name] = _rank(rank, place)
    if missing := [name for name in data["features"] if name not in plan and name not in done]:
        more = f" and {len(missing) - 1} more" if missing[1:] else ""
        warnings.warn(f"the plan has no row for {missing[0]}{more}. What has no row is not planned", stacklevel=2)
    order = sorted((name for name in plan if plan[name]), key=ranks.__getitem__)
    return data | {"plan": dict.fromkeys(data["features"]) | plan, "order": order}


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _rank(text: str, place: str) -> float:
    try:
        return float(text) if text else math.inf
    except ValueError:
        raise dgal.InputError(f"{place}: the rank {text!r} is no number. Write 1 for what is built first") from None
