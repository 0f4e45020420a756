"""Convert T-shirt sizes and time estimates to story points, by the user's scale."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

from ...core.errors import InputError
from ...files.tabular.cells import Notation
from ..notes import Notes
from .vocabulary import plain

_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 8, "week": 40}
_SPELLINGS = {
    "second": "secs?|seconds?",
    "minute": "mins?|minutes?",
    "hour": "h|hrs?|hours?|stunden|heures|horas",
    "day": "d|days?|tage|jours|d[ií]as",
    "week": "w|wks?|weeks?",
}
_PART = re.compile(r"(\d[\d.,]*)\s*([^\W\d]+)[\s,]*")
RANGE_ENDS = "size_low", "size_high"


def _unit(word: str) -> str | None:
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word, re.I)), None)


def header_unit(header: str) -> str | None:
    return next(filter(None, map(_unit, re.findall(r"[^\W_]+(?![\w'’])", header))), None)


def written_time(text: str, notation: Notation) -> dict[str, float]:
    """The amount of each unit in a text such as "1w 2d"; empty if it is no time."""
    parts = [("minute" if word == "m" else _unit(word), amount) for amount, word in _PART.findall(text)]
    if _PART.sub("", text) or not all(unit for unit, _ in parts):
        return {}
    return {str(unit): notation.number(amount) for unit, amount in parts}


def written_scale(texts: Iterable[str]) -> dict[str, float]:
    """The scale in texts such as "S=2, M=5". A comma between digits is a decimal mark."""
    scale = {}
    for pair in (pair for text in texts for pair in re.split(r";|,(?!\d+\s*(?:[,;]|$))", text) if pair.strip()):
        if not (match := re.fullmatch(r"\s*([^=]*[^=\s])\s*=\s*(\d+(?:[.,]\d+)?)\s*", pair)):
            raise InputError(f"the scale has {pair.strip()!r}. Give points, as in --scale S=2,M=5,L=8")
        scale[match[1]] = tidy(float(match[2].replace(",", ".")))
    return scale


class Scale:
    def __init__(self, given: Mapping[str, float], notes: Notes):
        for word, points in given.items():
            if isinstance(points, bool) or not isinstance(points, int | float) or not 0 <= points < math.inf:
                raise InputError(f"the scale gives {points!r} for {word}. Give points, as in --scale S=2,M=5,L=8")
        self._words = {_word(word): points for word, points in given.items()}
        self._units = {unit: points for word, points in given.items() if (unit := _unit(word.strip()))}
        self._notes = notes

    def of_word(self, word: str) -> float | None:
        return self._words.get(_word(word))

    def of_time(self, amounts: Mapping[str, float]) -> float | None:
        if not self._units:
            return None
        if set(amounts) - set(self._units):
            self._notes.assumed.add("A day of an estimate has 8 hours, and a week has 5 days")
        base, points = next(iter(self._units.items()))
        rates = {unit: points * hours / _HOURS[base] for unit, hours in _HOURS.items()} | self._units
        return tidy(sum(amount * rates[unit] for unit, amount in amounts.items()))


def _word(text: str) -> str:
    return plain(text) + "".join(re.findall(r"[+-]$", text.strip())) or text.strip()


def tidy(points: float) -> float:
    points = round(points, 9)
    return int(points) if points == int(points) else points
