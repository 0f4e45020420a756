"""Run many samples at once: trace a model in its uncertain numbers, and evaluate that trace on arrays."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...core.garbage_collection import no_garbage_collection
from ...core.markers import real
from ...core.paths import Path, found, replaced_each
from ...engine import (
    All,
    Binding,
    Not,
    OnArrays,
    Task,
)
from .draws import Draws
from .slack import Pieces, Shortages, conjuncts, inequalities

_SLACK = 1e-6
_CHUNK = 2500  # every product and maximum keeps an array this long
_ABSENT = object()


class Sampled:
    """A model traced once in its uncertain numbers, whose objective and constraints are then evaluated on arrays.

    `prepare` turns the input, with a marker for each drawn number, into the one to trace. Other decisions are read from
    `outcomes`, which gives for each sample the top-level keys that hold them. A DgalError or ArithmeticError says that
    the model cannot be run this way.
    """

    def __init__(
        self, task: Task, draws: Draws, prepare: Callable[[Any], Any], outcomes: Sequence[dict[Any, Any]] = ()
    ) -> None:
        ends = zip(draws.values.min(axis=0).tolist(), draws.values.max(axis=0).tolist(), strict=True)
        markers = [real(least, most) | {"dgalDraw": k} for k, (least, most) in enumerate(ends)]
        with no_garbage_collection():
            binding = task.bind(prepare(replaced_each(task.data, zip(draws.paths, markers, strict=True))))
            self._run = task.run(binding)
        self._count, self._trace = len(draws), OnArrays(len(binding.lower))
        self._given: dict[int, Callable[[slice], Any]] = {}
        parts: dict[Path, list[Path]] = defaultdict(list)
        for path, symbol in binding.decisions():
            if (k := found(binding.source, path).get("dgalDraw")) is not None:
                self._given[symbol.index] = draws.values[:, k].copy().__getitem__
            else:
                parts[path[:2]].append(path)
        for at, decisions in parts.items():
            self._read(binding, decisions, [found(outcome, at, _ABSENT) for outcome in outcomes])

    def _read(self, binding: Binding, decisions: list[Path], parts: list[Any]) -> None:
        """Few of the parts differ, so each is turned into columns once."""
        keys = [id(part) if isinstance(part, dict | list) else part for part in parts]
        distinct = dict(zip(keys, parts, strict=True))
        rows = np.fromiter(map({key: row for row, key in enumerate(distinct)}.__getitem__, keys), np.intp, len(keys))
        for path in decisions:
            settings = [binding.encoded(path, found(part, path[2:], _ABSENT)) for part in distinct.values()]
            for column in binding.columns(path):
                values = np.array([each.get(column, np.nan) for each in settings])
                self._given[column] = functools.partial(_looked_up, values, rows)

    def objective(self) -> Any:
        """NaN for a sample that lacks a decision."""
        return self._each([self._run.objective], 0.0)[0]

    def rules(self) -> Iterator[tuple[str, Any, Any]]:
        """For each rule that can break: its name, where it does, and by how much its inequalities are exceeded."""
        rules, pieces = [rule for _, rule in self._run.constraints], Pieces(self._trace.decisions)
        holding = self._each([0.0 if isinstance(rule, int) else rule for rule in rules], _SLACK)
        restated = list(map(pieces.of, rules))
        sided = [each for rule in restated for each in inequalities(rule) if pieces.settled(each) is None]
        differences = dict(
            zip(map(id, sided), self._each([each.left - each.right for each in sided], 0.0), strict=True)
        )

        def excess(rule: Any) -> Any:
            if type(rule) is All:
                return functools.reduce(np.maximum, map(excess, conjuncts(rule)))
            if type(rule) is Not:
                return -excess(rule.operand)
            if type(rule) is Shortages:  # the largest k of them must fit, for every k
                rest, *amounts = self._each([rule.rest, *(each.left for each in rule.limits)], 0.0)
                sums = rest + np.sort(amounts, axis=0)[::-1].cumsum(axis=0)
                return (sums / np.arange(1, len(amounts) + 1)[:, None]).max(axis=0)
            if id(rule) in differences:
                return differences[id(rule)] * (1 if rule.sense[0] == "<" else -1)
            holds: Any = pieces.settled(rule) if inequalities(rule) else self._each([rule], _SLACK)[0] > 0.5
            return np.where(holds, -np.inf, np.full(self._count, np.inf))  # no margin can change it

        for name, holds, rule in zip(self._run.names(), holding, restated, strict=True):
            yield name, holds < 0.5, excess(rule) if inequalities(rule) else None

    def _each(self, expressions: list[Any], slack: float) -> Any:
        values = np.empty((len(expressions), self._count))
        for first in range(0, self._count, _CHUNK):
            samples = slice(first, first + _CHUNK)
            chunk = self._trace.values(expressions, functools.partial(self._column, samples), slack)
            for row, each in zip(values, chunk, strict=True):
                row[samples] = each
        return values

    def _column(self, samples: slice, column: int) -> Any:
        """A decision's values are made when asked for, and not kept."""
        return self._given[column](samples)


def _looked_up(values: Any, rows: Any, samples: slice) -> Any:
    return values[0] if len(values) == 1 else values[rows[samples]]
