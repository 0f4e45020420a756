"""The examples in the docstrings of the public API run, each in an empty folder and with `dgal` imported."""

import doctest
import functools
import inspect

import dgal.models
import pytest

import dgal
import dgal.compat

MODULES = [dgal, dgal.blocks, dgal.tables, dgal.compat, dgal.models]


def methods(cls):
    """The public methods and properties that dgal defines for `cls`, inherited ones too."""
    for base in (base for base in cls.__mro__ if base.__module__.startswith("dgal")):
        for name, member in vars(base).items():
            callable_or_property = inspect.isroutine(member) or isinstance(member, property | functools.cached_property)
            if callable_or_property and not name.startswith("_"):
                yield name, inspect.getattr_static(cls, name)


def public():
    names = {}
    for module in MODULES:
        for name in module.__all__:
            member = getattr(module, name)
            member = type(member) if member is dgal.registry else member
            if inspect.isfunction(member) or inspect.isclass(member):
                names.setdefault(member, f"{module.__name__}.{name}")
            for method_name, method in methods(member) if inspect.isclass(member) else ():
                names.setdefault(method, f"{module.__name__}.{name}.{method_name}")
    return {name: member for member, name in names.items()}


PUBLIC = public()


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if ">>>" in (member.__doc__ or "")])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"dgal": dgal}, name, None, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    failed, attempted = runner.run(example, out=report.append)
    assert attempted and not failed, "".join(report)


def test_every_public_name_has_an_example():
    assert [name for name, member in PUBLIC.items() if ">>>" not in (member.__doc__ or "")] == []
