"""Rescale the diversions of unbuilt features, once an import has changed the branch shares that they act on."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ...shared.schema import Json
from ..flowchart import branches, unmeasured
from .base_case import FeatureEffect, as_list, final_adoption

_SHARES = "diverts", "diverts_low", "diverts_high"


def restate_diversions(
    features: Json, steps: Json, effects: list[FeatureEffect], measured: list[Json], notes: Any
) -> None:
    """`diverts` is a share of a branch as `steps` gave it, and the `measured` diversions are now part of the branch.

    Half of a branch is gone, say. A feature that was to take a quarter of it then takes half of what is left.
    """
    gained: dict[tuple[str, str], float] = defaultdict(float)
    for effect in measured:
        if _are_numbers(effect["diverts"], final_adoption(effect)):
            moved = effect["diverts"] * final_adoption(effect) * _share(steps, effect)
            gained[effect["step"], effect.get("from")] -= moved
            gained[effect["step"], effect.get("to")] += moved
    for name, effect, _ in effects:
        if not _are_numbers(unmeasured(effect).get("diverts"), *as_list(effect.get("adoption"))):
            continue
        share, gain = _share(steps, effect), gained[effect.get("step"), effect.get("from")]
        if share and gain and share + gain > 1e-12:
            was = _described(effect)
            diversion = _scaled(effect, share / (share + gain), features[name]["effects"])
            notes.took.add(
                f"A delivered feature changed the branch {diversion['step']} -> {diversion['from']}. "
                f"To move the same cases, {name} now diverts {_described(diversion)} of it, in place of {was}"
            )


def _are_numbers(*values: Any) -> bool:
    return all(isinstance(value, int | float) for value in values)


def _share(steps: Json, effect: Json) -> float:
    try:
        return branches(steps[effect["step"]])[effect["from"]]
    except (LookupError, TypeError, AttributeError, ZeroDivisionError):  # the scenario's own checks name the fault
        return 0.0


def _described(effect: Json) -> str:
    adoption = final_adoption(effect)
    return f"{effect['diverts'] * 100:.4g}%" + (f" (at {adoption * 100:.4g}% adoption)" if adoption != 1 else "")


def _scaled(effect: Json, factor: float, siblings: list[Json]) -> Json:
    """No share can exceed 1, so the adoption takes the excess, in an effect of its own if it serves a saving too."""
    if (excess := effect["diverts"] * factor) > 1 + 1e-9 and "adoption" in effect:
        if effect.keys() & {"time_saved", "cost_saved"}:
            shared = {key: effect[key] for key in ("step", "with", "adoption") if key in effect}
            effect = shared | {key: effect.pop(key) for key in (*_SHARES, "from", "to") if key in effect}
            siblings.append(effect)
        adoption = [min(1.0, each * excess) for each in as_list(effect["adoption"])]
        effect["adoption"] = adoption if isinstance(effect["adoption"], list) else adoption[0]
        factor /= excess
    effect.update({key: min(1.0, effect[key] * factor) for key in _SHARES if _are_numbers(effect.get(key))})
    return effect
