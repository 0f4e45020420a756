"""Summarize priced samples: the mean, percentiles, chances of violation and dates of arrival."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from ...core.decisions import decided_paths
from ...core.paths import Path, format_path, found
from ...engine import Task
from ...views.formatting import is_number
from ..analysis import Row, held
from .pricing import Priced

_BINS = 40


def summarize(task: Task, solution: Any, priced: Priced) -> Row:
    import numpy as np

    kept = ~priced.failed
    count, measure = int(kept.sum()), "objective" if priced.savings is None else "savings"
    measured = getattr(priced, measure)[kept]
    alike = count and np.ptp(measured) <= 1e-9 * abs(measured).max()  # rounding leaves no room for bins
    counts, edges = np.histogram(measured[:1].repeat(count) if alike else measured, _BINS)
    masks = priced.broken | {f"baseline: {name}": mask for name, mask in priced.broken_in_baseline.items()}
    broken = +Counter({name: int(mask[kept].sum()) for name, mask in masks.items()})
    outcomes = [each for each, ok in zip(priced.turned_out, kept, strict=False) if ok]
    return {
        "samples": int(priced.done.sum()),
        "broken_samples": int((np.any(list(priced.broken.values()), axis=0) & kept).sum()),
        "failed_samples": len(priced.errors),
        "objective": _statistics(priced.objective[kept]),
        "savings": None if priced.savings is None else _statistics(measured),
        "chance_of_loss": float((measured < -1e-6).mean())
        if count and (measure == "savings" or task.sign < 0)
        else None,
        **_punctuality(task, solution, outcomes),
        "rows": [{"constraint": name, "samples": n, "chance": n / count} for name, n in broken.most_common()],
        "failures": [{"error": text, "samples": n} for text, n in Counter(priced.errors.values()).most_common()],
        "histogram": {"of": measure, "edges": edges.tolist(), "counts": counts.tolist()},
    }


def _punctuality(task: Task, solution: Any, outcomes: list[Any]) -> Row:
    """How each entry that the plan gives a numbered slot turns out. None, for never, comes after every number.

    `on_time` is one number: the expected share of the entries that arrive as planned. The list with, for each slot,
    the chance that all that is planned for it arrives by its end is named after the model's `plan` trait, as in
    `on_time_by_release`.
    """
    decisions = _decisions(task, solution) if outcomes else {}
    options = (option for marker in decisions.values() for option in marker.get("options", ()) if is_number(option))
    late: dict[float, set[int]] = {option: set() for option in options}  # slot -> the samples in which it is late
    rows = []
    for path in (path for path in decisions if is_number(found(solution, path))):
        planned = found(solution, path)
        slots = [found(outcome, path, planned) for outcome in outcomes]
        late.setdefault(planned, set()).update(k for k, slot in enumerate(slots) if slot is None or slot > planned)
        ranked = sorted(slots, key=lambda slot: math.inf if slot is None else slot)
        shares = {f"p{share}": ranked[math.ceil(share / 100 * len(ranked)) - 1] for share in (50, 90)}
        about = {"path": format_path(path), "name": str(path[-1]), "planned": planned}
        rows.append({**about, "chance": slots.count(planned) / len(outcomes), **shares})

    def chance_without(samples: set[int]) -> float:
        return (len(outcomes) - len(samples)) / len(outcomes)

    figures = {
        "on_time": sum(row["chance"] for row in rows) / len(rows) if rows else None,
        "all_on_time": chance_without(set().union(*late.values())) if rows else None,
        "arrivals": sorted(rows, key=lambda row: (row["planned"], -row["chance"])),
    }
    if "plan" not in task.model.traits:
        return figures
    by_slot = [chance_without(late[slot]) for slot in sorted(late)]
    return figures | {f"on_time_by_{task.model.traits['plan'][1]}": by_slot}


def _decisions(task: Task, solution: Any) -> dict[Path, Any]:
    """The paths that holding `solution` fixes, each with its marker where the model gives one."""
    plan = held(task, solution)
    pins = task.on(plan).call_hook(task.model.pins) if task.model.pins else ()
    return {path: marker for _, path, marker in pins} or {path: {} for path, _ in decided_paths(task.data, plan)}


def _statistics(values: Any) -> Row | None:
    import numpy as np

    if not len(values):
        return None
    spread = float(np.std(values, ddof=1)) if len(values) > 1 else None
    error = None if spread is None else spread / math.sqrt(len(values))
    percentiles = {f"p{share}": float(np.percentile(values, share)) for share in (10, 50, 90)}
    return {"mean": float(np.mean(values)), "standard_error": error, "sd": spread, **percentiles}
