"""Every plan that dgal writes leads back to the same plan."""

import json

import openpyxl
import pytest

import dgal
from dgal.cli.running import with_earlier_plan

PAPER = {"TF1": 1, "BF1": 1, "BF3": 2, "BF2": 3, "BF4": 4}


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_result_or_a_report_gives_its_plan_and_order_again(patent, tmp_path, suffix):
    patent = patent.updated({"features": {"=X": {"size": 0}, "007": {"size": 0}}})
    patent = patent.with_values({"releases.*.name": "Twin"})
    first = dgal.simulate(patent.updated({"plan": PAPER | {"=X": 2}, "order": ["=X"]}))
    file = tmp_path / f"plan{suffix}"
    file.write_text(json.dumps(first.to_dict())) if suffix == ".json" else first.report(file)
    again = dgal.simulate(with_earlier_plan(patent, file))
    assert again.output["plan"] == PAPER | {"=X": 2, "007": None}
    assert (again.output["order"], again.objective) == (first.output["order"], first.objective)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("BF9,Release 1,1", "row 2: the scenario has no feature 'BF9'"),
        ("BF1,Release 9,1", "row 2: there is no release 'Release 9'"),
        ("BF1,1,1\nBF1,2,2", "row 3: BF1 has a row already"),
        ("BF1,1,first", "row 2: the rank 'first' is no number"),
    ],
)
def test_a_faulty_row_is_named(patent, tmp_path, rows, message):
    (file := tmp_path / "plan.csv").write_text(f"Key,Release,Rank\n{rows}\n")
    with pytest.raises(dgal.InputError, match=message):
        with_earlier_plan(patent, file)


def test_simulate_shows_the_agreed_plan_with_pins_on_top(patent):
    agreed = patent.updated({"agreed": PAPER})
    assert dgal.simulate(agreed).output["plan"] == PAPER
    assert dgal.simulate(agreed.with_values({"plan.BF4": None})).output["plan"] == PAPER | {"BF4": None}


@pytest.mark.parametrize("agreed", [{}, {"BF4": None}, PAPER])
def test_a_workbook_keeps_what_was_agreed(patent, tmp_path, agreed):
    data = patent.input | {"agreed": agreed, "max_changes": 0, "confidence": 0.8}
    dgal.Scenario(patent.model, data).save(file := tmp_path / "kept.xlsx")
    assert dgal.load(file).input == data
    assert openpyxl.load_workbook(file)["Other input"]["A2"].value == (None if agreed else "agreed")


def test_an_empty_agreed_plan_can_be_filled_in_its_column(patent, tmp_path):
    dgal.Scenario(patent.model, patent.input | {"agreed": {}}).save(file := tmp_path / "kept.xlsx")
    sheet = (book := openpyxl.load_workbook(file))["Features"]
    sheet.cell(2, [cell.value for cell in sheet[1]].index("Agreed") + 1, 1)
    book.save(file)
    assert dgal.load(file).input["agreed"] == {sheet["A2"].value: 1}
