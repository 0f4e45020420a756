"""The order of work, and what becomes of a plan that overruns."""

import copy
import functools
import random
from fractions import Fraction

import numpy
import process_oracle
import pytest
from conftest import ROOT, cents

import dgal

MODEL = dgal.registry.get("release_schedule")
simulate = functools.partial(dgal.simulate, "release_schedule")


def day_by_day(data, order):
    """Each day's points go to the first unfinished feature, if work on it may begin."""
    left = {name: Fraction(data["features"][name]["size"]) for name in order}
    plan = dict.fromkeys(data["features"])
    for number, release in enumerate(data["releases"], start=1):
        for _ in range(release["days"]):
            points = Fraction(release["team_size"] * release["productivity"])
            for name in order:
                if data["plan"][name] <= number or data["development"].get("carry_over"):
                    spent = min(points, left[name])
                    left[name], points = left[name] - spent, points - spent
        plan |= {name: number for name in order if not (plan[name] or left[name]) and data["plan"][name] <= number}
    return plan


def resized(held, rng):
    features = held["features"].items()
    return held | {
        "features": {n: f | {"size": f["size"] * rng.triangular(0.5, 2.2, 1)} for n, f in features},
        "releases": [r | {"productivity": r["productivity"] * rng.choice([0, 0.5, 1, 1.5])} for r in held["releases"]],
    }


def valued(**more):
    features = {
        "small": {"size": 2, "value_per_day": 10},
        "big": {"size": 4, "value_per_day": 12},
        "best": {"size": 1, "value_per_day": 30, "requires": ["base"]},
        "base": {"size": 2},
    }
    releases = [{"days": 10, "team_size": 1, "productivity": 1}] * 2
    terms = {"horizon_days": 100, "discount_rate": 0, "development": {"cost_per_point": 1}}
    return {"features": features, "releases": releases, **terms, **more}


@pytest.mark.parametrize("carry_over", [False, True])
@pytest.mark.parametrize("name", ["rework-loops", "differing-yields", "process-loans", "process-rework"])
def test_slips_match_a_day_by_day_account_and_run_the_cheapest_way(name, carry_over):
    data = dgal.load(ROOT / f"tests/cases/{name}.json").input
    data["development"]["carry_over"] = carry_over
    best, rng, plans = dgal.optimize("release_schedule", data), random.Random(1), set()
    happens, held = MODEL.outcome(data, best.solution, True), MODEL.hold(data, best.solution, True)
    for _ in range(8):
        drawn = resized(held, rng)
        before, after = copy.deepcopy(drawn), happens(drawn)
        assert drawn == before
        assert after["plan"] == day_by_day(drawn, best.output["order"])
        plans.add(str(after["plan"]))
        afresh = simulate({key: value for key, value in after.items() if key not in ("active", "throughput")})
        assert dgal.models.release_schedule(after)["npv"] == cents(afresh.objective)
        assert simulate(after).violations == afresh.violations
        if "process" in data:
            assert afresh.objective == cents(process_oracle.npv(after, after["plan"]))
        for key in {"active", "throughput"} & after.keys():
            assert all(a is b for a, b in zip(after[key], happens(drawn)[key], strict=True))
    assert len(plans) > 1


def test_visits_follow_drawn_arrivals():
    data = dgal.load(ROOT / "tests/cases/process-loans.json").input
    solution = dgal.optimize("release_schedule", data).solution
    drawn = copy.deepcopy(MODEL.hold(data, solution, True))
    drawn["process"]["arrivals"] = dict.fromkeys(data["process"]["arrivals"], 7)
    after = MODEL.outcome(data, solution, True)(drawn)
    assert dgal.models.release_schedule(after)["npv"] == cents(process_oracle.npv(drawn, drawn["plan"]))


