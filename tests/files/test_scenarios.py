"""Scenario files and repositories."""

import json
import os

import pytest
from conftest import best_plan

import dgal


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_json_reads_the_same_however_it_is_encoded(patent, tmp_path, encoding):
    named = patent.updated({}, name="Büro €")
    (tmp_path / "s.json").write_text(json.dumps(named.to_dict(), ensure_ascii=False), encoding=encoding)
    assert dgal.load(tmp_path / "s.json") == named


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"model": "x", "input": {"a": {"b": 1, "b": 2}}}', "input.a.b: .* has this key twice"),
        (b'{"format": 2, "model": "x", "input": {}}', "newer than this dgal reads"),
        (b'{"modle": "x", "input": {}}', "did you mean 'model'"),
        (b'{"extends": "s.json"}', "extend each other in a loop"),
        (b'{"extends": "patent-ofice"}', "did you mean 'patent-office'"),
        (b'{"a": 1,}', "line 1, column .*Remove the comma"),
        (b"[" * 100_000, "nested deeper than the limit"),
        (b"[" * 200 + b"]" * 200, "nested deeper than the limit"),
        (b"", "empty"),
        (b"[]", "there is no scenario"),
        (b'{"name": "\xe9"}', "Save it as UTF-8"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_unreadable_files(tmp_path, content, message):
    (tmp_path / "s.json").write_bytes(content)
    with pytest.raises(dgal.InputError, match=message):
        dgal.load(tmp_path / "s.json")


@pytest.mark.parametrize("name", dgal.Repository("nowhere").list())
def test_whole_numbers_may_be_written_with_a_point(name):
    def with_points(value):
        return json.loads(json.dumps(value), parse_int=float)

    best = best_plan(name)
    assert dgal.optimize(with_points(dgal.load(name).to_dict())).objective == pytest.approx(best.objective)
    assert dgal.simulate(best.model.name, with_points(best.solution)).view()


def test_a_huge_file_is_refused_unread(tmp_path):
    (tmp_path / "s.json").touch()
    os.truncate(tmp_path / "s.json", 2**30)
    with pytest.raises(dgal.InputError, match="larger than the limit of 100 MB"):
        dgal.load(tmp_path / "s.json")


def test_extends_merges_and_null_means_never_only_in_the_plan(patent, tmp_path):
    base = {"extends": "patent-office", "input": {"plan": {"BF4": None, "BF3": 2}}}
    top = {"extends": "../base.json", "input": {"plan": {"BF3": None}, "network": {"pay_days": None}}}
    (tmp_path / "sub").mkdir()
    (tmp_path / "base.json").write_text(json.dumps(base))
    (tmp_path / "sub/top.json").write_text(json.dumps(top))
    merged = dgal.load(tmp_path / "sub/top.json")
    assert merged.input["plan"] == {"BF4": None, "BF3": None}
    assert merged.input["network"].keys() == patent.input["network"].keys() - {"pay_days"}


def test_paths_reach_ids_with_dots(patent):
    dotted = patent.updated({"features": {"v1.2": {"size": 1}}})
    for path in ("/features/v1.2/size", "features.v1.2.size"):
        assert dotted.with_values({path: 9}).input["features"]["v1.2"] == {"size": 9}
    with pytest.raises(dgal.InputError, match="list of 4, counted from 0"):
        patent.with_values({"releases.4.days": 1})


def test_a_repository_comes_ahead_of_the_shipped_one(patent, tmp_path):
    mine = dgal.Repository(tmp_path / "mine")
    mine.save("patent-office", patent.updated({"horizon_days": 600}))
    (mine.folder / "more.json").write_text('{"extends": "patent-office"}')
    assert mine.list()[:2] == ["more", "patent-office"]
    assert mine.list().count("patent-office") == 1
    assert mine.load("more").input["horizon_days"] == 600
    assert mine.load("supply-chain").model == "supply_chain"


@pytest.mark.parametrize("name", ["../out", "/tmp/out", "a/b", "..", "", "a\\b", "x\0", "link", "C:x"])
def test_names_cannot_leave_the_folder(patent, tmp_path, name):
    mine = dgal.Repository(tmp_path / "mine")
    mine.folder.mkdir()
    patent.save(tmp_path / "out.json")
    (mine.folder / "link.json").symlink_to(tmp_path / "out.json")
    for action in (lambda: mine.load(name), lambda: mine.save(name, patent.updated({"horizon_days": 1}))):
        with pytest.raises(dgal.InputError):
            action()
    assert dgal.load(tmp_path / "out.json") == patent


def test_a_failed_save_leaves_the_old_file(patent, tmp_path, monkeypatch):
    patent.save(tmp_path / "s.json")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(dgal.InputError, match="No space left"):
        patent.updated({"horizon_days": 999}).save(tmp_path / "s.json")
    assert (os.listdir(tmp_path), dgal.load(tmp_path / "s.json")) == (["s.json"], patent)
