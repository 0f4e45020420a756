"""What does caution cost? The best solution at each of a few levels of confidence."""

from __future__ import annotations

import functools
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...blocks import Block, Chart, Table, Text
from ...core.errors import InputError
from ...engine import optimize_task
from ...views.formatting import rounded
from ...views.risk import in_words, least_chance, percent, pull_in_table
from ...views.viewable import Analysis
from .. import analysis as shared
from ..analysis import Row
from ..names import Names
from ..study import Options, nothing_to_analyse, published, stated_confidence
from .candidates import Candidate
from .optimize import checked_confidence
from .out_of_sample import order_of_work, out_of_sample_risk, to_pull_in
from .overbooking import best_without_promise
from .search import ChanceConstrainedSearch

_GAP = 0.01  # a finer solve at a guessed margin is lost in the noise of sampling
_USUAL_LEVELS = (0.5, 0.8, 0.95)  # these come with the plan that promises nothing
_NO_PROMISE = 0.0  # the confidence of the row that only seeks the best expected savings


@published("workers", "executor", at_confidence=True)
def tradeoff(
    options: Options,
    scenario: Any,
    uncertain: Mapping[str, Any] | None = None,
    *,
    confidence: Sequence[float] = _USUAL_LEVELS,
) -> Analysis:
    """Show what caution costs: the expected savings of plans made for several levels of confidence.

    Args:
        scenario: A scenario, or anything that `load` takes. A model followed by its input also serves.
        uncertain: A distribution for each path, as in `predict`. By default the scenario's own ranges.
        confidence: The levels to plan for: the chance with which each limit must hold. The scenario's own is added.
            Among levels of your own, 0 asks for the plan with no promise, which the default levels include.
        time_limit: Seconds for all the searches together, which take at most half the `budget`. The checks come on top.
        input, minimize, maximize, gap, solver, budget, progress: As for `sweep`.

    Returns:
        An `Analysis` whose first row is for the estimates alone, with one more for each `confidence`. Each has its
        `plan`, and the spread of its `objective` and `savings`. Where the model prices delays, a last row, with a
        `confidence` of 0, has the best expected savings that were found with no promise of punctuality.

    >>> def stock(data):
    ...     return {"cost": 3 * data["qty"], "constraints": data["qty"] >= data["demand"]}
    >>> demand = {"demand": {"distribution": "uniform", "min": 5, "max": 15}}
    >>> data = {"qty": dgal.integer(0, 20), "demand": 10}
    >>> [row["plan"] for row in dgal.tradeoff(stock, data, demand, confidence=[0.75], minimize="cost").rows]
    [{'qty': 10}, {'qty': 13}]
    """
    task, how, batch = options.open(scenario)
    asked_for = list(confidence) if isinstance(confidence, list | tuple) else [confidence]
    unpromised = task.model.outcome is not None and (confidence is _USUAL_LEVELS or _NO_PROMISE in asked_for)
    levels = sorted({checked_confidence(each) for each in asked_for if not (unpromised and each == _NO_PROMISE)})
    if not levels:
        raise InputError("give at least one confidence above 0, such as 0.8")
    levels = sorted({*levels, stated_confidence(task) or levels[0]})
    title, steps = f"Trade-off: {task.name}", len(levels) + (2 if unpromised else 1)
    settings = how.settings(how.total / 2)
    search = ChanceConstrainedSearch(task, uncertain, replace(settings, gap=max(how.gap, _GAP)))

    def share(done: int) -> float:
        now = time.monotonic()
        return now + (settings.deadline - now) / (steps - done)

    nominal = optimize_task(task, replace(settings, deadline=share(0), gap=max(how.gap, _GAP / 10)))
    if nominal.solution is None or nominal.interrupted:
        return nothing_to_analyse(title, nominal)
    finished: list[float] = []
    boldest = None
    try:
        search.evaluate(nominal.solution)
        for done, level in enumerate(levels, 1):
            batch.tell(done, steps)
            search.add_candidates(level, share(done), thorough=task.model.hold is None)
            finished.append(level)
        if unpromised:
            batch.tell(steps - 1, steps)
            known = [search.candidates[0], *filter(None, map(search.best, levels))]
            boldest = best_without_promise(search, known, settings.deadline)
    except KeyboardInterrupt:
        batch.interrupted = True
    chosen: list[tuple[float | None, Candidate | None]] = [(None, each) for each in search.candidates[:1]]
    chosen += [(level, search.best(level)) for level in finished]
    chosen += [(_NO_PROMISE, boldest)] if boldest else []
    rows: list[Row] = []
    bolder = nominal.solution
    for asked, candidate in chosen:
        if candidate is None:
            rows.append({"confidence": asked, "status": "no_solution"})
            continue
        solution = candidate.solution
        row = out_of_sample_risk(search.sampler, solution, search.samples, search.equalities)
        row |= {"plan": shared.plan_of(task, solution), "order": order_of_work(task, solution)}
        row["pull_in"] = [] if asked == _NO_PROMISE else to_pull_in(task, solution, bolder)
        rows.append({"confidence": asked, **row, "status": "feasible"})
        bolder = solution
    return Analysis(
        title,
        functools.partial(_view, Names(task.model, task.data)),
        status="feasible",
        interrupted=batch.interrupted,
        rows=rows,
    )


