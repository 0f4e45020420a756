"""The list of checks for each model, and the general errors that a JSON Schema cannot express."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator

from dgal import Problem

from ...shared.dependencies import Path, dependency_problems, records, unknown
from ...shared.plans import is_open, plan_problems, slot_problems
from ...shared.schema import Json
from ..calendar import network_period_days, period_days
from ..teams import development_terms
from . import agreed, cautions, estimates, pay_days
from . import network as network_checks
from . import process as process_checks
from .teams import team_problems

Check = Callable[[Json], Iterator[Problem]]


def roles(service: Json) -> Iterator[Problem]:
    """For an atomic service used alone. In a network, the network's rates apply."""
    yield from unknown(service.get("time", {}), service.get("rates", {}), "role (not in rates)", ("time",))


def _numbers_only(values: dict[Path, Json]) -> Iterator[Problem]:
    for path, value in values.items():
        if is_open(value):
            yield Problem(path, "cannot be a decision, since the model is not linear in it. Try values with 'sweep'")


def _decisions_in(value: Json, at: Path) -> Iterator[tuple[Path, Json]]:
    if is_open(value):
        yield at, value
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _decisions_in(item, (*at, key))


def _pay_days(holder: Json, at: Path, horizon: int) -> Iterator[Problem]:
    for position, day in enumerate(holder.get("pay_days", ())):
        yield from _numbers_only({(*at, "pay_days", position): day})
        if not is_open(day) and day > horizon:
            yield Problem((*at, "pay_days", position), f"day {day} lies after the horizon ({horizon}); remove it")


def _discounting(data: Json) -> Iterator[Problem]:
    timing = "horizon_days", "discount_rate", "days_per_year", "pay_every", "first_pay_day"
    yield from _numbers_only({(key,): data.get(key) for key in timing})


def _calendar(data: Json) -> Iterator[Problem]:
    yield from _numbers_only({("releases", k, "days"): release["days"] for k, release in enumerate(data["releases"])})
    if (rest := period_days(data)[-1]) < 0:
        total = data["horizon_days"] - rest
        yield Problem(("horizon_days",), f"the releases take {total} days; lengthen the horizon or shorten them")
    yield from _numbers_only(
        {("development", key): development_terms(data).get(key) for key in ("carry_over", "carried_over")}
    )
    if "first_pay_day" in data and "pay_every" not in data:
        yield Problem(("first_pay_day",), "needs pay_every; add that, or remove this")
    yield from _pay_days(development_terms(data), ("development",), data["horizon_days"])


def _order(data: Json) -> Iterator[Problem]:
    for path, _ in _decisions_in(data.get("order"), ("order",)):
        yield Problem(path, "cannot be a decision. List feature ids, or leave the order to dgal")
    yield from unknown(data.get("order"), data["features"], "feature", ("order",))


def _features(data: Json) -> Iterator[Problem]:
    features = data["features"]
    yield from dependency_problems(features, "feature", ("features",))
    for name, resource in records(data.get("resources", {})).items():
        yield from _numbers_only({("resources", name, "held"): resource.get("held")})
    for name, feature in records(features).items():
        at = "features", name
        yield from unknown(feature.get("excludes"), features, "feature", (*at, "excludes"))
        yield from unknown(feature.get("resources"), data.get("resources", {}), "resource", (*at, "resources"))
        if name in feature.get("excludes", ()):
            yield Problem((*at, "excludes"), "a feature cannot exclude itself; remove it from this list")
        yield from _numbers_only({(*at, key): feature.get(key) for key in ("by_release", "mandatory", "done")})
        for key in ("effects", "value_per_day"):
            yield from _numbers_only(dict(_decisions_in(feature.get(key), (*at, key))))
        yield from slot_problems(feature.get("by_release"), len(data["releases"]), "release", (*at, "by_release"))


def _plan(data: Json) -> Iterator[Problem]:
    return plan_problems(data, len(data["releases"]), "release")


