"""The tables of a process given as steps: Steps, Next, Effects and Roles."""

from __future__ import annotations

from dgal.tables import Column, Table, WorkingTime

from .columns import BY_PERIOD, with_range

_STEPS = [
    Column("Name", "process.steps.*.name", "text", "Shown in reports"),
    Column(
        "Role",
        kind="text",
        hint="From the Roles sheet. For a second role, repeat the step on another row",
        inner_key=True,
        refers_to="Roles",
    ),
    Column(
        "Time",
        "process.steps.*.minutes.*",
        hint="That role's working time, such as 30 or 2 h. Empty for a gateway or a machine",
        unit="minutes per visit",
        time=WorkingTime("minutes", hours_per_day_at="process.hours_per_day"),
        aliases=("Minutes",),
        estimate=True,
    ),
    Column(
        "Cost",
        "process.steps.*.cost_per_case",
        hint="Besides labour. Negative is revenue",
        unit="money per visit",
        aliases=("Cost per case",),
    ),
    Column(
        "New cases",
        "process.arrivals.*",
        hint=f"Cases that start here. {BY_PERIOD}",
        unit="per working day",
        aliases=("Arrivals",),
        estimate=True,
    ),
    Column("Joins", "process.steps.*.joins", hint="How many it waits for; default 1", unit="parallel branches"),
]
_NEXT = [
    Column(
        "Share",
        "process.steps.*.next.*",
        hint="70% or 0.7. Empty is all of them",
        unit="of visits",
        default=1,
        percent=True,
    ),
    Column(
        "Parallel",
        "process.steps.*.parallel",
        "flag",
        "yes on each branch that runs side by side. It needs no share",
        lists_key=True,
    ),
]
_EFFECT = "features.*.effects.*"
_SAVINGS = [
    Column(
        "Time saved",
        f"{_EFFECT}.time_saved",
        hint="30% or 0.3. Negative adds work",
        unit="share of its minutes",
        percent=True,
    ),
    Column("Cost saved", f"{_EFFECT}.cost_saved", hint="30% or 0.3", unit="share of its cost", percent=True),
    Column(
        "Diverts",
        f"{_EFFECT}.diverts",
        hint="Of the visits bound for From, those that go to To",
        unit="share of visits",
        percent=True,
    ),
]
_EFFECTS = [
    Column("Step", f"{_EFFECT}.step", "text", "Where it acts: an id from the Steps sheet", refers_to="Steps"),
    *_SAVINGS,
    Column(
        "From", f"{_EFFECT}.from", "text", "A step that follows this one, or end", refers_to="Steps", words=("end",)
    ),
    Column("To", f"{_EFFECT}.to", "text", "A step, or end", refers_to="Steps", words=("end",)),
    Column("With", f"{_EFFECT}.with", "ids", "Other features that it needs, with commas between", refers_to="Features"),
    Column(
        "Adoption",
        f"{_EFFECT}.adoption",
        hint="Default 100%. To ramp up by period, write a list such as [0.3, 0.6, 0.8]",
        unit="share of cases",
        percent=True,
    ),
    Column(
        "Measured",
        f"{_EFFECT}.measured",
        "ids",
        "Set by an import: which of time_saved, cost_saved and diverts the step's figures already include",
        added_later=True,
    ),
    *(end for saving in _SAVINGS for end in with_range(saving)[1:]),
]
PROCESS = [
    Table("Steps", [Column("Step", "process.steps.*", "text", "A short id", aliases=("Id",))], _STEPS),
    Table(
        "Next",
        [
            Column(
                "From",
                kind="text",
                hint="An id from the Steps sheet. A step with no row here ends the case",
                aliases=("Step",),
                among="Steps",
                refers_to="Steps",
            ),
            Column("To", kind="text", hint="A step, or end", aliases=("Next",), refers_to="Steps", words=("end",)),
        ],
        _NEXT,
    ),
    Table(
        "Effects",
        [
            Column(
                "Feature",
                kind="text",
                hint="An id from the Features sheet. Use one row for each effect",
                among="Features",
                refers_to="Features",
            )
        ],
        _EFFECTS,
        items="features.*.effects",
    ),
    Table(
        "Roles",
        [Column("Role", kind="text", hint="Who does the work")],
        [
            Column("Rate", "process.hourly_rates.*", hint=BY_PERIOD, unit="money per hour", aliases=("Hourly rate",)),
            Column(
                "Available", "process.staff.*", hint="Empty is no limit", unit="full-time people", aliases=("Staff",)
            ),
        ],
    ),
]
