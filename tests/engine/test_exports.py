"""The rest of dgal uses exactly what the engine exports. import-linter sees modules, but not the names in them."""

import ast
import importlib.util
from pathlib import Path

import pytest

import dgal

ROOT = Path(dgal.__file__).parent


def imported_from(module):
    names = set()
    for file in ROOT.rglob("*.py"):
        package = ".".join(file.parent.relative_to(ROOT.parent).parts)
        text = file.read_text(encoding="utf-8")
        if "engine" in text and not package.startswith("dgal.engine"):
            for node in (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom)):
                if importlib.util.resolve_name("." * node.level + (node.module or ""), package) == module:
                    names |= {alias.name for alias in node.names}
    return names


@pytest.mark.parametrize("module", ["dgal.engine", "dgal.engine.milp"])
def test_every_import_is_exported_and_every_export_is_used(module):
    assert imported_from(module) == set(importlib.import_module(module).__all__)
