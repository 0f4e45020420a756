"""Stage one: price today's plan and the baseline, held in every detail, for each move. Like moves share arrays."""

from __future__ import annotations

import itertools
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ...core.errors import DgalError
from ...core.markers import has_markers
from ...core.paths import Path, value_at
from ...engine import Task
from .. import analysis as shared
from ..analysis import Row
from ..batch import Batch
from ..limits import enclosing_marker, moved_under_plan
from ..sampling.draws import Draws
from ..sampling.pricing import price
from .base_case import SIDES, BaseCase, unpriced
from .parameters import Changes, Driver, Number, Parameter, is_refused

_SHARE = 0.8  # of the time left, after which no move gets a run of its own
_LEAST_SECONDS = 1.0
_PACK = 40  # numbers; a trace costs too much to be made for only a few
_COMMON = 0.1  # a key that this share of like paths have names a kind of number, not an item


class _Move(NamedTuple):
    parameter: Parameter
    side: str
    factor: float

    @property
    def value(self) -> float:
        return min(self.parameter.scaled(self.factor), self.parameter.maximum)

    @property
    def changes(self) -> Changes:
        return self.parameter.changes(self.value)


def price_moves(base: BaseCase, batch: Batch, drivers: list[Driver], numbers: list[Number]) -> dict[Parameter, Row]:
    """By parameter, the sides that there was time to price."""
    task, rows = base.task, defaultdict[Parameter, Row](dict)
    until, end = (time.time() + max(share * base.solver.left, _LEAST_SECONDS) for share in (_SHARE, 1.0))
    # What the plan turns into costs most to price, so that is left to the last, and to the moves under which it slips.
    as_planned, slipping = replace(task, model=replace(task.model, outcome=None)), []
    held, bounds_the_best = shared.held(task, base.solution), not _baseline_has_choices(base)
    groups: list[list[Any]] = [*([[driver]] for driver in drivers), *_packed(task, _kinds(task, numbers))]
    try:
        for group in groups:
            verdicts: dict[_Move, bool] = {}
            for kind, (side, factor) in itertools.product(group, zip(SIDES, base.factors, strict=True)):
                verdicts |= _allowed(task, [_Move(each, side, factor) for each in kind], end)
            for move in (move for move, allowed in verdicts.items() if not allowed):
                rows[move.parameter][move.side] = unpriced(None)
            moves = [move for move, allowed in verdicts.items() if allowed]
            for move, (figure, broken) in _figures(base, as_planned, batch, moves, until).items():
                flags = {"limited": move.value != move.parameter.scaled(move.factor), "baseline_fails": figure is None}
                best, slips = None if broken else figure, _slips(base, held, move)
                known = {"best": best, "held": None if slips else best, "slips": slips, "violations": broken}
                proved = base.proved_range(best if bounds_the_best else None, None)
                rows[move.parameter][move.side] = unpriced(move.value) | flags | known | proved
                if slips and isinstance(move.parameter, Driver):  # they lead the result, so they do not wait
                    rows[move.parameter][move.side]["held"] = _with_slips(base, held, move)
                elif slips:
                    slipping.append(move)
        for move, (figure, _) in _figures(base, task, batch, slipping if time.time() < until else [], until).items():
            rows[move.parameter][move.side]["held"] = figure
    except KeyboardInterrupt:
        batch.interrupted = True
    return rows


def _baseline_has_choices(base: BaseCase) -> bool:
    """Then it might choose better after a move, and the savings would be less than those priced."""
    model = base.task.model
    return base.baseline is not None and has_markers(
        base.task.on(base.task.call_hook(model.baseline)).call_hook(model.decisions)
    )


