"""An atomic service whose inputs follow from its outputs."""

from __future__ import annotations

from ....shared.schema import Json
from . import atomic


def output_driven(service: Json) -> Json:
    """An atomic service with input[i] = sum of ratios[o][i] * output[o]."""
    outputs = service.get("output_thru", {})
    inputs = service.get("input_thru") or atomic.following(service, outputs)
    return {**atomic.driven(service, outputs, inputs), "input_thru": inputs}
