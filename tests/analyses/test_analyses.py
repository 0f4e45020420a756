import functools
import itertools
import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from conftest import cents
from oracle import Oracle
from random_scenarios import random_input
from scipy import stats

import dgal
from benchmarks.generator import generate

DEMAND = "network.demand.application"
PLAN = {"TF1": 1, "BF1": 1, "BF2": 2, "BF3": 3, "BF4": 4}


def test_compare(patent):
    result = dgal.compare(
        patent, patent.updated({"plan": {"BF3": 2}}, name="paper"), patent.updated({"plan": {"BF2": 1}})
    )
    assert result.rows[1]["savings_difference"] == cents(
        {"amount": -19_474.16, "least": -19_474.16, "most": -19_474.16, "exact": True}
    )
    assert result.rows[2]["status"] == "infeasible"
    assert result.differences[:2] == [
        {"path": "plan.BF2", "values": [2, 3, None], "absent": [2]},
        {"path": "plan.BF3", "values": [3, 2, None], "absent": [2]},
    ]


def test_a_difference_between_unproved_plans_is_not_called_exact():
    results = [dgal.optimize(generate(120, seed), progress=lambda state: state.gap is not None) for seed in (1, 2)]
    comparison = dgal.compare(*results)
    difference = comparison.rows[1]["savings_difference"]
    assert difference["least"] < difference["amount"] < difference["most"]
    assert not difference["exact"]
    assert "from " in comparison._repr_html_()


def test_why_not_this(patent):
    (row,) = dgal.explain(patent, {"plan.BF3": 2}).rows
    assert (row["loss"]["amount"], row["changes"]) == (cents(19_474.16), {"plan.BF2": 3, "plan.BF3": 2})
    assert "release 1 capacity" in dgal.explain(patent, {"plan": {"BF2": 1}}).rows[0]["conflict"]


@pytest.mark.parametrize("seed", range(8))
def test_explain_equals_exhaustive_search(seed):
    data = {key: value for key, value in random_input(seed).items() if key != "plan"}
    scenario, plans = dgal.Scenario("release_schedule", data), list(Oracle(data).plans())
    result = dgal.explain(scenario)
    assert len(result.rows) >= (len(data["features"]) + len(data["releases"]) if plans else 0)
    for row in result.rows:
        verb, name, *_, last = (
            [*row["question"].split(), ""] if row["question"].count(" ") == 1 else row["question"].split()
        )
        if verb == "One":
            team = f"releases.{int(last) - 1}.team_size"
            truth = Oracle(scenario.with_values({team: data["releases"][int(last) - 1]["team_size"] + 1}).input).best()
        else:
            allowed = {"Drop": [None], "Build": [1, 2, 3], "Slip": [int(last or 0)]}[verb]
            truth = max((npv for plan, npv in plans if plan[name] in allowed), default=None)
        assert row["loss"]["amount"] == (None if truth is None else cents(result.objective - truth))


def order(data):
    return {
        "cost": data["price"] * data["n"] + 50 * dgal.maximum(data["need"] - data["n"], 0),
        "constraints": {"room": data["n"] <= data["room"]},
    }


ORDER = {"price": 20, "need": 4, "room": 6, "n": dgal.integer(0, 10)}


def test_the_analyses_work_for_any_function():
    any_model = {"input": ORDER, "minimize": "cost"}
    assert [(r["question"], r["loss"]["amount"]) for r in dgal.explain(order, **any_model).rows] == [
        ("n = 3", 30),
        ("n = 5", 20),
    ]
    assert [r["regret"]["amount"] for r in dgal.sweep(order, {"price": [10, 60]}, **any_model).rows] == [0, 40]
    (row,) = dgal.sensitivity(order, ["price"], **any_model).rows
    assert (row["low"]["best"], row["stays_best_from"], row["stays_best_to"]) == (64, None, pytest.approx(50, rel=1e-4))


def test_sweep_shows_regret_and_where_the_plan_changes(patent):
    rate = "network.services.CB.time.adjudication officer.letter"
    result = dgal.sweep(patent, {DEMAND: [50, 100], rate: [0.083, 0.075, 0.02]})
    for row in result.rows:
        oracle = Oracle(patent.with_values(row["values"]).input)
        assert (row["objective"], row["regret"]["amount"]) == cents((oracle.best(), oracle.best() - oracle.npv(PLAN)))
        assert row["metrics"]["application per day"] == row["values"][DEMAND]
    assert [row["plan_changes"] for row in result.rows] == [False, False, True] * 2
    assert result.rows[3]["metrics"]["cost per application"] == cents((5_224_192 + 1_248_000 + 111_000) / 52_000)


