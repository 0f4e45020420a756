import itertools
import json

import pytest
from conftest import ROOT, cents, python
from oracle import Oracle

import dgal

ITEMS = {"inputs": ["compliant"], "outputs": ["adjudicated"]}
OUTSOURCED = {"type": "outsourced", **ITEMS, "fee": 70, "retainer": 300}
AS_BUILT_IN = {
    "type": "input_driven",
    "ratios": {"compliant": {"adjudicated": 1}},
    "cost_per_item": {"compliant": 70},
    "cost_per_day": 300,
}


def with_third_way(patent, service):
    return patent.updated({"network": {"services": {"B": {"subservices": ["BA", "BB", "BC"]}, "BC": service}}})


@pytest.mark.parametrize(
    "extras", [{}, {"requires": ["BF1"]}, {"capacity": {"compliant": 60}}, {"switch_cost": 150_000}]
)
@pytest.mark.parametrize("yield_of_ab", [0.7, 0.55])
def test_outsourced_equals_its_built_in_twin(patent, user_types, extras, yield_of_ab):
    patent = patent.with_values({"network.services.AB.ratios.application.compliant": yield_of_ab})
    truth = Oracle(with_third_way(patent, AS_BUILT_IN | extras).input)
    best = dgal.optimize(with_third_way(patent, OUTSOURCED | extras))
    assert (best.status, best.objective, best.baseline) == ("optimal", cents(truth.best()), cents(truth.as_is()))
    assert dgal.simulate("release_schedule", best.solution).objective == cents(best.objective)


def test_outsourced_from_the_command_line(patent, cli):
    with_third_way(patent, OUTSOURCED).save("mine.json")
    assert "unknown service type 'outsourced'" in cli("optimize", "mine.json").err
    for command in ("optimize", "simulate"):
        done = cli(command, "mine.json", "--models", ROOT / "examples/service_types.py", "--json")
        assert json.loads(done.out)["output"]["periods"][0]["network_cost_per_day"] == cents(
            18_715.2 - 7_000 + 70 * 70 + 300
        )


def test_a_given_plan_needs_no_solver_even_where_as_is_would(patent, tmp_path):
    with_third_way(patent, OUTSOURCED).updated({"active": [["AA", "BC", "CA"]] * 5}).save(tmp_path / "given.json")
    code = "import service_types, dgal, sys; assert dgal.simulate(sys.argv[1]).feasible; print(*sys.modules)"
    assert not {"cvxpy", "highspy"} & set(python(code, tmp_path / "given.json", cwd=ROOT / "examples").split())


def test_a_type_that_ignores_on_still_costs_nothing_while_off(patent):
    @dgal.model("careless", kind="service")
    def careless(service):
        cases = service["input_thru"]["compliant"]
        return {
            "cost_per_day": 70 * cases + 300,
            "constraints": [service["output_thru"]["adjudicated"] == cases, cases >= 10],
        }

    best = dgal.optimize(with_third_way(patent, {"type": "careless", **ITEMS}))
    assert best.objective == cents(Oracle(with_third_way(patent, AS_BUILT_IN).input).best())
    assert "BC" not in best.output["periods"][-1]["active"]


def test_a_type_with_logic_needs_no_bounds(patent):
    @dgal.model("tiered", kind="service")
    def tiered(service):
        cases = service["input_thru"]["compliant"]
        cost = dgal.piecewise(cases, [(0, 0), (50, 4_200), (100, 6_700)])  # 5,200 for 70, as the twin
        return {"cost_per_day": cost, "constraints": service["output_thru"]["adjudicated"] == dgal.minimum(cases, 500)}

    best = dgal.optimize(with_third_way(patent, {"type": "tiered", **ITEMS}))
    assert best.objective == cents(Oracle(with_third_way(patent, AS_BUILT_IN).input).best())
    assert dgal.simulate("release_schedule", best.solution).objective == cents(best.objective)


def test_a_types_schema_covers_only_its_own_keys(patent):
    schema = {
        "type": "object",
        "properties": {"fee": {"type": "number"}},
        "required": ["fee"],
        "additionalProperties": False,
    }
    dgal.model("strict", kind="service", schema=schema)(lambda service: {"cost_per_day": 0})
    with pytest.raises(dgal.InputError) as caught:
        dgal.validate(with_third_way(patent, {"type": "strict", **ITEMS, "requires": ["BF1"], "fe": 3}))
    assert set(map(str, caught.value.problems)) == {
        "network.services.BC.fe: unknown key; did you mean 'fee'?",
        "network.services.BC.fee: is missing; add it",
    }


