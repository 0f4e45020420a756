"""A Program as a cvxpy.Problem of a few vector variables and constraints, and its solution back."""

from __future__ import annotations

import math
import time
import warnings
from dataclasses import replace
from typing import Any, Literal

import cvxpy
import highspy
import numpy as np

from ...core.errors import InputError, SolverError
from ..symbolic.program import FEASIBILITY, Program, Vector
from .highs import ONE_THREAD, own_scheduler, quick_options
from .settings import Outcome, Settings

_LONGEST_LIMIT = 1e6  # seconds; not every solver takes infinity
_CLOCK_SLACK = 0.1  # seconds by which a solver may stop ahead of its limit
# The Outcome says the first two. The last is SciPy handing an option on to its HiGHS.
_EXPECTED_WARNINGS = r"\s*(Solution may be inaccurate|The problem is either infeasible or unb|Unrecognized options)"
_Ending = Literal["optimal", "stopped", "interrupted", "infeasible", "infeasible or unbounded"]


class CvxpyForm:
    def __init__(self, program: Program, sign: float = 1.0) -> None:
        """With `sign` -1 the problem maximizes the negated objective."""
        lower, upper, whole = program.lower, program.upper, program.integral
        boolean = whole & (lower == 0) & (upper == 1)
        kinds = {"boolean": boolean, "integer": whole & ~boolean, "real": ~whole}
        self._program = program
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

    def new_problem(self) -> Any:
        """Another problem in the same variables, with a status and a solution of its own."""
        return cvxpy.Problem(self.problem.objective, self.problem.constraints)

    def column(self, index: int) -> Any:
        columns, variable = next(block for block in self._blocks if index in block[0])
        return variable[int(np.searchsorted(columns, index))]

    constant = staticmethod(cvxpy.Constant)

    def answer_to(self, problem: Any) -> Outcome:
        """What someone else's solve found for `problem`, which is in these variables and may have more."""
        given = {variable.id for variable in problem.variables()} if isinstance(problem, cvxpy.Problem) else None
        if given is None or any(variable.id not in given for _, variable in self._blocks):
            raise InputError("give a cvxpy.Problem with the objective and constraints of this trace's to_cvxpy()")
        if problem.status is None:
            raise InputError("this problem has not been solved. Call its solve() first")
        if problem.status in (cvxpy.INFEASIBLE, cvxpy.UNBOUNDED):
            return Outcome(problem.status)
        if problem.status not in cvxpy.settings.SOLUTION_PRESENT:
            return Outcome("stopped")
        problem.unpack(problem.solution)  # another problem may have set the variables since
        # At a limit with nothing found, CVXPY still hands back values.
        misses = (np.max(constraint.violation()) for constraint in problem.constraints)
        found = problem.status != cvxpy.USER_LIMIT or max(misses, default=0.0) <= 10 * FEASIBILITY
        return Outcome("stopped", [x] if found and (x := self.point()) is not None else [])

    def _times(self, matrix: Any) -> Any:
        if len(self._blocks) == 1:
            return matrix @ self._blocks[0][1]
        terms = [matrix[:, columns] @ variable for columns, variable in self._blocks]
        return sum(terms[1:], terms[0]) if terms else cvxpy.Constant(np.zeros(matrix.shape[0]))

    def point(self) -> Vector | None:
        x = np.zeros(len(self._program.lower))
        for columns, variable in self._blocks:
            if variable.value is None:
                return None
            x[columns] = variable.value
        return x


def _scalar_if_uniform(bounds: Vector) -> Any:
    """CVXPY compiles a scalar bound faster."""
    return float(bounds[0]) if (bounds == bounds[0]).all() else bounds


def _settable(options: dict[str, Any]) -> dict[str, Any]:
    """An older CVXPY sets HiGHS's options as attributes, and some that only affect speed have none."""
    if tuple(map(int, cvxpy.__version__.split(".")[:2])) >= (1, 9):
        return options
    return {name: value for name, value in options.items() if hasattr(highspy.HighsOptions, name)}


def _options(settings: Settings, gap: float, nodes: int | None) -> dict[str, Any]:
    seconds = min(max(settings.seconds_left, 0.01), _LONGEST_LIMIT)
    highs: dict[str, Any] = {"time_limit": seconds, "mip_rel_gap": gap, **ONE_THREAD}
    by_solver: dict[str, dict[str, Any]] = {
        "HIGHS": highs | (_settable(quick_options(nodes, settings.exacting)) if nodes else {}),
        "SCIPY": {"scipy_options": highs},
        "GUROBI": {"TimeLimit": seconds, "MIPGap": gap},
        "SCIP": {"scip_params": {"limits/time": seconds, "limits/gap": gap}},
        "CPLEX": {"cplex_params": {"timelimit": seconds, "mip.tolerances.mipgap": gap}},
        "CBC": {"maximumSeconds": seconds, "allowableFractionGap": gap},
        "GLPK_MI": {"tm_lim": int(seconds * 1000), "mip_gap": gap},
        "MOSEK": {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds, "MSK_DPAR_MIO_TOL_REL_GAP": gap}},
    }
    return by_solver.get(settings.solver, {})


