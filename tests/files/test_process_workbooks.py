"""The sheets of the `process` form."""

import datetime
import random
import warnings

import openpyxl
import pytest
from conftest import ROOT
from workbooks import edited_workbook

import dgal

LOANS = ROOT / "tests/cases/process-loans.json"


@pytest.fixture
def edited(tmp_path):
    return lambda change=lambda book: None, scenario=LOANS: edited_workbook(scenario, change, tmp_path / "s.xlsx")


@pytest.mark.parametrize(
    ("scenario", "own"),
    [
        (LOANS, ["Steps", "Next", "Effects", "Roles"]),
        ("insurance-claims", ["Steps", "Next", "Effects", "Roles"]),
        ("patent-office", ["Services", "Ratios", "Times", "Rates", "Demand", "Item costs"]),
    ],
)
def test_a_workbook_has_only_its_own_form_and_needs_no_other_input(edited, scenario, own):
    file = edited(scenario=scenario)
    book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["Settings", "Features", "Releases", *own, "Resources", "Other input"]
    assert book["Other input"].max_row == 1
    assert ("Root service" in [cell.value for cell in book["Settings"]["A"]]) == ("Services" in own)
    with warnings.catch_warnings(action="error"):
        assert dgal.load(file) == dgal.load(scenario)


def test_a_second_role_an_empty_share_a_further_effect_and_a_date(edited):
    def change(book):
        book["Steps"].append(["Enter", None, "underwriter", 2])
        book["Next"].append(["Offer", "end", None, "no"])
        book["Effects"].append(["web form", "Offer", "10%"])
        next(row for row in book["Settings"] if row[0].value == "Start date")[1].value = datetime.datetime(2027, 3, 1)

    data = dgal.load(edited(change)).input
    assert data["process"]["steps"]["Enter"]["minutes"] == {"clerk": 15, "underwriter": 2}
    assert data["process"]["steps"]["Offer"]["next"] == {"end": 1}
    assert data["features"]["web form"]["effects"][1] == {"step": "Offer", "time_saved": 0.1}
    assert data["start_date"] == "2027-03-01"


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Steps", "C2", None, "is empty"),
        ("Steps", "D2", None, "Give a value for 'clerk'"),
        ("Steps", "D2", -3, ""),
        ("Steps", "C2", "clerck", "clerk"),
        ("Steps", "F2", -1, ""),
        ("Next", "A4", "Entre", "did you mean 'Enter'"),
        ("Next", "B4", "Cheks", "did you mean 'Checks'"),
        ("Next", "B2", "Credit chek", "did you mean 'Credit check'"),
        ("Next", "C4", 80, "0.3"),
        ("Next", "D2", "perhaps", "not yes or no"),
        ("Effects", "A2", "web from", "did you mean 'web form'"),
        ("Effects", "B5", "Decid", "did you mean 'Decide'"),
        ("Effects", "C5", 30, "0.3"),
    ],
)
def test_a_slip_is_named_by_its_cell(edited, sheet, cell, value, message):
    with pytest.raises(dgal.InputError) as caught:
        dgal.simulate(edited(lambda book: book[sheet].__setitem__(cell, value)))
    assert f"sheet {sheet}, row {cell[1:]}, column {cell[0]}" in str(caught.value)
    assert message in str(caught.value)


@pytest.mark.parametrize("row", [["Enter", None, "clerk", 2], ["Enter"], ["Enter", None, "underwriter", 2, 5]])
def test_a_repeated_step_cannot_give_anything_twice(edited, row):
    with pytest.raises(dgal.InputError, match=r"sheet Steps, row 9, .*Keep one"):
        dgal.load(edited(lambda book: book["Steps"].append(row)))


def test_a_note_named_like_a_sheet_of_the_other_form_stays_a_note(edited, patent):
    with pytest.warns(UserWarning, match="'Steps' is not part"):
        assert dgal.load(edited(lambda book: book.create_sheet("Steps").append(["ask Finance"]), patent)) == patent


@pytest.mark.parametrize("seed", range(40))
def test_odd_processes_lose_nothing(seed, tmp_path):
    chance, data = random.Random(seed), dgal.load(LOANS).input
    odd = [None, 1, "", " x", [], {}, ["Chase", "Checks"], ["a", "a"], [{}, 3, {"step": "a"}], {"0": {}}, {"": 1}]
    for key in ("minutes", "next", "parallel", "joins"):
        chance.choice(list(data["process"]["steps"].values()))[key] = chance.choice(odd)
    data["features"]["scoring"]["effects"] = chance.choice(odd)
    data["features"]["templates"]["effects"][1][chance.choice(["with", "adoption", "own"])] = chance.choice(odd)
    data["process"]["arrivals"]["nowhere"] = data[chance.choice(["network", "start_date"])] = chance.choice(odd)
    scenario = dgal.Scenario("release_schedule", data, "odd")
    scenario.save(tmp_path / "s.xlsx")
    assert dgal.load(tmp_path / "s.xlsx") == scenario
