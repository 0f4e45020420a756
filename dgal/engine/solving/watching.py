"""Wait for a solve through CVXPY without going deaf to progress reports, the deadline and Ctrl-C."""

from __future__ import annotations

import math
import threading
import time
from concurrent.futures import Future, wait
from dataclasses import replace

from ..symbolic.program import Program
from .settings import Outcome, Settings
from .threads import SolverThread

_GRACE_SECONDS = 1.0


def watched(program: Program, settings: Settings, most_nodes: int | None) -> Outcome:
    """Solve through CVXPY on another thread, so that this one can report and hear Ctrl-C."""
    from .through_cvxpy import solve_through_cvxpy

    future: Future[Outcome] = Future()

    def work() -> None:
        try:
            future.set_result(solve_through_cvxpy(program, settings, most_nodes))
        except BaseException as error:
            future.set_exception(error)

    SolverThread(work, None if most_nodes is None else threading.Event()).start()  # a few nodes end soon unasked
    try:
        while not wait([future], 0.2).done:
            if settings.report(math.inf, -math.inf):
                raise KeyboardInterrupt
            if time.monotonic() > settings.deadline + _GRACE_SECONDS:
                return Outcome("stopped")
    except KeyboardInterrupt:
        return replace(future.result() if wait([future], _GRACE_SECONDS).done else Outcome("stopped"), interrupted=True)
    return future.result()
