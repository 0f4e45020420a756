"""How every analysis opens: the options that they share, and how their many problems are solved."""

from __future__ import annotations

import functools
import inspect
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..core.cautions import sentences
from ..core.errors import InputError
from ..core.registry import Objective
from ..engine import Result, Settings, Task, optimize_task, simulate_task
from ..files.tasks import checked_limits, checked_solver, names_model, prepare
from ..views.formatting import is_number
from ..views.viewable import Analysis, viewable
from .analysis import figures
from .batch import Batch, BatchProgress

_BUDGET = 120.0
_ON_ESTIMATES = (
    "This analysis takes the estimates as given, and leaves the scenario's confidence of {:g}% aside. "
    "Its plans may be bolder than the one that optimize gives."
)
SHORTEST_SOLVE = 4.0  # seconds; in less, a large problem gets no bound


def stated_confidence(task: Task) -> float | None:
    """The confidence that the input is planned at. Without ranges it has nothing to act on."""
    key = task.model.traits.get("confidence")
    stated = task.data.get(key) if key and isinstance(task.data, dict) else None
    return stated if stated and task.model.uncertain and task.call_hook(task.model.uncertain) else None


@dataclass(frozen=True)
class Solver:
    """How each of an analysis's many problems is solved. The time limit is for each, and the budget for all."""

    time_limit: float | None = 60
    gap: float = 1e-4
    name: str | None = None
    budget: float | None = None
    seconds: float = field(init=False)
    total: float = field(init=False)
    began: float = field(init=False, default_factory=time.time)  # by the wall clock, which workers share

    def __post_init__(self) -> None:
        object.__setattr__(self, "seconds", checked_limits(self.time_limit, self.gap))
        checked_solver(self.name)
        if self.budget is not None and not (is_number(self.budget) and self.budget >= 0):
            raise InputError(f"the budget must be a number of seconds, 0 or more, not {self.budget!r}")
        object.__setattr__(self, "total", max(_BUDGET, 2 * self.seconds) if self.budget is None else self.budget)

    @property
    def left(self) -> float:
        """Seconds of the budget."""
        return max(self.began + self.total - time.time(), 0.0)

    def share(self, solves: int) -> float:
        """Seconds for the next of so many solves. It is better that the last get none than that all get too few."""
        return min(max(self.left / max(solves, 1), SHORTEST_SOLVE), self.left)

    def settings(self, at_most: float = math.inf) -> Settings:
        deadline = time.monotonic() + min(self.seconds, at_most)
        return Settings(deadline=deadline, gap=self.gap, solver=checked_solver(self.name), repeated=True)

    def optimize(self, task: Task, start: Any = None, at_most: float = math.inf) -> Result:
        """Unlike `dgal.optimize`, this lets Ctrl-C through: half a search is no finished row."""
        result = optimize_task(task, self.settings(at_most), start)
        if result.interrupted:
            raise KeyboardInterrupt
        return result

    def simulate(self, task: Task) -> Result:
        return simulate_task(task, self.seconds)

    def reference(self, task: Task, share: float = 0.2) -> Result:
        """The result that an analysis starts from, in a `share` of the budget. Ctrl-C leaves it `interrupted`."""
        return optimize_task(task, self.settings(share * self.total))


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments that the analyses share."""

    input: Any = None
    minimize: Objective | None = None
    maximize: Objective | None = None
    time_limit: float | None = 60
    budget: float | None = None
    gap: float = 1e-4
    solver: str | None = None
    workers: int | None = None
    executor: Any = None
    progress: BatchProgress | None = None
    opened: list[Task] = field(default_factory=list, init=False)

    def task(self, scenario: Any, input: Any = None) -> Task:
        given = self.input if input is None else input
        self.opened.append(prepare(scenario, given, minimize=self.minimize, maximize=self.maximize))
        return self.opened[-1]

    def warnings(self, at_confidence: bool) -> list[str]:
        """Those of the inputs opened; where there are several, each with its name."""
        named = "{0}: {1}" if self.opened[1:] else "{1}"
        found = [named.format(task.name, each) for task in self.opened for each in sentences(task.cautions)]
        for task in () if at_confidence else self.opened:
            if confidence := stated_confidence(task):
                found.append(named.format(task.name, _ON_ESTIMATES.format(confidence * 100)))
        return found

    def runners(self) -> tuple[Solver, Batch]:
        how = Solver(self.time_limit, self.gap, self.solver, self.budget)
        return how, Batch(self.workers, self.executor, self.progress)

    def open(self, scenario: Any) -> tuple[Task, Solver, Batch]:
        return self.task(scenario).with_goal(), *self.runners()


def published(
    *left_out: str, at_confidence: bool = False
) -> Callable[[Callable[..., Analysis]], Callable[..., Analysis]]:
    """Make `function(options, ...)` public: its callers give the fields of Options, less `left_out`, by keyword.

    Where `input` is one of them, a model may be followed by its input in place of a scenario, as in `optimize`.
    An analysis that does not work `at_confidence` warns of a scenario that holds one.
    """
    shared = {name: each for name, each in inspect.signature(Options).parameters.items() if name not in left_out}

    def publish(function: Callable[..., Analysis]) -> Callable[..., Analysis]:
        @functools.wraps(function)
        def public(*arguments: Any, **keywords: Any) -> Analysis:
            if "input" in shared and arguments[1:] and keywords.get("input") is None and names_model(arguments[0]):
                arguments, keywords = (arguments[0], *arguments[2:]), keywords | {"input": arguments[1]}
            options = Options(**{name: keywords.pop(name) for name in shared if name in keywords})
            analysis = function(options, *arguments, **keywords)
            analysis["warnings"] = [*options.warnings(at_confidence), *analysis.get("warnings", ())]
            return analysis

        own = inspect.signature(function)
        parameters = [*own.parameters.values(), *shared.values()][1:]
        public.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
        return public

    return publish


def nothing_to_analyse(title: str, result: Result) -> Analysis:
    blocks = viewable(result).view()
    return Analysis(title, lambda _: blocks, **figures(result), interrupted=result.interrupted, rows=[])