def test_sensitivity_equals_exhaustive_search(patent):
    paths = [
        DEMAND,
        "network.services.CB.time.adjudication officer.letter",
        "features.BF3.size",
        "releases.0.team_size",
        "releases.1.days",
    ]
    result = dgal.sensitivity(patent, paths, time_limit=None, workers=1)
    assert [row["swing"] for row in result.rows] == sorted((row["swing"] for row in result.rows), reverse=True)
    edges = zeros = 0
    for row in result.rows:

        @functools.cache
        def oracle(value, path=row["path"]):
            return Oracle(patent.with_values({path: value}).input)

        def is_best(value):
            return oracle(value).npv(PLAN) == cents(oracle(value).best())

        for side in ("low", "high"):
            assert row[side]["best"] == cents(oracle(row[side]["value"]).best() - oracle(row[side]["value"]).as_is())
        step = 1 if row["path"].endswith("days") else 1e-3 * row["value"]
        for end, sign in (("from", -1), ("to", 1)):
            edge = row[f"stays_best_{end}"]
            assert is_best(row[f"searched_{end}"] if edge is None else edge)
            assert edge is None or not is_best(edge + sign * step)
            edges += edge is not None
        if (zero := row["zero_savings_at"]) is not None:
            before, after = (oracle(v).npv(PLAN) - oracle(v).as_is() for v in (zero - step, zero + step))
            assert before * after < 0
            zeros += 1
    assert edges >= 4
    assert zeros >= 1


@pytest.mark.parametrize(
    ("given", "truth"),
    [
        ({"distribution": "normal", "mean": 10, "sd": 2}, stats.norm(10, 2)),
        ({"distribution": "normal", "mean": 10, "sd": 2, "min": 9}, stats.truncnorm(-0.5, np.inf, 10, 2)),
        (
            {"distribution": "lognormal", "mean": math.exp(2.125), "sd": math.exp(2.125) * math.expm1(0.25) ** 0.5},
            stats.lognorm(0.5, scale=math.e**2),
        ),
        ({"distribution": "uniform", "min": 0.5, "max": 2, "relative": True}, stats.uniform(4, 12)),
        ({"distribution": "triangular", "min": 4, "mode": 7, "max": 16}, stats.triang(0.25, 4, 12)),
        ({"distribution": "pert", "min": 4, "mode": 7, "max": 16}, stats.beta(2, 4, 4, 12)),
    ],
)
def test_predict_equals_the_closed_form(given, truth):
    def model(data):
        return {"cost": 3 * data["x"], "constraints": {"small": data["x"] <= 10}}

    result = dgal.predict(model, {"x": given}, input={"x": 8}, minimize="cost", samples=4000, seed=1)
    cost = result.objective
    assert cost["standard_error"] == pytest.approx(3 * truth.std() / 4000**0.5, rel=0.1)
    assert cost["mean"] == pytest.approx(3 * truth.mean(), abs=4 * cost["standard_error"])
    assert [truth.cdf(cost[key] / 3) for key in ("p10", "p50", "p90")] == pytest.approx([0.1, 0.5, 0.9], abs=0.03)
    assert result.rows[0]["chance"] == pytest.approx(truth.sf(10), abs=0.03)


def test_predict_draws_as_is_with_the_same_sample_and_solves_nothing_per_sample(patent, monkeypatch):
    plan = dgal.optimize(patent)
    monkeypatch.setattr("dgal.engine.solving.driver.solve", None)
    result = dgal.predict(patent, {DEMAND: {"distribution": "uniform", "min": 0, "max": 100}}, samples=600, plan=plan)
    nobody = Oracle(patent.with_values({DEMAND: 0}).input).npv(PLAN)  # savings are linear in demand, from this
    assert result.chance_of_loss == pytest.approx(-nobody / (plan.savings - nobody), abs=0.06)
    assert result.savings["sd"] == pytest.approx((plan.savings - nobody) / 12**0.5, rel=0.08)


def test_predict_gives_each_rules_chance(patent):
    result = dgal.predict(patent, {"features.BF2.size": {"distribution": "uniform", "min": 250, "max": 350}})
    assert result.rows == [
        {"constraint": "release 2 capacity", "samples": result.broken_samples, "chance": pytest.approx(0.5, abs=0.07)}
    ]


