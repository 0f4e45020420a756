import pytest
from conftest import ROOT, cents
from random_scenarios import random_input

import dgal
from dgal.views.html import page

SCENARIO = ROOT / "tests/cases/no-pay-every.json"


def warned(scenario):
    return [warning for warning in dgal.simulate(scenario).warnings if "with no pay days" in warning]


def test_a_change_of_advice_is_warned_of_everywhere(capsys):
    result = dgal.optimize(dgal.load(SCENARIO))
    worth = [(1 + 0.1 / 260) ** -day for day in range(20, 1301, 20)]
    assert sum(worth[3:]) * 20 * 400 - sum(worth[:3]) * 20 * 5800 == cents(41_325.50)
    (warning,) = result.to_dict()["warnings"]
    assert "changes the advice: a first plan loses 39,194.57, but paid every 20 days it saves 41,325.50" in warning
    assert "41,325.50" in page("", result.view())
    result.show()
    assert "41,325.50" in capsys.readouterr().out


def test_also_where_the_best_plan_is_then_to_build_nothing():
    result = dgal.optimize(dgal.load(SCENARIO).updated({"development": {"charge": "delivered"}}))
    assert result.savings == 0
    assert "changes the advice" in result.warnings[0]


@pytest.mark.parametrize("rate", [0, 0.01, 0.02, 0.03, 0.05, 0.2])
def test_it_warns_just_where_the_savings_change_by_over_a_tenth(rate):
    changes = {"discount_rate": rate, "development": {"cost_per_point": 4000}, "plan": {"Permit tracker": 1}}
    scenario = dgal.load(SCENARIO).updated(changes)
    late, soon = (dgal.simulate(scenario.updated(paid)).savings for paid in ({}, {"pay_every": 20}))
    assert bool(warned(scenario)) == (abs(soon - late) > 0.1 * abs(late))
    assert not warned(scenario.updated({"pay_every": 260}))


def test_a_network(patent):
    unlisted = patent.updated({"development": {"pay_days": None}, "network": {"pay_days": None}})
    assert not warned(unlisted)
    assert "by over a tenth" in warned(unlisted.updated({"horizon_days": 2600}))[0]
    assert not warned(patent.updated({"discount_rate": 0.5}))  # it lists its pay days


def test_a_large_backlog_is_judged_by_the_wait_alone():
    scenario = dgal.load(SCENARIO).updated({"features": {f"f{n}": {"size": 1} for n in range(600)}})
    assert "takes 22% off" in warned(scenario)[0]  # 1 - x / (e^x - 1), with x = 0.1 * 1240 / 260
    assert not warned(scenario.updated({"discount_rate": 0.01}))


def test_an_overfull_plan_is_priced_with_every_service_that_it_allows():
    data = random_input(30) | {"discount_rate": 0.6}
    data["network"].pop("pay_days", None)
    data["plan"] = {"F4": None, "F2": 2, "F3": 2}
    late, soon = (dgal.simulate("release_schedule", data | terms) for terms in ({}, {"pay_every": 20}))
    assert late.violations and soon.savings > 1.1 * late.savings
    assert any("changes the savings by over a tenth" in warning for warning in late.warnings)
