"""A service type that asks which features are usable, against every plan priced by hand."""

import itertools

import pytest

import dgal


def desk(service):
    cases, usable = service["input_thru"]["case"], service["usable"]
    passed = cases * dgal.if_then_else(usable["filter"], service["share"], 1)
    return {
        "cost_per_day": cases * dgal.if_then_else(usable["fast"], 2, 5),
        "constraints": [service["output_thru"]["hard"] == passed]
        if service["share"] < 1
        else [service["output_thru"]["hard"] == cases],
    }


@pytest.mark.parametrize("share", [1, 0.9, 0.25])
def test_the_best_plan_is_that_of_an_exhaustive_search(share):
    services = {
        "all": {"type": "and", "subservices": ["desk", "expert"]},
        "desk": {"type": "desk", "inputs": ["case"], "outputs": ["hard"], "share": share},
        "expert": {"type": "input_driven", "ratios": {"hard": {"done": 1}}, "cost_per_item": {"hard": 8}},
    }
    data = {
        "horizon_days": 50,
        "discount_rate": 0,
        "features": {name: {"size": 10} for name in ("fast", "filter", "idle")},
        "releases": [{"days": 10, "team_size": 1, "productivity": 1}] * 2,
        "development": {"cost_per_point": 30, "charge": "delivered"},
        "network": {"root": "all", "demand": {"case": 10}, "services": services},
    }

    def npv(fast, sift):
        days = [50 - 10 * release if release else 0 for release in (fast, sift)]
        return -130 * 50 + 30 * days[0] + 80 * (1 - share) * days[1] - 300 * (bool(fast) + bool(sift))

    plans = [(a, b) for a, b in itertools.product([None, 1, 2], repeat=2) if a != b or not a]
    with dgal.registry.private():
        dgal.model("desk", kind="service")(desk)
        for a, b in plans:
            given = data | {"plan": {"fast": a, "filter": b}}
            assert dgal.simulate("release_schedule", given).objective == pytest.approx(npv(a, b))
        best = dgal.optimize("release_schedule", data)
    assert best.objective == pytest.approx(max(npv(*plan) for plan in plans))
    assert best.output["plan"]["idle"] is None


@pytest.mark.parametrize(("usable", "cost"), [([], 50), (["fast"], 20), (dgal.subset(["fast"]), 20)])
def test_in_a_network_used_alone(usable, cost):
    services = {"desk": {"type": "desk", "inputs": ["case"], "outputs": ["hard"], "share": 0.5}}
    data = {"root": "desk", "demand": {"case": 10}, "services": services, "usable": [usable]}
    with dgal.registry.private():
        dgal.model("desk", kind="service")(desk)
        assert dgal.optimize("service_network", data).objective == pytest.approx(-cost)


def test_a_services_own_key_wins():
    services = {"desk": {"type": "own", "inputs": ["case"], "usable": 7}}
    with dgal.registry.private():
        dgal.model("own", kind="service")(lambda service: {"cost_per_day": service["usable"]})
        assert (
            dgal.simulate("service_network", {"root": "desk", "demand": {"case": 1}, "services": services}).objective
            == -7
        )
