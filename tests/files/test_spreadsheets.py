import datetime
import random
import re
import zipfile

import openpyxl
import pytest
from conftest import ROOT
from openpyxl.xml.constants import SHEET_MAIN_NS
from random_scenarios import random_input
from workbooks import edited_workbook

import dgal
from dgal.files.tabular.cells import Notation, Unreadable

AWKWARD = [
    "=1+1",
    "@x",
    "-",
    " padded ",
    "",
    '"quoted"',
    "a,b",
    "007",
    "1.50",
    "x\ty\x01",
    "_x000D_",
    "_x005F_x000D_x000A_",
    "#N/A",
    "(none)",
    "null",
    "[1]",
    "é€",
    "a.b/c",
]


def through_workbook(scenario, tmp_path):
    scenario.save(tmp_path / "s.xlsx")
    return dgal.load(tmp_path / "s.xlsx")


@pytest.mark.parametrize("name", [*dgal.Repository("nowhere").list(), ROOT / "tests/cases/rework-loops.json"])
def test_a_workbook_loses_nothing(name, tmp_path):
    assert through_workbook(dgal.load(name), tmp_path) == dgal.load(name)


@pytest.mark.parametrize("seed", range(25))
def test_nor_from_odd_inputs(seed, tmp_path):
    chance, data = random.Random(seed), random_input(seed, extras=True)
    odd = [
        *AWKWARD,
        None,
        True,
        0.1 + 0.2,
        1e-30,
        10**20 + 1,
        [],
        {},
        [[1], {"0": None}],
        dgal.integer(0, 3),
        ["x" * 20_000, 1, "y" * 20_000],  # too long for one cell
    ]
    for text in chance.sample(AWKWARD, 5):
        data["features"][text] = {
            "size": chance.choice(odd),
            "name": chance.choice(odd),
            "requires": chance.sample(AWKWARD, 2),
        }
        data["network"]["services"]["root"][text] = data["releases"][0][text] = chance.choice(odd)
    data["plan"] = {"F0": None, "F1": dgal.integer(1, 2), "unknown": 1}
    for model in ("release_schedule", "next_release"):
        scenario = dgal.Scenario(model, data, chance.choice(AWKWARD) or "x", chance.choice(AWKWARD))
        assert through_workbook(scenario, tmp_path) == scenario


def test_a_list_too_long_for_a_cell_keeps_its_order(tmp_path):
    scenario = dgal.Scenario("next_release", {"numbers": [k + 10**14 for k in range(2000)]}, "long")
    assert through_workbook(scenario, tmp_path) == scenario


