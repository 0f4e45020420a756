"""Find the functions of its author that a model can call, without running it."""

from __future__ import annotations

import dataclasses
import functools
import operator
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from ...core.errors import in_model
from ...core.registry import Model, Registry, registry

# A table of functions is small and shallow; a table of data need not be walked.
_LARGEST_TABLE = 200
_DEEPEST_TABLE = 3
_OPERATOR = (operator, operator.le, operator.ge, operator.lt, operator.gt, operator.eq, operator.invert, operator.inv)


class Reach(NamedTuple):
    functions: list[FunctionType]
    operators: list[tuple[dict[Any, Any], Any]]  # a dict and its key that hold the module `operator`, or part of it


def reach(roots: Iterable[Any], given: Iterable[Any] = ()) -> Reach:
    """Follows globals, closures, defaults, imports, classes, small containers and the registry.

    What is `given` in the input is followed too, but does not make its package the author's.
    """
    found = Reach([], [])
    waiting: list[tuple[Any, int]] = [(root, 0) for root in (*roots, *given)]
    packages = {_package(each) for each in (*roots, *(registry.get(name).function for name in registry))}
    seen: dict[int, Any] = {}

    def own(each: Any, file: str | None) -> bool:
        return file is not None and in_model(file) and ("-packages" not in file or _package(each) in packages)

    def held(holder: dict[Any, Any], keys: Iterable[Any]) -> list[Any]:
        values = [(key, holder[key]) for key in keys if key in holder]
        found.operators.extend((holder, key) for key, value in values if any(value is each for each in _OPERATOR))
        return [value for _, value in values]

    def named(values: list[Any], names: frozenset[str]) -> Iterator[Any]:
        modules = set()
        for value in values:  # which grows
            if not isinstance(value, ModuleType):
                yield value
            elif value not in modules and (_package(value) == "dgal" or own(value, vars(value).get("__file__"))):
                modules.add(value)
                values += held(vars(value), names)

    def inside(each: Any) -> Iterable[Any]:
        if isinstance(each, FunctionType):
            bound = [*_cells(each), *(each.__defaults__ or ()), each.__kwdefaults__, *vars(each).values()]
            if not own(each, each.__code__.co_filename):
                return bound  # a library's decorator may hold the author's function
            found.functions.append(each)
            names = _names(each.__code__)
            return named([*bound, *held(each.__globals__, names), *map(sys.modules.get, names)], names)
        if isinstance(each, Registry):
            return map(each.get, each)
        if isinstance(each, Model):
            return [each.function]
        if isinstance(each, functools.partial):
            return [each.func, *each.args, each.keywords]
        if isinstance(each, MethodType):
            return [each.__func__, each.__self__]
        if isinstance(each, property | functools.cached_property | staticmethod | classmethod | _CACHED):
            return [getattr(each, name, None) for name in ("fget", "func", "__wrapped__")]
        kind = each if isinstance(each, type) else type(each)
        if kind.__module__ == "__main__" or own(kind, getattr(sys.modules.get(kind.__module__), "__file__", None)):
            return [*kind.__mro__, *_attributes(each)]
        return _attributes(each) if dataclasses.is_dataclass(each) or kind is SimpleNamespace else ()

    while waiting:
        each, depth = waiting.pop()
        if each is None or type(each) in (str, int, float, bool) or id(each) in seen:
            continue
        seen[id(each)] = each
        if type(each) not in (dict, list, tuple):
            waiting += [(inner, 0) for inner in inside(each)]
        if isinstance(each, dict | list | tuple) and depth < _DEEPEST_TABLE and len(each) <= _LARGEST_TABLE:
            waiting += [(inner, depth + 1) for inner in (held(each, each) if isinstance(each, dict) else each)]
    return found


_CACHED: Any = type(functools.cache(len))


def _package(each: Any) -> str:
    return str(getattr(each, "__name__" if isinstance(each, ModuleType) else "__module__", "")).partition(".")[0]


def _attributes(each: Any) -> list[Any]:
    slots = [] if isinstance(each, type) else [v for kind in type(each).__mro__ for v in vars(kind).values()]
    in_slots = [getattr(each, slot.__name__, None) for slot in slots if type(slot) is MemberDescriptorType]
    return [*getattr(each, "__dict__", {}).values(), *in_slots]


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # not assigned yet
            continue


@functools.lru_cache(maxsize=4096)
def _names(code: CodeType) -> frozenset[str]:
    return frozenset(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
