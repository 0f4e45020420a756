"""Limits: the rules that a process can break and still have a cost, which `simulate` then reports."""

from __future__ import annotations


class Limit(str):
    """The key of a constraint that is a limit."""

    __slots__ = ()


def is_limit(name: str) -> bool:
    return any(isinstance(key, Limit) for key in getattr(name, "path", ()))