def test_samples_that_the_model_refuses_are_counted(patent):
    result = dgal.predict(patent, {DEMAND: {"distribution": "normal", "mean": 0, "sd": 50}}, samples=200)
    assert (result.samples, result.failed_samples) == (200, pytest.approx(100, abs=25))
    assert result.failures[0]["error"] == f"{DEMAND} is out of range"
    assert "could not be priced" in result.view()[0].text


def never(*_):
    raise AssertionError("work has started")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: dgal.sweep(s, {"network.demnd.application": [1]}), "did you mean 'demand'"),
        (lambda s: dgal.sweep(s, {DEMAND: 5}), "a list of values"),
        (lambda s: dgal.explain(s, {"plan.BF9": 1}), "unknown feature"),
        (lambda s: dgal.sensitivity(s, ["features.*.sise"]), "matches nothing"),
        (lambda s: dgal.sensitivity(s, ["network.root"]), "holds no number"),
        (lambda s: dgal.predict(s, {"nope": {"distribution": "normal", "mean": 1, "sd": 1}}), "matches nothing"),
        (lambda s: dgal.predict(s, {DEMAND: {"distribution": "normel"}}), "did you mean 'normal'"),
        (lambda s: dgal.predict(s, {DEMAND: {"distribution": "normal", "mean": 1}}), "needs sd"),
        (lambda s: dgal.predict(s, {DEMAND: {"distribution": "normal", "mean": 1, "sd": -1}}), "above 0"),
        (lambda s: dgal.predict(s, {DEMAND: {"distribution": "pert", "min": 1, "mode": 5, "max": 2}}), "rising order"),
        (lambda s: dgal.learn(s, ["nope"], []), "matches nothing"),
        (lambda s: dgal.pareto(s, {"savings": "max", "peak": "min"}), "matches nothing"),
        (lambda s: dgal.compare(s), "two or more"),
    ],
)
def test_bad_requests_fail_before_any_work(patent, monkeypatch, call, message):
    monkeypatch.setattr("dgal.engine.solving.driver.solve", never)
    with pytest.raises(dgal.InputError, match=message):
        call(patent)


TIME = "network.services.AA.time.intake officer.application"
RATIO = "network.services.AA.ratios.application.compliant"
STAFF = "periods.0.staff.intake officer", "periods.0.staff.adjudication officer"


def noisy_records(count=30):
    chance = random.Random(4)
    truths = 0.3 + 0.125 * 0.6 + 0.219 * 0.3, 0.6 * (0.25 + 0.188)  # with a time of 0.3 and a ratio of 0.6
    return [
        {DEMAND: demand}
        | {path: round(demand * truth + chance.gauss(0, 0.3), 4) for path, truth in zip(STAFF, truths, strict=True)}
        for demand in (chance.choice([60, 90, 120, 150]) for _ in range(count))
    ]


def test_learn_recovers_known_parameters(patent):
    fit = dgal.learn(patent, [TIME, RATIO], noisy_records())
    for row, truth in zip(fit.rows, (0.3, 0.6), strict=True):
        assert row["value"] == pytest.approx(truth, abs=4 * row["standard_error"])
        assert row["standard_error"] < 0.003
    assert fit.scenario == patent.with_values({row["path"]: row["value"] for row in fit.rows})
    assert (len(fit.residuals), fit.indistinguishable) == (60, [])


def test_learn_equals_linear_regression():
    chance = random.Random(1)
    records = [{"x": x, "y": 5 + 2 * x + chance.gauss(0, 1)} for x in range(20)]
    fit = dgal.learn(lambda d: {"y": d["a"] + d["b"] * d["x"]}, ["a", "b"], records, input={"a": 0, "b": 1, "x": 0})
    line = stats.linregress([r["x"] for r in records], [r["y"] for r in records])
    found = [row[key] for row in fit.rows for key in ("value", "standard_error")]
    assert found == pytest.approx([line.intercept, line.intercept_stderr, line.slope, line.stderr], rel=1e-5)


def test_learn_says_what_the_records_cannot_tell_apart(patent):
    notice, unused = (TIME.replace("application", "notice"), "network.services.AB.time.intake officer.application")
    fit = dgal.learn(patent, [TIME, notice, RATIO, unused], noisy_records())
    assert fit.indistinguishable == [[TIME, notice], [unused]]
    assert [row["standard_error"] is None for row in fit.rows] == [True, True, False, True]
    assert fit.rows[3]["value"] == pytest.approx(0.145)


