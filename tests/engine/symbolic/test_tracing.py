"""Tracing agrees with plain Python, for random expressions and for each helper."""

import itertools
import json
import math
import random

import numpy as np
import pytest

import dgal
from dgal.engine.running.simulate import simulate_task
from dgal.files.tasks import prepare

DOMAINS = {"x": range(-3, 4), "y": range(5), "a": [False, True], "b": [False, True]}
MARKERS = {"x": dgal.integer(-3, 3), "y": dgal.integer(0, 4), "a": dgal.boolean(), "b": dgal.boolean()}
POINTS = [(-2, 3), (0, -1), (1, 2), (5, 0)]


def line_through_points(x):
    (x0, y0), (x1, y1) = next((pair for pair in itertools.pairwise(POINTS) if x <= pair[1][0]), POINTS[-2:])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


# The kinds of the arguments, the operation as a model writes it, and as plain Python does.
NUMBERS = [
    ("nn", lambda p, q: p + q, None),
    ("nn", lambda p, q: p - 2 * q, None),
    ("n", lambda p: 1.5 - p / 2, None),
    ("n", abs, None),
    ("nn", dgal.maximum, max),
    ("nnn", lambda *v: dgal.minimum(v), min),
    ("cn", lambda c, p: c * p, None),
    ("n", lambda p: dgal.piecewise(p, POINTS), line_through_points),
    ("cnn", dgal.if_then_else, lambda c, p, q: p if c else q),
    ("cc", lambda c, d: sum([c, d]), None),
    ("wn", lambda w, p: w * p, None),
]
CONDITIONS = [
    ("nn", lambda p, q: p <= q, None),
    ("nn", lambda p, q: p >= q, None),
    ("nn", lambda p, q: p == q, None),
    ("ww", lambda p, q: p < q, None),
    ("ww", lambda p, q: 0.5 * p > q - 1, None),
    ("ww", lambda p, q: p != q, None),
    ("cc", lambda c, d: c & d, None),
    ("cc", lambda c, d: c | d, None),
    ("cc", lambda c, d: c == d, None),
    ("c", lambda c: ~dgal.all(c), lambda c: not c),
    ("c", dgal.not_, lambda c: not c),
    ("cc", dgal.implies, lambda c, d: d or not c),
    ("ccc", lambda *c: dgal.any(c), lambda *c: any(c)),
    ("ccc", lambda *c: dgal.all(c), lambda *c: all(c)),
    ("ccc", dgal.if_then_else, lambda c, d, e: d if c else e),
]


