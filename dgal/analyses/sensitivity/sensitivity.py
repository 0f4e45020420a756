"""Which parameters matter, and how far each can move before the plan should change."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterable
from typing import Any

from ...core.errors import InputError
from ...core.markers import is_marker
from ...core.paths import format_path, leaves
from ...views.formatting import is_number
from ...views.viewable import Analysis
from ..analysis import Row, figures, same
from ..batch import Batch, Failure
from ..names import Names
from ..study import SHORTEST_SOLVE, Options, nothing_to_analyse, published
from .base_case import SIDES, BaseCase, held_swing, swing, unpriced
from .held_plan import price_moves
from .parameters import Number, Parameter, drivers, numbers
from .ranging import search_range
from .replanning import replan
from .view import MOST_NUMBERS, view

_IS_ZERO = "is 0, so it cannot move by a share. Use sweep to try other values"
_RANGE_KEYS = ("stays_best_from", "searched_from", "stays_best_to", "searched_to", "zero_savings_at")
_SOLVES_FOR_A_RANGE = 12


def interactive_budget(data: Any) -> float:
    """Seconds for someone who is waiting. With start-up, a small input takes under 10 and a large one under 30."""
    count = sum(is_number(value) for _, value in leaves(data, is_marker))
    return min(max(count / 35, 7.5), 25.0)


@published()
def sensitivity(
    options: Options, scenario: Any, parameters: Iterable[str] | None = None, *, spread: float = 0.2
) -> Analysis:
    """Find the numbers that matter most, and the turning points at which keeping today's plan loses money.

    Today's plan is priced for every move. Then, while the `budget` lasts, plans are made afresh: for the drivers,
    and then for the single numbers from the largest swing down.

    Args:
        scenario: A name, a file, a Scenario, or a model followed by its input.
        parameters: Paths, in which `*` is allowed. By default, the model's drivers and every number that is not
            zero, bound to be whole or the end of a range.
        spread: The share by which each moves either way.

    Returns:
        An Analysis with a row in `drivers` for each driver and one in `rows` for each number, by `swing`.

    Example:
        >>> (row,) = dgal.sensitivity("patent-office", ["features.BF2.size"]).rows
        >>> round(row["stays_best_to"])
        300
    """
    task, solver, batch = options.open(scenario)
    if not is_number(spread) or not 0 < spread <= 1:
        raise InputError(f"spread is a fraction above 0 and at most 1 (20% is 0.2), not {spread!r}")
    singles = numbers(task, [parameters] if isinstance(parameters, str) else parameters)
    wholes = drivers(task, 1 + spread) if parameters is None else []
    title = f"Sensitivity: {task.name}"
    began = time.monotonic()
    # Everything is measured against today's plan, so a short budget gives it up to half.
    best = solver.reference(task, max(0.2, SHORTEST_SOLVE / max(solver.total, 2 * SHORTEST_SOLVE)))
    if not best.feasible or best.interrupted:
        return nothing_to_analyse(title, best)
    base = BaseCase.of(task, solver, best, spread, time.monotonic() - began)

    movable = [each for each in singles if each.value]
    priced = price_moves(base, batch, wholes, movable)
    parameters_moved: list[Parameter] = [*wholes, *movable]
    rows = {each: _unpriced_row(base, each) | priced.get(each, {}) for each in parameters_moved}
    twins = _twins(base, movable, rows) if parameters is None else {}
    ranked = _ranked(base, rows, twins)
    shown = len(wholes) + MOST_NUMBERS
    for group in (ranked[:shown], ranked[shown:]):  # the many others go to workers only if time is left
        _run(replan, base, batch, rows, group, len(SIDES) * len(ranked))
    solved = [each for each in ranked if "error" not in rows[each] and all(rows[each][s]["solved"] for s in SIDES)]
    _run(search_range, base, batch, rows, solved, _SOLVES_FOR_A_RANGE * len(solved))

    def listed(labels: dict[Any, Row]) -> list[Row]:
        reached = (each for each in labels if not batch.interrupted or each in priced or each in solved)
        found = [labels[each] | _with_swing(base, rows.get(each, {"error": _IS_ZERO})) for each in reached]
        return sorted(found, key=lambda row: (row["swing"] is None, -round(row["swing"] or 0, 4)))

    return Analysis(
        title,
        functools.partial(
            view, Names(task.model, task.data), {format_path(a.path): format_path(b.path) for a, b in twins.items()}
        ),
        **figures(best),
        interrupted=batch.interrupted,
        measure=base.measure,
        spread=spread,
        material_loss=base.material_loss,
        plan=base.plan,
        drivers=listed({each: {"name": each.name, "value": each.value} for each in wholes}),
        rows=listed({each: {"path": format_path(each.path), "value": each.value} for each in singles}),
    )


def _run(
    job: Callable[..., Row],
    base: BaseCase,
    batch: Batch,
    rows: dict[Parameter, Row],
    parameters: list[Parameter],
    solves: int,
) -> None:
    """Let `job` add to the rows of `parameters`, in their order, until the budget, shared by so many `solves`, ends."""
    if not parameters or not (left := base.solver.left):
        return
    seconds = max(left / solves, SHORTEST_SOLVE / 2)  # from a warm start, half will do
    timed = functools.partial(job, base, time.time() + left, seconds)
    items = [(each, rows[each]) for each in parameters]
    for k, outcome in batch.run(timed, items, seconds_each=len(SIDES) * base.solve_seconds).items():
        rows[parameters[k]] = {"error": outcome.message} if isinstance(outcome, Failure) else outcome


def _ranked(base: BaseCase, rows: dict[Parameter, Row], twins: dict[Number, Number]) -> list[Parameter]:
    """The order in which to plan afresh: the drivers and then the single numbers, each from the largest swing down.

    A driver under which today's plan slips or breaks a rule is the likeliest to have a turning point, so it leads.
    """

    def rank(parameter: Parameter) -> tuple[bool, bool, bool, float]:
        row, single = rows[parameter], isinstance(parameter, Number)
        gives_way = any(row[side]["slips"] or row[side]["violations"] for side in SIDES)
        return parameter in twins, single, single or not gives_way, -held_swing(base.figure, row)

    return sorted(rows, key=rank)


def _twins(base: BaseCase, singles: list[Number], rows: dict[Parameter, Row]) -> dict[Number, Number]:
    """Siblings that say the same twice, each with the one to show: factors of a product, and two shares of a whole."""
    first: dict[Any, Number] = {}
    twins = {}
    for each in sorted(singles, key=lambda each: each.value if each.other_shares else 0):
        ends = [rows[each][side]["held"] for side in SIDES]
        if len(each.other_shares) == 1:
            effect: Any = "shares"
        elif None not in ends and not same(held_swing(base.figure, rows[each]), 0):
            effect = tuple(f"{end:.10g}" for end in ends)
        else:
            continue
        if each.path[1:] and (shown := first.setdefault((each.path[:-1], effect), each)) is not each:
            twins[each] = shown
    return twins


def _unpriced_row(base: BaseCase, parameter: Parameter) -> Row:
    sides = {side: unpriced(parameter.scaled(factor)) for side, factor in zip(SIDES, base.factors, strict=True)}
    return sides | dict.fromkeys(_RANGE_KEYS) | {"exact": False}


def _with_swing(base: BaseCase, row: Row) -> Row:
    """The swing of the best plan known on each side."""
    sides = [row[side] for side in SIDES if side in row]
    ends = [side["held" if side["best"] is None and not side["solved"] else "best"] for side in sides]
    known = any(end is not None for end in ends) or any(side["solved"] for side in sides)
    return row | {"swing": swing(base.figure, ends) if known else None}