def test_learn_reads_csv_as_people_save_it(patent, cli):
    records = noisy_records(8)
    lines = [";".join(str(value).replace(".", ",") for value in record.values()) + ";May" for record in records]
    Path("r.csv").write_text(
        "\r\n".join(["Staff records", "", ";".join(records[0]).upper() + ";#month", *lines]), encoding="utf-16"
    )
    Path("r.json").write_text(json.dumps(records))
    for file in ("r.csv", "r.json"):
        assert cli("learn", "patent-office", file, "-p", TIME, "-o", "fit.json").code == 0
        assert dgal.load("fit.json") == dgal.learn(patent, [TIME], records).scenario
    Path("r.csv").write_text(f"{DEMAND},{STAFF[0]}\n100,many")
    assert "row 2, column B" in cli("learn", "patent-office", "r.csv", "-p", TIME).err


def front(points):
    return sorted(p for p in set(points) if not any(q != p and all(map(lambda a, b: a <= b, q, p)) for q in points))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("count", [2, 3])
def test_pareto_equals_exhaustive_search(seed, count):
    chance = random.Random(seed)
    weights = [[chance.randint(-9, 9) for _ in range(6)] for _ in range(count)]

    def model(data):
        totals = {f"f{k}": sum(w * x for w, x in zip(row, data["x"], strict=True)) for k, row in enumerate(weights)}
        return totals | {"constraints": sum(data["x"]) <= 4}

    points = [tuple(model({"x": x}).values())[:-1] for x in itertools.product([0, 1], repeat=6) if sum(x) <= 4]
    objectives = {f"f{k}": "min" for k in range(count)}
    result = dgal.pareto(model, {"x": [dgal.boolean()] * 6}, objectives, points=None if count == 2 else 3)
    found = [tuple(row["values"].values()) for row in result.rows]
    assert found == front(points) if count == 2 else set(found) <= set(front(points))
    assert [min(column) for column in zip(*found, strict=True)] == [min(column) for column in zip(*points, strict=True)]


def test_savings_against_peak_investment(patent):
    delivered = patent.updated({"development": {"charge": "delivered"}})
    rows = dgal.pareto(delivered, {"savings": "max", "peak_investment": "min"}, points=None).rows
    oracle = Oracle(delivered.input)
    assert rows[0]["values"]["savings"] == cents(oracle.best() - oracle.as_is())
    assert rows[-1]["values"] == cents({"savings": 0, "peak_investment": 0})
    assert len(rows) > 2


@pytest.mark.parametrize(
    "arguments",
    [
        "compare patent-office patent-office-flexible-team",
        "explain banking-portal",
        "explain patent-office --pin plan.BF3=2",
        f"sweep patent-office --vary {DEMAND}=50:150:50",
        f"sweep patent-office --vary development.charge=capacity,delivered --vary {DEMAND}=20,100",
        "sweep patent-office --vary discount_rate=5%,10%",
        "explain supply-chain --minimize co2 --pin carbon_price=1",
        f"sensitivity patent-office -p {DEMAND}",
        "predict patent-office --samples 50 --uncertain "
        '{"features.*.size":{"distribution":"uniform","min":99,"max":200}}',
        "pareto supply-chain --minimize cost --minimize co2 --points 3",
    ],
)
def test_each_command_prints_json_a_view_and_a_report(cli, arguments):
    done = cli(*arguments.split(), "--json", "--report", "r.html")
    assert (done.code, json.loads(done.out)["interrupted"]) == (0, False)
    assert "<table>" in Path("r.html").read_text()
    assert "───" in cli(*arguments.split(), "--report", "r.xlsx").out


def test_explaining_a_parameter_compares_savings(patent):
    oracle = Oracle(patent.with_values({DEMAND: 200}).input)
    loss = dgal.explain(patent, {DEMAND: 200}).rows[0]["loss"]["amount"]
    assert loss == pytest.approx(2_835_749.17 - (oracle.best() - oracle.as_is()), abs=0.01)


def test_sensitivity_says_where_the_input_refuses_a_value(cli):
    shown = cli("sensitivity", "patent-office", "-p", "horizon_days", "-p", "features.BF2.size").out
    assert "not allowed" in shown
    assert "Adjudication notes slips to release 3" in shown


def test_a_model_may_be_followed_by_its_input_as_in_optimize():
    spread = {"price": {"distribution": "uniform", "min": 10, "max": 30}}
    calls = (
        (dgal.explain, ()),
        (dgal.sweep, [{"price": [10]}]),
        (dgal.sensitivity, [["price"]]),
        (dgal.predict, [spread]),
    )
    for analyse, rest in calls:
        assert analyse(order, ORDER, *rest, minimize="cost") == analyse(order, *rest, input=ORDER, minimize="cost")
    both = dgal.compare([(order, ORDER), (order, ORDER | {"price": 25})], minimize="cost")
    assert both.rows[1]["objective_difference"]["amount"] == 20


