"""An ordinary task that stands in for an uncertain one: margins on its rules, and copies of it at other draws."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...engine.running.task import Run, Task
from ...engine.symbolic.additions import Watch
from ...engine.symbolic.binding import Binding
from ...engine.symbolic.constraints import format_name
from ...engine.symbolic.expressions import All, Comparison, shared
from ...engine.symbolic.logic import all_
from ..sampling.draws import Draws

Cut = tuple[set[str], Any]  # rules, and the draw at which they must also hold


@dataclass(frozen=True)
class Guarded(Task):
    """Margins and cuts bind only the solver. Whether they did their work is judged on samples."""

    draws: Draws | None = None
    margins: Mapping[str, float] = field(default_factory=dict)
    cuts: Sequence[Cut] = ()
    copies: Sequence[Any] = ()  # the draws over which the objective is averaged

    def _run(self, binding: Binding, watch: Watch) -> Run:
        objectives = [self._at(row, binding, watch).objective for row in self.copies]
        cuts = [
            (name, rule)
            for names, row in (self.cuts if binding.symbols else ())
            for name, rule in self._at(row, binding, watch).constraints
            if format_name(name) in names
        ]
        run = super()._run(binding, watch)
        margins = [self.margins.get(format_name(name), 0.0) if self.margins else 0.0 for name, _ in run.constraints]
        rules = [
            (name, _tightened(rule, margin))
            for (name, rule), margin in zip(run.constraints, margins, strict=True)
            if margin >= 0 or not isinstance(rule, int)  # a loosened rule may break at the mean
        ]
        objective = sum(objectives) / len(objectives) if objectives else run.objective
        return run._replace(objective=objective, constraints=rules + cuts)

    def _at(self, row: Any, binding: Binding, watch: Watch) -> Run:
        assert self.draws is not None
        other = copy.copy(binding)
        other.data = _copied(self.draws.put(binding.data, row))
        return super()._run(other, watch)


def _copied(value: Any) -> Any:
    """A model may change its input. Decisions stay the same objects."""
    if type(value) is dict:
        return {key: _copied(item) for key, item in value.items()}
    return list(map(_copied, value)) if type(value) is list else value


def _tightened(rule: Any, margin: float) -> Any:
    if margin and type(rule) is All:
        return all_([_tightened(each, margin) for each in rule.operands])
    if not margin or type(rule) is not Comparison or rule.sense == "==":
        return rule
    limit = rule.right + (-margin if rule.sense.startswith("<") else margin)
    return Comparison(shared(rule.left), shared(limit), rule.sense, rule.place)