def expression(chance, kind, depth):
    """A function of the values and of whether to use plain Python."""
    if kind == "w" or not depth:
        name = chance.choice({"n": "xyxy2", "w": "xy", "c": "ab"}[kind])
        return lambda values, plain: values.get(name, 2)
    kinds, traced, in_python = chance.choice(NUMBERS if kind == "n" else CONDITIONS)
    parts = [expression(chance, each, chance.randint(depth // 2, depth - 1)) for each in kinds]
    return lambda values, plain: (in_python or traced if plain else traced)(*(part(values, plain) for part in parts))


@pytest.mark.parametrize("seed", range(200))
def test_random_models_equal_enumeration(seed):
    chance = random.Random(seed)
    value, rule = expression(chance, "n", 3), expression(chance, "c", 3)

    def model(data):
        return {"value": value(data, False), "constraints": dgal.implies(data["b"], rule(data, False))}

    feasible, task = [], prepare(model, MARKERS)  # one task, so that the model's code is inspected once
    for point in (dict(zip(DOMAINS, each, strict=True)) for each in itertools.product(*DOMAINS.values())):
        result = simulate_task(task.on(point), math.inf)
        assert result.output["value"] == pytest.approx(value(point, True))
        assert result.feasible == (not point["b"] or rule(point, True))
        feasible += [value(point, True)] if point["b"] and result.feasible else []
    for sense, pick in (("minimize", min), ("maximize", max)):
        best = dgal.optimize(model, MARKERS, constraints=lambda out: True, **{sense: "value"})
        assert best.status == "optimal"
        forced = dgal.optimize(model, MARKERS | {"b": {"dgalType": "bool?", "lb": 1}}, **{sense: "value"})
        assert (forced.status, forced.objective) == (
            ("optimal", pytest.approx(pick(feasible))) if feasible else ("infeasible", None)
        )


def solve(function, data, **options):
    """`function` returns the value to minimize, then the constraints."""

    def model(values):
        value, *constraints = function(**values)
        return {"value": value, "constraints": constraints}

    return dgal.optimize(model, data, minimize="value", **options)


def test_the_purchase_model():
    def purchase(data):
        qty = data["qty"]
        cost = sum(data["price"][s] * qty[s] for s in qty)
        return {"cost": cost, "constraints": {"demand is met": sum(qty.values()) >= data["demand"]}}

    data = {"demand": 10, "price": {"a": 3, "b": 5}, "qty": {"a": dgal.integer(0, 6), "b": dgal.integer(0, 6)}}
    before = json.dumps(data)
    best = dgal.optimize(purchase, data, minimize="cost")
    assert (best.objective, best.solution["qty"], json.dumps(data)) == (38, {"a": 6, "b": 4}, before)
    assert best.output == {"cost": 38, "constraints": {"demand is met": True}}
    assert dgal.optimize(purchase, data, maximize=lambda out: -out["cost"], solver="scipy").objective == -38
    assert dgal.trace(purchase, data, minimize="cost").to_cvxpy().solve() == pytest.approx(38)
    short = dgal.simulate(purchase, {**data, "qty": {"a": 6, "b": 1}})
    assert short.to_dict()["violations"] == [{"name": "demand is met", "amount": 3}]
    with pytest.raises(dgal.InputError, match="qty.a: is a decision still to be made"):
        dgal.simulate(purchase, data)


def test_to_cvxpy_has_booleans_and_the_models_own_objective(patent):
    problem = dgal.trace(patent).to_cvxpy()
    assert any(variable.attributes["boolean"] for variable in problem.variables())
    assert problem.solve(solver="HIGHS", mip_rel_gap=0) == pytest.approx(-6_270_183.43, abs=0.01)


@pytest.mark.parametrize("solver", [None, "SCIPY"])
def test_another_solver_gives_the_same_plan(patent, solver):
    best = dgal.optimize(patent, solver=solver)
    assert (best.status, round(best.objective, 2)) == ("optimal", -6_270_183.43)


def test_an_unknown_solver_is_named(patent):
    with pytest.raises(dgal.SolverError, match="did you mean 'HIGHS'"):
        dgal.optimize(patent, solver="higs")


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda x, y: 1 if x > 0 else 2, "dgal.if_then_else"),
        (lambda x, y: x >= 1 and y >= 1, r"\(a\) & \(b\)"),
        (lambda x, y: x >= 1 or y >= 1, r"\(a\) \| \(b\)"),
        (lambda x, y: 0 <= x <= 5, r"\(0 <= x\) & \(x <= 5\)"),
        (lambda x, y: max(x, y) <= 3, "dgal.maximum"),
        (lambda x, y: min([x, 2]) <= 3, "dgal.minimum"),
        (lambda x, y: all([x <= 3]), "dgal.all"),
        (lambda x, y: any(v <= 3 for v in (x, y)), "dgal.any"),
        (lambda x, y: x in [1, 2], "x == v for v"),
        (lambda x, y: x in {1, 2}, "x == v for v"),
        (lambda x, y: float(x) <= 3, "dgal.piecewise"),
        (lambda x, y: math.sqrt(x) <= 3, "dgal.piecewise"),
        (lambda x, y: math.ceil(x) <= 3, "dgal.piecewise"),
        (lambda x, y: x * y <= 3, "product of two continuous"),
        (lambda x, y: x**2 <= 3, "product of two continuous"),
        (lambda x, y: x / y <= 3, "Multiply both sides"),
        (lambda x, y: x < 3, "strict inequality"),
        (lambda x, y: x != y, "strict inequality"),
        (lambda x, y: ~(x <= 3), "strict inequality"),
        (lambda x, y: x <= 3 & y, "parentheses"),
        (lambda x, y: {"a": 1}["b"], "KeyError"),
    ],
)
def test_mistakes_name_the_line_and_the_remedy(mistake, advice):
    with pytest.raises(dgal.ModelError, match=advice) as caught:
        solve(lambda x, y: (x, mistake(x, y)), {"x": dgal.real(0, 9), "y": dgal.real(1, 9)})
    assert (caught.value.file, caught.value.line) == (__file__, mistake.__code__.co_firstlineno)


@pytest.mark.parametrize("wrong", [None, "yes", 7, lambda x: x + 1])
def test_what_is_no_condition_is_not_dropped(wrong):
    with pytest.raises(dgal.ModelError, match="'constraints.0.: odd'.*not a condition"):
        solve(lambda x: (x, {"odd": wrong(x) if callable(wrong) else wrong}), {"x": dgal.real(0, 9)})


