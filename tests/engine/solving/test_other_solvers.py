"""What each solver's way of ending means to us."""

import json
import random
import signal
import subprocess
import sys

import cvxpy
import pytest
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP

import dgal

SOLVERS = ["HIGHS", "SCIPY", "SCIP", *({"GLPK_MI"} & set(cvxpy.installed_solvers()))]
# Market split, with its misses as the cost: any point will do, and no solver proves the best in years.
ENDLESS = """
import os, random, dgal, pyscipopt

class Announcing(pyscipopt.Model):
    def optimize(self):
        found = pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND
        self.attachEventHandlerCallback(lambda *_: os.write(2, b"found\\n") and None, [found])
        super().optimize()

pyscipopt.Model = pyscipopt.scip.Model = Announcing
chance = random.Random(1)
ROWS = [[chance.randrange(100) for _ in range(60)] for _ in range(7)]

@dgal.model("split", minimize="missed")
def split(data):
    return {"missed": sum(abs(sum(w * x for w, x in zip(row, data["x"])) - sum(row) // 2) for row in ROWS)}
"""


def knapsack(data):
    weight, value = (sum(a * x for a, x in zip(data[key], data["x"], strict=True)) for key in ("weights", "values"))
    return {"value": value + 500, "constraints": weight <= data["room"]}


def packing(size):
    chance = random.Random(3)
    weights = [chance.randrange(100, 400) for _ in range(size)]
    values = [weight + chance.randrange(40, 60) for weight in weights]
    return {"weights": weights, "values": values, "room": sum(weights) // 2, "x": [dgal.boolean()] * size}


@pytest.mark.parametrize("gap", [0, 0.05])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_reached_gap_is_a_proof(solver, gap):
    data = packing(25)
    best = [500] * (data["room"] + 1)
    for weight, value in zip(data["weights"], data["values"], strict=True):
        best = [max(old, best[room - weight] + value) if room >= weight else old for room, old in enumerate(best)]
    result = dgal.optimize(knapsack, data, maximize="value", solver=solver, gap=gap)
    assert result.status == "optimal"
    assert result.objective <= best[-1] <= result.bound + 1e-6 <= result.objective * (1 + gap) + 1e-5


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_a_gap_that_ends_an_endless_search_is_a_proof(solver):
    chance = random.Random(1)
    rows = [[chance.randrange(100) for _ in range(60)] for _ in range(7)]

    def split(d):
        misses = [sum(w * x for w, x in zip(row, d["x"], strict=True)) - sum(row) // 2 for row in rows]
        return {"cost": 10_000 + sum(map(abs, misses))}

    result = dgal.optimize(split, {"x": [dgal.boolean()] * 60}, minimize="cost", solver=solver, gap=0.2, time_limit=9)
    assert result.status == "optimal"
    assert 0 < result.gap <= 0.2 + 1e-9


@pytest.mark.parametrize("kind", [dgal.integer, dgal.real])
@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unbounded_model(solver, kind):
    def model(d):
        return {"gain": d["x"] + d["y"], "constraints": d["x"] - d["y"] <= 4}

    assert dgal.optimize(model, {"x": kind(0), "y": kind(0)}, maximize="gain", solver=solver).status == "unbounded"


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_infeasible_model(solver):
    def model(d):
        x, y, z = d["x"]
        return {"n": x, "constraints": [x + y == 1, y + z == 1, x + z == 1]}

    assert dgal.optimize(model, {"x": [dgal.boolean()] * 3}, maximize="n", solver=solver).status == "infeasible"


@pytest.mark.parametrize("status", [cvxpy.INFEASIBLE_INACCURATE, cvxpy.UNBOUNDED_INACCURATE])
def test_an_inaccurate_verdict_is_none(monkeypatch, status):
    """The first is what CVXPY makes of Gurobi at a limit with nothing found."""
    monkeypatch.setattr(SCIP, "invert", lambda *_: failure_solution(status))
    assert dgal.optimize(knapsack, packing(8), maximize="value", solver="SCIP").status == "no_solution"


def test_ctrl_c_under_scip_gives_the_best_so_far_as_clean_json(tmp_path):
    (tmp_path / "split.py").write_text(ENDLESS)
    dgal.Scenario("split", {"x": [dgal.boolean()] * 60}).save(tmp_path / "s.json")
    command = [sys.executable, "-c", "from dgal.cli import run; run()", "optimize", "s.json", "--models", "split.py"]
    command += ["--solver", "SCIP", "--json", "--time-limit", "60"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "found\n"
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
        assert "CTRL-C" in process.stderr.read()
    assert (process.returncode, result["status"]) == (0, "feasible")
