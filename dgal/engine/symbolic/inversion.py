"""`~0` and `~1`, which may be "not" on a flag, or Python's -1 and -2 as in `items[~k]`. The use decides."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from typing import Any

from ...core.errors import Place
from .truth import FALSE, TRUE, Truth, is_number


class Inverted:
    """Python's number as an index or among bits, and "not" anywhere else. Arithmetic could mean either."""

    def __init__(self, operand: int, place: Place) -> None:
        self.place = place
        self._bits, self._truth = ~operand, FALSE if operand else TRUE
        self._clear_use = self._arithmetic = False

    @property
    def ambiguous(self) -> bool:
        return self._arithmetic or not self._clear_use

    def __index__(self) -> int:
        self._clear_use = True
        return self._bits

    def as_truth(self) -> Truth:
        self._clear_use = True
        return self._truth

    def __bool__(self) -> bool:
        return bool(self.as_truth())

    def __invert__(self) -> int:
        self._clear_use = True
        return ~self._bits

    def as_plain(self) -> bool:
        return bool(self._truth)

    def as_number(self) -> int:
        self._arithmetic = True
        return int(self._truth)

    def __repr__(self) -> str:
        return repr(self._truth)


def _arithmetic(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: Inverted, *others: Any) -> Any:
        return function(*others, self.as_number()) if reflected else function(self.as_number(), *others)

    return method


def _bitwise(function: Callable[[Any, Any], Any]) -> Callable[[Inverted, Any], Any]:
    def method(self: Inverted, other: Any) -> Any:
        other = other.as_truth() if type(other) is Inverted else other
        among_bits = is_number(other) and other not in (0, 1)
        return function(operator.index(self) if among_bits else self.as_truth(), other)

    return method


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift", "rshift"):
    setattr(Inverted, f"__{_name}__", _arithmetic(getattr(operator, _name)))
    setattr(Inverted, f"__r{_name}__", _arithmetic(getattr(operator, _name), reflected=True))
for _name in ("lt", "le", "eq", "ne", "ge", "gt", "neg", "pos", "abs"):
    setattr(Inverted, f"__{_name}__", _arithmetic(getattr(operator, _name)))
for _convert in (int, float, hash, round, format):
    setattr(Inverted, f"__{_convert.__name__}__", _arithmetic(_convert))
for _name in ("and", "or", "xor"):
    setattr(Inverted, f"__{_name}__", _bitwise(getattr(operator, f"__{_name}__")))
    setattr(Inverted, f"__r{_name}__", _bitwise(getattr(operator, f"__{_name}__")))
numbers.Number.register(Inverted)
