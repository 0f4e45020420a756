"""Record a plan as the one that people agreed on."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import dgal

from ...shared.plans import is_open, open_plan, plan_given, possible_slots
from ...shared.schema import Json
from ..planning.work_order import undecided, with_order
from ..presentation.formatting import listed, release_names
from ..rules.order import order_of_work
from .common import Say, checked_copy, silent


def agree(
    scenario: Json,
    start: Json = None,
    *,
    time_limit: float | None = 60,
    gap: float = 1e-4,
    progress: Callable[[dgal.Progress], object] | None = None,
    say: Say = silent,
) -> dgal.Scenario:
    """Make a plan the agreed one, from which `optimize` starts and which `advance` moves on.

    Args:
        scenario: A release plan, or anything that `dgal.load` takes. It is left as it is.
        start: A `Result` of this scenario, its `to_dict()` or its solution, whose plan is taken as it is.
            Without it, the scenario is optimized.
        time_limit, gap, progress: As for `dgal.optimize`.
        say: Called with a sentence for each thing that was changed or needs a look, such as `print`.

    Returns:
        A new `Scenario`, with the plan in `agreed` and its order of work in `order`.

    >>> import dgal.models
    >>> dgal.models.agree("patent-office").input["agreed"]
    {'TF1': 1, 'BF1': 1, 'BF2': 2, 'BF3': 3, 'BF4': 4}
    """
    new = checked_copy(scenario)
    data = new.input
    if start is None:
        best = dgal.optimize(new, time_limit=time_limit, gap=gap, progress=progress)
        solution, remarks = _found(best), [f"Warning: {warning}" for warning in best.warnings]
        if best.status != "optimal":
            remarks.append("This is the best plan that was found; a better one may exist.")
    else:
        solution = _given(start, data)
        remarks = _warnings_about(new, plan_given(data | {"plan": solution["plan"]}))
    plan = plan_given(data | {"plan": solution["plan"]})
    order = order_of_work(data["features"], plan, with_order(solution).get("order", []))
    for sentence in (*_described(data, plan), *remarks):
        say(sentence)
    data["agreed"] = plan
    if order:
        data["order"] = order
    return new


def _found(best: dgal.Result) -> Json:
    if best.interrupted:
        raise dgal.InputError("the search was stopped, so nothing was agreed. Let it finish, or lower the time limit")
    if best.status == "infeasible":
        rules = f": {'; '.join(best.conflict)}" if best.conflict else ""
        raise dgal.InputError(f"no plan keeps every rule, so there is none to agree on. Relax one{rules}")
    if not best.feasible:
        raise dgal.InputError("no plan was found to agree on. Allow more time, or run 'dgal optimize' to see why")
    return best.solution


def _given(start: Json, data: Json) -> Json:
    """The solution in `start`, if it plans this scenario's features and releases."""
    remedy = "Optimize this scenario, and give that result"
    solution = start.solution if isinstance(start, dgal.Result) else start
    if isinstance(solution, Mapping):
        solution = solution.get("solution", solution)
    if not isinstance(solution, dict) or not isinstance(solution.get("plan"), dict):
        raise dgal.InputError(f"the result holds no release plan. {remedy}")
    try:
        dgal.validate("release_schedule", solution)
    except dgal.InputError as error:
        raise dgal.InputError(f"the result holds no sound release plan ({error.problems[0]}). {remedy}") from None
    if any(map(is_open, solution["plan"].values())):
        raise dgal.InputError(f"the result's plan is still to be decided. {remedy}")
    ours, theirs = data["features"], solution["features"]
    differences = []
    if extra := [name for name in theirs if name not in ours]:
        differences.append(f"this scenario has no {listed(extra)}")
    if missing := [name for name in ours if name not in theirs]:
        differences.append(f"the result has no {listed(missing)}")
    if (count := len(solution["releases"])) != len(data["releases"]):
        differences.append(f"its last release is {count}, not {len(data['releases'])}")
    if differences:
        raise dgal.InputError(f"the result is of another scenario: {'; '.join(differences)}. {remedy}")
    return solution


def _warnings_about(scenario: dgal.Scenario, plan: Json) -> list[str]:
    """A plan is taken as it is, but the figures may have changed since it was made."""
    data = scenario.input
    allowed = open_plan(data, len(data["releases"]))["plan"]
    pinned = [name for name in plan if plan[name] not in possible_slots(allowed[name])]
    found = [f"Warning: {name} is pinned otherwise, and the pin outranks the agreed plan." for name in pinned]
    priced = data | {"plan": plan, "agreed": plan}
    if not undecided(priced):
        broken = dgal.simulate(scenario.model, priced).violations
        found += [f"Warning: at today's figures this plan breaks a rule: {rule}." for rule in broken]
    return found


def _described(data: Json, plan: Json) -> list[str]:
    sentences = []
    for number, release in enumerate(release_names(data), start=1):
        sentences.append(f"Agreed for {release}: {listed([n for n in plan if plan[n] == number], 12) or 'nothing'}.")
    if "agreed" in data:
        before = plan_given(data | {"plan": data["agreed"]})
        changed = [name for name in plan if plan[name] != before[name]]
        sentences.append(f"Changed since the last agreement: {listed(changed, 12) or 'nothing'}.")
    return sentences
