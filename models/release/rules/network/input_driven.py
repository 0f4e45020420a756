"""Atomic: a service whose outputs follow from its inputs."""

from __future__ import annotations

import dgal

from ....shared.schema import Json
from ...checks import inputs as checks
from ...checks import schemas
from ...presentation import examples
from . import atomic


@dgal.model(
    "input_driven",
    kind="service",
    schema=schemas.atomic("input -> output -> outputs made per input"),
    checks=[checks.roles],
    example=examples.INPUT_DRIVEN,
    traits={"driven_by": "inputs"},
)
def input_driven(service: Json) -> Json:
    """An atomic service with output[o] = sum of ratios[i][o] * input[i] (Atomic)."""
    inputs = service.get("input_thru", {})
    outputs = service.get("output_thru") or atomic.following(service, inputs)
    return {**atomic.driven(service, inputs, outputs), "output_thru": outputs}
