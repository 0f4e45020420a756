"""Turn a Result into blocks: its status and gap, then the model's own view or a default one."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

from ..blocks import Block, Figures, Table, Text
from ..core.errors import blamed_on_model
from ..core.paths import format_path, leaves
from ..engine import Result
from .formatting import cell, counted, difference, rounded
from .risk import risk_sentences, risk_tables, unmet_blocks

SIMULATED = "Simulated as given. Every rule holds."


def result_blocks(result: Result) -> list[Block]:
    warnings = [Text(warning, "bad") for warning in result.warnings]
    if result.output is None:
        headline, *rest = _without_answer(result)
        return [headline, *warnings, *rest]
    with blamed_on_model():
        body = list(result.model.view(result)) if result.model and result.model.view else _default_view(result)
    headlines = list(itertools.takewhile(lambda block: isinstance(block, Text) and block.tone != "note", body))
    risks = _risk_beside(result, headlines)
    if result.violations:
        warning = f"This breaks {counted(len(result.violations), 'rule')}, so the figures below cannot be achieved."
        broken = Table("Broken rules", ["Rule"], [[rule] for rule in result.violations])
        return [Text(warning, "bad"), *warnings, broken, *risks, *body, *risk_tables(result.risk)]
    if result.status == "optimal" and body and all(isinstance(each, Text) and each.tone == "bad" for each in body):
        return [*body, *warnings]  # the model declines to advise, so there is nothing to call best
    verdict = Text(
        _status_text(result, cell),
        "note" if result.status == "optimal" else "plain",
        rounded=_status_text(result, lambda amount: f"about {rounded(amount)}"),
    )
    return [*headlines, *risks, *warnings, verdict, *body[len(headlines) :], *risk_tables(result.risk)]


def _risk_beside(result: Result, headlines: list[Block]) -> list[Block]:
    """The first of the risk's sentences gives the range, which a model's own headline may have given already."""
    sentences, spread = risk_sentences(result.risk), (result.risk or {}).get("savings")
    said = spread and any(isinstance(line, Text) and f"{spread['p90']:,.2f} (P90)" in line.text for line in headlines)
    return sentences[1:] if said else sentences


def _under_pins(result: Result) -> str:
    """A proof holds only among the solutions that keep what the input pins."""
    if not (result.model and result.model.pins and result._given is not None):
        return ""
    with blamed_on_model():
        count = sum(1 for _ in result.model.pins(result._given))
    return f" under the {counted(count, 'pin')} given" if count else ""


def _status_text(result: Result, amount: Callable[[float], str]) -> str:
    if not result.optimized:
        return SIMULATED
    pins = _under_pins(result)
    best = "Proved best" + pins + (" if all goes as estimated" if result.risk else "")
    closed = result.bound is not None and not difference(result.bound, result.objective or 0.0)
    if result.status == "optimal" and (closed or not result.gap):
        return f"{best}."
    stopped = "Stopped early; not" if result.interrupted else "Not"
    if result.risk and (asked := result.risk["confidence"]):
        found = f"the best found that keeps each limit with a chance of {asked * 100:g}%"
        return f"{stopped} proved best: {found}. The other figures are for the estimates as given."
    if result.bound is None or result.objective is None:
        ending = "." if result._too_wide else " yet. Allow more time."
        return f"{stopped} proved best, and how much better is possible is not known{ending}"
    share = "" if result.gap is None else f" ({result.gap:.3%} of the {'savings' if result.savings else 'result'})"
    room = f"nothing can be better by more than {amount(abs(result.bound - result.objective))}{share}"
    return (
        f"{best}{',' * (best != 'Proved best')} within the gap asked for: {room}."
        if result.status == "optimal"
        else f"{stopped} proved best{pins}: {room}."
    )


def _without_answer(result: Result) -> list[Block]:
    if result.risk:
        return unmet_blocks(result.risk)
    if result.status == "unbounded":
        return [Text("No best answer: the result improves without end. Limit the decisions or add a rule.", "bad")]
    if result.status == "no_solution" and result._too_wide:
        return [Text("No solution was found, and none was ruled out.", "bad")]
    if result.status == "no_solution":
        cause = "Stopped" if result.interrupted else "Time ran out"
        return [Text(f"No solution. {cause} before one was found and checked; allow more time.", "bad")]
    if not result.conflict:
        return [Text("Impossible: the rules cannot all hold. Allow more time to learn which ones conflict.", "bad")]
    rows = [[name] for name in result.conflict]
    return [
        Text("Impossible: these rules cannot hold together. Relax one of them.", "bad"),
        Table("Conflict", ["Rule"], rows),
        *([_limits_to_raise(result)] if result._to_raise else []),
    ]


def _limits_to_raise(result: Result) -> Table:
    def enough(amount: float) -> float:
        return math.ceil(round(amount * 100, 5)) / 100

    rows = [
        [name, most, f"{enough(by):,} more" if most is None else enough(most + by)]
        for name, by, most in result._to_raise
    ]
    return Table("The least rise in limits that lets every rule hold", ["Limit", "Given", "Needed"], rows)


def _default_view(result: Result) -> list[Block]:
    figures = {"Result": result.objective, "Baseline": result.baseline, "Savings": result.savings}
    output = result.output if isinstance(result.output, dict) else {"output": result.output}
    shown = {key: value for key, value in output.items() if key != "constraints"}
    decided = [list(entry) for entry in result.decisions.items()]
    return [
        Figures({label: value for label, value in figures.items() if value is not None}),
        *([Table("Decisions", ["Path", "Value"], decided)] if decided else []),
        Table("Output", ["Path", "Value"], [[format_path(path), value] for path, value in leaves(shown)]),
    ]