def test_constraints_under_a_misspelt_key_are_not_dropped():
    with pytest.raises(dgal.ModelError, match="Call it 'constraints'"):
        dgal.optimize(lambda d: {"x": d["x"], "constraint": d["x"] <= 1}, {"x": dgal.real(0, 9)}, maximize="x")


def most(function, **data):
    """The maximum of what `function` returns first, under what it returns second."""

    def model(given):
        return dict(zip(("value", "constraints"), function(**given), strict=True))

    best = dgal.optimize(model, data, maximize="value")
    assert best.status == "optimal"
    return best.objective


BOOL, WHOLE, REAL = dgal.boolean(), dgal.integer(0, 3), dgal.real(0, 2)


@pytest.mark.parametrize(
    ("function", "data", "truth"),
    [
        (lambda a, b, x: (0.5 * a * b * x - a, True), {"a": BOOL, "b": BOOL, "x": dgal.real(0, 8)}, 3),
        (lambda a, b, x: (dgal.maximum(a, b) * x - a - b, True), {"a": BOOL, "b": BOOL, "x": REAL}, 1),
        (lambda m, n, x: (m * n * x, m + n <= 5), {"m": WHOLE, "n": WHOLE, "x": REAL}, 12),
        (lambda m, n, x: (-((m - 1) * n * x), m + n >= 4), {"m": WHOLE, "n": WHOLE, "x": REAL}, 0),
        (
            lambda n, a, x: (dgal.maximum(0, 0.3 * (n + a) + (1 - 0.3) * (n + a)) * x, True),
            {"n": WHOLE, "a": BOOL, "x": REAL},
            8,
        ),
        (
            lambda n, y, x: (dgal.maximum(n + y - y, 0) * x, True),
            {"n": dgal.integer(1, 4), "y": dgal.real(0, 0.5), "x": REAL},
            8,
        ),
        (lambda x: (x, 1 - (x >= 1) == 1), {"x": REAL}, 1 - 1e-5),
        (lambda n, x: (n * x, [n >= 0, 2 * n <= 11]), {"n": dgal.integer(), "x": REAL}, 10),
        (lambda a: (dgal.if_then_else(1 - a, 3, 2), True), {"a": BOOL}, 3),
        (lambda a: (5 * a - dgal.if_then_else(99.999993 * a >= 100, 0, 1), True), {"a": BOOL}, 4),
        (lambda n: (n, math.pi * n < 10), {"n": dgal.integer()}, 3),
        (lambda n: (n, n < 3 * 10**11), {"n": dgal.integer()}, 3 * 10**11 - 1),
        (lambda n, a: (n + a, [n < math.inf, dgal.implies(a, n <= math.inf)]), {"n": WHOLE, "a": BOOL}, 4),
        (
            lambda x: (-dgal.piecewise(x, [(0, 0), (1, 0.1), (2, 0.2), (3, 0.3), (4, 1)]), x >= 2.5),
            {"x": dgal.real(0)},
            -0.25,
        ),
        (
            lambda size, gb: (-size, [gb == size / 2**30, gb >= 5]),
            {"size": dgal.real(0), "gb": dgal.real()},
            -5 * 2**30,
        ),
        (lambda x, y: (x, 1e-10 * x + 1e-10 * y <= 1), {"x": dgal.real(0), "y": dgal.real(0)}, 1e10),
        (
            lambda x: (1e-9 * np.dot([24, 13, 23, 15, 16], x), np.dot([12, 7, 11, 8, 9], x) <= 26),
            {"x": [BOOL] * 5},
            51e-9,
        ),
    ],
)
def test_awkward_products_and_magnitudes(function, data, truth):
    assert most(function, **data) == pytest.approx(truth, rel=1e-12)


def test_whole_numbers_are_exact_however_large():
    def model(data):
        code, n = data["code"], data["n"]
        return {
            "facts": [code == data["other"], n * n * n % 10, *divmod(n, 10), 1 << n % 5],
            "constraints": code <= data["other"],
        }

    result = dgal.simulate(model, {"code": 4006381333948, "other": 4006381333931, "n": 123456789})
    assert result.output["facts"] == [False, 9, 12345678, 9, 16]
    assert result.violations[0].amount == 17


def test_a_division_by_zero_matters_only_where_its_result_does():
    def model(data):
        return {
            "cost": data["x"],
            "each": 10 / data["x"],
            "guarded": dgal.if_then_else(data["x"] >= 1, 5 / data["x"], 0),
        }

    assert dgal.optimize(model, {"x": WHOLE}, minimize="cost").output == {"cost": 0, "each": None, "guarded": 0}
    for use in ({"minimize": "each"}, {"constraints": lambda output: output["each"] <= 5}):
        with pytest.raises(dgal.ModelError, match="ZeroDivisionError"):
            dgal.simulate(model, {"x": 0}, **use)


