"""A greedy warm start, and the groups of related features that large-neighbourhood search frees together."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator

from ...shared.dependencies import dependency_graph
from ...shared.plans import done_features
from ...shared.schema import Json
from ..calendar import period_days
from ..flowchart import NO_PROCESS, effects_of
from ..teams import size_of
from ..tree import service_tree
from .configurations import Configuration, configurations_by_step, steps, typical
from .packing import ROUNDING, Packing, Plan, keeps_limit
from .step_savings import bundles_by_saving, typical_value

Ranker = Callable[[set[str], set[str]], Iterator[tuple[float, frozenset[str]]]]
_SHARING = 0.35
_LARGE_BACKLOG = 400  # features; with fewer, the search's first move replaces the greedy plan, so tuning it is no use


def with_prerequisites(features: Json) -> dict[str, frozenset[str]]:
    """What must be built for each feature to be usable; prerequisites come before their dependents."""
    import networkx

    closure: dict[str, frozenset[str]] = {}
    done = {name for name, feature in features.items() if feature.get("done")}
    for name in reversed(list(networkx.topological_sort(dependency_graph(features)))):
        needed = frozenset([name]).union(*(closure[other] for other in features[name].get("requires", ())))
        closure[name] = frozenset() if name in done else needed
    return closure


def related_features(data: Json) -> Iterator[list[tuple[str, str]]]:
    """The features that one step of the process can use, and each feature with its prerequisites."""
    features = data["features"]
    for used in _features_by_step(data):
        used += [prerequisite for name in used for prerequisite in features[name].get("requires", ())]
        yield [("plan", name) for name in dict.fromkeys(used)]
    for name, feature in features.items():
        yield [("plan", other) for other in (name, *feature.get("requires", ()), *feature.get("excludes", ()))]


def _features_by_step(data: Json) -> Iterator[list[str]]:
    if "network" not in data:
        at: dict[str, list[str]] = {}
        for effect in effects_of(data["features"], data.get("process", NO_PROCESS)["steps"]):
            at.setdefault(effect.step, []).extend(effect.needs)
        yield from at.values()
        return
    tree, services = service_tree(data["network"]), data["network"]["services"]
    for step in steps(tree):
        within = [step]
        for name in within:
            within += tree.children[name]
        yield [feature for name in within for feature in services[name].get("requires", ())]


def _by_saving_per_point(
    ways_of: list[list[Configuration]], size: dict[str, float], built: set[str]
) -> Iterator[tuple[float, frozenset[str]]]:
    """Bundles of features with their daily saving per point, the best first. The caller adds to `built`."""
    users: dict[str, set[int]] = {name: set() for name in size}
    for step, ways in enumerate(ways_of):
        for name in frozenset().union(*(way.features for way in ways)):
            users[name].add(step)

    # A feature that many steps need pays off beyond the first of them, so each bears only part of its size.
    sharing = _SHARING if len(size) > _LARGE_BACKLOG else 0.0
    borne = {name: points / max(len(users[name]), 1) ** sharing for name, points in size.items()}

    def current(step: int) -> float:
        costliest = max(way.cost for way in ways_of[step])
        return min((way.cost for way in ways_of[step] if way.features <= built), default=costliest)

    def best(step: int) -> tuple[float, int, frozenset[str]]:
        now = current(step)
        bundles = [(now - way.cost, way.features - built) for way in ways_of[step] if way.cost < now]
        rated = ((-saving / (math.fsum(borne[f] for f in new) + 1e-9), step, new) for saving, new in bundles)
        return min(rated, key=lambda offer: offer[0], default=(0.0, step, frozenset()))

    queue = [best(step)[:2] for step in range(len(ways_of))]
    heapq.heapify(queue)
    while queue and queue[0][0] < 0:
        rate, step = heapq.heappop(queue)
        fresh, _, bundle = best(step)
        if fresh == rate:
            part, whole = (math.fsum(each[name] for name in bundle) + 1e-9 for each in (borne, size))
            yield -rate * part / whole, bundle
            for other in {other for name in bundle & built for other in users[name]}:
                heapq.heappush(queue, best(other)[:2])


def bundle_ranker(
    data: Json, closure: dict[str, frozenset[str]], ways_of: list[list[Configuration]] | None = None
) -> Ranker:
    """From the features built and those allowed, to bundles with their daily saving per point, the best first."""
    features = typical(data["features"])
    size = {name: float(size_of(feature)) for name, feature in features.items()}
    if "network" not in data:
        return lambda built, allowed: bundles_by_saving(
            data, {name: needed & allowed for name, needed in closure.items() if name in allowed}, size, built
        )
    values = ((typical_value(feature), closure[name]) for name, feature in features.items())
    own = [[Configuration(0.0, frozenset()), Configuration(-value, needed)] for value, needed in values if value > 0]
    every = (ways_of or configurations_by_step(data["network"], closure)) + own
    return lambda built, allowed: _by_saving_per_point(
        [kept for ways in every if (kept := [way for way in ways if way.features <= allowed])], size, built
    )


def suggest_plan(data: Json, ways_of: list[list[Configuration]] | None = None) -> Json:
    """Take features by daily saving per point, and put each in the first release with room.

    Under a limit on changes, do so on top of the agreed plan, and stop at the limit.
    """
    packing, closure = Packing(data), with_prerequisites(data["features"])
    features, terms, plan = packing.features, packing.terms, packing.plan
    order = {name: position for position, name in enumerate(closure)}
    ways_of = ways_of or (configurations_by_step(data["network"], closure) if "network" in data else [])
    ranked, days = bundle_ranker(data, closure, ways_of), period_days(data)
    built = set(done_features(data))
    if "max_changes" in data:
        _repair_agreed_plan(packing, data["agreed"], _daily_savings(ranked, features, set(built)))
        built.update(name for name in plan if plan[name])

    def cost(name: str, release: int) -> float:
        """What the feature adds to the cost of the plan, undiscounted."""
        on_delivery = terms.get("charge") == "delivered"
        operating = sum(days[release:]) * terms.get("operations_cost_per_point_day", 0) * size_of(features[name])
        return float(on_delivery * packing.price(name, release) + (on_delivery or "teams" in data) * operating)

    def schedule(bundle: frozenset[str], rate: float) -> None:
        """All of the bundle, or none of it."""
        if not (undo := packing.bring_forward(sorted(bundle - built, key=order.__getitem__))):
            return
        last = max(plan[name] or 1 for name in undo)
        saving = rate * sum(days[last:]) * (sum(size_of(features[name]) for name in undo) + 1e-9)
        if rate == math.inf or (saving > sum(cost(name, last) for name in undo) and keeps_limit(data, plan)):
            built.update(undo)
        else:
            packing.put(undo)

    for _, name in sorted((due, name) for name, due in packing.due.items() if due < math.inf):
        schedule(closure[name], math.inf)
    for rate, bundle in ranked(built, set(features)):
        schedule(bundle, rate)
    return {"plan": plan} | ({"active": cheapest_configurations(ways_of, plan, len(days))} if ways_of else {})


def _daily_savings(ranked: Ranker, features: Json, built: set[str]) -> dict[str, float]:
    savings = dict.fromkeys(features, 0.0)
    for rate, bundle in ranked(built, set(features)):
        savings |= {name: rate * size_of(features[name]) for name in bundle - built}
        built |= bundle
    return savings


def _repair_agreed_plan(packing: Packing, agreed: Json, savings: dict[str, float]) -> None:
    """Take the agreed plan, and relieve each overfull team by putting off as few features as will do."""
    plan, needed_by = packing.plan, defaultdict(list)
    for name, allowed in packing.allowed.items():
        if agreed.get(name) in allowed:
            packing.put({name: int(agreed[name])})
        for other in packing.prerequisites(name):
            needed_by[other].append(name)

    def put_off(name: str) -> Plan:
        """To the first later release with room, or to never; nowhere if that would break a rule."""
        latest = min([packing.due[name], *(plan[other] or math.inf for other in needed_by[name])])
        later = next((each for each in packing.fitting(name) if (plan[name] or 0) < each <= latest), None)
        return {name: later} if later or latest == math.inf else {}

    for team, release in packing.places:
        while (excess := -packing.room(team, release)) > ROUNDING:
            parts = {name: packing.work[name].get(team, 0) for name in plan if plan[name] == release}
            ranking = sorted((-min(part, excess), savings[name], name) for name, part in parts.items() if part)
            if not (move := next(filter(None, (put_off(name) for *_, name in ranking)), None)):
                break
            packing.put(move)


def cheapest_configurations(
    ways_of: list[list[Configuration]], plan: dict[str, int | None], periods: int
) -> list[list[str]]:
    """For each period, the atomic services that its usable features make the cheapest."""
    active: list[list[str]] = [[] for _ in range(periods)]
    for ways in ways_of:
        ready = [(max((plan[name] or periods for name in way.features), default=0), way) for way in sorted(ways)]
        for period, running in enumerate(active):
            running += next((way.services for first, way in ready if first <= period), ())
    return active
