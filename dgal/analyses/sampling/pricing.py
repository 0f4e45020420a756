"""Evaluate a fixed solution under each draw: on arrays where the model allows, otherwise with one run a sample."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...core.errors import DgalError, InputError, blamed_on_model
from ...core.garbage_collection import no_garbage_collection
from ...core.markers import has_markers, real
from ...core.paths import Path, format_path, found, leaves, replaced_each
from ...engine import Evaluation, Task, complete
from .. import analysis as shared
from ..batch import Batch, Failure
from ..limits import enclosing_marker, moved_under_plan, outside
from ..study import Solver
from .draws import Draws, refusals

_CHUNK = 10
FEWEST_ON_ARRAYS = 4  # samples; three get a run of their own in any case, to verify the arrays
_MOST_OUTCOMES = 50
_GONE: Any = Ellipsis  # in an outcome, a key of the held input that no longer applies


@dataclass
class Priced:
    """Arrays with one entry for each sample.

    `broken` and `excess` describe the constraints of the solution as planned. `objective` is that of its outcome, in
    which work that does not fit has slipped.
    """

    objective: Any
    savings: Any  # None without a baseline
    failed: Any
    done: Any
    errors: dict[int, str]
    broken: dict[str, Any] = field(default_factory=dict)
    broken_in_baseline: dict[str, Any] = field(default_factory=dict)
    excess: dict[str, Any] = field(default_factory=dict)
    on_arrays: bool = False
    turned_out: list[dict[Any, Any]] = field(default_factory=list)  # the input's top-level keys that hold decisions


class _Sample(NamedTuple):
    objective: float = math.nan
    baseline: float = math.nan
    broken: Mapping[str, float | None] = {}
    broken_in_baseline: tuple[str, ...] = ()
    error: str | None = None


@dataclass(frozen=True)
class _Job:
    marked: Any  # the input with its decisions still open
    held: Task
    how: Solver
    as_is: Any
    draws: Draws
    until: float

    def __call__(self, chunk: list[tuple[Any, dict[Any, Any]]]) -> list[_Sample]:
        return [self.sample(*each) for each in chunk if time.time() < self.until]

    def baseline(self, data: Any) -> Any:
        return self._holding_as_is(self.held.on(data).call_hook(self.held.model.baseline))

    @functools.cached_property
    def _holding_as_is(self) -> Any:
        return shared.holder(self.held.on(self.held.call_hook(self.held.model.baseline)), self.as_is, everything=True)

    @functools.cached_property
    def _unmoved_baseline(self) -> tuple[Any, Evaluation]:
        """The baseline without any draw. It is run once, since many uncertain numbers do not affect it."""
        case = self.baseline(self.held.data)
        return case, self._run(case)

    @functools.cached_property
    def limits(self) -> list[Path]:
        """The decisions whose own bounds are drawn."""
        return list(dict.fromkeys(at for path in self.draws.paths if (at := enclosing_marker(self.marked, path))))

    def moved(self, row: Any) -> tuple[Any, list[str]]:
        """The input at one draw, and the decisions' bounds that it violates.

        Their names leave out the drawn value, so that samples can be counted by name.
        """
        if not self.limits:
            return self.draws.put(self.held.data, row), []
        changes = list(zip(self.draws.paths, self.draws.numbers(row), strict=True))
        data, limited = moved_under_plan(self.marked, self.held.data, changes)[0], replaced_each(self.marked, changes)
        return data, [f"limits of {format_path(at)}" for at in self.limits if outside(limited, data, at)]

    def sample(self, row: Any, outcome: dict[Any, Any]) -> _Sample:
        try:
            data, overstepped = self.moved(row)
            as_held = self._run(data)
            same = all(data.get(key) == value for key, value in outcome.items())
            objective = (as_held if same else self._run(_with(data, outcome))).objective or 0.0
            broken = {each.name: each.amount for each in as_held.violations} | dict.fromkeys(overstepped)
            if self.as_is is None:
                return _Sample(objective, broken=broken)
            case = self.baseline(data)
            base = self._unmoved_baseline[1] if case == self._unmoved_baseline[0] else self._run(case)
            return _Sample(objective, base.objective or 0.0, broken, tuple(each.name for each in base.violations))
        except DgalError as error:
            return _Sample(error=str(error))

    def _run(self, data: Any) -> Evaluation:
        best = complete(self.held.on(data), self.how.settings().deadline).best
        if best is None:
            raise InputError("what the plan leaves open has no value that keeps the rules")
        return best


def _with(data: Any, outcome: dict[Any, Any]) -> Any:
    return {key: value for key, value in (data | outcome).items() if value is not _GONE}


def price(
    task: Task,
    how: Solver,
    batch: Batch,
    solution: Any,
    as_is: Any,
    draws: Draws,
    objective: bool = True,
    *,
    until: float = math.inf,
    checked: bool = False,
) -> Priced:
    """Evaluate `solution` and the baseline's solution, `as_is`, under each of `draws`.

    Without `objective`, only the constraints are evaluated. `checked` says that the draws are known to be valid input.
    After `until`, by the wall clock, no sample gets a run of its own, and those left are not `done`.
    """
    import numpy as np

    held = task.on(shared.held(task, solution, everything=True))
    job = _Job(task.data, held, how, as_is if objective else None, replace(draws, values=None), until)
    own = [k for k, path in enumerate(draws.paths) if enclosing_marker(task.data, path) is None]
    unchecked = Draws([draws.paths[k] for k in own], draws.values[:, own], [draws.whole[k] for k in own])
    errors = {} if checked else refusals(held, unchecked)
    count = len(draws)
    priced = Priced(np.full(count, np.nan), np.full(count, np.nan), None, np.zeros(count, bool), errors)
    priced.done[list(errors)] = True
    try:
        outcomes = _outcomes(task, job, solution, draws, errors, batch) if objective else []
        priced.turned_out, outcomes = outcomes, outcomes or [{}] * count
        if not job.limits and count >= FEWEST_ON_ARRAYS:
            with suppress(DgalError, ArithmeticError):
                _on_arrays(task, job, solution, draws, outcomes, priced)
        left = np.flatnonzero(~priced.done).tolist()
        chunks = [left[k : k + _CHUNK] for k in range(0, len(left), _CHUNK)]
        answers = batch.run(job, [[(draws.values[k], outcomes[k]) for k in chunk] for chunk in chunks])
        for position, answer in answers.items():
            samples = [_Sample(error=answer.message)] * _CHUNK if isinstance(answer, Failure) else answer
            for k, sample in zip(chunks[position], samples, strict=False):
                _record(priced, k, sample)
    except KeyboardInterrupt:
        batch.interrupted = True
    priced.failed = ~priced.done
    priced.failed[list(errors)] = True
    priced.savings = None if job.as_is is None else task.sign * (priced.savings - priced.objective)
    return priced


def _outcomes(
    task: Task, job: _Job, solution: Any, draws: Draws, refused: Collection[int], batch: Batch
) -> list[dict[Any, Any]]:
    if task.model.outcome is None:
        return []
    happens, outcomes = task.call_hook(task.model.outcome, solution, True), []
    drawn_keys = {path[0] for path in draws.paths}
    with blamed_on_model(), no_garbage_collection():
        for sample, row in enumerate(draws.values):
            if not sample % 500:
                batch.tell(sample, len(draws))
            drawn = job.held.data if sample in refused else job.moved(row)[0]
            really = drawn if sample in refused else happens(drawn)
            kept = {key: value for key, value in really.items() if key not in drawn_keys or value is not drawn.get(key)}
            outcomes.append(kept | dict.fromkeys(drawn.keys() - really.keys(), _GONE))
    return outcomes


def _on_arrays(task: Task, job: _Job, solution: Any, draws: Draws, outcomes: list[Any], priced: Priced) -> None:
    """Fill in the samples that arrays can price, after verifying a few of them against runs of the model itself."""
    import numpy as np

    from .arrays import Sampled

    held = Sampled(job.held, draws, lambda data: data)
    objective = _objective_of_outcomes(task, job, solution, draws, outcomes) if priced.turned_out else held.objective()
    base = Sampled(job.held, draws, job.baseline) if job.as_is is not None else None
    baseline = base.objective() if base else np.zeros(len(draws))
    rules, rules_in_baseline = list(held.rules()), list(base.rules() if base else ())
    known = np.flatnonzero(np.isfinite(objective + baseline) & ~priced.done)
    for k in {known[pick(objective[known])] for pick in (np.argmin, np.argmax, lambda _: 0)} if len(known) else ():
        run = job.sample(draws.values[k], outcomes[k])
        figures = (run.objective, run.baseline if base else 0.0), (objective[k], baseline[k])
        if not np.allclose(*figures, rtol=1e-9, atol=0) or run.broken.keys() != {n for n, at, _ in rules if at[k]}:
            return
    priced.objective[known], priced.savings[known], priced.done[known] = objective[known], baseline[known], True
    priced.on_arrays = bool(len(known))
    for found_rules, kept in ((rules, priced.broken), (rules_in_baseline, priced.broken_in_baseline)):
        for name, broken, _ in found_rules:
            kept[name] = kept.get(name, False) | broken
    priced.excess = {name: excess for name, _, excess in rules if excess is not None}


def _objective_of_outcomes(task: Task, job: _Job, solution: Any, draws: Draws, outcomes: list[Any]) -> Any:
    """The objective of each sample's outcome, or NaN where arrays cannot give it.

    One trace with the decisions left open serves every outcome. Failing that, each common outcome gets its own trace.
    """
    import numpy as np

    from .arrays import Sampled

    plan, objective = task.on(shared.held(task, solution)), np.full(len(draws), np.nan)
    pins = [(path, marker) for _, path, marker in plan.call_hook(task.model.pins)] if task.model.pins else None
    opened = task if pins is None else plan.on(replaced_each(plan.data, pins))
    with suppress(DgalError, ArithmeticError):
        objective = Sampled(
            opened, draws, lambda data: _open_amounts(task.on(data).call_hook(task.model.decisions), outcomes), outcomes
        ).objective()
    left = np.flatnonzero(np.isnan(objective)).tolist()
    for _ in range(_MOST_OUTCOMES):
        if len(left) < _CHUNK:
            break
        outcome = outcomes[left[0]]
        same = [outcomes[k] == outcome for k in left]
        alike, left = ([k for k, equal in zip(left, same, strict=True) if equal is wanted] for wanted in (True, False))
        if len(alike) >= _CHUNK:
            with suppress(DgalError, ArithmeticError):
                these = replace(draws, values=draws.values[alike])
                objective[alike] = Sampled(job.held, these, functools.partial(_with, outcome=outcome)).objective()
    return objective


def _open_amounts(data: Any, outcomes: list[Any]) -> Any:
    """`data` with a marker for each amount that is no decision but that the outcomes set, such as work that is lost."""
    for key, part in max(outcomes, key=len).items():
        if part is data.get(key) or has_markers(data.get(key)):
            continue
        changes = []
        for path in (path for path, value in leaves(part) if isinstance(value, float)):
            amounts = [amount for outcome in outcomes if (amount := found(outcome, (key, *path))) is not None]
            if set(amounts) != {found(data, (key, *path))}:
                changes.append((path, real(min(amounts), max(amounts))))
        if changes:
            data = data | {key: replaced_each(part, changes)}
    return data


def _record(priced: Priced, k: int, sample: _Sample) -> None:
    import numpy as np

    priced.done[k] = True
    if sample.error is not None:
        priced.errors[k] = sample.error
    priced.objective[k], priced.savings[k] = sample.objective, sample.baseline
    for kept, names in ((priced.broken, sample.broken), (priced.broken_in_baseline, sample.broken_in_baseline)):
        for name in kept.keys() | names:
            kept.setdefault(name, np.zeros(len(priced.done), bool))[k] = name in names
    for name, amount in sample.broken.items():
        if amount is not None:
            priced.excess.setdefault(name, np.zeros(len(priced.done)))[k] = amount
