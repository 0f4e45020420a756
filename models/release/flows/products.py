"""Linearize a quantity times the factors of the effects on it, with cuts that tighten the LP relaxation."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import dgal

# An effect's adoption, as rises: (by how much, the condition that it has risen). Each condition implies those before.
Adoption = list[tuple[float, Any]]
_LEVELS = (0.25, 0.5, 0.75)  # more planes cost more than they tighten


def reduced(quantity: Any, effects: Sequence[tuple[float, Adoption]]) -> Any:
    """`quantity` times (1 - adoption * saved) for each `(saved, adoption)`."""
    for saved, adoption in effects:
        quantity = quantity - saved * sum(rise * (risen * quantity) for rise, risen in adoption)
    return quantity


def tightly_reduced(quantity: Any, effects: Sequence[tuple[float, Adoption]]) -> Any:
    """`reduced` for a cost that is minimized: a maximum of McCormick planes, exact when each condition is 0 or 1."""
    shares = (share for saved, adoption in effects for share in (saved, *(rise for rise, _ in adoption)))
    least, most = dgal.value_range(quantity)
    if least < 0 or most == math.inf or any(operator.ne(*dgal.value_range(share)) for share in shares):
        return reduced(quantity, effects)
    known, open_factors = 1.0, []
    for saved, adoption in effects:
        left = list(itertools.accumulate((-saved * rise for rise, _ in adoption), initial=1.0))
        if min(left[:-1]) < 1e-9:  # nothing is left, and then adoption falls
            return reduced(quantity, effects)
        for (before, after), (_, risen) in zip(itertools.pairwise(left), adoption, strict=True):
            surely, maybe = dgal.value_range(risen)
            known *= after / before if surely else 1.0
            open_factors += [(max(after / before, 0.0), risen)] if surely < maybe and after != before else []
    if not open_factors or not most or not known:
        return known * quantity
    open_factors.sort(key=lambda each: each[0])
    product, low, high = quantity, least, most
    for factor, risen in open_factors:
        near, far = (high, low) if factor < 1 else (low, high)
        plane = product + (factor - 1) * near * risen, factor * product - (factor - 1) * far * (1 - risen)
        product = plane[0] if low == high else dgal.maximum(plane)
        low, high = low * min(factor, 1), high * max(factor, 1)
    floor = low / least * (quantity - least) if least else 0.0
    return known * dgal.maximum(product, [least * cut + floor for cut in _cuts(open_factors)] if least else [])


def _cuts(factors: list[tuple[float, Any]]) -> Iterator[Any]:
    """The product is exp(-sum of logarithms), so each tangent of exp lies below it."""
    if len(factors) < 3 or not all(0 < factor < 1 for factor, _ in factors):
        return
    logarithms = [-math.log(factor) for factor, _ in factors]
    for share in _LEVELS:
        level = math.exp(-share * sum(logarithms))
        yield level * (1 + share * sum(logarithms)) - sum(
            level * log * risen for log, (_, risen) in zip(logarithms, factors, strict=True)
        )
