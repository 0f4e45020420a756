"""An atomic service whose inputs follow from its outputs."""

from __future__ import annotations

import dgal

from ....shared.schema import Json
from ...checks import inputs as checks
from ...checks import schemas
from ...presentation import examples
from . import atomic


@dgal.model(
    "output_driven",
    kind="service",
    schema=schemas.atomic("output -> input -> inputs needed per output"),
    checks=[checks.roles],
    example=examples.OUTPUT_DRIVEN,
    traits={"driven_by": "outputs"},
)
def output_driven(service: Json) -> Json:
    """An atomic service with input[i] = sum of ratios[o][i] * output[o]."""
    outputs = service.get("output_thru", {})
    inputs = service.get("input_thru") or atomic.following(service, outputs)
    return {**atomic.driven(service, outputs, inputs), "input_thru": inputs}
