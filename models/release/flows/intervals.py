"""Bound propagation: narrow the intervals of non-negative quantities by linear and either-or rules, to a fixpoint."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

# An infinite bound would never shrink in a loop. Starting beyond what any solver can hold loses no solution,
# and a quantity still above _UNBOUNDED at the end is reported as unbounded.
_START = 1e30
_UNBOUNDED = 1e13
_PROGRESS = 1e-14
_POINT = 1e-11
_VISITS_OF_A_LOOP = 4
_MOST_VISITS = 3000
_MOST_UNKNOWNS = 1000

Term = tuple[int, float, bool]  # a quantity, its coefficient, and whether it may be absent
Signed = tuple[int, float]


class Linear(NamedTuple):
    """`lower <= sum(coefficient * quantity) <= upper`."""

    stage: int
    terms: Sequence[Term]
    lower: float
    upper: float


class Either(NamedTuple):
    """`whole` equals one of `options` (None is 0), and each option is only ever needed as that one."""

    stage: int
    whole: Signed
    options: Sequence[Signed | None]


class Intervals:
    """A rule that would empty an interval is ignored: its constraint is stated elsewhere, and fails there."""

    def __init__(self, count: int) -> None:
        self._least = [0.0] * count
        self._most = [_START] * count
        self._rules: list[Linear | Either] = []
        self._by_stage: dict[int, list[Linear | Either]] = defaultdict(list)
        self._watching: list[list[int]] = [[] for _ in range(count)]
        self._changed: list[int] = []
        self._settled = 0

    def add(self, rule: Linear | Either) -> None:
        for term in rule.terms if isinstance(rule, Linear) else (rule.whole, *rule.options):
            if term:
                self._watching[term[0]].append(len(self._rules))
        self._rules.append(rule)
        self._by_stage[rule.stage].append(rule)

    def range(self, quantity: int) -> tuple[float, float]:
        most = self._most[quantity]
        return self._least[quantity], most if most < _UNBOUNDED else math.inf

    def unbounded(self) -> int:
        return sum(most >= _UNBOUNDED for most in self._most)

    def settle(self) -> None:
        """Earlier stages go first, so that a loop converges before anything downstream is looked at."""
        rules, changed = self._rules, self._changed
        queue = sorted((rules[k].stage, k, k) for k in range(self._settled, len(rules)))
        queued = [k >= self._settled for k in range(len(rules))]
        visits = [0] * len(rules)
        self._settled = len(rules)
        serial = itertools.count(len(rules))
        while queue:
            stage, _, position = heapq.heappop(queue)
            rule = rules[position]
            changed.clear()
            if isinstance(rule, Linear):
                self._apply_linear(rule)
            else:
                self._apply_either(rule)
            visits[position] += 1
            if visits[position] == _VISITS_OF_A_LOOP and changed:
                self._solve_loop(self._by_stage.pop(stage, []))
            for quantity in changed:
                for other in self._watching[quantity]:
                    if not queued[other] and visits[other] < _MOST_VISITS:
                        queued[other] = True
                        heapq.heappush(queue, (rules[other].stage, next(serial), other))
            queued[position] = False

    def narrow(self, quantity: int, least: float, most: float) -> None:
        old_least, old_most = self._least[quantity], self._most[quantity]
        if old_least == old_most:
            return
        least = least if least > old_least * (1 + _PROGRESS) else old_least
        most = most if most < old_most * (1 - _PROGRESS) else old_most
        if (least == old_least and most == old_most) or least > _UNBOUNDED:
            return
        if least > most and least > most + 1e-9 * max(least, 1.0):
            return
        if most < 1e-100:
            least = most = old_least
        elif most - least <= _POINT * most:
            least = most = min(max((least + most) / 2, old_least), old_most)
        self._least[quantity], self._most[quantity] = least, most
        self._changed.append(quantity)

    def _apply_linear(self, rule: Linear) -> None:
        least, most = self._least, self._most
        _, terms, lower, upper = rule
        # Sums before and after each term: taking a huge term back out of a total would lose the rest.
        low_before = high_before = low_after = high_after = 0.0
        backwards = []
        for quantity, coefficient, optional in reversed(terms):
            low, high = 0.0 if optional else coefficient * least[quantity], coefficient * most[quantity]
            if coefficient < 0:
                low, high = high, low
            backwards.append((quantity, coefficient, low, high, low_after, high_after))
            low_after += low
            high_after += high
        for quantity, coefficient, low, high, low_after, high_after in reversed(backwards):
            if least[quantity] != most[quantity]:
                start = (lower - (high_before + high_after)) / coefficient
                end = (upper - (low_before + low_after)) / coefficient
                if coefficient < 0:
                    start, end = end, start
                if start > least[quantity] or end < most[quantity]:
                    self.narrow(quantity, start, end)
            low_before += low
            high_before += high

    def _apply_either(self, rule: Either) -> None:
        least, most = self._least, self._most
        quantity, sign = rule.whole
        low, high = math.inf, 0.0
        for option in rule.options:
            if option is None or option[1] != sign:
                low = 0.0
                if option:
                    self.narrow(option[0], 0.0, 0.0)
            else:
                self.narrow(option[0], least[quantity], most[quantity])
                low, high = min(low, least[option[0]]), max(high, most[option[0]])
        self.narrow(quantity, low if rule.options else 0.0, high)

    def _solve_loop(self, rules: list[Linear | Either]) -> None:
        """Where a loop's equations have one solution, take it at once instead of creeping towards it."""
        import numpy

        equations = [
            r for r in rules if isinstance(r, Linear) and r.lower == r.upper and not any(t[2] for t in r.terms)
        ]
        unknown = {term[0] for rule in rules if isinstance(rule, Linear) for term in rule.terms}
        column = {q: k for k, q in enumerate(q for q in unknown if self._least[q] != self._most[q])}
        if not 0 < len(column) <= min(len(equations), _MOST_UNKNOWNS):
            return
        matrix = numpy.zeros((len(equations), len(column)))
        sides = numpy.array([equation.lower for equation in equations], dtype=float)
        for row, equation in enumerate(equations):
            for quantity, coefficient, _ in equation.terms:
                if quantity in column:
                    matrix[row, column[quantity]] += coefficient
                else:
                    sides[row] -= coefficient * self._least[quantity]
        values, _, rank, _ = numpy.linalg.lstsq(matrix, sides, rcond=1e-10)
        if rank == len(column) and numpy.allclose(matrix @ values, sides, atol=1e-9):
            for quantity, value in zip(column, values.tolist(), strict=True):
                self.narrow(quantity, value, value)
