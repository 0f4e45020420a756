"""Plan quality at equal time: dgal beside hand-written Pyomo on the same HiGHS."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import dgal

from .generator import generate
from .measuring import measured, print_table

CASES = [
    ("fixed", 60),
    ("fixed", 200),
    ("fixed", 1000),
    ("yields", 60),
    ("yields", 200),
    ("deep", 200),
    ("rework", 200),
    ("delivered", 200),
    ("process", 60),
    ("process", 200),
]
_TRACE = (
    "import json, sys, time; began = time.monotonic(); import dgal; dgal.trace(sys.argv[1]); "
    "print(json.dumps({'build': time.monotonic() - began}))"
)


def _rows(file: Path, seconds: float, styles: Sequence[str]) -> Iterator[list[str]]:
    ours = measured("-c", "from dgal.cli import run; run()", "optimize", file, "--json", "--time-limit", seconds)
    runs = {"dgal": ours | {"build": measured("-c", _TRACE, file)["build"]}}
    styles = styles if "network" in dgal.load(file).input else ()  # the hand-written models know only that form
    runs |= {style: measured("-m", "benchmarks.pyomo_baseline", file, style, seconds) for style in styles}
    savings = {name: run["objective"] - ours["baseline"] for name, run in runs.items() if run["objective"] is not None}

    def gap(run: Any, saved: float) -> str:
        known = run["bound"] is not None and abs(run["bound"]) < 1e19 and saved > 0
        return f"{abs(run['bound'] - run['objective']) / saved:.2%}" if known else "none"

    for name, run in runs.items():
        quality = ["no plan", "", ""]
        if name in savings:
            quality = [
                f"{savings[name]:,.0f}",
                f"{1 - savings[name] / max(savings.values()):.2%}",
                gap(run, savings[name]),
            ]
        cost = f"{run['build']:.1f}", f"{run['seconds']:.1f}", f"{run['megabytes']:.0f}"
        yield [file.stem if name == "dgal" else "", name, *quality, *cost]


def run(files: Sequence[Path], seconds: float, seed: int, styles: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not files:
            files = [Path(folder, f"{shape}-{size}.json") for shape, size in CASES]
            for file, (shape, size) in zip(files, CASES, strict=True):
                file.write_text(json.dumps(generate(size, seed, shape)))
        header = ["Case", "Method", "Savings", "Behind the best", "Own gap", "Build, s", "Wall, s", "Memory, MB"]
        print_table(header, (row for file in files for row in _rows(file, seconds, styles)))
