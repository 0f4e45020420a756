"""The deterministic equivalent: an ordinary task that a solver can take in place of an uncertain one."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import DgalError
from ...engine import (
    All,
    Binding,
    Comparison,
    Form,
    Not,
    Run,
    Task,
    all_,
    maximum,
    not_,
)
from ..sampling.draws import Draws
from ..sampling.slack import Pieces, Shortages, conjuncts, inequalities

Cut = tuple[set[str], Any]  # the names of constraints, and the draw at which they must also hold


@dataclass(frozen=True)
class DeterministicEquivalent(Task):
    """A task at the mean draw, changed in up to three ways.

    `margins` tighten constraints by a safety margin. `cuts` repeat constraints at other draws. With `copies`, the
    objective is its average over those draws: the sample average approximation. None of them guarantees a chance, so
    each solution is evaluated on samples afterwards.
    """

    draws: Draws | None = None
    margins: Mapping[str, float] = field(default_factory=dict)
    cuts: Sequence[Cut] = ()
    copies: Sequence[Any] = ()  # the draws over which the objective is averaged

    def stated(self, binding: Binding, call: Callable[[Any], Run]) -> Run:
        def at(row: Any) -> Run:
            assert self.draws is not None
            return call(_copied(self.draws.put(binding.data, row)))

        objectives = [at(row).objective for row in self.copies]
        cuts = [each for names, row in (self.cuts if binding.symbols else ()) for each in _named(at(row), names)]
        run = call(binding.data)
        margins = (
            [self.margins.get(name, 0.0) for name in run.names()] if self.margins else [0.0] * len(run.constraints)
        )
        pieces = Pieces(len(binding.lower))

        @functools.cache
        def rules_at_another_draw() -> dict[Any, Any]:
            assert self.draws is not None
            moved = (self.draws.values.round() != self.draws.means().round()).sum(axis=1)
            with suppress(DgalError):  # the model need not run at every draw
                return dict(at(self.draws.values[moved.argmax()]).constraints)
            return {}

        def with_margin(name: Any, rule: Any, margin: float) -> Any:
            rule = pieces.of(rule)
            # A piece that is the same at another draw is certain, and needs no margin.
            others = [] if type(rule) is Comparison else inequalities(pieces.of(rules_at_another_draw().get(name)))
            certain = list(map(pieces.excess, others))
            return _tightened(rule, margin, pieces, lambda piece: _among(pieces.excess(piece), certain))

        rules = [
            (name, with_margin(name, rule, margin) if margin else rule)
            for (name, rule), margin in zip(run.constraints, margins, strict=True)
            if margin >= 0 or not isinstance(rule, int)  # a loosened rule may break at the mean
        ]
        rules = [(name, rule) for name, rule in rules if not (isinstance(rule, int) and rule)]
        objective = sum(objectives) / len(objectives) if objectives else run.objective
        return run._replace(objective=objective, constraints=rules + cuts)


def _named(run: Run, names: set[str]) -> list[Any]:
    return [constraint for name, constraint in zip(run.names(), run.constraints, strict=True) if name in names]


def _copied(value: Any) -> Any:
    """A model may change its input. Decisions stay the same objects."""
    if type(value) is dict:
        return {key: _copied(item) for key, item in value.items()}
    return list(map(_copied, value)) if type(value) is list else value


def _among(form: Form, others: list[Form]) -> bool:
    return any(form.terms == each.terms and math.isclose(form.constant, each.constant, abs_tol=1e-9) for each in others)


def _tightened(rule: Any, margin: float, pieces: Pieces, is_certain: Callable[[Comparison], bool]) -> Any:
    if type(rule) is All:
        return all_([_tightened(each, margin, pieces, is_certain) for each in conjuncts(rule)])
    if type(rule) is Not:
        return not_(_tightened(rule.operand, -margin, pieces, is_certain))
    if type(rule) is Shortages:
        amounts = (maximum(0, each.left + (0.0 if is_certain(each) else margin)) for each in rule.limits)
        return rule.rest + sum(amounts) <= 0
    if not inequalities(rule):
        return rule
    if not is_certain(rule):
        limit = rule.right + (-margin if rule.sense.startswith("<") else margin)
        rule = rule.with_sides(rule.left, limit)
    return rule if (holds := pieces.settled(rule)) is None else all_(holds)
