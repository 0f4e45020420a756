"""The Settings table: one row for each single value of the input."""

from __future__ import annotations

from dataclasses import replace

from dgal.tables import Column, Table

_SETTINGS = [
    Column("Horizon", "horizon_days", hint="the time that the plan is judged over", unit="working days"),
    Column("Discount rate", "discount_rate", hint="5% or 0.05", unit="per year", percent=True),
    Column("Days per year", "days_per_year", hint="working days; default 260"),
    Column(
        "Cost per point",
        "development.cost_per_point",
        hint="what one point of development costs",
        unit="money",
        only_without="teams",
    ),
    Column(
        "Charge",
        "development.charge",
        "text",
        "capacity (default): pay the whole team; delivered: pay for output",
        words=("capacity", "delivered"),
    ),
    Column(
        "Operations cost", "development.operations_cost_per_point_day", hint="default 0", unit="money per point per day"
    ),
    Column("Existing size", "development.existing_size", hint="software already in operation", unit="points"),
    Column("Budget", "development.budget", hint="most that development may cost in all", unit="money"),
    Column("Development pay days", "development.pay_days", hint="a list such as [60, 120]; default: Pay every"),
    Column("Placeholders", "placeholders", "flag", "yes while the releases and costs are still the defaults"),
]
_PROCESS_SETTINGS = [
    Column("Process pay days", "process.pay_days", hint="a list such as [20, 40, 60]; default: Pay every"),
    Column("Hours per day", "process.hours_per_day", hint="that one person works; default 8"),
]
_NETWORK_SETTINGS = [
    Column(
        "Root service", "network.root", "text", "the id of the service that is the whole process", refers_to="Services"
    ),
    Column("Process pay days", "network.pay_days", hint="a list such as [20, 40, 60]; default: Pay every"),
    Column(
        "Time unit",
        "network.time_unit",
        "text",
        "of the Times sheet: days (default), hours or minutes",
        words=("days", "hours", "minutes"),
    ),
    Column("Hours per day", "network.hours_per_day", hint="default 8"),
]
_SETTINGS += [
    *(replace(column, form="process") for column in _PROCESS_SETTINGS),
    *(replace(column, form="network") for column in _NETWORK_SETTINGS),
    Column(
        "Pay every",
        "pay_every",
        hint="when costs and savings count, such as 20; default: each period's end",
        unit="working days",
    ),
    Column("First pay day", "first_pay_day", hint="the day that Pay every counts from, such as 7; default: Pay every"),
    Column("Carry over", "development.carry_over", "flag", "yes if work runs on across releases; default no"),
    Column(
        "Carried over",
        "development.carried_over",
        hint="work done before day 1; needs Carry over, and no teams",
        unit="points",
    ),
    Column(
        "All sizes low",
        "all_sizes.low",
        hint="such as 70%: the least share of its estimate that a size may be",
        percent=True,
    ),
    Column(
        "All sizes high",
        "all_sizes.high",
        hint="such as 160%: the most. A feature's own low and high come first",
        percent=True,
    ),
    Column("Currency", "currency", "text", "for display: a code such as EUR"),
    Column("Start date", "start_date", "date", "for display: the date of day 1, as 2027-01-31"),
    Column(
        "Compounding",
        "compounding",
        "text",
        "daily (default), or yearly as in a spreadsheet",
        words=("daily", "yearly"),
        added_later=True,
    ),
    Column(
        "Correlation", "all_sizes.correlation", hint="how far sizes overrun together, from 0 (default) to 1; try 0.3"
    ),
    Column(
        "Recapture",
        "process.recapture",
        hint="the share of the labour saved that turns into money; default 100%",
        form="process",
        percent=True,
    ),
    Column(
        "Max changes",
        "max_changes",
        hint="most features that may be planned otherwise than agreed; default any",
        added_later=True,
    ),
    Column(
        "Confidence", "confidence", hint="such as 80%: the chance that each release fits. It needs ranges", percent=True
    ),
]

SETTINGS = Table("Settings", [], _SETTINGS)
