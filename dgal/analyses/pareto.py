"""`pareto`: the Pareto front of several objectives, by the lexicographic epsilon-constraint method."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..blocks import Block, Chart, Table, Text
from ..core.errors import InputError, ModelError
from ..core.lookup import single
from ..engine import Task, baseline, decide
from ..views.formatting import spaced
from ..views.viewable import Analysis
from . import analysis as shared
from . import conclusions
from .analysis import Row
from .batch import Batch, Failure
from .names import Names
from .study import Options, Solver, published

_MOST_POINTS = 2000
_POINTS_OF_A_WHOLE_FRONT = 10  # that the budget is split for, since their number is not known
_RESOLUTION = 1e-4  # of an objective's range: the step from one point of a whole front to the next
_FINEST_STEP = 1e-4  # well above what a constraint is forgiven
_LEAST_SPAN, _MOST_SPAN = 1.0, 1e7  # an objective's range is scaled to within these, since tolerances are absolute


@dataclass(frozen=True)
class _Goal:
    name: str
    sign: float
    value: Callable[[Any], Any]
    scale: float = 1.0  # a power of two, so that it rounds nothing

    def scaled(self, output: Any) -> Any:
        return self.scale * self.value(output)


@published("input", "minimize", "maximize")
def pareto(
    options: Options,
    model: Any,
    input: Any = None,
    objectives: Mapping[str, Any] | None = None,
    *,
    points: int | None = 11,
) -> Analysis:
    """Find the Pareto front: the solutions in which no objective can improve unless another gets worse.

    Args:
        model: A scenario (or anything that `load` takes), or a model: a function or a registered name.
        input: The model's input. Leave it out with a scenario.
        objectives: "min" or "max" for each name. A name is a path into the output, "savings", or one of the model's
            metrics. For anything else give `("min", function of the output)`.
        points: How many limits to try for each objective after the first. With None and two objectives, the whole
            front is found.
        gap, solver, time_limit, budget, workers, executor, progress: As for `sweep`.

    Returns:
        An `Analysis` with one of its `rows` for each solution: the objectives' `values`, and its `plan`.

    >>> def fleet(data):
    ...     return {"cost": 10 * data["vans"], "wait": 6 - 2 * data["vans"]}
    >>> front = dgal.pareto(fleet, {"vans": dgal.integer(1, 2)}, {"cost": "min", "wait": "min"}, points=2)
    >>> [row["values"] for row in front.rows]
    [{'cost': 10.0, 'wait': 4.0}, {'cost': 20.0, 'wait': 2.0}]
    """
    if objectives is None and not callable(model):
        input, objectives = None, input  # pareto(scenario, objectives)
    task = options.task(model, input)
    solver, batch = options.runners()
    goals = _goals(task, solver, objectives)
    if not (
        len(goals) == 2 if points is None else type(points) is int and 1 < points ** (len(goals) - 1) <= _MOST_POINTS
    ):
        raise InputError(f"points must be 2 or more, with at most {_MOST_POINTS:,} in all, or None for two objectives")
    inner = _POINTS_OF_A_WHOLE_FRONT if points is None else (points + (len(goals) > 2)) ** (len(goals) - 1)
    goals, outcomes = _scaled_ends(task, solver, batch, goals, inner)
    solve = functools.partial(_solve, task, solver, goals, solver.share(inner * len(goals)))
    ends = [outcome["minimized"] for outcome in outcomes if isinstance(outcome, dict) and "minimized" in outcome]
    if len(ends) == len(goals):
        spans = [(min(values), max(values)) for values in zip(*ends, strict=True)]
        outcomes += [
            Failure(f"{goal.name} varies too little along the front to tell all points apart; tighten the bounds")
            for goal, (least, most) in zip(goals, spans, strict=True)
            if 1e-9 * max(1.0, abs(least)) < most - least < 100 * _FINEST_STEP
        ]
        if points is None:
            outcomes += _enumerate_front(batch, solve, ends[0][1], spans[1])
        else:
            # With three or more objectives, the ends do not show how bad each gets: so try no limit too.
            beyond = [math.inf] * (len(goals) > 2)
            limits = [
                [*dict.fromkeys(a + (b - a) * k / (points - 1) for k in range(points)), *beyond] for a, b in spans[1:]
            ]
            outcomes += batch.run(
                solve, [(0, dict(enumerate(each, 1))) for each in itertools.product(*limits)]
            ).values()
    found = [outcome for outcome in outcomes if isinstance(outcome, dict) and "minimized" in outcome]
    troubles = [o.message if isinstance(o, Failure) else o["status"] for o in outcomes if o not in found]
    rows = [{key: row[key] for key in ("values", "proved", "plan")} for row in _undominated(found)]
    status = "feasible" if rows else next((t for t in troubles if t in ("infeasible", "unbounded")), "no_solution")
    return Analysis(
        f"Trade-off: {task.name}",
        functools.partial(_view, Names(task.model, task.data)),
        status=status,
        interrupted=batch.interrupted,
        objectives={goal.name: "min" if goal.sign > 0 else "max" for goal in goals},
        rows=rows,
        failures=[trouble for trouble in troubles if trouble != "infeasible"],
    )


def _goals(task: Task, solver: Solver, objectives: Any) -> list[_Goal]:
    if not isinstance(objectives, Mapping) or len(objectives) < 2:
        raise InputError('pareto needs two or more objectives, such as {"cost": "min", "co2": "min"}')
    reference = baseline(task, solver.settings().deadline)
    base, base_output = (reference.objective, reference.output) if reference else (None, None)
    sample = task.run(task.bind(task.call_hook(task.model.decisions))).output
    goals = []
    for name, given in objectives.items():
        sense, function = given if isinstance(given, Sequence) and len(given) == 2 else (given, name)
        if sense not in ("min", "max"):
            raise InputError(f'the objective {name!r} must be "min" or "max", not {sense!r}')
        value = function if callable(function) else functools.partial(_named, task, base, base_output, function)
        try:
            replace(task, goal=value).objective(sample)
        except ModelError as error:
            raise InputError(f"the objective {name!r}: {error.args[0]}") from None
        goals.append(_Goal(name, 1.0 if sense == "min" else -1.0, value))
    return goals


def _named(task: Task, base: float | None, base_output: Any, name: str, output: Any) -> Any:
    extras = dict(shared.metrics(task, output, base_output))
    if base is not None:
        extras["savings"] = task.sign * (base - task.objective(output))
    return single(extras | output if isinstance(output, dict) else output, name)


def _scaled_ends(
    task: Task, solver: Solver, batch: Batch, goals: list[_Goal], inner: int
) -> tuple[list[_Goal], list[Any]]:
    """The goals in units that suit the solver, and the best point for each. A first try shows their ranges."""

    def ends(goals: list[_Goal]) -> list[Any]:
        solve = functools.partial(_solve, task, solver, goals, solver.share((len(goals) + inner) * len(goals)))
        return list(batch.run(solve, [(first, {}) for first in range(len(goals))]).values())

    outcomes = ends(goals)
    seen = [point for outcome in outcomes if isinstance(outcome, dict) for point in outcome.get("seen", ())]
    scaled = [replace(goal, scale=_scale([point[k] for point in seen])) for k, goal in enumerate(goals)]
    return (goals, outcomes) if scaled == goals or batch.interrupted or not solver.left else (scaled, ends(scaled))


def _scale(values: list[float]) -> float:
    size = max(map(abs, values), default=0.0)
    if not size:
        return 1.0
    span = max(values) - min(values)
    span = span if span > 1e-12 * size else size  # less is rounding
    wanted = 100 * _LEAST_SPAN if span < _LEAST_SPAN else min(span, _MOST_SPAN)
    return math.ldexp(1.0, round(math.log2(wanted / span)))


def _solve(task: Task, solver: Solver, goals: list[_Goal], seconds: float, item: tuple[int, dict[int, float]]) -> Row:
    """Optimize one goal within limits on the others, then each of those in turn, so that none can be bettered."""
    first, limits = item[0], {k: limit for k, limit in item[1].items() if limit < math.inf}
    best, proved, seen = None, True, []
    for k in [first, *(k for k in range(len(goals)) if k != first)]:
        if not solver.left:
            if best is None:
                return {"status": "the budget ran out"}
            proved = False
            break
        stage = replace(
            task, goal=goals[k].scaled, sign=goals[k].sign, extra=functools.partial(_within, goals, dict(limits))
        )
        decided = decide(
            stage,
            replace(solver.settings(min(seconds, solver.left)), gap=min(solver.gap, 1e-6)),
            [best.solution] if best else [],
        )
        if decided.interrupted:
            raise KeyboardInterrupt
        if best is None and decided.best is None:
            return {"status": decided.status}
        best, proved = decided.best or best, proved and decided.status == "optimal"
        assert best is not None
        seen.append([goal.sign * float(goal.scaled(best.output)) for goal in goals])
        reached = seen[-1][k]
        limits[k] = reached + 1e-13 * abs(reached)
    assert best is not None
    values = {goal.name: float(goal.value(best.output)) for goal in goals}
    plan = shared.plan_of(task, best.solution)
    return {"values": values, "proved": proved, "plan": plan, "minimized": seen[-1], "seen": seen}


def _within(goals: list[_Goal], limits: dict[int, float], output: Any) -> Row:
    return {
        f"limit on {goals[k].name}": goals[k].sign * goals[k].scaled(output) <= limit for k, limit in limits.items()
    }


def _enumerate_front(batch: Batch, solve: Callable[[Any], Row], level: float, span: tuple[float, float]) -> list[Any]:
    """Each point depends on the last, so this runs here, one at a time."""
    step = max(_RESOLUTION * (span[1] - span[0]), _FINEST_STEP)
    outcomes: list[Any] = []
    try:
        while level - step >= span[0]:
            if len(outcomes) == _MOST_POINTS:
                return [
                    *outcomes,
                    Failure(f"the front has more than {_MOST_POINTS:,} points; ask for a number of them"),
                ]
            batch.tell(int(100 * (span[1] - level) / (span[1] - span[0])), 100)
            outcomes.append(solve((0, {1: level - step})))
            level = outcomes[-1].get("minimized", [0, -math.inf])[1]
    except KeyboardInterrupt:
        batch.interrupted = True
    return outcomes


def _undominated(rows: list[Row]) -> list[Row]:
    def covers(a: Row, b: Row) -> bool:
        return all(x <= y + 1e-5 + 1e-9 * abs(y) for x, y in zip(a["minimized"], b["minimized"], strict=True))

    kept: list[Row] = []
    for row in sorted(rows, key=lambda row: row["minimized"]):
        if not any(covers(other, row) for other in kept):
            kept = [other for other in kept if not covers(row, other)] + [row]
    return kept


def _view(names: Names, analysis: Analysis) -> list[Block]:
    rows, goals = analysis["rows"], list(analysis["objectives"])
    blocks: list[Block] = [Text(f"A point is missing: {cause}", "bad") for cause in dict.fromkeys(analysis["failures"])]
    if not rows:
        trouble = shared.worded_trouble({"status": analysis["status"], "conflict": []})
        return [*blocks, Text(f"There is no front ({trouble}). Run optimize to see why.", "bad")]
    blocks.append(Text(conclusions.of_pareto(rows, list(map(spaced, goals)))))
    table = []
    with_start: list[Row] = [{"plan": {}}, *rows]
    for before, row in itertools.pairwise(with_start):
        moved = names.changes(shared.changes(before["plan"], row["plan"]))
        table.append([*row["values"].values(), row["proved"], moved])
    labels = [f"{spaced(name)} ({sense})" for name, sense in analysis["objectives"].items()]
    for name, label in zip(goals[1:], labels[1:], strict=True):
        series = {spaced(goals[0]): [row["values"][goals[0]] for row in rows]}
        xs = [row["values"][name] for row in rows]
        blocks.append(Chart(f"{spaced(goals[0])} against {spaced(name)}", "points", xs, series, label, labels[0]))
    return [*blocks, Table("The front", [*labels, "Proved", "Decisions that differ from the row above"], table)]
