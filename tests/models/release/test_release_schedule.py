import json
import random

import pytest
from conftest import ROOT, cents, python
from dgal.models import release_schedule, running_npv
from oracle import Oracle
from random_scenarios import random_input

import dgal

PAPER_PLAN = {"TF1": 1, "BF1": 1, "BF3": 2, "BF2": 3, "BF4": 4}
PAPER_TABLE = [
    ("AA BA CA", 18_715.20, 5_200, -1_122_912, -312_000, -1_418_452.05),
    ("AB BA CA", 14_584.00, 5_275, -875_040, -316_500, -1_164_360.35),
    ("AB BA CB", 12_120.00, 5_350, -727_200, -321_000, -1_012_540.33),
    ("AB BB CB", 9_320.00, 5_425, -559_200, -325_500, -844_799.39),
    ("AC BB CB", 7_000.00, 300, -1_960_000, -84_000, -1_849_505.46),
]
PAPER_ACTIVE = [row[0].split() for row in PAPER_TABLE]


def test_the_papers_plan_gives_the_papers_table(patent):
    result = dgal.simulate(patent.updated({"plan": PAPER_PLAN}))
    assert result.feasible
    assert (result.objective, result.savings) == (cents(-6_289_657.59), cents(2_816_275.01))
    for period, cash, row in zip(result.output["periods"], result.output["cash_flow"], PAPER_TABLE, strict=True):
        daily = period["network_cost_per_day"], period["software_cost_per_day"]
        assert period["active"] == row[0].split()
        assert (*daily, cash["network"], cash["software"], cash["present_value"]) == cents(row[1:])
    assert [running_npv(result.output, day) for day in (59, 60, 119)] == cents([0, -1_418_452.05, -1_418_452.05])


def test_the_optimum_beats_the_papers_plan(patent):
    best = dgal.optimize(patent)
    assert (best.status, best.gap) == ("optimal", 0)
    assert (best.objective, best.baseline, best.savings) == cents((-6_270_183.43, -9_105_932.60, 2_835_749.17))
    assert best.output["plan"] == PAPER_PLAN | {"BF2": 2, "BF3": 3}
    assert patent == dgal.load("patent-office")


@pytest.mark.parametrize(
    ("name", "npv", "as_is"),
    [
        ("differing-yields", -3_072_031.66, -3_719_750.73),
        ("rework-loops", -5_758_847.85, -7_615_621.99),
        ("odd-pay-days", -4_343_593.03, -8_495_912.03),
        ("pay-on-delivery", -4_464_407.48, -6_043_125.55),
        ("capacity-and-fixed-costs", -7_323_632.35, -9_105_932.60),
        ("not-worth-building", -910_593.26, -910_593.26),
        ("partly-worth-building", -2_836_209.32, -3_187_076.41),
        ("backlog-30", -12_302_270.71, -18_017_075.37),
    ],
)
def test_known_optima(name, npv, as_is):
    best = dgal.optimize(ROOT / f"tests/cases/{name}.json")
    assert (best.status, best.objective, best.baseline) == ("optimal", cents(npv), cents(as_is))


def needed_features(data, output):
    services = data["network"]["services"]
    periods = [period for period in output["periods"] if period["last_day"] >= period["first_day"]]
    needed = {
        f for p in periods for n, state in p["services"].items() if state["on"] for f in services[n].get("requires", [])
    }
    needed |= {name for name, feature in data["features"].items() if feature.keys() & {"mandatory", "by_release"}}
    needed |= data.get("plan", {}).keys()
    for name in reversed(data["features"]):
        needed |= set(data["features"][name]["requires"]) if name in needed else set()
    return needed


