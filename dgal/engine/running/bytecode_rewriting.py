"""Route the operators in a model's own code to the hooks of `symbolic/operator_hooks.py`, for the length of one run.

Python has no hook for `~True` or for `0.1 + 0.2 <= 0.3`, and a number that is not quite a number misleads NumPy, pandas
and the standard library. So the numbers stay as they are, and the function's code is exchanged: only in the functions
that a run needs it in, and not at all on a Python that the `bytecode` package does not know.
"""

from __future__ import annotations

import dis
import functools
import operator
import sys
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any, Literal

from ...core.errors import Place
from ..symbolic import operator_hooks
from ..symbolic.truth import TESTS
from .reachable_code import reach

Use = Literal["~", "is True", "is None", "comparison or division"]

_NO_HOOKS = "dgal cannot look into a model's operators on this Python; upgrading the package 'bytecode' may help. "
_WITHOUT_HOOKS: dict[Use, str] = {
    "~": "So ~ at {}:{} is Python's, which is -1 or -2 on a bool. Write dgal.not_(x) for 'not'.",
    "is True": "So it cannot refuse 'is True' or 'is False' on a decision, as at {}:{}. Write == there.",
    "is None": "So it cannot check that no 'is None' asks about a decision, as at {}:{}. That would need ==.",
    "comparison or division": "So violations have no size, and a rule that misses only by rounding counts as broken.",
}
_SENSES = {"LE": "<=", "GE": ">=", "LT": "<", "GT": ">", "EQ": "=="}
_BINARY = (1, 2, 6, 7, 11, 14, 15, 19, 20, 24)  # the arguments of BINARY_OP for &, //, %, |, / and their in-place forms
_INDEXING = ("BINARY_SUBSCR", "STORE_SUBSCR", "DELETE_SUBSCR")
_ROUTED = {TESTS[sense]: compare for sense, compare in operator_hooks.COMPARISONS.items()}
_ROUTED |= dict.fromkeys((operator.invert, operator.inv), operator_hooks.negated)  # type: ignore[arg-type]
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
        self.unhooked: dict[Use, Place] = {}  # a line for each use that a run needed and could not have

    def __reduce__(self) -> Any:
        return Rewriter, ()

    def limitations(self, violated: bool) -> list[str]:
        """What the runs so far could not do on this Python. Sizes and tolerance only matter where a rule is broken."""
        lacking = [
            use for use in _WITHOUT_HOOKS if use in self.unhooked and (violated or use != "comparison or division")
        ]
        return [_NO_HOOKS + _WITHOUT_HOOKS[use].format(*self.unhooked[use]) for use in lacking]

    def _reach(self, roots: tuple[Any, ...], given: tuple[Any, ...]) -> Any:
        key = tuple(map(id, roots + given))
        if key not in self._known:
            with _lock:
                functions, operators = reach(roots, given)
                users: dict[Use, list[FunctionType]] = {}
                for function in functions:
                    for use in _uses(_original(function)):
                        users.setdefault(use, []).append(function)
                operators += [place for (_, name), (_, _, place) in _exchanged.items() if name != "__code__"]
            self._known[key] = users, operators, roots + given  # kept, so that their ids stay theirs
        return self._known[key][:2]

    @contextmanager
    def watching(
        self, roots: tuple[Any, ...], given: tuple[Any, ...], watch: operator_hooks.Watch, uses: Collection[Use]
    ) -> Iterator[None]:
        """Hook the functions in reach that have one of `uses`. `watch.hooked` says whether that was possible."""
        users, operators = self._reach(roots, given)
        token, done = operator_hooks.watch.set(watch), []
        try:
            with _lock:
                for use in uses:
                    for function in users.get(use, ()):
                        try:
                            _exchange((function, "__code__"))
                            done.append((function, "__code__"))
                        except Exception:  # the model is not at fault, and still runs as plain Python
                            watch.hooked = False
                            self.unhooked[use] = function.__code__.co_filename, _uses(function.__code__)[use]
                for place in operators:
                    if "comparison or division" in uses or _may_invert(*place):
                        _exchange(place)
                        done.append(place)
            yield
        finally:
            with _lock:
                for place in done:
                    _restore(place)
            operator_hooks.watch.reset(token)


