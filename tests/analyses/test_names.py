import pickle

import pytest

import dgal
from dgal.analyses.names import Names, named
from dgal.blocks import Chart, Table
from dgal.files.tasks import prepare

DATA = {
    "features": {"F1": {"name": "Online form"}, "F2": {}, "a.b": {"name": "Twin"}, "F4": {"name": "Twin"}},
    "process": {"steps": {"ok": {"name": "Approve"}, "no": {"name": "Reject"}}},
    "network": {"services": {"AA": {"name": "Intake"}}},
}


@pytest.fixture
def model(patent):
    return prepare(patent).model


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("releases.0.team_size", "Release 1: team size"),
        (("releases", 2, "team_size", "ub"), "Release 3: team size (upper bound)"),
        ("releases.*.days", "Every release: length"),
        ("process.steps.ok.minutes.clerk", "Approve: clerk minutes"),
        ("process.steps.ok.next.no", "Approve: share (to Reject)"),
        ("process.arrivals.ok.1", "Approve: new cases (value 2)"),
        ("process.hourly_rates.ok", "ok: rate"),
        ("features.F1.effects.0.time_saved", "Online form: time saved (effect 1)"),
        ("features.F2.size", "F2: size"),
        ("/features/a.b/size", "Twin (a.b): size"),
        ("plan.F1", "Online form: release"),
        ("network.services.AA.time.clerk.form", "Intake: time (clerk, form)"),
        ("development.cost_per_point", "Cost per point"),
        ("active.1", "Active (value 2)"),
        ("other.key", "other.key"),
    ],
)
def test_names(model, path, name):
    assert named(model, DATA, path) == name


def test_decisions_slips_and_questions(model):
    names = Names(model, DATA)
    changed = {"plan.F1": 2, "plan.F2": None, "releases.1.team_size": 2.5}
    assert names.changes(changed) == ["Online form: release 2", "F2: never", "Release 2: team size = 2.5"]
    assert names.slips(["F1 slips to release 3"]) == ["Online form slips to release 3"]
    assert names.within("Slip F1 to release 2", [("plan", "F1")]) == "Slip Online form to release 2"


def test_a_model_with_no_tables_keeps_its_paths():
    model = prepare(dgal.load("supply-chain")).model
    assert not model.tables
    assert named(model, DATA, "releases.0.team_size") == "releases.0.team_size"


def test_views_show_names_and_the_data_keeps_paths(patent):
    paths = ["releases.0.productivity", "features.BF3.size"]
    result = dgal.sensitivity(patent, paths)
    assert sorted(row["path"] for row in result.to_dict()["rows"]) == sorted(paths)
    table, chart = (next(b for b in result.view() if isinstance(b, kind)) for kind in (Table, Chart))
    assert {row[0] for row in table.rows} == {"Release 1: productivity", "Review notes: size"}
    assert "Release 1: productivity" in repr(chart)


def test_names_can_be_pickled(model):
    assert pickle.loads(pickle.dumps(Names(model, DATA))).of("plan.F1") == "Online form: release"
