"""Solver threads, which are stopped and waited for before Python exits."""

from __future__ import annotations

import atexit
import signal
import threading
import time
from collections.abc import Callable


class SolverThread(threading.Thread):
    """`stop` is given for work that ends soon once it is set. Other work is abandoned when Python exits."""

    def __init__(self, work: Callable[[], None], stop: threading.Event | None) -> None:
        super().__init__(target=work, name="dgal search", daemon=True)
        self.stop = stop


def _ask_to_stop() -> bool:
    """Whether any is still running. `join` and `is_alive` take a thread for ended once Ctrl-C has hit them."""
    stops = [thread.stop for thread in threading.enumerate() if isinstance(thread, SolverThread) and thread.stop]
    for stop in stops:
        stop.set()
    return bool(stops)


@atexit.register
def _wait_at_exit() -> None:
    """The process aborts if HiGHS returns to a Python that is shutting down, so Ctrl-C must not end this wait."""
    if _ask_to_stop():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        while _ask_to_stop():
            time.sleep(0.01)
