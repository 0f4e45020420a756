"""The script that the second core runs: the LP relaxation, then branch and bound.

It is a process, not a thread, because HiGHS cannot be stopped in the middle of a large LP. It is started by
its path and imports nothing of dgal's or the caller's, so it starts fast and needs no `__main__` guard.
Jobs arrive pickled on stdin; reports leave pickled on stdout.
"""

import math
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any


def end_with_parent(receive: Callable[[], object]) -> None:
    """End this process once `receive` fails. Batch workers use this too.

    `receive` waits on a pipe that only the parent writes to. Every system closes that pipe when the parent
    ends, even if it is killed.
    """

    def listen() -> None:
        try:
            while True:
                receive()
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever the solver prints must not mix with reports
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def report(*message: Any) -> None:
        pickle.dump(message, reports)
        reports.flush()

    import highspy
    import numpy

    end_with_parent(lambda: jobs.put(pickle.load(sys.stdin.buffer)))
    while True:
        kind, model, start, options = jobs.get()
        highs = highspy.Highs()
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.passModel(*model)
        if start is not None:
            highs.setSolution(len(start), numpy.arange(len(start), dtype=numpy.int32), start)
        if kind == "prove":
            _report_progress(highs, report)
        highs.run()
        info = highs.getInfo()
        found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
        values = numpy.array(highs.getSolution().col_value) if found else None
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            report("prices", numpy.array(highs.getSolution().row_dual))
        report(kind, highs.getModelStatus().name, values, info.objective_function_value, info.mip_dual_bound)


def _report_progress(highs: Any, report: Any) -> None:
    import numpy

    last = [-math.inf, 0.0]

    def bound(event: Any) -> None:
        if event.data_out.mip_dual_bound > last[0] and time.monotonic() > last[1] + 0.05:
            last[:] = event.data_out.mip_dual_bound, time.monotonic()
            report("bound", last[0])

    highs.cbMipInterrupt.subscribe(bound)
    highs.cbMipImprovingSolution.subscribe(lambda event: report("point", numpy.array(event.data_out.mip_solution)))


if __name__ == "__main__":
    _serve()
