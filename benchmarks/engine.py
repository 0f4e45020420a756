"""How fast models are validated, traced and simulated. Each measurement has a process of its own."""

from __future__ import annotations

import functools
import json
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import dgal

from .generator import generate
from .measuring import measured, print_table

_CUSTOMERS_PER_SITE = 100
_GROUP = 10


def _location_input(variables: int) -> dict[str, Any]:
    chance, sites = random.Random(0), variables // _CUSTOMERS_PER_SITE
    return {
        "cost": [[chance.uniform(1, 9) for _ in range(_CUSTOMERS_PER_SITE)] for _ in range(sites)],
        "rent": [chance.uniform(50, 99) for _ in range(sites)],
    }


def _location(data: dict[str, Any]) -> dict[str, Any]:
    """Facility location. `strong` has a row for each variable; otherwise there are a few long rows."""
    x, opened = data["x"], data["open"]
    cost = sum(c * v for costs, row in zip(data["cost"], x, strict=True) for c, v in zip(costs, row, strict=True))
    if data["strong"]:
        links = [v <= on for row, on in zip(x, opened, strict=True) for v in row]
    else:
        links = [sum(row) <= _CUSTOMERS_PER_SITE * on for row, on in zip(x, opened, strict=True)]
    served = [sum(row[j] for row in x) == 1 for j in range(_CUSTOMERS_PER_SITE)]
    return {
        "cost": cost + sum(r * on for r, on in zip(data["rent"], opened, strict=True)),
        "constraints": [links, served],
    }


def _to_matrices(model: Callable[[Any], Any], data: Any) -> Callable[[], object]:
    dgal.trace("supply-chain").to_cvxpy().get_problem_data("HIGHS")
    return lambda: dgal.trace(model, data, minimize="cost").to_cvxpy().get_problem_data("HIGHS")


def with_dgal(variables: int, strong: int) -> Callable[[], object]:
    data: dict[str, Any] = _location_input(variables) | {"strong": strong}
    data |= {"x": [[dgal.real(0) for _ in row] for row in data["cost"]], "open": [dgal.boolean() for _ in data["rent"]]}
    return _to_matrices(_location, data)


def with_pyomo(variables: int, strong: int) -> Callable[[], object]:
    import pyomo.environ as pyo
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

    def work(data: dict[str, Any]) -> object:
        sites, customers = range(len(data["rent"])), range(_CUSTOMERS_PER_SITE)
        m = pyo.ConcreteModel()
        m.x = pyo.Var(sites, customers, domain=pyo.NonNegativeReals)
        m.open = pyo.Var(sites, domain=pyo.Binary)
        cost = sum(data["cost"][i][j] * m.x[i, j] for i in sites for j in customers)
        m.cost = pyo.Objective(expr=cost + sum(data["rent"][i] * m.open[i] for i in sites))
        if strong:
            m.links = pyo.Constraint(sites, customers, rule=lambda m, i, j: m.x[i, j] <= m.open[i])
        else:
            m.links = pyo.Constraint(
                sites, rule=lambda m, i: sum(m.x[i, j] for j in customers) <= len(customers) * m.open[i]
            )
        m.served = pyo.Constraint(customers, rule=lambda m, j: sum(m.x[i, j] for i in sites) == 1)
        return LinearStandardFormCompiler().write(m)

    work(_location_input(200))  # imports are timed on neither side
    return functools.partial(work, _location_input(variables))


def _items(count: int) -> list[dict[str, Any]]:
    chance = random.Random(0)
    return [
        {"cost": chance.uniform(1, 9), "weight": chance.randint(1, 9), "most": chance.randint(1, 50)}
        for _ in range(count)
    ]


def _covering(data: dict[str, Any]) -> dict[str, Any]:
    """Each decision sits in a record with its own parameters and bound, so there is much input to each term."""
    items = data["items"]
    groups = (items[first : first + _GROUP] for first in range(0, len(items), _GROUP))
    return {
        "cost": sum(item["cost"] * item["taken"] for item in items),
        "constraints": [sum(item["weight"] * item["taken"] for item in group) >= 20 for group in groups],
    }


def records_with_dgal(variables: int) -> Callable[[], object]:
    data = {"items": [item | {"taken": dgal.integer(0, item["most"])} for item in _items(variables)]}
    return _to_matrices(_covering, data)


def records_with_pyomo(variables: int) -> Callable[[], object]:
    import pyomo.environ as pyo
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

    def work(items: list[dict[str, Any]]) -> object:
        m = pyo.ConcreteModel()
        m.taken = pyo.Var(range(len(items)), domain=pyo.Integers, bounds=lambda m, k: (0, items[k]["most"]))
        m.cost = pyo.Objective(expr=sum(item["cost"] * m.taken[k] for k, item in enumerate(items)))
        m.covered = pyo.Constraint(
            range(0, len(items), _GROUP),
            rule=lambda m, first: sum(items[k]["weight"] * m.taken[k] for k in range(first, first + _GROUP)) >= 20,
        )
        return LinearStandardFormCompiler().write(m)

    work(_items(200))
    return functools.partial(work, _items(variables))


def _backlog(features: int) -> dict[str, Any]:
    """Always three releases, so that only the backlog and the process grow."""
    dgal.trace("patent-office")
    data: dict[str, Any] = generate(features, 1)["input"]
    return data | {"releases": data["releases"][:3]}


def validating(features: int) -> Callable[[], object]:
    data = _backlog(features)
    return lambda: dgal.validate("release_schedule", data)


def tracing(features: int) -> Callable[[], object]:
    data = _backlog(features)
    return lambda: dgal.trace("release_schedule", data)


def simulating(features: int) -> Callable[[], object]:
    data = _backlog(features)
    return lambda: dgal.simulate("release_schedule", data)


def warm_optimize(_: int) -> Callable[[], object]:
    dgal.optimize("patent-office")
    return lambda: dgal.optimize("patent-office")


def _row(label: str, task: Callable[..., object], *sizes: int, repeats: int = 3) -> list[str]:
    runs = [measured("-m", "benchmarks.engine", task.__name__, *sizes) for _ in range(repeats)]
    seconds = statistics.median(run["work"] for run in runs)
    return [label, f"{seconds:.3f}", f"{max(run['megabytes'] for run in runs):.0f}"]


def _rows() -> Iterator[list[str]]:
    for strong, rows in ((1, "a row each"), (0, "long rows")):
        yield _row(f"Pyomo: 100,000 variables, {rows}", with_pyomo, 100_000, strong)
        yield _row(f"dgal: 100,000 variables, {rows}", with_dgal, 100_000, strong)
        yield _row(f"dgal: 1,000,000 variables, {rows}", with_dgal, 1_000_000, strong, repeats=1)
    yield _row("Pyomo: 100,000 variables, a record each", records_with_pyomo, 100_000)
    yield _row("dgal: 100,000 variables, a record each", records_with_dgal, 100_000)
    for task in (validating, tracing, simulating):
        for size in (1000, 10_000):
            yield _row(f"{task.__name__} {size:,} features", task, size, repeats=3 if size == 1000 else 1)
    yield _row("optimize patent-office, warm", warm_optimize, 0)


def run() -> None:
    print_table(["Task", "Seconds", "Memory of the process, MB"], _rows())


if __name__ == "__main__":
    work = globals()[sys.argv[1]](*map(int, sys.argv[2:]))
    began = time.perf_counter()
    work()
    print(json.dumps({"work": time.perf_counter() - began}))
