"""The headers, states, sizes and hierarchies of trackers' exports."""

import openpyxl
import pytest

import dgal
from dgal.importing.backlog.sizes import written_scale
from dgal.tables import Column, Table


@pytest.fixture
def take(tmp_path):
    def run(text, into="patent-office", **options):
        (tmp_path / "b.csv").write_text(text, encoding="utf-8")
        return dgal.import_backlog(tmp_path / "b.csv", into, **options)

    return run


def new(taken, key="size"):
    return {name: taken.scenario.input["features"][name].get(key) for name in taken.added}


@pytest.mark.parametrize(
    ("header", "states"),
    [
        ("Issue key,Summary,Status,Custom field (Story Points)", "To Do,Done,Won't Do"),
        ("Vorgangsschlüssel,Zusammenfassung,Status,Benutzerdefinierte Felder (Story Points)", "Offen,Fertig,Abgelehnt"),
        ("Clé de ticket,Résumé,État,Champs personnalisés (Story point estimate)", "À faire,Terminé(e),Annulé"),
        ("Clave de incidencia,Resumen,Estado,Campo personalizado (Puntos de Historia)", "En curso,Listo,Cancelado"),
        ("Chave da item,Resumo,Status,Campo personalizado (Story Points)", "Aberto,Concluído,Cancelado"),
        ("課題キー,要約,ステータス,カスタムフィールド (Story Points)", "進行中,完了,却下"),
        ("ID,Title,State,Effort", "New,Closed,Removed"),
        ("Issue ID,Title,State,Weight", "Open,Closed,Duplicate"),
        ("Card ID,Card Name,List Name,Points", "Doing,Done 🎉,Dropped"),
        ("Feature reference #,Feature name,Feature status,Feature estimate", "In design,Shipped,Will not implement"),
    ],
)
def test_headers_and_states(take, header, states):
    taken = take(header + "\nA,Sow,{},5\nB,Reap,{},\nC,Weed,{},8".format(*states.split(",")))
    assert (new(taken), new(taken, "done")) == ({"A": 5, "B": None}, {"A": None, "B": True})
    assert (new(taken, "name"), taken.problems) == ({"A": "Sow", "B": "Reap"}, [])


def test_closed_as_a_duplicate_is_not_done(take):
    assert take("Key,Status,Resolution,Points\nA,Closed,Duplicate,1\nB,Open,,2").added == ["B"]


@pytest.mark.parametrize(
    ("text", "scale", "sizes"),
    [
        ("Story ID,Feature,Story,Points\na,Soil,Dig,5\nb,Soil,Rake,5", {}, {"a": 5, "b": 5}),
        ("Feature,Story,Points\nSoil,Dig,5\nSoil,Dig,5", {}, {"Dig": 5, "Dig (2)": 5}),
        ("#,Feature,Points\n1,Dig,5", {}, {"Dig": 5}),
        ("Title\tURL\tSize\tEstimate\nDig\thttps://example.com/o/farm/issues/7\tM\t5", {}, {"farm#7": 5}),
        ("Id,Size\na,m\nb,XL\nc,3", {"M": 5}, {"a": 5, "b": None, "c": 3}),
        ("Id,Original estimate\na,57600\nb,14400", {"day": 2}, {"a": 4, "b": 1}),
        ("Id,Original Estimate\na,16", {"day": 2}, {"a": 4}),
        ("Id,Estimate (days)\na,3", {"hour": 1}, {"a": 24}),
        ("Id,Estimate\na,1w 2d 4h", {"day": 2}, {"a": 15}),
        ("Id,Estimate (days)\na,3", {}, {"a": None}),
        ('Id,Original estimate\na,"57,600.0"', {"day": 2}, {"a": 4}),
        ("Title,Points\nDig,3\nTotal points,3", {}, {"Dig": 3}),
        ("Id,Points\n1,3\n1.1,2\n1.2,1", {}, {"1.1": 2, "1.2": 1}),
        ("Id,Epic,Points\n1,1,3\n2,1,2\n3,2,1", {}, {"1": 3, "2": 2, "3": 1}),
        ("Id,Points,Archived\na,3,\nb,2,2027-01-31T10:00", {}, {"a": 3}),
        ("Id,Title\na,Dig", {}, {"a": None}),
    ],
)
def test_sizes(take, text, scale, sizes):
    assert new(take(text, scale=scale)) == sizes


def test_a_missing_scale_is_asked_for_once_and_can_be_given_later(take):
    text = "Id,Size\n" + "".join(f"a{n},M\n" for n in range(500))
    taken = take(text)
    assert len(taken.to_do) == 2 and "--scale S=2" in taken.to_do[0] and "492 more" in taken.to_do[1]
    assert take(text, taken.scenario, scale={"M": 5}).problems == []


def test_seconds_are_never_points(take):
    assert new(take("Id,Original estimate\na,28800", columns={"size": "Original estimate"})) == {"a": None}


def test_two_columns_of_points_must_agree(take):
    with pytest.raises(dgal.InputError, match="row 2: 'Story Points' gives 5 and 'Estimate' gives 3"):
        take("Id,Story Points,Estimate\na,5,3")