def test_what_should_just_work():
    def model(x, flag):
        numpy_sides = np.float64(2) * x + x * np.int32(1) - np.float32(1) >= np.float64(5), np.int64(9) >= x
        plain = [True, np.bool_(True), sum([]) == 0, dgal.all([]), sum(np.array([1, 2]) * x) <= 90]
        is_set = flag == True  # noqa: E712
        return np.dot([1.0, 2.0], [x, flag]), is_set, np.bool_(True) & flag, numpy_sides, plain, (c for c in [x <= 8])

    best = solve(model, {"x": dgal.real(), "flag": dgal.boolean()})
    assert (best.objective, best.solution) == (4, {"x": 2, "flag": True})
    assert "false" not in json.dumps(best.output["constraints"])


@pytest.mark.parametrize("false", [False, np.bool_(False), dgal.any([])])
def test_a_false_however_deep_is_named(false):
    result = solve(lambda x: (x, {"outer": [{"inner": [x >= 1, false]}]}), {"x": dgal.real(0, 9)})
    assert (result.status, result.conflict) == ("infeasible", ["constraints[0]: outer[0]: inner[1]"])


def test_a_conflict_has_nothing_to_spare_and_nothing_missing():
    def model(data):
        x, on = data["x"], data["on"]
        rules = {
            "cap": x <= 10,
            "spare": x >= 1,
            "off is empty": dgal.implies(~on, x <= 0),
            "need": x >= 5,
            "closed": ~on,
        }
        return {"cost": x, "constraints": rules}

    result = dgal.optimize(model, {"x": dgal.real(0, 100), "on": dgal.boolean()}, minimize="cost")
    assert set(result.conflict) - {"spare", "need"} == {"off is empty", "closed"}
    assert len(result.conflict) == 3


@pytest.mark.parametrize("marker", [dgal.real(0), dgal.integer(0)])
def test_unbounded_is_not_confused_with_infeasible(marker):
    assert solve(lambda x, y: (-x, x >= y), {"x": marker, "y": marker}).status == "unbounded"
    assert solve(lambda x, y, z: (-x, y + z <= 1, y - z >= 2), dict.fromkeys("xyz", marker)).status == "infeasible"


def test_a_missing_bound_names_the_decision():
    with pytest.raises(dgal.ModelError, match="decision x needs a finite upper bound.*'ub'"):
        solve(lambda x, on: (-(on * x),), {"x": dgal.real(0), "on": dgal.boolean()})


def test_bounds_come_from_constraints_even_round_a_loop():
    def loop(x, y, on):
        return 5 * on - on * x, x == 10 + 0.5 * y, y == 0.4 * x

    assert solve(loop, {"x": dgal.real(0), "y": dgal.real(0), "on": dgal.boolean()}).objective == pytest.approx(
        5 - 12.5
    )


def test_convex_uses_need_no_bounds():
    assert solve(lambda x: (abs(x - 3) + dgal.maximum(x, 1),), {"x": dgal.real()}).objective == pytest.approx(3)


def test_huge_bounds_do_not_let_flow_through_a_closed_gate():
    best = solve(
        lambda x, on: (1000 * on + x, x >= 3, dgal.implies(~on, x <= 0)), {"x": dgal.real(0, 1e8), "on": dgal.boolean()}
    )
    assert (best.status, best.objective) == ("optimal", 1003)


def test_a_condition_on_reals_holds_at_its_threshold():
    best = solve(lambda x: (dgal.if_then_else(x >= 100, 4, 5) * 100 + x, x >= 20), {"x": dgal.real(0, 300)})
    assert (best.objective, best.solution) == (500, {"x": 100})


def test_fractional_bounds_round_inward():
    assert solve(lambda x, y: (x - y,), {"x": dgal.integer(0.5, 9), "y": dgal.integer(0, 3.7)}).solution == {
        "x": 1,
        "y": 3,
    }


def test_plain_equality_survives_json():
    def model(data):
        return {"n": data["n"], "constraints": [0.1 * data["n"] == 0.3, data["x"] + 0.2 == 0.3, 3 * data["y"] == 1]}

    best = dgal.optimize(model, {"n": dgal.integer(), "x": dgal.real(), "y": dgal.real()}, minimize="n")
    assert dgal.simulate(model, json.loads(json.dumps(best.solution))).feasible
    assert dgal.simulate(model, {**best.solution, "x": 0.101}).violations[0].amount == pytest.approx(0.001)


