"""Helpers of `agree` and `advance`: a validated copy of the scenario, and formatting for their messages."""

from __future__ import annotations

import copy
from collections.abc import Callable

import dgal

from ...shared.schema import Json
from ..presentation.formatting import listed

Say = Callable[[str], object]


def silent(sentence: str) -> None:
    pass


def checked_copy(source: Json) -> dgal.Scenario:
    """A valid release plan whose input may be edited in place."""
    scenario = dgal.load(source)
    if "advance" not in dgal.registry.get(scenario.model).traits:
        raise dgal.InputError(f"{scenario.model} keeps no agreed plan. Use a release_schedule scenario")
    dgal.validate(scenario)
    return dgal.Scenario(scenario.model, _unshared(scenario.input), scenario.name, scenario.description)


def _unshared(value: Json) -> Json:
    """Unlike a deep copy, it gives two features that share one dict a dict each."""
    if isinstance(value, dict):
        return {key: _unshared(item) for key, item in value.items()}
    return [_unshared(item) for item in value] if isinstance(value, list | tuple) else copy.copy(value)


def labelled(entries: Json, *keys: str) -> str:
    """Each by its id, which a command needs, and its name, which the board shows."""
    names = {key: entries[key].get("name") or key for key in keys}
    return listed([key if name == key else f"{key} {name}" for key, name in names.items()], 12)


def format_number(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")
