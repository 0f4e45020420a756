"""The release board's data: a plan as JSON columns and cards. The GUI finds `Board` in the model's `traits`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import dgal

from ...shared.plans import done_features, is_open, open_plan, possible_slots
from ...shared.schema import Json
from ..planning.greedy import suggest_plan
from ..planning.packing import Plan
from ..planning.work_order import undecided, with_order
from ..presentation.difference import changing
from ..presentation.formatting import listed, money, names_of, release_names, when
from ..presentation.payback import HALF_A_CENT
from ..presentation.spare_capacity import SLACK
from ..presentation.unplanned import left_out
from ..rules.changes import changes_from_agreed
from ..rules.order import order_of_work
from ..rules.software_development import software_development
from ..teams import loads_of, size_of, work_of
from .card_details import if_moved, moves_to_try, obligations, what_it_does
from .pricing import Price, Pricing, assumed, open_figures
from .violations import BrokenRule, broken_rules, in_points, team_names


class Board:
    """Prices and explains any plan for one valid input, whose `plan` holds the pins.

    Threads may share it, and a solve in one does not hold up a move in another.

    A plan gives each feature a release, or None for later. A `result` is the one that this very plan came from.
    Team sizes and other figures that are decisions stay as in the last result given, and are assumed until then.
    """

    def __init__(self, input: Json) -> None:
        self._input = input
        self._names = names_of(input["features"])
        self._done = done_features(input)
        choices = open_plan(input, len(input["releases"]))["plan"]
        self._choices = {name: choices[name] for name in self._names if name not in self._done}
        self._pins = {name: possible_slots(pin)[0] for name, pin in self._choices.items() if not is_open(pin)}
        self._figures = {key: assumed(input[key]) for key in open_figures(input)}
        self._assumed = bool(self._figures)
        self._pricing = Pricing(input | self._figures)
        self._reasons: tuple[dgal.Result | None, dict[str, str]] = None, {}

    def first_plan(self) -> Plan:
        """The greedy plan around the pins. A pin is kept even where it breaks a rule."""
        data = self._pricing.data
        return self._completed(suggest_plan(open_plan(data, len(data["releases"])))["plan"] | self._pins)

    def priced(self, plan: Plan, result: dgal.Result | None = None, exact: bool = False) -> Json:
        """The plan's `savings`, `npv`, `broken` rules, `columns` and `cards`, with every figure as estimated.

        For a large network, the answer's `exact` is false: the savings are at least those given. Ask with `exact`
        to wait for the solve. A plan that breaks a rule is priced all the same.
        """
        plan = self._completed(plan)
        result = self._take_decisions_from(plan, result)
        pricing, data = self._pricing, self._pricing.data
        price = pricing.price(plan, exact, result)
        broken = [*broken_rules(data, plan, price.result), *self._out_of_bounds(plan)]
        return {
            "savings": pricing.savings(price),
            "npv": price.npv,
            "exact": price.exact,
            "worth_exact": "network" not in data,
            "assumed": self._assumed,
            "currency": data.get("currency", ""),
            "broken": [each.sentence for each in broken],
            "columns": list(self._columns(data, plan, price, broken)),
            "cards": list(self._cards(pricing, plan, price, broken, result)),
            "teams": team_names(data),
            "done": [self._names[name] for name in self._done],
            "against_agreed": self._against_agreed(pricing, plan, exact) if "agreed" in data else None,
        }

    def why(self, plan: Plan, feature: str, result: dgal.Result | None = None) -> Json:
        """Sentences on `why` a feature is where it is, with what it `needs` and what it is `needed_by`."""
        plan = self._completed(plan)
        result = self._take_decisions_from(plan, result)
        data, features = self._pricing.data, self._input["features"]
        moves = [if_moved(self._pricing, plan, feature, to) for to in moves_to_try(data, plan, feature)]
        place = self._place(plan, feature, result)

        def card(name: str) -> Json:
            return {"id": name, "name": self._names[name], "release": plan.get(name), "done": name in self._done}

        return {
            "why": [place, *obligations(data, feature), *what_it_does(data, feature), *moves],
            "needs": list(map(card, features[feature].get("requires", ()))),
            "needed_by": [card(name) for name in plan if feature in features[name].get("requires", ())],
        }

    def _completed(self, plan: Json) -> Plan:
        """Every feature that is not done. One in a release that no longer exists is for later."""
        releases = range(1, len(self._input["releases"]) + 1)
        return {name: int(plan[name]) if plan.get(name) in releases else None for name in self._choices}

    def _take_decisions_from(self, plan: Plan, result: dgal.Result | None) -> dgal.Result | None:
        """Take over what a result decided. Gives it back only if it has this plan."""
        if result is None or not result.output:
            return None
        if (figures := {key: result.solution[key] for key in self._figures}) != self._figures:
            self._figures, self._pricing = figures, Pricing(self._input | figures)
        self._assumed = False
        return result if self._completed(result.output["plan"]) == plan else None

    def _out_of_bounds(self, plan: Plan) -> Iterator[BrokenRule]:
        """A feature outside the releases that the input lets it choose from. Moving a pinned one moves its pin."""
        places = dict(enumerate(release_names(self._input), start=1))
        for name, choice in self._choices.items():
            if name not in self._pins and plan[name] not in (slots := possible_slots(choice)):
                allowed = " or ".join(places.get(slot or 0, "Later") for slot in slots)
                yield BrokenRule(f"place of {name}", f"{self._names[name]} may only be in {allowed}.", (name,))

    def _columns(self, data: Json, plan: Plan, price: Price, broken: list[BrokenRule]) -> Iterator[Json]:
        over = {each.bar: each for each in broken}
        periods = (price.result.output or software_development(data | {"plan": plan}))["periods"]
        for number, (name, period) in enumerate(zip(release_names(data), periods, strict=False), start=1):
            loads = []
            for team, label in team_names(data).items():
                points, capacity = (float(loads_of(period)[team][key]) for key in ("points", "capacity"))
                notes = [self._people(data, team, number - 1)]
                if rule := over.get((number, team)):
                    notes.append(f"{in_points(rule.amount)} over")
                elif points > capacity + SLACK and data.get("development", {}).get("carry_over"):
                    notes.append(f"{in_points(points - capacity)} done earlier")
                load = {"team": team, "name": label, "points": points, "capacity": capacity, "over": bool(rule)}
                loads.append(load | {"note": "; ".join(filter(None, notes))})
            yield {"release": number, "name": name, "ends": when(data, period["last_day"]), "loads": loads}
        yield {"release": None, "name": "Later", "ends": "", "loads": []}

    def _people(self, decided: Json, team: str, index: int) -> str:
        """The size of a team, where it is a decision."""

        def people(data: Json) -> Json:
            found = data["teams"][team]["people"] if "teams" in data else data["releases"][index]["team_size"]
            return found[index] if isinstance(found, list) else found

        if not undecided(people(self._input)):
            return ""
        count = round(people(decided), 2)
        return f"{count:g} {'person' if count == 1 else 'people'}{' assumed' * self._assumed}"

    def _cards(
        self, pricing: Pricing, plan: Plan, price: Price, broken: list[BrokenRule], result: dgal.Result | None
    ) -> Iterator[Json]:
        data = pricing.data
        features, teams, agreed = data["features"], team_names(data), data.get("agreed", {})
        stated = (result.solution if result else with_order(data | {"plan": plan})).get("order", [])
        order = order_of_work(features, dict.fromkeys(features) | plan, stated)
        worth, sentences = pricing.worth(price, plan, order), defaultdict(list)
        for rule in broken:
            for name in rule.features:
                sentences[name].append(rule.sentence)
        for name in [*order, *(name for name in plan if not plan[name])]:
            work = work_of(data, features[name])
            yield {
                "id": name,
                "name": self._names[name],
                "release": plan[name],
                "size": size_of(features[name]),
                "teams": work,
                "team_names": ", ".join(teams[team] for team in work) if "teams" in data else "",
                "worth": worth.get(name),
                "pinned": name in self._pins,
                "differs": "agreed" in data and agreed.get(name) != plan[name],
                "agreed": agreed.get(name),
                "broken": sentences[name],
            }

    def _against_agreed(self, pricing: Pricing, plan: Plan, exact: bool) -> str:
        """Both plans are priced in the same way, so that the difference is that of the changes alone."""
        data = pricing.data
        if not (changes := changes_from_agreed(data, plan)[0]):
            return "This is the agreed plan."
        agreed, moves = self._completed(data["agreed"]), changing(changes)
        price, other = pricing.price(plan, exact), pricing.price(agreed, exact)
        if other.npv is None or price.npv is None or any(data["agreed"].get(name) != agreed[name] for name in agreed):
            return f"{moves} departs from the agreed plan."
        gain, about = price.npv - other.npv, "" if price.exact and other.exact else "about "
        amount = about + money(data, abs(gain))
        change = f"gains {amount} over" if gain > 0 else f"loses {amount} against"
        rules = [each.sentence.rstrip(".") for each in broken_rules(data, agreed, other.result)]
        now = f" The agreed plan no longer holds: {listed(rules, 2)}." if rules else ""
        return f"{moves} {change if abs(gain) > HALF_A_CENT else 'gains nothing over'} the agreed plan.{now}"

    def _place(self, plan: Plan, name: str, result: dgal.Result | None) -> str:
        data, release = self._pricing.data, plan[name]
        pinned = name in self._pins and self._pins[name] == release
        if release:
            where = f"It is {'pinned to' if pinned else 'in'} {release_names(data)[release - 1]}"
            if (worth := self._pricing.worth(self._pricing.price(plan), plan, [name]).get(name)) is None:
                return f"{where}."
            if abs(worth) <= HALF_A_CENT:
                return f"{where}, and saves nothing by itself in this plan."
            amount = "about " * ("network" in data) + money(data, abs(worth))
            return f"{where}, where it {'saves' if worth > 0 else 'loses'} {amount} before the cost of building it."
        if pinned or not (result and result.optimized):
            return "It is pinned to Later." if pinned else "It is left for later."
        if (reasons := self._reasons)[0] is not result:
            reasons = self._reasons = result, left_out(result)
        return f"It is left for later. {reasons[1][name]}."
