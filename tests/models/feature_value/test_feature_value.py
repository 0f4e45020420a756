"""Each model against an exhaustive search written here."""

import itertools
import random
import runpy

import pytest
from conftest import ROOT, cents
from dgal.models import read_nrp

import dgal
import dgal.compat


def every_plan(names, slots):
    return (
        dict(zip(names, each, strict=True))
        for each in itertools.product([None, *range(1, slots + 1)], repeat=len(names))
    )


def assert_best(model, data, values):
    best, values = dgal.optimize(model, data), list(values)
    assert (best.status, best.objective) == (("optimal", cents(max(values))) if values else ("infeasible", None))
    return best


@pytest.mark.parametrize("seed", range(15))
def test_incremental_funding(seed):
    chance = random.Random(seed)
    features = {
        name: {
            "cash_flow": [-chance.randint(50, 200), *(chance.randint(-20, 120) for _ in range(chance.randint(1, 6)))],
            "duration": chance.randint(1, 2),
            "requires": chance.sample("abcd"[:k], min(k, chance.randint(0, 1))),
            "mandatory": chance.random() < 0.15,
        }
        for k, name in enumerate("abcd")
    }
    data = {"periods": 6, "discount_rate": 0.05, "parallel": chance.randint(1, 2), "features": features}
    data["most_investment"] = chance.choice([180, 9999])

    def npvs():
        for plan in every_plan(features, 6):
            cash, busy = [0] * 20, [0] * 20
            for name, start in ((name, start) for name, start in plan.items() if start):
                for k, flow in enumerate(features[name]["cash_flow"]):
                    cash[start + k] += flow
                for k in range(features[name]["duration"]):
                    busy[start + k] += 1
            ordered = all(
                plan[n] >= (plan[o] or 99) + features[o]["duration"]
                for n in plan
                if plan[n]
                for o in features[n]["requires"]
            )
            funded = min(itertools.accumulate(cash[:7])) >= -data["most_investment"]
            if (
                ordered
                and funded
                and max(busy) <= data["parallel"]
                and all(plan[n] or not features[n]["mandatory"] for n in plan)
            ):
                yield sum(flow / 1.05**period for period, flow in enumerate(cash[:7]))

    assert_best("incremental_funding", data, npvs())


@pytest.mark.parametrize(("periods", "expected"), [(6, (130, 3, 5)), (4, (130, 3, None)), (2, (130, None, None))])
def test_funding_milestones_by_hand(periods, expected):
    features = {"a": {"cash_flow": [-100, -30, 50, 80, 60, 60]}}  # cash is back in period 4, its NPV in 5
    data = {"periods": periods, "discount_rate": 0.1, "features": features, "plan": {"a": 1}}
    output = dgal.simulate("incremental_funding", data).output
    assert (output["peak_investment"], output["self_funding_period"], output["break_even_period"]) == expected


@pytest.mark.parametrize("seed", range(15))
def test_next_release(seed):
    chance = random.Random(seed)
    requirements = {
        name: {"revenue": chance.choice([0, 40, 90]), "effort": {"x": chance.randint(0, 9), "y": chance.randint(0, 9)}}
        for name in "abcde"
    }
    requirements["b"]["requires"], requirements["c"]["excludes"] = ["a"], ["d"]
    requirements["e"]["mandatory"] = chance.random() < 0.5
    price, delay = chance.choice([5, 30]), chance.choice([10, 60])
    data = {
        "requirements": requirements,
        "teams": {
            "x": {"capacity": 8, "people": 2, "hire": {"price": price, "most": 3}},
            "y": {"capacity": 18, "people": 1},
        },
        "customers": {"big": {"revenue": 70, "requires": ["a", "d"]}},
        "transfers": {"t": {"from": "y", "to": "x", "efficiency": 0.6, "unit": 4, "price": 1}},
        "extension": {"price_per_day": delay, "most_days": 2},
    }

    def profits():
        subsets = (set(each) for size in range(6) for each in itertools.combinations("abcde", size))
        for built, units, days in itertools.product(subsets, range(6), range(3)):
            x, y = (sum(requirements[name]["effort"][team] for name in built) for team in "xy")
            hired = max(x - 8 - 2 * days - 2.4 * units, 0)
            allowed = ("b" not in built or "a" in built) and not {"c", "d"} <= built
            if (
                allowed
                and hired <= 3 + 1e-9
                and y <= 18 + days - 4 * units
                and ("e" in built or not requirements["e"]["mandatory"])
            ):
                revenue = sum(requirements[name]["revenue"] for name in built) + 70 * ({"a", "d"} <= built)
                yield revenue - price * hired - delay * days - 4 * units

    assert_best("next_release", data, profits())


NRP = "2\n2\n4 3\n2\n5 8\n1\n1 3\n3\n10 1 3\n7 2 2 4\n4 1 2\n"


def test_the_nrp_reader(tmp_path):
    (tmp_path / "tiny.txt").write_text(NRP.replace("\n", " \r\n"), encoding="utf-16")
    profits = [dgal.optimize(read_nrp(tmp_path / "tiny.txt", ratio)).objective for ratio in (0.3, 0.45, 0.55, 0.6, 1)]
    assert profits == [4, 10, 11, 14, 21]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NRP[:-3], "found the end"),
        (NRP + "9", "follows the last customer"),
        (NRP.replace("1 3\n3", "1 9\n3"), "line 7: .* is 9"),
    ],
)
def test_a_damaged_nrp_file(tmp_path, text, message):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(dgal.InputError, match=message):
        read_nrp(tmp_path / "bad.txt")


@pytest.mark.parametrize("seed", range(10))
def test_stakeholder_value(seed):
    chance, data = random.Random(seed), dgal.load("stakeholder-roadmap").input
    features, releases = data["features"], data["releases"]
    for feature in features.values():
        feature["effort"] = {"build": chance.randint(5, 35), "test": chance.randint(2, 14)}

    def values():
        for plan in every_plan(features, 2):
            loads = [
                (sum(features[n]["effort"][r] for n in plan if plan[n] == k), most)
                for k in (1, 2)
                for r, most in releases[k - 1]["capacity"].items()
            ]
            ordered = all((plan["accounts"] or 9) <= (plan[name] or 9) for name in ("alerts", "billing"))
            if ordered and plan["billing"] == plan["receipts"] and all(load <= most for load, most in loads):
                yield sum(
                    who["weight"] * releases[plan[name] - 1]["weight"] * value * who["urgency"][name][plan[name] - 1]
                    for who in data["stakeholders"].values()
                    for name, value in who["value"].items()
                    if plan[name]
                )

    assert_best("stakeholder_value", data, values())


def test_value_against_savings(capsys):
    example = runpy.run_path(str(ROOT / "examples/value_or_savings.py"))
    values = example["feature_values"](dgal.load("patent-office").input)
    assert values == cents({"TF1": 0, "BF1": 4_131.2, "BF2": 2_800, "BF3": 2_464, "BF4": 2_320})
    example["main"]("patent-office")
    assert "Planning by process savings is level" in capsys.readouterr().out
