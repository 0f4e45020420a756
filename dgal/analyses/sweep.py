"""`sweep`: optimize over a grid of parameter values, and give the regret of the base case's plan at each point."""

from __future__ import annotations

import functools
import itertools
import math
import time
from collections.abc import Iterable, Mapping
from typing import Any

from ..blocks import Block, Chart, Table, Text
from ..core.errors import InputError
from ..core.lookup import with_values
from ..core.markers import is_marker
from ..core.paths import found, leaves, replaced
from ..core.plain import plain
from ..engine import Result, Task
from ..views.formatting import cell, difference, is_number, rounded, significant, spaced
from ..views.risk import in_words
from ..views.viewable import Analysis
from . import analysis as shared
from . import conclusions
from .analysis import Row, same
from .batch import Failure
from .conclusions import TODAY
from .limits import moved_under_plan, outside
from .names import Names
from .study import SHORTEST_SOLVE, Options, Solver, nothing_to_analyse, published

_MOST_POINTS = 100_000
_NOT_REACHED = "not reached within the budget"


@published()
def sweep(options: Options, scenario: Any, grid: Mapping[str, Iterable[Any]]) -> Analysis:
    """Optimize at each point of a grid of parameter values, and price the base case's plan there too.

    Args:
        scenario: A scenario, or anything that `load` takes. A model followed by its input also serves.
        grid: The values to try for each path. Every combination is a point.
        input, minimize, maximize, gap, solver: As for `optimize`.
        time_limit: Seconds for each solve.
        budget: Seconds for the whole analysis. By default 120, or twice `time_limit` if that is more.
        workers: How many local processes to use.
        executor: A `concurrent.futures` executor or a Dask client, to run on in their place.
        progress: Called with the number of runs done, and their total.

    Returns:
        An `Analysis` with the distinct `plans`, and one of its `rows` for each point: the `values`, the best
        `objective`, and the `regret` of keeping the base case's plan.

    >>> swept = dgal.sweep("patent-office", {"discount_rate": [0, 0.05]})
    >>> [round(row["savings"], -4) for row in swept.rows]
    [3150000.0, 2840000.0]
    """
    task, solver, batch = options.open(scenario)
    axes = _axes(task, grid)
    title = f"Sweep: {task.name}"
    began = time.monotonic()
    base_case = solver.reference(task)
    easy = _is_easy(base_case, time.monotonic() - began)
    if base_case.interrupted:
        return nothing_to_analyse(title, base_case)
    places = list(itertools.product(*(range(len(values)) for values in axes.values())))
    points = [{path: axes[path][k] for path, k in zip(axes, place, strict=True)} for place in places]
    items = [(point, len(points) - k) for k, point in enumerate(points)]
    outcomes = batch.run(functools.partial(_at_point, task, solver, base_case.solution, easy), items)

    plans = {TODAY: shared.plan_of(task, base_case.solution)} if base_case.feasible else {}
    labels: dict[tuple[int, ...], str | None] = {}
    rows = []
    for position, outcome in outcomes.items():
        if isinstance(outcome, Failure):
            outcome = _without_answer(outcome), {}
        row, plan = outcome
        place = places[position]
        labels[place] = _label(row, plan, plans)
        before = [(*place[:k], place[k] - 1, *place[k + 1 :]) for k in range(len(place))]
        changed = labels[place] is not None and any(labels.get(b) not in (None, labels[place]) for b in before)
        rows.append({"values": points[position], **row, "plan": labels[place], "plan_changes": changed})
    status = "feasible" if any(row["objective"] is not None for row in rows) else "no_solution"
    return Analysis(
        title,
        functools.partial(_steps_view if _only_limits(task, rows) else _view, Names(task.model, task.data)),
        status=status,
        interrupted=batch.interrupted,
        rows=rows,
        plans=plans,
    )