def test_unknown_columns_are_named_and_can_be_mapped(take, tmp_path):
    text = "Code,Cost pts,Outward issue link (Needs)\na,1,\nb,2,a"
    with pytest.raises(dgal.InputError, match="'Code', 'Cost pts'.*--column id=HEADER"):
        take(text)
    columns = {"id": "code", "size": "Cost pts"}
    assert "'Outward issue link (Needs)'" in take(text, columns=columns).to_do[0]
    assert list(dgal.backlog_columns(tmp_path / "b.csv", columns=columns).values()) == ["id", "size", None]
    linked = take(text, columns=columns | {"requires": "Outward issue link (Needs)"})
    assert new(linked, "requires") == {"a": None, "b": ["a"]}


TREE = """\
Issue key,Issue id,Issue Type,Status,Parent,Story Points,Blocked by
E1,1,Epic,Open,,100,
E2,2,Epic,Open,,,
A,3,Story,Open,1,8,
A1,4,Sub-task,Open,3,5,
B,5,Story,Done,1,2,
C,6,Story,Open,2,3,A1
D,7,Story,Open,2,1,C
"""


def test_parents_and_children_count_once(take):
    stories, epics = take(TREE), take(TREE, epics=True)
    assert (new(stories), new(stories, "requires")["C"]) == ({"A": 8, "B": 2, "C": 3, "D": 1}, ["A"])
    assert (new(epics), new(epics, "requires")) == ({"E1": 8, "E2": 4}, {"E1": None, "E2": ["E1"]})


def test_changing_the_level_counts_once_and_keeps_benefits(take):
    scenario = take(TREE, epics=True).scenario.updated({"features": {"E2": {"value_per_day": 9}}})
    for epics, needs in [(False, ["C", "D"]), (True, ["E1"]), (False, ["C", "D"])]:
        scenario = take(TREE, scenario, epics=epics).scenario
        features = {key: each for key, each in scenario.input["features"].items() if "F" not in key}
        assert sum(each["size"] for each in features.values() if not each.get("done")) == 12
        assert (features["E2"]["value_per_day"], features["E2"]["requires"]) == (9, needs)


def test_epics_that_need_each_other(take):
    taken = take("Id,Epic,Size,Requires\na,X,1,\nb,Y,2,a\nc,X,4,b", epics=True)
    assert (new(taken), "X requires Y" in taken.to_do[0]) == ({"X": 5, "Y": 2}, True)


def test_title_levels(take):
    taken = take("ID,Work Item Type,Title 1,Title 2,Effort\n1,Feature,Soil,,20\n2,User Story,,Dig,8")
    assert new(taken, "name") == {"2": "Dig"}


def test_importing_again(take):
    first = take("Id,Status,Size,Value per day\na,Open,1,10\nb,Open,2,20\nc,Open,3,30").scenario
    again = take("Id,Status,Size\na,Done,1\nb,Open,5\nc,Rejected,3", first.updated({"plan": {"a": 1, "b": 2}}))
    data = again.scenario.input
    assert data["plan"] == {"b": 2, "c": None}
    assert [data["features"][key] for key in "ab"] == [
        {"size": 1, "value_per_day": 10, "done": True},
        {"size": 5, "value_per_day": 20},
    ]


def test_a_workbook_with_effects_into_an_unfinished_scenario(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Work")
    for row in [["Ideas"], [], ["ID", "Title", "Size", "Step", "Time saved (%)"], [1, "Scan", 5, "check form", 30]]:
        sheet.append(row)
    book.save(tmp_path / "b.xlsx")
    process = {"steps": {"check": {"name": "Check form", "minutes": {"clerk": None}}}}
    into = {"format": 1, "model": "release_schedule", "input": {"process": process}}
    taken = dgal.import_backlog(tmp_path / "b.xlsx", dgal.import_backlog(tmp_path / "b.xlsx", into).scenario)
    assert taken.scenario.input["features"] == {
        "1": {"name": "Scan", "size": 5, "effects": [{"step": "check", "time_saved": 0.3}]}
    }


def test_a_model_of_ones_own_has_only_its_own_columns(take):
    table = Table("Parts", [Column("Part", "parts.*", "text")], [Column("Mass", "parts.*.kg", required=True)], True)
    dgal.model("parts_list", tables=[table], replace=True)(lambda data: {"count": len(data["parts"])})
    taken = take("Part,Mass,Status\nbolt,2,Rejected\nnut,,", {"format": 1, "model": "parts_list", "input": {}})
    assert (taken.scenario.input, taken.ignored_columns) == ({"parts": {"bolt": {"kg": 2}}}, ["Status"])


def test_epics_that_have_no_row(take):
    taken = take("Issue ID,Weight,Epic ID,Epic Title\n1,3,1,Soil\n2,2,1,Soil", epics=True)
    assert (new(taken), new(taken, "name")) == ({"Epic 1": 5}, {"Epic 1": "Soil"})


@pytest.mark.parametrize(("cell", "done"), [("yes", True), ("40%", None)])
def test_a_column_headed_done(take, cell, done):
    assert new(take(f"Id,Size,Done\na,1,{cell}"), "done") == {"a": done}


def test_a_scale_is_read_as_people_type_it():
    assert written_scale(["XS=0,5,S=2, Very large = 13.5;", "day=2"]) == {
        "XS": 0.5,
        "S": 2,
        "Very large": 13.5,
        "day": 2,
    }
    for slip in ("S", "S=two", "=2", "S=2 M=5"):
        with pytest.raises(dgal.InputError, match="as in --scale"):
            written_scale([slip])
