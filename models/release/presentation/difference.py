"""Compare a plan's NPV with that of the agreed plan or, if there is none, of ranking by value per point."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

import dgal
from dgal.blocks import Table, Text

from ...shared.plans import is_open, open_plan, plan_given, possible_slots
from ...shared.schema import Json
from ..planning.configurations import configurations_by_step
from ..planning.greedy import cheapest_configurations, with_prerequisites
from ..planning.packing import Plan
from ..planning.work_order import undecided
from ..rules.release_schedule import OPERATION, release_schedule
from .formatting import listed, money, names_of, release_names
from .headline import Amount, savings_range
from .payback import HALF_A_CENT
from .usual_ranking import usual_plan

_SECONDS = 20.0  # to price the other plan; after that, the result shows no comparison
_MOST_SERVICES_SOLVED = 1000  # a larger network is priced without a solve, so the gain reads "at most"
_MOST_CHANGES_IN_SUMMARY = 12
_SMALL = 0.01  # a gain below this share of the savings reads "does almost as well"
_USUAL = "ranking features by value per point"
_HOW = (
    "That ranking takes the features by their own value per point, prerequisites first, and puts each in the first "
    "release with room. It has the same teams and rules, skips what does not fit or pay, and runs the process its "
    "cheapest way."
)


class Priced(NamedTuple):
    npv: float | None  # None where it breaks a rule, or could not be worked out in time
    broken: list[str]


def _priced(result: dgal.Result, plan: Plan, **given: Json) -> Priced:
    """Another plan under the same input, with all else that is open decided at its best."""
    dropped = ("agreed", "max_changes", "confidence", "order", *(() if result.optimized else OPERATION))
    data = {key: value for key, value in result.input.items() if key not in dropped} | {"plan": plan}
    return _priced_once(json.dumps(data | given, default=float))


@functools.lru_cache(maxsize=4)  # a result is drawn once for each medium, and must say the same in all
def _priced_once(question: str) -> Priced:
    data = json.loads(question)
    try:
        if undecided(data):
            other = dgal.optimize(release_schedule, data, gap=0, time_limit=_SECONDS)
        else:  # a stated order saves working one out
            other = dgal.simulate(release_schedule, data | {"order": list(data["plan"])}, time_limit=_SECONDS)
    except dgal.DgalError:  # the result itself must still be shown
        return Priced(None, [])
    if other.status == "infeasible":
        return Priced(None, list(map(str, other.violations)) or other.conflict)
    settled = other.status == ("optimal" if other.optimized else "feasible")
    return Priced(other.output["npv"] if settled else None, [])


def _text(result: dgal.Result, sentence: Callable[[Amount], str]) -> Text:
    return Text(sentence("{:,.2f}".format), rounded=sentence(lambda amount: money(result.solution, amount)))


def _as_estimated(result: dgal.Result) -> str:
    return ", if all goes as estimated" * bool(savings_range(result))


def _confidence(result: dgal.Result) -> float | None:
    return result.risk["confidence"] if result.risk else None


def against_agreed(result: dgal.Result) -> list[Text]:
    """The sentence that a result opens with."""
    if "agreed" not in result.solution:
        return []
    if not (changes := result.output["changes"]):
        return [Text(_unchanged(result))]
    agreed, moves = _agreed_plan(result), changing(changes)
    if agreed.broken:
        rules = "a rule" if len(agreed.broken) == 1 else f"{len(agreed.broken):,} rules"
        mended = f" {moves} keeps every rule." * result.feasible
        return [Text(f"The agreed plan now breaks {rules}: {listed(agreed.broken)}.{mended}")]
    if not result.feasible:
        return [Text(f"{moves} departs from the agreed plan.")]
    if agreed.npv is None:
        return [Text(f"{moves} departs from the agreed plan, which could not be priced.")]
    gain, terms = result.output["npv"] - agreed.npv, _as_estimated(result)
    if abs(gain) <= HALF_A_CENT:
        return [Text(f"{moves} gains nothing over the agreed plan{terms}.")]
    if gain > 0:
        return [_text(result, lambda amount: f"{moves} gains {amount(gain)} over the agreed plan{terms}.")]
    why = f" This plan is chosen for a confidence of {asked * 100:g}%." if (asked := _confidence(result)) else ""
    return [_text(result, lambda amount: f"{moves} loses {amount(-gain)} against the agreed plan{terms}.{why}")]


def _unchanged(result: dgal.Result) -> str:
    if not result.optimized:
        return "This is the agreed plan."
    if result.solution.get("max_changes") == 0:
        return "The agreed plan stands: no change is allowed."
    if result.status == "optimal":
        return "The agreed plan stands: no change is worth making."
    return "The agreed plan stands: no better one was found."


def _agreed_plan(result: dgal.Result) -> Priced:
    data = result.solution
    plan, names, count = plan_given(data | {"plan": data["agreed"]}), names_of(data["features"]), len(data["releases"])
    pins = open_plan(result.input, count)["plan"] if result.optimized else {}
    broken = []
    for name, release in plan.items():
        if release and release > count:
            broken.append(f"{names[name]} is in release {release}, which no longer exists")
        elif name in pins and release not in possible_slots(pin := pins[name]):
            where = "other releases" if is_open(pin) else _release(data, pin) if pin else "never"
            broken.append(f"{names[name]} is pinned to {where}")
    return Priced(None, broken) if broken else _priced(result, plan)


def _kind(change: Json) -> str:
    return "Add" if change["from"] is None else "Drop" if change["to"] is None else "Move"


def changing(changes: list[Json]) -> str:
    kinds, verbs = set(map(_kind, changes)), {"Add": "Adding", "Drop": "Dropping", "Move": "Moving"}
    verb = "Changing" if len(kinds) > 1 else verbs[kinds.pop()]
    return f"{verb} this feature" if len(changes) == 1 else f"{verb} these {len(changes):,} features"


def _release(data: Json, number: int | None) -> str:
    if number is None:
        return "not planned"
    return release_names(data)[int(number) - 1] if number <= len(data["releases"]) else f"Release {number} (gone)"


def changes_table(result: dgal.Result) -> Iterator[Table | Text]:
    data, names = result.solution, names_of(result.solution["features"])
    changes = sorted(result.output.get("changes", ()), key=lambda change: change["to"] or len(data["releases"]) + 1)
    rows = [[names[c["feature"]], _kind(c), _release(data, c["from"]), _release(data, c["to"])] for c in changes]
    if many := len(rows) > _MOST_CHANGES_IN_SUMMARY:
        yield Text(f"The report lists the {len(rows):,} changes. Set max_changes to allow fewer.", "note", omit="page")
    if rows:
        yield Table("Changes to the agreed plan", ["Feature", "Change", "Agreed", "Now"], rows, detail=many)


def against_ranking(result: dgal.Result) -> Iterator[Text]:
    """Only for a plan that was chosen for its NPV at the estimates, since the ranking seeks nothing else."""
    if "agreed" in result.solution or not (result.optimized and result.feasible) or result.interrupted:
        return
    if result.objective != result.output["npv"] or _confidence(result) or not any(result.output["plan"].values()):
        return
    if not any(map(is_open, open_plan(result.input, len(result.solution["releases"]))["plan"].values())):
        return
    plan = usual_plan(result)
    rough = _rough_operation(result, plan)
    usual = Priced(result.objective, []) if plan == result.output["plan"] else _priced(result, plan, **rough)
    if usual.broken and not rough:  # other services might keep the rule
        yield Text(f"{_USUAL.capitalize()} gives a plan that breaks a rule: {usual.broken[0]}.")
    elif usual.npv is None:
        return
    elif abs(gain := result.output["npv"] - usual.npv) <= HALF_A_CENT:
        same = "the same plan" if plan == result.output["plan"] else "a plan that is as good"
        yield Text(f"{_USUAL.capitalize()} gives {same}.")
    else:
        yield _text(result, lambda amount: _over_ranking(result, gain, amount, bool(rough)))
    yield Text(_HOW, "note", detail=True)


def _rough_operation(result: dgal.Result, plan: Plan) -> Json:
    """Each step's cheapest services, for a network that takes too long to solve. Together they may not be the best."""
    data = result.solution
    if len(data.get("network", {}).get("services", ())) <= _MOST_SERVICES_SOLVED or "active" in result.input:
        return {}
    ways = configurations_by_step(data["network"], with_prerequisites(data["features"]))
    return {"active": cheapest_configurations(ways, plan, len(data["releases"]) + 1)}


def _over_ranking(result: dgal.Result, gain: float, amount: Amount, rough: bool) -> str:
    terms = _as_estimated(result)
    if gain < 0:
        remedy = "Ask for a smaller gap" if result.status == "optimal" else "Allow more time"
        return f"{_USUAL.capitalize()} does better than this plan, by {amount(-gain)}{terms}. {remedy}."
    gained = "at most " * rough + amount(gain)
    if not result.savings or result.savings < gain:
        return f"This plan gains {gained} over {_USUAL}{terms}."
    share = gain / result.savings
    part = f"{'under 0.1%' if share < 0.001 else format(share, '.1%')} of its savings"
    if share < _SMALL:
        return f"{_USUAL.capitalize()} does almost as well: this plan gains {gained} ({part}){terms}."
    return f"This plan gains {gained} ({part}) over {_USUAL}{terms}."
