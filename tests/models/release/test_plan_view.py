import random

import pytest
from conftest import ROOT, cents
from dgal.models.release.presentation.marginal_value import MarginalValues
from dgal.models.release.presentation.payback import accrued_costs
from dgal.models.release.presentation.unplanned import left_out
from random_scenarios import random_input

import dgal
from dgal.blocks import Figures, Graph, Table, Text
from dgal.views.results import result_blocks

LOANS = ROOT / "tests/cases/process-loans.json"


def valued(features, plan=None, **terms):
    """Two releases of 10 days and 10 points, then 10 more days. A point costs 10."""
    return {
        "horizon_days": 30,
        "discount_rate": 0,
        "features": features,
        "plan": plan or {},
        "releases": [{"days": 10, "team_size": 1, "productivity": 1}] * 2,
        "development": {"cost_per_point": 10, "charge": "delivered", **terms},
    }


def best(data):
    return dgal.optimize("release_schedule", data)


def table(result, title):
    return next(b for b in result_blocks(result) if isinstance(b, Table) and b.title.startswith(title))


def said(result):
    return " ".join(block.text for block in result_blocks(result) if isinstance(block, Text))


def payback(result):
    return next(block for block in result_blocks(result) if isinstance(block, Figures) and not block.title).values[
        "Pays back on"
    ]


def test_the_plan_shows_value_apart_from_costs():
    data = valued({"a": {"size": 10, "value_per_day": 30}}, {"a": 1})
    alone = table(best(data), "Plan")
    assert alone.columns[3:] == ["Software per day", "Value earned per day"]
    assert [row[3:] for row in alone.rows] == [[10, 0], [0, 30], [0, 30]]
    data["process"] = {"arrivals": {"Pay": 4}, "steps": {"Pay": {"cost_per_case": 5}}}
    both = table(best(data), "Plan")
    assert both.columns[3:] == ["Process per day", "Software per day", "Value earned per day"]
    assert [row[3:] for row in both.rows] == [[20, 10, 0], [20, 0, 30], [20, 0, 30]]


def test_payback_by_hand(patent):
    assert payback(dgal.optimize(patent)) == "day 246"
    data = valued({"a": {"size": 10, "value_per_day": 30}}, pay_days=[30])
    assert payback(best(data)) == "day 14"  # 100 is spent by day 10, then 30 a day comes in
    assert payback(best(data | {"horizon_days": 100_000})) == "day 14"


@pytest.mark.parametrize("name", ["invoice-processing", ROOT / "tests/cases/odd-pay-days.json", LOANS])
def test_spreading_payments_keeps_their_present_value(name):
    result = dgal.optimize(dgal.load(name))
    _, planned, unchanged = accrued_costs(result.solution, result.output, result.baseline_output)
    assert (-planned[-1], -unchanged[-1]) == cents((result.objective, result.baseline))


def test_each_reason():
    features = {
        "star": {"size": 10, "value_per_day": 900, "excludes": ["rival"]},
        "old": {"done": True},
        "huge": {"size": 11, "value_per_day": 99},
        "child": {"size": 1, "value_per_day": 99, "requires": ["huge"]},
        "idle": {"size": 1},
        "v1.2": {"size": 1, "value_per_day": 99},
        "rival": {"size": 1, "value_per_day": 99},
        "base": {"size": 1},
        "dear": {"size": 4, "value_per_day": 1, "requires": ["base"]},
        "poor": {"size": 4, "value_per_day": 1},
        "late": {"size": 3, "value_per_day": 2},
        "second": {"size": 6, "value_per_day": 90},
        "third": {"size": 6, "value_per_day": 80},
    }
    result = best(valued(features, {"v1.2": None}))
    assert left_out(result) == {
        "huge": "Larger than any release: 11 points against 10. Split it, or set carry_over",
        "child": "Needs huge, which this plan cannot hold",
        "idle": "Affects nothing: it has no effect or value, and nothing requires it",
        "v1.2": "Pinned to never",
        "rival": "Excluded by star",
        "base": "Of use only with others that are left out: dear",
        "dear": "No room for its 5 points with base, nor would it pay",
        "poor": "Costs more than it saves: in release 1 it would cost 40 and save 20",
        "late": "No room before release 2, which is too late for it to pay",
        "third": "No room for its 6 points",
    }
    assert "Build 2 of 12 remaining features" in said(result)
    assert "Services running" not in table(result, "Plan").columns
    two = {name: features[name] for name in ("second", "third")}
    assert left_out(best(valued(two, budget=100))) == {"third": "Over the budget: it costs 60, and 40 is left"}
    assert "Build both features" in said(best(valued(two)))


def test_a_network_feature_is_priced():
    reasons = left_out(dgal.optimize(dgal.load(ROOT / "tests/cases/not-worth-building.json")))
    assert reasons["BF1"].startswith("Costs more than it saves")


@pytest.mark.parametrize("seed", range(8))
def test_the_price_of_adding_features_is_the_change_in_npv(seed):
    chance = random.Random(seed)
    scenario = dgal.load(LOANS).updated({"development": {"charge": "delivered", "pay_days": [45, 100, 400]}})
    names = chance.sample([name for name in scenario.input["features"] if name != "sign-in"], 6)
    plan, added, release = {name: chance.randint(1, 3) for name in names[:4]}, names[4:], chance.randint(1, 3)
    before = dgal.simulate(scenario.updated({"plan": plan}))
    after = dgal.simulate(scenario.updated({"plan": plan | dict.fromkeys(added, release)}))
    prices = MarginalValues(before)
    gain = prices.saving(frozenset(added), release) - prices.cost(frozenset(added), release)
    assert gain == cents(after.objective - before.objective)


@pytest.mark.parametrize("seed", range(12))
def test_no_feature_left_out_of_a_best_plan_would_pay_alone(seed):
    result = best(random_input(seed, extras=True))
    if result.feasible:
        assert not [
            reason for reason in left_out(result).values() if reason.startswith("Would") and "with" not in reason
        ]


def test_a_paid_release_is_empty_unless_it_works_ahead():
    def text(size):
        return said(best(valued({"a": {"size": size, "value_per_day": 99}}, charge="capacity", carry_over=True)))

    assert "Release 2 is empty, yet its team is paid 100.00." in text(10)
    assert "empty" not in text(15)


def test_an_infeasible_staff_limit_gives_the_number_needed():
    def staffed(clerks):
        return dgal.optimize(dgal.load(LOANS).updated({"process": {"staff": {"clerk": clerks}}}))

    assert table(staffed(8), "The least rise").rows[0] == ["period 1: staff available as clerk", 8, 8.57]
    assert staffed(8.57).feasible
    assert not staffed(8.56).feasible


def test_steps_today_and_at_the_end():
    result = dgal.simulate(dgal.load(LOANS).updated({"plan": {"web form": 1, "field checks": 1}}))
    today, end = 80 / (1 - 0.2 * 0.7 / 0.8), 80 / (1 - 0.05 * 0.7 / 0.8)
    assert table(result, "Steps").rows[0][1:5] == cents([today, end, 15, 15 * (1 - 0.8 * 0.9)])
    chart = next(block for block in result_blocks(result) if isinstance(block, Graph))
    assert dict(zip(chart.edges, chart.edge_labels, strict=True))["Enter", "Chase"] == "20% → 5%"
    assert table(result, "Features").rows[0][:3] == ["sign-in", None, "built already"]
