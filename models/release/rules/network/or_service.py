"""OR: a composite of which exactly one subservice runs."""

from __future__ import annotations

import dgal

from ....shared.schema import Json
from ...checks import schemas
from ...presentation import examples
from . import composite


@dgal.model("or", kind="service", schema=schemas.COMPOSITE, example=examples.OR, traits={"runs": "one"})
def or_service(service: Json) -> Json:
    """A composite service of which exactly one subservice runs (OR)."""
    running = sum(child["on"] for child in composite.children(service).values())
    one = {"exactly one subservice runs": running == service.get("on", True)}
    return {"cost_per_day": composite.total_cost(service), "constraints": one | composite.balances(service)}
