"""Which parameters matter: their effect on savings, how far each can move before the plan should change."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from ..blocks import Block, Chart, Figures, Table, Text
from ..engine.core.errors import DgalError, InputError
from ..engine.core.markers import is_marker
from ..engine.core.paths import Path, format_path, leaves, replaced, value_at
from ..engine.running.deciding import decide
from ..engine.running.result import Result
from ..engine.running.task import Task
from ..views.formatting import cell, is_number
from ..views.viewable import Analysis
from . import analysis as shared
from .analysis import Row
from .batch import Failure
from .limits import moved_under_plan
from .study import Options, Solver, nothing_to_analyse, published

_DOWN, _UP = (0.5, 0.0), (2.0, 10.0)  # multiples of today's value that are searched
_PRECISION = 1e-5
_MOST_RIVALS = 8


@published()
def sensitivity(
    options: Options, scenario: Any, parameters: Iterable[str] | None = None, *, spread: float = 0.2
) -> Analysis:
    """Move each parameter by `spread` either way, and search from 0 to 10 times its value for turning points.

    Without `parameters`, every number that is not zero, bound to be whole or the end of a range is taken.
    """
    task, how, batch = options.open(scenario)
    if not is_number(spread) or not 0 < spread <= 1:
        raise InputError(f"spread is a fraction above 0 and at most 1 (20% is 0.2), not {spread!r}")
    paths = _parameters(task, [parameters] if isinstance(parameters, str) else parameters)
    title = f"Sensitivity: {task.name}"
    best = how.reference(task)
    if not best.feasible or best.interrupted:
        return nothing_to_analyse(title, best)
    measure = "objective" if best.savings is None else "savings"
    outcomes = batch.run(functools.partial(_study, task, how, best.solution, measure, spread), paths)
    rows = [
        {"path": format_path(paths[k]), "value": value_at(task.data, paths[k])}
        | ({"error": outcome.message, "swing": None} if isinstance(outcome, Failure) else outcome)
        for k, outcome in outcomes.items()
    ]
    rows.sort(key=lambda row: -round(row["swing"] or 0, 4))
    about = {"measure": measure, "spread": spread, "plan": shared.plan_of(task, best.solution)}
    return Analysis(title, _view, **shared.figures(best), interrupted=batch.interrupted, **about, rows=rows)


def _parameters(task: Task, chosen: Iterable[str] | None) -> list[Path]:
    if chosen is None:
        pinned = {path for _, path, _ in task.ask(task.model.pins)} if task.model.pins else set()
        numbers = (path for path, value in leaves(task.data, is_marker) if is_number(value) and value)
        numbers = (path for path in numbers if not shared.is_range_end(task, path))
        return [path for path in numbers if path not in pinned and not shared.is_whole(task, path)]
    paths = list(dict.fromkeys(path for text in chosen for path in shared.numeric_paths(task, text)))
    if not any(value_at(task.data, path) for path in paths):
        raise InputError("these parameters are 0, so they cannot move by a share. Use sweep to try other values")
    return paths


def _study(task: Task, how: Solver, solution: Any, measure: str, spread: float, path: Path) -> Row:
    probe = _Probe(task, how, solution, path)
    if not probe.value:
        return {"error": "is 0, so it cannot move by a share. Use sweep to try other values", "swing": None}
    row: Row = {}
    zeros = []
    for side, factors in (("low", [1 - spread, *(f for f in _DOWN if f < 1 - spread)]), ("high", [1 + spread, *_UP])):
        steps = probe.allowed(factors)
        best = how.optimize(probe.at(steps[0]), solution)
        kept, slips = probe.turned_out(steps[0])
        row[side] = {
            "value": steps[0],
            "limited": bool(shared.fault(task, path, probe.scaled(factors[0]))),
            "best": getattr(best, measure),
            "held": getattr(kept, measure) if kept.feasible else None,
            "slips": slips,
            "violations": list(map(str, kept.violations)) or kept.conflict,
        }
        probe.proved &= best.status != "no_solution" and (not best.feasible or best.gap == 0)
        edge = probe.edge(steps)
        row[f"stays_best_{'from' if side == 'low' else 'to'}"] = edge
        row[f"searched_{'from' if side == 'low' else 'to'}"] = steps[-1]
        zeros += probe.zero(steps) if measure == "savings" else []
    ends = [row[side]["best"] for side in ("low", "high") if row[side]["best"] is not None]
    today = getattr(probe.held(probe.value), measure)
    swing = max(today, *ends) - min(today, *ends) if ends else 0.0
    zero = min(zeros, key=lambda at: abs(at - probe.value), default=None)
    return {**row, "swing": swing, "zero_savings_at": zero, "exact": probe.proved}


class _Probe:
    """One parameter, moved alone."""

    def __init__(self, task: Task, how: Solver, solution: Any, path: Path) -> None:
        self._task, self._how, self._solution, self._path = task, how, solution, path
        self._whole = shared.is_whole(task, path)
        self.value = value_at(task.data, path)
        self.proved = True
        self.held = functools.cache(self._held)
        self.turned_out = functools.cache(self._turned_out)

    def at(self, value: float) -> Task:
        return self._task.on(replaced(self._task.data, self._path, value))

    def scaled(self, factor: float) -> float:
        return round(self.value * factor) if self._whole else float(self.value * factor) + 0.0

    def allowed(self, factors: list[float]) -> list[float]:
        """The values at these factors, ending at the last one that the model accepts."""
        steps: list[float] = []
        for factor in factors:
            value = self.scaled(factor)
            if shared.fault(self._task, self._path, value):
                inner = steps[-1] if steps else self.value
                return [*steps, self._bisect(inner, value, lambda v: bool(shared.fault(self._task, self._path, v)))[0]]
            steps.append(value)
        return steps

    def _bisect(self, inner: float, outer: float, beyond: Callable[[float], bool]) -> tuple[float, float]:
        while abs(outer - inner) > (1 if self._whole else _PRECISION * abs(self.value)):
            middle = (inner + outer) // 2 if self._whole else (inner + outer) / 2
            inner, outer = (inner, middle) if beyond(middle) else (middle, outer)
        return inner, outer

    def _moved(self, value: float) -> tuple[Any, list[str]]:
        return moved_under_plan(self._task.data, shared.held(self._task, self._solution), [(self._path, value)])

    def _turned_out(self, value: float) -> tuple[Any, list[str]]:
        """Today's plan priced with its slips, and those slips."""
        data, broken = self._moved(value)
        after, slips = (data, []) if broken else shared.turned_out(self._task, self._solution, data)
        return self.held(value) if after is data else self._how.simulate(self._task.on(after)), slips

    def _held(self, value: float) -> Any:
        """Today's plan to the letter, by which it is judged to stay best."""
        data, broken = self._moved(value)
        return Result(status="infeasible", conflict=broken) if broken else self._how.simulate(self._task.on(data))

    def _better(self, a: float | None, b: float | None) -> bool:
        return a is not None and (b is None or self._task.sign * (b - a) > 1e-6 + 1e-10 * abs(a))

    def _rival(self, value: float) -> Any:
        """A solution that beats today's plan at `value`; today's own where that breaks a rule; else None."""
        decided = decide(self.at(value), replace(self._how.settings(), gap=1e-9), [self._solution])
        if decided.interrupted:
            raise KeyboardInterrupt
        self.proved &= decided.status in ("optimal", "infeasible")
        plan = shared.plan_of(self._task, decided.best and decided.best.solution)
        if decided.best and not shared.changes(shared.plan_of(self._task, self._solution), plan):
            return None
        kept = self.held(value)
        if decided.best and self._better(decided.best.objective, kept.objective if kept.feasible else None):
            return decided.best.solution
        return None if kept.feasible else self._solution

    def _price(self, solution: Any) -> Callable[[float], float | None]:
        """The objective of one solution, held in every detail, as the parameter moves. It calls no solver."""
        fixed = shared.held(self._task, solution, everything=True)

        def price(value: float) -> float | None:
            data, broken = moved_under_plan(self._task.data, fixed, [(self._path, value)])
            try:
                run = self._task.evaluate(data)
            except DgalError:
                return None
            return None if broken or run.violations else run.objective

        return price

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
            mine, theirs = self._price(self.held(inner).solution), self._price(rival)
            near, far = self._bisect(inner, outer, functools.partial(self._overtaken, mine, theirs))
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

    def zero(self, steps: list[float]) -> list[float]:
        """Where today's plan, with its slips and while it keeps every rule, stops saving (or starts to)."""
        from scipy.optimize import brentq

        def savings(value: float) -> Any:
            return self.turned_out(value)[0].savings

        inner = self.value
        for outer in steps:
            if savings(inner) is None:
                return []
            if last := savings(outer) is None:  # the plan or its baseline gives out on the way
                outer = self._bisect(inner, outer, lambda value: savings(value) is None)[0]
            if savings(inner) * savings(outer) < 0 or (savings(inner) and not savings(outer)):
                if self._whole:
                    root = self._bisect(inner, outer, lambda value: savings(value) * savings(self.value) <= 0)[1]
                else:
                    root = float(brentq(savings, inner, outer, xtol=1e-7 * abs(self.value)))
                return [root] if self.turned_out(root)[0].feasible else []
            if last:
                break
            inner = outer
        return []


