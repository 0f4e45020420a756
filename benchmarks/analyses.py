"""How long the analyses take with their defaults, as whole commands, and how much of the answer is exact."""

from __future__ import annotations

import json
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .generator import written
from .measuring import measured, measured_dgal, print_table

_OVERRUNS = {"distribution": "triangular", "min": 0.7, "mode": 1, "max": 1.6, "relative": True}
_UNCERTAIN = ("--uncertain", json.dumps({"features.*.size": _OVERRUNS}))
_COMMANDS = {
    "explain": ("explain",),
    "sensitivity": ("sensitivity",),
    "predict": ("predict", *_UNCERTAIN, "--samples", "10000"),
    "uncertain": ("optimize", *_UNCERTAIN),
    "tradeoff": ("tradeoff", *_UNCERTAIN),
}
NAMES = (*_COMMANDS, "what-if")
EXAMPLE = "patent-office"
CASES = (EXAMPLE, "fixed-30", "process-30", "fixed-200", "process-200")


def _what_if(scenario: str) -> dict[str, Any]:
    """Drop the first feature of the best plan. Only this question is timed, not the solve before it."""
    import dgal

    loaded = dgal.load(scenario)
    best = dgal.optimize(loaded)
    _, feature = min((release, name) for name, release in best.solution["plan"].items() if release)
    began = time.perf_counter()
    answer = dgal.explain(loaded, {f"plan.{feature}": None}, plan=best)
    work = time.perf_counter() - began
    return {"work": work, "rows": [{key: row[key] for key in ("status", "loss")} for row in answer["rows"]]}


def _exact(row: dict[str, Any]) -> bool:
    """That a question has no feasible answer is exact too. A parameter is exact where both of its sides are."""
    if "loss" in row:
        return bool(row["loss"]["exact"] or row["status"] == "infeasible")
    sides = [row[side] for side in ("low", "high") if side in row]
    return bool(sides) and all(side["least"] == side["most"] and (side["solved"] or side["best"]) for side in sides)


def _rows(scenarios: Sequence[str | Path], names: Sequence[str]) -> Iterator[list[str]]:
    for scenario in scenarios:
        for name in names:
            if name == "what-if":
                found = measured("-m", "benchmarks.analyses", scenario)
            else:
                found = measured_dgal(*_COMMANDS[name], scenario)
            rows = found.get("rows")
            count = "" if rows is None else str(len(rows))
            exact = str(sum(map(_exact, rows or ()))) if name in ("explain", "sensitivity", "what-if") else ""
            cost = f"{found.get('work', found['seconds']):.1f}", f"{found['megabytes']:.0f}"
            yield [Path(scenario).stem, name, found.get("status", ""), count, exact, *cost]


def run(files: Sequence[Path], cases: Sequence[str], seeds: Sequence[int], names: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        generated = [written(Path(folder), case, seed) for case in cases if case != EXAMPLE for seed in seeds]
        scenarios: list[str | Path] = [*files, *([EXAMPLE] if EXAMPLE in cases else []), *generated]
        print_table(["Case", "Analysis", "Status", "Rows", "Exact", "Seconds", "Memory, MB"], _rows(scenarios, names))


if __name__ == "__main__":
    print(json.dumps(_what_if(sys.argv[1])))
