"""Verify a trace against the model's run on numbers at the same solution.

Where they differ, plain Python is right: the trace is mended and solved again, or the model is refused.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ...core.decisions import decided_values
from ...core.errors import DgalError, ModelError
from ...core.paths import format_path
from ..symbolic.binding import Binding, columns
from ..symbolic.constraints import format_name
from ..symbolic.evaluation import AtPoint
from ..symbolic.expressions import Comparison, shared
from ..symbolic.selections import Choice, Chosen, Subset
from .annotation import Run
from .task import Evaluation, Task
from .trace import Traced

_SLACK = 1e-6
_MOST_THRESHOLD_SHIFTS = 12
_MOST_SINGLE_PROBES = 20
_ADVICE = "Look for is, isinstance, type(), str(), hasattr, randomness or state kept between runs"
_CHOSEN_WARNING = (
    "The model counts options that a subset left out. Saved as JSON, the solution no longer knows them; "
    "loop over your own list, with dgal.members(items).get(option, False)."
)


class Retrace(Exception):
    """Rounding settled a condition otherwise than in the trace. `task` traces it as Python has it."""

    def __init__(self, task: Task) -> None:
        self.task = task


def verified_against_trace(traced: Traced, point: Sequence[float]) -> Evaluation:
    task = traced.task
    found = _compared(traced, task.run(traced.binding), point, both_ways=False)
    if isinstance(found, Evaluation):
        return found
    solution = traced.binding.filled(point)
    near_ties = task.rerun(solution, task.run(task.bind(solution)).seen.again(sizing="forgiven")).seen.near_ties
    if near_ties and len(task.threshold_shifts) < _MOST_THRESHOLD_SHIFTS:
        shift = functools.partial(_shift_thresholds, point, len(traced.binding.lower), near_ties)
        raise Retrace(replace(task, threshold_shifts=[*task.threshold_shifts, shift]))
    shown = dict(list(decided_values(task.data, solution).items())[:12])
    cause = "A condition sits on its threshold, where rounding decides; give it a margin" if near_ties else _ADVICE
    raise ModelError(f"{found}, at {shown}. {cause}", task.place)


def refuse_untraced_none(traced: Traced, point: Sequence[float]) -> None:
    """`choice is None` is false in a trace. Try None for each choice that was asked so, and see if that matters."""
    asked = list(traced.asked_if_none.values())
    run = traced.task.run(traced.binding)
    for together in [[each] for each in asked] if len(asked) <= _MOST_SINGLE_PROBES else [asked]:
        probe = list(point)
        for choice, _ in together:
            for position, by in enumerate(choice.thresholds):
                probe[by.index] = float(position >= choice.options.index(None))
        try:
            found = _compared(traced, run, probe, both_ways=True)
        except DgalError:  # the model need not run at a point that the solver never chose
            continue
        if isinstance(found, str):
            choice, place = together[0]
            path = format_path(next(path for path, each in traced.binding.decisions() if each is choice))
            remedy = "Write (x == None), as in dgal.if_then_else(x == None, a, b)"
            raise ModelError(f"'is None' cannot ask about a decision: where {path} is None, {found}. {remedy}", place)


def probe_neighbours(traced: Traced, point: Sequence[float], to_beat: float) -> None:
    """A trace can also be wrong where the solver did not go. On a small model, call it one step from `point`, and
    reconcile wherever that beats what was proved to be the least."""
    task, binding = traced.task, traced.binding
    if len(binding.lower) > _MOST_SINGLE_PROBES:
        return
    for step in _steps(binding, point):
        probe = [step.get(column, value) for column, value in enumerate(point)]
        try:
            numbers = task.evaluate(binding.filled(probe))
        except DgalError:  # the model need not run at a point that the solver never chose
            continue
        if not numbers.violations and task.cost(numbers) < to_beat:
            verified_against_trace(traced, probe)


def _steps(binding: Binding, point: Sequence[float]) -> Iterator[dict[int, float]]:
    """Another option of one choice, or one more or less of one whole decision."""
    for symbol in binding.symbols:
        own = columns(symbol)
        if type(symbol) is Choice:
            yield from ({c: float(k >= taken) for k, c in enumerate(own)} for taken in range(len(symbol.options)))
        elif type(symbol) is not Subset and binding.integral[column := own[0]]:
            near = point[column] - 1, point[column] + 1
            yield from ({column: value} for value in near if binding.lower[column] <= value <= binding.upper[column])


def _compared(traced: Traced, run: Run, point: Sequence[float], both_ways: bool) -> Evaluation | str:
    """The run on numbers if it agrees with the trace; else what differs."""
    task, count = traced.task, len(traced.binding.lower)
    exact, lenient = AtPoint(point, count), AtPoint(point, count, _SLACK)
    objective, size = exact.sized(0.0 if run.objective is None else run.objective)
    broken = {format_name(name) for name, rule in run.constraints if not exact.value(rule)}
    infeasible = both_ways and not all(lenient.value(rule) or exact.value(rule) for _, rule in run.constraints)
    # A library's own comparison cannot say how narrowly it fails, but the trace can.
    tight = {n for n, c in run.constraints if type(c) is Comparison and abs(exact.value(c.left - c.right)) <= _SLACK}
    troubles: list[str | ModelError] = []
    for dress, warnings in _readings(traced, troubles):
        try:
            numbers = task.evaluate(traced.binding.filled(point, dress), tight)
        except ModelError as error:
            troubles.append(error)
            continue
        if abs((numbers.objective or 0.0) - objective) > _SLACK * size:
            troubles.append(f"the objective is {numbers.objective:,.10g} on numbers but {objective:,.10g} when traced")
        elif unforeseen := [each for each in numbers.violations if each.name not in broken]:
            troubles.append(f"{unforeseen[0]} breaks on numbers but holds when traced")
        elif infeasible and not numbers.violations:
            troubles.append(f"{min(broken)} holds on numbers but breaks when traced")
        else:
            return replace(numbers, warnings=numbers.warnings + warnings)
    if isinstance(troubles[0], ModelError):
        raise troubles[0]
    return troubles[0]


def _readings(traced: Traced, troubles: list[Any]) -> Iterator[tuple[Callable[[Any, Any], Any], list[str]]]:
    """Ways to write a solution's values, plain JSON first, given the `troubles` so far."""
    yield (lambda _, value: value), []
    if any(type(symbol) is Subset for symbol in traced.binding.symbols):
        yield _with_options, [_CHOSEN_WARNING]
    if isinstance(troubles[0], ModelError) and "Decimal" in troubles[0].args[0]:  # a Decimal takes no float
        yield (lambda _, value: Decimal(repr(value)) if type(value) is float else value), []


def _with_options(symbol: Any, value: Any) -> Any:
    if type(symbol) is Subset:
        value = Chosen(value)
        value.options = list(symbol.conditions)
    return value


def _shift_thresholds(point: Sequence[float], count: int, near_ties: list[tuple[float, float]], run: Run) -> None:
    """Move the threshold of each condition that rounding settled: a hair first, which is enough where a real decision
    can follow it, and then far enough that the point lies on Python's side."""
    at = AtPoint(point, count)
    at.value(0.0 if run.objective is None else run.objective)
    for _, rule in run.constraints:
        # A constraint has its tolerance, but a condition within its sides has none.
        at.value(rule.left - rule.right if type(rule) is Comparison else rule)
    for node, size in list(at.ties):
        left = at.value(node.left)
        if any(math.isclose(left, side, abs_tol=_SLACK) for sides in near_ties for side in sides):
            moved_before = id(node) in run.seen.moved
            run.seen.moved.add(id(node))
            margin = max(2e-5, 2e-8 * size) if moved_before or len(node.sense) == 1 else 1e-10 * size
            node.right = shared(node.right + (margin if node.sense in (">=", "<", "==") else -margin))
