"""A Program as a cvxpy.Problem of a few vector variables and constraints, and its solution back."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import Any

import cvxpy
import numpy as np

from ..core.errors import SolverError
from ..symbolic.program import Program, Vector
from .highs import EXACTING
from .settings import Outcome, Settings

_LONGEST_LIMIT = 1e6  # seconds; not every solver takes infinity


class CvxpyForm:
    def __init__(self, program: Program, sign: float = 1.0) -> None:
        """With `sign` -1 the problem maximizes the negated objective."""
        lower, upper, whole = program.lower, program.upper, program.integral
        boolean = whole & (lower == 0) & (upper == 1)
        kinds = {"boolean": boolean, "integer": whole & ~boolean, "real": ~whole}
        self._width = len(lower)
        self._blocks = []
        for kind, mask in kinds.items():
            if mask.any():
                traits: dict[str, Any] = {} if kind == "real" else {kind: True}
                if kind != "boolean":
                    traits["bounds"] = [_scalar_if_uniform(lower[mask]), _scalar_if_uniform(upper[mask])]
                self._blocks.append((np.flatnonzero(mask), cvxpy.Variable(int(mask.sum()), name=kind, **traits)))
        equal = program.row_lower == program.row_upper
        below, above = np.isfinite(program.row_upper) & ~equal, np.isfinite(program.row_lower) & ~equal
        constraints = []
        if equal.any():
            constraints.append(self._times(program.matrix[equal]) == program.row_upper[equal])
        if below.any():
            constraints.append(self._times(program.matrix[below]) <= program.row_upper[below])
        if above.any():
            constraints.append(self._times(program.matrix[above]) >= program.row_lower[above])
        terms = [sign * program.cost[columns] @ variable for columns, variable in self._blocks]
        goal = cvxpy.Minimize if sign > 0 else cvxpy.Maximize
        self.problem = cvxpy.Problem(goal(sum(terms) + sign * program.offset), constraints)

    def _times(self, matrix: Any) -> Any:
        if len(self._blocks) == 1:
            return matrix @ self._blocks[0][1]
        terms = [matrix[:, columns] @ variable for columns, variable in self._blocks]
        return sum(terms[1:], terms[0]) if terms else cvxpy.Constant(np.zeros(matrix.shape[0]))

    def point(self) -> Vector | None:
        x = np.zeros(self._width)
        for columns, variable in self._blocks:
            if variable.value is None:
                return None
            x[columns] = variable.value
        return x


def _scalar_if_uniform(bounds: Vector) -> Any:
    """CVXPY compiles a scalar bound faster."""
    return float(bounds[0]) if (bounds == bounds[0]).all() else bounds


def _options(settings: Settings, gap: float, most_nodes: int | None) -> dict[str, Any]:
    seconds = min(max(settings.seconds_left, 0.01), _LONGEST_LIMIT)
    highs: dict[str, Any] = {"time_limit": seconds, "mip_rel_gap": gap}
    if settings.solver == "HIGHS":
        highs["mip_heuristic_run_feasibility_jump"] = False  # its fixed cost exceeds a small solve
        highs |= ({} if most_nodes is None else {"mip_max_nodes": most_nodes}) | (EXACTING if settings.exacting else {})
    return {
        "HIGHS": highs,
        "SCIPY": {"scipy_options": highs},
        "GUROBI": {"TimeLimit": seconds, "MIPGap": gap},
        "SCIP": {"scip_params": {"limits/time": seconds, "limits/gap": gap}},
        "CPLEX": {"cplex_params": {"timelimit": seconds, "mip.tolerances.mipgap": gap}},
        "CBC": {"maximumSeconds": seconds, "allowableFractionGap": gap},
        "GLPK_MI": {"tm_lim": int(seconds * 1000), "mip_gap": gap},
        "MOSEK": {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds, "MSK_DPAR_MIO_TOL_REL_GAP": gap}},
    }.get(settings.solver, {})


def solve_through_cvxpy(program: Program, settings: Settings, most_nodes: int | None = None) -> Outcome:
    """With `most_nodes` this is a quick try for an exact answer, and a failure is no error."""
    gap = settings.gap if most_nodes is None else 0.0
    # Solvers measure their gap against the objective that they see, so give them the savings as that.
    form = CvxpyForm(_with_constant(program, program.offset - settings.reference) if gap else program)
    problem = form.problem
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # CVXPY warns of every limit reached; the Outcome says so
            problem.solve(solver=settings.solver, **_options(settings, gap, most_nodes))
    except (cvxpy.SolverError, ValueError, KeyError) as error:
        if not settings.seconds_left or most_nodes is not None:
            return Outcome("stopped")
        raise SolverError(f"{settings.solver} failed: {error}") from error
    if problem.status in ("infeasible", "infeasible_inaccurate"):
        return Outcome("infeasible")
    if "unbounded" in problem.status:
        return Outcome("infeasible or unbounded")
    x = form.point()
    x = None if x is None else x[: len(program.lower)]
    # At a limit with nothing found, CVXPY still hands back values.
    points = [] if x is None or (problem.status != "optimal" and program.broken_rows(x).any()) else [x]
    bound = _dual_bound(problem.solver_stats.extra_stats) if program.integral.any() else None
    if bound is not None:
        bound += settings.reference if gap else program.offset  # it lacks the objective's constant
    if problem.status != "optimal" or not points:
        return Outcome("stopped", points, -math.inf if bound is None else bound)
    value = program.value(points[0])
    allowed = gap * abs(value - settings.reference) if program.integral.any() else 0.0
    return Outcome("optimal", points, value - allowed if bound is None else max(bound, value - allowed))


def _with_constant(program: Program, constant: float) -> Program:
    """CVXPY keeps a constant from the solver, but not a column that is fixed at 1."""
    matrix = program.matrix.copy()
    matrix.resize(matrix.shape[0], matrix.shape[1] + 1)
    bounds = {side: np.append(getattr(program, side), 1.0) for side in ("lower", "upper")}
    cost, integral = np.append(program.cost, constant), np.append(program.integral, False)
    return replace(program, matrix=matrix, cost=cost, offset=0.0, integral=integral, **bounds)


def _dual_bound(statistics: Any) -> float | None:
    name = "mip_dual_bound"
    bound = statistics.get(name) if isinstance(statistics, dict) else getattr(statistics, name, None)
    return None if bound is None else float(bound)
