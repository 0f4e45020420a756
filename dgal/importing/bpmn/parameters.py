"""The simulation parameters of a diagram, whichever tool wrote them, with a record of those that were used."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import nan

from ..notes import Notes

ANY_START = ""


@dataclass
class Parameters:
    """By the id of an element, but `rates` by role."""

    tool: str = ""
    minutes: dict[str, float] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)
    shares: dict[str, float] = field(default_factory=dict)
    people: dict[str, dict[str, float]] = field(default_factory=dict)  # role -> how many work on one visit
    rates: dict[str, float] = field(default_factory=dict)
    minutes_between_cases: dict[str, float] = field(default_factory=dict)
    open_hours: float = nan  # the hours of a day in which cases arrive
    currency: str = ""
    used: set[tuple[str, str]] = field(default_factory=set)

    def use(self, kind: str, key: str) -> float:
        """The number for `key` in the table named `kind`, or NaN. The audit reports those that are never used."""
        self.used.add((kind, key))
        return float(getattr(self, kind).get(key, nan))


def name_headcount(role: str, amount: float, notes: Notes) -> None:
    notes.assumed.add("Roles are paid by the hour worked; for a fixed team, add to staff", f"{role} ({amount:g})")


def weighted(points: list[tuple[float, float]]) -> float:
    total = sum(weight for weight, _ in points)
    return sum(weight * value for weight, value in points) / total if total else nan
