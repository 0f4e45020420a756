"""A model is a plain function from nested JSON to nested JSON: simulate it, or optimize it.

The public API is what `__all__` lists, with the modules `dgal.compat` and `dgal.models`.
"""

import pkgutil

# Python started in a checkout imports this folder, where the installed dgal.models is not.
__path__ = pkgutil.extend_path(__path__, __name__)

from . import blocks, tables
from .analyses.compare import compare
from .analyses.explain import explain
from .analyses.learn import learn
from .analyses.linear_constraints import linear_constraints
from .analyses.pareto import pareto
from .analyses.predict import predict
from .analyses.risk.tradeoff import tradeoff
from .analyses.sensitivity.sensitivity import sensitivity
from .analyses.sweep import sweep
from .core.cautions import Caution
from .core.errors import DgalError, InputError, ModelError, Problem, SolverError, Undecided, suggest
from .core.markers import boolean, choice, integer, real, subset
from .core.registry import Model, model, registry
from .core.validation import schema_problems
from .engine import (
    Progress,
    Trace,
    Violation,
    if_then_else,
    implies,
    maximum,
    members,
    minimum,
    not_,
    piecewise,
    select,
    value_range,
)
from .engine import all_ as all
from .engine import any_ as any
from .files.parts import parts
from .files.repository import Repository
from .files.scenario import Scenario, load
from .files.storage import read_text
from .files.tasks import validate
from .importing.backlog import backlog_columns, import_backlog
from .importing.exporting import export_plan
from .importing.kinds import import_file
from .importing.process import import_diagram, import_log
from .operators import check_model, optimize, simulate, trace
from .views.viewable import Analysis, Result

__all__ = [
    "Analysis",
    "Caution",
    "DgalError",
    "InputError",
    "Model",
    "ModelError",
    "Problem",
    "Progress",
    "Repository",
    "Result",
    "Scenario",
    "SolverError",
    "Trace",
    "Undecided",
    "Violation",
    "all",
    "any",
    "backlog_columns",
    "blocks",
    "boolean",
    "check_model",
    "choice",
    "compare",
    "explain",
    "export_plan",
    "if_then_else",
    "implies",
    "import_backlog",
    "import_diagram",
    "import_file",
    "import_log",
    "integer",
    "learn",
    "linear_constraints",
    "load",
    "maximum",
    "members",
    "minimum",
    "model",
    "not_",
    "optimize",
    "pareto",
    "parts",
    "piecewise",
    "predict",
    "read_text",
    "real",
    "registry",
    "schema_problems",
    "select",
    "sensitivity",
    "simulate",
    "subset",
    "suggest",
    "sweep",
    "tables",
    "trace",
    "tradeoff",
    "validate",
    "value_range",
]