def solve_through_cvxpy(program: Program, settings: Settings, nodes: int | None = None) -> Outcome:
    """With `nodes`, HiGHS seeks the exact optimum and stops after so many, so that a search can take over."""
    gap = 0.0 if nodes else settings.gap
    # Solvers measure their gap against the objective that they see, so give them the savings as that.
    form = CvxpyForm(_with_constant(program, program.offset - settings.reference) if gap else program)
    try:
        with warnings.catch_warnings(), own_scheduler():
            warnings.filterwarnings("ignore", _EXPECTED_WARNINGS)
            status, bound = _solved(form.problem, settings, _options(settings, gap, nodes))
    except (cvxpy.SolverError, ValueError, KeyError) as error:
        # CVXPY raises for an ending that it has no name for. The search may yet settle that program.
        if not settings.seconds_left or nodes:
            return Outcome("stopped")
        raise SolverError(f"{settings.solver} failed: {error}") from error
    if status == "infeasible" or status == "infeasible or unbounded":
        return Outcome(status)
    x = form.point()
    x = None if x is None else x[: len(program.lower)]
    # At a limit with nothing found, CVXPY still hands back values.
    points = [] if x is None or (status != "optimal" and program.broken_rows(x).any()) else [x]
    if bound is not None:
        bound += settings.reference if gap else program.offset  # it lacks the objective's constant
    if status != "optimal" or not points:
        return Outcome("stopped", points, -math.inf if bound is None else bound, status == "interrupted")
    value = program.value(points[0])
    allowed = gap * abs(value - settings.reference) if program.integral.any() else 0.0
    return Outcome("optimal", points, value - allowed if bound is None else max(bound, value - allowed))


def _solved(problem: Any, settings: Settings, options: dict[str, Any]) -> tuple[_Ending, float | None]:
    """How the solve ended, and its bound."""
    solver, began = settings.solver, time.monotonic()
    said = _run(problem, solver, options)
    time_to_spare = time.monotonic() - began < min(settings.deadline - began, _LONGEST_LIMIT) - _CLOCK_SLACK
    if "unbounded or infeasible" in said:
        return "infeasible or unbounded", None
    if problem.status is None:
        return "interrupted" if said == "userinterrupt" else "stopped", None
    if problem.status == cvxpy.INFEASIBLE:
        return "infeasible", None
    if problem.status in (cvxpy.UNBOUNDED, cvxpy.settings.INFEASIBLE_OR_UNBOUNDED):
        return "infeasible or unbounded", None
    if problem.status not in cvxpy.settings.SOLUTION_PRESENT:
        return "stopped", None  # "infeasible_inaccurate" is Gurobi at a limit with nothing found, and no verdict
    bound = _dual_bound(solver, problem.solver_stats.extra_stats) if problem.is_mixed_integer() else None
    # GLPK, and SCIP under an older CVXPY, do not say which of their two limits they reached: the gap or the time.
    reached_gap = said == "gaplimit" or (solver in ("GLPK_MI", "SCIP") and not said and time_to_spare)
    if problem.status == cvxpy.OPTIMAL or reached_gap:
        return "optimal", bound
    return "interrupted" if said == "userinterrupt" else "stopped", bound


def _run(problem: Any, solver: str, options: dict[str, Any]) -> str:
    """Solve, and give the solver's own word for how it ended where `problem.solve` would lose that."""
    if solver not in ("SCIP", "SCIPY"):
        problem.solve(solver, **options)
        return ""
    data, chain, inverse = problem.get_problem_data(solver, solver_opts=options)
    raw = chain.solve_via_data(problem, data, solver_opts=options)
    said: str = raw.get("scip_status", "") if solver == "SCIP" else raw["message"]
    # To CVXPY both are failures. SCIP takes Ctrl-C for itself.
    if "unbounded or infeasible" in said or (said == "userinterrupt" and "primal" not in raw):
        return said
    if said == "userinterrupt":
        raw["status"] = cvxpy.OPTIMAL_INACCURATE
    problem.unpack_results(raw, chain, inverse)
    return said


def _with_constant(program: Program, constant: float) -> Program:
    """CVXPY keeps a constant from the solver, but not a column that is fixed at 1."""
    matrix = program.matrix.copy()
    matrix.resize(matrix.shape[0], matrix.shape[1] + 1)
    bounds = {side: np.append(getattr(program, side), 1.0) for side in ("lower", "upper")}
    cost, integral = np.append(program.cost, constant), np.append(program.integral, False)
    return replace(program, matrix=matrix, cost=cost, offset=0.0, integral=integral, **bounds)


def _dual_bound(solver: str, statistics: Any) -> float | None:
    if solver == "SCIP" and statistics:
        model = statistics["model"]
        return None if model.isInfinity(abs(model.getDualbound())) else float(model.getDualbound())
    name = "mip_dual_bound"
    bound = statistics.get(name) if isinstance(statistics, dict) else getattr(statistics, name, None)
    return None if bound is None else float(bound)
