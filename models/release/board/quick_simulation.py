"""Run the model on a given plan as `dgal.simulate` would, in a fraction of its time.

`simulate` validates its input, and runs the model a second time to measure each violation. The board's input is already
valid, and the size of a capacity or budget violation can be read from the first run's output.
"""

from __future__ import annotations

from collections.abc import Iterator

import dgal

from ...shared.schema import Json
from ..rules.changes import MAX_CHANGES
from ..rules.release_schedule import release_schedule
from ..rules.software_development import BUDGET, capacity_rule
from ..teams import carried_over, development_terms, loads_of, team_ids

_NEAR = 1e-4  # a share of the limit; the engine decides whether a miss this small is only rounding


def simulated(data: Json) -> dgal.Result:
    """A result with no baseline. `simulate` is called where a service must be chosen or the process breaks a rule."""
    try:
        output = release_schedule(data)
    except dgal.Undecided:
        return dgal.simulate(release_schedule, data)
    limits, violations = dict(_limits(data, output)), []
    for name, rule in output["constraints"].items():
        if _holds(rule):
            continue
        used, most = limits.get(name, (None, 0))
        if isinstance(rule, dict) or (used is not None and used - most <= _NEAR * (1 + most)):
            return dgal.simulate(release_schedule, data)
        violations.append(dgal.Violation(name, None if used is None else used - most))
    status: Json = "infeasible" if violations else "feasible"
    return dgal.Result(status=status, objective=output["npv"], solution=data, output=output, violations=violations)


def _holds(rule: Json) -> bool:
    if isinstance(rule, dict | list | tuple):
        return all(map(_holds, rule.values() if isinstance(rule, dict) else rule))
    return bool(rule)


def _limits(data: Json, output: Json) -> Iterator[tuple[str, tuple[float, float]]]:
    """By rule, what the plan uses and the most that it may."""
    terms, loads = development_terms(data), [loads_of(period) for period in output["periods"][:-1]]
    for release in range(1, len(loads) + 1):
        counted = loads[0 if terms.get("carry_over") else release - 1 : release]
        for team in team_ids(data):
            points, capacity = (sum(load[team][key] for load in counted) for key in ("points", "capacity"))
            yield capacity_rule(data, release, team), (points, capacity + carried_over(data, team))
    if "budget" in terms:
        yield BUDGET, (output["cost_breakdown"]["development"], terms["budget"])
    if "max_changes" in data:
        yield MAX_CHANGES, (len(output["changes"]), data["max_changes"])
