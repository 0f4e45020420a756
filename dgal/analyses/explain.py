"""Why this plan, and why not another: what each alternative would lose, or which rules it breaks."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..blocks import Block
from ..core.errors import InputError
from ..core.lookup import with_values
from ..core.markers import is_marker
from ..core.paths import format_path, leaves, value_at
from ..engine import Result, Task, value_range
from ..views.formatting import cell
from ..views.viewable import Analysis
from . import analysis as shared
from .analysis import Row
from .batch import Batch
from .limits import outside
from .names import Names
from .risk.optimize import optimize_as_stated
from .study import Options, Solver, nothing_to_analyse, published, stated_confidence
from .what_if.at_confidence import AtConfidence
from .what_if.question import Answer
from .what_if.scheduler import Scheduler
from .what_if.view import view

Asked = tuple[Any, ...]  # a question's words, its change, and any caveat
INTERACTIVE_BUDGET = 24.0  # seconds, in the terminal and the GUI: with starting up and printing, under half a minute


@published(at_confidence=True)
def explain(
    options: Options, scenario: Any, pins: Mapping[str, Any] | None = None, *, plan: Result | Any = None
) -> Analysis:
    """Say what each change to the best plan would lose or gain, with everything else decided afresh.

    Where the scenario or `plan` has a confidence, each answer keeps it too, and the figures are expected values.

    Args:
        scenario: A scenario, its name or its path; or a model function, followed by its input.
        pins: One change to ask about, as in `{"plan.BF3": 2}`. Without it the model's own questions are asked or,
            where it has none, each decision is moved one step.
        plan: An earlier Result or its solution, which saves finding the best plan again. With `pins` too, the answer
            is a quick one unless a `budget` is given.

    Returns:
        An Analysis with the best `plan`, and in `rows` each `question` with its `loss` and the `changes` that follow.

    Example:
        >>> import dgal
        >>> round(dgal.explain("patent-office", {"plan.BF3": 2}).rows[0]["loss"]["amount"])
        19474
    """
    task, solver, batch = options.open(scenario)
    barred: list[str] = []
    if pins is not None:
        if not isinstance(pins, Mapping):
            raise InputError('pins must be a dict such as {"plan.BF3": 2}')
        pins = dict(_by_path(pins))
        places = [path for text in pins for path in shared.settable(task, text)]
        pinned = task.on(with_values(task.data, pins)).checked()
        barred = [words for path in places for words in outside(task.data, pinned.data, path)]
    title, start = f"Why this plan: {task.name}", _solution(task, plan)
    if start is not None and not stated_confidence(task) and (key := task.model.traits.get("confidence")):
        task = task.on(task.data | {key: start[key]}) if isinstance(start, dict) and start.get(key) else task
    if stated_confidence(task):
        return _at_confidence(title, task, solver, batch, pins, start, barred)
    scheduler = Scheduler(task, solver, batch, lambda solution: [] if barred else _questions(task, pins, solution))
    try:
        if start is not None:
            scheduler.begin_at(start)
        if scheduler.best.solution is None:
            first = solver.reference(task) if start is None else solver.optimize(task, start, solver.left / 5)
            if not first.feasible or first.interrupted:
                return nothing_to_analyse(title, first)
            scheduler.begin(Answer.of(task, first, final=solver.total / 5 >= solver.seconds))
        scheduler.reoptimize()
        scheduler.solve_in_full(inexact_too=not pins or start is None or options.budget is not None)
    except KeyboardInterrupt:
        if scheduler.best.solution is None:
            return nothing_to_analyse(title, Result(status="no_solution", optimized=True, interrupted=True))
        batch.interrupted = True

    best, answers = scheduler.best, scheduler.answers()
    if pins and barred:
        answers = [(_worded(pins), Answer(bound=math.inf, conflict=barred), False)]
    summary, decided = scheduler.figures(best), shared.plan_of(task, best.solution)
    rows = []
    for words, answer, restricted in answers:
        row = scheduler.figures(answer)
        loss = _loss(best, answer, restricted, exact=summary["gap"] == row["gap"] == 0)
        changes = shared.changes(decided, shared.plan_of(task, answer.solution))
        rows.append({"question": words, **row, "loss": loss, "changes": changes})
    warnings, names = [], Names(task.model, task.data)
    if isinstance(plan, Result) and plan.optimized and plan.bound is None and (plan.risk or {}).get("confidence"):
        warnings.append("The plan given has a confidence, but the scenario has no ranges. This leaves it aside.")
    if start is not None and (moved := shared.changes(shared.plan_of(task, start), decided)):
        listed = cell(names.changes(moved), 8)
        warnings.append(f"The plan given is not the best for this scenario. Losses are from one with {listed}.")
    blocks = _view(task, pins, best.solution)
    return Analysis(title, blocks, **summary, interrupted=batch.interrupted, plan=decided, rows=rows, warnings=warnings)


def _at_confidence(
    title: str, task: Task, solver: Solver, batch: Batch, pins: Mapping[str, Any] | None, start: Any, barred: list[str]
) -> Analysis:
    """The plan is taken as it is: nothing proves another better, and people must recognize the plan explained."""
    confidence = stated_confidence(task) or 0.0
    if start is None:
        plan = optimize_as_stated(task, solver.settings(solver.total / (2 if pins else 3)))
    else:
        plan = solver.simulate(task.on(shared.held(task, start, everything=True)).checked())
    if not plan.feasible or plan.interrupted:
        return nothing_to_analyse(title, plan)
    asking, decided = AtConfidence(task, solver, plan, confidence), shared.plan_of(task, plan.solution)
    questions, rows = _questions(task, pins, plan.solution), []
    if barred:
        answers = [(shared.figures(Result(status="infeasible", conflict=barred)), None)]
    else:
        answers = asking.answers([change for _, change, *_ in questions], batch)
    for (words, *_), (row, solution) in zip(questions, answers, strict=True):
        changes = shared.changes(decided, shared.plan_of(task, solution))
        rows.append({"question": words, **row, "loss": asking.loss(row), "changes": changes})
    warnings = [
        f"The plan falls short of its confidence: the chance that {rule} is {chance:.0%}. Optimize again."
        for rule, chance in asking.short.items()
    ]
    about = {"interrupted": batch.interrupted, "confidence": confidence, "plan": decided, "warnings": warnings}
    return Analysis(title, _view(task, pins, plan.solution), **asking.summary, **about, rows=rows)


def _view(task: Task, pins: Mapping[str, Any] | None, solution: Any) -> Callable[[Analysis], list[Block]]:
    own, names = bool(task.model.questions) and not pins, Names(task.model, task.data)
    questions = _questions(task, pins, solution)
    asked = {
        words: names.within(words, change) if own else ", ".join(names.changes(change))
        for words, change, *_ in questions
    }
    caveats = [text for _, _, *more in questions for text in more]
    return functools.partial(view, names, asked, list(dict.fromkeys(caveats)))


def _solution(task: Task, plan: Any) -> Any:
    if plan is None:
        return None
    solution = plan.solution if isinstance(plan, Result) else plan
    binding = task.bind(task.call_hook(task.model.decisions))
    if not isinstance(solution, dict | list) or (binding.lower and not binding.settings(solution)):
        raise InputError("the plan given makes none of this scenario's decisions. Give a result of optimizing it")
    return solution


def _worded(pins: Mapping[str, Any]) -> str:
    return ", ".join(shared.worded_changes(dict(pins)))


def _questions(task: Task, pins: Mapping[str, Any] | None, solution: Any) -> list[Asked]:
    if pins:
        return [(_worded(pins), pins)]
    if task.model.questions:
        return list(task.on(solution).call_hook(task.model.questions))
    return list(_one_step_aside(task, solution))


def _loss(best: Answer, answer: Answer, restricted: bool, exact: bool) -> Row:
    """Between the two plans found, and the range for the two optima. Restricting a decision can gain nothing."""
    if answer.error and answer.solution is None:
        return dict.fromkeys(("amount", "least", "most")) | {"exact": False}
    # A changed parameter moves the baseline too, so savings are what can be compared.
    shift = 0.0 if restricted or best.baseline is None or answer.baseline is None else answer.baseline - best.baseline
    amount, least, most = (answer.value - best.value, answer.bound - best.value, answer.value - best.bound)
    if exact:
        least = most = amount
    elif restricted:
        amount, least, most = (max(each, 0.0) for each in (amount, least, most))
    ends = {"amount": amount, "least": least, "most": most}
    return {name: end - shift if math.isfinite(end) else None for name, end in ends.items()} | {"exact": exact}


def _by_path(pins: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Pins may be paths, or nested like the input."""
    for key, value in pins.items():
        nested = leaves(value, lambda inner: is_marker(inner) or isinstance(inner, list), (key,))
        yield from (
            (key if len(path) == 1 and isinstance(key, str) else format_path(path), inner) for path, inner in nested
        )


def _one_step_aside(task: Task, solution: Any) -> Iterator[Asked]:
    for path, marker in leaves(task.call_hook(task.model.decisions), is_marker):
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
