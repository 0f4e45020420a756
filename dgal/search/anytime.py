"""The anytime search: LNS improves a solution on one core, while the other works on the dual bound.

A run that ends "optimal" must be repeatable, so only steps that do not depend on timing may end it that way. Those
are branch and bound or, for a loose gap on a large program, the LNS coming within that gap of the LP's bound.
"""

from __future__ import annotations

import functools
import itertools
import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..core.errors import SolverError
from ..engine import Outcome, Settings, SolverThread, Structure, relative_gap
from ..engine.milp import VERDICTS, Program, Vector
from .dual_bound import DualBoundProcess, lagrangian_bound
from .lns import LNS
from .neighbourhoods import Neighbourhoods
from .probing import without_impossible_options
from .repair import complete_solution
from .rounding import relax_and_fix

_LARGE_NONZEROS = 15_000  # from here on, branch and bound may never get near a good plan
_MANY_WHOLE_COLUMNS = 1000  # likewise
_VERY_LARGE_NONZEROS = 60_000  # from here on, even the LP may not end in time
_BRANCH_AND_BOUND_SECONDS = 10  # with less, branch and bound does not get past the LP's bound on a large program
_HANDOVER_SECONDS = 0.7  # for the second process to start, and to report
_LOOSE_GAP = 1e-3
_STAGNATION = 150  # moves in a row without a gain
_EFFORT_BEFORE_RINS = 1e5  # a repeatable run waits for the LP at this fixed point
_REPORT_SECONDS = 0.2
_REPAIR_SHARE = 0.3  # of the time left


def search(program: Program, settings: Settings, structure: Callable[[], Structure], so_far: Outcome) -> Outcome:
    """Improve on `so_far` until the gap closes, time is up or the user interrupts."""
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with DualBoundProcess(inbox) as process:
        choices = structure()  # while the second process starts
        anytime = _AnytimeSearch(without_impossible_options(program, choices), settings, process, inbox, so_far)
        try:
            return anytime.run(choices)
        except KeyboardInterrupt:
            return replace(anytime.outcome_so_far(), interrupted=True)
        finally:
            anytime.finish()


