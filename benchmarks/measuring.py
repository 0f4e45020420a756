"""Run a command, and measure it."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from typing import Any

import psutil


def measured(*arguments: object) -> dict[str, Any]:
    """The JSON that `python ARGUMENTS` prints, with its wall time and the peak memory of all its processes."""
    began, peak = time.monotonic(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=output)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(True)]))
            with contextlib.suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.1)
        seconds = time.monotonic() - began
        output.seek(0)
        return {**json.load(output), "seconds": seconds, "megabytes": peak / 2**20}


def measured_dgal(*arguments: object) -> dict[str, Any]:
    return measured("-c", "from dgal.cli import run; run()", *arguments, "--json")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """As Markdown, each row as soon as it is known."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()
