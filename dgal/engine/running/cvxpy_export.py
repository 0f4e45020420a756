"""Hand a traced model to someone who solves it in CVXPY, and check the answer that they bring back."""

from __future__ import annotations

import functools
import itertools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError, suggest
from ...core.paths import format_path, split_path
from ..symbolic.binding import columns
from ..symbolic.selections import Choice, Subset
from .result import Result
from .simulate import baseline
from .trace import Traced
from .verification import Decided

if TYPE_CHECKING:
    from ..solving.cvxpy_solver import CvxpyForm

_BASELINE_SECONDS = 60


class Trace:
    """The mixed-integer linear program of a model, as `dgal.trace` gives it.

    >>> trace = dgal.trace(lambda data: data, {"qty": dgal.integer(2, 9)}, minimize="qty")
    >>> problem = trace.to_cvxpy()
    >>> _ = problem.solve(solver="HIGHS")
    >>> trace.result(problem).solution
    {'qty': 2}
    """

    def __init__(self, traced: Traced, viewable: Callable[[Result], Result] = lambda found: found) -> None:
        self._traced, self._viewable = traced, viewable

    @property
    def size(self) -> dict[str, int]:
        """The numbers of variables, whole variables, constraints and nonzero coefficients.

        >>> dgal.trace(lambda data: data, {"qty": dgal.integer(2, 9)}, minimize="qty").size
        {'variables': 1, 'whole': 1, 'constraints': 0, 'nonzeros': 0}
        """
        matrix, whole = self._traced.program.matrix, int(self._traced.program.integral.sum())
        return {"variables": matrix.shape[1], "whole": whole, "constraints": matrix.shape[0], "nonzeros": matrix.nnz}

    def to_cvxpy(self) -> Any:
        """Hand the program to CVXPY.

        Returns:
            A new `cvxpy.Problem`, whose optimal value is the model's objective.

        >>> trace = dgal.trace(lambda data: data, {"qty": dgal.integer(2, 9)}, minimize="qty")
        >>> float(trace.to_cvxpy().solve(solver="HIGHS"))
        2.0
        """
        return self._form.new_problem()

    def variable(self, path: str) -> Any:
        """A decision, in the variables of `to_cvxpy()`.

        Args:
            path: Its place in the input: dotted, or a JSON Pointer.

        Returns:
            For a number or a boolean, a scalar expression. For a choice or a subset, a dict from each option to an
            expression that is 1 where it is taken and else 0: `trace.variable("plan.BF4")[2] == 1`.

        >>> import cvxpy
        >>> trace = dgal.trace(lambda data: data, {"qty": dgal.integer(2, 9)}, minimize="qty")
        >>> problem = trace.to_cvxpy()
        >>> tighter = cvxpy.Problem(problem.objective, [*problem.constraints, trace.variable("qty") >= 5])
        >>> float(tighter.solve(solver="HIGHS"))
        5.0
        """
        symbol = self._symbols.get(format_path(split_path(path))) if isinstance(path, str) else None
        if symbol is None:
            raise InputError(f"there is no open decision at {path!r}{suggest(path, self._symbols)}")
        own = [self._form.column(column) for column in columns(symbol)]
        if isinstance(symbol, Subset):
            return dict(zip(symbol.conditions, own, strict=True))
        if isinstance(symbol, Choice):  # its columns say "this option or an earlier one"
            steps = itertools.pairwise([self._form.constant(0), *own, self._form.constant(1)])
            return {option: by - before for option, (before, by) in zip(symbol.options, steps, strict=True)}
        return own[0]

    def result(self, problem: Any) -> Result:
        """Run the model on the answer that CVXPY found.

        Args:
            problem: A solved problem, built from `to_cvxpy()`.

        Returns:
            A `Result`. It is `feasible` at best, since dgal cannot vouch for a proof that it did not set up.

        >>> trace = dgal.trace(lambda data: data, {"qty": dgal.integer(2, 9)}, minimize="qty")
        >>> _ = (problem := trace.to_cvxpy()).solve(solver="HIGHS")
        >>> trace.result(problem).status
        'feasible'
        """
        task = self._traced.task
        found = self._checked(problem).result(task, lambda: baseline(task, time.monotonic() + _BASELINE_SECONDS))
        return self._viewable(found)

    def _checked(self, problem: Any) -> Decided:
        task, program = self._traced.task, self._traced.program
        answer = self._form.answer_to(problem)
        if not answer.points:
            return Decided(answer.status if answer.status in ("infeasible", "unbounded") else "no_solution")
        # Neither solved again nor tidied, as `optimize` would: that could break a constraint added in CVXPY.
        point = program.rounded(answer.points[0]).clip(program.lower, program.upper)
        best = task.evaluate(self._traced.binding.filled(point.tolist()))
        decided = Decided("infeasible" if best.violations else "feasible", best)
        expected = program.value(point)
        if task.cost(best) > expected + 1e-6 * (program.cost_unit + abs(expected)):
            worse = f"The model gives a worse objective for this solution than the solver's {task.sign * expected:g}."
            return decided._replace(warnings=(worse,))
        return decided

    @functools.cached_property
    def _form(self) -> CvxpyForm:
        from ..solving.cvxpy_solver import CvxpyForm

        return CvxpyForm(self._traced.program, self._traced.task.sign)

    @functools.cached_property
    def _symbols(self) -> dict[str, Any]:
        return {format_path(path): symbol for path, symbol in self._traced.binding.decisions()}
