"""`compare`: optimize several scenarios, and list their results, and the inputs and decisions that differ."""

from __future__ import annotations

import functools
from typing import Any

from ..blocks import Block, Chart, Table, Text
from ..core.decisions import decided_paths
from ..core.errors import InputError
from ..core.paths import Path, format_path, found
from ..core.validation import inner_schema
from ..engine import Result, Task
from ..views.risk import in_words
from ..views.viewable import Analysis
from . import conclusions
from .analysis import Row, achievable, figures, same, shortfall, worded_range, worded_trouble
from .batch import Failure
from .differences import ABSENT, input_differences, named, told_apart, worded
from .names import Names
from .risk.optimize import optimize_as_stated
from .study import Options, Solver, published

_MOST_INPUTS_IN_SUMMARY = 20
_AT_CONFIDENCE = (
    "The savings compared are those if all goes as estimated. A plan with a confidence leaves room for overruns, "
    "which costs some of them."
)


@published("input", at_confidence=True)
def compare(options: Options, *scenarios: Any) -> Analysis:
    """Optimize several scenarios, and set their results side by side. Each is planned at its own confidence, if any.

    Args:
        *scenarios: Two or more. Each may also be a `(model, input)` pair, or a `Result`, which is taken as it is.
        minimize, maximize, gap, solver: As for `optimize`.
        time_limit, budget, workers, executor, progress: As for `sweep`.

    Returns:
        An `Analysis` with one of its `rows` for each scenario, the decisions that differ in `differences`, and the
        inputs that differ in `input_differences`.

    >>> base = dgal.load("patent-office")
    >>> compared = dgal.compare(base, base.updated({"discount_rate": 0}, name="Undiscounted"))
    >>> [(row["name"], round(row["savings"], -4)) for row in compared.rows]
    [('Patent adjudication', 2840000.0), ('Undiscounted', 3150000.0)]
    """
    if len(scenarios) == 1 and isinstance(scenarios[0], list):
        scenarios = tuple(scenarios[0])
    if len(scenarios) < 2:
        raise InputError("compare needs two or more scenarios")
    solver, batch = options.runners()
    entries = [each if isinstance(each, Result) else _task(each, options) for each in scenarios]
    tasks = {position: entry for position, entry in enumerate(entries) if isinstance(entry, Task)}
    solved = batch.run(functools.partial(_solve, solver), [(t, len(tasks) - k) for k, t in enumerate(tasks.values())])
    outcomes = {position: solved[k] for k, position in enumerate(tasks) if k in solved}
    outcomes |= {position: _summary(entry) for position, entry in enumerate(entries) if isinstance(entry, Result)}

    rows: list[Row] = []
    solutions = []
    paths: dict[Path, None] = {}
    done = sorted(outcomes)
    inputs = [entry._given if isinstance(entry, Result) else entry.data for entry in (entries[k] for k in done)]
    speakers = [Names(entries[k].model, data) for k, data in zip(done, inputs, strict=True)]
    names = told_apart([entries[k].name for k in done], inputs, speakers)
    goals = [(entry._sign, entry._goal) if isinstance(entry, Result) else entry.aim for entry in entries]
    for position, name in zip(done, names, strict=True):
        outcome = outcomes[position]
        row, solution, decided = (figures(outcome), None, []) if isinstance(outcome, Failure) else outcome
        if not rows:
            first, first_goal = row, goals[position]
        # Another objective, or a plan that cannot be carried out, leaves nothing to subtract.
        alike = goals[position] == first_goal and achievable(first) and achievable(row)
        comparable = row if alike else figures(Failure(""))
        against_first = {
            f"{key}_difference": _difference(sign, first, comparable, key) if rows else None
            for key, sign in (("objective", first_goal[0]), ("savings", -1.0))
        }
        rows.append({"name": name, **row, **against_first})
        solutions.append(solution)
        paths |= dict.fromkeys(decided)
    differences = [entry for path in paths if (entry := _differing(path, solutions))]
    status = "feasible" if any(map(achievable, rows)) else "no_solution"
    view = functools.partial(_view, speakers, [goals[k] for k in done])
    return Analysis(
        "Comparison",
        view,
        status=status,
        interrupted=batch.interrupted,
        rows=rows,
        differences=differences,
        input_differences=input_differences(inputs),
    )