def _trouble(side: Row) -> str:
    broken = f"plan breaks {cell(side['violations'], 2)}".strip() if side["held"] is None else ""
    return "; ".join(filter(None, [broken, side["slips"] and cell(side["slips"], 3)]))


def _view(analysis: Analysis) -> list[Block]:
    measure, share = analysis["measure"], f"{analysis['spread']:.0%}"
    rows = [row for row in analysis["rows"] if "error" not in row]

    def moved(side: Row) -> Any:
        return f"not allowed past {side['value']:,.5g}" if side["limited"] else side["best"]

    def zero(row: Row) -> Any:
        return None if row["zero_savings_at"] is None else f"{row['zero_savings_at']:,.5g}"

    def stays(row: Row) -> str:
        ends = []
        for end in ("from", "to"):
            edge = row[f"stays_best_{end}"]
            ends.append(f"{row[f'searched_{end}']:,.5g}" + "+" * (end == "to") if edge is None else f"{edge:,.5g}")
        return " to ".join(ends) + ("" if row["exact"] else " (not proved)")

    table = [[r["path"], r["value"], moved(r["low"]), moved(r["high"]), stays(r), zero(r)] for r in rows]
    troubled = [
        [row["path"], side["value"], side["held"], _trouble(side)]
        for row in rows
        for side in (row["low"], row["high"])
        if side["slips"] or side["held"] is None
    ]
    headers = ["Parameter", "At", measure.capitalize(), "What happens"]
    moving = [row for row in rows if row["swing"] > 0.005]
    series = {
        f"{share} {word}": [None if row[side]["limited"] else row[side]["best"] for row in moving]
        for side, word in (("low", "lower"), ("high", "higher"))
    }
    columns = [
        "Parameter",
        "Today",
        f"{share} lower",
        f"{share} higher",
        "Plan stays best",
        "Savings reach 0 at",
    ][: None if measure == "savings" else -1]
    held_note = " The last column holds the plan." if measure == "savings" else ""
    labels = [row["path"] for row in moving]
    return [
        Figures({f"{measure.capitalize()} today": analysis[measure]}),
        Chart(
            f"What moves the {measure} most", "tornado", labels, series, measure.capitalize(), origin=analysis[measure]
        ),
        Table(f"Best {measure} with each parameter moved alone", columns, [row[: len(columns)] for row in table]),
        Text("Searched from 0 to 10 times each value (+ marks that end)." + held_note, "note"),
        *([Table("Where today's plan does not go as planned", headers, troubled)] if troubled else ()),
        *([Text(shared.SLIPS_NOTE, "note")] if any(r["low"]["slips"] or r["high"]["slips"] for r in rows) else ()),
        *(Text(f"{row['path']}: {row['error']}", "bad") for row in analysis["rows"] if "error" in row),
    ]
