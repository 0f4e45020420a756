"""The engine: a function and its input in, a checked Result out, by way of a trace and CVXPY.

It stands on `dgal.core`, and knows no file, page or release. Inside, each folder imports only from those after it:
running, solving, symbolic. The rest of dgal uses only the names below and those of `milp`, which loads the solver.
"""

from .running.annotation import Run
from .running.cvxpy_export import Trace
from .running.optimize import optimize_task
from .running.result import Progress, Result, Violation
from .running.simulate import baseline, complete, simulate_task
from .running.solve_task import decide
from .running.task import Evaluation, Task
from .running.trace import Traced
from .running.verification import Decided, verified
from .solving.settings import Outcome, Settings, Structure, relative_gap
from .solving.threads import SolverThread
from .symbolic.binding import Binding
from .symbolic.evaluation import OnArrays
from .symbolic.expressions import All, Comparison, Indicator, Maximum, Not
from .symbolic.flattening import Flattener, Form
from .symbolic.logic import all_, any_, flat, if_then_else, implies, maximum, minimum, not_, piecewise, value_range
from .symbolic.selections import members, select
from .symbolic.symbol import Symbol

__all__ = [  # noqa: RUF022
    # To run a task
    "Task", "Settings", "simulate_task", "optimize_task",  # each gives a Result
    "decide", "complete", "baseline", "Decided", "Evaluation", "relative_gap",  # their steps, for analyses
    # To solve a task in another way, as the search does
    "Traced", "Structure", "Outcome", "verified", "SolverThread",
    # To read or restate what a run on symbols gives
    "Binding", "Run", "OnArrays", "Flattener", "Form", "flat",
    "Symbol", "Comparison", "All", "Not", "Maximum", "Indicator",
    # Public, and passed on by `dgal`
    "Result", "Progress", "Violation", "Trace",
    "all_", "any_", "not_", "implies", "if_then_else", "maximum", "minimum", "piecewise",
    "members", "select", "value_range",
]  # fmt: skip