class _AnytimeSearch:
    """Keeps the best solution and the dual bound, from the messages that the other workers put in `inbox`.

    `run` stays in the caller's thread. Each LNS has its own thread; the LP and branch and bound share a process.
    """

    def __init__(
        self,
        program: Program,
        settings: Settings,
        process: DualBoundProcess,
        inbox: queue.SimpleQueue[Any],
        known: Outcome,
    ) -> None:
        self._program, self._settings, self._process, self._inbox = program, settings, process, inbox
        self._points = list(known.points)  # the latest incumbents, each better than the last
        self._bound = known.bound
        whole = int(program.integral.sum())
        self._large = whole > (0 if program.matrix.nnz > _LARGE_NONZEROS else _MANY_WHOLE_COLUMNS)
        self._lns_decides = self._large and settings.gap >= _LOOSE_GAP
        self._lns_points: list[Vector] = []  # which do not depend on timing while `_lns_decides`
        self._lp_done = threading.Event()
        self._relaxation: Vector | None = None
        self._lp_bound = -math.inf
        self._proved_optimum: Outcome | None = None
        self._stop = threading.Event()

    def outcome_so_far(self) -> Outcome:
        return Outcome("stopped", self._points[:-4:-1], self._bound)

    def run(self, structure: Structure) -> Outcome:
        if self._program.integral.any():
            self._start_relaxation()
            SolverThread(functools.partial(self._reporting_errors, self._run_lns, structure), self._stop).start()
        else:
            self._start_branch_and_bound(None)
        reported = 0.0
        while self._settings.seconds_left:
            if time.monotonic() > reported + _REPORT_SECONDS:
                reported = time.monotonic()
                value = self._program.value(self._points[-1]) if self._points else math.inf
                if self._settings.report(value, min(self._bound, value)):
                    raise KeyboardInterrupt
            try:
                kind, *content = self._inbox.get(timeout=min(self._settings.seconds_left, _REPORT_SECONDS))
            except queue.Empty:
                continue
            if outcome := self._receive(kind, content):
                return outcome
        return self.outcome_so_far()

    def finish(self) -> None:
        self._stop.set()

    def _receive(self, kind: str, content: list[Any]) -> Outcome | None:
        """Take one message from the inbox. Gives the outcome if that ends the search."""
        if kind == "failed":
            raise content[0]
        if kind == "ended":
            raise SolverError("the solver's process died, perhaps for lack of memory. Try a smaller scenario")
        if kind == "bound":
            self._bound = max(self._bound, content[0] + self._settings.reference)
        elif kind == "prices":
            self._bound = max(self._bound, lagrangian_bound(self._program, content[0]))
        elif kind in ("point", "lns point"):
            self._offer(content[0])
            if kind == "lns point" and self._lns_decides:
                self._lns_points.append(content[0])
        elif kind == "stagnant":
            self._lns_decides = False
        elif content[0] in VERDICTS and not self._points:
            return Outcome(VERDICTS[content[0]])
        elif kind == "relax":
            self._receive_relaxation(*content[:3])
        else:
            self._receive_branch_and_bound(*content)
        return self._verdict()

    def _receive_relaxation(self, status: str, values: Vector | None, objective: float) -> None:
        if status == "kOptimal":
            self._relaxation = values
            self._lp_bound = objective
            self._bound = max(self._bound, self._lp_bound)
        self._lp_done.set()

    def _receive_branch_and_bound(self, status: str, values: Vector | None, objective: float, bound: float) -> None:
        if status != "kOptimal" or values is None:
            if not self._points:
                raise SolverError(f"HiGHS stopped with status {status[1:]}. Rescale very large or small numbers")
            return
        self._offer(values)
        proved = bound if self._program.integral.any() else objective
        self._bound = max(self._bound, proved + self._settings.reference)
        self._proved_optimum = Outcome("optimal", [values], self._bound)

    def _verdict(self) -> Outcome | None:
        """The optimal outcome, if there is one. Branch and bound's waits while the LNS may still close the gap."""
        if self._lp_done.is_set():
            for x in self._lns_points:
                if self._within_gap_of_lp(self._program.value(x)):
                    return Outcome("optimal", [x], self._lp_bound)
            self._lns_points.clear()
        lns_may_close_gap = self._lns_decides and self._within_gap_of_lp(self._bound)
        return None if lns_may_close_gap else self._proved_optimum

    def _within_gap_of_lp(self, value: float) -> bool:
        gap = relative_gap(value, self._lp_bound, self._settings.reference)
        return gap is not None and gap <= self._settings.gap

    def _offer(self, x: Vector) -> None:
        x = self._program.rounded(x)
        if not self._points or self._program.value(x) < self._program.value(self._points[-1]):
            self._points = [*self._points[-3:], x]
            self._settings.on_incumbent(x)

    def _start_relaxation(self) -> None:
        """An LP that is cut short still has dual values, and so gives a bound, unless it was presolved."""
        program, seconds = self._program, self._settings.seconds_left - _HANDOVER_SECONDS
        # Presolve pays by removing real columns.
        skip_presolve = program.matrix.nnz > _VERY_LARGE_NONZEROS and program.integral.mean() > 0.9 and seconds > 0
        options: dict[str, Any] = {"presolve": "off", "time_limit": seconds} if skip_presolve else {}
        self._process.ask("relax", program.relaxed(), **options)

    def _start_branch_and_bound(self, start: Vector | None) -> None:
        settings = self._settings
        # With the reference at 0, the solver's relative gap is the one that the user asked for.
        shifted = replace(self._program, offset=self._program.offset - settings.reference)
        self._process.ask("prove", shifted, start, mip_rel_gap=settings.gap, exacting=settings.exacting)

    def _reporting_errors(self, work: Callable[..., None], *arguments: Any) -> None:
        try:
            work(*arguments)
        except BaseException as error:
            self._inbox.put(("failed", error))

    def _run_lns(self, structure: Structure) -> None:
        """While it must be repeatable, the LNS counts effort in iterations and takes no solution from elsewhere."""
        program, deadline = self._program, self._settings.deadline
        known = self._points[-1:]
        if not structure.suggestions:
            self._start_branch_and_bound(known[0] if known else None)
        neighbourhoods = Neighbourhoods(program, structure)
        lns = LNS(program, neighbourhoods, deadline, self._stop)
        for start in itertools.chain(known, self._starts(structure, neighbourhoods)):
            if start is not None and lns.offer(start):
                self._inbox.put(("lns point", start))
        if structure.suggestions and self._large and not self._lns_decides and lns.best is not None:
            work = functools.partial(self._reporting_errors, self._run_second_lns, structure, lns.best)
            SolverThread(work, self._stop).start()
        elif structure.suggestions:
            self._start_branch_and_bound(lns.best)
        repeatable = self._lns_decides
        while not self._stop.is_set():
            if repeatable and (lns.best is None or lns.moves_since_best > _STAGNATION):
                repeatable = False
                self._inbox.put(("stagnant",))
            if not repeatable and self._points:
                lns.offer(self._points[-1])
            if not repeatable or (lns.effort > _EFFORT_BEFORE_RINS and self._await_relaxation()):
                neighbourhoods.relaxation = self._relaxation
            if lns.step(timed=not repeatable):
                self._inbox.put(("lns point", lns.best))

    def _run_second_lns(self, structure: Structure, start: Vector) -> None:
        """Give the second core to another LNS while that finds better solutions, and then to branch and bound."""
        program, settings = self._program, self._settings
        neighbourhoods = Neighbourhoods(program, structure, seed=1)
        lns = LNS(program, neighbourhoods, settings.deadline, self._stop)
        reserved = settings.seconds_left / 2 if _BRANCH_AND_BOUND_SECONDS < settings.seconds_left < math.inf else 0.0
        lns.offer(start)
        lns.restart()  # so that the two descend from different solutions
        while self._await_relaxation() and not self._stop.is_set() and settings.seconds_left > reserved:
            neighbourhoods.relaxation = self._relaxation
            lns.offer(best := (self._points or [start])[-1])
            if lns.moves_since_best > neighbourhoods.units / 5 or self._within_gap_of_lp(program.value(best)):
                break
            if lns.step():
                self._inbox.put(("point", lns.best))
        self._start_branch_and_bound(start)

    def _starts(self, structure: Structure, neighbourhoods: Neighbourhoods) -> Iterator[Vector | None]:
        """First solutions: the suggestions, completed, and that of relax-and-fix."""
        program, deadline = self._program, self._settings.deadline
        for suggestion in structure.suggestions:
            # One that does not fit can take longer to repair than the search has, and the next may fit as it is.
            hurry = suggestion is not structure.suggestions[-1] and not self._lns_decides
            give_up = time.monotonic() + _REPAIR_SHARE * self._settings.seconds_left if hurry else math.inf
            start = complete_solution(program, suggestion, neighbourhoods, deadline, self._stop, give_up=give_up)
            if start is None and (leading := neighbourhoods.leading(suggestion)) != suggestion:
                start = complete_solution(program, leading, neighbourhoods, deadline, self._stop, give_up=give_up)
            yield start
        if (stages := neighbourhoods.stages()) is not None:
            yield relax_and_fix(program, stages, deadline, self._stop, timed=not self._lns_decides)

    def _await_relaxation(self) -> bool:
        while not self._lp_done.wait(0.05):
            if self._stop.is_set():
                return False
        return True
