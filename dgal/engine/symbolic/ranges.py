"""The range of an expression, from its decisions' declared bounds alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

from .expressions import Alias, Boolean, Maximum, Product, Series, Sum, Term, Variable

Range = tuple[float, float]


def declared_range(expression: Any) -> Range:
    """Nothing recurses, and an operand that several maxima or products share is worked out once."""
    if type(expression) is Variable or isinstance(expression, Boolean):  # a model may ask this of every decision
        return _atom_range(expression, {})
    known: dict[int, Range] = {}
    waiting = [expression]
    while waiting:
        node = waiting[-1]
        if id(node) not in known:
            atoms = list(_weighted_atoms(node))
            if missing := [each for atom, _ in atoms for each in _operands(atom) if id(each) not in known]:
                waiting += missing
                continue
            ends = [sorted(weight * end for end in _atom_range(atom, known)) for atom, weight in atoms]
            known[id(node)] = sum((least for least, _ in ends), 0.0), sum((most for _, most in ends), 0.0)
        waiting.pop()
    return known[id(expression)]


def _weighted_atoms(expression: Any) -> Iterator[tuple[Any, float]]:
    stack = [(expression, 1.0)]
    while stack:
        node, weight = stack.pop()
        if type(node) is Sum:
            stack += [(node.left, weight * node.left_factor), (node.right, weight * node.right_factor)]
        elif type(node) is Series:
            stack += [(node.decisions[k], weight * node.factors[k]) for k in range(node.count)]
        elif type(node) is Term:
            stack.append((node.atom, weight * node.factor))
        elif isinstance(node, Alias) and not isinstance(node, Boolean):
            stack.append((node.expression, weight))
        elif weight:
            yield node, weight


def _operands(atom: Any) -> list[Any]:
    return atom.operands if type(atom) is Maximum else [atom.left, atom.right] if type(atom) is Product else []


def _atom_range(node: Any, known: dict[int, Range]) -> Range:
    if type(node) is float:
        return node, node
    if type(node) is Variable:
        return node.lower, node.upper
    if type(node) is Maximum:
        lowers, uppers = zip(*(known[id(operand)] for operand in node.operands), strict=True)
        return max(lowers), max(uppers)
    if type(node) is Product:
        pairs = itertools.product(known[id(node.left)], known[id(node.right)])
        corners = [a * b if a and b else 0.0 for a, b in pairs]  # nothing times infinity is nothing
        return min(corners), max(corners)
    return (0.0, 1.0) if isinstance(node, Boolean) else (-math.inf, math.inf)
