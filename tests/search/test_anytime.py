"""The search that takes over where one quick solve is not enough."""

import concurrent.futures
import itertools
import json
import math
import queue
import signal
import subprocess
import sys
import threading

import numpy
import pytest
from conftest import ROOT, cents
from oracle import Oracle
from random_scenarios import random_input

import dgal
from benchmarks.generator import SHAPES, generate
from dgal.engine.milp import Highs
from dgal.engine.running.trace import Traced
from dgal.engine.solving import driver
from dgal.engine.solving.presolve import simplified
from dgal.files.tasks import prepare
from dgal.search import anytime, rounding
from dgal.search.dual_bound import DualBoundProcess, lagrangian_bound
from dgal.search.neighbourhoods import Neighbourhoods
from dgal.search.probing import without_impossible_options


@pytest.fixture
def always_search(monkeypatch):
    monkeypatch.setattr(driver, "_SMALL_NONZEROS", -1)


@pytest.fixture(autouse=True)
def prompt_progress(monkeypatch):
    """A search that is to stop at some plan is asked soon, before it goes on to a proof."""
    monkeypatch.setattr(anytime, "_REPORT_SECONDS", 0.02)


def at_first_plan(state):
    return state.objective is not None


@pytest.mark.parametrize("seed", range(100, 116))
def test_the_search_equals_exhaustive_search(always_search, seed):
    data = random_input(seed, extras=True)
    best, truth = dgal.optimize("release_schedule", data, gap=0), Oracle(data).best()
    assert (best.status, best.objective) == (("infeasible", None) if truth is None else ("optimal", cents(truth)))


@pytest.mark.parametrize("shape", SHAPES)
def test_stopping_early_gives_a_checked_plan(always_search, shape):
    scenario = generate(40, 3, shape)
    best = dgal.optimize(scenario, progress=at_first_plan)
    assert best.feasible
    assert best.bound is None or best.bound >= best.objective
    assert dgal.simulate("release_schedule", best.solution).objective == cents(best.objective)


def test_pins_and_added_constraints_hold_from_the_first_plan(always_search, monkeypatch):
    monkeypatch.setattr(anytime, "_LARGE_NONZEROS", 3000)
    scenario = dgal.load(generate(60, 1)).updated({"plan": {"B40": 3, "T0": 2, "B20": None}})
    until_a_plan = {"progress": at_first_plan, "gap": 0, "time_limit": None}
    best = dgal.optimize(scenario, constraints=lambda out: out["plan"]["B30"] == 4, **until_a_plan)
    assert [best.output["plan"][name] for name in ("B40", "T0", "B20", "B30")] == [3, 2, None, 4]
    assert best.interrupted


def test_a_start_is_never_lost_and_the_search_improves_on_the_greedy_plan():
    scenario, seen = generate(120, 2), []

    def after_three_gains(state):
        seen.extend([] if state.objective in (None, *seen) else [state.objective])
        return len(seen) > 2

    first = dgal.optimize(scenario, progress=after_three_gains)
    assert seen[:3] == sorted(seen[:3])
    assert first.objective > seen[0]
    assert dgal.optimize(scenario, start=first, progress=at_first_plan).objective >= first.objective - 0.01


def test_an_lp_that_is_cut_short_still_gives_a_true_bound():
    task = prepare(generate(200, 1))
    lp = simplified(Traced(task, task.call_hook(task.model.decisions)).program).relaxed()
    inbox = queue.SimpleQueue()
    with DualBoundProcess(inbox) as process:
        process.ask("relax", lp, presolve="off", time_limit=0.02)
        kind, prices = inbox.get(timeout=60)
    whole = Highs.solved(lp, math.inf)
    least = whole.getInfo().objective_function_value
    assert kind == "prices" and -math.inf < lagrangian_bound(lp, prices) < least
    assert lagrangian_bound(lp, numpy.array(whole.getSolution().row_dual)) == pytest.approx(least)


def test_a_wrong_heuristic_cannot_get_in(always_search):
    def knapsack(data):
        taken = list(zip(data["take"], [5, 4, 3], [9, 7, 5], strict=True))
        return {"value": sum(t * v for t, _, v in taken), "constraints": sum(t * w for t, w, _ in taken) <= 7}

    dgal.model("knapsack", maximize="value", heuristic=lambda data: {"take": [True] * 3})(knapsack)
    assert dgal.optimize("knapsack", {"take": [dgal.boolean()] * 3}).solution == {"take": [False, True, True]}


@pytest.mark.parametrize(("features", "gap"), [(18, 1e-4), (90, 0.04)])
def test_an_optimal_run_gives_the_same_plan_each_time_even_in_threads(always_search, monkeypatch, features, gap):
    monkeypatch.setattr(anytime, "_LARGE_NONZEROS", 3000)  # so the LNS ends the second case, and not branch and bound

    def run(_):
        return dgal.optimize(generate(features, 5), gap=gap, time_limit=None)

    with concurrent.futures.ThreadPoolExecutor(2) as threads:
        results = [run(0), *threads.map(run, range(2))]
    assert all(result.status == "optimal" and result.gap <= gap for result in results)
    assert all(a.solution == b.solution for a, b in itertools.pairwise(results))


