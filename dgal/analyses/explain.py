"""Why this plan, and why not another: what each alternative would lose, or which rules it breaks."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from typing import Any

from ..blocks import Block, Chart, Figures, Table, Text
from ..engine.core.errors import InputError
from ..engine.core.lookup import with_values
from ..engine.core.markers import is_marker
from ..engine.core.paths import format_path, leaves, value_at
from ..engine.running.result import Result
from ..engine.running.task import Task
from ..engine.symbolic.logic import value_range
from ..views.viewable import Analysis
from . import analysis as shared
from .analysis import Row
from .batch import Failure
from .limits import outside
from .study import Options, Solver, nothing_to_analyse, published

Question = tuple[str, Mapping[Any, Any]]


@published()
def explain(options: Options, scenario: Any, pins: Mapping[str, Any] | None = None) -> Analysis:
    """What is lost by departing from the best plan, with everything else decided afresh.

    `pins`, as in `{"plan.BF3": 2}`, asks "why not this?". Without it the model's own questions are asked, or,
    where it has none, each decision is moved one step.
    """
    task, how, batch = options.open(scenario)
    barred: list[str] = []
    if pins is not None:
        if not isinstance(pins, Mapping):
            raise InputError('pins must be a dict such as {"plan.BF3": 2}')
        pins = dict(_by_path(pins))
        places = [path for text in pins for path in shared.settable(task, text)]
        pinned = task.on(with_values(task.data, pins)).checked()
        barred = [words for path in places for words in outside(task.data, pinned.data, path)]
    title = f"Why this plan: {task.name}"
    best = how.reference(task)
    if not best.feasible or best.interrupted:
        return nothing_to_analyse(title, best)
    if pins:
        questions: list[Question] = [(", ".join(shared.worded_changes(pins)), pins)]
    elif task.model.questions:
        questions = list(task.on(best.solution).ask(task.model.questions))
    else:
        questions = list(_one_step_aside(task, best.solution))

    summary, plan = shared.figures(best), shared.plan_of(task, best.solution)
    if barred:
        answers = {0: (shared.figures(Result(status="infeasible", conflict=barred)), Row())}
    else:
        answers = batch.run(functools.partial(_answer, task, how, best.solution), [change for _, change in questions])
    rows = []
    for position, answer in answers.items():
        row, other = (shared.figures(answer), {}) if isinstance(answer, Failure) else answer
        # A changed parameter moves the baseline too, so savings are what can be compared.
        saving = summary["savings"] is not None and row["savings"] is not None
        loss = shared.shortfall(-1.0, summary, row, "savings") if saving else shared.shortfall(task.sign, summary, row)
        rows.append({"question": questions[position][0], **row, "loss": loss, "changes": shared.changes(plan, other)})
    return Analysis(title, _view, **summary, interrupted=batch.interrupted, plan=plan, rows=rows)


def _by_path(pins: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Pins may be paths, or nested like the input."""
    for key, value in pins.items():
        nested = leaves(value, lambda inner: is_marker(inner) or isinstance(inner, list), (key,))
        yield from (
            (key if len(path) == 1 and isinstance(key, str) else format_path(path), inner) for path, inner in nested
        )


def _one_step_aside(task: Task, solution: Any) -> Iterator[Question]:
    for path, marker in leaves(task.ask(task.model.decisions), is_marker):
        if not is_marker(marker):
            continue
        value, kind = value_at(solution, path), marker["dgalType"]
        others: list[Any]
        if kind == "subset?":
            others = [[each for each in marker["options"] if (each in value) != (each == o)] for o in marker["options"]]
        elif kind == "choice?":
            at = marker["options"].index(value)
            others = [marker["options"][k] for k in (at - 1, at + 1) if 0 <= k < len(marker["options"])]
        elif kind == "bool?":
            others = [not value]
        else:
            least, most = value_range(marker)
            step = min(1, (most - least) / 10) if kind == "real?" else 1
            others = [other for other in (value - step, value + step) if step and least <= other <= most]
        for other in others:
            yield shared.worded_changes({format_path(path): other})[0], {path: other}


def _answer(task: Task, how: Solver, start: Any, change: Mapping[Any, Any]) -> tuple[Row, Row]:
    result = how.optimize(task.on(with_values(task.data, change)).checked(), start)
    return shared.figures(result), shared.plan_of(task, result.solution)


def _view(analysis: Analysis) -> list[Block]:
    rows = analysis["rows"]
    headline = {"Objective of the best plan": analysis["objective"], "Its savings": analysis["savings"]}
    exact = all(row["loss"]["exact"] or row["loss"]["amount"] is None for row in rows)
    table = [
        [
            row["question"],
            row["loss"]["amount"],
            *([] if exact else [shared.worded_range(row["loss"])]),
            shared.worded_trouble(row) or shared.worded_changes(row["changes"]) or "the same plan",
        ]
        for row in rows
    ]
    priced = sorted((row for row in rows if row["loss"]["amount"]), key=lambda row: -abs(row["loss"]["amount"]))
    losses = {"Loss": [row["loss"]["amount"] for row in priced]}
    return [
        Figures({label: value for label, value in headline.items() if value is not None}),
        Table("What if", ["Question", "Loss", *([] if exact else ["Certainty"]), "What follows"], table),
        Text("A negative loss is a gain. Each answer decides everything else afresh.", "note"),
        *(
            [Chart("Largest effects", "tornado", [row["question"] for row in priced], losses, "Loss")]
            if priced[1:]
            else []
        ),
    ]
