"""Bound the visits to each step, over all combinations of diversions."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from ...shared.schema import Json
from ..flowchart import END, Flowchart
from .elimination import Equation, are_numbers, solve_linear

Range = tuple[float, float]
_ROUNDING = 1e-11


def visits_of(chart: Flowchart, arrivals: Json, adopted: Sequence[Any]) -> Json:
    """`chart.visits`, also where arrivals, shares or adoption are expressions."""
    shares = (share for shares in chart.branches.values() for share in shares.values())
    if are_numbers([*arrivals.values(), *adopted, *shares, *(each.moves for each in chart.diversions)]):
        return chart.visits(arrivals, adopted)
    balance: dict[str, Equation] = {
        name: {name: -step.get("joins", 1), None: arrivals.get(name, 0)} for name, step in chart.steps.items()
    }
    for source, target, share in chart.arrows(adopted):
        if target != END:
            balance[target][source] = balance[target].get(source, 0) + share
    visits = solve_linear(list(balance.values())) or {}
    return {name: visits[name] for name in chart.steps}


class VisitRanges:
    def __init__(self, chart: Flowchart) -> None:
        self._chart = chart
        self._inverse = functools.lru_cache(maxsize=256)(self._inverted)
        self._extremes = functools.cache(self._all_extremes)

    def __call__(self, arrivals: Json, adoption: Sequence[Range]) -> dict[str, Range]:
        """`adoption` is the range of each diversion's."""
        chart = self._chart
        entering = [float(arrivals.get(name, 0)) for name in chart.steps]
        fewest, most = ((rows @ entering).clip(min=0).tolist() for rows in self._extremes(tuple(adoption)))
        return {
            name: (high, high) if high - low <= _ROUNDING * high else (low, high)
            for name, low, high in zip(chart.steps, fewest, most, strict=True)
        }

    def _inverted(self, adopted: tuple[float, ...]) -> Any:
        import numpy

        return numpy.linalg.inv(self._chart.balance(adopted))

    def _all_extremes(self, adoption: tuple[Range, ...]) -> list[Any]:
        import numpy

        steps = range(len(self._chart.steps))
        return [numpy.array([self._extreme(step, sign, adoption) for step in steps]) for sign in (-1, 1)]

    def _extreme(self, step: int, sign: int, adoption: tuple[Range, ...]) -> Any:
        """Visits to `step` for a case at each step. Policy iteration: switch each diversion that leads there more."""
        adopted, tried = tuple(least for least, _ in adoption), set()
        while adopted not in tried:  # not only the last one, since rounding could lead round in a circle
            tried.add(adopted)
            row = self._inverse(adopted)[step]
            adopted = improve_policy(self._chart, sign * row, adopted, adoption)
        return row


def improve_policy(
    chart: Flowchart, worth: Any, adopted: tuple[float, ...], adoption: Sequence[Range]
) -> tuple[float, ...]:
    """One step of policy iteration: set each diversion's adoption to the end of its range that gives more `worth`."""
    of = dict(zip(chart.steps, worth.tolist(), strict=True)) | {END: 0.0}
    noise = _ROUNDING * max(map(abs, of.values()))
    gains = (of[diversion.target] - of[diversion.source] for diversion in chart.diversions)
    return tuple(
        now if abs(gain) <= noise else ends[gain > 0] for gain, now, ends in zip(gains, adopted, adoption, strict=True)
    )