@pytest.mark.parametrize("extras", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_optimize_equals_exhaustive_search(seed, extras):
    data = random_input(seed, extras)
    oracle = Oracle(data)
    best, truth = dgal.optimize("release_schedule", data), oracle.best()
    if truth is None:
        assert best.status == "infeasible"
        assert best.conflict
        return
    assert (best.status, best.objective) == ("optimal", cents(truth))
    assert best.baseline == (None if oracle.as_is() is None else cents(oracle.as_is()))
    assert {name for name, release in best.output["plan"].items() if release} <= needed_features(data, best.output)
    assert "throughput" not in best.solution
    again = dgal.simulate("release_schedule", json.loads(json.dumps(best.solution)))
    assert (again.feasible, again.objective) == (True, cents(truth))
    plan, npv = random.Random(seed).choice(list(oracle.plans()))
    assert dgal.simulate("release_schedule", {**data, "plan": plan}).objective == cents(npv)


@pytest.mark.parametrize(
    "name",
    ["invoice-processing-tight-budget", "invoice-processing-growth", "order-fulfilment", "order-fulfilment-peak"],
)
def test_shipped_scenarios_equal_exhaustive_search(name):
    scenario = dgal.load(name)
    assert dgal.optimize(scenario).objective == cents(Oracle(scenario.input).best())


def test_a_plan_that_breaks_rules_is_priced_and_the_rules_are_named(patent):
    result = dgal.simulate(patent.updated({"plan": {"BF2": 1, "BF3": 1}}))
    assert (result.status, result.feasible) == ("infeasible", False)
    assert {violation.name: violation.amount for violation in result.violations} == {
        "BF2 needs BF1 in the same release or earlier": None,
        "BF3 needs TF1 in the same release or earlier": None,
        "release 1 capacity": 260,
    }
    assert result.output["periods"][1]["network_cost_per_day"] == cents(18_715.20 - 2_800 - 2_464)


@pytest.mark.parametrize(
    ("running", "rule"),
    [
        (["AB", "BA", "CA"], "period 1: AB requires BF1"),
        (["AA", "AB", "BA", "CA"], "period 1: A: exactly one subservice runs"),
        (["AA", "CA"], "period 1: Adj: B runs with it"),
        ([], "period 1: Adj: A runs with it"),
    ],
)
def test_running_the_wrong_services_is_named(patent, running, rule):
    result = dgal.simulate(patent.updated({"plan": PAPER_PLAN, "active": [running, *PAPER_ACTIVE[1:]]}))
    assert rule in [violation.name for violation in result.violations]
    assert result.objective < 0


def test_a_conflict_names_the_pin(patent):
    result = dgal.optimize(patent.updated({"plan": {"BF2": 1}}))
    assert (result.status, result.solution, result.objective) == ("infeasible", None, None)
    assert result.conflict == [
        "BF2 is pinned to release 1",
        "BF2 needs BF1 in the same release or earlier",
        "release 1 capacity",
    ]


def test_optimize_keeps_what_is_given(patent):
    best = dgal.optimize(
        patent.updated({"plan": {"BF4": None}, "active": [None, ["AA", "BA", "CA"], None, None, None]})
    )
    assert best.output["plan"]["BF4"] is None
    assert best.output["periods"][1]["active"] == ["AA", "BA", "CA"]


def test_an_added_constraint_can_ask_for_a_useless_feature(patent):
    spare = patent.updated({"features": {"X": {"size": 0}, "Y": {"size": 0}}})
    best = dgal.optimize(
        spare, constraints=lambda out: [out["plan"]["X"] == 2, out["plan"]["BF3"] <= out["plan"]["BF2"]]
    )
    assert best.output["plan"] == PAPER_PLAN | {"X": 2, "Y": None}


@pytest.mark.parametrize("charge", ["capacity", "delivered"])
def test_team_size_as_a_decision(patent, charge):
    short = patent.updated({"releases": patent.input["releases"][:2], "development": {"charge": charge}})
    best = dgal.optimize(short.with_values({"releases.*.team_size": dgal.integer(0, 7)}))
    teams = ({"releases.0.team_size": a, "releases.1.team_size": b} for a in range(8) for b in range(8))
    assert best.objective == cents(max(Oracle(short.with_values(team).input).best() for team in teams))
    assert best.baseline == cents(Oracle(short.input).as_is())


@pytest.mark.parametrize("demand", [{"min": 40, "max": 120}, dgal.real(40, 120)])
@pytest.mark.parametrize(("fee", "volume"), [(-500, 120), (0, 40)])
def test_demand_in_a_range_goes_to_its_better_end(patent, demand, fee, volume):
    earning = patent.with_values({f"network.services.{s}.cost_per_item": {"letter": fee} for s in ("CA", "CB")})
    best = dgal.optimize(earning.with_values({"network.demand.application": demand}))
    assert best.objective == cents(Oracle(earning.with_values({"network.demand.application": volume}).input).best())
    assert dgal.simulate("release_schedule", best.solution).objective == cents(best.objective)


def test_breakdown_staff_and_unit_cost_by_hand(patent):
    extras = {"network.services.AA.cost_per_item": {"notice": 2}, "network.services.CA.cost_per_day": 50}
    result = dgal.simulate(patent.updated({"plan": PAPER_PLAN}).with_values(extras))
    first = result.output["periods"][0]
    costs = {
        "labour": 18_715.2,
        "per_item": 60,
        "fixed": 50,
        "other": 0,
        "development": 5_200,
        "operations": 0,
        "resources": 0,
    }
    assert first["cost_breakdown"] == cents(costs)
    assert first["staff"] == cents(
        {"intake officer": 25 + 8.75 + 6.57, "adjudication officer": 17.5 + 13.16, "applicant": 0}
    )
    assert first["cost_per_unit"] == cents({"application": sum(costs.values()) / 100})
    paid = -sum(entry["network"] + entry["software"] for entry in result.output["cash_flow"])
    assert sum(result.output["cost_breakdown"].values()) == cents(paid)


def test_a_horizon_of_a_billion_days_is_no_more_work(patent):
    result = dgal.simulate(patent.updated({"horizon_days": 10**9, "discount_rate": 0, "plan": PAPER_PLAN}))
    assert result.output["cash_flow"][-1]["network"] == pytest.approx(-7_000 * (10**9 - 520))


def test_a_tree_a_thousand_deep(patent):
    services = {
        f"W{k}": {"type": ("and", "or")[k % 2], "subservices": [f"W{k - 1}" if k else "Adj"]} for k in range(1100)
    }
    assert dgal.optimize(patent.updated({"network": {"root": "W1099", "services": services}})).objective == cents(
        -6_270_183.43
    )


def test_the_model_is_a_plain_function(patent):
    assert release_schedule({**patent.input, "plan": PAPER_PLAN, "active": PAPER_ACTIVE})["npv"] == cents(-6_289_657.59)


def test_simulating_with_every_decision_given_needs_no_solver():
    solution = dgal.optimize(ROOT / "tests/cases/rework-loops.json").solution
    code = "import dgal, json, sys; "
    code += "print(dgal.simulate('release_schedule', json.load(sys.stdin)).objective, *sys.modules)"
    objective, *modules = python(code, input=json.dumps(solution)).split()
    assert float(objective) == cents(-5_758_847.85)
    assert not {"cvxpy", "highspy", "scipy"} & set(modules)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("and", "cost_per_day", 2000),
        ("or", "cost_per_day", 400),
        ("input_driven", "cost_per_day", 100 * 0.1 * 200),
        ("output_driven", "input_thru", {"box": 100, "label": 200}),
        ("service_network", "npv", -(60 * 2000 + 460 * 400)),
        ("software_development", "npv", -120_000 / (1 + 0.05 / 260) ** 60 - 30 * 460 / (1 + 0.05 / 260) ** 520),
    ],
)
def test_each_part_works_alone(name, key, value):
    result = dgal.simulate(name, dgal.registry.get(name).example)
    assert (result.feasible, result.output[key]) == (True, cents(value))


