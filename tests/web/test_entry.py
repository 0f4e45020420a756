"""Entering a new plan, without a browser: what is filled in for the user, offered and shown."""

import pytest

import dgal
from dgal.files.repository import Repository
from dgal.views.results import result_blocks
from dgal.web import quick_fixes
from dgal.web.autofill import begin_row, sheets_of, with_autofill
from dgal.web.board.planner import verdict
from dgal.web.draft import Draft
from dgal.web.editing import columns_of
from dgal.web.grid_rows import grid_rows
from dgal.web.wizard import new_plan


class User:
    def __init__(self, draft):
        self.draft, self.typed, self.told = draft, 0, []

    def table(self, name):
        return next(each for each in self.draft.layout.tables if each.name == name)

    def type(self, table, row, **cells):
        titles = [column.title.replace(" ", "_") for column in columns_of(self.table(table))]
        for title, text in cells.items():
            with with_autofill(self.draft, self.told) as editor:
                editor.type_in(table, row % len(self.draft.rows[table]), titles.index(title), str(text))
            self.typed += 1

    def add(self, table, **cells):
        with with_autofill(self.draft, self.told) as editor:
            editor.add_row(table)
            begin_row(sheets_of(self.draft), table)
        self.type(table, len(self.draft.rows[table]) - 1, **cells)

    def delete(self, table, *rows):
        with with_autofill(self.draft, self.told) as editor:
            editor.delete(table, rows)

    def accept(self, offer, label):
        with self.draft.change():
            offer.answers[label]()

    def problems(self, table):
        return [text for place, text in self.draft.problems if place and place.table == table]

    @property
    def input(self):
        return self.draft.reading.document["input"]


@pytest.fixture
def user(tmp_path):
    return User(Draft(Repository(tmp_path), new_plan(), "new.json"))


def loans(user):
    """Of 100 cases, Check sends 20% back, and the rest to Credit and Value side by side. Both lead to Decide."""
    user.type("Steps", 0, Name="Receive", Role="clerk", Time=6, New_cases=100)
    user.type("Steps", 1, Name="Check", Role="clerk", Time=12)
    user.type("Steps", 2, Name="Credit", Role="analyst", Time=30)
    user.add("Steps", Name="Value", Role="analyst", Time=15)
    user.add("Steps", Name="Decide", Role="manager", Time=6)
    user.add("Steps", Name="Pay", Role="clerk", Time=3)
    for row, rate in enumerate((30, 60, 100)):
        user.type("Roles", row, Rate=rate)
    user.type("Next", 1, Parallel="yes")
    user.type("Next", 2, To="Decide")
    user.add("Next", From="S2", To="S4", Parallel="yes")
    user.add("Next", From="S2", To="S1", Share="20%")


def test_six_steps_and_eight_features_from_nothing_to_the_report(user):
    loans(user)
    user.accept(next(quick_fixes.of_process(user.draft)), "It waits for them all")
    for row in range(8):
        if row >= 5:
            user.add("Features")
        user.type("Features", row, Name=f"Feature {row}", Size=10)
    for row, step in enumerate(["S1", "S2", "S3", "S3", "S4", "S5", "S6"]):
        user.type("Effects", row, Step=step, Time_saved="50%")
    user.type("Effects", 7, Step="Check", Diverts="50%", From="S1", To="S2 split")
    assert user.draft.problems == []
    result = dgal.optimize(user.draft.ready())
    today = result.output["periods"][0]["steps"]
    assert sum(step["cost_per_day"] for step in today.values()) == pytest.approx(125 * (3 + 6) + 100 * (30 + 15 + 11.5))
    shown = repr([block for block in result_blocks(result) if not getattr(block, "export", False)])
    assert "S2 split" not in shown
    assert "80% → 90% in parallel" in shown
    assert user.typed <= 65


def test_a_new_role_gets_its_row_and_a_misspelt_one_leaves_none(user):
    user.type("Steps", 0, Role="clrek")
    user.type("Steps", 0, Role="clerk")
    assert user.input["process"]["hourly_rates"] == {"staff": None, "clerk": None}
    assert not any(row["bad"] for row in grid_rows(user.draft, user.table("Steps")))
    user.type("Roles", 1, Rate=40)
    user.type("Steps", 0, Role="staff")
    assert user.input["process"]["hourly_rates"] == {"staff": None, "clerk": 40}


