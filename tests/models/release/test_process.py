"""The process as steps and effects."""

import json
import random

import process_oracle as oracle
import pytest
from conftest import ROOT, cents

import dgal


def case(name):
    return dgal.load(ROOT / f"tests/cases/process-{name}.json")


@pytest.mark.parametrize(
    ("name", "best", "as_is"),
    [
        ("loans", -1_546_493.95, -1_778_809.94),
        ("rework", -4_332_191.92, -4_589_114.37),
        ("pay-on-delivery", -4_977_243.05, -6_416_091.24),
    ],
)
def test_known_optima(name, best, as_is):
    result = dgal.optimize(case(name))
    assert (result.status, result.objective, result.baseline) == ("optimal", cents(best), cents(as_is))
    assert dgal.simulate("release_schedule", json.loads(json.dumps(result.solution))).objective == result.objective
    dgal.check_model(case(name), samples=6)


def test_visits_minutes_cost_and_staff_today():
    today = dgal.simulate(case("loans")).output["periods"][0]
    visits = [today["steps"][step]["visits"] for step in ("Enter", "Chase", "Decide")]
    assert visits == pytest.approx([96.970, 24.242, 77.576], abs=5e-4)
    assert today["network_cost_per_unit"] == {"case": cents(48.00)}
    assert today["steps"]["Decide"] == pytest.approx({"visits": 77.576, "minutes": 25, "cost_per_day": 1777.78}, 1e-5)
    assert today["staff"]["underwriter"] == pytest.approx(77.576 * 25 / 480, 1e-5)


def random_input(seed):
    chance = random.Random(seed)
    steps, count = {}, chance.randint(2, 4)
    for k in range(count):
        name, onward = f"S{k}", f"S{k + 1}" if k + 1 < count else "end"
        back, shape = f"S{chance.randint(0, k)}", chance.choice(["on", "loop", "loop", "leave", "split"])
        shares = {"on": {onward: 1}, "loop": {onward: 0.7, back: 0.3}, "leave": {onward: 0.8, "exit": 0.2}}
        steps[name] = {"next": shares[shape]} if shape != "split" else {"parallel": [f"{name}a", f"{name}b"]}
        if shape == "split":
            steps |= {f"{name}{side}": {"next": {f"{name}j": 1}} for side in "ab"}
            steps[f"{name}j"] = {"joins": 2, "next": {onward: 1}}
        steps |= {"exit": {}} if shape == "leave" else {}
    for step in steps.values():
        step["minutes"] = {role: chance.randint(1, 30) for role in chance.sample(["a", "b"], chance.randint(0, 2))}
        step["cost_per_case"] = chance.choice([0, 0, 2, -6])
    features, diverted = {}, []
    for k in range(5):
        effects = []
        for _ in range(chance.randint(0, 3)):
            effect = {"step": chance.choice(list(steps)[:3] + ["S1"])}
            effect["adoption"] = chance.choice([1, 1, 0.6, [0.3, 0.9], [1, 0.5, 0.7], [0, 1]])
            effect["with"] = [f"F{chance.randrange(5)}"] if chance.random() < 0.25 else []
            shares = steps[effect["step"]].get("next")
            if shares and len(effect["step"]) == 2 and diverted.count(effect["step"]) < 2 and chance.random() < 0.5:
                diverted.append(effect["step"])
                target = chance.choice(["end", "new", f"S{count - 1}"])
                effect |= {"diverts": 0.45, "from": chance.choice(list(shares)), "to": target}
                steps |= {"new": {"minutes": {"a": 2}}} if target == "new" else {}
            else:
                effect["time_saved"] = chance.choice([0.2, 0.5, 0.8, 1, -0.3])
                effect["cost_saved"] = chance.choice([0, 0.5, 1, -0.2])
            effects.append(effect)
        features[f"F{k}"] = {"size": chance.randint(5, 40), "effects": effects, "done": chance.random() < 0.15}
        features[f"F{k}"]["requires"] = [f"F{chance.randrange(k)}"] if k and chance.random() < 0.3 else []
        features[f"F{k}"]["value_per_day"] = chance.choice([0, 0, 0, 90, -40, [10, 200, 30]])
    process = {"steps": steps, "arrivals": {"S0": chance.choice([50, [40, 60, 0], [40, 60, 90]])}}
    process["hourly_rates"] = {"a": 25, "b": chance.choice([40, [40, 45, 50]])}
    process |= {"pay_days": [15, 50]} if chance.random() < 0.3 else {}
    data = {
        "horizon_days": chance.choice([50, 150, 150]),
        "discount_rate": 0.1,
        "features": features,
        "releases": [{"days": days, "team_size": 1, "productivity": chance.uniform(0.8, 2)} for days in (20, 30)],
        "development": {
            "cost_per_point": 200,
            "operations_cost_per_point_day": 0.1,
            "charge": chance.choice(["capacity", "delivered"]),
            "carry_over": chance.random() < 0.4,
        },
        "process": process,
    }
    if chance.random() < 0.3:
        process["staff"] = {"a": [99, 99, 0.85 * oracle.daily(data, {}, 2)[1].get("a", 0)]}
    return data


