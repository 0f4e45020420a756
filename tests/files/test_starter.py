import warnings

import openpyxl
import pytest

import dgal
from dgal.files import extras


def test_the_starter_opens_on_instructions_and_offers_lists(cli):
    cli("new", "release_schedule", "mine.xlsx")
    book = openpyxl.load_workbook("mine.xlsx")
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert book.active.title == "Read me"
    assert set(shown) == {"Read me", "Settings", "Steps", "Next", "Roles", "Features", "Effects", "Releases"}
    lists = {sheet.title: {each.formula1 for each in sheet.data_validations.dataValidation} for sheet in book}
    assert "'Features'!$A$2:$A$2000" in lists["Effects"] and "'Steps'!$A$2:$A$2000" in lists["Next"]
    assert '"capacity,delivered"' in lists["Settings"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert dgal.load("mine.xlsx").input == dgal.registry.get("release_schedule").example


def test_the_hint_for_a_missing_library_needs_no_clone(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    with pytest.raises(dgal.DgalError, match=r"python\S* -m pip install nicegui$"):
        extras.require("nicegui")
