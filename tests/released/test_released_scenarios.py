"""Files that a release saved open whole, and give that release's answer.

saved/ holds NAME.json and NAME.xlsx as `Scenario.save` wrote them, and NAME.answer.json: the input, what `optimize`
found (services are only simulated), and what `simulate` gave for that solution. Add files; never rewrite one.
"""

import functools
import json
from pathlib import Path

import openpyxl
import pytest

import dgal

SAVED = Path(__file__).parent / "saved"
FILES = [book.with_suffix(suffix).name for book in sorted(SAVED.glob("*.xlsx")) for suffix in (".json", ".xlsx")]


def answer(file):
    return json.loads((SAVED / file).with_suffix(".answer.json").read_text(encoding="utf-8"))


@functools.cache
def optimized(document):
    """A workbook that loads to the very same text as its JSON file shares that file's solve."""
    return dgal.optimize(json.loads(document)).to_dict()


@functools.cache
def simulated(document):
    return dgal.simulate(json.loads(document)).to_dict()


def assert_holds(now, released, place="result"):
    """Keys may have been added since the release."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{place}.{key} is gone"
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for position, value in enumerate(released):
            assert_holds(now[position], value, f"{place}.{position}")
    else:
        assert now == (pytest.approx(released, rel=1e-9, abs=1e-6) if isinstance(released, float) else released), place


def test_every_released_model_has_saved_files():
    surface = json.loads((SAVED.parent / "surface.json").read_text(encoding="utf-8"))
    released = {name.split()[-1] for name in surface if name.startswith("registered ")}
    assert {answer(file)["scenario"]["model"] for file in FILES} == released


@pytest.mark.parametrize("file", FILES)
def test_a_saved_file_opens_whole(file):
    assert dgal.load(SAVED / file).to_dict() == answer(file)["scenario"]


@pytest.mark.parametrize("file", FILES)
def test_a_saved_file_gives_the_released_answer(file):
    scenario, released = dgal.load(SAVED / file), answer(file)
    if "optimized" in released:
        assert_holds(optimized(json.dumps(scenario.to_dict())), released["optimized"])
        # Plans may tie, so the details are compared on the plan that the release chose.
        scenario = dgal.Scenario(scenario.model, released["simulated"]["solution"])
    assert_holds(simulated(json.dumps(scenario.to_dict())), released["simulated"])


@pytest.mark.parametrize("header", ["Agreed", "Agreed by", "Value per week"])
def test_a_users_own_column_that_resembles_a_newer_one_stays_a_note(tmp_path, header):
    saved = Path(__file__).parent / "saved" / "release_schedule.xlsx"
    book = openpyxl.load_workbook(saved)
    sheet = book["Features"]
    column = sheet.max_column + 1
    sheet.cell(1, column, header), sheet.cell(2, column, "Finance")
    book.save(tmp_path / "noted.xlsx")
    with pytest.warns(UserWarning, match="is ignored"):
        assert dgal.load(tmp_path / "noted.xlsx").input == dgal.load(saved).input
