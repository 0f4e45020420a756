"""Decisions among listed options: one of them (`Choice`) or any of them (`Subset`)."""

from __future__ import annotations

from typing import Any, NoReturn

from ...core.errors import ModelError
from .expressions import Alias, Flag, Indicator, Nearly, Nonlinear, shared
from .logic import all_, any_, not_
from .symbol import Symbol
from .truth import FALSE, TESTS, TRUE, is_number, miss_of


class Choice(Alias):
    """One of `options`. `thresholds[k]` says that the choice is option k or an earlier one.

    "By option k" is then a single column, which gives tighter and sparser programs than a column per option.
    """

    __slots__ = ("_expression", "_whole", "options", "thresholds")

    def __init__(self, options: list[Any], thresholds: list[Flag]) -> None:
        self.options = options
        self.thresholds = thresholds
        self._expression: Any = None
        self._whole = all(option is None or type(option) in (int, str) for option in options)

    @property
    def expression(self) -> Any:
        if self._expression is None:
            if all(map(is_number, self.options)):
                values = list(map(float, self.options))
                steps = zip(self.thresholds, values, values[1:], strict=False)
                self._expression = shared(sum(((a - b) * by for by, a, b in steps), values[-1]))
            else:
                self._expression = Nonlinear("this choice may not be a number, so compare it instead: (x == 2)")
        return self._expression

    def among(self, positions: list[int]) -> Any:
        """Whether the choice falls on one of these positions in `options`."""
        if len(positions) in (0, len(self.options)):
            return TRUE if positions else FALSE
        if positions[-1] == len(positions) - 1:
            return self.thresholds[positions[-1]]
        if len(positions) == 1 and positions[0] < len(self.thresholds):
            return Indicator(self.thresholds[positions[0]] - self.thresholds[positions[0] - 1])
        taken = set(positions)
        steps = [((k in taken) - (k + 1 in taken), by) for k, by in enumerate(self.thresholds)]
        last: Any = float(len(self.thresholds) in taken)
        return Indicator(sum(step * by for step, by in steps if step) + last)

    def _compare(self, other: Any, sense: str) -> Any:
        if isinstance(other, Choice):
            cases = enumerate(other.options)
            return any_([other.among([k]) & self._compare(option, sense) for k, option in cases])
        if isinstance(other, Symbol):
            return super()._compare(other, sense)
        if getattr(other, "ndim", 0):
            return super()._compare(other, sense)
        # None, for "never", is neither below nor above anything.
        options = [(k, each) for k, each in enumerate(self.options) if sense == "==" or None not in (each, other)]
        exact = [k for k, option in options if TESTS[sense](option, other)]
        if type(other) in (int, str) and self._whole:
            return self.among(exact)
        forgiven = [k for k, option in options if k in exact or miss_of(option, other, sense) == 0]
        return self.among(exact) if forgiven == exact else Nearly(self.among(exact), self.among(forgiven))


class Subset(Symbol):
    """A list whose entries are decided: `conditions` says for each candidate whether it is in."""

    __slots__ = ("conditions",)
    __hash__ = Symbol.__hash__

    def __init__(self, conditions: dict[Any, Any]) -> None:
        self.conditions = conditions

    def _unknown(self, *_: object) -> NoReturn:
        raise ModelError(
            "what this list holds is still to be decided. "
            "Write dgal.members(items).get(x, False) for 'x in items', and loop over dgal.members(items).items()"
        )

    __iter__ = __len__ = __contains__ = __getitem__ = _unknown

    def __eq__(self, other: Any) -> Any:
        theirs = members(other)
        mine = self.conditions
        return all_([mine.get(key, FALSE) == theirs.get(key, FALSE) for key in {**mine, **theirs}])

    def __ne__(self, other: Any) -> Any:
        return not_(self == other)


class Chosen(list[Any]):
    """The entries that a subset took, for a model that also counts the `options` that it left."""

    options: list[Any]


def members(items: Any) -> dict[Any, Any]:
    """Ask what a list holds, also while that is still to be decided.

    Args:
        items: A list, or a `dgal.subset` decision.

    Returns:
        For each entry that it may hold, the condition that it does.

    >>> dgal.members(['rail']).get('road', False)
    False
    """
    if isinstance(items, Subset):
        return dict(items.conditions)
    return dict.fromkeys(items.options if isinstance(items, Chosen) else (), FALSE) | dict.fromkeys(items, TRUE)


def select(conditions: dict[Any, Any]) -> Any:
    """The inverse of `dgal.members`.

    Args:
        conditions: A condition for each key.

    Returns:
        The list of the keys whose condition holds.

    >>> dgal.select({'rail': True, 'road': False})
    ['rail']
    """
    possible = {key: held for key, held in conditions.items() if isinstance(held, Symbol) or held}
    return Subset(possible) if any(isinstance(held, Symbol) for held in possible.values()) else list(possible)
