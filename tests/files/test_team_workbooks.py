"""The sheets of a scenario with teams."""

import random
import warnings

import openpyxl
import pytest
from conftest import ROOT
from workbooks import edited_workbook

import dgal
from dgal.analyses.names import named

THREE = ROOT / "tests/cases/teams-three.json"


@pytest.fixture
def edited(tmp_path):
    return lambda change=lambda book: None, scenario=THREE: edited_workbook(scenario, change, tmp_path / "s.xlsx")


def labels(book):
    return {cell.value for sheet in book for cell in sheet[1]} | {cell.value for cell in book["Settings"]["A"]}


def test_every_key_has_a_plain_cell(edited):
    scenario = dgal.load(THREE).updated(
        {
            "compounding": "yearly",
            "process": {"recapture": 0.6},
            "all_sizes": {"high": 1.5, "correlation": 0.3},
            "features": {"F2": {"value_per_day_low": 100, "value_per_day_high": 180}},
            "teams": {"web": {"name": "Web shop", "people": [1, 2, 2.5]}},
            "releases": [{"days": 40, "name": "Spring"}, {"days": 60, "name": "2027.2"}, {"days": 40}],
        }
    )
    file = edited(scenario=scenario)
    book = openpyxl.load_workbook(file)
    assert book["Other input"].max_row == 1
    assert list(book["Work"].values)[1:4] == [("F0", "core", 40), ("F0", "data", 8), ("F0", "web", 5)]
    assert list(book["Releases"].values)[:2] == [("Release", "Length (working days)", "Name"), (1, 40, "Spring")]
    assert "Cost per point (money)" not in labels(book)
    with warnings.catch_warnings(action="error"):
        assert dgal.load(file) == scenario


def test_a_pooled_team_has_no_team_column(edited):
    found = labels(openpyxl.load_workbook(edited(scenario="patent-office")))
    assert "Team" not in found
    assert {"Team size (people)", "Cost per point (money)"} <= found


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Teams", "C2", None, "is missing"),
        ("Teams", "C2", "[1, 2]", "there are 3 releases"),
        ("Teams", "E3", -1, ""),
        ("Features", "G6", "wbe", "unknown team"),
        ("Features", "G6", None, "say who builds it"),
        ("Features", "D2", 53, "takes the place of size"),
        ("Work", "A2", "F00", "did you mean 'F0'"),
        ("Work", "B2", "cor", "did you mean 'core'"),
        ("Work", "B3", "core", "has a row already"),
        ("Work", "C2", None, "is empty"),
    ],
)
def test_a_slip_is_named_by_its_cell(edited, sheet, cell, value, message):
    with pytest.raises(dgal.InputError) as caught:
        dgal.validate(edited(lambda book: book[sheet].__setitem__(cell, value)))
    assert f"sheet {sheet}, row {cell[1:]}, column {cell[0]}" in str(caught.value)
    assert message in str(caught.value)


def test_the_users_own_notes_on_teams_stay_notes(edited, patent):
    def change(book):
        book.create_sheet("Teams").append(["Team", "People", "Room"])
        book["Features"]["Z1"], book["Features"]["Z2"] = "Team", "Blue"

    with pytest.warns(UserWarning, match="is not part of the scenario"):
        assert dgal.load(edited(change, patent)) == patent


def test_teams_added_beside_a_pooled_team_are_not_passed_over(edited, patent):
    def change(book):
        sheet = book.create_sheet("Teams")
        sheet.append(["Team", "People", "Productivity", "Cost per day"])
        sheet.append(["core", 5, 1, 600])

    with pytest.warns(UserWarning, match="no sheet Work"), pytest.raises(dgal.InputError, match="takes its place"):
        dgal.validate(edited(change, patent))


def test_a_misspelt_teams_sheet_is_an_error(edited):
    with pytest.raises(dgal.InputError, match="did you mean 'Teams'"):
        dgal.load(edited(lambda book: setattr(book["Teams"], "title", "Team")))


@pytest.mark.parametrize("seed", range(12))
def test_odd_teams_lose_nothing(seed, tmp_path):
    chance, data = random.Random(seed), dgal.load(THREE).input
    odd = [None, 1, "", " x", [], {}, [1, 2], {"nobody": 3}, {"": 1}, {"core": None}, dgal.integer(0, 4)]
    data["features"]["F0"]["work"], data["features"]["F4"]["team"] = chance.sample(odd, 2)
    data["teams"]["web"]["people"], data["teams"]["core"] = chance.sample(odd, 2)
    data["releases"][0]["team_size"] = data[chance.choice(["teams", "compounding"])] = chance.choice(odd)
    scenario = dgal.Scenario("release_schedule", data, "odd")
    scenario.save(tmp_path / "s.xlsx")
    assert dgal.load(tmp_path / "s.xlsx") == scenario


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("teams.web.people", "Web shop: people"),
        ("teams.*.productivity", "Every team: productivity"),
        ("features.F0.work.web", "F0: work (team Web shop)"),
    ],
)
def test_a_team_goes_by_its_name(path, name):
    data = dgal.load(THREE).updated({"teams": {"web": {"name": "Web shop"}}}).input
    assert named(dgal.registry.get("release_schedule"), data, path) == name
