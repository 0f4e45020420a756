"""Atomic: a service whose outputs follow from its inputs."""

from __future__ import annotations

from ....shared.schema import Json
from . import atomic


def input_driven(service: Json) -> Json:
    """An atomic service with output[o] = sum of ratios[i][o] * input[i] (Atomic)."""
    inputs = service.get("input_thru", {})
    outputs = service.get("output_thru") or atomic.following(service, inputs)
    return {**atomic.driven(service, inputs, outputs), "output_thru": outputs}
