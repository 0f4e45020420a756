"""The supply chain against an exhaustive search written here."""

import itertools
import math
import random

import pytest
from conftest import cents

import dgal
import dgal.compat


@pytest.mark.parametrize("seed", range(10))
def test_supply_chain(seed):
    chance = random.Random(seed)
    price = {site: chance.randint(1, 9) for site in "pqm"}
    fixed, trip, tax = chance.choice([0, 12]), chance.choice([1, 7]), chance.choice([0, 2])
    sites = {
        site: {"offers": {"part": {"cost": price[site], "co2": 9 - price[site], "capacity": 7}}, "fixed_cost": fixed}
        for site in "pq"
    }
    sites["m"] = {"offers": {"good": {"cost": price["m"], "capacity": 5, "needs": {"part": 2}}}}
    sites["c"] = {"demand": {"good": (wanted := chance.randint(1, 6))}}
    lanes = {a: {"from": a, "to": b, "load": 3, "cost": trip, "co2": 1} for a, b in ("pm", "qm", "mc")}
    costs = [
        sum(
            units * (price[site] + tax * (9 - price[site])) + fixed * (units > 0)
            for site, units in (("p", p), ("q", q))
        )
        + (trip + tax) * sum(math.ceil(units / 3) for units in (p, q, wanted))
        + price["m"] * wanted
        for p, q in itertools.product(range(8), repeat=2)
        if p + q == 2 * wanted <= 10
    ]
    best = dgal.optimize("supply_chain", {"sites": sites, "lanes": lanes, "carbon_price": tax})
    assert (best.status, best.objective) == (("optimal", cents(min(costs))) if costs else ("infeasible", None))
