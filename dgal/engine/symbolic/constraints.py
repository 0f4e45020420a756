"""Walk a model's nested `constraints`, naming each by the dict keys on the way down."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable
from typing import Any

from ...core.errors import ModelError, Place
from .expressions import All, Boolean, Nearly, Not
from .logic import all_, not_
from .operator_hooks import entries
from .symbol import Symbol
from .truth import TRUE, Truth, as_truth, not_a_condition

# A name is a linked list of (parent, key, whether the key is a list position), since few are ever shown.
# The first link's key says whether the caller added the constraint to the model's.
Name = tuple[Any, Any, bool] | None
Constraint = tuple[Name, Any]


def collect(output: Any, place: Place, added: bool = False) -> list[Constraint]:
    """The constraints in a model's output that are open (a Boolean) or false (a Truth).

    Each generator on the way is replaced by a list of what it gave, so that it can be read again.
    """
    found: list[Constraint] = []
    if not isinstance(output, dict) or "constraints" not in output:
        return found
    top = [output["constraints"]]
    stack: list[tuple[Name, Any, Any]] = [(None, top, enumerate(top))]
    while stack:
        parent, container, rest = stack[-1]
        listed = type(container) is list
        for at, value in rest:
            if value is TRUE or value is True:
                continue
            name = parent, (added if parent is None else at), listed
            if isinstance(value, Boolean):
                found.append((name, value))
            elif isinstance(value, dict):
                stack.append((name, value, iter(value.items())))
                break
            elif isinstance(value, Iterable) and not isinstance(value, str | Symbol) and _has_entries(value):
                items = container[at] = value if type(value) is list else list(entries(value))
                stack.append((name, items, enumerate(items)))
                break
            elif not (known := _truth(value, name, place)):
                found.append((name, known))
        else:
            stack.pop()
    output["constraints"] = top[0]
    return found


def forgiving(node: Any, positive: bool = True) -> Any:
    """An open constraint, with the tolerance that it has on numbers."""
    if type(node) is Nearly and positive:
        return forgiving(node.forgiving)
    if type(node) is Not:
        inner = forgiving(node.operand, not positive)
        return node if inner is node.operand else not_(inner)
    if type(node) is All:
        operands = [forgiving(operand, positive) for operand in node.operands]
        return node if all(map(operator.is_, operands, node.operands)) else all_(operands)
    return node


def _has_entries(value: Any) -> bool:
    return getattr(value, "shape", None) != ()


def _truth(value: Any, name: Name, place: Place) -> Truth:
    try:
        return as_truth(value)
    except ModelError:
        cause = "a number is not a condition. Compare it" if isinstance(value, Symbol) else not_a_condition(value)
        raise ModelError(f"constraint {format_name(name)!r}: {cause}", place) from None


def _steps(name: Name) -> list[tuple[Any, bool]]:
    steps = []
    while name is not None and name[0] is not None:
        name, key, listed = name
        steps.append((key, listed))
    return steps[::-1]


class NameWithPath(str):
    """A constraint's name, with the model's own dict keys and list positions on the way down as `path`."""

    path: tuple[Any, ...]


def name_with_path(name: Name) -> NameWithPath:
    named = NameWithPath(format_name(name))
    named.path = tuple(key for key, _ in _steps(name))
    return named


def format_name(name: Name) -> str:
    text = ""
    for key, listed in _steps(name):
        if listed:
            text = f"{text or 'constraints'}[{key}]"
        elif key != "":
            text = f"{text}: {key}" if text else str(key)
    return text or "constraints"


def verdicts(tree: Any) -> Any:
    """The same nesting with a plain bool for each constraint."""
    if tree is True or tree is TRUE:
        return True
    if isinstance(tree, dict):
        return {key if type(key) is str else str(key): verdicts(value) for key, value in tree.items()}
    if type(tree) is list:
        return [verdicts(value) for value in tree]
    return not as_truth(tree).miss


def forgive(output: Any, name: Name) -> None:
    """Mark one constraint of a collected output as holding."""
    root: Any = name
    while root[0] is not None:
        root = root[0]
    if not root[1]:
        *way, last = "constraints", *(key for key, _ in _steps(name))
        functools.reduce(operator.getitem, way, output)[last] = True