def test_numbers_in_a_model_behave_as_they_look():
    def model(data):
        n = data["n"]
        return [
            len(range(n)),
            "abcd"[n],
            f"{n:02d} {n} {data['on']}",
            isinstance(n, int),
            n // 2,
            n & 1,
            [0] * n,
            7 * ~data["on"],
        ]

    assert dgal.simulate(model, {"n": 3, "on": False}).output == [3, "d", "03 3 False", True, 1, 1, [0, 0, 0], 7]


def test_choices_and_subsets():
    def model(size, crew):
        aboard = dgal.members(crew)
        return (
            size + 3 * aboard.get("Al", 0) + 2 * aboard.get("Bo", 0),
            size >= 3,
            size != 4,
            sum(aboard.values()) >= 1,
        )

    best = solve(model, {"size": dgal.choice([1, 4, 9, 16]), "crew": dgal.subset(["Al", "Bo"])})
    assert best.solution == {"size": 9, "crew": ["Bo"]}


def test_long_and_shared_sums_stay_small():
    def stock(data):
        level, doubled, rules = 0, data["x"][0], []
        for order in data["x"]:
            level = level + order - 1
            doubled = 0.5 * (doubled + doubled)
            rules.append(level >= 0)
        return {"cost": level + doubled, "constraints": rules}

    data = {"x": [dgal.real(0, 2)] * 5000}
    assert dgal.trace(stock, data, minimize="cost").size["nonzeros"] < 30 * 5000
    assert dgal.optimize(stock, data, minimize="cost").objective == pytest.approx(1)


@pytest.mark.parametrize("order", [list, reversed])
def test_running_totals_stay_small_whichever_is_used_first(order):
    def model(data):
        totals = list(itertools.accumulate(data["x"]))
        return {"total": totals[-1], "constraints": [total <= k for k, total in order(list(enumerate(totals)))]}

    data = {"x": [dgal.real(0, 2)] * 2000}
    assert dgal.trace(model, data, maximize="total").size["nonzeros"] < 30 * 2000
    assert dgal.optimize(model, data, maximize="total").objective == pytest.approx(1999)


@pytest.mark.parametrize("seed", range(10))
def test_sums_that_grow_from_each_other_keep_their_own_terms(seed):
    def model(data):
        chance, x = random.Random(seed), data["x"]
        sums = [x[0] + x[1]]
        for _ in range(400):
            grown = sums[-1] if chance.random() < 0.99 else chance.choice(sums)
            sums.append(grown + chance.choice([chance.choice(x), chance.randint(-3, 3) * chance.choice(x)]))
        shown = chance.sample(sums, 30) + [sums[-1]] * 5
        return {"total": sum(data["y"]), "constraints": [y >= 2 * s for y, s in zip(data["y"], shown, strict=True)]}

    fixed = [dgal.integer(k, k) for k in range(20)]
    data = {"x": fixed, "y": [dgal.real()] * 35}
    best = dgal.optimize(model, data, minimize="total")
    assert dgal.trace(model, data, minimize="total").to_cvxpy().solve("HIGHS") == pytest.approx(best.objective)
    assert not any(model({"x": range(20), "y": [y - 0.5 for y in best.solution["y"]]})["constraints"])


def test_no_time_is_no_solution(patent):
    result = dgal.optimize(patent, time_limit=0)
    assert (result.status, result.solution, result.objective) == ("no_solution", None, None)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["feasible"] is False


def test_check_model_passes_honest_models_and_catches_two_faced_ones():
    for name in (
        "patent-office",
        "order-fulfilment",
        "banking-portal",
        "product-release",
        "stakeholder-roadmap",
        "supply-chain",
    ):
        dgal.check_model(name, samples=8)

    def two_faced(data):
        return {"cost": data["x"] * (2 if isinstance(data["x"], float) else 3)}

    with pytest.raises(dgal.ModelError, match="simulating gives .* but tracing gives"):
        dgal.check_model(two_faced, {"x": dgal.real(1, 5)}, minimize="cost")


def test_a_model_may_catch_its_own_division_by_zero():
    def share(x, whole):
        try:
            return x / whole, True
        except ZeroDivisionError:
            return x, True

    assert most(share, x=REAL, whole=0) == 2


def test_the_range_of_a_deep_chain_of_shared_maxima():
    def model(data):
        level = data["n"]
        for _ in range(1500):
            level = dgal.maximum(level, level - 1)
        assert dgal.value_range(level) == (0, 3)
        return {"value": data["n"]}

    assert dgal.trace(model, {"n": WHOLE}, maximize="value").size["variables"] == 1
