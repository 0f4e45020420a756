"""Draw the uncertain numbers of an input, and tell which draws the model refuses."""

from __future__ import annotations

import bisect
import functools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError
from ...core.paths import Path, format_path, split_path, value_at
from ...engine import Task
from .. import analysis as shared
from .distributions import parse

_MOST_DRAWS = 50_000_000


@dataclass(frozen=True)
class Draws:
    paths: list[Path]
    values: Any  # an array with a row for each sample and a column for each path
    whole: list[bool]

    def __len__(self) -> int:
        return len(self.values)

    def means(self) -> Any:
        """The mean of each number, rounded to 12 digits.

        A solver takes 100.00000000000003 for 100, and a model's conditions do not.
        """
        means = self.values.mean(axis=0)
        means[:] = [float(f"{mean:.12g}") for mean in means]
        return means

    def numbers(self, row: Any) -> list[float]:
        values: list[float] = row.tolist()
        return (
            [round(v) if whole else v for v, whole in zip(values, self.whole, strict=True)]
            if any(self.whole)
            else values
        )

    def put(self, data: Any, row: Any) -> Any:
        """`data` with one row's numbers. What they do not touch is shared, not copied."""
        return _planted(data, self._tree, self.numbers(row))

    @functools.cached_property
    def _tree(self) -> dict[Any, Any]:
        tree: dict[Any, Any] = {}
        for position, path in enumerate(self.paths):
            functools.reduce(lambda branch, key: branch.setdefault(key, {}), path[:-1], tree)[path[-1]] = position
        return tree


def _planted(data: Any, tree: dict[Any, Any], values: list[float]) -> Any:
    made = list(data) if isinstance(data, list | tuple) else data.copy()
    for key, branch in tree.items():
        made[key] = values[branch] if type(branch) is int else _planted(data[key], branch, values)
    return made


def draw(task: Task, uncertain: Mapping[Any, Any] | None, samples: int, seed: int, stratified: bool = False) -> Draws:
    """Draw `samples` values of each number in `uncertain` or, for None, of those that the input gives ranges for.

    `stratified` asks for a Latin hypercube sample. All draws are made here, so they do not depend on the workers.
    """
    import numpy as np

    if uncertain is None and not (uncertain := task.model.uncertain and task.call_hook(task.model.uncertain)):
        declared = (column for table in task.model.tables for column in table.columns)
        ends = [column.title for column in declared if shared.is_range_end(task, tuple(split_path(column.at)))][:2]
        where = f", such as {' and '.join(ends)}" if ends else ""
        raise InputError(f"nothing in this scenario is uncertain. Give it lows and highs{where}, or pass --uncertain")
    if not isinstance(uncertain, Mapping) or not uncertain:
        raise InputError("uncertain must give a distribution for at least one path")
    if type(samples) is not int or samples < 2 or type(seed) is not int or seed < 0:
        raise InputError(f"samples must be a whole number from 2, and seed one from 0; not {samples!r} and {seed!r}")
    wanted = [
        (shared.numbers_under(task, at), parse(format_path(at), given))
        if isinstance(at, tuple)
        else (shared.numeric_paths(task, at), parse(at, given))
        for at, given in uncertain.items()
    ]
    counts = Counter(path for paths, _ in wanted for path in paths)
    if max(counts.values()) > 1:
        raise InputError("has two distributions; keep one", counts.most_common(1)[0][0])
    if samples * len(counts) > _MOST_DRAWS:
        raise InputError(f"that is more than {_MOST_DRAWS:,} draws. Take fewer samples or parameters")
    generator = np.random.default_rng(seed)
    columns, whole = [], [shared.is_whole(task, path) for path in counts]

    def shares() -> Any:
        return (generator.permutation(samples) + 0.5) / samples if stratified else generator.random(samples)

    common: dict[str | int, Any] = defaultdict(shares)
    for entry, (paths, distribution) in enumerate(wanted):
        for position, path in enumerate(paths):
            if not (position and distribution.together):
                own = shares()
                if distribution.correlation:
                    own = _correlated(own, common[distribution.group or entry], distribution.correlation)
                    own = (own.argsort().argsort() + 0.5) / samples if stratified else own
                values = distribution.quantiles(own)
            columns.append(values * float(value_at(task.data, path)) if distribution.relative else values)
    drawn = np.array(columns, dtype=float).T
    return Draws(list(counts), np.where(whole, np.rint(drawn), drawn), whole)


def _correlated(own: Any, common: Any, correlation: float) -> Any:
    """A Gaussian copula with one factor: the shares stay uniform, and move with `common`."""
    from scipy.special import ndtr, ndtri

    return ndtr(math.sqrt(correlation) * ndtri(common) + math.sqrt(1 - correlation) * ndtri(own))


def refusals(task: Task, draws: Draws) -> dict[int, str]:
    """By sample, why the model refuses its numbers. Checking every draw would cost more than running it."""

    def refused(row: Any) -> str | None:
        try:
            task.on(draws.put(task.data, row)).checked()
        except InputError as error:
            return f"{error.path} is out of range"
        return None

    if not draws.paths or not (refused(draws.values.min(axis=0)) or refused(draws.values.max(axis=0))):
        return {}
    if any(draws.whole):  # lengths and counts are often limited jointly
        return {sample: fault for sample, row in enumerate(draws.values) if (fault := refused(row))}
    faults: dict[int, str] = {}
    for path, column in zip(draws.paths, draws.values.T.tolist(), strict=True):
        today = value_at(task.data, path)
        for outward in (sorted((v for v in column if v < today), reverse=True), sorted(v for v in column if v > today)):
            if outward and shared.fault(task, path, outward[-1]):
                bad = set(outward[bisect.bisect(outward, False, key=functools.partial(_is_refused, task, path)) :])
                faults |= {k: f"{format_path(path)} is out of range" for k, value in enumerate(column) if value in bad}
    return faults


def _is_refused(task: Task, path: Path, value: float) -> bool:
    return shared.fault(task, path, value) is not None
