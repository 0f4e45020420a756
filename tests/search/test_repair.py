"""Completing a suggestion into a solution, when time is short."""

import math
import random
import threading

import pytest

import dgal
from dgal.engine import Traced
from dgal.files.tasks import prepare
from dgal.search.neighbourhoods import Neighbourhoods
from dgal.search.repair import complete_solution

ITEMS, LIMITS, ROOM = 40, 5, 900


def knapsack(data):
    def total(amounts):
        return sum(amount * taken for amount, taken in zip(amounts, data["take"], strict=True))

    return {"value": total(data["values"]), "constraints": [total(sizes) <= ROOM for sizes in data["sizes"]]}


@pytest.fixture(scope="module")
def complete():
    chance = random.Random(1)
    values, *sizes = ([chance.randint(20, 99) for _ in range(ITEMS)] for _ in range(1 + LIMITS))
    task = prepare(knapsack, {"values": values, "sizes": sizes, "take": [dgal.boolean()] * ITEMS}, maximize="value")
    traced = Traced(task, task.data)
    program, neighbourhoods = traced.program, Neighbourhoods(traced.program, traced.structure())

    def value(suggestion, **times):
        x = complete_solution(program, suggestion, neighbourhoods, math.inf, threading.Event(), **times)
        assert x is None or not program.broken_rows(x).any()
        return None if x is None else -program.value(x)

    return value


def test_after_its_aim_a_repair_settles_for_a_solution_that_is_not_the_best(complete):
    assert complete({}, aim=0.0) < complete({})


def test_only_a_suggestion_that_does_not_fit_is_given_up(complete):
    everything = dict.fromkeys(range(ITEMS), 1.0)
    assert complete(everything) > 0
    assert complete(everything, give_up=0.0) is None
    assert complete({0: 1.0}, give_up=0.0) == complete({0: 1.0})
