"""The base class of values that depend on decisions. It refuses `if`, `float()` and the like, with advice."""

from __future__ import annotations

from typing import NoReturn

from ...core.errors import ModelError

_NO_TRUTH = """\
Python cannot branch on a decision, which has no value yet. Write instead:
  if c: ... else: ...   dgal.if_then_else(c, a, b), or dgal.implies(c, constraint)
  a and b, a or b, not a   (a) & (b), (a) | (b), dgal.not_(a)
  0 <= x <= 5           (0 <= x) & (x <= 5)
  max, min, all, any    dgal.maximum, dgal.minimum, dgal.all, dgal.any
  x in [1, 2]           dgal.any(x == v for v in [1, 2])
  array <= limits       [a <= b for a, b in zip(array, limits)]"""
_NO_NUMBER = (
    "a decision has no value yet, so float(), int(), round(), range() and math.* cannot take it. "
    "Use it as it is in + - * /, abs(), dgal.maximum, dgal.minimum or dgal.piecewise. "
    "If this line has none of those, a number in the input may be written as text"
)
_NO_KEY = (
    "a decision has no value yet, so it cannot be looked up in a set or dict. "
    "Write dgal.any(x == v for v in values), or sum(value * (x == key) for key, value in table.items())"
)


class Symbol:
    __slots__ = ()
    __array_priority__ = 1000  # makes NumPy scalars and arrays on the left defer to us

    def __bool__(self) -> NoReturn:
        raise ModelError(_NO_TRUTH)

    def __hash__(self) -> NoReturn:
        raise ModelError(_NO_KEY)

    def _no_number(self, *_: object) -> NoReturn:
        raise ModelError(_NO_NUMBER)

    __float__ = __int__ = __index__ = __round__ = __floor__ = __ceil__ = __trunc__ = _no_number

    def as_plain(self) -> None:
        """On numbers, only a division by zero leaves a symbol."""

    def __repr__(self) -> str:
        return "<decision>"

    def __format__(self, _: str) -> str:
        return repr(self)

    def __deepcopy__(self, _: object) -> Symbol:
        return self  # a copy would be a second, unrelated decision
