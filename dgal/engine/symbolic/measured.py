"""The numbers that a model runs on: floats whose comparisons know by how much they miss.

`0.1 + 0.2 == 0.3` must hold as a constraint, a violation must have a size, and `~flag` must mean "not".
Plain numbers give none of these, so the input's numbers and bools are replaced by these stand-ins.
Whole numbers are floats too, because `0.1 * n` would hand an int subclass back as a plain float.
"""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any

from ..core.errors import ModelError
from .symbol import Symbol, zero_divides

# A constraint is forgiven what a solver's arithmetic leaves behind.
_ABSOLUTE_SLACK = 1e-6
_RELATIVE_SLACK = 1e-9
# A condition, which switches a model's behaviour, is forgiven only rounding.
_ROUNDING = 1e-11


def _arithmetic(name: str) -> Callable[[Any, Any], Any]:
    operation = getattr(float, name)

    def method(self: Any, other: Any) -> Any:
        try:
            result = operation(self, other)
        except ZeroDivisionError:
            if (undefined := zero_divides.get()) is None:
                raise
            return undefined()
        if type(result) is float:
            return Real(result)
        if result is NotImplemented and hasattr(other, "dtype"):
            return method(self, other.item()) if other.shape == () else _on_array(name, self, other)
        return result

    return method


def _whole_arithmetic(name: str) -> Callable[[Any, Any], Any]:
    operation, general, on_ints = getattr(float, name), _arithmetic(name), _on_ints(getattr(int, name))

    def method(self: Any, other: Any) -> Any:
        kind = type(other)
        if kind in _WHOLE_TYPES:
            if kind is not int or -_LARGEST_EXACT_WHOLE < other < _LARGEST_EXACT_WHOLE:
                result = operation(self, other)
                if -_LARGEST_EXACT_WHOLE < result < _LARGEST_EXACT_WHOLE:
                    return Whole(result)
            return on_ints(self, other)
        return Real(operation(self, other)) if kind is Real or kind is float else general(self, other)

    return method


