"""Evaluate traced expressions at given values of the decisions, with no solver: at one point, or at many at once."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

from ...core.errors import ModelError
from .expressions import TIE, All, Comparison, Maximum, Nonlinear, Product
from .flattening import Flattener, Form

_COMBINATIONS: dict[type, Any] = {Maximum: max, Product: math.prod, All: min}


class _Evaluator(Flattener):
    """Works out the derived columns that an expression needs, the inner ones first."""

    def __init__(self, decisions: int) -> None:
        super().__init__(decisions)
        self._known: dict[int, Any] = {}

    def _prepared(self, expression: Any) -> Form:
        """The form of `expression`, all of whose derived columns are then known."""
        form = self.form(float(expression) if isinstance(expression, int) else expression)
        waiting = self._unknown([form])
        while waiting:  # nothing recurses, since logic can nest deeply
            meaning = self.derived[waiting[-1] - self.decisions]
            parts = self._parts(meaning)
            if missing := self._unknown(parts):
                waiting += missing
            elif (column := waiting.pop()) not in self._known:
                self._known[column] = self._combined(meaning, parts)
        return form

    def _unknown(self, forms: list[Form]) -> list[int]:
        return [c for form in forms for c in form.terms if c >= self.decisions and c not in self._known]

    def _parts(self, meaning: Any) -> list[Form]:
        if type(meaning) in (Product, Comparison):
            return [self.form(meaning.left), self.form(meaning.right)]
        if type(meaning) in (Maximum, All):
            return list(map(self.form, meaning.operands))
        return [meaning] if type(meaning) is Form else []

    def _combined(self, meaning: Any, parts: list[Form]) -> Any:
        raise NotImplementedError


class AtPoint(_Evaluator):
    """At one point. A comparison also holds where it misses by `slack`, and what is not linear counts as 0."""

    def __init__(self, decided: Sequence[float], decisions: int, slack: float = 0.0) -> None:
        super().__init__(decisions)
        self._known.update(enumerate(decided[:decisions]))
        self._slack = slack
        self.ties: list[tuple[Comparison, float]] = []  # each with the size of its terms

    def value(self, expression: Any) -> float:
        return self.sized(expression)[0]

    def sized(self, expression: Any) -> tuple[float, float]:
        """The value, and the sum of the sizes of the terms that make it up."""
        return self._total(self._prepared(expression))

    def _total(self, form: Form) -> tuple[float, float]:
        terms = [form.constant, *(factor * self._known[column] for column, factor in form.terms.items())]
        return sum(terms), sum(map(abs, terms))

    def _combined(self, meaning: Any, parts: list[Form]) -> float:
        totals = list(map(self._total, parts))
        if type(meaning) is not Comparison:
            return float(_COMBINATIONS.get(type(meaning), sum)(value for value, _ in totals))
        excess, size = totals[0][0] - totals[1][0], totals[0][1] + totals[1][1]
        if abs(excess) <= TIE * size < math.inf:
            self.ties.append((meaning, size))
        return float(meaning.holds(excess, size, self._slack))


class OnArrays(_Evaluator):
    """At many points at once. Quotients and powers are computed too."""

    def values(self, expressions: Sequence[Any], decided: Callable[[int], Any], slack: float = 0.0) -> list[Any]:
        """`decided` gives the values of a decision's column. Each result is an array, or a number for all points."""
        import numpy as np

        self._known, self._decided, self._slack = {}, decided, slack
        self._pairwise = {Maximum: np.maximum, Product: np.multiply, All: np.minimum}
        with np.errstate(all="ignore"):
            return [self._total(self._prepared(expression)) for expression in expressions]

    def _total(self, form: Form) -> Any:
        total = form.constant
        for column, factor in form.terms.items():
            total = total + factor * (self._decided(column) if column < self.decisions else self._known[column])
        return total

    def _parts(self, meaning: Any) -> list[Form]:
        if not isinstance(meaning, Nonlinear):
            return super()._parts(meaning)
        if meaning.compute is None or any(operand is None for operand in meaning.operands):
            raise ModelError(meaning.reason, meaning.place)
        return list(map(self.form, meaning.operands))

    def _combined(self, meaning: Any, parts: list[Form]) -> Any:
        values = list(map(self._total, parts))
        if type(meaning) is Comparison:
            return 1.0 * meaning.holds(values[0] - values[1], abs(values[0]) + abs(values[1]), self._slack)
        pair = getattr(meaning, "compute", None) or self._pairwise.get(type(meaning))
        return functools.reduce(pair, values) if pair else values[0]
