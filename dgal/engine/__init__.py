"""The engine: a function and its input in, a checked Result out, by way of a trace and CVXPY.

It knows no file, page or release. The rest of dgal uses only the names exported here and by `milp`.
Inside, each folder imports only from those after it: running, solving, symbolic.
"""

from .running.annotation import Run
from .running.cvxpy_export import Trace
from .running.linear_constraints import linear_constraints
from .running.model_check import check_agreement
from .running.optimize import optimize_task
from .running.result import TOO_WIDE, Lazy, Progress, Result, Violation
from .running.simulate import baseline, complete, result, simulate_task
from .running.solve_task import decide, structure_of
from .running.task import Evaluation, Task
from .running.trace import Traced
from .running.trace_verification import Retrace
from .running.verification import Decided, verified
from .solving.settings import Outcome, Settings, Structure, relative_gap
from .solving.threads import SolverThread
from .symbolic.binding import Binding, columns
from .symbolic.constraints import Name, format_name
from .symbolic.evaluation import TIE, AtPoint
from .symbolic.expressions import All, Boolean, Comparison, Indicator, Maximum, Nonlinear, Not, Product, shared
from .symbolic.flattening import Flattener, Form
from .symbolic.logic import all_, any_, flat, if_then_else, implies, maximum, minimum, not_, piecewise, value_range
from .symbolic.operator_hooks import Watch
from .symbolic.selections import Choice, Subset, members, select
from .symbolic.symbol import Symbol
from .symbolic.truth import TESTS, Truth

__all__ = [
    "TESTS",
    "TIE",
    "TOO_WIDE",
    "All",
    "AtPoint",
    "Binding",
    "Boolean",
    "Choice",
    "Comparison",
    "Decided",
    "Evaluation",
    "Flattener",
    "Form",
    "Indicator",
    "Lazy",
    "Maximum",
    "Name",
    "Nonlinear",
    "Not",
    "Outcome",
    "Product",
    "Progress",
    "Result",
    "Retrace",
    "Run",
    "Settings",
    "SolverThread",
    "Structure",
    "Subset",
    "Symbol",
    "Task",
    "Trace",
    "Traced",
    "Truth",
    "Violation",
    "Watch",
    "all_",
    "any_",
    "baseline",
    "check_agreement",
    "columns",
    "complete",
    "decide",
    "flat",
    "format_name",
    "if_then_else",
    "implies",
    "linear_constraints",
    "maximum",
    "members",
    "minimum",
    "not_",
    "optimize_task",
    "piecewise",
    "relative_gap",
    "result",
    "select",
    "shared",
    "simulate_task",
    "structure_of",
    "value_range",
    "verified",
]
