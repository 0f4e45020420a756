"""Why each feature is left out of a plan, and which paid releases are empty."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import dgal

from ...shared.schema import Json
from ..teams import carried_over, cost_to_build, development_terms, size_of, work_of
from .formatting import listed, names_of
from .marginal_value import MarginalValues
from .payback import HALF_A_CENT
from .spare_capacity import SLACK, by_team, room_left

_BUILT_IN = ("and", "or", "input_driven", "output_driven")


def _development_cost(period: Json) -> float:
    return float(period["cost_breakdown"]["development"] * (period["last_day"] - period["first_day"] + 1))


def empty_releases(data: Json, output: Json) -> Iterator[tuple[int, float]]:
    """Each release that is paid for, delivers nothing and does no work that a later one needs, with its cost."""
    room, capacity = room_left(data, output), by_team(data, output, "capacity")
    idle = dict.fromkeys(room, 0.0)  # of the capacity carried over, what earlier empty releases account for
    for index, period in enumerate(output["periods"][:-1]):
        unused = all(room[team][index] - idle[team] >= capacity[team][index] - SLACK for team in room)
        if _development_cost(period) > HALF_A_CENT and not period["features"] and unused:
            if development_terms(data).get("carry_over"):
                idle = {team: points + capacity[team][index] for team, points in idle.items()}
            yield index + 1, _development_cost(period)


def left_out(result: dgal.Result) -> dict[str, str]:
    """A reason for each feature that is neither planned nor done."""
    plan, features = result.output["plan"], result.solution["features"]
    names = [name for name in features if plan[name] is None and not features[name].get("done")]
    return _Reasons(result, names).all() if names else {}


class _Reasons:
    def __init__(self, result: dgal.Result, names: list[str]) -> None:
        self.result, self.data, self.names = result, result.solution, names
        self.features, self.terms = self.data["features"], development_terms(self.data)
        self.labels = names_of(self.features)
        self.marginal = MarginalValues(result)
        self.built = self.marginal.built
        self.room = room_left(self.data, result.output)
        self.capacity = by_team(self.data, result.output, "capacity")
        self.work = {name: work_of(self.data, feature) for name, feature in self.features.items()}
        self.decided = set(result.decisions)
        services = self.data.get("network", {}).get("services", {}).values()
        # A service of the user's own type may read any feature.
        self.uses_known = all(service["type"] in _BUILT_IN for service in services)
        self.uses: dict[str, list[Collection[str]]] = defaultdict(list)  # sets of features that act together
        together = [service.get("requires", ()) for service in services]
        for group in together + [effect.needs for effect in self.marginal.chart.effects]:
            for name in group:
                self.uses[name].append(group)
        self.rivals: dict[str, set[str]] = defaultdict(set)
        self.dependents: dict[str, set[str]] = defaultdict(set)
        for name, feature in self.features.items():
            for rival in feature.get("excludes", ()):
                self.rivals[name].add(rival)
                self.rivals[rival].add(name)
            for prerequisite in () if feature.get("done") else feature.get("requires", ()):
                self.dependents[prerequisite].add(name)

    def _listed(self, features: Collection[str]) -> str:
        return listed(sorted(self.labels[name] for name in features))

    def _in(self, teams: Collection[str]) -> str:
        """Such as " in Web and Data". The pooled team goes unnamed."""
        labels = [label for team, label in names_of(self.data.get("teams", {})).items() if team in teams]
        return f" in {' and '.join(labels)}" if labels else ""

    def all(self) -> dict[str, str]:
        barred = {name: reason for name in self.names if (reason := self._why_impossible(name))}
        bundles = {name: self._bundle(name) for name in self.names if name not in barred}
        found = barred | {
            name: reason
            for name, bundle in bundles.items()
            if (reason := self._reason_without_prices(name, bundle, barred))
        }
        priced = self.marginal.can_price(len(self.names) - len(found))
        return {name: found.get(name) or self._reason_by_price(bundles[name], name, priced) for name in self.names}

    def _bundle(self, name: str) -> frozenset[str]:
        """A feature with the prerequisites that the plan lacks."""
        found, waiting = {name}, [name]
        while waiting:
            new = {f for f in self.features[waiting.pop()].get("requires", ()) if f not in self.built} - found
            found |= new
            waiting += new
        return frozenset(found)

    def _why_impossible(self, name: str) -> str | None:
        carried = self.terms.get("carry_over")
        for team, part in self.work[name].items():
            if part > (most := carried_over(self.data, team) + (sum if carried else max)(self.capacity[team])) + SLACK:
                sizes = f"{part:,g} points against {most:,g}{self._in([team])}"
                if carried:
                    return f"Larger than all releases together: {sizes}"
                return f"Larger than any release: {sizes}. Split it, or set carry_over"
        pointer = name.replace("~", "~0").replace("/", "~1")
        if self.result.optimized and self.decided.isdisjoint((f"plan.{name}", f"/plan/{pointer}")):
            return "Pinned to never"
        if rivals := self.rivals[name] & self.built.keys():
            return f"Excluded by {self._listed(rivals)}"
        return None

    def _reason_without_prices(self, name: str, bundle: frozenset[str], barred: dict[str, str]) -> str | None:
        """A reason that takes no pricing."""
        if blocked := bundle & barred.keys():
            return f"Needs {self._listed(blocked)}, which this plan cannot hold"
        value = self.features[name].get("value_per_day", 0)
        if self.uses_known and not (any(value) if isinstance(value, list) else value):
            lacking = [{f for f in group if f not in self.built} - bundle for group in self.uses[name]]
            if not lacking and not self.dependents[name]:
                return "Affects nothing: it has no effect or value, and nothing requires it"
            if self.result.optimized and all(lacking):
                return (
                    f"Of use only with others that are left out: {self._listed(self.dependents[name].union(*lacking))}"
                )
        return None if self.result.optimized else "Not in the plan as given"

    def _reason_by_price(self, bundle: frozenset[str], name: str, priced: bool) -> str:
        along = f" with {self._listed(bundle - {name})}" if len(bundle) > 1 else ""
        required = (self.built.get(f, 1) for each in bundle for f in self.features[each].get("requires", ()))
        releases = range(int(max(1, *required, 1)), len(self.data["releases"]) + 1)
        full = {release: self._full_teams(bundle, name, release) for release in releases}
        fitting = [release for release in releases if not full[release]]
        prices = {r: (self.marginal.cost(bundle, r), self.marginal.saving(bundle, r)) for r in releases if priced}
        gains = {release: saving - cost for release, (cost, saving) in prices.items()}
        gains = {} if any(map(math.isnan, gains.values())) else gains

        def figures(release: int) -> str:
            cost, saving = (round(amount) for amount in prices[release])
            return f"in release {release}{along} it would cost {cost:,} and save {saving:,}"

        paying = [release for release, gain in gains.items() if gain > HALF_A_CENT]
        if gains and not paying and all(saving <= HALF_A_CENT for _, saving in prices.values()):
            return f"Saves nothing when added to this plan{along}"
        if not fitting:  # figures would be those of a plan that cannot be had, and might pass for a near tie
            return self._no_room(bundle, full, along) + (", nor would it pay" if gains and not paying else "")
        if gains and not paying:
            verdict = "Costs more than" if max(gains.values()) < -HALF_A_CENT else "Costs as much as"
            return f"{verdict} it saves: {figures(max(gains, key=lambda r: (prices[r][1] > HALF_A_CENT, gains[r])))}"
        if self.terms.get("charge") == "delivered" and "budget" in self.terms:
            left = self.terms["budget"] - sum(map(_development_cost, self.result.output["periods"]))
            price = min(sum(cost_to_build(self.data, self.features[f], r - 1) for f in bundle) for r in fitting)
            if price > left + SLACK:
                return f"Over the budget: it costs {price:,.0f}{along}, and {left:,.0f} is left"
        if self._too_many_changes(bundle):
            return f"Adding it{along} would take more changes than the {self.data['max_changes']:g} allowed"
        if not gains:
            return self._unpriced(fitting[0], along)
        best = max(fitting, key=lambda release: gains[release])
        if best not in paying:
            teams, first = self._in(set().union(*(full[release] for release in paying))), paying[0]
            if paying[-1] < fitting[0]:
                return f"No room{teams} before release {fitting[0]}{along}, which is too late for it to pay"
            return f"No room{teams}{along} where it would pay, as in release {first}"
        cause = "another rule or the goal" if self._proved else "another rule, or the search fell short"
        return f"Would pay ({figures(best)}), but for {cause}"

    def _too_many_changes(self, bundle: frozenset[str]) -> bool:
        if "max_changes" not in self.data or any(self.data["agreed"].get(name) for name in bundle):
            return False
        return bool(len(self.result.output["changes"]) + len(bundle) > self.data["max_changes"])

    def _no_room(self, bundle: frozenset[str], full: dict[int, set[str]], along: str) -> str:
        after = f" from release {min(full)} on" if min(full) > 1 else ""
        if not (always := set.intersection(*full.values())):
            return f"No room{self._in(set().union(*full.values()))} in the same release{after}{along}"
        points = sum(self.work[each].get(team, 0) for each in bundle for team in always)
        there = " there" if points < sum(size_of(self.features[each]) for each in bundle) - SLACK else ""
        return f"No room{self._in(always)}{after} for its {points:,g} points{there}{along}"

    def _full_teams(self, bundle: frozenset[str], name: str, release: int) -> set[str]:
        """The teams that surely have no room: prerequisites might be shared out over earlier releases."""
        found = set()
        for team, room in self.room.items():
            parts, here = [self.work[each].get(team, 0) for each in bundle], room[release - 1]
            needs = [(sum(parts), here)]
            if not self.terms.get("carry_over"):
                own = self.work[name].get(team, 0)
                needs = [(own, here), (max(parts), max(room[:release])), (sum(parts), sum(room[:release]))]
            if any(needed > free + SLACK for needed, free in needs):
                found.add(team)
        return found

    @property
    def _proved(self) -> bool:
        return self.result.status == "optimal" and not self.result.gap

    def _unpriced(self, release: int, along: str) -> str:
        outcome = "no plan that the rules allow gains by it" if self._proved else "the search found no gain from it"
        return f"Release {release} {'may have' if along else 'has'} room{along}, but {outcome}"
