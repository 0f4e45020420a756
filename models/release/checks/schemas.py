"""The JSON Schemas of the release-planning models."""

from __future__ import annotations

from ...shared.schema import (
    DISCOUNT_RATE,
    Json,
    amount,
    flag,
    ids,
    listing,
    mapping,
    nullable,
    number,
    record,
    text,
    whole,
)


def _by_period(value: Json, description: str) -> Json:
    """`value`, or a list with one for each period."""
    kinds = value["type"] if isinstance(value["type"], list) else [value["type"]]
    return mapping({**value, "type": [*kinds, "array"], "items": value}, f"{description}; a list gives one per period")


_TIME_UNIT = {
    "time_unit": {"enum": ["days", "hours", "minutes"], "description": "the unit of 'time'; default days"},
    "hours_per_day": number("working hours in a day; default 8", exclusiveMinimum=0, maximum=24),
}
_DISCOUNTING = {
    "discount_rate": DISCOUNT_RATE,
    "days_per_year": number("working days in a year; default 260", exclusiveMinimum=0),
}
_PAY_DAYS = listing(whole(), "days on which accrued cost is paid; default: each period's last", uniqueItems=True)

ANY_SERVICE = {
    "type": text("the name of a registered service type"),
    "name": text("shown in reports"),
    "requires": ids("features that must be usable for it to run"),
    "inputs": ids("items that it takes in"),
    "outputs": ids("items that it gives out"),
    "switch_cost": amount("paid once, on the first day that it runs"),
    "running": flag("it runs already, so its switch_cost is not due"),
}
ANY_ATOMIC = {
    "cost_per_item": mapping(number(), "item -> money per item; negative is revenue"),
    "cost_per_day": number("money per day while it runs"),
    "capacity": mapping(amount(), "item -> most per day"),
}
ANY_COMPOSITE = {"subservices": ids("ids of its parts", minItems=1)}

_THROUGHPUTS = {
    "input_thru": mapping(amount(), "item -> quantity taken in per day"),
    "output_thru": mapping(amount(), "item -> quantity given out per day"),
}
# What the network hands a service in each period. Used alone, a service finds these in its own JSON.
STATE = {"on": flag("whether it runs; default true"), **_THROUGHPUTS, "rates": mapping(amount(), "role -> money")}
CHILDREN = {
    "children": mapping(
        record({"on": flag(), **_THROUGHPUTS, "cost_per_day": number()}, "on"), "subservice -> its state and cost"
    )
}


def atomic(ratios: str) -> Json:
    own = {
        "ratios": mapping(mapping(amount()), ratios, minProperties=1),
        "time": mapping(mapping(amount()), "role -> item -> working time per item"),
    }
    return record(ANY_SERVICE | own | ANY_ATOMIC | _TIME_UNIT | STATE, "ratios")


COMPOSITE = record(ANY_SERVICE | ANY_COMPOSITE | STATE | CHILDREN, "subservices")

_DEMAND = {**record({"min": amount(), "max": amount()}), "type": ["number", "object"], "minimum": 0}
_NETWORK = {
    "root": text("the id of the service that is the whole process"),
    "demand": _by_period(_DEMAND, "item -> the root's quantity per day, or {min, max}"),
    "rates": _by_period(amount(), "role -> money per working day"),
    "staff": _by_period(amount(), "role -> most full-time people available"),
    **_TIME_UNIT,
    "pay_days": _PAY_DAYS,
    "services": mapping({"type": "object"}, "id -> service; see the schema of its type", minProperties=1),
}
_OPERATION = {
    "active": listing(nullable(ids()), "for each period, the atomic services that run; null leaves it open"),
    "throughput": listing(
        mapping(mapping(amount())), "for each period, service -> item -> quantity, where flows leave a choice"
    ),
}
_FEATURE = {
    "kind": {"enum": ["business", "technical"], "description": "default business"},
    "name": text("shown in reports"),
    "size": amount("effort, in points"),
    "requires": ids("features that come in the same release or earlier"),
    "resources": ids("resources that it needs"),
    "mandatory": flag("it must be built"),
    "by_release": whole("it must be built in this release or earlier"),
    "excludes": ids("features that cannot be built as well"),
}
_RELEASE = {
    "days": whole("length in working days"),
    "team_size": amount("people"),
    "productivity": amount("points per person per day"),
}
_DEVELOPMENT = {
    "cost_per_point": amount("money per point paid for"),
    "operations_cost_per_point_day": amount("money per day for each point in operation; default 0"),
    "existing_size": amount("points already in operation; default 0"),
    "charge": {"enum": ["capacity", "delivered"], "description": "pay for the team's capacity (default) or output"},
    "budget": amount("most that development may cost in all, undiscounted"),
    "pay_days": _PAY_DAYS,
}
_RESOURCE = {"name": text(), "cost_per_day": amount("money per day"), "one_time_cost": amount("money, paid once")}
_SOFTWARE = {
    "horizon_days": whole("working days that the plan is judged over"),
    **_DISCOUNTING,
    "features": mapping(record(_FEATURE, "size"), "id -> feature"),
    "releases": listing(record(_RELEASE, "days team_size productivity"), "back to back from day 1", minItems=1),
    "development": record(_DEVELOPMENT, "cost_per_point", "what software costs"),
    "resources": mapping(record(_RESOURCE), "id -> a licence, server or the like, which features share"),
    "plan": mapping(nullable(whole()), "feature -> release number from 1, or null for never"),
}

SOFTWARE_DEVELOPMENT = record(_SOFTWARE, "horizon_days features releases development")
SERVICE_NETWORK = record(
    {
        **_NETWORK,
        "period_days": listing(whole(minimum=0), "each period's length; default: one period", minItems=1),
        "usable": listing(ids(), "for each period, the features that can be used; default none"),
        **_DISCOUNTING,
        **_OPERATION,
    },
    "root services",
)
RELEASE_SCHEDULE = record(
    {**_SOFTWARE, "network": record(_NETWORK, "root services", "the business process"), **_OPERATION},
    "horizon_days discount_rate features releases development network",
)
