"""Route the operators in a model's own code to `symbolic/additions.py`, for the length of one run.

Python has no hook for `~True` or for `0.1 + 0.2 <= 0.3`, and a number that is not quite a number misleads NumPy, pandas
and the standard library. So the numbers stay as they are, and the function's code is exchanged. A plain run exchanges
only code that holds a `~`.
"""

from __future__ import annotations

import dis
import functools
import itertools
import operator
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

from ..symbolic import additions
from ..symbolic.truth import TESTS
from .reach import reach

_SENSES = {"LE": "<=", "GE": ">=", "LT": "<", "GT": ">", "EQ": "=="}
_DIVIDING = (2, 6, 11, 15, 19, 24)  # the arguments of BINARY_OP for //, %, / and their in-place forms
_ROUTED = {TESTS[sense]: compare for sense, compare in additions.COMPARISONS.items()}
_ROUTED |= dict.fromkeys((operator.invert, operator.inv), additions.negated)  # type: ignore[arg-type]
_MODULE = SimpleNamespace(**{name: _ROUTED.get(v, v) if callable(v) else v for name, v in vars(operator).items()})

_lock = threading.Lock()
_exchanged: dict[tuple[int, Any], list[Any]] = {}  # what was there, and how many runs now need it gone


class _Call:
    """`call + operands` calls the function. An addition is spelt the same in every version of Python; a call is not."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __add__(self, operands: tuple[Any, ...]) -> Any:
        return self._function(*operands)


class Rewriter:
    """Remembers the reach of the functions of one task and its variants. A copy starts afresh."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, ...], Any] = {}

    def __reduce__(self) -> Any:
        return Rewriter, ()

    @contextmanager
    def watching(self, roots: tuple[Any, ...], watch: additions.Watch, given: tuple[Any, ...] = ()) -> Iterator[None]:
        key = tuple(map(id, roots + given))
        if key not in self._known:
            with _lock:
                functions, operators = reach(roots, given)
                negating = [each for each in functions if _negates(_original(each))]
                operators += [place for (_, name), (_, _, place) in _exchanged.items() if name != "__code__"]
            self._known[key] = roots + given, functions, negating, operators
        _, functions, negating, operators = self._known[key]
        plain = watch.sizing == "none" and not (watch.zero_divides or watch.none_orders)
        places = [(function, "__code__") for function in (negating if plain else functions)] + operators
        token, done = additions.watch.set(watch), []
        try:
            with _lock:
                for place in places:
                    _exchange(place)
                    done.append(place)
            yield
        finally:
            with _lock:
                for place in done:
                    _restore(place)
            additions.watch.reset(token)


def _original(function: FunctionType) -> CodeType:
    code: CodeType = _exchanged.get((id(function), "__code__"), [function.__code__])[0]
    return code


def _put(holder: Any, key: Any, value: Any) -> None:
    (operator.setitem if isinstance(holder, dict) else setattr)(holder, key, value)


def _exchange(place: tuple[Any, Any]) -> None:
    holder, key = place
    if (id(holder), key) not in _exchanged:
        if isinstance(holder, dict):
            before = holder[key]
            after: Any = _MODULE if before is operator else _ROUTED.get(before, before)
        else:
            before = holder.__code__
            after = _rewritten(before, before.co_filename)
        _exchanged[id(holder), key] = [before, 0, place]
        _put(holder, key, after)
    _exchanged[id(holder), key][1] += 1


def _restore(place: tuple[Any, Any]) -> None:
    holder, key = place
    entry = _exchanged[id(holder), key]
    entry[1] -= 1
    if not entry[1]:
        _put(holder, key, _exchanged.pop((id(holder), key))[0])


@functools.lru_cache(maxsize=4096)
def _negates(code: CodeType) -> bool:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return dis.opmap["UNARY_INVERT"] in code.co_code[::2] or any(map(_negates, inner))


@functools.lru_cache(maxsize=4096)
def _rewritten(code: CodeType, file: str) -> CodeType:
    """Code from two files can be equal, so the file is part of the key."""
    constants = tuple(_rewritten(each, file) if isinstance(each, CodeType) else each for each in code.co_consts)
    code = code.replace(co_consts=constants)
    if not _may_be_routed(code):
        return code
    from bytecode import BinaryOp, Bytecode, Instr

    def calling(function: Callable[..., Any], operands: int, at: Any) -> list[Any]:
        steps = [("BUILD_TUPLE", operands), ("LOAD_CONST", _Call(function)), ("SWAP", 2), ("BINARY_OP", BinaryOp.ADD)]
        return [Instr(name, argument, location=at.location) for name, argument in steps]

    def routed(step: Any, following: Any) -> list[Any]:
        name, variant, after = step.name, getattr(step.arg, "name", ""), getattr(following, "name", "")
        indexes = after == "BINARY_SUBSCR" or getattr(getattr(following, "arg", None), "name", "") == "SUBSCR"
        if name == "UNARY_INVERT" and not indexes:  # items[~k] counts from the end
            return calling(additions.negated, 1, step)
        if name == "COMPARE_OP" and variant in _SENSES and not after.startswith("POP_JUMP"):
            return calling(additions.COMPARISONS[_SENSES[variant]], 2, step)
        if name == "COMPARE_OP" and variant == "NE" and not after.startswith("POP_JUMP"):
            return calling(additions.differing, 2, step)
        if name == "BINARY_OP" and variant in additions.DIVISIONS:
            return calling(additions.DIVISIONS[variant], 2, step)
        if name.endswith("_OR_POP") or (name == "COPY" and after.startswith(("TO_BOOL", "POP_JUMP_IF"))):
            return [*calling(additions.short_circuiting, 1, step), step]
        if name == "IS_OP":
            return [*calling(additions.identical, 2, step), *([Instr("UNARY_NOT")] if step.arg else [])]
        return [*calling(additions.asked_if_none, 1, step), step] if name.endswith("_NONE") else [step]

    steps = Bytecode.from_code(code)
    pairs = zip(list(steps), [*list(steps)[1:], None], strict=True)
    steps[:] = [new for step, after in pairs for new in (routed(step, after) if isinstance(step, Instr) else [step])]
    return steps.to_code()


def _may_be_routed(code: CodeType) -> bool:
    """Taking code apart is slow, and most of it holds none of the operators."""
    pairs = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    steps = [(dis.opname[operation], argument) for operation, argument in pairs if operation]
    return any(
        name in ("UNARY_INVERT", "IS_OP")
        or name.endswith("_NONE")
        or (name == "COMPARE_OP" and not after.startswith("POP_JUMP"))
        or (name == "BINARY_OP" and argument in _DIVIDING)
        for (name, argument), (after, _) in itertools.pairwise(steps)
    )
