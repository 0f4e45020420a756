"""Keep the inputs that an imported file cannot show: costs, pay rates, and steps that no case reaches yet."""

from __future__ import annotations

from typing import Any

from ...shared.schema import Json
from ..flowchart import END, unmeasured
from .base_case import FeatureEffect, as_list, entries


def keep_unseen(process: Json, earlier: Json, effects: list[FeatureEffect], forecast: Json, notes: Any) -> None:
    """Add them to `process`. `forecast` has the visits that `earlier` gives for today."""
    steps, before = process["steps"], entries(earlier, "steps")
    for name in (name for name in steps if name in before):
        if "cost_per_case" in before[name] and "cost_per_case" not in steps[name]:
            notes.took.add("The file has no cost per case, so the scenario's was kept, for", name)
        steps[name] |= {
            key: before[name][key]
            for key in ("name", "cost_per_case")
            if key in before[name].keys() - steps[name].keys()
        }
    kept, in_file = _still_needed(before, steps, effects, forecast), list(steps)
    for name in (name for name in before if name not in in_file):
        if name not in kept:
            notes.to_do.add("These steps are not in the file, and are gone with their minutes and costs", name)
            continue
        steps[name] = before[name]
        if forecast.get(name) == 0:
            notes.took.add("Steps that no case reaches yet were kept from the scenario", name)
        else:
            notes.to_do.add(
                "Cases were forecast at these steps, but the file has none. They stay, with no visits", name
            )
    for name in in_file:
        for target in _keys(before.get(name, {}).get("next")):
            if target in kept:
                _open_branch(steps[name], target)
    for feature, effect, _ in effects:
        if (step := effect.get("step")) in in_file and (source := effect.get("from")) in (*steps, END):
            _open_branch(steps[step], source)
            to_come, is_empty = "diverts" in unmeasured(effect), steps[step].get("next", {}).get(source) == 0
            if effect.get("to") in kept and (is_empty or not to_come):  # nothing else would lead there
                _open_branch(steps[step], effect["to"])
            if to_come and is_empty:
                sentence = "No case in the file takes the branch that these features divert, so they divert nothing"
                notes.to_do.add(sentence, f"{feature} ({step} -> {source})")
    _keep_rates_and_arrivals(process, earlier, kept, notes)


def _still_needed(before: Json, steps: Json, effects: list[FeatureEffect], forecast: Json) -> list[str]:
    """The missing steps to keep: those that no case reaches yet, or that a done feature bypasses.

    Any other missing step may have been renamed, and keeping it would hide that its effects are lost.
    """
    bypassed = {each.effect.get("from") for each in effects if each.in_force}
    named = {each.effect.get("to") for each in effects} | {each.effect.get("step") for each in effects if each.in_force}
    awaited = {each.effect.get(key) for each in effects if not each.in_force for key in ("step", "from")}
    needed = bypassed | (named - awaited)
    return [name for name in before if name not in steps and (forecast.get(name) == 0 or name in needed)]


def _keys(value: Any) -> list[str]:
    return list(value) if isinstance(value, dict) else []


def _open_branch(step: Json, target: str) -> None:
    if "parallel" not in step and target not in (shares := step.get("next") or {END: 1}):
        step["next"] = shares | {target: 0}


def _keep_rates_and_arrivals(process: Json, earlier: Json, kept: list[str], notes: Any) -> None:
    roles = [role for name in kept for role in _keys(process["steps"][name].get("minutes"))] + _keys(
        process.get("staff")
    )
    for role in (role for role in _keys(earlier.get("hourly_rates")) if role not in process["hourly_rates"]):
        if role in roles:
            process["hourly_rates"][role] = earlier["hourly_rates"][role]
        else:
            notes.to_do.add("These roles are not in the file, and are gone with their hourly rates", role)
    for name in _keys(earlier.get("arrivals")):
        cases = earlier["arrivals"][name]
        if name in kept and as_list(cases)[:1] == [0]:
            process["arrivals"][name] = cases
        elif isinstance(cases, list) and process["arrivals"].get(name) != cases:
            sentence = "The file's arrivals hold for all periods. If the volume is to change, enter it again for"
            notes.to_do.add(sentence, f"{name} (it was {cases})")
