"""Give the constraints of a plain run their tolerance, and each violation its size.

A false comparison of plain numbers is just False. So the model runs again with comparisons that know by how much they
miss. That run only annotates: it is believed where the rest of its output equals the plain run's, and never reported.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from ...core.errors import DgalError
from ..symbolic.constraints import Constraint, forgiving, format_name
from ..symbolic.evaluation import AtPoint
from ..symbolic.expressions import Comparison
from ..symbolic.operator_hooks import Watch
from ..symbolic.symbol import Symbol
from ..symbolic.truth import TRUE, is_number


class Run(NamedTuple):
    """One call of a model. `constraints` are those that are open or broken."""

    output: Any
    objective: Any
    constraints: list[Constraint]
    seen: Watch

    def names(self) -> list[str]:
        """Those of `constraints`, as the user sees them."""
        return [format_name(name) for name, _ in self.constraints]


def annotated(plain: Run, rerun: Callable[[Watch], Run], columns: int) -> list[Constraint]:
    """The constraints of `plain`, a run with so many decision columns, as they are known after annotation."""
    # A number that knows its miss can mislead a library. Fewer of them may not, and still give the tolerance.
    for sizing in ("all", "forgiven"):
        with suppress(DgalError):
            again = rerun(plain.seen.again(sizing=sizing))
            if not again.seen.hooked:
                break
            if _goes_alike(plain, again, columns):
                pairs = zip(plain.constraints, again.constraints, strict=True)
                known = [(name, new if _tells_more(new) else old) for (name, old), (_, new) in pairs]
                if again.seen.stopped_at_near_miss and any(_is_unmeasured(rule) for _, rule in known):
                    return _past_near_misses(plain, known, rerun)
                return known
    return plain.constraints


def _past_near_misses(plain: Run, known: list[Constraint], rerun: Callable[[Watch], Run]) -> list[Constraint]:
    """`a and b` stops at an `a` that is nearly true. A run that goes on tells how `b` fares."""
    with suppress(DgalError):
        again = rerun(plain.seen.again(sizing="all", past_near_misses=True))
        if _same_output(plain.output, again.output, verdicts=False) and _same(plain.objective, again.objective):
            rules = dict(again.constraints)
            return [(name, rules.get(name, TRUE) if _is_unmeasured(rule) else rule) for name, rule in known]
    return known


def _is_unmeasured(rule: Any) -> bool:
    return not isinstance(rule, Symbol) and math.isnan(rule.miss)


def _tells_more(rule: Any) -> bool:
    return not isinstance(rule, Symbol) or forgiving(rule) is not rule


def _goes_alike(plain: Run, again: Run, columns: int) -> bool:
    if [name for name, _ in plain.constraints] != [name for name, _ in again.constraints]:
        return False
    if not columns:
        return bool(plain.objective == again.objective) and _same_output(plain.output, again.output)
    if not _same_output(plain.output, again.output, verdicts=False):
        return False
    return not again.seen.near_ties or _same(_fingerprint(plain, columns), _fingerprint(again, columns))


def _fingerprint(run: Run, columns: int) -> list[float]:
    """A trace at one arbitrary point. It rises from 0 to 1, so that a choice's conditions stay in that range."""
    at = AtPoint([math.sqrt((column + 1) / (columns + 1.3)) for column in range(columns)], columns)
    sides = (rule.left - rule.right if type(rule) is Comparison else rule for _, rule in run.constraints)
    return [float(f"{at.value(each):.9g}") for each in (0.0 if run.objective is None else run.objective, *sides)]


def _same_output(plain: Any, again: Any, verdicts: bool = True) -> bool:
    """Without `verdicts`, the constraints need only have the same names."""
    if verdicts:
        with suppress(Exception):  # the quick way, which arrays and NaN defeat
            if plain == again:
                return True
    elif isinstance(plain, dict) and isinstance(again, dict):
        plain, again = (each | {"constraints": _names(each.get("constraints"))} for each in (plain, again))
    return _same(plain, again)


def _names(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _names(value) for key, value in tree.items()}
    return list(map(_names, tree)) if type(tree) is list else None


def _same(a: Any, b: Any) -> bool:
    """Equality of nested values. Decisions, and objects that have no plain value, are passed over."""
    if a is b or isinstance(a, Symbol) or isinstance(b, Symbol):
        return True
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(value, b[key]) for key, value in a.items())
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_same, a, b))
    if is_number(a) and is_number(b):
        return bool(a == b or (a != a and b != b))
    if hasattr(a, "shape") and hasattr(b, "shape"):
        import numpy

        return _same(numpy.asarray(a).tolist(), numpy.asarray(b).tolist())
    return type(a) is type(b) and (not isinstance(a, str | set) or a == b)