def test_what_we_write_runs_no_text_as_a_formula_and_hints_at_every_column(patent, tmp_path):
    scenario = patent.with_values({"features.TF1.name": "=HYPERLINK(1)"}).updated({}, name="=2")
    scenario.save(tmp_path / "s.xlsx")
    dgal.optimize(scenario).report(tmp_path / "r.xlsx")
    for file in ("s.xlsx", "r.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(tmp_path / file) for row in sheet.iter_rows() for cell in row]
        assert {cell.data_type for cell in cells if cell.value == "=HYPERLINK(1)"} == {"s"}
        assert {cell.parent.title for cell in cells if cell.data_type == "f"} <= {"NPV and IRR"}
    assert all(cell.comment for sheet in openpyxl.load_workbook(tmp_path / "s.xlsx") for cell in sheet[1])
    with pytest.raises(dgal.InputError, match="is a scenario"):
        dgal.optimize(scenario).report(tmp_path / "s.xlsx")


@pytest.fixture
def edited(patent, tmp_path):
    return lambda change: edited_workbook(patent, change, tmp_path / "s.xlsx")


def test_a_workbook_as_people_leave_it(patent, edited):
    def change(book):
        book["Settings"]["B5"], book["Settings"]["B7"], book["Ratios"]["D2"] = "5 %", "$1,040", "70%"
        book["Features"]["D2"], book["Features"]["A1"], book["Features"]["D1"] = " 140 ", "ID", " SIZE "
        book["Features"].insert_rows(3, 2)
        book["Features"].insert_rows(1, 2)
        book["Features"]["A1"] = "Our backlog"
        book["Features"]["C4"], book["Services"]["C2"] = "Technical", "AND"
        book["Times"].insert_cols(1)
        book["Times"].title = "times "

    assert dgal.load(edited(change)) == patent


def rewritten(file, *replacements):
    with zipfile.ZipFile(file) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    for pattern, text in replacements:
        assert any(re.search(pattern, part) for part in parts.values())
        parts = {name: re.sub(pattern, text, part) for name, part in parts.items()}
    with zipfile.ZipFile(file, "w") as new:
        for name, part in parts.items():
            new.writestr(name, part)
    return file


def with_formula(edited, saved, *replacements):
    file = edited(lambda book: book["Features"].__setitem__("D2", "=70*2"))
    return rewritten(file, ("</f><v( ?/>|></v>)", f"</f><v>{saved}</v>"), *replacements)


@pytest.mark.parametrize("saved", [140, 0])
def test_a_formula_gives_its_saved_value(patent, edited, saved):
    file = with_formula(edited, saved, ('fullCalcOnLoad="1"', ""))
    assert dgal.load(file) == patent.with_values({"features.TF1.size": saved})


def test_a_formula_that_was_never_calculated_is_not_trusted(edited):
    with pytest.raises(dgal.InputError, match=r"sheet Features, row 2, column D: .* Open the workbook"):
        dgal.load(with_formula(edited, 0))
    with pytest.warns(UserWarning, match="sheet Features, cell D2: .* out of date"):
        dgal.load(with_formula(edited, 99))


def test_a_merged_cell_counts_for_each_row(patent, edited):
    def change(book):
        book["Features"].insert_rows(1)
        book["Features"]["A1"], book["Features"]["G4"] = "Our backlog", "TF1"
        book["Features"].merge_cells("A1:E1")
        book["Features"].merge_cells("G4:G6")
        book["Features"].merge_cells("D7:D9")  # reaches past the last row

    wanted = patent.with_values({f"features.BF{k}.requires": ["TF1"] for k in (1, 2, 3)})
    assert dgal.load(edited(change)) == wanted


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(
    ("stored", "text"),
    [("a_x000D_b", "a\rb"), ("a_x005F_x000D_b", "a_x000D_b"), ("ax005F_b", "ax005F_b"), ("_xD83D__xDE00_", "😀")],
)
def test_escaped_text_is_decoded_once(edited, stored, text, shared):
    file = edited(lambda book: book["Features"].__setitem__("B2", "HERE"))
    if shared:
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        rewritten(
            file,
            ('t="inlineStr"><is><t>HERE</t></is>', 't="s"><v>0</v>'),
            ("</Types>", f'<Override PartName="/xl/strings.xml" ContentType="{kind}"/></Types>'),
        )
        with zipfile.ZipFile(file, "a") as archive:
            archive.writestr("xl/strings.xml", f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>HERE</t></si></sst>')
    assert dgal.load(rewritten(file, ("HERE", stored))).input["features"]["TF1"]["name"] == text


def test_another_kind_of_spreadsheet_is_named(edited, tmp_path):
    strict = rewritten(edited(lambda book: None), (SHEET_MAIN_NS, "http://purl.oclc.org/ooxml/spreadsheetml/main"))
    with pytest.raises(dgal.InputError, match="is a Strict Open XML"):
        dgal.load(strict)
    with zipfile.ZipFile(tmp_path / "s.ods", "w") as archive:
        entry = '<file-entry full-path="/" media-type="application/vnd.oasis.opendocument.spreadsheet"/>'
        archive.writestr("META-INF/manifest.xml", f"<manifest>{entry}</manifest>")
    with pytest.raises(dgal.InputError, match="is an OpenDocument"):
        dgal.load(tmp_path / "s.ods")


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Features", "D3", "big", "sheet Features, row 3, column D: 'big' is not a number"),
        ("Features", "D3", "1,040", "row 3, column D: '1,040' could be 1040 or 1.040"),
        ("Features", "D3", "=A1", "row 3, column D: this formula has no saved value"),
        ("Features", "D3", "#REF!", "holds the error #REF!"),
        ("Features", "A3", datetime.date(2026, 1, 2), "made this a date"),
        ("Features", "A3", "TF1", "row 3, column A: TF1 has a row already"),
        ("Features", "A3", None, "row 3, column A: is empty"),
        ("Features", "G1", "Requries", "did you mean 'Requires'"),
        ("Features", "D3", -5, r"must be at least 0, not -5 \[sheet Features, row 3, column D\]"),
        ("Times", "B2", "intake oficer", r"did you mean 'intake officer'\? \[sheet Times, row 2"),
        ("Times", "D2", None, "sheet Times, row 2, column D: is empty"),
        ("Releases", "A3", 7, "Renumber the rows 1, 2, 3"),
        ("Settings", "A5", "Discout rate", "did you mean 'Discount rate'"),
    ],
)
def test_a_fault_names_sheet_row_and_column(edited, sheet, cell, value, message):
    with pytest.raises(dgal.InputError, match=message):
        dgal.validate(edited(lambda book: book[sheet].__setitem__(cell, value)))


