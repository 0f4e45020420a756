"""The engine: a function and its input in, a checked Result out, by way of a trace and CVXPY.

It knows no file, page or release. The rest of dgal uses only the names exported here and by `milp`.
Inside, each folder imports only from those after it: running, solving, symbolic.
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
    "Maximum",
    "Name",
    "Nonlinear",
    "Not",
    "Outcome",
    "Product",
    "Progress",
    "Result",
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
    "complete",
    "decide",
    "flat",
    "format_name",
    "if_then_else",
    "implies",
    "maximum",
    "members",
    "minimum",
    "not_",
    "optimize_task",
    "piecewise",
    "relative_gap",
    "select",
    "shared",
    "simulate_task",
    "value_range",
    "verified",
]
