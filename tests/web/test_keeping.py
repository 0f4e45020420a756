"""No work is lost: not to another tab, a server that stops, or an import."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from test_browser import cell, choose, click, expect, open_named, type_in
from test_path import pick

import dgal
from dgal.web.draft import Draft
from dgal.web.recovery import Recovery
from dgal.web.wizard import new_plan

DIAGRAM = """<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="p">
<startEvent id="s"/><task id="t" name="Приём"/><endEvent id="e"/>
<sequenceFlow id="a" sourceRef="s" targetRef="t"/><sequenceFlow id="b" sourceRef="t" targetRef="e"/>
</process></definitions>"""


@pytest.fixture
def folder(tmp_path):
    return dgal.Repository(tmp_path)


def with_first_step(folder, name):
    draft = Draft(folder, new_plan(), "new.json")
    with draft.change() as editor:
        editor.type_in("Steps", 0, 1, name)
    return draft


def first_steps(folder):
    return sorted(Recovery(folder).restore(each.key).rows["Steps"][0][1] for each in Recovery(folder).kept())


def test_two_tabs_on_one_draft_both_keep_their_work(folder):
    one, two = Recovery(folder), Recovery(folder)
    one.keep("key", with_first_step(folder, "Begun"))
    two.keep("key", two.restore("key"))
    assert not one.changed_elsewhere("key")  # looking changes nothing
    assert one.keep("key", with_first_step(folder, "One")) == "key"
    assert two.changed_elsewhere("key")
    copy = two.keep("key", with_first_step(folder, "Two"))
    assert two.keep(copy, with_first_step(folder, "Two again")) == copy
    assert first_steps(folder) == ["One", "Two again"]


def test_saving_in_one_tab_leaves_the_other_tabs_draft(folder):
    one, two = Recovery(folder), Recovery(folder)
    one.keep("key", with_first_step(folder, "Begun"))
    two.restore("key")
    one.keep("key", with_first_step(folder, "One"))
    two.release("key")
    assert first_steps(folder) == ["One"]
    one.release("key")
    assert first_steps(folder) == []


def test_a_key_cannot_leave_the_folder_of_drafts(folder):
    Recovery(folder).keep("key", with_first_step(folder, "Begun"))
    (folder.folder / "own.json").write_text("{}")
    assert [Recovery(folder).has(key) for key in ("key", "../own", "*", "")] == [True, False, False, False]


def test_an_import_is_one_step_to_undo_even_where_it_changes_the_tables(folder):
    draft, redrawn = with_first_step(folder, "Mine"), []
    mine, other = draft.scenario, Draft.open(folder, "patent-office")
    draft.on_new_tables = lambda: redrawn.append("Steps" in draft.rows)
    draft.adopt(other)
    assert draft.scenario == other.scenario
    assert "Steps" in draft.undo()
    assert draft.scenario == mine
    draft.redo()
    assert draft.scenario.input == other.scenario.input
    assert redrawn == [False, True, False]
    draft.undo()
    draft.undo()
    assert draft.rows["Steps"][0][1] == ""


def test_a_diagram_is_imported_in_its_code_page_and_undone(page, server, tmp_path):
    (tmp_path / "old.bpmn").write_bytes(DIAGRAM.encode("cp1251"))
    page.goto(server.url)
    click(page, "Start a new plan")
    type_in(page, 0, 1, "Mine")
    pick(page, "Import", tmp_path / "old.bpmn")
    expect(page.get_by_role("dialog")).to_contain_text("with the list for Code page above, or save")
    choose(page, "Code page", "Cyrillic")
    click(page, "Take it in")
    expect(page.locator(".ag-root:visible")).to_contain_text("Приём")
    click(page, "Undo")
    expect(page.locator(".ag-root:visible")).not_to_contain_text("Приём")
    expect(cell(page, 0, 1)).to_have_text("Mine")


def test_a_draft_of_any_file_name_opens_and_follows_another_tab(page, server):
    folder, key = dgal.Repository(server.folder), "Ann's copy');window.hit=1;('&#"
    other = Recovery(folder)
    draft = with_first_step(folder, "Begun")
    draft.file_name = "ann.json"
    other.keep(key, draft)
    page.goto(server.url)
    click(page, "Continue ann.json")
    expect(page).to_have_url(re.compile("draft="))
    assert parse_qs(urlsplit(page.url).query) == {"draft": [key]}
    assert not page.evaluate("window.hit")
    other.keep(key, with_first_step(folder, "Changed there"))
    click(page, "Show the latest")
    expect(cell(page, 0, 1)).to_have_text("Changed there")
    other.drop(key)
    click(page, "Go on with a copy")
    expect(page).not_to_have_url(re.compile("Ann"))
    (copy,) = parse_qs(urlsplit(page.url).query)["draft"]
    assert other.restore(copy).rows["Steps"][0][1] == "Changed there"


def test_no_edit_is_taken_while_the_server_is_away_and_one_under_way_is_named(page, server):
    page.goto(server.url)
    click(page, "Start a new plan")
    type_in(page, 0, 1, "Kept")
    expect(page.locator(".title")).to_contain_text("not saved")
    page.wait_for_function("() => !history.state.unconfirmed.length")
    cell(page, 1, 1).click()
    cell(page, 1, 1).locator("input").fill("<b>Under way")
    page.evaluate("void socket.disconnect()")
    expect(page.get_by_text("editing is paused")).to_be_visible()
    page.keyboard.press("Escape")
    box = cell(page, 2, 1).bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    page.keyboard.type("Refused\n")
    expect(page.get_by_text("editing is paused")).to_be_visible()
    expect(cell(page, 2, 1)).to_have_text("")
    page.reload()
    expect(page.get_by_text("type it again: “<b>Under way” in Steps, row 2.")).to_be_visible()
    expect(cell(page, 0, 1)).to_have_text("Kept")


def test_a_reload_shows_the_saved_file_again(page, server):
    new_plan().save(server.folder / "again.json")
    open_named(page, server, "again.json")
    expect(page).to_have_url(re.compile("file=again.json"))
    page.reload()
    expect(page.locator(".title")).to_have_text("again.json")