@pytest.mark.parametrize("value", [11, -1, 2.5, "many"])
def test_a_pin_outside_its_decisions_range_is_impossible(value):
    (row,) = dgal.explain(order, ORDER | {"room": 99}, {"n": value}, minimize="cost").rows
    assert (row["loss"]["amount"], row["conflict"]) == (None, ["n must be a whole number from 0 up to 10"])


def test_a_misspelt_pin_is_refused_without_a_schema_too():
    with pytest.raises(dgal.InputError, match="did you mean 'price'"):
        dgal.explain(order, ORDER, {"prise": 5}, minimize="cost")


def test_compare_subtracts_neither_unlike_objectives_nor_impossible_plans(patent):
    unlike = dgal.compare(dgal.optimize("supply-chain"), dgal.optimize("supply-chain", minimize="co2"))
    impossible = dgal.compare(patent, dgal.simulate(patent.updated({"plan": dict.fromkeys(PLAN, 1)})))
    assert [each.rows[1]["objective_difference"]["amount"] for each in (unlike, impossible)] == [None, None]


def test_savings_reach_zero_just_short_of_where_as_is_gives_out(patent):
    tight = patent.updated({"network": {"demand": {"application": 20}, "staff": {"adjudication officer": 11}}})
    (row,) = dgal.sensitivity(tight, [DEMAND]).rows
    there = Oracle(patent.with_values({DEMAND: row["zero_savings_at"]}).input)
    assert there.npv(PLAN) == pytest.approx(there.as_is(), abs=1)


def test_a_chosen_parameter_that_is_zero_is_not_passed_over_in_silence(patent):
    rows = dgal.sensitivity(patent, ["development.existing_size", "development.cost_per_point"]).rows
    assert "is 0" in rows[1]["error"]


def test_a_rule_that_only_as_is_breaks_is_not_held_against_the_plan(patent):
    tight = patent.updated({"network": {"demand": {"application": [100] * 5}, "staff": {"adjudication officer": 31}}})
    result = dgal.predict(tight, {f"{DEMAND}.4": {"distribution": "uniform", "min": 110, "max": 150}}, samples=20)
    assert (result.broken_samples, result.rows[0]["samples"]) == (0, 20)
    assert result.rows[0]["constraint"].startswith("baseline: ")


def test_predict_prices_a_given_plan_under_the_scenario_at_hand(patent):
    quiet, uncertain = patent.with_values({DEMAND: 50}), {DEMAND: {"distribution": "uniform", "min": 40, "max": 60}}
    result = dgal.predict(quiet, uncertain, plan=dgal.optimize(patent), samples=2, seed=None)
    assert result.planned["objective"] == cents(Oracle(quiet.input).npv(PLAN))
    for other in ("supply-chain", "invoice-processing"):
        with pytest.raises(dgal.InputError, match="does not fit"):
            dgal.predict(quiet, uncertain, plan=dgal.optimize(other))


def test_without_a_baseline_a_loss_is_a_negative_objective():
    uncertain = {"x": {"distribution": "uniform", "min": -1, "max": 3}}
    result = dgal.predict(lambda data: {"profit": data["x"]}, {"x": 1}, uncertain, maximize="profit")
    assert result.chance_of_loss == pytest.approx(0.25, abs=0.05)


@pytest.mark.parametrize("xs", [range(1000, 3000, 100), range(100, 120)])
def test_learn_fits_parameters_of_very_different_weight(xs):
    def curve(data):
        return {"y": data["a"] * data["x"] ** 2 + data["b"] * data["x"] + data["c"]}

    records = [{"x": x, "y": 0.5 * x**2 + 3 * x + 7} for x in xs]
    fit = dgal.learn(curve, dict.fromkeys("abcx", 1), ["a", "b", "c"], records)
    assert (fit.status, [row["value"] for row in fit.rows]) == ("feasible", pytest.approx([0.5, 3, 7], rel=1e-4))


def test_learn_says_where_a_fit_stops_at_a_bound(patent):
    (row,) = dgal.learn(patent, [TIME], [{DEMAND: demand, STAFF[0]: 1} for demand in (50, 100)]).rows
    assert row["at_bound"]
