"""Read the Next Release Problem instances of Xuan, Jiang, Ren and Luo (doi:10.1109/TSE.2011.92)."""

from __future__ import annotations

import os
from pathlib import Path

import dgal

from ...shared.schema import Json


class _Numbers:
    def __init__(self, file: Path) -> None:
        self._file = file
        lines = enumerate(dgal.read_text(file).splitlines(), start=1)
        self._words = ((number, word) for number, line in lines for word in line.split())
        self._line = 1

    def fault(self, message: str) -> dgal.InputError:
        return dgal.InputError(f"{self._file}, line {self._line}: {message}. Is it a whole NRP instance?")

    def take(self, what: str, among: int | None = None) -> int:
        self._line, word = next(self._words, (self._line, ""))
        if not (word.isascii() and word.isdecimal() and len(word) < 16):
            raise self.fault(f"expected {what}, a whole number, but found {repr(word[:20]) if word else 'the end'}")
        if among is not None and not 1 <= int(word) <= among:
            raise self.fault(f"{what} is {word}, but the ids run from 1 to {among}")
        return int(word)

    def finish(self) -> None:
        self._line, word = next(self._words, (self._line, ""))
        if word:
            raise self.fault(f"{word[:20]!r} follows the last customer")


def read_nrp(file: str | os.PathLike[str], budget_ratio: float = 0.5) -> dgal.Scenario:
    r"""Read an instance of the Next Release Problem.

    Args:
        file: The path of the instance. It holds whole numbers between white space: the levels, each with its count
            and costs; the dependencies, as pairs `a b` where b needs a; and the customers, each with a profit, a count
            and requirement ids from 1. Each of the three lists starts with its length.
        budget_ratio: The team's capacity, as a share of the cost of all requirements.

    Returns:
        A `next_release` scenario with one team.

    >>> import dgal.models
    >>> from pathlib import Path
    >>> _ = Path("nrp.txt").write_text("1\n2\n4 6\n0\n1\n30 1 2\n")
    >>> dgal.models.read_nrp("nrp.txt").input["customers"]
    {'C1': {'revenue': 30, 'requires': ['R2']}}
    """
    if not 0 <= budget_ratio <= 1:
        raise dgal.InputError(f"budget_ratio must lie from 0 to 1 (30% is 0.3), not {budget_ratio}")
    numbers = _Numbers(Path(file))
    levels = range(numbers.take("the number of levels"))
    costs = [numbers.take("a cost") for _ in levels for _ in range(numbers.take("a level's size"))]
    requirements: Json = {f"R{k}": {"effort": {"team": cost}} for k, cost in enumerate(costs, start=1)}

    def requirement() -> str:
        return f"R{numbers.take('a requirement id', len(costs))}"

    for _ in range(numbers.take("the number of dependencies")):
        needed, needs = requirement(), requirements[requirement()].setdefault("requires", [])
        needs += [] if needed in needs else [needed]
    customers = {}
    for k in range(1, numbers.take("the number of customers") + 1):
        profit = numbers.take("a customer's profit")
        wanted = dict.fromkeys(requirement() for _ in range(numbers.take("a customer's count")))
        customers[f"C{k}"] = {"revenue": profit, "requires": list(wanted)}
    numbers.finish()
    teams = {"team": {"capacity": budget_ratio * sum(costs)}}
    data = {"teams": teams, "requirements": requirements, "customers": customers}
    return dgal.Scenario("next_release", data, f"{Path(file).stem} at {budget_ratio:g}")
