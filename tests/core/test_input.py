"""The registry, and what bad input gets."""

import threading

import pytest
from conftest import python

import dgal


def problems(scenario):
    with pytest.raises(dgal.InputError) as caught:
        dgal.validate(scenario)
    return "\n".join(map(str, caught.value.problems))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("horizon", 5, "horizon: unknown key; did you mean 'horizon_days'?"),
        ("horizon_days", 100, "the releases take 240 days"),
        ("discount_rate", 5, "5% is written 0.05"),
        ("discount_rate", dgal.real(0, 0.1), "cannot be a decision"),
        ("features.BF1.size", -1, "features.BF1.size: must be at least 0"),
        ("features.BF1.size", "big", 'features.BF1.size: must be a number, not "big"'),
        ("features.BF1.size", True, "must be a number, not true"),
        ("features.BF1.size", float("nan"), "features.BF1.size: nan is not a finite number"),
        ("features.BF1.size", float("inf"), "features.BF1.size: inf is not a finite number"),
        ("features.BF1.size", dgal.real(), "give the decision such an lb"),
        ("features.BF1.size", {"dgalType": "float?"}, "unknown dgalType 'float?'"),
        ("features.BF1.size", dgal.integer(0.2, 0.8), "no value lies between"),
        ("features.BF1.requires", ["TF"], "features.BF1.requires.0: unknown feature 'TF'; did you mean 'TF1'?"),
        ("features.TF1.requires", ["BF2"], "cycle: BF1 -> TF1 -> BF2 -> BF1"),
        ("features.BF1.kind", "busines", "did you mean 'business'?"),
        ("features.BF1.resources", ["gpu"], "unknown resource 'gpu'"),
        ("plan.BF9", 1, "plan.BF9: unknown feature"),
        ("plan.BF1", 7, "there is no release 7"),
        ("active", [["AA"]], "has 1 entries, but there are 5 periods"),
        ("active", [["A"]] * 5, "unknown atomic service 'A'"),
        ("network.pay_days", [600], "day 600 lies after the horizon"),
        ("network.root", "adj", "did you mean 'Adj'?"),
        ("network.demand", {"aplication": 1}, "did you mean 'application'?"),
        ("network.demand.application", {"min": 5, "max": 2}, "min (5) is above max (2)"),
        ("network.demand.application", [1, 2], "has 2 entries, but there are 5 periods"),
        ("network.services.AA.type", "input-driven", "did you mean 'input_driven'?"),
        ("network.services.AA.ratio", {}, "network.services.AA.ratio: unknown key; did you mean 'ratios'?"),
        ("network.services.AA.time", {"intake oficer": {}}, "did you mean 'intake officer'?"),
        ("network.services.AA.time", {"applicant": {"notise": 1}}, "did you mean 'notice'?"),
        ("network.services.AA.capacity", {"letter": 1}, "unknown item 'letter'"),
        ("network.services.AA.ratios.application.application", 0.1, "both an input and an output"),
        ("network.services.AB.requires", ["BF7"], "unknown feature 'BF7'"),
        ("network.services.B.subservices", ["BA", "BB", "CA"], "network.services.CA: has 2 parents (B, C)"),
        ("network.services.B.subservices", ["BA"], "network.services.BB: has no parent"),
        ("network.services.B.subservices", ["BA", "BB", "Adj"], "contain each other in a cycle"),
        (
            "network.services.BB.ratios",
            {"complaint": {"adjudicated": 1}},
            "nothing can supply 'complaint'; did you mean 'compliant'?",
        ),
        ("network.services.Adj.outputs", ["letter"], "nothing takes the 'notice'"),
    ],
)
def test_each_fault_gets_its_place_and_remedy(patent, path, value, message):
    assert message in problems(patent.with_values({path: value}))


def test_all_faults_come_at_once(patent):
    changes = {
        "features.BF1.size": -1,
        "features.BF2.requires": ["X"],
        "network.services.AA.type": "x",
        "releases.0.dys": 3,
    }
    text = problems(patent.with_values(changes))
    assert all(path in text for path in changes)


@pytest.mark.parametrize("junk", [None, "x", [], [[]], {}, {"x": None}, -1, 1e300, {"dgalType": "bool?"}])
def test_junk_anywhere_is_an_input_error_or_harmless(junk):
    scenario = dgal.load("invoice-processing").updated({"plan": {"ocr": 1}, "pay_every": 20})

    def paths(value, at):
        entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
        return [path for key, item in list(entries)[:8] for path in [f"{at}/{key}", *paths(item, f"{at}/{key}")]]

    refused = 0
    for path in paths(scenario.input, ""):
        try:
            dgal.validate(scenario.with_values({path: junk}))
        except dgal.InputError:
            refused += 1
    assert refused > 30


def test_duplicate_names_and_private_registries():
    with dgal.registry.private():
        dgal.model("mine", minimize="cost")(lambda data: {"cost": 1})
        with pytest.raises(dgal.ModelError, match="replace=True"):
            dgal.model("mine")(lambda data: {})
        dgal.model("mine", minimize="cost", replace=True)(lambda data: {"cost": 2})
        assert dgal.simulate("mine", {}).objective == 2
        elsewhere = []
        thread = threading.Thread(target=lambda: elsewhere.append("mine" in dgal.registry))
        thread.start()
        thread.join()
    assert elsewhere == [False]
    assert "mine" not in dgal.registry


def test_another_package_is_found_by_its_entry_point(tmp_path):
    (tmp_path / "theirs.py").write_text("import dgal\ndgal.model('theirs')(lambda data: data)")
    (tmp_path / "theirs-1.dist-info").mkdir()
    (tmp_path / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1")
    (tmp_path / "theirs-1.dist-info/entry_points.txt").write_text("[dgal.models]\na = theirs\nb = broken_one")
    names = python("import dgal; print(*dgal.registry.names())", cwd=tmp_path).split()
    assert {"theirs", "release_schedule"} <= set(names)


def test_importing_the_models_first_works():
    assert "or" in python("import dgal.models, dgal; print(*dgal.registry)").split()
