"""Find an irreducible infeasible subset (IIS): start from the LP's certificate, and apply a deletion filter."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..symbolic.program import Program
from ..symbolic.scaling import scaled
from .highs import Highs
from .indicator_branching import solve_with_narrow_big_ms
from .presolve import simplified
from .settings import Outcome, Settings
from .wide_bounds import solve_without_generous_limits

Item = TypeVar("Item")


def is_infeasible(program: Program, deadline: float) -> bool:
    """True only where that is proved."""
    suited = scaled(program.without_objective()).program
    return solve_with_narrow_big_ms(suited, Settings(deadline), _any_point).status == "infeasible"


def _any_point(program: Program, settings: Settings) -> Outcome:
    smaller = simplified(program)
    if smaller is None:
        return Outcome("infeasible")
    return solve_without_generous_limits(smaller, settings, _first_point)


def _first_point(program: Program, settings: Settings) -> Outcome:
    highs = Highs.solved(program, settings.deadline)
    if highs.status == "kInfeasible":
        return Outcome("infeasible")
    x = highs.point()
    return Outcome("stopped") if x is None else Outcome("optimal", [x], 0.0)


def certificate_rows(program: Program, deadline: float) -> list[int]:
    """The constraints in the LP relaxation's certificate of infeasibility, if it has one."""
    halfway = (time.monotonic() + deadline) / 2
    highs = Highs.solved(
        scaled(program).program.relaxed().without_objective(), halfway, presolve="off", solver="simplex"
    )
    if highs.status != "kInfeasible":
        return []
    _, found, ray = highs.getDualRay()
    return [int(owner) for owner in np.unique(program.owners[np.abs(ray) > 1e-9]) if owner >= 0] if found else []


def deletion_filter(items: list[Item], conflicting: Callable[[list[Item]], bool], deadline: float) -> list[Item]:
    """Drop ever smaller runs of items, the later ones first, while the rest still conflict.

    At any moment `items` is a true conflict; given the time, it ends as one with no item to spare.
    """
    run = len(items)
    while run > 1:
        run = (run + 1) // 2
        end = len(items)
        while end > 0 and time.monotonic() < deadline:
            begin = max(end - run, 0)
            rest = items[:begin] + items[end:]
            if rest and conflicting(rest):
                items = rest
            end = begin
    return items
