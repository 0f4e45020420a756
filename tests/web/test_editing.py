"""What the grids do to a draft, without a browser."""

import json

import openpyxl
import pytest

import dgal
from dgal.files.repository import Repository
from dgal.web import correlation
from dgal.web.draft import Draft
from dgal.web.editing import columns_of
from dgal.web.recovery import Recovery
from dgal.web.wizard import new_plan


@pytest.fixture
def claims(tmp_path):
    return Draft.open(Repository(tmp_path), "insurance-claims")


@pytest.fixture
def office(tmp_path):
    return Draft.open(Repository(tmp_path), "patent-office")


def columns(draft, table):
    return columns_of(next(each for each in draft.layout.tables if each.name == table))


def put(draft, table, row, title, text):
    with draft.change() as editor:
        editor.type_in(table, row, [column.title for column in columns(draft, table)].index(title), text)


def paste(draft, table, *arguments):
    with draft.change() as editor:
        editor.paste(table, *arguments)


def setting(draft, name, text):
    put(draft, "Settings", [row[0] for row in draft.rows["Settings"]].index(name), "Value", text)


def told(draft, found):
    return [(at.table, columns(draft, at.table)[at.column].title, text) for at, text in found]


@pytest.mark.parametrize(
    ("name", "table"),
    [("claims", table) for table in ("Steps", "Features", "Roles", "Resources")]
    + [("office", table) for table in ("Services", "Features", "Rates")],
)
def test_renaming_an_id_is_replacing_it_throughout_the_input(request, name, table):
    draft = request.getfixturevalue(name)
    expected = json.dumps(draft.ready().input)
    for row, old in enumerate([row[0] for row in draft.rows[table]]):
        if draft.rows[table][row][0] == old:
            put(draft, table, row, columns(draft, table)[0].title, f"{old}, new")
            expected = expected.replace(f'"{old}"', f'"{old}, new"')
    assert draft.ready().input == json.loads(expected)


def test_a_path_follows_a_rename_and_a_taken_id_is_refused(office, claims):
    paste(office, "Other input", "features.TF1.note\t1")
    put(office, "Features", 0, "Feature", "Base")
    assert office.rows["Other input"] == [["features.Base.note", "1"]]
    with pytest.raises(dgal.InputError, match="is taken"):
        put(office, "Features", 0, "Feature", "BF2")
    with pytest.raises(dgal.InputError, match="is taken"):
        put(claims, "Steps", 1, "Step", "end")
    assert [row[6] for row in office.rows["Features"][1:3]] == ["Base", "BF1"]


def test_undo_and_redo_take_a_rename_as_one_step(office):
    before = office.ready()
    put(office, "Features", 1, "Feature", "Apply")
    after = office.ready()
    assert (office.undo(), office.ready(), office.undo()) == (["Features", "Services"], before, [])
    assert (office.redo(), office.ready()) == (["Features", "Services"], after)


def test_pasting_overwrites_the_rows_shown_then_adds_and_follows_headers(office):
    paste(office, "Features", "7\r\n8\r\n", [4, 0], 3)
    paste(office, "Features", 'Story Points\tKey\tSummary\n5\tN\t"Two\nlines"\n')
    features = office.ready().input["features"]
    assert (features["BF4"]["size"], features["TF1"]["size"]) == (7, 8)
    assert features["N"] == {"size": 5, "name": "Two\nlines"}


@pytest.mark.parametrize("text", ["a\t1\t2\t3", "Role\tRate (per hour)\na\t1", "Role\tRate\tAge\na\t1\t40"])
def test_a_paste_that_does_not_fit_changes_nothing(office, text):
    with pytest.raises(dgal.InputError):
        paste(office, "Rates", text)
    assert len(office.rows["Rates"]) == 3


def test_rows_pasted_in_another_order_keep_their_other_cells(claims):
    before = claims.ready().input["process"]["steps"]
    lines = "Step\tRole\tMinutes\nChase documents\tagent\t12\nTake report\tagent\t15\nCheck documents\thandler\t9"
    paste(claims, "Steps", lines, range(len(claims.rows["Steps"])))
    for step, minutes in (("Chase documents", 12), ("Take report", 15)):
        before[step]["minutes"]["agent"] = minutes
    assert claims.ready().input["process"]["steps"] == before


def test_a_features_effects_pasted_in_another_order_keep_their_other_cells(claims):
    before = claims.ready().input["features"]
    rows = claims.rows["Effects"]
    at = next(k for k in range(len(rows)) if rows[k][0] == rows[k + 1][0] and rows[k][1] != rows[k + 1][1])
    paste(claims, "Effects", "\n".join("\t".join(row[:2]) for row in (rows[at + 1], rows[at])), [at, at + 1])
    assert claims.ready().input["features"] == before


