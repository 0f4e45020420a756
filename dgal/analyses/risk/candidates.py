"""Evaluate candidate solutions on the training samples, and derive a safety margin for each constraint."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from ...engine import Task
from ..batch import Batch
from ..sampling.draws import Draws, draw
from ..sampling.pricing import FEWEST_ON_ARRAYS, Priced, price
from ..study import Solver
from .deterministic_equivalent import Cut

_MOST_SAMPLES, _FEWEST_SAMPLES, _TRIAL_SAMPLES = 6000, 100, 30
_MOST_NUMBERS = 4_000_000
# Aim a little above the confidence asked for. Otherwise the search approaches it for ever without reaching it.
_OVERSHOOT = 0.01
_HEADROOM = 1.25


@dataclass(frozen=True)
class Sampler:
    """Prices any solution of a task, in this process."""

    task: Task
    uncertain: Any
    solver: Solver
    as_is: Any

    def price(self, solution: Any, draws: Draws, objective: bool = True) -> Priced:
        batch = Batch(workers=1)
        priced = price(self.task, self.solver, batch, solution, self.as_is, draws, objective)
        if batch.interrupted:
            raise KeyboardInterrupt
        return priced

    def affordable_samples(self, solution: Any, seconds: float) -> int:
        """How many samples can be checked against the constraints in `seconds`.

        Two trials of different sizes are timed, so that the time for setting up cancels out.
        """
        draws, spent = draw(self.task, self.uncertain, 4 * _TRIAL_SAMPLES, 0), []
        for count in (FEWEST_ON_ARRAYS, _TRIAL_SAMPLES, 4 * _TRIAL_SAMPLES):  # the first pays for imports
            began = time.monotonic()
            self.price(solution, replace(draws, values=draws.values[:count]), objective=False)
            spent.append(time.monotonic() - began)
            if spent[1:] and spent[-1] > seconds:
                return _FEWEST_SAMPLES
        each = max(spent[2] - spent[1], 1e-9) / (3 * _TRIAL_SAMPLES)
        return int(max(min(seconds / each, _MOST_SAMPLES, _MOST_NUMBERS / len(draws.paths)), _FEWEST_SAMPLES))


@dataclass
class Candidate:
    """A solution, and the chance that each of its constraints holds on the training samples.

    The constraints are evaluated on `draws`, whose last row is their mean. The objective takes longer to evaluate, so
    it has fewer draws of its own, or none. The constraints named in `exempt` need not reach the confidence.
    """

    sampler: Sampler
    solution: Any
    draws: Draws
    objective_draws: Draws | None
    exempt: Collection[str]

    def __post_init__(self) -> None:
        self._rules = self.sampler.price(self.solution, self.draws, objective=False)
        self._valid = ~self._rules.failed
        self._valid[-1] = False
        broken = self._rules.broken.items() if self._valid.any() else ()
        self.chances = {name: 1 - float(mask[self._valid].mean()) for name, mask in broken if name not in self.exempt}

    @functools.cached_property
    def cost(self) -> float:
        """The expected objective, as it is minimized. Without draws, the objective at the mean stands for it."""
        if self.objective_draws is None:
            return self.sampler.task.sign * float(self._rules.objective[-1])
        return self.cost_on(self.objective_draws)

    def cost_on(self, draws: Draws) -> float:
        priced = self.sampler.price(self.solution, draws)
        values = priced.objective[~priced.failed]
        return self.sampler.task.sign * float(values.mean()) if len(values) else math.inf

    def unmet(self, confidence: float) -> list[str]:
        """The constraints that hold less often than `confidence`."""
        return [name for name, chance in self.chances.items() if chance < confidence]

    def fits(self, margins: dict[str, float]) -> bool:
        """Whether the constraints hold at the mean draw once they are tightened by `margins`."""
        return all(excess[-1] + margins.get(name, 0.0) <= 1e-6 for name, excess in self._rules.excess.items())

    def safety_margins(self, confidence: float, before: dict[str, float]) -> dict[str, float]:
        """For each constraint, the distance from its value at the mean draw to its quantile at `confidence`."""
        margins = dict(before)
        for name, excess in self._rules.excess.items():
            if name not in self.exempt and (values := self._excess(name)) is not None:
                quantile = _quantile(values, confidence)
                signed = values.min() < 0  # otherwise only violations were measured, and not slack
                margin = quantile - float(excess[-1]) + (0.0 if signed else before.get(name, 0.0))
                if math.isfinite(margin) and values.min() < values.max():
                    margins[name] = margin
        return margins

    def cuts(self, confidence: float, linear: bool = True) -> list[Cut]:
        """For each constraint that holds too seldom, a draw at which the next solution must satisfy it.

        If the constraint is `linear` in the draws, that is the most likely draw at its quantile. Otherwise it is one
        of the samples that violate it.
        """
        import numpy as np

        rows, cuts = self.draws.values[self._valid], []
        centred = rows - rows.mean(axis=0)
        for name in self.unmet(confidence):
            values = self._excess(name)
            if linear and values is not None and values.min() < 0 < values.var():
                slope = centred.T @ values / len(values) / values.var()
                row = rows.mean(axis=0) + slope * (_quantile(values, confidence) - values.mean())
                row = row.clip(rows.min(axis=0), rows.max(axis=0))
            else:  # rank the violating samples from most to least typical, and take one that halves the shortfall
                distance = ((centred / np.maximum(rows.std(axis=0), 1e-300)) ** 2).sum(axis=1)
                ranked = np.where(self._rules.broken[name][self._valid], distance, np.inf).argsort()
                row = rows[ranked[int((confidence - self.chances[name]) * len(rows) / 2)]]
            cuts.append(({name}, row))
        return cuts

    def pessimistic_draw(self, margins: dict[str, float]) -> Any:
        """A draw that uses up each constraint's margin, or more.

        A model's heuristic cannot be given margins, but it can be given this draw. All numbers of one kind move the
        same way, since the next solution may depend on some that this one does not.
        """
        import numpy as np

        rows = self.draws.values[self._valid]
        spread = np.maximum(rows.std(axis=0), 1e-300)
        measured = {name: v for name in margins if margins[name] > 0 and (v := self._excess(name)) is not None}
        if not measured:
            return self.draws.values[-1]
        standard = (rows - rows.mean(axis=0)) / spread
        strains = np.array([standard.T @ values / len(rows) for values in measured.values()])
        kinds = np.unique([str((path[0], path[-1])) for path in self.draws.paths], return_inverse=True)[1]
        worse = np.sign(np.bincount(kinds, strains.sum(axis=0)))[kinds]
        steps = [margins[name] / rate for name, rate in zip(measured, strains @ worse, strict=True) if rate > 0]
        row = rows.mean(axis=0) + _HEADROOM * max(steps, default=0.0) * worse * spread
        return row.clip(rows.min(axis=0), rows.max(axis=0))

    def _excess(self, name: str) -> Any:
        """By how much each sample exceeds a constraint. None if that cannot be measured."""
        import numpy as np

        values = self._rules.excess[name][self._valid] if name in self._rules.excess else np.empty(0)
        return values if len(values) and np.isfinite(values).all() else None


def _quantile(values: Any, confidence: float) -> float:
    import numpy as np

    return float(np.quantile(values, confidence + _OVERSHOOT * (1 - confidence), method="higher"))
