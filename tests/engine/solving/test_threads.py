"""The threads and the process that solve, beside whatever else the caller's program does."""

import sys
from pathlib import Path

import highspy
import pytest
from conftest import cents, python

import dgal
from dgal.engine.solving import driver

# The caller returns while HiGHS is still at work, and Ctrl-C comes as Python exits.
LATE = """
import os, signal, threading, time, highspy, dgal
from dgal.engine.solving import driver

signal.signal(signal.SIGINT, signal.default_int_handler)
driver._SMALL_NONZEROS = {small}
run, entered = highspy.Highs.run, threading.Event()

def slow(self):
    if threading.current_thread() is threading.main_thread() or entered.is_set():
        return run(self)
    entered.set()
    while not returned:
        time.sleep(0.01)
    for _ in range(3):
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)
    status = run(self)
    os.write(1, b"waited for")
    return status

highspy.Highs.run, returned = slow, False
dgal.optimize("patent-office", progress=lambda _: entered.is_set())
returned = True
"""


def mixed(d):
    limits = [3 * d["n"] + 2 * d["x"] <= 12.5, d["n"] + 4 * d["x"] <= 11]
    return {"gain": 5 * d["n"] + 4 * d["x"], "constraints": limits}


def solve_mixed():
    return dgal.optimize(mixed, {"n": dgal.integer(0, 9), "x": dgal.real(0, 9)}, maximize="gain").objective


def test_a_path_object_in_sys_path(monkeypatch):
    monkeypatch.setattr(driver, "_SMALL_NONZEROS", -1)
    monkeypatch.setattr(sys, "path", [*sys.path, Path.cwd()])
    assert solve_mixed() == cents(22)


@pytest.mark.parametrize("small", [-1, 3000])
def test_highs_runs_on_one_thread_and_shares_no_scheduler_with_the_caller(monkeypatch, small):
    run, seen = highspy.Highs.run, []

    def callers_own(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return run(highs)

    def noted(highs):
        status = run(highs)
        seen.append((highs.getOptions().threads, status != highspy.HighsStatus.kError))
        return status

    monkeypatch.setattr(driver, "_SMALL_NONZEROS", small)
    monkeypatch.setattr(highspy.Highs, "run", noted)
    assert callers_own(2) == highspy.HighsStatus.kOk
    assert solve_mixed() == cents(22)
    assert set(seen) == {(1, True)}
    assert callers_own(2) == highspy.HighsStatus.kOk


@pytest.mark.parametrize("small", [-1, 10**6])
def test_a_second_ctrl_c_does_not_shut_python_down_under_highs(small):
    assert python(LATE.format(small=small), timeout=60) == "waited for"