def _kinds(task: Task, numbers: list[Number]) -> list[list[Number]]:
    """Like numbers together, so that those which cannot be traced keep no others off the arrays. The fewest first."""
    families = Counter((each.path[0], len(each.path)) for each in numbers)
    counts = Counter((each.path[0], len(each.path), *step) for each in numbers for step in enumerate(each.path))
    kinds = defaultdict(list)
    for number in numbers:
        path = number.path
        family = path[0], len(path)
        least = max(_COMMON * families[family], 1)
        shape = [key for n, key in enumerate(path) if isinstance(key, str) and counts[(*family, n, key)] > least]
        kinds[(enclosing_marker(task.data, path) is None, *family, *shape)].append(number)
    return sorted(kinds.values(), key=len)


def _packed(task: Task, kinds: list[list[Number]]) -> list[list[list[Number]]]:
    """Small kinds share a trace, except for the bounds of decisions, which are never priced on arrays."""
    packs: list[list[list[Number]]] = []
    room = 0
    for kind in kinds:
        is_bound = enclosing_marker(task.data, kind[0].path) is not None
        if is_bound or len(kind) > room:
            packs.append([])
            room = 0 if is_bound else _PACK
        packs[-1].append(kind)
        room -= len(kind)
    return packs


def _allowed(task: Task, moves: list[_Move], end: float) -> dict[_Move, bool]:
    """Whether the input allows each move. Many are checked at once, but never siblings, which may limit each other."""
    if not moves or time.time() >= end:
        return {}
    if len(moves) == 1:
        return {moves[0]: not is_refused(task, moves[0].changes)}
    by_parent: dict[Path, _Move] = {move.changes[0][0][:-1]: move for move in moves}
    unrelated = len(by_parent) == len(moves)
    changes = [change for move in moves for change in move.changes]
    if unrelated and enclosing_marker(task.data, changes[0][0]) is None and not is_refused(task, changes):
        return dict.fromkeys(moves, True)
    first = set(moves[: len(moves) // 2] if unrelated or len(by_parent) == 1 else by_parent.values())
    rest = [move for move in moves if move not in first]
    return _allowed(task, [move for move in moves if move in first], end) | _allowed(task, rest, end)


def _figures(
    base: BaseCase, task: Task, batch: Batch, moves: list[_Move], until: float
) -> dict[_Move, tuple[float | None, list[str]]]:
    """For each move that could be priced: the plan's figure, None if the baseline fails, and the rules broken."""
    import numpy as np

    if not moves or batch.interrupted:
        return {}
    changes = [(row, *change) for row, move in enumerate(moves) for change in move.changes]
    columns = {path: k for k, path in enumerate(dict.fromkeys(path for _, path, _ in changes))}
    values = np.tile([float(value_at(task.data, path)) for path in columns], (len(moves), 1))
    for row, path, value in changes:
        values[row, columns[path]] = value
    draws = Draws(list(columns), values, [shared.is_whole(task, path) for path in columns])
    baseline = base.baseline.solution if base.baseline else None
    priced = price(task, base.solver, batch, base.solution, baseline, draws, until=until, checked=True)
    figures = (priced.objective if priced.savings is None else priced.savings).tolist()
    broken, broken_in_baseline = _by_move(priced.broken), _by_move(priced.broken_in_baseline)
    return {
        move: (None if broken_in_baseline[k] else figures[k], broken[k])
        for k, move in enumerate(moves)
        if not priced.failed[k]
    }


def _by_move(rules: dict[str, Any]) -> dict[int, list[str]]:
    names = defaultdict(list)
    for name, where in rules.items():
        for k in where.nonzero()[0].tolist():
            names[k].append(name)
    return names


def _with_slips(base: BaseCase, held: Any, move: _Move) -> Any:
    data = moved_under_plan(base.task.data, held, move.changes)[0]
    after = shared.turned_out(base.task, base.solution, data)[0]
    return getattr(base.solver.simulate(base.task.on(after)), base.measure)


def _slips(base: BaseCase, held: Any, move: _Move) -> list[str]:
    data, outside = moved_under_plan(base.task.data, held, move.changes)
    with suppress(DgalError):
        return [] if outside else shared.turned_out(base.task, base.solution, data)[1]
    return []
