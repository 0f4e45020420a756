"""Turn a Result's `risk` (expected savings, and the chance that each rule holds) into blocks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ..blocks import Block, Table, Text
from .formatting import cell, rounded

Risk = Mapping[str, Any]
_COSTLY = 0.1  # the share of the expected savings from which the price of caution is pointed out


def percent(share: float) -> str:
    return f"{share:.1%}"


def in_words(measure: str) -> str:
    """What a manager calls `savings` or the `objective`."""
    return "result" if measure == "objective" else measure


def least_chance(risk: Risk) -> float:
    return float(min((p for name, p in risk["chances"].items() if name not in risk["equalities"]), default=1.0))


def risk_sentences(risk: Risk | None) -> list[Block]:
    """What belongs beside the headline."""
    if risk is None:
        return []
    if not risk.get("objective"):
        return [Text(f"The risk could not be worked out: {risk.get('error', 'no sample could be priced')}", "bad")]
    measure = "savings" if risk["savings"] else "objective"
    spread = [risk[measure][key] for key in ("mean", "p10", "p90")]
    timely = "" if risk.get("on_time") is None else f" Expect {risk['on_time']:.0%} to arrive on time."
    exact, brief = (
        f"Allowing for uncertainty, expected {in_words(measure)}: {mean}, from {low} (P10) to {high} (P90).{timely}"
        for mean, low, high in (map(cell, spread), map(rounded, spread))
    )
    # An objective can be large beside its spread, which rounding would hide.
    blocks: list[Block] = [Text(exact, rounded=brief if risk["savings"] else "")]
    if failed := risk["failed_samples"]:
        blocks.append(Text(f"{failed:,} of {risk['samples']:,} samples could not be priced, and are left out.", "bad"))
    if (asked := risk["confidence"]) is not None:
        # Sampling explains a shortfall of two standard errors, but never more than 2 points in 100.
        noise = min(2 * math.sqrt(asked * (1 - asked) / max(risk["chance_samples"], 1)), 0.02)
        blocks += [
            Text(f"On fresh samples {name} holds in {percent(chance)}, short of the {percent(asked)} asked for.", "bad")
            for name, chance in risk["chances"].items()
            if chance < asked - noise
        ]
    return blocks + _price_of_caution(risk)


def _price_of_caution(risk: Risk) -> list[Block]:
    plain = risk.get("estimates_alone")
    if not (plain and plain["savings"] and risk["savings"]):
        return []
    bold, careful = plain["savings"]["mean"], risk["savings"]["mean"]
    if bold - careful <= _COSTLY * abs(bold):
        return []
    timely = "" if plain["on_time"] is None else f", though only {plain['on_time']:.0%} of it arrives on time"
    return [
        Text(
            f"This caution costs about {rounded(bold - careful)}. Allowing for delays, the plan from the estimates "
            f"alone is expected to save about {rounded(bold)}{timely}. Use tradeoff to see the choices in between.",
            "bad",
        )
    ]


def risk_tables(risk: Risk | None) -> list[Block]:
    if risk is None or not risk.get("chances"):
        return pull_in_table(risk or {}, "Pull in when there is room")
    rows = [[name, percent(chance)] for name, chance in risk["chances"].items()]
    title = f"Rules that can break, on {risk['chance_samples']:,} fresh samples"
    return [Table(title, ["Rule", "Chance that it holds"], rows), *pull_in_table(risk, "Pull in when there is room")]


def pull_in_table(risk: Risk, title: str, detail: bool = False) -> list[Block]:
    rows = [
        [row["decision"], "never" if row["planned"] is None else row["planned"], row["with_room"]]
        for row in risk.get("pull_in", ())
    ]
    return [Table(title, ["Decision", "Planned", "With room"], rows, detail)] if rows else []


def unmet_blocks(risk: Risk) -> list[Block]:
    found = f"No plan was found that keeps each rule with a chance of {percent(risk['confidence'])}"
    rows = [[name, percent(chance)] for name, chance in risk["unmet"].items()]
    return [
        Text(f"{found}, and none was ruled out. Ask for less confidence, relax a rule, or allow more time.", "bad"),
        Table("Where the nearest plan falls short", ["Rule", "Chance that it holds"], rows),
    ]
