"""When an effect is in force, and how far it is adopted."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import dgal

from ...flowchart import Effect
from ...flows.products import Adoption

_NEVER = dgal.any()


def adoption_by_period(effect: Effect, usable: Sequence[dict[str, Any]], done: Collection[str]) -> list[Adoption]:
    """An effect is in force once all that it needs is usable. Its adoption then rises period by period."""
    in_force = [dgal.all([features.get(name, _NEVER) for name in effect.needs]) for features in usable]
    from_the_start = all(name in done for name in effect.needs)
    rises = [after - before for before, after in itertools.pairwise([0, *effect.adoption])]
    return [
        [(rise, in_force[period - age] if age <= period else from_the_start) for age, rise in enumerate(rises)]
        for period in range(len(usable))
    ]
