"""What the columns of several tables share."""

from __future__ import annotations

from dgal.tables import Column

BY_PERIOD = "For one value a period, write a list such as [100, 120, 120]"


def with_range(estimate: Column, low: tuple[str, ...] = (), high: tuple[str, ...] = ()) -> list[Column]:
    """An estimate's column, then those of its low and its high, which have these aliases."""
    ends = [
        Column(
            f"{estimate.title} {end}",
            f"{estimate.at}_{end}",
            hint=f"Optional: the {end}est that it may turn out",
            unit=estimate.unit,
            aliases=aliases,
            percent=estimate.percent,
        )
        for end, aliases in (("low", low), ("high", high))
    ]
    return [estimate, *ends]
