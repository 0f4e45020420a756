import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

import dgal
from dgal.cli import main


def test_a_star_is_not_turned_into_file_names(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    dgal.model("echo")(lambda data: data)
    dgal.Scenario("echo", {"text": ""}).save("s.json")
    Path("text=file").touch()
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["dgal", "simulate", "s.json", "--set", "text=*", "--json"])
    with pytest.raises(SystemExit):
        main()
    assert json.loads(capsys.readouterr().out)["output"]["text"] == "*"