@pytest.mark.parametrize("k", [1, 2, 3])
def test_any_k_subservices_share_the_load(user_types, k):
    desks = {"a": (3, 100, 1.0), "b": (5, 20, 0.5), "c": (2, 400, 0.9), "d": (9, 0, 0.7)}
    services = {
        name: {
            "type": "input_driven",
            "ratios": {"case": {"done": share}},
            "cost_per_item": {"case": fee},
            "cost_per_day": fixed,
        }
        for name, (fee, fixed, share) in desks.items()
    }
    services["pool"] = {"type": "k_of", "k": k, "subservices": list(desks)}
    services["file"] = {"type": "input_driven", "ratios": {"done": {"filed": 1}}, "cost_per_item": {"done": 4}}
    services["root"] = {"type": "and", "subservices": ["pool", "file"]}
    best = dgal.optimize("service_network", {"root": "root", "demand": {"case": 120}, "services": services})
    teams = itertools.combinations(desks.values(), k)
    cheapest = min(sum(fixed + (fee + 4 * share) * 120 / k for fee, fixed, share in team) for team in teams)
    assert best.objective == cents(-cheapest)
    only_active = {key: value for key, value in best.solution.items() if key != "throughput"}
    assert dgal.simulate("service_network", only_active).objective == cents(-cheapest)


@pytest.mark.parametrize(
    ("own", "fee", "output"),
    [
        (dgal.boolean(), lambda own: dgal.if_then_else(own, 70, 90), lambda cases, own: cases),
        (dgal.subset(["a"]), lambda own: 90 - 20 * dgal.members(own).get("a", 0), lambda cases, own: cases),
        (dgal.integer(1, 2), lambda own: 70, lambda cases, own: cases * own),
        (dgal.integer(80, 99), lambda own: 70, dgal.minimum),
    ],
)
def test_a_type_with_a_decision_of_its_own(patent, own, fee, output):
    @dgal.model("firm", kind="service")
    def firm(service):
        cases, done = service["input_thru"]["compliant"], service["output_thru"]["adjudicated"]
        cost = fee(service["own"]) * cases + 300
        return {"cost_per_day": cost, "each": cost / cases, "constraints": done == output(cases, service["own"])}

    best = dgal.optimize(with_third_way(patent, {"type": "firm", **ITEMS, "own": own}))
    assert best.objective == cents(Oracle(with_third_way(patent, AS_BUILT_IN).input).best())


def test_a_composite_type_may_hold_an_or_and_have_costs_and_capacities(patent, user_types):
    either = {"type": "or", "subservices": ["BA", "BB"]}
    pool = {"type": "k_of", "k": 1, "subservices": ["either"], "cost_per_item": {"compliant": 5}}
    pooled = patent.updated({"network": {"services": {"B": pool, "either": either}}})
    twin = patent.with_values({f"network.services.{name}.cost_per_item.compliant": 5 for name in ("BA", "BB")})
    assert dgal.optimize(pooled).objective == cents(Oracle(twin.input).best())
    narrow = dgal.optimize(pooled.with_values({"network.services.B.capacity.compliant": 5}))
    assert any(name.endswith("B: capacity for compliant") for name in narrow.conflict)


def test_misspellings_are_caught_without_a_schema(patent, user_types):
    with pytest.raises(dgal.InputError, match="BC.requries: did you mean 'requires'"):
        dgal.validate(with_third_way(patent, OUTSOURCED | {"requries": ["BF1"]}))
    dgal.model("slip", kind="service")(lambda service: {"cost_per_day": 0, "constraint": False})
    with pytest.raises(dgal.ModelError, match="Call it 'constraints'"):
        dgal.optimize(with_third_way(patent, {"type": "slip", **ITEMS}))


def one_service(service, demand):
    return {"root": "R", "demand": {"i": demand}, "services": {"R": service}, "period_days": [10]}


def test_a_limit_that_cannot_hold_is_exceeded_no_more_than_it_must_be():
    earning = {"type": "input_driven", "ratios": {"i": {"o": 1}}, "cost_per_item": {"o": -1}, "capacity": {"i": 5}}
    for demand in ({"min": 10, "max": 1000}, {"min": 10}):
        result = dgal.simulate("service_network", one_service(earning, demand))
        assert (result.objective, [broken.amount for broken in result.violations]) == (cents(100), [cents(5)])


def test_a_flow_that_only_a_capacity_settles():
    @dgal.model("yielding", kind="service")
    def yielding(service):
        made = service["output_thru"]["o"]
        return {"cost_per_day": -made, "constraints": made == service["yield"] * service["input_thru"]["i"]}

    service = {
        "type": "yielding",
        "inputs": ["i"],
        "outputs": ["o"],
        "yield": dgal.integer(1, 3),
        "capacity": {"i": 10},
    }
    assert dgal.optimize("service_network", one_service(service, {"min": 10, "max": 50})).objective == cents(300)
