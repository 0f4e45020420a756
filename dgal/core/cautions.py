"""Warnings about an input that is valid but is probably not what its author meant."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from .errors import Problem

Check = TypeVar("Check", bound=Callable[..., Any])

_MOST_ALIKE, _MOST_KINDS = 3, 20
_PARTICULARS = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"| \[[^]]*]$|\d[\d,.]*""")


class Caution(Problem):
    """A warning that a model's check yields. Unlike a plain Problem, it does not stop the run.

    Args:
        path: The keys and list positions that lead to the value.
        message: What is odd about it.

    >>> print(dgal.Caution(("rate",), "is above 1; is it a percentage?"))
    rate: is above 1; is it a percentage?
    """

    __slots__ = ()

    @staticmethod
    def only(check: Check) -> Check:
        """Mark a check that yields only Cautions. It then sees only faultless input, and analyses do not repeat it.

        Args:
            check: One of a model's `checks`.

        Returns:
            The same function.

        >>> @dgal.Caution.only
        ... def high_rate(data):
        ...     if data["rate"] > 1:
        ...         yield dgal.Caution(("rate",), "is above 1")
        >>> with dgal.registry.private():
        ...     loan = dgal.model("loan", checks=[high_rate])(lambda data: data)
        ...     dgal.simulate("loan", {"rate": 5}).warnings
        ['rate: is above 1']
        """
        check._only_cautions = True  # type: ignore[attr-defined]
        return check


def only_cautions(check: Callable[..., Any]) -> bool:
    return hasattr(check, "_only_cautions")


def sentences(cautions: Iterable[Problem]) -> list[str]:
    """Those that differ only in their place, quoted names and numbers are counted after the first few."""
    kinds: dict[str, list[Problem]] = {}
    for caution in cautions:
        kinds.setdefault(_PARTICULARS.sub("", caution.message), []).append(caution)
    groups = list(kinds.values())
    lines: list[str] = []
    for alike in groups[:_MOST_KINDS]:
        lines += map(str, alike[:_MOST_ALIKE])
        if alike[_MOST_ALIKE:]:
            lines[-1] += f" (and {len(alike) - _MOST_ALIKE} more like it)"
    if rest := sum(map(len, groups[_MOST_KINDS:])):
        lines.append(f"There are {rest} more warnings; 'dgal validate --json' lists them all")
    return lines
