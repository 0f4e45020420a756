"""HiGHS's options, and a Program handed straight to it: for the search, and for LPs that support a solve."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

import highspy
import numpy as np

from .settings import Outcome, Settings

if TYPE_CHECKING:
    from ..symbolic.program import Program, Vector

_ACCEPTED = highspy.HighsStatus.kOk
# The search has its own use for the cores, and HiGHS's worker threads can deadlock on Windows as their owner ends.
ONE_THREAD: dict[str, Any] = {"threads": 1}
VERDICTS: dict[str, Literal["infeasible", "infeasible or unbounded"]] = {
    "kInfeasible": "infeasible",
    "kUnbounded": "infeasible or unbounded",
    "kUnboundedOrInfeasible": "infeasible or unbounded",
}
_EXACTING = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
# On a small program, plain branching is some four times as fast as HiGHS's defaults. Cut pools cost the most.
_PLAIN_BRANCHING = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


def quick_options(nodes: int, exacting: bool) -> dict[str, Any]:
    """For an exact answer within so many nodes. CVXPY refuses an option that this version of HiGHS lacks."""
    probe = highspy.Highs()
    probe.silent()
    known = {name: on for name, on in _PLAIN_BRANCHING.items() if probe.setOptionValue(name, on) == _ACCEPTED}
    return {**known, "mip_rel_gap": 0.0, "mip_max_nodes": nodes, **(_EXACTING if exacting else {})}


@contextlib.contextmanager
def own_scheduler() -> Iterator[None]:
    """HiGHS keeps a scheduler for each calling thread, and refuses a solve that asks for another number of threads.

    So neither inherit the caller's nor leave ours. One that is left when its thread ends can also deadlock on Windows.
    """
    reset = getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler  # its older name
    reset(False)
    try:
        yield
    finally:
        reset(False)


class Highs(highspy.Highs):  # type: ignore[misc]
    """highspy's solver, loaded with a Program. It can be changed and run again.

    `options` are HiGHS's own, and `exacting=True` for tighter tolerances.
    """

    def __init__(self, program: Program, deadline: float, start: Vector | None = None, **options: Any) -> None:
        super().__init__()
        model, options = self.job(program, **options)
        for name, value in (options | {"time_limit": max(deadline - time.monotonic(), 0.001)}).items():
            self.setOptionValue(name, value)
        self.passModel(*model)
        if start is not None:
            self.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    @staticmethod
    def job(program: Program, exacting: bool = False, **options: Any) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """The arguments of `passModel`, and the options. They are plain, so another process needs no scipy."""
        matrix = program.matrix
        model = (
            *(matrix.shape[1], matrix.shape[0], matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.offset),
            *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            program.integral.astype(np.int32),
        )
        return model, {"output_flag": False, **ONE_THREAD, **(_EXACTING if exacting else {}), **options}

    @classmethod
    def solved(cls, program: Program, deadline: float, **options: Any) -> Highs:
        highs = cls(program, deadline, **{"mip_heuristic_run_feasibility_jump": False, **options})
        highs.run()
        return highs

    @classmethod
    def solved_quickly(
        cls,
        program: Program,
        deadline: float,
        stop: threading.Event,
        start: Vector | None = None,
        aim: float = math.inf,
        **options: Any,
    ) -> Highs:
        """By plain branching, in few nodes. Setting `stop` ends the solve, and so does any solution after `aim`."""

        def interrupt(event: Any) -> None:
            event.interrupt(stop.is_set() or (time.monotonic() > aim and event.data_out.mip_primal_bound < math.inf))

        highs = cls(program, deadline, start, **{**_PLAIN_BRANCHING, "mip_max_nodes": 100, **options})
        highs.cbMipInterrupt.subscribe(interrupt)
        highs.run()
        highs.cbMipInterrupt.clear()
        return highs

    def run(self) -> None:
        with own_scheduler():
            super().run()

    @property
    def status(self) -> str:
        """HiGHS's name for how the last run ended, such as "kOptimal"."""
        return str(self.getModelStatus().name)

    def point(self) -> Vector | None:
        """The feasible solution that the last run found, if any."""
        if self.getInfo().primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return None
        return np.array(self.getSolution().col_value)


def solve_directly(program: Program, settings: Settings, nodes: int) -> Outcome:
    """What `solve_through_cvxpy` does with HiGHS, without the time that CVXPY takes to load and to compile."""
    highs = Highs.solved(program, settings.deadline, **quick_options(nodes, settings.exacting))
    if highs.status in VERDICTS:
        return Outcome(VERDICTS[highs.status])
    points = [] if (x := highs.point()) is None else [x]
    if highs.status == "kOptimal" and points:
        return Outcome("optimal", points, program.value(points[0]))
    return Outcome("stopped", points, highs.getInfo().mip_dual_bound if program.integral.any() else -math.inf)
