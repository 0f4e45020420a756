"""Read a diagram's BPSim parameters."""

from __future__ import annotations

import re
from collections import defaultdict
from math import gamma, isnan, nan
from xml.etree.ElementTree import Element

from ..notes import Notes
from .document import id_of, label_of, number, reference
from .parameters import Parameters, name_headcount, weighted

_MINUTES_IN = {"ms": 1 / 60_000, "s": 1 / 60, "min": 1, "hour": 60, "day": 1440, "year": 525_600}
_DURATION = re.compile("P{}Y)?{}M)?{}W)?{}D)?(?:T{}H)?{}M)?{}S)?)?".format(*[r"(?:([\d.]+)"] * 7))
_DURATION_MINUTES = 525_600, 43_200, 10_080, 1440, 60, 1, 1 / 60
_OF_ELEMENTS = "ProcessingTime", "InterTriggerTimer", "Probability", "FixedCost", "Selection"


def read_bpsim(scenarios: list[Element], root: Element, notes: Notes) -> Parameters:
    lineage = _chosen(scenarios)
    for other in (each for each in scenarios if each not in lineage and _stated([each])):
        what = f"The BPSim scenario {label_of(lineage[-1])} is used; to use another, make it the only one. Not used"
        notes.to_do.add(what, label_of(other))
    base = {key: text for each in lineage for at in each.iterfind("ScenarioParameters") for key, text in at.items()}
    unit = base.get("baseTimeUnit", "min")
    found = Parameters("BPSim", currency=base.get("baseCurrencyUnit", ""))
    roles = {id_of(each): label_of(each) for each in root.iter() if each.tag in ("resource", "lane", "participant")}
    names = {id_of(each): label_of(each) for each in root.iter()}
    for calendar in (at for each in lineage for at in each.iterfind("Calendar")):
        notes.to_do.add("BPSim's calendars are not used; check the arrivals a day against", label_of(calendar))
    for (key, tag), (value, *others) in _stated(lineage).items():
        name, mean = names.get(key, key), _mean(value)
        if others:
            notes.to_do.add(f"Of the several values of BPSim's {tag}, the first is used; check the numbers of", name)
        if key in roles and tag == "UnitCost":
            per = value.get("timeUnit", unit)
            mean = found.rates[roles[key]] = mean * 60 / _MINUTES_IN.get(per, nan)
            notes.assumed.add(f"A role's BPSim UnitCost is per {per}; check the hourly rate of", roles[key])
        elif key in roles and tag == "Quantity":
            name_headcount(roles[key], mean, notes)
        elif key in roles or tag not in _OF_ELEMENTS:
            notes.to_do.add(f"BPSim's {tag} is not used; check the numbers of", name)
            continue
        elif tag == "Selection":
            found.people[key] = _selected(value.get("value", ""), roles, notes)
            mean = sum(found.people[key].values()) or nan
        elif tag in ("ProcessingTime", "InterTriggerTimer"):
            times = found.minutes if tag == "ProcessingTime" else found.minutes_between_cases
            mean = times[key] = _minutes(value, unit)
        else:
            (found.shares if tag == "Probability" else found.costs)[key] = mean
        if isnan(mean):
            notes.to_do.add(f"BPSim's {tag} is in a form that is not read; enter it by hand for", name)
    return found


def _chosen(scenarios: list[Element]) -> list[Element]:
    """The scenario to use, preceded by its ancestors: the first with parameters, or its fullest descendant."""
    by_id = {id_of(each): each for each in scenarios if id_of(each)}

    def lineage(scenario: Element) -> list[Element]:
        found = [scenario]
        while (parent := by_id.get(reference(found[0].get("inherits")))) is not None and parent not in found:
            found.insert(0, parent)
        return found

    first = next((each for each in scenarios if _stated([each])), scenarios[0])
    family = [lineage(first), *(each for each in map(lineage, scenarios) if first in each)]
    return max(family, key=lambda each: sum(tag in (*_OF_ELEMENTS, "UnitCost") for _, tag in _stated(each)))


def _stated(lineage: list[Element]) -> dict[tuple[str, str], list[Element]]:
    """An element's id and a parameter -> its values. A scenario's values override those that it inherits."""
    return {
        (reference(element.get("elementRef")), parameter.tag): values
        for scenario in lineage
        for element in scenario.iterfind("ElementParameters")
        for parameter in element.iterfind("*/*")
        if (values := [each for each in parameter if each.tag != "ResultRequest"])
    }


def _minutes(value: Element, unit: str) -> float:
    """Each value may have a unit of its own, also within a distribution."""
    unit = value.get("timeUnit", unit)
    if value.tag == "UserDistribution":
        return weighted([(number(point.get("probability")), _minutes(each, unit)) for point in value for each in point])
    if value.tag != "DurationParameter":
        return _mean(value) * _MINUTES_IN.get(unit, nan)
    if not (parts := _DURATION.fullmatch(value.get("value", "").strip())):
        return nan
    return sum(number(part) * size for part, size in zip(parts.groups("0"), _DURATION_MINUTES, strict=True))


def _selected(expression: str, roles: dict[str, str], notes: Notes) -> dict[str, float]:
    asked = re.findall(r"""getResource\(\s*["']([^"']+)["']\s*,\s*(\d+)""", expression)
    if asked[1:] and re.search(r"orResource|\bor\b|\|", expression):
        asked = asked[:1]
        notes.assumed.add("Where either of several roles may do a task, the first does")
    return {roles.get(key, key): float(count) for key, count in asked}


def _mean(value: Element) -> float:
    at = defaultdict(lambda: nan, {key: number(text) for key, text in value.items()})
    match value.tag.removesuffix("Distribution"):
        case "FloatingParameter" | "NumericParameter":
            return at["value"]
        case "Normal" | "LogNormal" | "NegativeExponential" | "Poisson" | "Erlang":
            return at["mean"]
        case "TruncatedNormal" if (spread := at["standardDeviation"]) > 0:
            from scipy.stats import truncnorm

            low, high = ((at[end] - at["mean"]) / spread for end in ("min", "max"))
            return float(truncnorm.mean(low, high, at["mean"], spread))
        case "TruncatedNormal":
            return at["mean"]
        case "Uniform":
            return (at["min"] + at["max"]) / 2
        case "Triangular":
            return (at["min"] + at["mode"] + at["max"]) / 3
        case "Gamma":
            return at["shape"] * at["scale"]
        case "Weibull" if at["shape"] > 0.01:
            return at["scale"] * gamma(1 + 1 / at["shape"])
        case "Binomial":
            return at["trials"] * at["probability"]
        case "User":
            return weighted([(number(point.get("probability")), _mean(each)) for point in value for each in point])
    return nan
