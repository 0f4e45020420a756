"""OR: a composite of which exactly one subservice runs."""

from __future__ import annotations

from ....shared.schema import Json
from . import composite


def or_service(service: Json) -> Json:
    """A composite service of which exactly one subservice runs (OR)."""
    running = sum(child["on"] for child in composite.children(service).values())
    one = {"exactly one subservice runs": running == service.get("on", True)}
    return {"cost_per_day": composite.total_cost(service), "constraints": one | composite.balances(service)}
