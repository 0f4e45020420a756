"""Find an irreducible infeasible subset (IIS) of a model's constraints, and name it in the model's words."""

from __future__ import annotations

from ...core.errors import ModelError, OutOfTime
from ...core.paths import replaced_each, value_at
from ..symbolic.constraints import Constraint, collect, format_name
from .task import Task

_MOST_NAMED = 50


def find_conflict(task: Task, deadline: float) -> list[str]:
    """Pinned decisions are reopened and restated as named constraints, so that they can take the blame."""
    from ..solving.iis import certificate_rows, deletion_filter, is_infeasible
    from ..symbolic.assembly import assemble

    pins = list(task.call_hook(task.model.pins)) if task.model.pins else []
    reopened = replaced_each(task.data, [(path, marker) for _, path, marker in pins])
    binding = task.bind(task.on(reopened).call_hook(task.model.decisions))
    pinned = {label: value_at(binding.data, path) == value_at(task.data, path) for label, path, _ in pins}
    constraints = collect({"constraints": pinned}, task.place) + task.run(binding).constraints
    if settled := [name for name, constraint in constraints if isinstance(constraint, int)]:
        return [format_name(name) for name in settled[:_MOST_NAMED]]

    def conflicting(subset: list[Constraint]) -> bool:
        # Assembled afresh, so that no big-M leans on a constraint that has been left out.
        try:
            return is_infeasible(assemble(binding, subset, 0.0, task.place, deadline), deadline)
        except (ModelError, OutOfTime):
            return False

    try:
        whole = assemble(binding, constraints, 0.0, task.place, deadline)
        likely = [constraints[owner] for owner in certificate_rows(whole, deadline)]
    except OutOfTime:
        return []
    found = deletion_filter(likely if likely and conflicting(likely) else constraints, conflicting, deadline)
    names = list(dict.fromkeys(format_name(name) for name, _ in found))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more"]
    return names