def test_a_conflict_in_a_large_backlog_is_small():
    scenario = dgal.load(generate(200, 1))
    name, feature = next((n, f) for n, f in scenario.input["features"].items() if f["requires"])
    result = dgal.optimize(scenario.updated({"plan": {name: 1, feature["requires"][0]: 2}}))
    assert (result.status, len(result.conflict)) == ("infeasible", 3)


def test_a_limit_with_nothing_found_is_no_vector_of_zeros():
    import random

    chance = random.Random(1)
    weights = [[chance.randrange(100) for _ in range(60)] for _ in range(7)]

    def split(data):  # a market-split problem, for which no solver finds a point in years
        totals = [sum(w * x for w, x in zip(row, data["x"], strict=True)) for row in weights]
        return {
            "n": sum(data["x"]),
            "constraints": [t == sum(row) // 2 for t, row in zip(totals, weights, strict=True)],
        }

    for solver, seconds in (("HIGHS", 1), ("SCIPY", 0.3)):
        result = dgal.optimize(split, {"x": [dgal.boolean()] * 60}, minimize="n", time_limit=seconds, solver=solver)
        assert (result.status, result.solution) == ("no_solution", None)


def test_ctrl_c_in_a_script_with_no_main_guard_gives_the_best_so_far(tmp_path):
    (tmp_path / "script.py").write_text(
        f"import json, signal, sys\nsys.path.insert(0, {str(ROOT)!r})\n"
        "import dgal\nfrom benchmarks.generator import generate\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "best = dgal.optimize(generate(100, 1), progress=lambda s: s.savings and print('found', flush=True))\n"
        "print(json.dumps([best.status, best.interrupted, best.savings]))"
    )
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "found\n"
        process.send_signal(signal.SIGINT)
        status, interrupted, savings = json.loads(process.stdout.readlines()[-1])
    assert (process.returncode, status, interrupted) == (0, "feasible", True)
    assert savings > 0


@pytest.mark.parametrize("shape", ["fixed", "yields", "delivered"])
def test_settling_one_release_at_a_time_gives_a_true_plan_that_beats_the_greedy_one(shape):
    task = prepare(generate({"fixed": 120, "yields": 100, "delivered": 70}[shape], 1, shape))
    traced = Traced(task, task.call_hook(task.model.decisions))
    program = simplified(traced.program)
    stages = Neighbourhoods(program, traced.structure()).stages()
    x = rounding.relax_and_fix(program, stages, math.inf, threading.Event(), timed=False)
    run = task.evaluate(traced.binding.filled(x.tolist()))
    assert (run.violations, run.objective) == ([], pytest.approx(-program.value(x)))
    assert run.objective > dgal.optimize("release_schedule", task.data, time_limit=1e-6).objective


@pytest.mark.parametrize("shape", ["fixed", "yields", "rework", "deep", "process"])
def test_with_no_time_to_trace_the_greedy_plan_is_checked_and_given(shape):
    scenario = dgal.load(generate(40, 2, shape)).updated({"plan": {"B20": None, "T0": 2}})
    result = dgal.optimize(scenario, time_limit=1e-3)
    assert (result.status, result.bound, result.savings > 0) == ("feasible", None, True)
    assert (result.output["plan"]["B20"], result.output["plan"]["T0"]) == (None, 2)
    assert dgal.simulate("release_schedule", result.solution).objective == result.objective


def test_a_suggestion_outside_a_decisions_range_or_against_a_rule_is_no_answer():
    for suggestion, status in ((3, "feasible"), (7, "no_solution"), (1, "no_solution")):
        register = dgal.model("m", minimize="x", heuristic=lambda _, x=suggestion: {"x": x}, replace=True)
        model = register(lambda data: {"x": data["x"], "constraints": data["x"] >= 2})
        assert dgal.optimize(model, {"x": dgal.integer(0, 5)}, time_limit=1e-9).status == status


def test_progress_gives_the_solution_behind_its_figure(always_search):
    seen = []
    scenario = generate(60, 3, "teams")
    dgal.optimize(scenario, progress=lambda state: state.solution is not None and not seen.append(state))
    priced = dgal.simulate(scenario["model"], seen[0].solution)
    assert (priced.feasible, priced.objective) == (True, pytest.approx(seen[0].objective))


def test_a_feature_that_fits_in_no_release_adds_nothing_to_the_lp_bound():
    features = {f"F{k}": {"size": 10, "value_per_day": 1} for k in range(20)} | {
        "big": {"size": 31, "value_per_day": 99}
    }
    releases = [{"days": 30, "team_size": 1, "productivity": 1}] * 3
    data = {"horizon_days": 100, "discount_rate": 0, "features": features, "releases": releases}
    task = prepare("release_schedule", data | {"development": {"cost_per_point": 0}})
    traced = Traced(task, task.call_hook(task.model.decisions))
    program = without_impossible_options(traced.program, traced.structure())
    # Three small features in each release, which are then used for 70, 40 and 10 days.
    assert program.value(Highs.solved(program.relaxed(), math.inf).point()) == pytest.approx(-3 * 120)
