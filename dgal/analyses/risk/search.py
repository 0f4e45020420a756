"""Chance-constrained search: the best expected objective while each inequality holds with a given chance.

It solves a series of deterministic equivalents. Each solution is evaluated on the training samples, which gives the
safety margins or the cuts for the next.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...core.errors import ModelError
from ...core.paths import found as found_at
from ...core.paths import replaced_each
from ...engine import Settings, Task, baseline, decide
from ...views.formatting import is_number
from ..sampling.draws import Draws, draw
from ..sampling.slack import equalities
from ..study import Solver
from .candidates import Candidate, Sampler
from .deterministic_equivalent import Cut, DeterministicEquivalent

_SEED = 1  # differs from that of the out-of-sample evaluation
_SMALL_COLUMNS, _LARGE_COLUMNS = 60, 1500
_COPIED_COLUMNS, _MOST_COPIES, _FEWEST_COPIES = 4000, 200, 20
_OBJECTIVE_SAMPLES = 1000
_ROUNDS_BEFORE_MARGINS_ONLY_GROW, _MOST_ROUNDS, _MOST_CUTS = 2, 12, 40
_SOLVES = 5  # the time is divided as if this many solves were needed
_PRICING_SHARE = 0.03


class ChanceConstrainedSearch:
    """Collects candidate solutions, from which `best` chooses for any confidence.

    `watch` is called as the search goes on. If it returns True, the search raises KeyboardInterrupt, as Ctrl-C does.
    """

    def __init__(self, task: Task, uncertain: Any, settings: Settings, samples: int | None = None) -> None:
        self.task, self.candidates = task, list[Candidate]()
        self.incumbent: Candidate | None = None  # the solution in force, such as an agreed plan
        self._has_samples = False
        self._seconds = settings.seconds_left
        self._draws = draw(task, uncertain, _OBJECTIVE_SAMPLES, _SEED, stratified=True)
        self._objective_draws: Draws | None = None
        self.samples = samples or 0  # for each candidate's constraints; by default as many as there is time for
        self.as_is = baseline(task, settings.deadline)
        self.settings = replace(settings, reference=task.cost(self.as_is) if self.as_is else 0.0)
        solver = Solver(None if math.isinf(self._seconds) else self._seconds, settings.gap, settings.solver)
        self.sampler = Sampler(task, uncertain, solver, self.as_is.solution if self.as_is else None)
        at_mean = task.on(self._draws.put(task.data, self._draws.means()))
        self.mean_value_problem = DeterministicEquivalent(**vars(at_mean), draws=self._draws)
        binding = at_mean.bind(at_mean.call_hook(task.model.decisions))
        self._columns = len(binding.lower)
        self.equalities = equalities(at_mean.run(binding), self._columns)
        # Sampling the outcome of a large plan takes as long as a solve, so its objective at the mean is used instead.
        self.large = task.model.outcome is not None and self._columns > _LARGE_COLUMNS
        self.watch: Callable[[], bool] = lambda: False

    def best(self, confidence: float) -> Candidate | None:
        keeping = [each for each in self.candidates if not each.unmet(confidence)]
        return min(keeping, key=lambda each: each.cost) if keeping[1:] else next(iter(keeping), None)

    def solve_at_mean(self, deadline: float, start: Any = None) -> Candidate | None:
        """The best solution at the mean draw or, where there is none, at the scenario's own numbers."""
        for task in (self.mean_value_problem, self.task):
            found = self.solve(task, deadline, start, self.settings.deadline)
            if found is not None:
                return found
        return None

    def add_candidates(self, confidence: float, deadline: float, thorough: bool = True) -> None:
        """Search for one confidence. Without `thorough`, stop at the first solution that reaches it."""
        equivalent = self._sample_average_approximation(deadline) if thorough else self.mean_value_problem
        self._search_with_margins(equivalent, confidence, deadline, thorough)
        if self._columns <= _SMALL_COLUMNS and (thorough or self.best(confidence) is None):
            with suppress(ModelError):  # a cut is no sample, and the model need not run there
                self._search_with_cuts(equivalent, confidence, deadline)
            if self.task.model.outcome:  # where an overrun costs, more caution than was asked for may pay
                self._search_with_margins(equivalent, (1 + confidence) / 2, deadline, thorough=False)

    def replan(self, earlier: Any, confidence: float, deadline: float) -> None:
        """A quick search from the margins of a solution to a similar task, which is itself no candidate."""
        self.evaluate(earlier)
        self._search_with_margins(self.mean_value_problem, confidence, deadline, False, self.candidates.pop())

    def evaluate(self, solution: Any) -> Candidate:
        """Add a solution to the candidates, unless it is one already."""
        for each in self.candidates:
            if each.solution == solution:
                return each
        if not self._has_samples:
            self._choose_samples(solution)
        self.candidates.append(Candidate(self.sampler, solution, self._draws, self._objective_draws, self.equalities))
        if self.watch():
            raise KeyboardInterrupt
        return self.candidates[-1]

    def _choose_samples(self, solution: Any) -> None:
        import numpy as np

        task, sampler, seconds = self.task, self.sampler, _PRICING_SHARE * self._seconds
        self._has_samples = True
        self.samples = self.samples or sampler.affordable_samples(solution, seconds)
        if not self.large:
            count = min(self.samples, _OBJECTIVE_SAMPLES)
            self._objective_draws = draw(task, sampler.uncertain, count, _SEED, stratified=True)
        draws = draw(task, sampler.uncertain, self.samples, _SEED, stratified=True)
        assert self.mean_value_problem.draws is not None
        self._draws = replace(draws, values=np.vstack([draws.values, self.mean_value_problem.draws.means()]))

    def solve(self, task: Task, deadline: float, start: Any, latest: float | None = None) -> Candidate | None:
        """With `latest`, a solve that has nothing by `deadline` goes on until it has something."""
        latest = deadline if latest is None else latest
        if time.monotonic() >= latest:
            return None
        stopped = False

        def report(value: float, _: float) -> bool:
            nonlocal stopped
            stopped = stopped or self.watch()
            return stopped or (math.isfinite(value) and time.monotonic() >= deadline)

        settings = replace(self.settings, deadline=latest, report=report)
        decided = decide(task, settings, [] if start is None else [start])
        found = self.evaluate(self._with_base_case_numbers(decided.best.solution)) if decided.best else None
        if stopped or (decided.interrupted and time.monotonic() < deadline):
            raise KeyboardInterrupt
        return found

    def _with_base_case_numbers(self, solution: Any) -> Any:
        own = [(path, found_at(self.task.data, path)) for path in self._draws.paths]
        return replaced_each(solution, [(path, value) for path, value in own if is_number(found_at(solution, path))])

    def _sample_average_approximation(self, deadline: float) -> DeterministicEquivalent:
        """The task with its objective averaged over copies, if that differs from the objective at the mean.

        Copies share all decisions, so they are not for a model that leaves some to be made day by day.
        """
        count = min(_COPIED_COLUMNS // max(self._columns, 1), _MOST_COPIES)
        if self.task.model.hold or count < _FEWEST_COPIES:
            return self.mean_value_problem
        draws = draw(self.task, self.sampler.uncertain, count, _SEED, stratified=True)
        averaged = replace(self.mean_value_problem, copies=list(draws.values))
        with suppress(ModelError):  # some draw is beyond what the model can take
            self.solve(averaged, _share_of_time(deadline, 3), self.candidates[0].solution)
            for each in self.candidates:
                at_mean = self.task.evaluate(draws.put(each.solution, draws.means())).objective or 0.0
                if not math.isclose(averaged.evaluate(each.solution).objective or 0.0, at_mean, abs_tol=1e-9):
                    return averaged
        return self.mean_value_problem

    def _search_with_margins(
        self,
        equivalent: DeterministicEquivalent,
        confidence: float,
        deadline: float,
        thorough: bool,
        last: Candidate | None = None,
    ) -> None:
        """Solve with the safety margins that the last solution needed, until they stop changing."""
        last, margins, solvable = last or self.candidates[-1], dict[str, float](), dict[str, float]()
        wanted = last.safety_margins(confidence, margins)
        for done in range(_MOST_ROUNDS):
            if done and _same_margins(wanted, margins):
                return
            margins = wanted
            # A start that does not fit can take longer to repair than the solve has.
            start = next((each for each in (self.best(confidence), last) if each and each.fits(margins)), None)
            until = _share_of_time(deadline, max(_SOLVES - done, 2) if thorough else 2)
            tightened = self._with_margins(equivalent, margins, last)
            found = self.solve(tightened, until, start and start.solution, deadline)
            if time.monotonic() >= deadline or (found and not thorough and not found.unmet(confidence)):
                return
            if found is None:  # too tight
                wanted = {name: (margin + solvable.get(name, 0.0)) / 2 for name, margin in margins.items()}
                continue
            last, solvable, wanted = found, margins, found.safety_margins(confidence, margins)
            if done + 1 >= _ROUNDS_BEFORE_MARGINS_ONLY_GROW or not thorough:  # so that they cannot cycle
                wanted = {name: max(margin, margins.get(name, margin)) for name, margin in wanted.items()}

    def _with_margins(
        self, equivalent: DeterministicEquivalent, margins: dict[str, float], last: Candidate
    ) -> DeterministicEquivalent:
        """Tighten the constraints, and let the model's heuristic plan for a draw that fits the margins.

        The earlier solutions no longer fit, and a large model needs a feasible start.
        """
        if (heuristic := equivalent.model.heuristic) is None:
            return replace(equivalent, margins=margins)
        row = last.pessimistic_draw(margins)
        model = replace(equivalent.model, heuristic=lambda data: heuristic(self._draws.put(data, row)))
        return replace(equivalent, margins=margins, model=model)

    def _search_with_cuts(self, equivalent: DeterministicEquivalent, confidence: float, deadline: float) -> None:
        """Constraint generation: repeat each unmet constraint at a draw that violates it, and solve again.

        One margin is too large for items that vary little, and too small for those that vary much. A cut weighs each
        item by its own spread.
        """
        cuts: list[Cut] = []
        last, linear = None, True
        for done in range(_MOST_CUTS):
            found = self.solve(
                replace(equivalent, cuts=tuple(cuts)), _share_of_time(deadline, 2), last and last.solution
            )
            if found is None or (found is last and not linear) or not found.unmet(confidence):
                return
            linear = linear and found is not last and done < _MOST_CUTS // 2  # otherwise cut at samples
            last, cuts = found, cuts + found.cuts(confidence, linear)


def _share_of_time(deadline: float, parts: int) -> float:
    now = time.monotonic()
    return now + (deadline - now) / parts


def _same_margins(a: dict[str, float], b: dict[str, float]) -> bool:
    return all(math.isclose(margin, b.get(name, 0.0), rel_tol=1e-6, abs_tol=1e-9) for name, margin in a.items())
