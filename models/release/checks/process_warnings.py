"""Warnings about the numbers of a process given as steps: times, rates and volumes that were probably mistyped."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator

from dgal import Caution

from ...shared.schema import Json
from ..calendar import in_period
from ..flowchart import Flowchart
from .network_warnings import too_long

MAJOR_CURRENCIES = "EUR", "USD", "GBP", "CHF", "CAD", "AUD"
_FEWEST_WORKING_DAYS = 100


def peak(value: Json) -> float:
    return float(max(value) if isinstance(value, list) else value)


def _arrivals(process: Json) -> dict[str, float]:
    return {name: peak(cases) for name, cases in process["arrivals"].items()}


def _base_case(chart: Flowchart, arrivals: Json) -> dict[str, float]:
    return chart.visits(arrivals, [0.0] * len(chart.diversions))


def volumes(data: Json, chart: Flowchart) -> Iterator[Caution]:
    if not any(_arrivals(data["process"]).values()):
        yield Caution(("process", "arrivals"), "no case ever arrives, so the process costs nothing. Give cases per day")
    arrivals = in_period(data["process"]["arrivals"], 0)
    most = max(arrivals.values())
    first = next(name for name in chart.steps if arrivals.get(name) == most)
    passed_on = _base_case(chart, {first: most})
    for name, cases in arrivals.items():
        alike = math.isclose(cases, passed_on[name], rel_tol=0.05) or (cases == most and passed_on[name] > most / 2)
        if name != first and cases > most / 10 and alike:
            message = f"{name!r} already gets {passed_on[name]:,.0f} cases a day from {first!r}, and these come on top"
            yield Caution(("process", "arrivals", name), f"{message}. Give new cases only where they start")


def times(data: Json, chart: Flowchart) -> Iterator[Caution]:
    process, arrivals = data["process"], _arrivals(data["process"])
    visits, shortened = _base_case(chart, arrivals), {effect.step for effect in chart.effects if effect.time_saved}
    for name, step in chart.steps.items():
        at, total = ("process", "steps", name, "minutes"), sum(step.get("minutes", {}).values())
        for role, minutes in step.get("minutes", {}).items():
            days = minutes / 60 / process.get("hours_per_day", 8)
            if too_long(days, visits[name] or sum(arrivals.values())):
                message = f"one visit takes {days:.3g} working days of {role!r}. Are these seconds, or waiting time?"
                yield Caution((*at, role), f"{message} Give the minutes of work")
            # Short steps exist, but nobody builds a feature for one unless its volume is high.
            if name in shortened and 0 < minutes <= total < 1 and 0 < total * visits[name] < 120:
                message = f"a feature saves time here, but a visit takes only {total * 60:.3g} seconds"
                yield Caution((*at, role), f"{message}. Are these hours? Give minutes")
    if (a_year := data.get("days_per_year", math.inf)) < _FEWEST_WORKING_DAYS:
        message = f"a year of {a_year:g} days does not go with cases a day. Give working days, such as 260"
        yield Caution(("days_per_year",), message)


def rates(data: Json, chart: Flowchart) -> Iterator[Caution]:
    hourly = {role: peak(rate) for role, rate in data["process"].get("hourly_rates", {}).items()}
    for role, rate in hourly.items():
        others = [each for other, each in hourly.items() if other != role and each]
        # Pay for a day or a month stands far above the other rates, or above any hourly pay in a known currency.
        too_high = rate >= 1000 and data.get("currency") in MAJOR_CURRENCIES
        if too_high or (others and (rate >= 20 * statistics.median(others) or rate >= 12 * max(others))):
            message = f"{rate:,.0f} an hour looks like pay for a day, month or year. Give it for one hour"
            yield Caution(("process", "hourly_rates", role), message)
