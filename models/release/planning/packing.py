"""First-fit packing of features into releases, within team capacity, the budget, due releases and exclusions."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ...shared.plans import done_features, possible_slots
from ...shared.schema import Json
from ..rules.changes import changes_from_agreed
from ..teams import carried_over, development_terms, staffing, team_ids, work_of
from .configurations import typical

ROUNDING = 1e-9
Plan = dict[str, int | None]


class Packing:
    """A `plan` in the making, for an input whose own `plan` gives each feature a pin or a choice."""

    def __init__(self, data: Json) -> None:
        given = typical({key: data[key] for key in ("features", "releases", "teams", "development") if key in data})
        self.features, self.terms = given["features"], development_terms(given)
        self.plan: Plan = dict.fromkeys(self.features)
        self.work = {name: work_of(given, feature) for name, feature in self.features.items()}
        self._teams = [staffing(given, index) for index in range(len(data["releases"]))]
        self._room = {team: [each[team].capacity for each in self._teams] for team in team_ids(given)}
        for team, room in self._room.items():
            room[0] += carried_over(given, team)
        self.places = [(team, index + 1) for index in range(len(self._teams)) for team in self._room]
        on_delivery = self.terms.get("charge") == "delivered"
        self._money = self.terms.get("budget", math.inf) if on_delivery else math.inf
        self._done = set(done_features(data))
        self.due = {name: _deadline(data, name) for name in self.features if name not in self._done}
        self.allowed = {
            name: sorted(slot for slot in possible_slots(data["plan"][name]) if slot and slot <= due)
            for name, due in self.due.items()
        }
        self._rivals = {name: set(feature.get("excludes", ())) for name, feature in self.features.items()}
        for name, feature in self.features.items():
            for rival in feature.get("excludes", ()):
                self._rivals[rival].add(name)

    def price(self, name: str, release: int) -> float:
        teams = self._teams[release - 1]
        return float(sum(part * teams[team].cost_per_point for team, part in self.work[name].items()))

    def prerequisites(self, name: str) -> list[str]:
        return [other for other in self.features[name].get("requires", ()) if other not in self._done]

    def room(self, team: str, release: int) -> float:
        """Below zero where the release is overfull."""
        room = self._room[team]
        if self.terms.get("carry_over"):
            return float(min(sum(room[:end]) for end in range(release, len(room) + 1)))
        return float(room[release - 1])

    def put(self, moves: Plan) -> Plan:
        """Move features whether or not they fit. Gives the moves that undo it."""
        before = {name: self.plan[name] for name in moves}
        for name, new in moves.items():
            for release, sign in ((before[name], 1), (new, -1)):
                if release:
                    self._money += sign * self.price(name, release)
                    for team, part in self.work[name].items():
                        self._room[team][release - 1] += sign * part
        self.plan |= moves
        return before

    def fitting(self, name: str) -> list[int]:
        """The releases that could take a feature, were it lifted out. Prerequisites are not looked at."""
        if any(self.plan[rival] or rival in self._done for rival in self._rivals[name]):
            return []
        undo = self.put({name: None})
        found = [
            release
            for release in self.allowed[name]
            if self.price(name, release) <= self._money + ROUNDING
            and all(part <= self.room(team, release) + ROUNDING for team, part in self.work[name].items() if part)
        ]
        self.put(undo)
        return found

    def bring_forward(self, names: Iterable[str]) -> Plan | None:
        """Put each, prerequisites first, in the first release with room: all or none. Gives the moves that undo it."""
        undo: Plan = {}
        for name in names:
            after = max((self.plan[other] or math.inf for other in self.prerequisites(name)), default=1)
            release = next((release for release in self.fitting(name) if release >= after), None)
            if release is None:
                self.put(undo)
                return None
            if release != self.plan[name]:
                undo |= self.put({name: release})
        return undo


def keeps_limit(data: Json, plan: Plan) -> bool:
    """Whether a plan is within `max_changes` of the agreed one."""
    return "max_changes" not in data or all(changes_from_agreed(data, plan)[1].values())


def _deadline(data: Json, name: str) -> float:
    feature = data["features"][name]
    latest = max(release or math.inf for release in possible_slots(data["plan"][name]))
    return float(min(latest, feature.get("by_release", len(data["releases"]) if feature.get("mandatory") else latest)))
