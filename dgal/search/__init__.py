"""For large programs: large-neighbourhood search (LNS) on highspy. A Program goes in; points and a bound come out.

`anytime` runs the LNS beside branch and bound. `lns` is the loop, `neighbourhoods` has its destroy operators, and
`repair` and `rounding` give it first solutions. `reoptimize` answers what-if questions.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..engine import Outcome, Settings, Structure

if TYPE_CHECKING:
    from ..engine.milp import Program


def search(program: Program, settings: Settings, structure: Callable[[], Structure], so_far: Outcome) -> Outcome:
    """Improve on `so_far` until the gap closes or time is up."""
    from . import anytime  # which imports highspy

    return anytime.search(program, settings, structure, so_far)
