"""Send the board's columns and cards, with their texts, to the browser component in cards.js."""

from __future__ import annotations

from typing import Any

from nicegui import ui

Priced = dict[str, Any]  # what the model's board says of a plan


def money(amount: float, currency: str | None) -> str:
    return f"{currency or ''} {amount:,.{0 if abs(amount) >= 100 else 2}f}".strip()


def column_name(priced: Priced, release: int | None) -> str:
    return str(next(column["name"] for column in priced["columns"] if column["release"] == release))


def _points(amount: float) -> str:
    return f"{amount:,.1f}".removesuffix(".0")


class Cards(ui.element, component="cards.js"):
    """One element for all cards, so that a move sends figures and not a thousand elements."""

    def __init__(self) -> None:
        super().__init__()
        self.props.update(columns=[], cards=[])

    def draw(self, priced: Priced) -> None:
        at = {column["release"]: position for position, column in enumerate(priced["columns"])}
        self.props["columns"] = [
            {key: column[key] for key in ("release", "name", "ends")} | {"loads": list(map(_load, column["loads"]))}
            for column in priced["columns"]
        ]
        self.props["cards"] = [_card(card, priced) | {"column": at[card["release"]]} for card in priced["cards"]]
        self.update()


def _load(load: dict[str, Any]) -> dict[str, Any]:
    points, capacity = load["points"], load["capacity"]
    return {key: load[key] for key in ("team", "name", "note")} | {
        "over": bool(load["over"]),
        "text": f"{_points(points)} / {_points(capacity)}",
        "share": min(points / capacity, 1) if capacity else float(points > 0),
    }


def facts(card: dict[str, Any]) -> str:
    size = _points(card["size"])
    return " · ".join(filter(None, [f"{size} point{'s' * (size != '1')}", card["team_names"]]))


def _worth(worth: float | None, currency: str) -> str:
    if worth is None:
        return ""
    return "Saves nothing by itself" if abs(worth) < 0.005 else f"Worth {money(worth, currency)}"


def _card(card: dict[str, Any], priced: Priced) -> dict[str, Any]:
    return {key: card[key] for key in ("id", "name", "pinned", "broken")} | {
        "teams": list(card["teams"]),
        "facts": facts(card),
        "worth": _worth(card["worth"], priced["currency"]),
        "differs": f"Agreed: {column_name(priced, card['agreed'])}" if card["differs"] else "",
    }
