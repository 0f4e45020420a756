"""AND: a composite whose subservices all run."""

from __future__ import annotations

from ....shared.schema import Json
from . import composite


def and_service(service: Json) -> Json:
    """A composite service whose subservices all run (AND)."""
    on = service.get("on", True)
    together = {f"{name} runs with it": child["on"] == on for name, child in composite.children(service).items()}
    return {"cost_per_day": composite.total_cost(service), "constraints": together | composite.balances(service)}
