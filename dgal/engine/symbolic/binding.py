"""Bind an input for a run: replace its decision markers by symbols, and later by a solution's values."""

from __future__ import annotations

import copy
import functools
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import is_dataclass
from types import SimpleNamespace
from typing import Any

from ...core.errors import InputError
from ...core.markers import Marker, choice, is_marker, malformed, marker_fault, marker_range, subset
from ...core.paths import Path, found, leaves
from .expressions import Boolean, Flag, Variable
from .logic import value_range
from .selections import Choice, Subset
from .symbol import Symbol
from .truth import is_number

_Range = tuple[float, float, str]  # a numeric marker's bounds and kind
_NUMERIC = ("real?", "int?", "bool?")
_MANY = 16
_ABSENT = object()
_SCALARS = frozenset({str, int, float, bool, type(None)})


class _Malformed(Exception):
    """Finding a fault's path is left to a slow second walk."""


def _checked_range(marker: Marker) -> _Range:
    if marker_fault(marker):
        raise _Malformed
    return *marker_range(marker), marker["dgalType"]


class Binding:
    """A private copy of an input, as `data`, and the columns of its decisions. The input is left alone."""

    def __init__(self, source: Any, *, finite: bool = True) -> None:
        self.source = source
        self.symbols: list[Any] = []
        self.choices: list[Choice] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integral: list[bool] = []
        self.code: dict[int, Any] = {}  # the input's functions, and the classes of its objects, by id
        self._finite = finite
        self._ranges: dict[object, _Range] = {}
        try:
            self.data = self._bind(source)
        except _Malformed:
            raise InputError(malformed(source)) from None
        except RecursionError:
            raise InputError("the input is nested too deeply or contains itself") from None

    def _bind(self, value: Any) -> Any:
        if isinstance(value, dict):
            return self._declare(value) if "dgalType" in value else self._bind_entries(value)
        if isinstance(value, list):
            return self._bind_entries(value)
        if isinstance(value, tuple):
            return _tuple_like(value, self._bind_entries(list(value)))
        if isinstance(value, Symbol):
            return self._stand_in(value)
        if self._finite and isinstance(value, float) and not math.isfinite(value):
            raise _Malformed
        code = value if callable(value) else type(value)
        self.code[id(code)] = code
        if _is_array(value) or isinstance(value, set | deque | bytearray):
            return value.copy()
        is_record = type(value) is SimpleNamespace or (is_dataclass(value) and not isinstance(value, type))
        fields = getattr(value, "__dict__", {}) if is_record else {}
        if arrays := {name: field.copy() for name, field in fields.items() if _is_array(field)}:
            value = copy.copy(value)
            vars(value).update(arrays)
        return value

    def _stand_in(self, outer: Symbol) -> Symbol:
        """A decision of this trace that can take whatever values one of an enclosing trace can."""
        if isinstance(outer, Choice):
            return self._selection(choice(outer.options))
        if isinstance(outer, Subset):
            return self._selection(subset(outer.conditions))
        stand_in: Symbol = self._columns(1, *value_range(outer), "bool?" if isinstance(outer, Boolean) else "real?")[0]
        return stand_in

    def _bind_entries(self, source: Any) -> Any:
        """A large input spends its time here, so the commonest values are dealt with in place."""
        listed = isinstance(source, list)
        bound = source.copy() if type(source) in (list, dict) else copy.copy(source)
        if len(source) >= _MANY and type(source) in (list, dict):
            values = source if listed else list(source.values())
            kinds = set(map(type, values))
            if kinds <= {int, str} or (kinds == {float} and math.isfinite(sum(values))):
                return bound
            first = values[0]
            if kinds == {dict} and first.get("dgalType") in _NUMERIC and values.count(first) == len(values):
                symbols = self._columns(len(values), *self._range(first))
                self.symbols += symbols
                return symbols if listed else dict(zip(source, symbols, strict=True))
        for key, value in enumerate(source) if listed else source.items():
            kind = type(value)
            if kind is dict:
                bound[key] = self._declare(value) if "dgalType" in value else self._bind_entries(value)
            elif kind not in _SCALARS or (kind is float and value - value != 0):
                bound[key] = self._bind(value)
        return bound

    def _declare(self, marker: Marker) -> Any:
        if marker["dgalType"] not in _NUMERIC:
            self.symbols.append(self._selection(marker))
            return self.symbols[-1]
        lower, upper, kind = self._range(marker)
        symbol = Flag(len(self.lower)) if kind == "bool?" else Variable(len(self.lower), lower, upper)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integral.append(kind != "real?")
        self.symbols.append(symbol)
        return symbol

    def _range(self, marker: Marker) -> _Range:
        """Markers repeat, and looking one up is quicker than checking it."""
        key = (*marker, *marker.values())
        try:
            return self._ranges[key]
        except KeyError:
            self._ranges[key] = _checked_range(marker)
            return self._ranges[key]
        except TypeError:  # an extra key holds a list or dict
            return _checked_range(marker)

    def _selection(self, marker: Marker) -> Symbol:
        if marker_fault(marker):
            raise _Malformed
        options = marker["options"]
        if marker["dgalType"] == "subset?":
            return Subset(dict(zip(options, self._columns(len(options), 0.0, 1.0, "bool?"), strict=True)))
        self.choices.append(Choice(options, self._columns(len(options) - 1, 0.0, 1.0, "bool?")))
        return self.choices[-1]

    def _columns(self, count: int, lower: float, upper: float, kind: str) -> list[Any]:
        indices = range(len(self.lower), len(self.lower) + count)
        self.lower += [lower] * count
        self.upper += [upper] * count
        self.integral += [kind != "real?"] * count
        if kind == "bool?":
            return list(map(Flag, indices))
        return [Variable(index, lower, upper) for index in indices]

    def decisions(self) -> Iterator[tuple[Path, Any]]:
        """Each decision's path and symbol."""
        paths = (path for path, value in leaves(self.source, is_marker) if is_marker(value))
        return zip(paths, self.symbols, strict=True)

    @functools.cached_property
    def _by_path(self) -> dict[Path, Any]:
        return dict(self.decisions())

    def columns(self, path: Path) -> list[int]:
        """The columns that hold the decision at `path`."""
        return columns(self._by_path[path])

    def path(self, column: int) -> Path:
        return next(path for path, symbol in self.decisions() if column in columns(symbol))

    def filled(self, values: Sequence[float], dress: Callable[[Any, Any], Any] = lambda _, value: value) -> Any:
        """The input with each marker replaced by its value, as `dress(symbol, value)` gives it."""
        symbols = iter(self.symbols)

        def fill(value: Any) -> Any:
            if type(value) in _SCALARS:
                return value
            if is_marker(value):
                return dress(symbol := next(symbols), self._read(symbol, values))
            if isinstance(value, dict | list):
                filled = copy.copy(value)
                for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                    filled[key] = fill(item)
                return filled
            return _tuple_like(value, list(map(fill, value))) if isinstance(value, tuple) else value

        return fill(self.source)

    def _read(self, symbol: Any, values: Sequence[float]) -> Any:
        if type(symbol) is Choice:
            return symbol.options[sum(values[by.index] < 0.5 for by in symbol.thresholds)]
        if type(symbol) is Subset:
            return [option for option, flag in symbol.conditions.items() if values[flag.index] > 0.5]
        value = values[symbol.index]
        if type(symbol) is Flag:
            return value > 0.5
        if self.integral[symbol.index]:
            return round(value)
        tidy = float(f"{value:.12g}")  # 5.999999999999999 is the solver's way of saying 6
        return min(max(tidy if abs(tidy - value) <= 4e-15 * abs(value) else value, symbol.lower), symbol.upper) + 0.0

    def settings(self, suggestion: Any) -> dict[int, float]:
        """Column values for the decisions that `suggestion`, shaped like the input, gives a fitting value."""
        return {
            column: float(round(value)) if self.integral[column] else value
            for path in self._by_path
            for column, value in self.encoded(path, found(suggestion, path, _ABSENT)).items()
            if self.lower[column] <= value <= self.upper[column]
        }

    def encoded(self, path: Path, value: Any) -> dict[int, float]:
        """The values of its columns that give one decision this value. Empty where the value is of no fitting kind."""
        symbol = self._by_path[path]
        try:
            if type(symbol) is Choice:
                position = symbol.options.index(value)
                return {by.index: float(k >= position) for k, by in enumerate(symbol.thresholds)}
            if type(symbol) is Subset:
                taken = set(value)
                flags = {} if is_marker(value) else symbol.conditions
                return {flag.index: float(option in taken) for option, flag in flags.items()}
            return {symbol.index: float(value)} if is_number(value) else {}
        except (TypeError, ValueError):
            return {}


def _is_array(value: Any) -> bool:
    return bool(getattr(value, "shape", ())) and hasattr(value, "copy")


def _tuple_like(original: Any, items: list[Any]) -> Any:
    if hasattr(original, "_make"):
        return original._make(items)
    return tuple(items) if type(original) is tuple else original


def columns(symbol: Any) -> list[int]:
    """The columns that hold one decision."""
    if type(symbol) is Choice:
        return [by.index for by in symbol.thresholds]
    if type(symbol) is Subset:
        return [flag.index for flag in symbol.conditions.values()]
    return [symbol.index]
