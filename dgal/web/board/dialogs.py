"""The board's dialogs: a message, a confirmation, and the list of what a release delivered."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from nicegui import ui

from ...core.errors import DgalError
from ..result_panel import sentence
from .cards import Priced, column_name


@contextmanager
def _dialog(title: str, lines: Sequence[str]) -> Iterator[ui.dialog]:
    with ui.dialog(value=True) as dialog, ui.card().classes("w-[520px] gap-2 no-wrap"):
        ui.label(title).classes("text-lg font-bold")
        for line in lines:
            ui.label(line).classes("whitespace-pre-wrap")
        yield dialog


def tell(title: str, lines: Sequence[str]) -> ui.dialog:
    with _dialog(title, lines) as dialog:
        ui.button("Close", on_click=dialog.close).props("flat no-caps")
    return dialog


async def confirmed(title: str, lines: Sequence[str], action: str) -> bool:
    with _dialog(title, lines) as dialog, ui.row():
        ui.button("Cancel", on_click=dialog.close).props("no-caps unelevated")
        ui.button(action, on_click=lambda: dialog.submit(True)).props("flat no-caps")
    return bool(await dialog)


async def delivered(priced: Priced, check: Callable[[list[str]], object]) -> list[str] | None:
    """The features that release 1 delivered, or None if cancelled. The dialog stays open while `check` refuses them."""

    async def finish() -> None:
        names = [name for name, tick in ticks.items() if tick.value] + others.value
        try:
            await asyncio.to_thread(check, names)
        except DgalError as error:
            problem.text = sentence(error)
        else:
            dialog.submit(names)

    lines = ["Tick what it delivered. What was agreed for it and not delivered moves to the next release."]
    if any(card["differs"] for card in priced["cards"]):
        lines.append("The board differs from the agreed plan. It is the agreed plan that goes on.")
    with _dialog(f"{column_name(priced, 1)} is done", lines) as dialog:
        with ui.column().classes("w-full gap-2 max-h-[40vh] overflow-y-auto no-wrap p-1"):
            ticks = {
                card["id"]: ui.checkbox(card["name"], value=card["agreed"] == 1).props("dense")
                for card in priced["cards"]
                if 1 in (card["agreed"], card["release"])
            }
        rest = {card["id"]: card["name"] for card in priced["cards"] if card["id"] not in ticks}
        others = ui.select(rest, label="Also delivered", multiple=True, with_input=True, value=[])
        others.props("dense outlined use-chips").classes("w-full").visible = bool(rest)
        problem = ui.label().classes("text-negative whitespace-pre-wrap")
        with ui.row():
            ui.button("Finish the release", on_click=finish).props("no-caps unelevated")
            ui.button("Cancel", on_click=dialog.close).props("flat no-caps")
    names: list[str] | None = await dialog
    return names