def _may_invert(holder: dict[Any, Any], key: Any) -> bool:
    value = _exchanged.get((id(holder), key), [holder.get(key)])[0]
    return any(value is each for each in (operator, operator.invert, operator.inv))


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
def _uses(code: CodeType) -> dict[Use, int]:
    """The operators that `code` holds, each with a line. Taking code apart is slow, so this only reads its bytes."""
    found: dict[Use, int] = {}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            found |= _uses(inner)
    raw = zip(code.co_code[::2], code.co_code[1::2], code.co_positions(), strict=False)
    steps = [(dis.opname[operation], argument, at[0] or 0) for operation, argument, at in raw if operation]
    for (before, constant, _), (name, argument, line), (after, _, _) in zip(steps, steps[1:], steps[2:], strict=False):
        if name == "UNARY_INVERT" and after not in _INDEXING:
            found["~"] = line
        elif name == "IS_OP" or name.endswith("_NONE"):
            found["is None"] = line
            with_none = before == "LOAD_CONST" and code.co_consts[constant] is None
            has_bools = code.co_name != "__eq__" and any(type(each) is bool for each in code.co_consts)
            if name == "IS_OP" and has_bools and not with_none:
                found["is True"] = line
        elif (name == "COMPARE_OP" and not after.startswith("POP_JUMP")) or name.endswith("_OR_POP") or name == "COPY":
            found["comparison or division"] = line
        elif name == "BINARY_OP" and argument in _BINARY:
            found["comparison or division"] = line
    return found


@functools.cache
def _require_known_python() -> None:
    """Code that is put together wrongly can crash Python, so the package must name this version as one it knows."""
    from importlib.metadata import metadata

    version = "Programming Language :: Python :: {}.{}".format(*sys.version_info)
    if version not in metadata("bytecode").get_all("Classifier", []):
        raise NotImplementedError(version)


@functools.lru_cache(maxsize=4096)
def _rewritten(code: CodeType, file: str) -> CodeType:
    """Code from two files can be equal, so the file is part of the key."""
    constants = tuple(_rewritten(each, file) if isinstance(each, CodeType) else each for each in code.co_consts)
    code = code.replace(co_consts=constants)
    if not _uses(code):
        return code
    _require_known_python()
    from bytecode import BinaryOp, Bytecode, Instr

    def calling(function: Callable[..., Any], operands: int, at: Any) -> list[Any]:
        steps = [("BUILD_TUPLE", operands), ("LOAD_CONST", _Call(function)), ("SWAP", 2), ("BINARY_OP", BinaryOp.ADD)]
        return [Instr(name, argument, location=at.location) for name, argument in steps]

    def routed(step: Any, following: Any) -> list[Any]:
        name, variant, after = step.name, getattr(step.arg, "name", ""), getattr(following, "name", "")
        indexes = after in _INDEXING or getattr(getattr(following, "arg", None), "name", "") == "SUBSCR"
        if name == "UNARY_INVERT" and not indexes:  # items[~k] counts from the end
            return calling(operator_hooks.negated, 1, step)
        if name == "COMPARE_OP" and variant in _SENSES and not after.startswith("POP_JUMP"):
            return calling(operator_hooks.COMPARISONS[_SENSES[variant]], 2, step)
        if name == "COMPARE_OP" and variant == "NE" and not after.startswith("POP_JUMP"):
            return calling(operator_hooks.differing, 2, step)
        if name == "BINARY_OP" and variant in operator_hooks.BINARY:
            return calling(operator_hooks.BINARY[variant], 2, step)
        if name.endswith("_OR_POP") or (name == "COPY" and after.startswith(("TO_BOOL", "POP_JUMP_IF"))):
            return [*calling(operator_hooks.short_circuiting, 1, step), step]
        if name == "IS_OP":
            return [*calling(operator_hooks.identical, 2, step), *([Instr("UNARY_NOT")] if step.arg else [])]
        return [*calling(operator_hooks.asked_if_none, 1, step), step] if name.endswith("_NONE") else [step]

    steps = Bytecode.from_code(code)
    pairs = zip(list(steps), [*list(steps)[1:], None], strict=True)
    steps[:] = [new for step, after in pairs for new in (routed(step, after) if isinstance(step, Instr) else [step])]
    return steps.to_code()
