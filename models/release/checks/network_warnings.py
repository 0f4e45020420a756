"""Warnings about a network's numbers: ratios, times and costs that were probably mistyped."""

from __future__ import annotations

import math
from collections.abc import Iterator

from dgal import Caution

from .item_warnings import Network, most

_SLACK = 0.011
_COSTS = "time", "cost_per_item", "cost_per_day"


def too_long(days: float, cases_per_day: float) -> bool:
    """Long tasks exist, but seldom at a volume that keeps dozens of people busy with that one task."""
    return days >= 2 and days * cases_per_day >= 50


def ratios(net: Network) -> Iterator[Caution]:
    for name, rows in net.rows.items():
        for item, row in rows.items():
            if abs((total := sum(row.values())) - 1) <= _SLACK or not row:
                continue
            if any(isinstance(ratio, dict) for ratio in net.services[name]["ratios"][item].values()):
                continue
            others = {other: net.rows[other].get(item, {}) for other in net.takers[item] if other in net.rows}
            whole = next((other for other, its in others.items() if abs(sum(its.values()) - 1) <= _SLACK), None)
            as_shares = sum(ratio / 100 if ratio > 1 else ratio for ratio in row.values())
            largest, at = max(row, key=row.__getitem__), net.place(name, "ratios", item)
            if row[largest] > 1 and ((len(row) > 1 and abs(as_shares - 1) <= _SLACK) or (whole and total >= 5)):
                made = f"each {item!r} makes {row[largest]:g} of {largest!r}"
                yield Caution((*at, largest), f"{made}. If that is a percentage, write {row[largest] / 100:g}")
            elif whole and (total < 1 or row.keys() == others[whole].keys()):
                fate = "vanish. Correct them, or add an output for the rest" if total < 1 else "multiply. Correct them"
                yield Caution(
                    at, f"these shares total {total:.4g} and those of {whole!r} total 1, so here cases {fate}"
                )


def free_alternatives(net: Network) -> Iterator[Caution]:
    priced: dict[str, bool] = {}
    for name in net.tree.bottom_up:
        service, parts = net.services[name], net.tree.children[name]
        own_rules = not (net.tree.runs[name] or net.driven_by.get(name))
        stated = any(service.get(key, {}) != {} for key in _COSTS)
        priced[name] = own_rules or stated or any(priced[part] for part in parts)
        if net.tree.runs[name] == "one" and (paid := next((part for part in parts if priced[part]), None)):
            for part in (part for part in parts if not priced[part]):
                message = f"this way has no time or cost, unlike {paid!r}, so it looks free"
                yield Caution(net.place(part), f"{message}. Add them; if it is free, give it a cost_per_day of 0")


def times(net: Network) -> Iterator[Caution]:
    volume = max((each for each in net.demand.values() if each < math.inf), default=0)
    for name in (name for name, side in net.driven_by.items() if side):
        service = net.services[name]
        unit = service.get("time_unit", net.json.get("time_unit"))
        hours = most(service.get("hours_per_day", net.json.get("hours_per_day", 8)))
        per_day = hours if unit == "hours" else hours * 60 if unit == "minutes" else 1
        for role, by_item in service.get("time", {}).items():
            for item, time in ((item, time) for item, time in by_item.items() if not isinstance(time, dict)):
                if too_long(days := time / per_day, net.demand.get(item, volume)) or (days >= 15 and not unit):
                    yield Caution(
                        net.place(name, "time", role, item),
                        f"one {item!r} takes {days:.4g} working days of {role!r}. If another unit is meant, set "
                        "time_unit to 'minutes' or 'hours'. Time spent waiting does not belong here",
                    )
