"""Compare flows for equality, with a tolerance for floating-point rounding."""

from __future__ import annotations

import math
from typing import Any


def equal(a: Any, b: Any) -> Any:
    """`a == b`, where two floats may differ in their last digits. This saves the engine's second run of the model."""
    if isinstance(a, float | int) and isinstance(b, float | int) and math.isclose(a, b, rel_tol=1e-12):
        return True
    return a == b
