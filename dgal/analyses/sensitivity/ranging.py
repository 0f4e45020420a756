"""With time to spare: the range of values in which today's plan stays the very best, and where it breaks even."""

from __future__ import annotations

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ...core.errors import OutOfTime
from ..analysis import Row
from .base_case import SIDES, BaseCase
from .parameters import Parameter
from .replanning import Replanner

_DOWN, _UP = (0.5, 0.0), (2.0, 10.0)  # multiples of today's value that are searched
_MOST_RIVALS = 8


def search_range(base: BaseCase, until: float, seconds: float, item: tuple[Parameter, Row]) -> Row:
    """The row with the range in which today's plan stays best, its break-even, and turning points beyond the spread."""
    parameter, row = item[0], dict(item[1])
    solves, (low, high) = _Ranger(base, parameter, until, seconds), base.factors
    with suppress(OutOfTime):
        steps = solves.allowed([low, *(f for f in _DOWN if f < low)]), solves.allowed([high, *_UP])
        ends: Row = {}
        for end, values in zip(("from", "to"), steps, strict=True):
            ends |= {f"stays_best_{end}": solves.edge(values), f"searched_{end}": values[-1]}
        zeros = [at for values in steps for at in solves.break_even(values)] if base.measure == "savings" else []
        zero = min(zeros, key=lambda at: abs(at - parameter.value), default=None)
        row |= ends | {"zero_savings_at": zero, "exact": solves.proved}
        for side, end, values in zip(SIDES, ("from", "to"), steps, strict=True):
            if row[side]["turning_point"] is None and ends[f"stays_best_{end}"] is not None:
                for point in solves.turning_points([value for value in values[:2] if value]):
                    row[side] = row[side] | {"turning_point": point}
    return row


class _Ranger(Replanner):
    """Ranging, as in linear programming, but by bisection between solves."""

    def _better(self, a: float | None, b: float | None) -> bool:
        return a is not None and (b is None or self._task.sign * (b - a) > 1e-6 + 1e-10 * abs(a))

    def _rival(self, value: float) -> Any:
        """A solution that beats today's plan at `value`; today's own where that breaks a rule; else None."""
        best = self._best(value).best
        if self._is_todays(best):
            return None
        kept = self.held(value)
        if best and self._better(best.objective, kept.objective if kept.feasible else None):
            return best.solution
        return None if kept.feasible else self._solution

    def edge(self, steps: list[float]) -> float | None:
        """The last value at which today's plan is best; None where it is at every step."""
        inner = self.value
        for outer in steps:
            if (rival := self._rival(outer)) is not None:
                break
            inner = outer
        else:
            return None
        # Where two given plans cross is cheap to find. The optimizer only confirms it, or names a nearer rival.
        for _ in range(_MOST_RIVALS):
            mine, theirs = (
                self._price(self._solution if inner == self.value else self.held(inner).solution),
                self._price(rival),
            )
            overtaken = functools.partial(self._overtaken, mine, theirs)
            near, far = self._bisect(inner, outer, overtaken, _crossing(mine, theirs, inner, outer))
            if (nearer := self._rival(near)) is not None:
                outer, rival = near, nearer
            elif self._rival(far) is None:
                inner = far
            else:
                return near
        return self._bisect(inner, outer, lambda value: self._rival(value) is not None)[0]

    def _overtaken(self, mine: Callable[[float], Any], theirs: Callable[[float], Any], value: float) -> bool:
        own = mine(value)
        return own is None or self._better(theirs(value), own)

    def break_even(self, steps: list[float]) -> list[float]:
        """Where today's plan, with its slips and while it keeps every rule, stops saving (or starts to)."""

        def savings(value: float) -> Any:
            return self.turned_out(value)[0].savings

        todays = self._price(self._solution)

        def surely_saves(value: float) -> bool:
            """Held in every detail, the plan needs no solve, and it can only do better with the rest chosen afresh."""
            known = self._known(value)
            own = known.objective if known else todays(value)
            as_is = None if own is None else self.baseline(value)
            return as_is is not None and self._better(own, as_is.objective)

        inner = self.value
        for outer in steps:
            if (self._base.figure > 0 if inner == self.value else surely_saves(inner)) and surely_saves(outer):
                inner = outer
                continue
            if savings(inner) is None:
                return []
            if last := savings(outer) is None:  # the plan or its baseline gives out on the way
                outer = self._bisect(inner, outer, lambda value: savings(value) is None)[0]
            if savings(inner) * savings(outer) < 0 or (savings(inner) and not savings(outer)):
                if self._whole:
                    root = self._bisect(inner, outer, lambda value: savings(value) * savings(self.value) <= 0)[1]
                else:
                    from scipy.optimize import brentq

                    root = float(brentq(savings, inner, outer, xtol=1e-7 * abs(self.value)))
                return [root] if self.turned_out(root)[0].feasible else []
            if last:
                break
            inner = outer
        return []


def _crossing(mine: Callable[[float], Any], theirs: Callable[[float], Any], inner: float, outer: float) -> float | None:
    """Where two plans' objectives meet if both are straight lines."""
    if mine(outer) is None:
        return inner  # a plan often has no room to spare
    if None in (mine(inner), theirs(inner), theirs(outer)):
        return None
    before, after = mine(inner) - theirs(inner), mine(outer) - theirs(outer)
    return None if before == after else float(inner + (outer - inner) * before / (before - after))
