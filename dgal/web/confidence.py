"""Choose the confidence beside the Optimize button. It is the scenario's own setting, so it is saved with it."""

from __future__ import annotations

from collections.abc import Callable

from nicegui import ui

from ..core.registry import registry
from ..views.formatting import is_number
from .draft import Draft

_USUAL = 0.5, 0.8, 0.9, 0.95


def chooser(draft: Draft, changed: Callable[[], None]) -> ui.select:
    key = registry.get(draft.model).traits.get("confidence") if draft.model in registry else None

    def stated() -> float:
        level = draft.reading.document["input"].get(key)
        return level if is_number(level) and 0 < level < 1 else 0

    def choose() -> None:
        if select.value != stated() and (setting := draft.setting_row(key)):
            with draft.change():
                setting[1] = f"{select.value * 100:g}%" if select.value else ""
            changed()

    def refresh() -> None:
        levels = {level: f"{level * 100:g}% sure to fit" for level in sorted({*_USUAL, stated()} - {0})}
        select.set_options({0: "Take the estimates as given"} | levels, value=stated())
        select.visible = draft.setting_row(key) is not None

    select = ui.select({0: ""}, label="Confidence", value=0, on_change=choose).props("dense outlined").classes("w-60")
    refresh()
    draft.watchers.append(refresh)
    return select
