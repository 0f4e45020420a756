"""What a card says when it is selected: what the feature does, and what moving it would gain, lose or break."""

from __future__ import annotations

from collections.abc import Iterator

from ...shared.plans import any_slot
from ...shared.schema import Json
from ..flowchart import unmeasured
from ..planning.packing import Packing, Plan
from ..presentation.formatting import listed, money, names_of, release_names
from ..presentation.payback import HALF_A_CENT
from .pricing import Pricing
from .violations import broken_rules


def what_it_does(data: Json, name: str) -> Iterator[str]:
    features, names = data["features"], names_of(data["features"])
    steps = names_of(data.get("process", {}).get("steps", {}))
    for effect in map(unmeasured, features[name].get("effects", ())):
        parts = [
            f"saves {_share(share)} of the {what}" if share > 0 else f"adds {_share(-share)} to the {what}"
            for key, what in (("time_saved", "time"), ("cost_saved", "cost per case"))
            if (share := effect.get(key))
        ]
        if effect.get("diverts"):
            source, target = (steps.get(effect.get(end), "the end") for end in ("from", "to"))
            parts.append(f"sends {_share(effect['diverts'])} of the cases bound for {source} to {target} instead")
        together = f", together with {listed([names[other] for other in effect['with']])}" if effect.get("with") else ""
        if parts:
            yield f"At {steps[effect['step']]} it {' and '.join(parts)}{together}."
    services = data.get("network", {}).get("services", {})
    if using := [label for key, label in names_of(services).items() if name in services[key].get("requires", ())]:
        yield f"The process needs it to run {listed(using)}."
    value = features[name].get("value_per_day", 0)
    if any(values := value if isinstance(value, list) else [value]):
        ends = dict.fromkeys(money(data, end) for end in (min(values), max(values)))
        yield f"It brings {' to '.join(ends)} a day of its own."


def _share(share: float) -> str:
    return f"{round(share * 100, 1):g}%"


def obligations(data: Json, name: str) -> Iterator[str]:
    feature = data["features"][name]
    if "by_release" in feature:
        yield f"It is due by {release_names(data)[int(feature['by_release']) - 1]}."
    elif feature.get("mandatory"):
        yield "It is mandatory."


def moves_to_try(data: Json, plan: Plan, name: str) -> list[int | None]:
    """A release earlier and later. From Later, the first release that could take it, or else the first and the last."""
    last = len(data["releases"])
    if release := plan[name]:
        return [each if each <= last else None for each in (release - 1, release + 1) if each]
    packing = Packing(data | {"plan": dict.fromkeys(data["features"], any_slot(last))})
    packing.put(plan)
    after = max((plan[other] or 1 for other in packing.prerequisites(name)), default=1)
    return [*[each for each in packing.fitting(name) if each >= after][:1]] or [*dict.fromkeys((after, last))]


def if_moved(pricing: Pricing, plan: Plan, name: str, release: int | None) -> str:
    """Both plans are priced in the same way, so that the difference is the move's alone."""
    data, moved = pricing.data, plan | {name: release}
    before, after = (pricing.price(each, pricing.solves_for_a_card) for each in (plan, moved))
    was = {each.rule: each.amount for each in broken_rules(data, plan, before.result)}
    now = broken_rules(data, moved, after.result)
    new = [each.sentence for each in now if each.amount > was.get(each.rule, -1) + 1e-9]
    move = f"Moving it to {release_names(data)[release - 1]}" if release else "Leaving it for later"
    if before.npv is None or after.npv is None:
        return " ".join([f"{move} could not be priced.", *new])
    gain, about = after.npv - before.npv, "" if before.exact and after.exact else "about "
    change = f"{'gain' if gain > 0 else 'lose'} {about}{money(data, abs(gain))}"
    lead = f"{move} would {change if abs(gain) > HALF_A_CENT else 'leave the savings as they are'}"
    if new:
        rules = "a rule" if len(new) == 1 else f"{len(new)} rules"
        return " ".join([f"{lead}, {'and' if gain < -HALF_A_CENT else 'but'} break {rules}:", *new[:3]])
    return f"{lead}, and mend a broken rule." if was.keys() - {each.rule for each in now} else f"{lead}."
