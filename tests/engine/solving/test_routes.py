"""CVXPY by default, highspy for an analysis's many solves, the search for large programs: all with one answer."""

import math
import time

import cvxpy
import pytest
from conftest import ROOT, best_plan, cents, python

import dgal
from benchmarks.generator import generate
from dgal.engine.running.optimize import optimize_task
from dgal.engine.solving import driver
from dgal.engine.solving.settings import Settings
from dgal.files.tasks import prepare
from dgal.search import anytime

SHIPPED = sorted(file.stem for file in (ROOT / "repository").glob("*.json"))


@pytest.fixture
def problems(monkeypatch):
    """The problems that CVXPY has solved."""
    solve, solved = cvxpy.Problem.solve, []

    def noted(problem, *arguments, **options):
        value = solve(problem, *arguments, **options)
        solved.append(problem)
        return value

    monkeypatch.setattr(cvxpy.Problem, "solve", noted)
    return solved


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_scenario_goes_through_cvxpy_and_every_route_agrees(name, problems, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(anytime, "search", None)
        best = dgal.optimize(name)
    assert (best.status, problems[-1].status, best.gap) == ("optimal", "optimal", 0)
    assert any(variable.attributes["boolean"] for variable in problems[-1].variables())
    assert best_plan(name).solution == best.solution

    problems.clear()
    task = prepare(name).with_goal()
    direct = optimize_task(task, Settings(math.inf, repeated=True), began=time.monotonic())
    monkeypatch.setattr(driver, "_SMALL_NONZEROS", -1)
    for other in (direct, dgal.optimize(name, gap=0)):
        assert (other.status, other.objective, other.bound) == ("optimal", cents(best.objective), cents(best.bound))
        assert other.baseline == best.baseline
    assert not problems


def test_the_search_takes_over_what_cvxpy_leaves_unsettled(problems, monkeypatch):
    scenario = generate(20, 2)
    best = dgal.optimize(scenario, gap=0)
    monkeypatch.setattr(driver, "_QUICK_NODES", 1)
    again = dgal.optimize(scenario, gap=0)
    assert problems[-1].status == cvxpy.USER_LIMIT
    assert (again.status, again.objective) == ("optimal", cents(best.objective))


def test_an_analysis_does_not_go_through_cvxpy(problems):
    assert dgal.explain("patent-office").feasible
    assert not problems


def test_loading_cvxpy_does_not_use_up_the_time_limit():
    code = """
import sys, time, dgal

class Slow:
    def find_spec(self, name, *_):
        if name == "cvxpy":
            time.monotonic = lambda: real() + 1000

real = time.monotonic
sys.meta_path.insert(0, Slow())
best = dgal.optimize(lambda d: {"x": d["x"]}, {"x": dgal.integer(0, 5)}, maximize="x", time_limit=100)
print(best.status, "cvxpy" in sys.modules)
"""
    assert python(code).split() == ["optimal", "True"]