def test_lines_with_no_id_are_pasted_in_their_order(office):
    paste(office, "Releases", "\t30\t5\t1\n\t60\t5\t1\n\t90\t5\t1", [3])
    assert [row[1] for row in office.rows["Releases"][3:]] == ["30", "60", "90"]


def test_choices(office, claims):
    assert office.editor.choices(columns(office, "Times")[1]) == ["intake officer", "adjudication officer", "applicant"]
    assert "notice" in office.editor.choices(columns(office, "Demand")[0])
    assert claims.editor.choices(columns(claims, "Next")[1])[-1] == "end"
    assert claims.editor.choices(columns(claims, "Steps")[0]) == []


@pytest.mark.parametrize(
    ("text", "minutes"), [("30 min", 30), ("2 H", 120), ("1h 30m", 90), ("1,5 hours", 90), ("45 s", 0.75), ("1 d", 450)]
)
def test_times_are_converted(claims, text, minutes):
    setting(claims, "Hours per day", "7.5")
    put(claims, "Steps", 0, "Time", text)
    assert claims.ready().input["process"]["steps"]["Take report"]["minutes"] == {"agent": minutes}


@pytest.mark.parametrize("text", ["2 weeks", "1 h 30", "1:30", "15%"])
def test_an_unclear_time_is_refused(claims, text):
    put(claims, "Steps", 0, "Time", text)
    assert [each[:2] for each in told(claims, claims.problems)] == [("Steps", "Time")]


def test_a_day_given_after_the_times_is_not_ignored(claims):
    put(claims, "Steps", 0, "Time", "1 day")
    paste(claims, "Other input", "process.hours_per_day\t6")
    assert "Give it in Settings" in claims.problems[0][1]


@pytest.mark.parametrize(("unit", "time"), [("days", 0.25), ("hours", 2), ("minutes", 120)])
def test_a_workbook_converts_to_its_time_unit(patent, tmp_path, unit, time):
    patent.updated({"network": {"time_unit": unit}}).save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book["Times"]["D2"] = "2 h"
    book.save(tmp_path / "a.xlsx")
    times = dgal.load(tmp_path / "a.xlsx").input["network"]["services"]["AA"]["time"]
    assert times["intake officer"]["application"] == time


@pytest.mark.parametrize(
    ("name", "table", "row", "title", "words"),
    [
        ("office", "Services", "N\t\tinput_driven", "Service", "'N' has no row in Ratios"),
        ("office", "Times", "AA\tclerk\tnotice\t1", "Role", "Add it to Rates"),
        ("office", "Times", "AA\tapplicant\tform\t1", "Item", "unknown item 'form'"),
        ("office", "Ratios", "AZ\ta\tb\t1", "Service", "'AZ' has no row in Services"),
        ("office", "Demand", "form\t1", "Item", "unknown item"),
        ("claims", "Steps", "Triage\t\tclerk\t4", "Role", "“Rate” in Roles"),
        ("claims", "Next", "Take report\tTriag\t0", "To", "did you mean 'Triage'"),
    ],
)
def test_an_error_points_to_its_fix(request, name, table, row, title, words):
    draft = request.getfixturevalue(name)
    paste(draft, table, row)
    found = told(draft, draft.problems)
    assert any(each[:2] == (table, title) and words in each[2] for each in found), found


def test_a_warning_has_its_cell_and_stops_nothing(claims):
    put(claims, "Roles", 0, "Rate", "52000")
    assert ("Roles", "Rate") in [each[:2] for each in told(claims, claims.warnings)]
    assert claims.ready()


def test_a_draft_with_teams_is_recovered(tmp_path):
    draft, recovery = Draft(Repository(tmp_path), new_plan(), "new.json"), Recovery(Repository(tmp_path))
    put(draft, "Teams", 0, "People", "[3, 4")
    recovery.keep("key", draft)
    assert recovery.restore("key").rows == draft.rows


def test_a_draft_from_before_a_column_and_a_setting_were_added_is_recovered(claims, tmp_path):
    recovery, file = Recovery(Repository(tmp_path)), tmp_path / ".dgal-drafts/key.json"
    recovery.keep("key", claims)
    record = json.loads(file.read_text())
    for row in (record["headers"]["Features"], *record["rows"]["Features"]):
        row.pop()
    record["rows"]["Settings"] = [row for row in record["rows"]["Settings"] if row[0] != "Recapture"]
    file.write_text(json.dumps(record))
    restored = recovery.restore("key")
    assert restored.scenario == claims.scenario
    assert restored.rows["Settings"][-1][0] == "Recapture"


def test_a_correlation_is_offered_with_ranges_until_one_is_given(office):
    settings = [row[0] for row in office.rows["Settings"]]
    assert not correlation.is_wanted(office)
    put(office, "Settings", settings.index("All sizes high"), "Value", "150%")
    assert correlation.is_wanted(office)
    put(office, "Settings", settings.index("Correlation"), "Value", "0")
    assert not correlation.is_wanted(office)
