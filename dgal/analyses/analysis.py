"""What the analyses share: holding a plan, honest differences, and the numbers that may be moved."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from ..core.decisions import decided_paths, decided_values
from ..core.errors import InputError, blamed_on_model
from ..core.lookup import matches
from ..core.markers import is_marker, marker_fault
from ..core.paths import Path, format_path, found, leaves, replaced, replaced_each, value_at
from ..core.validation import inner_schema
from ..engine import Result, Task
from ..views.formatting import difference, is_number, significant
from .batch import Failure
from .limits import enclosing_marker

Row = dict[str, Any]
SLIPS_NOTE = "A plan with slips can beat the best plan, which must keep every limit as it is stated."


def achievable(row: Row) -> bool:
    return row["status"] in ("optimal", "feasible")


def figures(result: Result | Failure) -> Row:
    if isinstance(result, Failure):
        empty = dict.fromkeys(("objective", "savings", "bound", "gap"))
        return {"status": "error", **empty, "conflict": [], "error": result.message}
    return {key: getattr(result, key) for key in ("status", "objective", "savings", "bound", "gap", "conflict")}


def metrics(task: Task, output: Any, baseline_output: Any) -> Mapping[str, Any]:
    with blamed_on_model():
        return task.model.metrics(output, baseline_output) if task.model.metrics and output is not None else {}


def held(task: Task, solution: Any, *, everything: bool = False) -> Any:
    """The task's input with the decisions of `solution` given. The model may leave day-to-day ones open."""
    return holder(task, solution, everything=everything)(task.data)


def holder(task: Task, solution: Any, *, everything: bool) -> Callable[[Any], Any]:
    """`held`, for many inputs that differ from the task's only in their numbers."""
    decided = decided_paths(task.data, solution)
    given = [(path, value) for path, value in decided if task.model.hold is None or is_marker(found(task.data, path))]
    return lambda data: task.on(replaced_each(data, given)).call_hook(task.model.hold, solution, everything)


def turned_out(task: Task, solution: Any, data: Any) -> tuple[Any, list[str]]:
    """`data`, which holds `solution`'s plan under other numbers, as the model says it turns out; and what slips."""
    if task.model.outcome is None:
        return data, []
    with blamed_on_model():
        after = task.call_hook(task.model.outcome, solution, False)(data)
    if "plan" in task.model.traits:
        slot, plans = task.model.traits["plan"][1], (data["plan"], after["plan"])
        moved = {name: now for name, now in plans[1].items() if plans[0].get(name) != now}
        return after, [f"{name} slips to {slot} {to}" if to else f"{name} never arrives" for name, to in moved.items()]
    paths = [path for path, _ in decided_paths(task.data, held(task, solution))]
    return after, worded_changes(changes(*({format_path(p): found(each, p) for p in paths} for each in (data, after))))


def plan_of(task: Task, solution: Any) -> Row:
    """By path, the decisions that holding `solution` fixes."""
    return {} if solution is None else decided_values(task.data, held(task, solution))


def changes(before: Row, after: Row) -> Row:
    return {path: value for path, value in after.items() if path not in before or not same(before[path], value)}


def same(a: Any, b: Any) -> bool:
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-6) if is_number(a) and is_number(b) else bool(a == b)


def shortfall(sign: float, better: Row, other: Row, key: str = "objective") -> Row:
    """How much worse `other`'s optimum is than `better`'s: as found, and the range that the bounds allow."""
    if better[key] is None or other[key] is None:
        return {"amount": None, "least": None, "most": None, "exact": False}
    amount = sign * difference(other[key], better[key]) + 0.0

    def room(row: Row) -> float:
        return math.inf if row["bound"] is None else 0.0 if row["gap"] == 0 else abs(row["bound"] - row["objective"])

    least, most = amount - room(other), amount + room(better)
    ends = {name: end if math.isfinite(end) else None for name, end in (("least", least), ("most", most))}
    return {"amount": amount, **ends, "exact": least == most}


def worded_range(loss: Row) -> str:
    if loss["exact"] or loss["amount"] is None:
        return "exact" if loss["exact"] else ""
    least, most = ("unknown" if loss[end] is None else f"{loss[end]:,.2f}" for end in ("least", "most"))
    return f"from {least} to {most}"


def worded_trouble(row: Row) -> str:
    if row["status"] == "infeasible":
        return "impossible: " + "; ".join(row["conflict"]) if row["conflict"] else "impossible"
    return str(
        row.get("error")
        or {"no_solution": "no solution in time", "unbounded": "improves without end"}.get(row["status"], "")
    )


def worded_changes(changed: Row) -> list[str]:
    return [f"{path} = {worded_value(value)}" for path, value in changed.items()]


def worded_value(value: Any) -> str:
    return significant(value, 7) if isinstance(value, float) else "never" if value is None else str(value)


def numbers_under(task: Task, at: Path) -> list[Path]:
    return [path for path, value in leaves(value_at(task.data, at), is_marker, at) if is_number(value)]


def numeric_paths(task: Task, text: str) -> list[Path]:
    """The numbers at or under each place that `text` names. Anything else there is an error."""
    paths = [path for match in matches(task.data, text) for path in numbers_under(task, match)]
    if not paths:
        raise InputError(f"the path {text!r} holds no number. Name a numeric parameter")
    return paths


def settable(task: Task, text: str) -> list[Path]:
    """The places that `text` names. A new key must be a decision's bound, or have a schema to catch a misspelling."""
    paths = matches(task.data, text, create=True)
    if task.model.schema is None and all(enclosing_marker(task.data, path) is None for path in paths):
        matches(task.data, text)
    return paths


def is_range_end(task: Task, path: Path) -> bool:
    """It says how wrong another number may be, and moves no result itself."""
    return bool(inner_schema(task.model.schema, *path).get("x-range"))


def is_whole(task: Task, path: Path) -> bool:
    if (marker := enclosing_marker(task.data, path)) is not None:
        return bool(value_at(task.data, marker)["dgalType"] in ("int?", "bool?"))
    return "integer" in (inner_schema(task.model.schema, *path).get("type") or ())


def fault(task: Task, path: Path, value: float) -> str | None:
    """Why the model's input cannot have `value` at `path`, if it cannot."""
    data, marker = replaced(task.data, path, value), enclosing_marker(task.data, path)
    if marker is not None and (broken := marker_fault(value_at(data, marker))):
        return broken
    try:
        task.on(data).checked()
    except InputError as error:
        return str(error.problems[0]) or format_path(path)
    return None
