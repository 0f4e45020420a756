"""The engine is complete without the search."""

import math

import dgal
from dgal.core.registry import Model
from dgal.engine import Settings, Task, optimize_task


def test_a_large_program_is_solved_through_cvxpy_where_a_task_has_no_search():
    def cover(data):
        pairs = zip(data["x"], data["x"][1:], strict=False)
        return {"count": sum(data["x"]), "constraints": [a + b >= 1 for a, b in pairs]}

    task = Task(Model(name="cover", function=cover), {"x": [dgal.boolean()] * 2001}, goal="count")
    best = optimize_task(task, Settings(deadline=math.inf))
    assert (task.search, best.status, best.objective) == (None, "optimal", 1000)
