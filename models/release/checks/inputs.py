"""Faults in a release-planning input that a JSON Schema cannot see. Each check stands alone, so all are reported."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from dgal import Problem

from ...shared.dependencies import Path, dependency_problems, records, unknown
from ...shared.plans import is_open, plan_problems, slot_problems
from ...shared.schema import Json
from ..calendar import network_period_days, period_days
from . import network as network_checks

Check = Callable[[Json], Iterator[Problem]]


def roles(service: Json) -> Iterator[Problem]:
    """For an atomic service used alone. In a network, the network's rates apply."""
    yield from unknown(service.get("time", {}), service.get("rates", {}), "role (not in rates)", ("time",))


def _numbers_only(values: dict[Path, Json]) -> Iterator[Problem]:
    for path, value in values.items():
        if is_open(value):
            yield Problem(path, "cannot be a decision, since the model is not linear in it. Try values with 'sweep'")


def _pay_days(holder: Json, at: Path, horizon: int) -> Iterator[Problem]:
    for position, day in enumerate(holder.get("pay_days", ())):
        yield from _numbers_only({(*at, "pay_days", position): day})
        if not is_open(day) and day > horizon:
            yield Problem((*at, "pay_days", position), f"day {day} lies after the horizon ({horizon}); remove it")


def _discounting(data: Json) -> Iterator[Problem]:
    yield from _numbers_only({(key,): data.get(key) for key in ("horizon_days", "discount_rate", "days_per_year")})


def _calendar(data: Json) -> Iterator[Problem]:
    yield from _numbers_only({("releases", k, "days"): release["days"] for k, release in enumerate(data["releases"])})
    if (rest := period_days(data)[-1]) < 0:
        total = data["horizon_days"] - rest
        yield Problem(("horizon_days",), f"the releases take {total} days; lengthen the horizon or shorten them")
    yield from _pay_days(data["development"], ("development",), data["horizon_days"])


def _features(data: Json) -> Iterator[Problem]:
    features = data["features"]
    yield from dependency_problems(features, "feature", ("features",))
    for name, feature in records(features).items():
        at = "features", name
        yield from unknown(feature.get("excludes"), features, "feature", (*at, "excludes"))
        yield from unknown(feature.get("resources"), data.get("resources", {}), "resource", (*at, "resources"))
        if name in feature.get("excludes", ()):
            yield Problem((*at, "excludes"), "a feature cannot exclude itself; remove it from this list")
        yield from _numbers_only({(*at, key): feature.get(key) for key in ("by_release", "mandatory")})
        yield from slot_problems(feature.get("by_release"), len(data["releases"]), "release", (*at, "by_release"))


def _plan(data: Json) -> Iterator[Problem]:
    return plan_problems(data, len(data["releases"]), "release")


def _required_features(data: Json) -> Iterator[Problem]:
    for name, service in records(data["network"]["services"]).items():
        at = "network", "services", name, "requires"
        yield from unknown(service.get("requires"), data["features"], "feature", at)


def _by_period(data: Json, network: Json, at: Path, lengths: list[int]) -> Iterator[Problem]:
    lists: dict[Path, Json] = {(key,): data.get(key) for key in ("active", "throughput", "usable")}
    for table in ("demand", "rates", "staff"):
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


SOFTWARE_DEVELOPMENT: list[Check] = [_discounting, _calendar, _features, _plan]
SERVICE_NETWORK: list[Check] = [_discounting, _some_days, *_network_checks(lambda data: data, (), network_period_days)]
RELEASE_SCHEDULE: list[Check] = [
    *SOFTWARE_DEVELOPMENT,
    _required_features,
    *_network_checks(lambda data: data["network"], ("network",), period_days),
]
