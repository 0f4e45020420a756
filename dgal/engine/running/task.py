"""A task is a model, a checked input and a goal. Running it gives numbers or symbols, as the input holds."""

from __future__ import annotations

import functools
import gc
import inspect
import math
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..core.errors import DgalError, InputError, ModelError, Place, caller, in_model
from ..core.lookup import single
from ..core.markers import is_marker
from ..core.plain import plain
from ..core.registry import Model, Objective
from ..core.validation import check_input
from ..symbolic.binding import Binding
from ..symbolic.constraints import Constraint, collect, format_name, refuse_misspelt_constraints, verdicts
from ..symbolic.expressions import Expression, Undefined
from ..symbolic.measured import measured
from ..symbolic.symbol import dividing_by_zero
from .result import Violation


@dataclass
class Evaluation:
    """A run on numbers."""

    solution: Any
    raw_output: Any
    objective: float | None
    violations: list[Violation]

    @functools.cached_property
    def output(self) -> Any:
        """As plain JSON. Many runs are made for their objective alone, so this waits until it is asked for."""
        if not isinstance(self.raw_output, dict):
            return plain(self.raw_output)
        with no_garbage_collection():
            return {key: (verdicts if key == "constraints" else plain)(v) for key, v in self.raw_output.items()}

    def __getstate__(self) -> dict[str, Any]:
        return {"output": self.output, **vars(self), "raw_output": None}


class Run(NamedTuple):
    output: Any
    objective: Any
    constraints: list[Constraint]


@dataclass(frozen=True)
class Task:
    model: Model
    data: Any
    name: str = ""
    goal: Objective | None = None
    sign: float = 1.0  # times the objective gives what is minimized
    extra: Callable[[Any], Any] | None = None
    own_goal: bool = True  # the goal is the one that the model declares
    stand_ins: bool = True  # False hands the model its parameters as they are, as dgalPy does

    @property
    def place(self) -> Place:
        code = getattr(inspect.unwrap(self.model.function), "__code__", None)
        return (code.co_filename, code.co_firstlineno) if code else caller()

    @property
    def aim(self) -> tuple[float, str | None]:
        """The sign, and the path of the objective where it has one."""
        return self.sign, self.goal if isinstance(self.goal, str) else None

    def on(self, data: Any) -> Task:
        return replace(self, data=data)

    def with_goal(self) -> Task:
        if self.goal is None:
            raise InputError(f"{self.model.name} has no objective of its own. Pass minimize= or maximize=")
        return self

    def checked(self) -> Task:
        with blamed_on_model(), no_garbage_collection():
            check_input(self.model, self.data)
        return self

    def ask(self, hook: Callable[..., Any] | None, *arguments: Any) -> Any:
        """What one of the model's optional functions returns for the input; the input where there is none."""
        with blamed_on_model():
            return self.data if hook is None else hook(self.data, *arguments)

    def run(self, binding: Binding) -> Run:
        with blamed_on_model():
            try:
                return self._run(binding.data)
            except ZeroDivisionError as error:
                # A ratio that is only shown, such as cost per unit at no units, must not cost the whole answer.
                with dividing_by_zero(Undefined), suppress(Exception):
                    run = self._run(Binding(binding.source, stand_ins=self.stand_ins).data)
                    used = [run.objective, *(constraint for _, constraint in run.constraints)]
                    if binding.symbols or not any(isinstance(each, Expression) for each in used):
                        return run
                raise error

    def _run(self, data: Any) -> Run:
        output = self.model.function(data)
        constraints = collect(output, self.place)
        if self.extra is None:
            refuse_misspelt_constraints(output, self.place)
        else:
            added = self.extra(output)
            named = added if isinstance(added, dict) else {"added constraint": added}
            constraints += collect({"constraints": named}, self.place)
        return Run(output, self.objective(output), constraints)

    def objective(self, output: Any) -> Any:
        if self.goal is None:
            return None
        value = self.goal(output) if callable(self.goal) else single(output, self.goal)
        if isinstance(value, Expression):
            return value
        if isinstance(value, str) or not hasattr(value, "__float__"):
            raise ModelError(f"the objective must be a number, but is {type(value).__name__}", self.place)
        if not math.isfinite(value):
            raise ModelError(f"the objective is {value}. Check the model's divisions and constants", self.place)
        return float(value) + 0.0

    def _measured(self, solution: Any) -> Any:
        """`solution` with stand-ins for the decided values alone."""

        def walk(given: Any, value: Any) -> Any:
            if is_marker(given):
                return measured(value)
            if isinstance(given, dict):
                return {key: walk(given[key], item) for key, item in value.items()}
            return type(given)(map(walk, given, value)) if type(given) in (list, tuple) else value

        return walk(self.data, solution)

    def evaluate(self, solution: Any) -> Evaluation:
        """Run the model on numbers."""
        with no_garbage_collection():
            binding = Binding(solution if self.stand_ins else self._measured(solution), stand_ins=self.stand_ins)
            if binding.symbols:
                path = next(binding.decisions())[0]
                raise InputError("is a decision still to be made. Give it a value, or call optimize", path)
            output, objective, broken = self.run(binding)
            violations = [
                Violation(format_name(name), None if math.isnan(known.miss) else known.miss) for name, known in broken
            ]
            return Evaluation(solution, output, objective, violations)


@contextmanager
def blamed_on_model() -> Iterator[None]:
    """Turn any failure of a model's code into a ModelError at its line."""
    try:
        yield
    except (DgalError, MemoryError):
        raise
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if in_model(frame.filename)]
        place = (frames[-1].filename, frames[-1].lineno or 0) if frames else None
        hint = ". Check that key against the input" if isinstance(error, KeyError) else ""
        raise ModelError(f"the model failed with {type(error).__name__}: {error}{hint}", place) from error


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """A run makes millions of small objects and no cycles; looking for cycles would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
