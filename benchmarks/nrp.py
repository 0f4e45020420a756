"""`next_release` on Next Release Problem instances, beside scipy.optimize.milp on hand-built matrices."""

from __future__ import annotations

import functools
import random
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from dgal.models import read_nrp
from scipy import optimize, sparse

import dgal

from .measuring import print_table

_BUDGET_RATIOS = (0.3, 0.5)


def by_hand(data: Any) -> float:
    requirements, customers = data["requirements"], list(data["customers"].values())
    column = {name: k for k, name in enumerate(requirements)}
    pairs = [(column[name], column[other]) for name, r in requirements.items() for other in r.get("requires", ())]
    pairs += [(len(column) + k, column[name]) for k, customer in enumerate(customers) for name in customer["requires"]]
    width = len(column) + len(customers)
    implications = sparse.csr_array(
        (np.tile([1, -1], len(pairs)), np.ravel(pairs), range(0, 2 * len(pairs) + 1, 2)), (len(pairs), width)
    )
    costs = [[r["effort"]["team"] for r in requirements.values()] + [0] * len(customers)]
    limits = [
        optimize.LinearConstraint(implications, ub=0),
        optimize.LinearConstraint(costs, ub=data["teams"]["team"]["capacity"]),
    ]
    profits = np.array([0] * len(column) + [customer["revenue"] for customer in customers])
    return float(
        -optimize.milp(-profits, constraints=limits, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}).fun
    )


def with_dgal(data: Any) -> Any:
    return dgal.optimize("next_release", data, gap=0).objective


def _timed(work: Callable[[], float]) -> tuple[float, float]:
    seconds = []
    for _ in range(5):
        began = time.perf_counter()
        profit = work()
        seconds.append(time.perf_counter() - began)
    return profit, statistics.median(seconds)


def _generated(budget_ratio: float, size: int = 2000, customers: int = 300) -> dict[str, Any]:
    """Each customer pays only for all of a handful of requirements."""
    chance = random.Random(0)
    costs = {f"R{k}": chance.randint(1, 7) for k in range(size)}
    return {
        "teams": {"team": {"capacity": budget_ratio * sum(costs.values())}},
        "requirements": {name: {"effort": {"team": cost}} for name, cost in costs.items()},
        "customers": {
            f"C{k}": {"revenue": chance.randint(10, 50), "requires": chance.sample(list(costs), chance.randint(2, 6))}
            for k in range(customers)
        },
    }


def _row(name: str, ratio: float, data: Any) -> list[str]:
    (ours, our_time), (theirs, their_time) = (_timed(functools.partial(way, data)) for way in (with_dgal, by_hand))
    return [name, str(ratio), f"{ours:,.0f}", f"{theirs:,.0f}", f"{our_time:.2f}", f"{their_time:.2f}"]


def _rows(files: Sequence[Path]) -> Iterator[list[str]]:
    if not files:
        yield from (_row("generated", ratio, _generated(ratio)) for ratio in _BUDGET_RATIOS)
    for file in files:
        yield from (_row(file.stem, ratio, read_nrp(file, ratio).input) for ratio in _BUDGET_RATIOS)


def run(files: Sequence[Path]) -> None:
    print_table(["Instance", "Budget", "Profit, dgal", "Profit, scipy", "dgal, s", "scipy, s"], _rows(files))
