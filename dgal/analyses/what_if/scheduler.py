"""Share a budget of time among questions: rank them, reoptimize from the top, then solve in full what is left open."""

from __future__ import annotations

import functools
import itertools
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from ...core.lookup import with_values
from ...core.markers import is_marker
from ...core.paths import found, leaves
from ...engine import Task, relative_gap
from ..analysis import Row
from ..batch import Batch, Failure
from ..study import SHORTEST_SOLVE, Solver
from .question import Answer, Question

Questions = Callable[[Any], Iterable[tuple[Any, ...]]]
LEADING = 10  # how many of the largest losses get most of the time
_LEADING_SHARE = 0.7
_RESERVE = 0.03  # of the time left, for the new questions that a better plan raises
_LEAST_SECONDS = 0.5  # worth starting a round of full solves for
_BEST = ""  # the key of the question that changes nothing
_ABSENT = object()


class Scheduler:
    """`questions` gives those that a solution raises. They are asked anew whenever a better solution turns up."""

    def __init__(self, task: Task, solver: Solver, batch: Batch, questions: Questions) -> None:
        from .warm_start import WarmStart  # which imports scipy and highspy

        self._task, self._solver, self._batch, self._questions_about = task, solver, batch, questions
        markers = leaves(task.call_hook(task.model.decisions), is_marker)
        self._markers = {path: marker for path, marker in markers if is_marker(marker)}
        self._warm_start = WarmStart(task, solver, batch.lanes)
        self._questions, self._answers = {_BEST: Question({}, {})}, {_BEST: Answer()}
        self._asked: list[tuple[str, str]] = []  # the words and the key of each question about the best plan

    @property
    def best(self) -> Answer:
        return self._answers[_BEST]

    def begin(self, best: Answer) -> None:
        self._answers[_BEST] = best

    def begin_at(self, solution: Any) -> None:
        """Start from a solution that is not trusted: it is priced, repaired if need be, and given a bound."""
        self._warm_start.start = solution
        self.begin(self._warm_start.unchanged())

    def answers(self) -> list[tuple[str, Answer, bool]]:
        """Each question's words, its answer, and whether it only restricts the best plan's problem."""
        keys = [(words, key) for words, key in self._asked if key in self._answers]
        return [(words, self._answers[key], self._questions[key].allowed is not None) for words, key in keys]

    def reoptimize(self) -> None:
        """Answer each new question from a warm start. First come the largest losses and what may be a gain."""
        while (keys := self._new_questions()) and not self._batch.interrupted:
            bounds = self._quick_bounds([_BEST, *keys])
            if self.best.bound == -math.inf:  # a first solve that was cut short may have none
                self.begin(replace(self.best, bound=min(bounds[_BEST], self.best.value)))
            changed = [key for key in keys if self._questions[key].allowed is None]
            ranked = sorted((key for key in keys if key not in changed), key=lambda key: -bounds[key])
            in_turn = itertools.chain(*itertools.zip_longest(ranked[:LEADING], changed))
            leading, rest = [key for key in in_turn if key is not None], ranked[LEADING:]
            weights = [max(_LEADING_SHARE / (1 - _LEADING_SHARE) * len(rest) / len(leading), 1) for _ in leading]
            keys, weights, until = leading + rest, weights + [1] * len(rest), self._until()
            items = [(self._questions[key], until, weights[k] / sum(weights[k:])) for k, key in enumerate(keys)]
            self._warm_start.start = self.best.solution
            outcomes = self._batch.run(self._warm_start, items, one_core=True)
            self._answers |= {keys[k]: Answer(bound=bounds[keys[k]]) for k in outcomes if bounds[keys[k]] < math.inf}
            self._record(keys, outcomes)

    def solve_in_full(self, inexact_too: bool) -> None:
        """Solve the questions that have no solution and then, with `inexact_too`, those not yet proved optimal."""
        until, least = self._until(), SHORTEST_SOLVE
        while not self._batch.interrupted and until - time.time() > min(_LEAST_SECONDS, self._solver.total / 4):
            keys = [key for key in (_BEST, *dict.fromkeys(key for _, key in self._asked)) if self._is_open(key)]
            unanswered = [key for key in keys if self._answers[key].solution is None]
            if not (keys := sorted(unanswered or (keys if inexact_too else []), key=self._priority, reverse=True)):
                return
            items = [
                (self._questions[key], self._answers[key].solution or self.best.solution, 1 / (len(keys) - k), least)
                for k, key in enumerate(keys)
            ]
            self._record(keys, self._batch.run(functools.partial(_full_solve, self._task, self._solver, until), items))
            self.reoptimize()
            if not unanswered or all(self._answers[key].solution is None and self._is_open(key) for key in keys):
                least *= 4

    def figures(self, answer: Answer) -> Row:
        """As `analysis.figures` gives them for a Result."""
        sign, planned, bounded = self._task.sign, answer.solution is not None, math.isfinite(answer.bound)
        gap = None
        if planned and bounded:
            gap = relative_gap(answer.value, answer.bound, answer.baseline or 0.0, answer.unit)
        if planned:
            status = "optimal" if gap is not None and gap <= self._solver.gap + 1e-9 else "feasible"
        else:
            status = "unbounded" if answer.unbounded else "infeasible" if answer.bound == math.inf else "no_solution"
        return {
            "status": "error" if answer.error and not planned else status,
            "objective": sign * answer.value + 0.0 if planned else None,
            "savings": answer.baseline - answer.value + 0.0 if planned and answer.baseline is not None else None,
            "bound": sign * answer.bound + 0.0 if bounded else None,
            "gap": gap,
            "conflict": answer.conflict,
            **({"error": answer.error} if answer.error and not planned else {}),
        }

    def _until(self) -> float:
        return time.time() + (1 - _RESERVE) * self._solver.left

    def _new_questions(self) -> list[str]:
        self._asked = []
        for words, change, *_ in self._questions_about(self.best.solution):
            self._asked.append((words, key := repr(change)))
            if key not in self._questions:
                self._questions[key] = Question.of(self._task, self._markers, change)
        return list(dict.fromkeys(key for _, key in self._asked if key not in self._answers))

    def _quick_bounds(self, keys: list[str]) -> dict[str, float]:
        bound, spared = self._warm_start.quick_bound, self._solver.left / 2
        return {key: bound(self._questions[key]) if self._solver.left > spared else -math.inf for key in keys}

    def _record(self, keys: list[str], outcomes: dict[int, Any]) -> None:
        for position, outcome in outcomes.items():
            later = Answer(error=outcome.message, final=True) if isinstance(outcome, Failure) else outcome
            self._answers[keys[position]] = self._answers.get(keys[position], Answer()).merged(later)
        self._pool_solutions()

    def _pool_solutions(self) -> None:
        """A solution serves every question that allows it, and the best plan's bound holds for every restriction."""
        restricted = {key: allowed for key in self._answers if (allowed := self._questions[key].allowed) is not None}
        pool = [self._answers[key] for key in restricted if self._answers[key].solution is not None]
        pool.sort(key=lambda answer: answer.value)
        for key, allowed in restricted.items():
            own = self._answers[key]
            for other in pool if own.solution is not None else ():  # another's alone could be far from its best
                if other.value >= own.value - 1e-6 * other.unit - 1e-10 * abs(other.value):
                    break
                if all(found(other.solution, path, _ABSENT) in values for path, values in allowed.items()):
                    own = own.merged(replace(other, bound=-math.inf, final=own.final))
                    break
            self._answers[key] = replace(own, bound=min(max(own.bound, self.best.bound), own.value))

    def _is_open(self, key: str) -> bool:
        answer = self._answers[key]
        return not answer.final and self.figures(answer)["status"] != "optimal"

    def _priority(self, key: str) -> tuple[bool, float]:
        """First what may be either a gain or a loss, then the widest range."""
        answer, best = self._answers[key], self.best
        if answer.solution is None:
            return answer.bound < math.inf, answer.bound
        shift = (answer.baseline or 0.0) - (best.baseline or 0.0)
        either = answer.bound - shift < best.value and answer.value - shift > best.bound
        return either and not self._questions[key].allowed, answer.value - answer.bound


def _full_solve(task: Task, solver: Solver, until: float, item: tuple[Question, Any, float, float]) -> Answer:
    """`item` is a question, a start, its share of the time left, and the least seconds that it gets."""
    question, start, share, least = item
    left = until - time.time()
    if left <= 0:
        return Answer()
    seconds = min(max(share * left, least), left)
    result = solver.optimize(task.on(with_values(task.data, question.change)).checked(), start, seconds)
    ended_early = result.feasible and until - time.time() > left - seconds / 4
    return Answer.of(task, result, final=ended_early or seconds >= solver.seconds)
