"""The board's side panel: why the selected card is where it is, or a summary of the whole plan."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from nicegui import ui

from .cards import Priced, column_name, facts

_MOST_LISTED = 30
_HELP = (
    "Drag a card to see what the move costs. Select it to see why it is there. Pin it, and Plan the rest leaves it.",
    "Arrow keys select, Shift with ← or → moves, P pins, and Ctrl+Z undoes.",
)


def _section(heading: str, lines: Sequence[str], colour: str = "") -> None:
    if lines:
        ui.label(heading).classes("board-heading")
    for line in lines[:_MOST_LISTED]:
        ui.label(line).classes(colour)
    if len(lines) > _MOST_LISTED:
        ui.label(f"and {len(lines) - _MOST_LISTED} more").classes(colour)


def whole_plan(priced: Priced, warnings: Sequence[str], revert: Callable[[], Any]) -> None:
    ui.label("This plan").classes("text-base font-bold")
    _section("Rules that it breaks", priced["broken"], "text-negative")
    _section("Against the agreed plan", [priced["against_agreed"]] if priced["against_agreed"] else [])
    if any(card["differs"] and not card["pinned"] for card in priced["cards"]):
        ui.button("Back to the agreed plan", on_click=revert).props("outline dense no-caps").classes("px-2")
    _section("To check", warnings, "text-brown-8")
    _section("Using the board", _HELP, "text-grey-8")
    _section("Already built", priced["done"])


def one_card(
    priced: Priced,
    card: dict[str, Any],
    why: dict[str, Any],
    *,
    choose: Callable[[str | None], Awaitable[None]],
    move: Callable[[str, int | None], Awaitable[None]],
    pin: Callable[[str], Awaitable[None]],
) -> None:
    with ui.row().classes("w-full no-wrap items-start justify-between gap-1"):
        ui.label(card["name"]).classes("text-base font-bold leading-snug")
        ui.button(icon="close", on_click=lambda: choose(None)).props("flat round dense size=sm aria-label=Deselect")
    ui.label(facts(card)).classes("text-grey-8")
    with ui.row().classes("w-full no-wrap items-center gap-2 my-1"):
        places = {column["release"] or 0: column["name"] for column in priced["columns"]}
        place = ui.select(places, label="Move to", value=card["release"] or 0).props("dense outlined")
        place.classes("grow min-w-0").on_value_change(lambda event: move(card["id"], event.value or None))
        ui.button("Unpin" if card["pinned"] else "Pin", on_click=lambda: pin(card["id"])).props(
            "outline no-caps no-wrap"
        )
    _section("Rules that it breaks", card["broken"], "text-negative")
    _section("Why it is here", why["why"])
    on_board = {each["id"] for each in priced["cards"]}
    for heading, others in (("It needs", why["needs"]), ("Needed by", why["needed_by"])):
        ui.label(heading).classes("board-heading")
        for other in others:
            if other["id"] in on_board:
                link = ui.button(
                    f"{other['name']} ({column_name(priced, other['release'])})",
                    on_click=lambda name=other["id"]: choose(name),
                )
                link.props("flat dense no-caps align=left").classes("p-0 min-h-0 text-left text-[13px] leading-snug")
            else:
                ui.label(f"{other['name']} (already built)")
        if not others:
            ui.label("Nothing").classes("text-grey-7")