def _required_features(data: Json) -> Iterator[Problem]:
    for name, service in records(data["network"]["services"]).items():
        at = "network", "services", name, "requires"
        yield from unknown(service.get("requires"), data["features"], "feature", at)


def _by_period(data: Json, network: Json, at: Path, lengths: list[int]) -> Iterator[Problem]:
    lists: dict[Path, Json] = {(key,): data.get(key) for key in ("active", "throughput", "usable")}
    lists |= {
        ("features", k, "value_per_day"): f.get("value_per_day") for k, f in records(data.get("features", {})).items()
    }
    for table in ("demand", "rates", "arrivals", "hourly_rates", "staff"):
        lists |= {(*at, table, key): value for key, value in network.get(table, {}).items()}
    for path, value in lists.items():
        if isinstance(value, list) and len(value) != len(lengths):
            why = " (one per release, and one for the rest of the horizon)" if at else ""
            yield Problem(path, f"has {len(value)} entries, but there are {len(lengths)} periods{why}")
    yield from _pay_days(network, at, sum(lengths))


def _network_checks(network_of: Callable[[Json], Json], at: Path, lengths: Callable[[Json], list[int]]) -> list[Check]:
    return [
        lambda data: _by_period(data, network_of(data), at, lengths(data)),
        lambda data: network_checks.service_shapes(network_of(data), at),
        lambda data: _numbers_only(
            {(*at, "services", name, "running"): s.get("running") for name, s in network_of(data)["services"].items()}
        ),
        lambda data: network_checks.roles(network_of(data), at),
        lambda data: network_checks.structure(network_of(data), at),
        lambda data: network_checks.operation(data, network_of(data)),
    ]


def _some_days(network: Json) -> Iterator[Problem]:
    yield from _numbers_only({("period_days", k): days for k, days in enumerate(network.get("period_days", ()))})
    if not sum(network_period_days(network)):
        yield Problem(("period_days",), "the periods hold no day; give one of them a length")


def _form(data: Json) -> Iterator[Problem]:
    if "network" in data and "process" in data:
        yield Problem(("network",), "a scenario has a process or a network, not both; remove one")
    if "network" in data:
        return
    if "active" in data:
        yield Problem(("active",), "belongs to a network of services, and this scenario has none; remove it")
    process = data.get("process", {})
    yield from _by_period(data, process, ("process",), period_days(data))
    yield from _numbers_only(dict(_decisions_in({k: v for k, v in process.items() if k != "staff"}, ("process",))))
    for index, given in enumerate(data.get("throughput", ())):
        if given and any("visits" not in given.get(step, {}) for step in process.get("steps", [None])):
            yield Problem(("throughput", index), "the visits to each step are worked out; remove this")


def _start_date(data: Json) -> Iterator[Problem]:
    try:
        datetime.date.fromisoformat(data.get("start_date", "2027-01-31"))
    except ValueError:
        yield Problem(("start_date",), f"{data['start_date']!r} is no date; write year-month-day, as in 2027-01-31")


def _only_with(key: str, check: Check) -> Check:
    return lambda data: check(data) if key in data else iter(())


SOFTWARE_DEVELOPMENT: list[Check] = [_discounting, _calendar, _features, team_problems, _plan]
SERVICE_NETWORK: list[Check] = [
    _discounting,
    _some_days,
    cautions.of_network,
    *_network_checks(lambda data: data, (), network_period_days),
]
RELEASE_SCHEDULE: list[Check] = [
    *SOFTWARE_DEVELOPMENT,
    _form,
    _start_date,
    _order,
    agreed.faults,
    agreed.lost_releases,
    cautions.of_schedule,
    pay_days.left_out,
    estimates.ranges,
    estimates.highest_diversions,
    estimates.range_warnings,
    process_checks.references,
    process_checks.effects,
    _only_with("process", process_checks.flow),
    *(
        _only_with("network", check)
        for check in (_required_features, *_network_checks(lambda data: data["network"], ("network",), period_days))
    ),
]
