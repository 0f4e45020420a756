"""The "Plan the rest" button: optimize around the pins, and show each better plan as it is found."""

from __future__ import annotations

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any

import dgal

from ..search_options import SearchOptions
from .cards import Priced
from .history import History, Step
from .planner import Planner, verdict

_SECONDS_BETWEEN_PLANS = 1.0


class Search:
    """One run. Any other change to the board or the inputs ends it, and its plan is then dropped."""

    def __init__(self, history: History, planner: Planner, options: SearchOptions) -> None:
        self._history, self._planner, self._options = history, planner, options
        self._mine = planner.step
        self._stopping = self._stepped = False
        self._began = self._looked = time.monotonic()
        self._solution: Any = None

    @property
    def superseded(self) -> bool:
        return self._history.now is not self._mine

    @property
    def status(self) -> str:
        seconds = f"{time.monotonic() - self._began:.0f} of at most {self._options.limit:g} s"
        return "Stopping" if self._stopping else f"Looking for a better plan: {seconds}"

    def stop(self) -> None:
        self._stopping = True

    def _on_progress(self, progress: dgal.Progress) -> bool:
        if time.monotonic() - self._looked > _SECONDS_BETWEEN_PLANS:
            self._solution, self._looked = progress.solution, time.monotonic()
        return self._stopping or self.superseded

    def _put(self, step: Step) -> None:
        """The whole search is one step to undo, or none if it changes nothing."""
        if self._stepped or step.plan == self._mine.plan:
            self._history.amend(step)
        else:
            self._history.take(step)
            self._stepped = True
        self._mine = self._planner.step

    async def run(self, draw: Callable[[], Awaitable[None]], abandoned: Callable[[], bool]) -> None:
        step, pricer = self._mine, self._planner.pricer
        assert step.plan is not None
        best = _merit(await asyncio.to_thread(pricer.priced, step.plan, step.search))
        # A search that starts from the board's plan ends with none worse. An agreed plan is its own start.
        sound = best > -math.inf and "agreed" not in step.scenario.input
        start = pricer.scenario.input | {"plan": step.plan} if sound else None
        work, seen = asyncio.create_task(asyncio.to_thread(self._options.optimized, self._on_progress, start)), None
        while not (await asyncio.wait([work], timeout=0.2))[0]:
            if abandoned():
                self.stop()
            if self._solution is None or self._solution is seen:
                continue
            seen = self._solution
            plan = {name: seen["plan"].get(name) for name in step.plan}
            merit = _merit(await asyncio.to_thread(pricer.priced, plan, step.search))
            if merit > best and not self.superseded:
                best = merit
                kept = step.search and replace(step.search, optimized=False)
                self._put(Step(step.scenario, plan, "The best plan found so far.", kept))
                await draw()
        result = work.result()
        said = await asyncio.to_thread(verdict, result)
        if self.superseded or abandoned():
            return
        if result.interrupted and not result.feasible:
            self._put(replace(self._mine, said="Stopped early. A better plan may exist.", moved_from=None))
            return
        if not result.feasible:
            raise dgal.InputError(said)
        self._put(Step(step.scenario, {name: result.output["plan"][name] for name in step.plan}, said, result))


def _merit(priced: Priced) -> float:
    return -math.inf if priced["broken"] or priced["npv"] is None else float(priced["npv"])
