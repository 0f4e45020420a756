"""A task is a model, a checked input and a goal. Running it gives numbers or symbols, as the input holds."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.cautions import Caution
from ...core.errors import InputError, ModelError, Place, blamed_on_model, caller
from ...core.garbage_collection import no_garbage_collection
from ...core.lookup import single
from ...core.plain import plain
from ...core.registry import Model, Objective
from ...core.validation import check_input, refuse_misspelt_constraints
from ..solving.settings import Search
from ..symbolic.binding import Binding
from ..symbolic.constraints import Name, collect, forgive, forgiving, format_name, verdicts
from ..symbolic.expressions import Expression, Nearly
from ..symbolic.operator_hooks import Watch, site_of
from ..symbolic.symbol import Symbol
from ..symbolic.truth import Truth
from .annotation import Run, annotated
from .bytecode_rewriting import Rewriter, Use
from .result import Violation

_ORDERED_NONE = "{}:{} compares None with a number. That counts as false here, but plain Python refuses it."
_AMBIGUOUS_TILDE = (
    "{}:{} applies ~ to 0 or 1, which dgal reads as 'not'; plain Python gives -1 or -2. "
    "Write dgal.not_(x) for 'not', or -1 - x for Python's meaning."
)


@dataclass
class Evaluation:
    """A run on numbers."""

    solution: Any
    raw_output: Any
    objective: float | None
    violations: list[Violation]
    warnings: list[str] = field(default_factory=list)

    @functools.cached_property
    def output(self) -> Any:
        """As plain JSON. Many runs are made for their objective alone, so this waits until it is asked for."""
        if not isinstance(self.raw_output, dict):
            return plain(self.raw_output)
        with no_garbage_collection():
            return {key: (verdicts if key == "constraints" else plain)(v) for key, v in self.raw_output.items()}

    def __getstate__(self) -> dict[str, Any]:
        return {"output": self.output, **vars(self), "raw_output": None}


@dataclass(frozen=True)
class Task:
    """A model with its input and objective: what every solve and analysis starts from."""

    model: Model
    data: Any
    name: str = ""
    goal: Objective | None = None
    sign: float = 1.0  # times the objective gives what is minimized
    extra: Callable[[Any], Any] | None = None
    own_goal: bool = True  # the goal is the one that the model declares
    finite: bool = True  # False lets NaN and infinity into the input, as dgalPy does
    threshold_shifts: Sequence[Callable[[Run], None]] = ()  # applied to each run on symbols
    cautions: Sequence[Caution] = ()  # about the input as the user gave it
    search: Search | None = None  # for programs too large for an exact solve
    rewriter: Rewriter = field(default_factory=Rewriter)

    @property
    def place(self) -> Place:
        code = getattr(inspect.unwrap(self.model.function), "__code__", None)
        return (code.co_filename, code.co_firstlineno) if code else caller()

    @property
    def aim(self) -> tuple[float, str | None]:
        """The sign, and the path of the objective where it has one."""
        return self.sign, self.goal if isinstance(self.goal, str) else None

    def cost(self, run: Evaluation) -> float:
        """The objective of a run, as it is minimized."""
        return self.sign * (run.objective or 0.0)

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

    def cautioned(self) -> Task:
        """`checked`, and with the input's warnings."""
        with blamed_on_model(), no_garbage_collection():
            return replace(self, cautions=check_input(self.model, self.data, cautious=True))

    def call_hook(self, hook: Callable[..., Any] | None, *arguments: Any) -> Any:
        """What one of the model's optional functions returns for the input; the input where there is none."""
        with blamed_on_model(), no_garbage_collection():
            return self.data if hook is None else hook(self.data, *arguments)

    def bind(self, data: Any) -> Binding:
        return Binding(data, finite=self.finite)

    def run(self, binding: Binding) -> Run:
        """Call the model as plain Python. Its constraints then get their tolerance, and violations their size."""
        falses, near_choices = Truth.plain_falses, Nearly.made
        run = self._call_until_it_ends(binding)
        rules = run.constraints
        if any(type(rule) is Truth for _, rule in rules) or (binding.symbols and Truth.plain_falses != falses):
            rules = annotated(run, functools.partial(self.rerun, binding.source), len(binding.lower))
        if Nearly.made != near_choices:
            rules = [(name, forgiving(rule)) for name, rule in rules]
        kept = []
        for name, rule in rules:
            if type(rule) is not Truth or rule.miss:
                kept.append((name, rule))
            elif not binding.symbols:
                forgive(run.output, name)
        run = run._replace(constraints=kept)
        for shift in self.threshold_shifts if binding.symbols else ():
            shift(run)
        return run

    def rerun(self, data: Any, watch: Watch) -> Run:
        with blamed_on_model():
            return self._run(self.bind(data), watch)

    def _call_until_it_ends(self, binding: Binding) -> Run:
        """A ratio that is only shown, such as cost per unit at no units, must not cost the whole answer. Nor must a
        choice of None, which the trace could compare. Each try lets through the one call that ended the last."""
        watch, first_error = Watch(), None
        with blamed_on_model():
            while True:
                run, let_through, bitwise = None, watch.let_through, watch.bitwise
                try:
                    run = self._run(binding, watch)
                except Exception as error:
                    first_error = first_error or error
                    if isinstance(error, LookupError):  # as in items[len(items) + ~k]
                        bitwise |= {site for site, made in watch.inverted.items() if made[-1].ambiguous}
                    if isinstance(error, ZeroDivisionError) or (isinstance(error, TypeError) and not binding.symbols):
                        let_through |= {site_of(error)}
                # A `~` that meets other whole numbers too is no "not".
                bitwise |= watch.inverted.keys() & watch.inverted_integers
                if (let_through, bitwise) == (watch.let_through, watch.bitwise):
                    break
                watch, binding = Watch(let_through=let_through, bitwise=bitwise), self.bind(binding.source)
            used = [run.objective, *(rule for _, rule in run.constraints)] if run and first_error else []
            if run is None or (not binding.symbols and any(isinstance(each, Symbol) for each in used)):
                assert first_error is not None
                raise first_error
            return run

    def stated(self, binding: Binding, call: Callable[[Any], Run]) -> Run:
        """The objective and constraints, given a way to `call` the model on an input. A subclass may restate them."""
        return call(binding.data)

    def _run(self, binding: Binding, watch: Watch) -> Run:
        return self.stated(binding, functools.partial(self._call, binding, watch))

    def _call(self, binding: Binding, watch: Watch, data: Any) -> Run:
        uses: list[Use] = ["~"]
        if watch.sizing != "none" or watch.let_through:
            uses.append("comparison or division")
        if binding.symbols:
            may_be_none = any(None in choice.options for choice in binding.choices)
            uses += ["is True", "is None"] if may_be_none else ["is True"]
        with self.rewriter.watching(
            (self.model.function, self.goal, self.extra), (*binding.code.values(),), watch, uses
        ):
            output = self.model.function(data)
            constraints = collect(output, self.place)
            if self.extra is None:
                refuse_misspelt_constraints(output, self.place)
            else:
                added = self.extra(output)
                named = added if isinstance(added, dict) else {"added constraint": added}
                constraints += collect({"constraints": named}, self.place, added=True)
            objective = self.objective(output)
        return Run(output, objective, constraints, watch)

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

    def evaluate(self, solution: Any, holding: Collection[Name] = ()) -> Evaluation:
        """Call the model on numbers. `holding` names constraints that are known to miss only by rounding."""
        with no_garbage_collection():
            binding = self.bind(solution)
            if binding.symbols:
                path = next(binding.decisions())[0]
                raise InputError("is a decision still to be made. Give it a value, or call optimize", path)
            output, objective, broken, seen = self.run(binding)
        violations = []
        for name, rule in broken:
            if math.isnan(rule.miss) and name in holding:
                forgive(output, name)
            else:
                violations.append(Violation(format_name(name), None if math.isnan(rule.miss) else rule.miss))
        return Evaluation(solution, output, objective, violations, _warnings(seen))


def _warnings(seen: Watch) -> list[str]:
    ambiguous = {each.place for made in seen.inverted.values() for each in made if each.ambiguous}
    ordered = [_ORDERED_NONE.format(*seen.ordered_none)] if seen.ordered_none else []
    return ordered + [_AMBIGUOUS_TILDE.format(*place) for place in sorted(ambiguous)]
