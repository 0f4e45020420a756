"""What `simulate` and `optimize` return."""

from __future__ import annotations

import contextvars
import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ...core.decisions import decided_values
from ...core.plain import strict
from ...core.registry import Model

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution"]
_KEYS = "status feasible objective bound gap baseline savings violations conflict warnings solution output".split()
TOO_WIDE = "A range is too wide for the solver to prove anything. Narrow"


class Violation(str):
    """A broken constraint, as a sentence.

    Args:
        name: The constraint's name.
        amount: How far it misses, where that can be measured.

    >>> broken = dgal.simulate(lambda data: {"constraints": {"enough": data["qty"] >= 10}}, {"qty": 8}).violations[0]
    >>> broken, broken.name, broken.amount
    ('enough (off by 2)', 'enough', 2.0)
    """

    name: str
    amount: float | None

    def __new__(cls, name: str, amount: float | None = None) -> Violation:
        made = super().__new__(cls, name if amount is None else f"{name} (off by {amount:,.10g})")
        made.name, made.amount = name, amount
        return made

    def __reduce__(self) -> Any:
        return Violation, (self.name, self.amount)


class RaisedLimit(NamedTuple):
    """A limit that must rise `by` so much. `most` is its present value, where the constraint's key gives one."""

    name: str
    by: float
    most: float | None


@dataclass(frozen=True)
class Progress:
    """The state of a running `optimize`. The figures are the solver's, not yet checked by the model.

    Attributes:
        seconds: The time since the start.
        objective, savings, bound, gap: As in a `Result`, for the best solution so far. None until known.

    >>> print(dgal.Progress(seconds=3, objective=120, bound=100, gap=0.2))
    3 s, best objective 120, bound 100, gap 20.00%
    """

    seconds: float
    objective: float | None = None
    savings: float | None = None
    bound: float | None = None
    gap: float | None = None
    _solution: Lazy | None = field(default=None, compare=False, repr=False)

    @property
    def solution(self) -> Any:
        """On a large model, the best solution so far: the same object until a better one is found. Else None.

        >>> dgal.Progress(seconds=0).solution is None
        True
        """
        return None if self._solution is None else self._solution.run

    def __str__(self) -> str:
        label, best, bound = "objective", self.objective, self.bound
        if self.savings is not None and self.objective is not None:
            label, best = "savings", self.savings
            bound = None if bound is None else self.savings + abs(bound - self.objective)
        parts = [f"{self.seconds:.0f} s", "searching" if best is None else f"best {label} {best:,.0f}"]
        parts += [] if bound is None else [f"bound {bound:,.0f}"]
        return ", ".join(parts + ([] if self.gap is None else [f"gap {self.gap:.2%}"]))


class Lazy:
    """A value that is worked out when first asked for: a baseline or a risk may cost more than the result did."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make
        self._context = contextvars.copy_context()  # a private registry must still be in force

    @functools.cached_property
    def run(self) -> Any:
        return self._context.run(self._make)

    def __getstate__(self) -> dict[str, Any]:
        return {"run": self.run}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """What `simulate` and `optimize` found. Its subclass `dgal.Result` describes the fields, and adds the views."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    solution: Any = None
    output: Any = None
    violations: list[Violation] = field(default_factory=list)
    conflict: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    optimized: bool = False
    interrupted: bool = False
    name: str = ""
    model: Model | None = field(default=None, compare=False)
    _given: Any = None
    _to_raise: tuple[RaisedLimit, ...] = ()
    _sign: float = 1.0
    _goal: str | None = None
    _reference: Lazy = field(default_factory=lambda: Lazy(lambda: None), compare=False)
    _risk: Lazy = field(default_factory=lambda: Lazy(lambda: None), compare=False)

    @property
    def baseline(self) -> float | None:
        """The objective of the model's do-nothing case, where it has a feasible one.

        >>> result = dgal.simulate("patent-office")
        >>> result.baseline == result.baseline_output["npv"]
        True
        """
        return None if self._reference.run is None else float(self._reference.run.objective)

    @property
    def baseline_output(self) -> Any:
        """What the model returns for its do-nothing case.

        >>> dgal.simulate("patent-office").baseline_output["npv"] < 0
        True
        """
        return None if self._reference.run is None else self._reference.run.output

    @property
    def savings(self) -> float | None:
        """How much better the objective is than the baseline's. None without either.

        >>> round(dgal.optimize("patent-office").savings)
        2835749
        """
        if self.objective is None or self.baseline is None:
            return None
        return self._sign * (self.baseline - self.objective) + 0.0

    @property
    def risk(self) -> dict[str, Any] | None:
        """How the solution fares on samples of the uncertain numbers, where there are any.

        >>> dgal.simulate(lambda data: {"cost": 3 * data["qty"]}, {"qty": 8}).risk is None
        True
        """
        risk: dict[str, Any] | None = self._risk.run
        return risk

    @property
    def decisions(self) -> dict[str, Any]:
        """By path, what `solution` holds where the input had a marker or nothing.

        >>> dgal.optimize(lambda data: data, {"price": 3, "qty": dgal.integer(2, 9)}, minimize="qty").decisions
        {'qty': 2}
        """
        return decided_values(self._given, self.solution)

    @property
    def input(self) -> Any:
        """The input as it was given, with its decisions still open.

        >>> dgal.optimize(lambda data: data, {"qty": dgal.integer(2, 9)}, minimize="qty").input
        {'qty': {'dgalType': 'int?', 'lb': 2, 'ub': 9}}
        """
        return self._given

    @property
    def feasible(self) -> bool:
        """Whether there is a solution that keeps every constraint.

        >>> dgal.simulate(lambda data: {"constraints": data["qty"] >= 10}, {"qty": 8}).feasible
        False
        """
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            Strict JSON, with no NaN and no Infinity. It has the key "risk" only where there is one.

        >>> dgal.simulate(lambda data: {"cost": 3 * data["qty"]}, {"qty": 8}).to_dict()
        {'status': 'feasible', 'feasible': True, ..., 'solution': {'qty': 8}, 'output': {'cost': 24}}
        """
        violations = [{"name": broken.name, "amount": broken.amount} for broken in self.violations]
        keys = _KEYS if self.risk is None else [*_KEYS, "risk"]
        return {key: violations if key == "violations" else strict(getattr(self, key)) for key in keys}

    @property
    def _too_wide(self) -> bool:
        """Whether the range of some decision, and not the time limit, kept a proof out of reach."""
        return any(warning.startswith(TOO_WIDE) for warning in self.warnings)

    def _with_risk(self, risk: Callable[[], Any]) -> Result:
        """`risk` is called when it is first asked for."""
        return replace(self, _risk=Lazy(risk))

    def __repr__(self) -> str:
        names = ("status", "objective", "savings", "gap", "violations", "conflict", "warnings")
        shown = (f"{name}={value!r}" for name in names if (value := getattr(self, name)) not in (None, []))
        return f"Result({', '.join(shown)})"
