"""Out-of-sample evaluation: a solution's risk, measured on samples that the search has not seen."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ...core.errors import DgalError
from ...core.markers import is_marker
from ...core.paths import format_path, found, leaves
from ...engine import Result, Task
from ...views.formatting import is_number
from ..analysis import Row, plan_of
from ..sampling.draws import draw
from ..sampling.pricing import FEWEST_ON_ARRAYS
from ..sampling.summary import summarize
from ..study import Solver, stated_confidence
from .candidates import Sampler

_SEED = 0
_MOST_OBJECTIVE_SAMPLES = 1000
_OWN_RISK_SECONDS = 1.0


def out_of_sample_risk(sampler: Sampler, solution: Any, samples: int, equalities: Collection[str] = ()) -> Row:
    """The figures of `predict`, plus `chances`: how often each constraint holds, if it is ever violated."""
    draws = draw(sampler.task, sampler.uncertain, samples, _SEED)
    priced = valued = sampler.price(solution, replace(draws, values=draws.values[:_MOST_OBJECTIVE_SAMPLES]))
    if samples > _MOST_OBJECTIVE_SAMPLES:  # the rules alone are quick, and a chance needs many samples
        priced = sampler.price(solution, draws, objective=False)
    masks = priced.broken.items() if not priced.failed.all() else ()
    chances = {name: 1 - float(mask[~priced.failed].mean()) for name, mask in masks if mask[~priced.failed].any()}
    exempt = [name for name in chances if name in equalities]
    rules = {"chances": chances, "chance_samples": int((~priced.failed).sum()), "equalities": exempt}
    return summarize(sampler.task, solution, valued) | rules


def with_own_risk(task: Task, result: Result) -> Result:
    """Where the scenario holds its own uncertainty, `risk` is worked out when it is first read."""
    if (
        result.solution is None
        or task.goal is None
        or not (task.model.uncertain and task.call_hook(task.model.uncertain))
    ):
        return result
    return result._with_risk(functools.partial(_own_risk, task, result))


def _own_risk(task: Task, result: Result) -> Row:
    as_is = result._reference.run
    sampler = Sampler(task, None, Solver(), as_is.solution if as_is else None)
    try:
        samples = own_samples(sampler, result.solution)
        return {"confidence": stated_confidence(task), **out_of_sample_risk(sampler, result.solution, samples)}
    except DgalError as error:  # the answer stands without its range
        return {"confidence": None, "error": str(error)}


def own_samples(sampler: Sampler, solution: Any) -> int:
    """Pricing on arrays is quick, so there the number is fixed and a scenario always shows the same range."""
    if sampler.price(solution, draw(sampler.task, None, FEWEST_ON_ARRAYS, _SEED), objective=False).on_arrays:
        return _MOST_OBJECTIVE_SAMPLES
    return min(sampler.affordable_samples(solution, _OWN_RISK_SECONDS), _MOST_OBJECTIVE_SAMPLES)


def to_pull_in(task: Task, solution: Any, bolder: Any) -> list[Row]:
    """The decisions that `bolder` takes earlier or adds, the earliest first."""
    opened, now, then = task.call_hook(task.model.decisions), plan_of(task, solution), plan_of(task, bolder)
    ranked = []
    for path, marker in leaves(opened, is_marker):
        if not is_marker(marker) or format_path(path) not in now.keys() | then.keys():
            continue
        before, after = found(solution, path), found(bolder, path)
        if "options" not in marker:
            rank, more = 0.0, after > before + 1e-6
        elif is_number(after) and (before is None or is_number(before)):
            rank, more = after, after < (math.inf if before is None else before)
        else:
            continue
        if more:
            ranked.append((rank, path, {"decision": format_path(path), "planned": before, "with_room": after}))
    place = {name: k for k, name in enumerate(order_of_work(task, bolder) if ranked else ())}
    return [row for *_, row in sorted(ranked, key=lambda each: (each[0], place.get(each[1][-1], 0)))]


def order_of_work(task: Task, solution: Any) -> list[Any]:
    output = task.evaluate(solution).raw_output
    order = output.get("order", []) if isinstance(output, dict) else []
    return [name for _, name in leaves(order) if isinstance(name, str)]