def _axes(task: Task, grid: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(grid, Mapping) or not grid:
        raise InputError('a sweep needs paths with values, such as {"network.demand.application": [50, 100]}')
    axes = {}
    for path, values in grid.items():
        axes[path] = plain(list(values)) if isinstance(values, Iterable) and not isinstance(values, str | dict) else []
        if not axes[path]:
            raise InputError(f"give a list of values for {path!r}")
        shared.settable(task, path)
    if math.prod(map(len, axes.values())) > _MOST_POINTS:
        raise InputError(f"the grid has more than {_MOST_POINTS:,} points. Use fewer values")
    for path, values in axes.items():
        errors = []
        for value in values:
            try:
                task.on(with_values(task.data, {path: value})).checked()
                break
            except InputError as error:
                errors.append(error)
        else:
            raise errors[0]
    return axes


def _is_easy(base_case: Result, seconds: float) -> bool:
    return base_case.status not in ("feasible", "no_solution") and seconds < SHORTEST_SOLVE


def _without_answer(failure: Failure) -> Row:
    return shared.figures(failure) | {"held": None, "regret": None, "solved": False, "metrics": {}}


def _at_point(task: Task, solver: Solver, base_case: Any, easy: bool, item: tuple[Row, int]) -> tuple[Row, Row]:
    """Unless the problem is `easy`, a point is solved only if that leaves as much time for each one waiting."""
    values, waiting = item
    if not solver.left:
        return _without_answer(Failure(_NOT_REACHED)) | {"status": "no_solution"}, {}
    moved = task.on(with_values(task.data, values)).checked()
    solved = easy or base_case is None or solver.left >= SHORTEST_SOLVE * waiting
    kept, slips = (None, []) if base_case is None else _held_plan(task, solver, base_case, values)
    if solved:
        best = solver.optimize(moved, base_case, solver.share(1 if easy else waiting))
    else:
        best = kept if kept is not None and kept.feasible and not slips else Result(status="no_solution")
    row: Row = shared.figures(best) | {"held": None, "regret": None, "solved": solved}
    if kept is not None:
        broken = list(map(str, kept.violations)) or kept.conflict
        row["held"] = {
            "feasible": kept.feasible,
            "objective": kept.objective,
            "savings": kept.savings,
            "violations": broken,
            "slips": slips,
        }
        if kept.feasible and best.feasible:
            row["regret"] = shared.shortfall(task.sign, row, {**row["held"], "bound": kept.objective, "gap": 0})
    row["metrics"] = dict(shared.metrics(moved, best.output, best.baseline_output)) if solved else {}
    return row, shared.plan_of(task, best.solution)


def _held_plan(task: Task, solver: Solver, base_case: Any, values: Row) -> tuple[Result, list[str]]:
    """Today's plan at one point, and what slips. A swept value overrides it; a swept marker or bound only limits it."""
    changes = [(path, value) for text, value in values.items() for path in shared.settable(task, text)]
    data, broken = moved_under_plan(task.data, shared.held(task, base_case), changes)
    for path, value in changes:
        for at, marker in leaves(value, is_marker, path):
            if is_marker(marker):
                broken += outside(data, base_case, at)
                data = replaced(data, at, found(base_case, at, marker))
    if broken:
        return Result(status="infeasible", conflict=broken), []
    data, slips = shared.turned_out(task, base_case, data)
    return solver.simulate(task.on(data)), slips


def _label(row: Row, plan: Row, plans: dict[str, Row]) -> str | None:
    """A tie with today's plan is no change of plan, unless it takes a slip."""
    if row["objective"] is None or not row["solved"]:
        return None
    if row["regret"] and not row["held"]["slips"] and row["regret"]["amount"] <= 1e-6 + 1e-9 * abs(row["objective"]):
        return TODAY
    known = next((label for label, other in plans.items() if not shared.changes(other, plan)), None)
    label = known or f"plan {len(plans) + 1}"
    plans.setdefault(label, plan)
    return label


def _only_limits(task: Task, rows: list[Row]) -> bool:
    """One whole number is swept, and it changes which plans are allowed but not what today's plan is worth."""
    if len(rows) < 2 or len(rows[0]["values"]) > 1:
        return False
    (path,) = rows[0]["values"]
    if not all(is_number(row["values"][path]) for row in rows):
        return False
    held = {row["held"]["objective"] if row["held"] and not row["held"]["slips"] else None for row in rows}
    return len(held) == 1 and None not in held and all(shared.is_whole(task, at) for at in shared.settable(task, path))


def _steps_view(names: Names, analysis: Analysis) -> list[Block]:
    """What each step of a limit buys. Today's plan is just one of those allowed, so it gets no columns."""
    (path,) = analysis["rows"][0]["values"]
    rows, label = sorted(analysis["rows"], key=lambda row: row["values"][path]), names.of(path)
    key = "savings" if any(row["savings"] is not None for row in rows) else "objective"
    table, found = list[list[Any]](), list[Row]()
    for row in rows:
        value, step, moved = row["values"][path], None, []
        if row["plan"] and found:
            step = difference(row[key], found[-1][key])
            moved = names.changes(shared.changes(*(analysis["plans"][each["plan"]] for each in (found[-1], row))))
        found += [row] if row["plan"] else []
        trouble = shared.worded_trouble(row) or ("not proved best" if row["gap"] != 0 else "")
        note = trouble if row["solved"] or not row["held"] else _NOT_REACHED
        table.append([value, row[key] if row["plan"] else None, step, moved, note])
    columns = [label, f"Best {in_words(key)}", "Difference", "Decided otherwise than above", "Note"]
    shown = [k for k in range(len(columns)) if k < 3 or any(line[k] for line in table)]
    series = {"Best plan": [line[1] for line in table]}
    return [
        Text(_of_steps(found, path, label, key)),
        Table("What each step buys", [columns[k] for k in shown], [[line[k] for k in shown] for line in table]),
        Chart(
            f"{in_words(key).capitalize()} against {label}",
            "line",
            [line[0] for line in table],
            series,
            label,
            in_words(key).capitalize(),
        ),
    ]


def _of_steps(found: list[Row], path: str, label: str, key: str) -> str:
    if not found:
        return f'No best plan was found for any value of "{label}".'
    first, last = found[0], found[-1]
    enough = next(row for row in found if same(row[key], last[key]))
    start, end, most = (significant(row["values"][path], 7) for row in (first, enough, last))
    best = f"best {in_words(key)}"
    best += "" if all(row["gap"] == 0 for row in found) else " found"
    if enough is first:
        return f'Raising "{label}" beyond {start} makes no difference to the {best}, at the values that were solved.'
    verb, amount = "raises" if last[key] > first[key] else "lowers", rounded(abs(last[key] - first[key]))
    rest = "" if enough is last else f"; going on to {most} makes no difference"
    return f'Raising "{label}" from {start} to {end} {verb} the {best} by about {amount}{rest}.'


def _view(names: Names, analysis: Analysis) -> list[Block]:
    rows, plans = analysis["rows"], analysis["plans"]
    if not rows:
        return []
    paths = list(rows[0]["values"])
    headers = list(map(names.of, paths))
    key = "savings" if any(row["savings"] is not None for row in rows) else "objective"

    def kept(row: Row) -> Any:
        return row["held"][key] if row["held"] and row["held"]["feasible"] else None

    def note(row: Row) -> str:
        broken = (
            row["held"] and not row["held"]["feasible"] and f"today's plan breaks {cell(row['held']['violations'], 2)}"
        )
        unsure = row["regret"] and not row["regret"]["exact"] and f"regret {shared.worded_range(row['regret'])}"
        slips = row["held"] and row["held"]["slips"] and f"in today's plan {cell(names.slips(row['held']['slips']), 2)}"
        skipped = "no better plan was searched for" if row["held"] and not row["solved"] else ""
        caveat = shared.worded_trouble(row) or broken or unsure or ("not proved best" if row["gap"] != 0 else "")
        return "; ".join(filter(None, [skipped, (broken or "") if skipped else caveat, slips]))

    table = [
        [
            *("never" if value is None else value for value in row["values"].values()),
            row[key] if row["solved"] else None,
            kept(row),
            row["regret"]["amount"] if row["regret"] and row["solved"] else None,
        ]
        + [(row["plan"] or "") + (" (changes)" if row["plan_changes"] else ""), note(row)]
        for row in rows
    ]
    blocks: list[Block] = [
        Text(conclusions.of_sweep(rows, TODAY in plans, names)),
        Table("Results", [*headers, f"Best {in_words(key)}", "Today's plan", "Regret", "Best plan", "Note"], table),
    ]
    if any(row["regret"] and row["regret"]["amount"] < 0 and row["held"]["slips"] for row in rows):
        blocks.append(Text(shared.SLIPS_NOTE, "note"))
    others = [[label, names.changes(shared.changes(plans.get(TODAY, {}), p))] for label, p in plans.items()]
    if others := [entry for entry in others if entry[0] != TODAY]:
        blocks.append(Table("How the other plans differ from today's", ["Plan", "Decisions"], others))
    metrics = list(dict.fromkeys(name for row in rows for name in row["metrics"]))
    measured = [[*row["values"].values(), *map(row["metrics"].get, metrics)] for row in rows if row["solved"]]
    blocks += [Table("Under the best plan", [*headers, *map(spaced, metrics)], measured)] if metrics else []
    if all(is_number(row["values"][paths[-1]]) for row in rows):
        blocks += _charts(names, rows, paths, key, kept, metrics)
    return blocks


def _charts(names: Names, rows: list[Row], paths: list[str], key: str, kept: Any, metrics: list[str]) -> list[Block]:
    """Against the last path, with one line for each combination of the others."""
    axis, x_label = paths[-1], names.of(paths[-1])
    xs = sorted({row["values"][axis] for row in rows})

    def lines(pick: Any, label: str) -> dict[str, list[Any]]:
        series: dict[str, list[Any]] = {}
        for row in rows:
            name = ", ".join(names.changes({path: row["values"][path] for path in paths[:-1]})) or label
            series.setdefault(name, [None] * len(xs))[xs.index(row["values"][axis])] = pick(row)
        return series

    main = lines(lambda row: row[key] if row["solved"] else None, "Best plan") | (
        lines(kept, "Today's plan") if len(paths) == 1 else {}
    )
    marks = {row["plan"]: row["values"][axis] for row in rows if row["plan_changes"] and len(paths) == 1}
    charts: list[Block] = [
        Chart(
            f"{in_words(key).capitalize()} against {x_label}",
            "line",
            xs,
            main,
            x_label,
            in_words(key).capitalize(),
            marks,
        )
    ]
    for name in metrics:
        series = lines(lambda row, name=name: row["metrics"].get(name), spaced(name))
        if any(values != xs and len(set(values)) > 1 for values in series.values()):
            charts.append(
                Chart(f"{spaced(name).capitalize()} against {x_label}", "line", xs, series, x_label, spaced(name))
            )
    return charts