@pytest.mark.parametrize("seed", range(80))
def test_random_processes_equal_exhaustive_search(seed):
    data = random_input(seed)
    best, truth = dgal.optimize("release_schedule", data, gap=0), oracle.best_npv(data)
    assert (best.status, best.objective) == (("infeasible", None) if truth is None else ("optimal", cents(truth)))
    as_is = oracle.npv(data, {}, team=False)
    assert best.baseline == (None if as_is is None else cents(as_is))
    chance = random.Random(seed)
    plan = {name: chance.choice([1, 2, None]) for name, feature in data["features"].items() if not feature["done"]}
    given = dgal.simulate("release_schedule", data | {"plan": plan})
    assert given.feasible == (oracle.allowed(data, plan) and oracle.npv(data, plan) is not None)
    for period, figures in enumerate(given.output["periods"]):
        cost, _, visits = oracle.daily(data, plan, period)
        assert figures["network_cost_per_day"] == pytest.approx(cost, abs=1e-6)
        assert {name: step["visits"] for name, step in figures["steps"].items()} == pytest.approx(visits, abs=1e-8)


def one_step(effects):
    features = {f"F{k}": {"size": 10 + k, "effects": [{"step": "Work", **each}]} for k, each in enumerate(effects)}
    process = {"steps": {"Work": {"minutes": {"a": 60}}}, "arrivals": {"Work": 10}, "hourly_rates": {"a": 100}}
    releases = [{"days": 10, "team_size": 1, "productivity": 3}] * 2
    calendar = {"horizon_days": 120, "discount_rate": 0, "releases": releases}
    return {**calendar, "features": features, "development": {"cost_per_point": 0}, "process": process}


def test_two_halves_leave_a_quarter():
    data = one_step([{"time_saved": 0.5}] * 2) | {"plan": {"F0": 1, "F1": 2}}
    periods = dgal.simulate("release_schedule", data).output["periods"]
    assert [period["network_cost_per_day"] for period in periods] == [1000, 500, 250]


def test_the_program_grows_with_the_effects_and_not_their_combinations():
    sizes = [dgal.trace("release_schedule", one_step([{"time_saved": 0.2}] * n)).size["nonzeros"] for n in (6, 24)]
    assert sizes[1] < 5 * sizes[0]


def test_features_with_only_a_value_need_no_process():
    data = one_step([])
    del data["process"]
    data["features"] = {
        "big": {"size": 50, "value_per_day": 30},
        "small": {"size": 10, "value_per_day": [0, 1, 2]},
        "idle": {"size": 0},
        "old": {"done": True, "value_per_day": 7},
    }
    assert dgal.optimize("release_schedule", data).savings == 10 + 200
    data["development"] = {"cost_per_point": 0, "carry_over": True}
    best = dgal.optimize("release_schedule", data)
    assert (best.savings, best.baseline) == (10 + 200 + 3000, 840)
    assert best.output["plan"] == {"big": 2, "small": 1, "idle": None, "old": None}


def test_a_network_takes_done_and_value_too(patent):
    done = patent.updated({"features": {"TF1": {"done": True}, "BF1": {"done": True}}, "plan": {"BF1": 3}})
    best = dgal.optimize(done)
    assert (best.output["plan"]["BF1"], best.output["plan"]["BF2"]) == (None, 1)
    assert best.baseline_output["periods"][0]["network_cost_per_day"] == cents(14_584)
    valued = dgal.optimize(patent.updated({"features": {"BF4": {"value_per_day": 100}}}))
    assert valued.output["periods"][4]["network_cost_per_day"] == cents(6900)