@pytest.mark.parametrize(("size", "message"), [(60 * 2**20, "unpacks to more"), (20 * 2**20, "compressed more")])
def test_an_inflated_workbook_is_refused(edited, size, message):
    file = edited(lambda book: None)
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * size)
    with pytest.raises(dgal.InputError, match=message):
        dgal.load(file)


@pytest.mark.parametrize(
    ("text", "others", "value"),
    [
        ("0,125", [], 0.125),
        ("1.234,5 €", [], 1234.5),
        ("1\u00a0040", [], 1040),
        ("1'040.5", [], 1040.5),
        ("(12)", [], -12),
        ("−1.5E-3", [], -0.0015),
        ("1,040", ["0.5"], 1040),
        ("1,040", ["0,5"], 1.04),
        ("7%", [], 0.07),
        *((text, [], None) for text in ("1.040", "1,2,3", "1 2", "nan", "1e999", "5-", "")),
    ],
)
def test_numbers_as_people_write_them(text, others, value):
    if value is None:
        with pytest.raises(Unreadable):
            Notation.of(others).number(text)
    else:
        assert Notation.of(others).number(text) == value


def test_a_missing_sheet_is_warned_of(edited):
    with pytest.warns(UserWarning, match="has no sheet Times"):
        dgal.load(edited(lambda book: book.remove(book["Times"])))


@pytest.mark.parametrize(
    ("sheet", "cell", "header"),
    [("Rates", "B1", "Rate (per hour)"), ("Demand", "B1", "Demand [yearly]"), ("Settings", "A5", "Discount rate (%)")],
)
def test_a_header_in_another_unit_is_refused(edited, sheet, cell, header):
    with pytest.raises(dgal.InputError, match=f"sheet {sheet}, row {cell[1]}, column {cell[0]}: .* another unit"):
        dgal.load(edited(lambda book: book[sheet].__setitem__(cell, header)))


def test_a_header_may_word_the_same_unit_otherwise(patent, edited):
    assert dgal.load(edited(lambda book: book["Rates"].__setitem__("B1", "rate ($/day)"))).input == patent.input


def test_a_blank_survives_a_workbook_and_is_named_at_its_cell(tmp_path):
    blanks = {"process.steps.Enter.minutes.clerk": None, "process.steps.Decide.next.end": None}
    scenario = dgal.load(ROOT / "tests/cases/process-loans.json").with_values(blanks)
    assert through_workbook(scenario, tmp_path).input == scenario.input
    with pytest.raises(dgal.InputError) as caught:
        dgal.validate(through_workbook(scenario, tmp_path))
    minutes, share = sorted(str(problem) for problem in caught.value.problems)[::-1]
    assert "is blank; fill it in (working minutes per visit) [" in minutes and "sheet Steps" in minutes
    assert "sheet Next" in share