def _multiplying(general: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A parameter times a decision is the commonest step of a trace, so it takes the shortest way."""

    def method(self: Any, other: Any) -> Any:
        if isinstance(other, Symbol):
            return other * float(self)  # type: ignore[operator]
        return Real(float.__mul__(self, other)) if type(other) is Real else general(self, other)

    return method


def _logical(on_bits: Callable[[int, int], int], on_truths: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A yes-or-no decision may be given as 1 or 0. Larger whole numbers combine bit by bit, as ints do."""

    def method(self: Any, other: Any) -> Any:
        if isinstance(other, Symbol):
            return NotImplemented
        if Truth not in (type(self), type(other)) and not {int(self), int(other)} <= {0, 1}:
            return measured(on_bits(int(self), int(other)))
        return on_truths(self, other)

    return method


def _on_ints(operation: Callable[[int, int], int]) -> Callable[[Any, Any], Any]:
    return lambda self, other: measured(operation(int(self), operator.index(other)))


def _on_array(name: str, number: Real, array: Any) -> Any:
    import numpy

    return numpy.frompyfunc(getattr(number, name), 1, 1)(array)


def _comparison(name: str, sign: int, strict: bool) -> Callable[[Any, Any], Any]:
    """`sign` is 1 for "below", -1 for "above" and 0 for "equal"."""
    operation = getattr(float, name)

    def method(self: Any, other: Any) -> Any:
        exact = operation(self, other)
        if exact is NotImplemented:
            if not hasattr(other, "dtype"):
                return exact
            return method(self, other.item()) if other.shape == () else _on_array(name, self, other)
        if exact and not strict:
            return TRUE
        left, right = float(self), float(other)
        miss = sign * (left - right) if sign else abs(left - right)
        if not math.isfinite(miss):
            return TRUE if exact else FALSE
        # Whole numbers carry no rounding, however large they are.
        scale = 0.0 if type(self) in _WHOLE_TYPES and type(other) in _WHOLE_TYPES else max(abs(left), abs(right))
        if strict:
            return TRUE if miss < -_ROUNDING * scale else truth(False, exact, max(miss, 0.0) or math.nan)
        forgiven = miss <= _ABSOLUTE_SLACK + _RELATIVE_SLACK * scale
        amount = math.nan if Truth in (type(self), type(other)) else miss
        return truth(miss <= _ROUNDING * max(scale, 1.0), False, 0.0 if forgiven else amount)

    return method


class Real(float):
    __slots__ = ()
    __array_priority__ = 900
    __hash__ = float.__hash__

    __add__ = _arithmetic("__add__")
    __radd__ = _arithmetic("__radd__")
    __sub__ = _arithmetic("__sub__")
    __rsub__ = _arithmetic("__rsub__")
    __mul__ = _multiplying(_arithmetic("__mul__"))
    __rmul__ = _arithmetic("__rmul__")
    __truediv__ = _arithmetic("__truediv__")
    __rtruediv__ = _arithmetic("__rtruediv__")
    __floordiv__ = _arithmetic("__floordiv__")
    __rfloordiv__ = _arithmetic("__rfloordiv__")
    __mod__ = _arithmetic("__mod__")
    __rmod__ = _arithmetic("__rmod__")
    __pow__ = _arithmetic("__pow__")  # type: ignore[assignment]
    __rpow__ = _arithmetic("__rpow__")  # type: ignore[assignment]
    __le__ = _comparison("__le__", 1, strict=False)
    __ge__ = _comparison("__ge__", -1, strict=False)
    __lt__ = _comparison("__lt__", 1, strict=True)
    __gt__ = _comparison("__gt__", -1, strict=True)
    __eq__ = _comparison("__eq__", 0, strict=False)

    def __ne__(self, other: Any) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else ~equal

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if float(self) < 0 else self

    def as_plain(self) -> Any:
        return plain_number(self)

    def __deepcopy__(self, _: object) -> Real:
        return self

    def __reduce_ex__(self, _: object) -> Any:
        value = plain_number(self)
        return type(value), (value,)


class Whole(Real):
    """Passes for an int: it indexes, prints and answers `isinstance` as one."""

    __slots__ = ()
    __class__ = property(lambda _: int)

    __add__ = _whole_arithmetic("__add__")
    __radd__ = _whole_arithmetic("__radd__")
    __sub__ = _whole_arithmetic("__sub__")
    __rsub__ = _whole_arithmetic("__rsub__")
    __mul__ = _multiplying(_whole_arithmetic("__mul__"))
    __rmul__ = _whole_arithmetic("__rmul__")
    __floordiv__ = _whole_arithmetic("__floordiv__")
    __rfloordiv__ = _whole_arithmetic("__rfloordiv__")
    __mod__ = _whole_arithmetic("__mod__")
    __rmod__ = _whole_arithmetic("__rmod__")

    def __pow__(self, exponent: Any) -> Any:  # type: ignore[override]
        return measured(int(self) ** plain_number(exponent))

    def __rpow__(self, base: Any) -> Any:  # type: ignore[override]
        return measured(plain_number(base) ** int(self))

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    __lshift__ = _on_ints(operator.lshift)
    __rshift__ = _on_ints(operator.rshift)
    __rlshift__ = _on_ints(lambda shift, number: number << shift)
    __rrshift__ = _on_ints(lambda shift, number: number >> shift)

    def __index__(self) -> int:
        return float.__int__(self)

    def __round__(self, digits: Any = None) -> Any:
        return Whole(round(int(self), digits))

    def __repr__(self) -> str:
        return repr(plain_number(self))

    def __format__(self, specification: str) -> str:
        return format(plain_number(self), specification)

    __and__ = __rand__ = _logical(operator.and_, lambda a, b: all_of([a, b]))
    __or__ = __ror__ = _logical(operator.or_, lambda a, b: any_of([a, b]))
    __xor__ = __rxor__ = _logical(operator.xor, operator.ne)

    def __invert__(self) -> Truth:
        known = as_truth(self)
        return truth(not float(known), not known.exact, math.nan if float(known) else 0.0)


class Truth(Whole):
    """A bool's stand-in.

    As a number it is 0 or 1, up to rounding. `if` sees Python's own `exact` answer. As a constraint it
    misses by `miss`: 0 where it holds, NaN where it fails by no measurable amount.
    """

    __slots__ = ("exact", "miss")
    __class__ = property(lambda _: bool)
    exact: bool
    miss: float

    def __bool__(self) -> bool:
        return self.exact


def truth(value: bool, exact: bool, miss: float) -> Truth:
    made = Truth(value)
    made.exact = exact
    made.miss = miss
    return made


TRUE = truth(True, True, 0.0)
FALSE = truth(False, False, math.nan)
_WHOLE_TYPES = frozenset({int, bool, Whole, Truth})
_LARGEST_EXACT_WHOLE = 2**53


def as_truth(value: Any) -> Truth:
    if type(value) is Truth:
        return value
    return TRUE if known_condition(value) else FALSE


def all_of(values: list[Any]) -> Truth:
    failing = [known for value in values if (known := as_truth(value)) is not TRUE]
    if not failing:
        return TRUE
    misses = [known.miss for known in failing if known.miss]
    return truth(all(map(float, failing)), all(failing), _measurable(max, misses) if misses else 0.0)


def any_of(values: list[Any]) -> Truth:
    known = [as_truth(value) for value in values]
    return truth(any(map(float, known)), any(known), _measurable(min, [each.miss for each in known]))


def _measurable(pick: Callable[..., float], misses: list[float]) -> float:
    return pick((miss for miss in misses if miss == miss), default=math.nan)


def measured(value: Any) -> Any:
    """The stand-in for a plain number or bool; anything else as it is."""
    kind = type(value)
    if kind is float:
        return Real(value)
    if kind is int:
        return Whole(value) if abs(value) < _LARGEST_EXACT_WHOLE else value
    if kind is bool:
        return TRUE if value else FALSE
    if getattr(value, "shape", None) == () and type(item := value.item()) in (float, int, bool):
        return measured(item)
    return value


def plain_number(value: Any) -> Any:
    """The plain number or bool behind a stand-in; anything else as it is."""
    kind = type(value)
    if kind is Real:
        return float(value) + 0.0  # no negative zero
    if kind is Whole:
        return float.__int__(value)
    if kind is Truth:
        return float(value) == 1.0
    return value


def known_condition(value: Any) -> bool:
    if (isinstance(value, numbers.Number) or getattr(value, "shape", None) == ()) and float(value) in (0.0, 1.0):
        return float(value) == 1.0
    raise ModelError(not_a_condition(value))


def not_a_condition(value: object) -> str:
    hint = "Write a comparison, True or False"
    if type(value) is int and value in (-1, -2):
        hint = "On a plain bool ~ gives -1 or -2; write dgal.implies(c, False) for 'not c'"
    return f"{value!r} is not a condition. {hint}"