def test_parts_alone_name_what_is_broken():
    example = dgal.registry.get("or").example
    both = {**example, "children": {**example["children"], "by hand": {"on": True}}, "output_thru": {"answer": 90}}
    assert dgal.simulate("or", both).violations == [
        "exactly one subservice runs (off by 1)",
        "answer balances (off by 10)",
    ]


def test_a_demand_with_only_a_min_needs_no_max_where_work_costs(patent):
    at_least = patent.with_values({"network.demand.application": {"min": 100}})
    best = dgal.optimize(at_least)
    assert (best.status, best.objective, best.savings) == ("optimal", cents(-6_270_183.43), cents(2_835_749.17))
    with pytest.raises(dgal.ModelError, match="Give the demand a 'max'"):
        dgal.optimize(at_least.with_values({"network.services.CB.cost_per_item.letter": -900}))


def test_a_plan_that_no_choice_of_services_can_staff_still_gets_its_npv(patent):
    plan = {"TF1": 1, "BF1": 1, "BF3": 2, "BF2": 3, "BF4": 4}
    result = dgal.simulate(patent.updated({"plan": plan, "network": {"staff": {"adjudication officer": 25}}}))
    assert (result.status, result.objective) == ("infeasible", cents(-6_289_657.59))
    assert [v.name for v in result.violations] == [
        f"period {k}: staff available as adjudication officer" for k in (1, 2)
    ]