def _label(row: Row) -> str:
    if row["confidence"] == _NO_PROMISE:
        return "No promise of dates"
    return "Estimates alone" if row["confidence"] is None else f"{row['confidence'] * 100:g}% confidence"


def _conclusion(rows: list[Row], measure: str, timed: bool) -> str:
    """The most cautious plan found beside the boldest, by their checked figures."""

    def outlook(row: Row) -> str:
        sure = (
            f"{percent(row['on_time'])} on time"
            if timed
            else f"its weakest rule kept {percent(least_chance(row))} of the time"
        )
        basis = "on the estimates alone" if row["confidence"] is None else f"for {_label(row)}"
        basis = "with no promise of dates" if row["confidence"] == _NO_PROMISE else basis
        return f"about {rounded(row[measure]['mean'])} when planned {basis}, with {sure}"

    *others, last = promised = [row for row in rows if row["confidence"] != _NO_PROMISE] or rows
    against = f", against {outlook(others[0])}" if others else ""
    sentence = f"Expect {'savings' if measure == 'savings' else 'a result'} of {outlook(last)}{against}."
    if rounded(rows[-1][measure]["mean"]) not in {rounded(row[measure]["mean"]) for row in promised}:
        sentence += f" Expect {outlook(rows[-1])}; that plan may start more work than fits."
    return sentence


def _view(names: Names, analysis: Analysis) -> list[Block]:
    rows = [row for row in analysis["rows"] if row.get("objective")]
    missed = [Text(f"{_label(row)}: no plan was found.", "bad") for row in analysis["rows"] if row not in rows]
    if not rows:
        return [*missed]
    measure = "savings" if rows[0]["savings"] else "objective"
    timed = all(row.get("on_time") is not None for row in rows)
    reliability = [row["on_time"] if timed else least_chance(row) for row in rows]
    table = [
        [_label(row), *(row[measure][key] for key in ("mean", "p10", "p90")), percent(least_chance(row))]
        + ([percent(row["on_time"])] if timed else [])
        for row in rows
    ]
    columns = ["Plan", f"Expected {in_words(measure)}", "P10", "P90", "Least chance of a rule", *["On time"] * timed]
    means = [row[measure]["mean"] for row in rows]
    series = {_label(row): [mean if k == at else None for k, mean in enumerate(means)] for at, row in enumerate(rows)}
    axis = "On time (%)" if timed else "Least chance that a rule holds (%)"
    failed = max(row["failed_samples"] for row in rows)

    def with_names(row: Row) -> Row:
        return {"pull_in": [each | {"decision": names.of(each["decision"])} for each in row["pull_in"]]}

    return [
        *([Text(f"Up to {failed:,} samples could not be priced, and are left out.", "bad")] if failed else []),
        Text(_conclusion(rows, measure, timed)),
        Table("What caution costs", columns, table),
        *missed,
        Text("Checked on samples that the search never saw. No plan is proved best.", "note"),
        Chart("Expected value against reliability", "points", [100 * x for x in reliability], series, axis, columns[1]),
        *(
            block
            for row in rows
            for block in pull_in_table(with_names(row), f"{_label(row)}: pull in when there is room", True)
        ),
        _plans(names, rows),
    ]


def _plans(names: Names, rows: list[Row]) -> Table:
    ordered = any(row["order"] for row in rows)
    table = [[_label(row), names.changes(row["plan"]), *[", ".join(row["order"])] * ordered] for row in rows]
    return Table("The plans", ["Plan", "Decisions", *["Order of work"] * ordered], table, True)