def _differing(path: Path, solutions: list[Any]) -> Row | None:
    """`absent` lists the positions of the solutions that have no such decision, since null is a value too."""
    values = {k: found(solution, path, ABSENT) for k, solution in enumerate(solutions) if solution is not None}
    if all(same(value, values[min(values)]) for value in values.values()):
        return None
    absent = [k for k in range(len(solutions)) if values.get(k, ABSENT) is ABSENT]
    shown = [None if k in absent else values[k] for k in range(len(solutions))]
    return {"path": format_path(path), "values": shown, "absent": absent}


def _difference(sign: float, first: Row, other: Row, key: str) -> Row:
    """`other`'s figure less `first`'s, with the range that the bounds allow."""
    return shortfall(sign, first, other, key) if sign > 0 else shortfall(sign, other, first, key)


def _task(entry: Any, options: Options) -> Task:
    return options.task(*entry if isinstance(entry, tuple) else (entry,)).with_goal()


def _solve(solver: Solver, item: tuple[Task, int]) -> tuple[Row, Any, list[Path]]:
    task, waiting = item
    result = optimize_as_stated(task, solver.settings(solver.share(waiting)))
    if result.interrupted:
        raise KeyboardInterrupt
    return _summary(result)


def _summary(result: Result) -> tuple[Row, Any, list[Path]]:
    row = figures(result) | {"conflict": result.conflict or list(map(str, result.violations))}
    if result.optimized and result.bound is None and (risk := result.risk) and risk["confidence"]:
        row |= {"confidence": risk["confidence"], "expected_savings": (risk.get("savings") or {}).get("mean")}
    if not result.optimized:
        row |= {"bound": result.objective, "gap": 0.0}  # a given plan's value is exact
    decided = [] if result.solution is None else [path for path, _ in decided_paths(result._given, result.solution)]
    if result.model and result.model.pins and result.solution is not None:
        decided = [path for _, path, _ in result.model.pins(result.solution)] + decided
    schema = result.model.schema if result.model else None
    return row, result.solution, [path for path in decided if not inner_schema(schema, *path).get("x-derived")]


def _standing(row: Row) -> str:
    if row["status"] == "optimal":
        return "best, within the gap" if row["gap"] else "proved best"
    return "as given" if row["gap"] == 0 else "not proved best"


def _inputs_view(speakers: list[Names], names: list[str], differences: list[Row]) -> list[Block]:
    rows = [[named(each, speakers), *(worded(each, k) for k in range(len(names)))] for each in differences]
    if not rows:
        return [Text("No input differs.")]
    columns, most = ["Input", *names], _MOST_INPUTS_IN_SUMMARY
    if len(rows) <= most:
        return [Table("Inputs that differ", columns, rows)]
    return [
        Table("Inputs that differ", columns, rows[:most], note=f"These are the first {most} of {len(rows):,}."),
        Table("The other inputs that differ", columns, rows[most:], detail=True),
    ]


def _view(speakers: list[Names], goals: list[tuple[float, Any]], analysis: Analysis) -> list[Block]:
    rows = analysis["rows"]
    key = "savings" if any(row["savings"] is not None for row in rows) else "objective"
    table = []
    for row in rows:
        difference = row[f"{key}_difference"] or {"amount": None, "exact": False}
        shown = [row["objective"], row["savings"], difference["amount"], worded_range(difference)]
        no_baseline = key == "savings" and row["savings"] is None
        table.append([row["name"], worded_trouble(row) or _standing(row) + ", savings not known" * no_baseline, *shown])
    names, label = [row["name"] for row in rows], in_words(key).capitalize()
    columns = ["Scenario", "Status", "Result", "Savings", "Against the first", "Certainty"]
    notes = []
    if any("confidence" in row for row in rows):
        columns += ["Planned at", "Expected savings"]
        for cells, row in zip(table, rows, strict=True):
            level = f"{row['confidence'] * 100:g}% confidence" if "confidence" in row else "the estimates"
            cells += [level, row.get("expected_savings")]
        notes.append(Text(_AT_CONFIDENCE))

    differing = [
        [
            named(each, speakers),
            *("never" if v is None and k not in each["absent"] else v for k, v in enumerate(each["values"])),
        ]
        for each in analysis["differences"]
    ]
    return [
        Text(conclusions.of_compare(rows, key, goals)),
        *notes,
        Table("Results", columns, table),
        Chart(label, "bars", names, {label: [row[key] for row in rows]}),
        *_inputs_view(speakers, names, analysis["input_differences"]),
        Table("Decisions that differ", ["Decision", *names], differing) if differing else Text("No decision differs."),
    ]
