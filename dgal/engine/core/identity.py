"""Refuse `x is True` in a model. It cannot be intercepted, and is silently false for a stand-in or a symbol."""

from __future__ import annotations

import dis
import functools
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .errors import ModelError, in_model

_Names = frozenset[tuple[str, bool]]  # each with whether it is a global, as opposed to an attribute


def refuse_identity_tests(model: Callable[..., Any]) -> None:
    """Look at the model's function, and at the author's own functions and classes that it names."""
    package = _package(model)
    waiting, seen = [inspect.unwrap(model)], set[int]()
    while waiting and package != "dgal":
        each = waiting.pop()
        if id(each) in seen:
            continue
        seen.add(id(each))
        if isinstance(each, FunctionType):
            file = each.__code__.co_filename
            if in_model(file) and _package(each) != "dgal" and ("-packages" not in file or _package(each) == package):
                waiting += _named_in(each, _scanned(each.__code__, file))
        elif isinstance(each, type):
            waiting += vars(each).values()
        elif isinstance(each, functools.partial):
            waiting.append(each.func)


def _package(function: Any) -> str:
    return str(getattr(function, "__module__", "")).partition(".")[0]


def _named_in(function: FunctionType, names: _Names) -> Iterator[Any]:
    found = [function.__globals__.get(name) for name, is_global in names if is_global]
    for cell in function.__closure__ or ():
        try:
            found.append(cell.cell_contents)
        except ValueError:  # not assigned yet
            continue
    for each in found:
        yield from (vars(each).get(name) for name, _ in names) if isinstance(each, ModuleType) else [each]


@functools.lru_cache(maxsize=1024)
def _scanned(code: CodeType, file: str) -> _Names:
    """The names in `code`, once it is found free of identity tests. A global is no input, and may be tested."""
    steps = list(dis.get_instructions(code))
    for tested, constant, test in zip(steps, steps[1:], steps[2:], strict=False):
        value = constant.argval if constant.opname == "LOAD_CONST" else None
        if test.opname == "IS_OP" and isinstance(value, bool) and tested.opname != "LOAD_GLOBAL":
            line = test.positions.lineno if test.positions else None
            message = f"'is {value}' and 'case {value}' never hold for a model's input. Write '== {value}'"
            raise ModelError(message, (file, line or code.co_firstlineno))
    own = frozenset((step.argval, step.opname == "LOAD_GLOBAL") for step in steps if step.opcode in dis.hasname)
    return own.union(*(_scanned(inner, file) for inner in code.co_consts if isinstance(inner, CodeType)))
