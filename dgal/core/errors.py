"""The errors that dgal raises, and how they find their place in the input or in a model's source."""

from __future__ import annotations

import difflib
import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .paths import Path, format_path

Place = tuple[str, int]

_DGAL = os.path.dirname(os.path.dirname(__file__)) + os.sep
_MODELS = os.path.join(_DGAL, "models") + os.sep
_LIBRARIES = [os.sep + name + os.sep for name in ("numpy", "scipy", "pandas")]
_STANDARD = sysconfig.get_path("stdlib")
_MOST_PROBLEMS_SHOWN = 50


class DgalError(Exception):
    """The base of every error that dgal raises on purpose.

    >>> try:
    ...     dgal.load("no-such-scenario")
    ... except dgal.DgalError as error:
    ...     print(type(error).__name__)
    InputError
    """


class Problem(NamedTuple):
    """One fault in an input. A model's checks yield these.

    Args:
        path: The keys and list positions that lead to it.
        message: What is wrong, and what to do about it.

    >>> print(dgal.Problem(("items", 0, "size"), "must be above 0"))
    items.0.size: must be above 0
    """

    path: Path
    message: str

    def __str__(self) -> str:
        return f"{format_path(self.path)}: {self.message}" if self.path else self.message


class InputError(DgalError):
    """The input, a file or an option is wrong.

    Args:
        problems: A message, or a `Problem` for each fault. The attribute of this name is always a list of Problems.
        path: Where the fault is, if `problems` is a message.

    >>> dgal.InputError("must be above 0", ["size"]).problems
    [Problem(path=('size',), message='must be above 0')]
    """

    def __init__(self, problems: str | Iterable[Problem], path: Sequence[str | int] = ()) -> None:
        self.problems = [Problem(tuple(path), problems)] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    @property
    def path(self) -> str:
        """The JSON path of the first fault.

        >>> dgal.InputError("must be above 0", ["items", 0, "size"]).path
        'items.0.size'
        """
        return format_path(self.problems[0].path)

    def __str__(self) -> str:
        return self._listing(_MOST_PROBLEMS_SHOWN)

    def _listing(self, most: int) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"  {problem}" for problem in self.problems[:most]]
        if len(self.problems) > len(lines):
            lines.append(f"  and {len(self.problems) - len(lines)} more")
        return "\n".join([f"{len(self.problems)} problems in the input:", *lines])


class Undecided(InputError):
    """Raised by a model whose input leaves a decision out. It takes the arguments of `InputError`.

    `simulate` then works out, at best cost, the decisions that the model's `decisions` hook opens.

    >>> def order(data):
    ...     if "qty" not in data:
    ...         raise dgal.Undecided("is not given", ["qty"])
    ...     return {"cost": 3 * data["qty"]}
    >>> with dgal.registry.private():
    ...     _ = dgal.model("order", minimize="cost", decisions=lambda data: {"qty": dgal.integer(2, 9)} | data)(order)
    ...     dgal.simulate("order", {}).solution
    {'qty': 2}
    """


class ModelError(DgalError):
    """A model does something that cannot be traced or run. `file` and `line` say where.

    Args:
        message: The cause and the remedy.
        place: The file and the line. By default, the innermost line of a model on the stack.

    >>> print(dgal.ModelError("this divides by zero", ("shop.py", 12)))
    shop.py:12: this divides by zero
    """

    def __init__(self, message: str, place: Place | None = None) -> None:
        self.file, self.line = place or caller()
        super().__init__(message, (self.file, self.line))

    def __str__(self) -> str:
        source = linecache.getline(self.file, self.line).strip()
        return f"{self.file}:{self.line}: {self.args[0]}" + (f"\n    {source}" if source else "")


class MissingBound(ModelError):
    """Some logic needs a bound on the decision at the path `decision`, and none can be proved."""

    decision: Path = ()


class SolverError(DgalError):
    """The solver is missing or failed.

    >>> try:
    ...     dgal.optimize("patent-office", solver="abacus")
    ... except dgal.SolverError as error:
    ...     print(error)
    CVXPY has no solver 'abacus' installed...
    """


class OutOfTime(Exception):
    """The deadline passed before there was a program to solve. Operators turn this into a status."""


def in_model(file: str) -> bool:
    """Whether a source file is a model's, as opposed to the engine's or a library's."""
    if file.startswith(_DGAL):
        return file.startswith(_MODELS)
    if file.startswith(_STANDARD) and "-packages" not in file:
        return False
    return not any(library in file for library in _LIBRARIES)


_in_model: dict[str, bool] = {}


def caller() -> Place:
    """The innermost line of model code on the stack."""
    frame: Any = sys._getframe(1)
    while frame.f_back is not None:
        file = frame.f_code.co_filename
        if file not in _in_model:
            _in_model[file] = in_model(file)
        if _in_model[file]:
            break
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno


def suggest(word: object, known: Iterable[object]) -> str:
    """The end of an error message about an unknown word.

    Args:
        word: What the user wrote.
        known: What would have been right.

    Returns:
        Text that names the nearest known word, or lists the known ones.

    >>> dgal.suggest('clerck', ['clerk', 'judge'])
    "; did you mean 'clerk'?"
    """
    names = [str(name) for name in known]
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(str(word).casefold(), folded, n=1)
    if near:
        return f"; did you mean {folded[near[0]]!r}?"
    if not names:
        return "; there are none"
    return "; known: " + ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")


@contextmanager
def blamed_on_model() -> Iterator[None]:
    """Turn any failure of a model's code into a ModelError at its line."""
    try:
        yield
    except (DgalError, MemoryError):
        raise
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if in_model(frame.filename)]
        place = (frames[-1].filename, frames[-1].lineno or 0) if frames else None
        hint = ". Check that key against the input" if isinstance(error, KeyError) else ""
        raise ModelError(f"the model failed with {type(error).__name__}: {error}{hint}", place) from error