STEPS, EFFECT = "process.steps.", "features.templates.effects.0"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {STEPS + "Decide.next": {"Ofer": 0.6, "end": 0.4}},
            "Decide.next.Ofer: unknown step 'Ofer'; did you mean 'Offer'",
        ),
        ({STEPS + "Decide.next.end": 0.3}, "Decide.next: the shares total 0.9, not 1; send the rest"),
        ({STEPS + "Decide.next.end": 40}, "30% is written 0.3"),
        ({STEPS + "Lost": {}}, "Lost: no case can reach this step"),
        ({STEPS + "end": {}}, "the id 'end' is reserved"),
        ({STEPS + "Chase.next": {"Chase": 1}}, "Chase: cases never leave the loop Chase;"),
        (
            {
                STEPS + "Offer.parallel": ["A", "B"],
                STEPS + "A": {"next": {"Enter": 1}},
                STEPS + "B": {"next": {"Enter": 1}},
                STEPS + "Enter.joins": 1,
            },
            "multiply without end",
        ),
        ({STEPS + "Offer.minutes": {"clark": 1}}, "the role 'clark' has no hourly rate; did you mean 'clerk'"),
        (
            {STEPS + "Decide": {"next": {"Offer": 1}}},
            "^process.steps.Decide.joins: 2 parallel branches from Checks meet here",
        ),
        ({STEPS + "Decide.joins": 3}, "^process.steps.Decide.joins: it waits for 3 branches, but 2 "),
        ({STEPS + "Offer.joins": 2}, "but none meet here"),
        ({STEPS + "Checks.next": {"end": 1}}, "next or parallel, not both"),
        ({"process.arrivals.Enter": [1, 2]}, "has 2 entries, but there are 4 periods"),
        ({"process.arrivals.Enter": dgal.real(1, 2)}, "cannot be a decision"),
        ({EFFECT + ".step": "offer"}, "did you mean 'Offer'"),
        ({EFFECT + ".time_saved": 30}, "30% is written 0.3"),
        ({EFFECT + ".with": ["scorng"]}, "did you mean 'scoring'"),
        ({EFFECT: {"step": "Offer"}}, "this effect does nothing"),
        (
            {EFFECT: {"step": "Enter", "diverts": 0.5, "from": "Offer", "to": "end"}},
            "no case goes from Enter to 'Offer'",
        ),
        ({EFFECT: {"step": "Enter", "diverts": 0.5, "from": "Chase", "to": "end"}}, "total 1.25"),
        (
            {EFFECT: {"step": "Offer", "diverts": 1, "from": "end", "to": "Offer"}},
            "never leave the loop Offer once templates",
        ),
        ({"features.scoring": {}}, "scoring.size: is missing"),
        ({"start_date": "31/01/2027"}, "write year-month-day"),
        ({"network": dgal.load("patent-office").input["network"]}, "not both"),
    ],
)
def test_each_fault_gets_its_place_and_remedy(values, message):
    with pytest.raises(dgal.InputError, match=message):
        dgal.validate(case("loans").with_values(values))


@pytest.mark.parametrize(
    ("steps", "visits"),
    [
        (
            {
                "P": {"parallel": ["a", "b"]},
                "a": {"next": {"J": 1}},
                "b": {"next": {"J": 1}},
                "J": {"joins": 1, "next": {"Z": 1}},
            },
            20,
        ),
        (
            {
                "P": {"parallel": ["a", "Q"]},
                "Q": {"parallel": ["b", "J"]},
                "a": {"next": {"J": 1}},
                "b": {"next": {"J": 1}},
                "J": {"joins": 3, "next": {"Z": 1}},
            },
            10,
        ),
        (
            {
                "P": {"parallel": ["a", "J"]},
                "a": {"next": {"a": 0.5, "J": 0.5}},
                "J": {"joins": 2, "next": {"P": 0.5, "Z": 0.5}},
            },
            10,
        ),
        ({"P": {"parallel": ["a", "Z"]}, "a": {}}, 10),
        ({"P": {"next": {"Z": 0.333, "end": 0.666}}}, 10 / 3),
    ],
)
def test_sound_shapes_are_accepted(steps, visits):
    data = one_step([])
    data["process"] |= {"steps": {**steps, "Z": {}}, "arrivals": {"P": 10}}
    assert dgal.simulate("release_schedule", data).output["periods"][0]["steps"]["Z"]["visits"] == pytest.approx(visits)
