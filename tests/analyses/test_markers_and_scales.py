import datetime

import pytest

import dgal

MIX = {"c": 3, "x": dgal.real(0), "y": dgal.real(0, 10)}
HOW = {"maximize": "p", "workers": 1}


def mix(d):
    """Best at x = 2 and y = 6, for 36."""
    return {"p": d["c"] * d["x"] + 5 * d["y"], "constraints": [d["x"] <= 4, d["y"] <= 6, 3 * d["x"] + 2 * d["y"] <= 18]}


@pytest.mark.parametrize("grid", [{"y.ub": [2, 4, 7]}, {"y": [dgal.real(0, ub) for ub in (2, 4, 7)]}])
def test_sweep_of_a_bound(grid):
    rows = dgal.sweep(mix, MIX, grid, **HOW).rows
    assert [row["objective"] for row in rows] == pytest.approx([22, 30, 36])
    assert [row["held"]["feasible"] for row in rows] == [False, False, True]
    assert rows[0]["held"]["violations"] == ["y must be a number from 0 up to 2"]


def test_a_bound_may_be_new_but_not_misspelt():
    assert dgal.sweep(mix, MIX, {"x.ub": [1]}, **HOW).rows[0]["objective"] == pytest.approx(33)
    assert dgal.explain(mix, MIX, {"x.ub": 1}, **HOW).rows[0]["loss"]["amount"] == pytest.approx(3)
    with pytest.raises(dgal.InputError, match="has no 'upper'"):
        dgal.sweep(mix, MIX, {"x.upper": [1]}, **HOW)


def test_sensitivity_to_a_bound():
    (row,) = dgal.sensitivity(mix, MIX, ["y.ub"], spread=0.5, **HOW).rows
    assert (row["low"]["best"], row["low"]["held"], row["high"]["held"]) == (pytest.approx(33), None, pytest.approx(36))
    assert (row["stays_best_from"], row["stays_best_to"]) == (pytest.approx(6, abs=1e-3), None)


def test_an_uncertain_bound():
    result = dgal.predict(mix, MIX, {"y.ub": {"distribution": "uniform", "min": 5, "max": 9}}, samples=400, **HOW)
    assert result.failed_samples == 0
    assert [(row["constraint"], row["chance"]) for row in result.rows] == [
        ("limits of y", pytest.approx(0.25, abs=0.07))
    ]


def test_a_bound_is_not_fitted():
    with pytest.raises(dgal.InputError, match="part of a decision"):
        dgal.learn(mix, MIX, ["y.ub"], [{"p": 30}])


def test_a_given_plan_must_lie_within_the_markers():
    plan, price = dgal.optimize(mix, MIX, maximize="p"), {"c": {"distribution": "normal", "mean": 3, "sd": 1}}
    with pytest.raises(dgal.InputError, match="y must be a number from 0 up to 3"):
        dgal.predict(mix, MIX | {"y": dgal.real(0, 3)}, price, plan=plan, **HOW)
    (row,) = dgal.explain(lambda d: {"p": sum(d["x"])}, {"x": [dgal.integer(0, 2)] * 2}, {"x": [1, 9]}, **HOW).rows
    assert row["conflict"] == ["x.1 must be a whole number from 0 up to 2"]


@pytest.mark.parametrize("key", [(0, 1), ("a", "b"), -1, 0.5, True, None, datetime.date(2026, 1, 2)])
def test_paths_through_keys_that_are_not_text(key):
    def model(d):
        return {"p": d["c"][key] * d["x"][key]}

    data = {"c": {key: 1}, "x": {key: dgal.integer(0, 2)}}
    for pins in ({f"x.{key}": 1}, {"x": {key: 1}}):
        assert dgal.explain(model, data, pins, **HOW).rows[0]["loss"]["amount"] == 1
    assert dgal.sweep(model, data, {f"c.{key}": [5]}, **HOW).rows[0]["objective"] == 10


@pytest.mark.parametrize("points", [6, None])
@pytest.mark.parametrize(("price", "risk"), [(10, 1e-6), (1e-9, 1e9), (1e12, 1e-12), (1e-8, 1e-8)])
def test_a_front_does_not_depend_on_units(price, risk, points):
    def model(d):
        return {"cost": price * (d["n"] + d["waste"]), "risk": risk * (5 - d["n"] + d["waste"])}

    data = {"n": dgal.integer(0, 5), "waste": dgal.integer(0, 3)}
    front = dgal.pareto(model, data, {"cost": "min", "risk": "min"}, points=points, workers=1)
    assert [row["plan"] for row in front.rows] == [{"n": n, "waste": 0} for n in range(6)]
    assert front.failures == []
