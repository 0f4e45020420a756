"""A check for a model's author: that the model means the same on numbers as on symbols."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..core.decisions import decided_values
from ..core.errors import ModelError
from ..engine import Task, Traced

if TYPE_CHECKING:
    from ..engine.milp import Program, Vector

_REACH = 100.0  # how far an unbounded decision is sampled


def check_agreement(task: Task, samples: int, seed: int) -> None:
    """Half of the samples are drawn freely. The others are feasible corners, which free draws seldom hit."""
    import numpy as np

    traced = Traced(task, task.call_hook(task.model.decisions))
    program, binding, count = traced.program, traced.binding, len(traced.binding.lower)
    random = np.random.default_rng(seed)
    least = np.where(np.isfinite(program.lower), program.lower, np.minimum(program.upper, 0) - _REACH)[:count]
    most = np.where(np.isfinite(program.upper[:count]), program.upper[:count], np.maximum(least, 0) + _REACH)
    compared = 0
    for sample in range(max(samples, 2)):
        x: Vector | None = random.uniform(least, most)
        if sample % 2:
            direction = np.zeros_like(program.cost)
            direction[:count] = random.normal(size=count)
            x = _best(_within(replace(program, cost=direction), least, most))
            x = _best(program) if x is None else x
        if x is None:
            continue
        solution = binding.filled(np.where(program.integral[:count], np.round(x[:count]), x[:count]).tolist())
        held = np.array([value for _, value in sorted(binding.settings(solution).items())])
        answer, numbers = _best(_within(program, held, held)), task.evaluate(solution)
        traced_value = None if answer is None else task.sign * program.value(answer)
        value = None if numbers.violations else numbers.objective
        if not _same(value, traced_value):
            shown = list(decided_values(task.data, solution).items())
            raise ModelError(
                f"simulating gives {_worded(value, numbers.violations)} but tracing gives {_worded(traced_value, [])}, "
                f"at {dict(shown[:12])}. Look for is, isinstance, type(), randomness or state kept between runs",
                task.place,
            )
        compared += value is not None
    if not compared:
        raise ModelError("no sample was feasible, so no objective was compared. Give a feasible input", task.place)


def _within(program: Program, least: Vector, most: Vector) -> Program:
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[: len(least)], upper[: len(most)] = least, most
    return replace(program, lower=lower, upper=upper)


def _best(program: Program) -> Vector | None:
    from ..engine.milp import Highs

    return Highs.solved(program, math.inf, mip_rel_gap=0.0).point()


def _same(a: float | None, b: float | None) -> bool:
    return a is b if a is None or b is None else math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-4)


def _worded(value: float | None, violations: list[Any]) -> str:
    return f"{value:,.10g}" if value is not None else f"infeasible ({violations[0]})" if violations else "infeasible"
