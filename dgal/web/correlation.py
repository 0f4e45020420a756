"""Offer a correlation once sizes have ranges, since independent draws make the range of savings too narrow."""

from __future__ import annotations

from collections.abc import Callable

from nicegui import ui

from ..core.paths import found
from .connection import wait_for_edit
from .draft import Draft

USUAL = 0.3
_AT = "all_sizes.correlation"


def is_wanted(draft: Draft) -> bool:
    """Whether sizes have ranges, and nobody has said how they are related."""
    data = draft.reading.document["input"]
    shared, features = (each if isinstance(each := data.get(key), dict) else {} for key in ("all_sizes", "features"))
    own = (found(features, (name, f"size_{end}")) for name in features for end in ("low", "high"))
    ranged = bool(shared.keys() & {"low", "high"}) or any(end is not None for end in own)
    return ranged and "correlation" not in shared and draft.setting_row(_AT) is not None


def offer(draft: Draft, changed: Callable[[], None]) -> None:
    async def choose(correlation: float) -> None:
        await wait_for_edit()
        with draft.change():
            if row := draft.setting_row(_AT):
                row[1] = str(correlation)
        changed()

    # At the foot, so that no cell moves from under the pointer when it appears.
    with ui.row().classes("sticky bottom-0 w-full items-center no-wrap bg-amber-1 q-pa-sm rounded") as notice:
        ui.label(
            "Sizes tend to overrun together. Without a correlation, the range of savings comes out too narrow."
        ).classes("grow")
        ui.button(f"Use a correlation of {USUAL}", on_click=lambda: choose(USUAL)).props("outline no-caps no-wrap")
        ui.button("They are independent", on_click=lambda: choose(0)).props("flat no-caps no-wrap")

    def refresh() -> None:
        notice.visible = is_wanted(draft)

    refresh()
    draft.watchers.append(refresh)