def test_a_slip_can_make_a_service_not_worth_starting(patent):
    data = copy.deepcopy(patent.input)
    for service in data["network"]["services"].values():
        if service.get("requires"):
            service["switch_cost"] = 300_000
    solution = simulate(data | {"plan": {"TF1": 1, "BF1": 1, "BF2": 2, "BF3": 3, "BF4": 4}}).solution
    drawn = copy.deepcopy(MODEL.hold(data, solution, True))
    drawn["features"]["TF1"]["size"] *= 2
    after = MODEL.outcome(data, solution, True)(drawn)
    assert after["plan"] != solution["plan"]
    assert simulate(after).objective == cents(simulate({k: v for k, v in after.items() if k != "active"}).objective)


def test_the_patent_office_under_overruns(patent):
    best, rng = dgal.optimize(patent), numpy.random.default_rng(1)
    happens, held = MODEL.outcome(patent.input, best.solution, True), MODEL.hold(patent.input, best.solution, True)
    priced, savings, on_time = {}, [], []
    for factors in rng.triangular(0.7, 1, 1.6, (20_000, 5)).tolist():
        sizes = zip(held["features"].items(), factors, strict=True)
        after = happens(held | {"features": {n: f | {"size": f["size"] * by} for (n, f), by in sizes}})
        if (key := str(after["plan"])) not in priced:  # the whole team is paid, so sizes cost nothing
            priced[key] = simulate(after).savings
        savings.append(priced[key])
        on_time.append([after["plan"][name] == best.output["plan"][name] for name in best.output["order"]])
    assert numpy.mean(savings) == pytest.approx(2_038_000, rel=0.005)
    assert numpy.percentile(savings, [10, 50, 90]) == pytest.approx([1_702_286, 1_944_504, 2_593_531], abs=1)
    assert numpy.mean(on_time, axis=0) == pytest.approx([1, 0.436, 0.357, 0.276, 0.227], abs=0.012)


@pytest.mark.parametrize(
    ("stated", "order"),
    [
        ({}, ["base", "best", "small", "big"]),  # 10, 5 and 3 a point
        ({"order": ["big"]}, ["big", "base", "best", "small"]),
        ({"order": ["big", "best", "small", "base"]}, ["big", "base", "best", "small"]),
    ],
)
def test_the_more_valuable_come_first_after_what_is_stated(stated, order):
    pinned = valued(**stated, plan=dict.fromkeys(order, 1))
    for result in (simulate(pinned), *(dgal.optimize("release_schedule", d) for d in (pinned, valued(**stated)))):
        assert result.output["order"] == order
        assert result.baseline_output["order"] == []
        tables = {block.title: block for block in result.view() if isinstance(block, dgal.blocks.Table)}
        assert [row[0] for row in tables["For the tracker"].rows] == order
        assert "Other decisions" not in tables


def test_an_unknown_feature_in_the_order_is_named():
    with pytest.raises(dgal.InputError, match=r"order.*smal"):
        simulate(valued(order=["smal"]))


def test_the_order_is_no_decision():
    other = valued()
    other["features"]["big"]["value_per_day"] = 100
    assert dgal.compare(("release_schedule", valued()), ("release_schedule", other))["differences"] == []
    assert "order" not in dgal.sweep("release_schedule", valued(), {"discount_rate": [0.1]})["plans"]["today's"]


def test_a_held_plan_is_priced_with_its_slips():
    fits, slips = dgal.sweep("release_schedule", valued(), {"features.big.size": [4, 6]}).rows
    assert (fits["held"]["slips"], fits["plan"]) == ([], "today's")
    assert slips["held"]["slips"] == ["big slips to release 2"]
    assert slips["held"]["savings"] == cents(fits["savings"] - 10 * 12)
    assert slips["plan"] != "today's"
    (row,) = dgal.sensitivity("release_schedule", valued(), ["features.big.size"], spread=0.5).rows
    assert (row["high"]["held"], row["high"]["slips"]) == (slips["held"]["savings"], slips["held"]["slips"])
    assert row["stays_best_to"] == pytest.approx(5, abs=1e-3)


def test_a_slip_past_a_due_date_still_breaks_it():
    data = valued()
    data["features"]["big"]["by_release"] = 1
    held = dgal.sweep("release_schedule", data, {"features.big.size": [6]}).rows[0]["held"]
    assert not held["feasible"]
    assert [rule.startswith("big is due by release 1") for rule in held["violations"]] == [True]
