import functools
import gc
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.main
from browsing import browser, page, server  # noqa: F401

import dgal
from dgal.cli import main

ROOT = Path(__file__).parent.parent
built_once = functools.cache(typer.main.get_command)


def pytest_collection_modifyitems(items):
    """The browser's tests go first, so that one worker has them all and the run does not end on a long test."""
    items.sort(key=lambda item: "server" not in item.fixturenames and "page" not in item.fixturenames)
    gc.freeze()  # or each full collection walks through all the tests and libraries
    gc.set_threshold(200_000, 20, 50)  # as the installed command does


@pytest.fixture(autouse=True)
def private_registry():
    with dgal.registry.private():
        yield


@pytest.fixture
def patent():
    return dgal.load("patent-office")


@pytest.fixture
def user_types():
    runpy.run_path(str(ROOT / "examples/service_types.py"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.main, "get_command", built_once)  # Typer would read every signature again for each run

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped, dgal.registry.private():
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err)

    return run


def python(code, *arguments, **options):
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@functools.cache
def best_plan(scenario):
    """`dgal.optimize` of a scenario's name or file. Tests share the result, so none may change it."""
    return dgal.optimize(scenario)


def cents(value):
    return pytest.approx(value, abs=0.005)