@pytest.mark.parametrize("name", ["letters", "capacity for letters", "staff available as clerks"])
def test_the_words_in_an_id_make_no_rule_a_limit(patent, name):
    data = json.loads(json.dumps(patent.input).replace('"CA"', json.dumps(name)))
    data["network"]["services"][name]["requires"] = ["BF1"]
    result = dgal.simulate("release_schedule", data)
    assert (result.status, result.objective) == ("infeasible", None)


def test_an_empty_last_period_keeps_its_own_rules(patent):
    changes = {"horizon_days": 240, "development": {"pay_days": None}, "plan": {"TF1": 1, "BF1": 1, "BF2": 2}}
    changes["network"] = {
        "pay_days": None,
        "demand": {"application": [100, 100, 100, 100, 120]},
        "services": {"BB": {"capacity": {"compliant": 75}}},
    }
    assert dgal.simulate(patent.updated(changes)).violations == []


def test_a_service_named_like_a_rule_keeps_its_own(patent):
    name = "demand for application"
    tiny = {"type": "input_driven", "ratios": {"adjudicated": {"letter": 1}}, "capacity": {"letter": 1}}
    changed = patent.updated({"network": {"services": {"C": {"subservices": ["CA", "CB", name]}, name: tiny}}})
    assert dgal.optimize(changed).objective == cents(-6_270_183.43)


@pytest.mark.parametrize(("name", "form"), [("patent-office", "network"), ("insurance-claims", "process")])
def test_regular_pay_days_are_those_of_a_list(name, form):
    scenario = dgal.load(name).updated({"all_sizes": None, form: {"pay_days": None}, "development": {"pay_days": None}})
    plan = {"plan": dgal.optimize(scenario).output["plan"]}
    days = {"pay_days": list(range(21, scenario.input["horizon_days"] + 1, 21))}
    regular = dgal.simulate(scenario.updated({"pay_every": 21}).with_values(plan))
    listed = dgal.simulate(scenario.updated({form: days, "development": days}).with_values(plan))
    assert regular.output["cash_flow"] == listed.output["cash_flow"]
    assert regular.savings == listed.savings != dgal.simulate(scenario.with_values(plan)).savings
    own = scenario.updated({"pay_every": 7, form: days, "development": days})
    assert dgal.simulate(own.with_values(plan)).savings == listed.savings
