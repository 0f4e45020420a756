"""Stage two: plan afresh with one parameter moved, and bisect for where today's plan starts to lose."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...core.errors import DgalError, OutOfTime
from ...core.paths import replaced_each
from ...engine import Decided, Evaluation, Result, Task, baseline, complete, decide
from .. import analysis as shared
from ..analysis import Row
from ..limits import moved_under_plan
from .base_case import SIDES, BaseCase
from .parameters import Parameter, is_refused

_HALVINGS = 3  # for a turning point; each takes a solve
_PRECISION = 1e-5
_EXACT = 1e-9


def replan(base: BaseCase, until: float, seconds: float, item: tuple[Parameter, Row]) -> Row:
    """The row with the best plan on each side, and any turning point within the spread, as far as time allows."""
    parameter, row = item[0], dict(item[1])
    solves = Replanner(base, parameter, until, seconds)
    with suppress(OutOfTime):
        for side, factor in zip(SIDES, base.factors, strict=True):
            (value,) = solves.allowed([factor])
            row[side] = solves.side(value) | {"limited": value != parameter.scaled(factor)}
            row[side]["turning_point"] = solves.loss(value)
        for side in SIDES:
            # Solves that were cut short cannot tell on which side of the turning point a value lies.
            if (far := row[side]["turning_point"]) and row[side]["least"] == row[side]["most"]:
                for point in solves.nearer_losses(parameter.value, far["value"]):
                    row[side]["turning_point"] = point
    return row


class Replanner:
    """Solves and prices for one parameter, each made once. A solve starts from today's plan and gets `seconds`.

    OutOfTime says that `until` has come, or that a solve ended with nothing.
    """

    def __init__(self, base: BaseCase, parameter: Parameter, until: float, seconds: float) -> None:
        self._base, self._solution, self._parameter = base, base.solution, parameter
        self._task, self._until, self._seconds = base.task, until, seconds
        self._whole, self._changes, self.value = parameter.whole, parameter.changes, parameter.value
        self._solved: dict[float, Decided] = {}
        self.proved = True
        self.held = functools.cache(self._held)
        self.turned_out = functools.cache(self._turned_out)
        self.baseline = functools.cache(self._baseline)

    def at(self, value: float) -> Task:
        return self._task.on(replaced_each(self._task.data, self._changes(value)))

    def _left(self) -> float:
        if (left := self._until - time.time()) <= 0:
            raise OutOfTime
        return left

    def _deadline(self) -> float:
        return self._base.solver.settings(self._left()).deadline

    def allowed(self, factors: list[float]) -> list[float]:
        """The values at these factors, ending at the last one that the model accepts."""

        @functools.cache
        def refused(value: float) -> bool:
            self._left()
            return is_refused(self._task, self._changes(value))

        steps: list[float] = []
        for value in map(self._parameter.scaled, factors):
            if refused(value):
                return [*steps, self._bisect(steps[-1] if steps else self.value, value, refused, value)[0]]
            steps.append(value)
        return steps

    def _bisect(
        self, inner: float, outer: float, beyond: Callable[[float], bool], guess: float | None = None
    ) -> tuple[float, float]:
        """The two values between which `beyond` turns true. A right `guess` leaves only those two to try."""
        if guess is not None:
            near, far = self._bisect(inner, outer, lambda value: abs(value - inner) > abs(guess - inner))
            if (near == inner or not beyond(near)) and (far == outer or beyond(far)):
                return near, far
        while abs(outer - inner) > (1 if self._whole else _PRECISION * abs(self.value)):
            middle = (inner + outer) // 2 if self._whole else (inner + outer) / 2
            inner, outer = (inner, middle) if beyond(middle) else (middle, outer)
        return inner, outer

    def _best(self, value: float) -> Decided:
        if value not in self._solved:
            settings = replace(self._base.solver.settings(min(self._seconds, self._left())), gap=_EXACT)
            decided = decide(self.at(value), settings, [self._solution])
            if decided.interrupted:
                raise KeyboardInterrupt
            if decided.status == "no_solution":
                raise OutOfTime
            self.proved &= decided.status != "feasible"
            self._solved[value] = decided
        return self._solved[value]

    def _is_todays(self, run: Evaluation | None) -> bool:
        return run is not None and not shared.changes(self._base.plan, shared.plan_of(self._task, run.solution))

    def _baseline(self, value: float) -> Evaluation | None:
        moved, hook = self.at(value), self._task.model.baseline
        if hook is None or moved.call_hook(hook) == self._task.call_hook(hook):
            return self._base.baseline
        found = baseline(moved, self._deadline())
        self._left()  # a baseline that the budget cut short is not one that gave out
        return found

    def _result(self, value: float, decided: Decided) -> Result:
        return decided.result(self._task, lambda: self.baseline(value))

    def _completed(self, value: float, data: Any) -> Result:
        decided = complete(self._task.on(data), self._deadline())
        if decided.status == "no_solution":
            raise OutOfTime
        if decided.best is None:  # this also names the rules in conflict
            return self._base.solver.simulate(self._task.on(data))
        return self._result(value, decided)

    def side(self, value: float) -> Row:
        measure, decided = self._base.measure, self._best(value)
        best = self._result(value, decided)
        kept, slips = self.turned_out(value)
        room = 0.0 if decided.status == "optimal" else None
        if room is None and best.bound is not None and best.objective is not None:
            room = abs(best.bound - best.objective)
        return {
            "value": value,
            "best": getattr(best, measure),
            **self._base.proved_range(getattr(best, measure), room),
            "held": getattr(kept, measure) if kept.feasible else None,
            "slips": slips,
            "violations": list(map(str, kept.violations)) or kept.conflict,
            "solved": True,
            "baseline_fails": measure == "savings" and self.baseline(value) is None,
            "turning_point": None,
        }

    def turning_points(self, steps: list[float]) -> Iterator[Row]:
        """The first of `steps` at which keeping today's plan loses real money, and then nearer values."""
        for inner, outer in zip([self.value, *steps], steps, strict=False):
            if point := self.loss(outer):
                yield point
                yield from self.nearer_losses(inner, outer)
                return

    def nearer_losses(self, inner: float, outer: float) -> Iterator[Row]:
        """Each is nearer to `inner` than the one before, so that the last one found in time stands."""
        for _ in range(_HALVINGS):
            middle = (inner + outer) // 2 if self._whole else (inner + outer) / 2
            if nearer := self.loss(middle):
                outer = middle
                yield nearer
            else:
                inner = middle

    def loss(self, value: float) -> Row | None:
        """What a new plan gains over today's with its slips, if that is material. No amount: today's breaks a rule."""
        best = self._best(value).best
        if best is None or best.objective is None or self._is_todays(best):
            return None
        kept, loss = self.turned_out(value)[0], None
        if kept.feasible:
            loss = self._task.sign * (kept.objective - best.objective)
            # Where today's plan is not proved best, a rival may lead by an amount that the move has no part in.
            theirs = None if self._base.proved else self._price(best.solution)(self.value)
            lead = 0.0 if theirs is None else max(self._task.sign * (self._base.objective - theirs), 0.0)
            if loss - lead <= max(self._base.material_loss, 1e-6):
                return None
        changes = shared.changes(self._base.plan, shared.plan_of(self._task, best.solution))
        return {"value": value, "loss": loss, "changes": changes}

    def _moved(self, value: float) -> tuple[Any, list[str]]:
        return moved_under_plan(self._task.data, shared.held(self._task, self._solution), self._changes(value))

    def _turned_out(self, value: float) -> tuple[Any, list[str]]:
        """Today's plan priced with its slips, and those slips."""
        data, broken = self._moved(value)
        after, slips = (data, []) if broken else shared.turned_out(self._task, self._solution, data)
        if after is data:
            return self.held(value), slips
        if not slips and (known := self._known(value)):  # what is left open was just chosen at its best
            after = shared.held(self._task.on(after), known.solution, everything=True)
        return self._completed(value, after), slips

    def _known(self, value: float) -> Evaluation | None:
        """Today's plan at `value`, where a solve has proved it best there."""
        decided = self._solved.get(value)
        return decided.best if decided and decided.status == "optimal" and self._is_todays(decided.best) else None

    def _held(self, value: float) -> Any:
        """Today's plan to the letter, by which it is judged to stay best."""
        data, broken = self._moved(value)
        if broken:
            return Result(status="infeasible", conflict=broken)
        known = self._known(value)
        return self._result(value, Decided("feasible", known)) if known else self._completed(value, data)

    def _price(self, solution: Any) -> Callable[[float], float | None]:
        """The objective of one solution, held in every detail, as the parameter moves. It calls no solver."""
        fixed = shared.held(self._task, solution, everything=True)

        @functools.cache
        def price(value: float) -> float | None:
            data, broken = moved_under_plan(self._task.data, fixed, self._changes(value))
            try:
                run = self._task.evaluate(data)
            except DgalError:
                return None
            return None if broken or run.violations else run.objective

        return price