@pytest.mark.parametrize("size", ["?", "large"])
def test_a_missing_join_is_offered_whatever_the_features_lack(user, size):
    user.type("Features", 0, Size=size)
    user.type("Effects", 0, Step="S1", Diverts="?", From="nowhere")
    loans(user)
    (offer,) = quick_fixes.of_process(user.draft)
    assert offer.text == "2 parallel branches meet at Decide."
    user.accept(offer, "It runs once for each")
    assert user.input["process"]["steps"]["S5"]["joins"] == 1
    assert user.problems("Steps") == []


def test_a_step_that_an_unfinished_diversion_leads_to_is_not_called_unreachable(user):
    user.type("Next", 1, To="end")
    assert any("no case can reach" in text for text in user.problems("Steps"))
    user.type("Effects", 0, Step="S2", To="S3")
    assert not any("no case can reach" in text for text in user.problems("Steps"))


def test_a_later_parallel_branch_joins_the_added_step_and_one_undo_takes_that_back(user):
    loans(user)
    user.draft.undo()
    assert "S2 split" not in user.input["process"]["steps"]
    user.draft.redo()
    user.add("Next", From="S2", To="S6", Parallel="yes")
    steps = user.input["process"]["steps"]
    assert steps["S2"]["next"] == {"S1": 0.2, "S2 split": 0.8}
    assert steps["S2 split"] == {"parallel": ["S3", "S4", "S6"]}


def test_parallel_branches_with_different_shares_are_left_for_the_user_to_mend(user):
    user.type("Next", 0, Share="50%", Parallel="yes")
    user.add("Next", From="S1", To="S3", Share="30%", Parallel="yes")
    user.add("Next", From="S1", To="end", Share="20%")
    assert list(user.input["process"]["steps"]) == ["S1", "S2", "S3"]
    assert user.problems("Next")


def test_names_and_percentages_are_shown(user):
    user.type("Steps", 1, Name="Check")
    user.type("Effects", 0, Step="check", Time_saved=0.07)
    row = grid_rows(user.draft, user.table("Effects"))[0]
    assert (row["c1"], row["shown"], row["percent"]) == ("S2", {"c1": "S2 Check"}, {"c2": "7%"})
    assert [row["percent"] for row in grid_rows(user.draft, user.table("Settings")) if row["percent"]] == [{"c1": "8%"}]


def test_a_second_team_leaves_the_features_with_the_first(user):
    before = user.draft.problems
    user.add("Teams", People=2)
    assert user.input["teams"]["team 2"] == {"people": 2, "productivity": 0.2, "cost_per_day": 600}
    assert {feature["team"] for feature in user.input["features"].values()} == {"team"}
    assert user.draft.problems == before


def test_an_empty_table_of_teams_is_named(user):
    user.delete("Teams", 0)
    assert (None, "Teams has no rows. Add one") in user.draft.problems
    assert user.problems("Releases") == []


def test_an_empty_effect_goes_with_its_feature_or_for_a_value(user):
    user.delete("Features", 0)
    user.type("Features", 0, Value_per_day=100)
    assert [row[0] for row in user.draft.rows["Effects"]] == ["F3", "F4", "F5"]


def test_a_backlog_with_no_effects_leads_to_saying_what_each_does(tmp_path, cli):
    (tmp_path / "work.csv").write_text("Key,Summary,Points\nA-1,Portal,8\nA-2,Search,13\n")
    backlog = dgal.import_backlog(tmp_path / "work.csv")["scenario"]
    backlog.save(tmp_path / "plan.json")
    said = cli("optimize", "plan.json").out
    assert "no feature says what it does" in " ".join(said.split())
    assert "Build nothing" not in said
    assert "Proved best" not in said
    assert verdict(dgal.optimize(backlog)).startswith("There is no plan to advise yet")
    user = User(Draft(Repository(tmp_path), backlog, "plan.json"))
    assert "value per day" in next(quick_fixes.of_features(user.draft)).text
    user.add("Steps", Role="clerk", Time=30, New_cases=100)
    user.type("Roles", 0, Rate=40)
    user.accept(next(quick_fixes.of_features(user.draft)), "List them in Effects")
    user.type("Effects", 0, Step="S1", Time_saved="50%")
    user.accept(next(quick_fixes.of_features(user.draft)), "Delete the empty rows")
    assert dgal.optimize(user.draft.ready()).output["plan"] == {"A-1": 1, "A-2": None}
