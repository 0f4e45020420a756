import pytest

import dgal

DRAFT_7 = {"$schema": "http://json-schema.org/draft-07/schema#"}


@pytest.mark.parametrize("beside", [1, "a fault", dgal.integer(0, 1)])
@pytest.mark.parametrize(
    ("rule", "value", "valid"),
    [
        ({"multipleOf": 0.01}, 19.99, True),
        ({"multipleOf": 0.1}, 0.1 + 0.2, True),
        (DRAFT_7 | {"multipleOf": 0.1}, 0.3, True),
        ({"anyOf": [{"multipleOf": 0.1}]}, 0.3, True),
        ({"multipleOf": 0.1}, 0.35, False),
        ({"multipleOf": 2}, 10**20 + 1, False),
        ({"pattern": r"^\w+$"}, "café", True),
        ({"pattern": r"^\W+$"}, "é", False),
        ({"pattern": r"^\p{L}+$"}, "é", True),
        ({"pattern": r"^\p{L}+$"}, "1", False),
        (True, 1, True),
        (False, 1, False),
        ({"const": [False]}, [False], True),
    ],
)
def test_a_verdict_does_not_depend_on_the_rest_of_the_input(rule, value, valid, beside):
    schema = {"properties": {"a": rule, "b": {"type": "integer"}}}
    paths = [problem.path for problem in dgal.schema_problems(schema, {"a": value, "b": beside})]
    assert paths == [("a",)] * (not valid) + [("b",)] * (beside == "a fault")


def test_a_missing_key_that_may_be_anything():
    (problem,) = dgal.schema_problems({"properties": {"a": True}, "required": ["a"]}, {})
    assert (problem.path, problem.message) == (("a",), "is missing; add it")


def test_a_pattern_that_python_cannot_read_is_named():
    with pytest.raises(dgal.ModelError, match="Write it for Python's re"):
        dgal.schema_problems({"pattern": "("}, "a")
