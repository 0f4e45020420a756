"""A process of steps as a graph with branch shares and effects, and the linear system that gives its visits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import dgal

from ..shared.schema import Json

END = "end"
NO_PROCESS: Json = {"steps": {}, "arrivals": {}}


class Effect(NamedTuple):
    step: str
    needs: tuple[str, ...]  # its feature, and those in its `with`
    adoption: list[float]  # in its first, second, ... period in force
    time_saved: float
    cost_saved: float
    moves: float  # the share of the step's visits that it diverts at full adoption
    source: str
    target: str

    @property
    def diverts(self) -> bool:
        return any(dgal.value_range(self.moves))


def branches(step: Json) -> dict[str, float]:
    """Where a step's visits go, as shares. Every parallel branch gets them all."""
    if step.get("parallel"):
        return dict.fromkeys(step["parallel"], 1.0)
    shares = step.get("next") or {END: 1}
    total = sum(shares.values())
    return {target: share / total for target, share in shares.items()}


def unmeasured(effect: Json) -> Json:
    """The effect without the savings that the steps' own figures already include."""
    measured = effect.get("measured")
    return (
        {key: value for key, value in effect.items() if key not in measured} if isinstance(measured, list) else effect
    )


def effects_of(features: Json, steps: Json) -> list[Effect]:
    found = []
    for name, feature in features.items():
        for effect in map(unmeasured, feature.get("effects", ())):
            adoption, source = effect.get("adoption", 1), effect.get("from", END)
            share = branches(steps[effect["step"]])[source] if "diverts" in effect else 0.0
            found.append(
                Effect(
                    step=effect["step"],
                    needs=tuple(dict.fromkeys([name, *effect.get("with", ())])),
                    adoption=adoption if isinstance(adoption, list) else [adoption],
                    time_saved=effect.get("time_saved", 0),
                    cost_saved=effect.get("cost_saved", 0),
                    moves=effect.get("diverts", 0) * share,
                    source=source,
                    target=effect.get("to", END),
                )
            )
    return found


class Flowchart:
    def __init__(self, process: Json, features: Json) -> None:
        self.steps: Json = process["steps"]
        self.position = {name: position for position, name in enumerate(self.steps)}
        self.branches = {name: branches(step) for name, step in self.steps.items()}
        self.effects = effects_of(features, self.steps)
        self.diversions = [effect for effect in self.effects if effect.diverts]

    def arrows(self, adopted: Sequence[Any]) -> Iterator[tuple[str, str, Any]]:
        """From, to and the share of visits. A diversion takes from one arrow and gives to another."""
        for name, shares in self.branches.items():
            yield from ((name, target, share) for target, share in shares.items())
        for diversion, adoption in zip(self.diversions, adopted, strict=True):
            yield diversion.step, diversion.source, -adoption * diversion.moves
            yield diversion.step, diversion.target, adoption * diversion.moves

    def balance(self, adopted: Sequence[float]) -> Any:
        """The matrix that turns visits into arrivals, with each diversion adopted so far."""
        import numpy

        at = self.position | {END: len(self.steps)}
        matrix = numpy.diag([*(float(step.get("joins", 1)) for step in self.steps.values()), 0.0])
        for source, target, share in self.arrows(adopted):
            matrix[at[target], at[source]] -= share
        return matrix[:-1, :-1]

    def visits(self, arrivals: Json, adopted: Sequence[float]) -> dict[str, float]:
        import numpy

        found = numpy.linalg.solve(self.balance(adopted), [float(arrivals.get(name, 0)) for name in self.steps])
        # Rounding must not leave a trickle at a step that nothing reaches.
        found[found < 1e-12 * found.max(initial=0.0)] = 0.0
        return dict(zip(self.steps, found.tolist(), strict=True))
