"""The tables of what can be built and when: Features, Releases and Resources."""

from __future__ import annotations

from dataclasses import replace

from dgal.tables import Column, Table

from .columns import BY_PERIOD, with_range
from .teams import TEAM

_FEATURE_IDS = ("Issue key", "Key", "Feature id", "Id")
_SIZES = ("Story Points", "Custom field (Story Points)", "Story point estimate", "Custom field (Story point estimate)")
_VALUE = Column(
    "Value per day",
    "features.*.value_per_day",
    hint=f"Revenue or avoided cost while it is usable. {BY_PERIOD}",
    unit="money",
)
_FEATURES = [
    Column("Name", "features.*.name", "text", "Shown in reports", aliases=("Summary", "Title")),
    Column("Kind", "features.*.kind", "text", "business (default) or technical", words=("business", "technical")),
    *with_range(
        Column(
            "Size",
            "features.*.size",
            hint="The effort to build it",
            unit="points",
            aliases=(*_SIZES, "Points", "Estimate"),
            required=True,
            estimate=True,
        ),
        low=("Optimistic", "Optimistic estimate", "Low estimate", "Min size", "Min"),
        high=("Pessimistic", "Pessimistic estimate", "High estimate", "Max size", "Max"),
    ),
    TEAM,
    Column(
        "Requires",
        "features.*.requires",
        "ids",
        "Features that come in the same release or earlier, with commas between",
        aliases=(
            "Inward issue link (Blocks)",
            "Blocked by",
            "Is blocked by",
            "Depends on",
            "Dependencies",
            "Prerequisites",
        ),
        reverse_aliases=("Outward issue link (Blocks)", "Blocks"),
        refers_to="Features",
    ),
    Column(
        "Pinned release", "plan.*", hint="A release number, or never. Empty leaves it to the optimizer", null="never"
    ),
    Column("Mandatory", "features.*.mandatory", "flag", "yes if it must be built"),
    Column("Due by release", "features.*.by_release", hint="The last release that it may come in"),
    Column("Excludes", "features.*.excludes", "ids", "Features that cannot be built as well", refers_to="Features"),
    Column("Resources", "features.*.resources", "ids", "Ids from the Resources sheet", refers_to="Resources"),
    Column("Already built", "features.*.done", "flag", "yes if it is in use today. It then needs no size"),
    _VALUE,
    *(replace(end, added_later=True) for end in with_range(_VALUE)[1:]),
    Column(
        "Agreed",
        "agreed.*",
        hint="The release number in the plan that people last agreed on. Empty or never: not planned",
        null="never",
        aliases=("Agreed release",),
        added_later=True,
    ),
]
_RELEASES = [
    Column(
        "Length", "releases.*.days", hint="Releases run back to back from day 1", unit="working days", aliases=("Days",)
    ),
    Column("Team size", "releases.*.team_size", hint="May be a fraction", unit="people", only_without="teams"),
    Column(
        "Productivity",
        "releases.*.productivity",
        hint="Capacity is length x team x this",
        unit="points per person per day",
        estimate=True,
        only_without="teams",
    ),
    Column("Name", "releases.*.name", "text", "Shown in reports", aliases=("Release name",), added_later=True),
]

FEATURES = Table(
    "Features",
    [Column("Feature", "features.*", "text", "A short id", aliases=_FEATURE_IDS)],
    _FEATURES,
    importable=True,
)
RELEASES = Table("Releases", [Column("Release", "releases.*", "position", "1, 2, 3 in order")], _RELEASES)
RESOURCES = Table(
    "Resources",
    [
        Column(
            "Resource",
            "resources.*",
            "text",
            "A licence, server or the like, paid once however many features share it",
        )
    ],
    [
        Column("Name", "resources.*.name", "text", "Shown in reports"),
        Column("Cost", "resources.*.cost_per_day", hint="From the release that first needs it", unit="money per day"),
        Column("One-time cost", "resources.*.one_time_cost", hint="On the first day of that release", unit="money"),
        Column("Held", "resources.*.held", "flag", "yes if in use already: paid from day 1, with no one-time cost"),
    ],
)
