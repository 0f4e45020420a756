"""The tables of a service network: Services, Ratios, Times, Rates, Demand and Item costs."""

from __future__ import annotations

from dgal.tables import Column, Table, WorkingTime

from .columns import BY_PERIOD

_SERVICE = Column("Service", kind="text", hint="An id from the Services sheet", refers_to="Services")
_SERVICES = [
    Column("Name", "network.services.*.name", "text", "Shown in reports"),
    Column(
        "Type",
        "network.services.*.type",
        "text",
        "and, or, input_driven, output_driven, or a type of your own",
        words=("and", "or", "input_driven", "output_driven"),
    ),
    Column(
        "Subservices",
        "network.services.*.subservices",
        "ids",
        "For and and or: its parts, with commas between",
        refers_to="Services",
    ),
    Column(
        "Requires",
        "network.services.*.requires",
        "ids",
        "Features that must be usable for it to run",
        refers_to="Features",
    ),
    Column("Fixed cost", "network.services.*.cost_per_day", hint="Paid while it runs", unit="money per day"),
    Column("Switch cost", "network.services.*.switch_cost", hint="Paid when it first runs", unit="money, once"),
    Column("Running", "network.services.*.running", "flag", "yes if it runs already, so that no switch cost is due"),
    Column("Inputs", "network.services.*.inputs", "ids", "Usually empty: they follow from the ratios"),
    Column("Final outputs", "network.services.*.final_outputs", "ids", "Items that really end here"),
    Column("Outputs", "network.services.*.outputs", "ids", "Usually empty: they follow from the ratios"),
]
NETWORK = [
    Table("Services", [Column("Service", "network.services.*", "text", "A short id", aliases=("Id",))], _SERVICES),
    Table(
        "Ratios",
        [
            _SERVICE,
            Column(
                "Driving item",
                kind="text",
                hint="An input of an input_driven service; an output of an output_driven one",
            ),
            Column("Following item", kind="text", hint="The item that is made from it, or needed for it"),
        ],
        [Column("Ratio", "network.services.*.ratios.*.*", hint="70% or 0.7", unit="per driving item")],
    ),
    Table(
        "Times",
        [
            _SERVICE,
            Column("Role", kind="text", hint="From the Rates sheet", refers_to="Rates"),
            Column("Item", kind="text", hint="An input or output"),
        ],
        [
            Column(
                "Time",
                "network.services.*.time.*.*",
                hint="In days, unless Settings gives another time unit. 30 min or 2 h is converted",
                time=WorkingTime("days", "network.time_unit", "network.hours_per_day"),
                unit="per item",
                estimate=True,
            )
        ],
    ),
    Table(
        "Rates",
        [Column("Role", kind="text", hint="Who does the work")],
        [
            Column("Rate", "network.rates.*", hint=BY_PERIOD, unit="money per working day"),
            Column("Available", "network.staff.*", hint="Empty is no limit", unit="full-time people"),
        ],
    ),
    Table(
        "Demand",
        [Column("Item", kind="text", hint="An input or output of the root service")],
        [Column("Demand", "network.demand.*", hint=BY_PERIOD, unit="per day", estimate=True)],
    ),
    Table(
        "Item costs",
        [_SERVICE, Column("Item", kind="text", hint="One of its inputs or outputs")],
        [
            Column("Cost", "network.services.*.cost_per_item.*", hint="Negative is revenue", unit="money per item"),
            Column("Capacity", "network.services.*.capacity.*", hint="Empty is no limit", unit="most per day"),
        ],
    ),
]
