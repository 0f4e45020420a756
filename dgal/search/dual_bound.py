"""The dual bound: from any dual values, and from the second process, which is handed jobs and reports back."""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from typing import Any

import numpy as np

from ..core.errors import SolverError
from ..engine.milp import Highs, Program, Vector
from . import branch_and_bound

_DUAL_TOLERANCE = 1e-7


def lagrangian_bound(program: Program, prices: Vector) -> float:
    """The least that the objective can be, with each row's limit charged at its price. Any prices give a bound."""
    if len(prices) != len(program.row_lower) or not np.isfinite(prices).all():
        return -math.inf
    limits = np.where(prices > 0, program.row_lower, program.row_upper)
    prices, limits = (np.where(np.isfinite(limits), each, 0.0) for each in (prices, limits))
    costs = program.cost - program.matrix.T @ prices
    ends = np.where(costs > 0, program.lower, program.upper)
    ends[np.isinf(ends) & (np.abs(costs) <= _DUAL_TOLERANCE)] = 0.0
    return float(program.offset + (prices * limits).sum() + (costs * ends).sum())


class DualBoundProcess:
    """Every report goes to `inbox`; the last is ("ended",). Leaving the `with` block kills the process."""

    def __init__(self, inbox: queue.SimpleQueue[Any]) -> None:
        # So that -S can skip site. Imports ignore an entry that is no string, such as a Path.
        folders = [entry for entry in sys.path if isinstance(entry, str) and os.path.isabs(entry)]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-S", "-P", branch_and_bound.__file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            raise SolverError(f"the solver's process could not start: {error}. Try solver='SCIPY'") from error
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=[inbox], daemon=True).start()

    def ask(self, kind: str, program: Program, start: Vector | None = None, **options: Any) -> None:
        """Queue a job: "relax" to solve an LP, or "prove" to run branch and bound. `options` are HiGHS's."""
        model, options = Highs.job(program, **options)
        self._jobs.put((kind, model, start, options))

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (job := self._jobs.get()) is not None:
                pickle.dump(job, pipe)
                pipe.flush()

    def _read(self, inbox: queue.SimpleQueue[Any]) -> None:
        assert self._process.stdout
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                inbox.put(pickle.load(pipe))
        inbox.put(("ended",))

    def __enter__(self) -> DualBoundProcess:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._jobs.put(None)
        self._process.wait()
