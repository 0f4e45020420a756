"""One may only add to what was released."""

import json

import pytest
from surface import STORED, arguments, breaks, surface


def test_everything_released_is_still_there(tmp_path):
    assert breaks(json.loads(STORED.read_text(encoding="utf-8")), surface(tmp_path)) == []


def against_released(function):
    return breaks({"f": arguments(lambda a, b=1, *, c=2: 0)}, {"f": arguments(function)})


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b=1, d=0, *, c=2: 0,
        lambda a, b=1, *, d=0, c=2, **more: 0,
        lambda a=0, b=1, *, c=2: 0,
        lambda a, b=1, c=2: 0,
    ],
)
def test_an_optional_addition_is_no_break(function):
    assert against_released(function) == []


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a, b=1: 0, "c is gone"),
        (lambda z, b=1, *, c=2: 0, "a is gone"),
        (lambda a, b=5, *, c=2: 0, "b was"),
        (lambda a, b, *, c=2: 0, "b was"),
        (lambda a, d=0, b=1, *, c=2: 0, "b was"),
        (lambda a, *, b=1, c=2: 0, "b was"),
        (lambda a, /, b=1, *, c=2: 0, "a was"),
        (lambda a, b=1, *, c=2, d: 0, "d is new and required"),
    ],
)
def test_a_changed_argument_is_a_break(function, message):
    assert message in against_released(function)[0]


def test_a_name_may_be_added_but_not_removed():
    assert breaks({"old": {}}, {"new": {}}) == ["old is gone"]
