"""Scripts written for dgalPy."""

import json
import logging
import math
import os

import pytest

import dgal
import dgal.compat


def old_model(data):
    old = dgal.compat
    assert type(data["days"]) is int and data["limit"] == math.inf
    quantities = old.merge([{name: line["qty"]} for name, line in data["lines"].items()])
    cost = sum(line["price"] * line["qty"] for line in data["lines"].values())
    rules = old.all([[qty >= 0, qty <= data["limit"]] for qty in quantities.values()] + [True])
    return {
        "cost": cost,
        "total": sum(quantities.values()),
        "constraints": rules,
        "never": 0.1 * quantities["a"] == 0.3,
    }


OLD_INPUT = {
    "days": 3,
    "limit": math.inf,
    "lines": {
        "a": {"price": 2, "qty": {"dgalType": "int?", "index": 4}},
        "b": {"price": 3, "qty": {"dgalType": "real?", "min": "x"}},
    },
}


def test_a_dgalpy_script_runs_unchanged(caplog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = dgal.compat
    problem = {"model": old_model, "input": OLD_INPUT, "obj": lambda o: o["cost"]}
    problem["constraints"] = lambda o: old.all([o["constraints"], o["total"] >= 7.5, o["never"]])
    with pytest.warns(UserWarning, match="'gurobi' is not installed"):
        answer = old.min(problem | {"options": {"problemType": "mip", "solver": "gurobi", "debug": True}})
    assert answer["status"] == {"solver_status": "ok", "termination_condition": "optimal"}
    output = old_model(answer["solution"])
    assert (output["cost"], output["constraints"] is True, json.loads(json.dumps(answer["report"]))["objective"]) == (
        19.5,
        True,
        19.5,
    )
    old.startDebug()
    old.debug("cost", output["cost"])
    assert caplog.record_tuples == [("dgal.compat", logging.DEBUG, "cost: 19.5")]
    assert not os.listdir()


@pytest.mark.parametrize(
    ("sense", "constraints", "condition"),
    [
        ("min", lambda o: o["total"] >= 1, "unbounded"),
        ("max", lambda o: [o["constraints"], o["total"] <= -1], "infeasible"),
    ],
)
def test_only_the_returned_constraints_apply_in_dgalpy(sense, constraints, condition):
    answer = dgal.compat.optimize(old_model, OLD_INPUT, sense, lambda o: o["cost"], constraints, {})
    assert (answer["status"]["termination_condition"], answer["solution"]) == (condition, "none")
