"""What a solve is asked for and what it gives back, all in terms of the minimized objective."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from ..symbolic.program import Program, Vector


@dataclass(frozen=True)
class Settings:
    """How long to solve, how exactly, and whom to tell on the way."""

    deadline: float  # on the clock of time.monotonic
    gap: float = 1e-4
    solver: str = "HIGHS"
    reference: float = 0.0  # the gap is relative to the distance from this value
    exacting: bool = False
    repeated: bool = False  # one of an analysis's many solves, for which compiling in CVXPY would cost too much
    report: Callable[[float, float], bool] = lambda value, bound: False  # True asks to stop
    on_incumbent: Callable[[Vector], None] = lambda x: None  # the search has found a better point

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)


@dataclass(frozen=True)
class Outcome:
    """What a solver says of a Program, before the model has verified it."""

    status: Literal["optimal", "stopped", "infeasible", "unbounded", "infeasible or unbounded"]
    points: list[Vector] = field(default_factory=list)  # the preferred one first
    bound: float = -math.inf
    interrupted: bool = False
    too_wide: list[int] = field(default_factory=list)  # columns whose range kept a proof out of reach


# What every way of solving looks like: a Program in, points and a bound out.
Solve = Callable[["Program", Settings], Outcome]


@dataclass(frozen=True)
class Structure:
    """What the model's decisions look like as columns."""

    decisions: list[list[int]]
    ordered: list[bool]  # the decision's columns say "by option k", and so rise from 0 to 1
    groups: list[list[int]] | None  # positions in `decisions`
    suggestions: list[dict[int, float]]


# What the engine can be given for large programs. It also gets the structure, and what is known so far.
Search = Callable[["Program", Settings, Callable[[], Structure], Outcome], Outcome]


def relative_gap(value: float, bound: float, reference: float, unit: float = 1.0) -> float | None:
    """None where there is a distance to the bound but nothing to measure it against. `unit` sizes what is noise."""
    distance = value - bound
    if distance <= 2e-6 * unit + 1e-10 * abs(value):
        return 0.0
    return distance / abs(value - reference) if abs(value - reference) > 1e-6 * unit else None
