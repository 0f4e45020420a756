"""Read off the plainly linear constraints of a small model, so that another model can reason about it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from typing import Any

from ..core.paths import Path, value_at
from ..core.registry import registry
from ..engine import All, Binding, Comparison, Flattener, Task, value_range


def linear_constraints(
    model: Callable[[Any], Any], input: Any, among: Collection[str] | None = None
) -> list[tuple[dict[Path, float], float, float]]:
    """The linear rules that every solution of a model keeps. Constraints that are no plain comparison are left out.

    Args:
        model: The model's function.
        input: Its input, with decision markers.
        among: The keys of the input whose numeric decisions to keep. Any other decision, and whatever is not
            linear, counts as anywhere in its range.

    Returns:
        For each rule, its coefficients by decision path, its lower limit and its upper limit.

    >>> dgal.linear_constraints(lambda data: {'constraints': 2 * data['x'] <= 8}, {'x': dgal.real()})
    [({('x',): 2.0}, -inf, 8.0)]
    """
    task = Task(registry.of(model), input)
    binding = Binding(input)
    paths = {
        binding.columns(path)[0]: path
        for path, _ in binding.decisions()
        if value_at(input, path)["dgalType"] in ("int?", "real?") and (among is None or path[0] in among)
    }
    flattener = Flattener(len(binding.lower))

    def column_range(column: int) -> tuple[float, float]:
        if column < flattener.decisions:
            return binding.lower[column], binding.upper[column]
        return value_range(flattener.derived[column - flattener.decisions])

    waiting = [constraint for _, constraint in task.run(binding).constraints]
    found = []
    while waiting:
        node = waiting.pop()
        if type(node) is All:
            waiting += node.operands
        elif type(node) is Comparison:
            form = flattener.spelled_out(flattener.difference(node))
            rest = [sorted(v * end for end in column_range(c)) for c, v in form.terms.items() if c not in paths]
            lower = -math.inf if node.sense[0] == "<" else -form.constant - sum(most for _, most in rest)
            upper = math.inf if node.sense[0] == ">" else -form.constant - sum(least for least, _ in rest)
            if kept := {paths[column]: value for column, value in form.terms.items() if column in paths}:
                found.append((kept, lower, upper))
    return found
