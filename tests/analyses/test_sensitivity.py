"""The drivers, the turning points that cost money, and what a manager is shown."""

import json

import pytest
from oracle import Oracle

import dgal
from dgal.analyses.sensitivity import sensitivity
from dgal.blocks import Chart, Table

ORDER = {"price": 45, "other": 50, "n": dgal.integer(0, 10), "m": dgal.integer(0, 10)}


def order(data):
    return {"cost": data["price"] * data["n"] + data["other"] * data["m"], "constraints": data["n"] + data["m"] >= 4}


@pytest.fixture
def held_only(monkeypatch):
    monkeypatch.setattr(sensitivity, "_run", lambda *_: None)


def rework(share, time_saved=0.5):
    data = {
        "horizon_days": 30,
        "discount_rate": 0,
        "features": {"a": {"size": 10, "effects": [{"step": "Fix", "time_saved": time_saved}]}},
        "releases": [{"days": 10, "team_size": 1, "productivity": 2}],
        "development": {"cost_per_point": 1},
        "process": {
            "arrivals": {"Fix": 1},
            "hourly_rates": {"clerk": 60},
            "steps": {"Fix": {"minutes": {"clerk": 10}, "next": {"Fix": share, "end": 1 - share}}},
        },
    }
    return dgal.Scenario("release_schedule", data)


def savings_by_hand(share, time_saved=0.5, cost_of_a_visit=10):
    return 20 * cost_of_a_visit * time_saved / (1 - share) - 20


@pytest.mark.parametrize(("share", "low", "high"), [(0.9, 0.875, 1 - 0.1 / 1.2), (0.83, 0.7875, 1 - 0.17 / 1.2)])
def test_a_large_share_of_rework_stays_clear_of_an_endless_loop(share, low, high):
    (row,) = dgal.sensitivity(rework(share), ["process.steps.Fix.next.Fix"]).rows
    assert (row["low"]["value"], row["high"]["value"]) == pytest.approx((low, high))
    assert row["swing"] == pytest.approx(savings_by_hand(high) - savings_by_hand(low))


def test_drivers_move_as_a_whole_and_an_effect_stops_at_all_of_the_time(held_only):
    result = dgal.sensitivity(rework(0.2, time_saved=0.9))
    held = {row["name"]: [row["low"]["held"], row["high"]["held"]] for row in result["drivers"]}
    today = savings_by_hand(0.2, 0.9)
    assert held == {
        "Volume": pytest.approx([savings_by_hand(0.2, 0.9, 8), savings_by_hand(0.2, 0.9, 12)]),
        "Pay rates": pytest.approx([savings_by_hand(0.2, 0.9, 8), savings_by_hand(0.2, 0.9, 12)]),
        "All effects": pytest.approx([savings_by_hand(0.2, 0.72), savings_by_hand(0.2, 1)]),
        "Capacity": pytest.approx([today + 4, today - 4]),
        "All sizes": pytest.approx([today, today]),
    }
    (effect,) = (row for row in result.rows if row["path"].endswith("time_saved"))
    assert (effect["high"]["value"], effect["high"]["limited"]) == (1, True)
    json.dumps(result.to_dict(), allow_nan=False)


def test_effects_that_are_limited_by_their_total_keep_no_others_from_rising(held_only):
    diverting = {"step": "Fix", "diverts": 0.5, "from": "Fix", "to": "end"}
    effects = [{"step": "Fix", "time_saved": 0.5}, diverting, diverting]
    result = dgal.sensitivity(rework(0.2).updated({"features": {"a": {"effects": effects}}}))
    (row,) = (row for row in result["drivers"] if row["name"] == "All effects")
    assert row["high"]["held"] == pytest.approx(20 * (10 / 0.8 - 10 * 0.4) - 20)


def test_drivers_planned_afresh_equal_exhaustive_search(patent, monkeypatch):
    monkeypatch.setattr(sensitivity, "numbers", lambda *_: [])
    monkeypatch.setattr(sensitivity, "search_range", lambda *arguments: arguments[-1][1])
    rows = {row["name"]: row for row in dgal.sensitivity(patent, workers=1)["drivers"]}
    for side, factor in (("low", 0.8), ("high", 1.2)):
        sizes = {name: {"size": factor * each["size"]} for name, each in patent.input["features"].items()}
        rates = {role: factor * rate for role, rate in patent.input["network"]["rates"].items()}
        for name, change in (("All sizes", {"features": sizes}), ("Pay rates", {"network": {"rates": rates}})):
            oracle = Oracle(patent.updated(change).input)
            assert rows[name][side]["best"] == pytest.approx(oracle.best() - oracle.as_is())


def test_drivers_under_which_the_plan_slips_are_planned_afresh_first(patent, monkeypatch):
    order = []
    monkeypatch.setattr(sensitivity, "numbers", lambda *_: [])
    monkeypatch.setattr(sensitivity, "_run", lambda job, base, batch, rows, group, solves: order.extend(group))
    dgal.sensitivity(patent)
    names = [driver.name for driver in order]
    assert (names[:2], set(names[2:4]), names[4:]) == (
        ["All sizes", "Capacity"],
        {"Volume", "Pay rates"},
        ["Discount rate"],
    )


def test_any_model_may_declare_drivers():
    with dgal.registry.private():
        traits = {"drivers": {"Prices": ["price", "other", "absent"], "Absent": ["absent"]}}
        dgal.model("order", minimize="cost", traits=traits)(order)
        (row,) = dgal.sensitivity("order", ORDER)["drivers"]
    assert (row["name"], row["low"]["best"], row["high"]["best"]) == ("Prices", 144, 216)


def test_a_turning_point_needs_a_loss_of_one_percent():
    (row,) = dgal.sensitivity(order, ORDER, ["price"], minimize="cost").rows
    point = row["high"]["turning_point"]
    assert 50 + 1.8 / 4 < point["value"] <= 50 + 1.8 / 4 + 9 / 8
    assert (point["loss"], point["changes"]) == (pytest.approx(4 * (point["value"] - 50)), {"n": 0, "m": 4})
    assert row["low"]["turning_point"] is None

    def with_rent(data):
        return order(data) | {"cost": order(data)["cost"] + 100_000}

    (row,) = dgal.sensitivity(with_rent, ORDER, ["price"], minimize="cost").rows
    assert (row["stays_best_to"], row["high"]["turning_point"]) == (pytest.approx(50, rel=1e-4), None)


def test_the_view_has_the_drivers_and_then_ten_different_numbers(patent, held_only):
    blocks = dgal.sensitivity(patent).view()
    drivers, numbers = (block for block in blocks if isinstance(block, Chart))
    assert set(drivers.x) == {"All sizes", "Volume", "Pay rates", "Capacity", "Discount rate"}
    assert len(numbers.x) == 10
    (rest,) = (block for block in blocks if isinstance(block, Table) and block.detail)
    names = {*numbers.x, *(row[0] for row in rest.rows)}
    assert len(names & {"Release 1: team size", "Release 1: productivity"}) == 1


@pytest.mark.parametrize(("flags", "budget"), [((), 7.5), (("--json",), 120), (("--budget", "50"), 50)])
def test_only_a_person_who_waits_gets_the_short_budget(cli, monkeypatch, flags, budget):
    totals = set()
    monkeypatch.setattr(sensitivity, "_run", lambda _, base, *rest: totals.add(base.solver.total))
    cli("sensitivity", "patent-office", "-p", "discount_rate", *flags)
    assert totals == {budget}
