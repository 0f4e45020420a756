"""Probability distributions written in JSON, as functions from shares to values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...core.errors import InputError, suggest
from ...views.formatting import is_number

_THREE_POINTS = ("min", "mode", "max")
_PARAMETERS = {
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "uniform": ("min", "max"),
    "triangular": _THREE_POINTS,
    "pert": _THREE_POINTS,
}
_SWITCHES = ("relative", "together")


class Distribution(NamedTuple):
    frozen: Any  # None for a certain value
    least: float
    most: float
    relative: bool = False  # a draw multiplies today's value
    together: bool = False  # all numbers under the path share one draw
    correlation: float = 0.0  # of each draw with the others under the path, or in the group
    group: str | None = None  # paths that name the same group are correlated with each other

    def quantiles(self, shares: Any) -> Any:
        if self.frozen is None:
            return shares * 0 + self.least
        low, high = self.frozen.cdf([self.least, self.most])
        return self.frozen.ppf(low + shares * (high - low)).clip(self.least, self.most)


def parse(path: str, given: Any) -> Distribution:
    def wrong(message: str) -> InputError:
        return InputError(f"the distribution of {path}: {message}")

    if hasattr(given, "ppf"):
        return Distribution(given, -math.inf, math.inf)
    if not isinstance(given, Mapping) or "distribution" not in given:
        raise wrong('write it as {"distribution": "pert", "min": 80, "mode": 100, "max": 150}')
    kind = str(given["distribution"]).lower()
    if kind not in _PARAMETERS:
        raise wrong(f"{kind!r} is unknown{suggest(kind, _PARAMETERS)}")
    known = dict.fromkeys((*_PARAMETERS[kind], "min", "max", *_SWITCHES, "correlation", "group"))
    for key, value in given.items():
        if key != "distribution" and key not in known:
            raise wrong(f"{kind} takes no {key!r}; it takes {', '.join(known)}")
        if key in _SWITCHES and not isinstance(value, bool):
            raise wrong(f"{key!r} must be true or false")
        if key == "group" and not (isinstance(value, str) and "correlation" in given):
            raise wrong("'group' must be a name, and needs a 'correlation'")
        if key not in ("distribution", "group", *_SWITCHES) and not (is_number(value) and math.isfinite(value)):
            raise wrong(f"{key!r} must be a finite number, not {value!r}")
    if missing := [key for key in _PARAMETERS[kind] if key not in given]:
        raise wrong(f"{kind} needs {' and '.join(missing)}")
    correlation, group = given.get("correlation", 0.0), given.get("group")
    if not 0 <= correlation <= 1:
        raise wrong(f"'correlation' must lie from 0 to 1 (30% is 0.3), not {correlation!r}")
    if given.get("together") and group is None and given.get("correlation", 1) != 1:
        raise wrong("'together' is a correlation of 1; remove it, or 'correlation'")
    least, most = given.get("min", -math.inf), given.get("max", math.inf)
    if not least <= given.get("mode", least) <= most:
        raise wrong("min, mode and max must be in rising order")
    if given.get("sd", 1) <= 0 or (kind == "lognormal" and given["mean"] <= 0):
        raise wrong("sd must be above 0, and so must a lognormal's mean")
    frozen = None if least == most else _frozen(kind, given)
    if frozen is not None and frozen.cdf(most) - frozen.cdf(least) < 1e-9:
        raise wrong("next to no chance lies between min and max; widen them")
    relative, together = (given.get(switch, False) for switch in _SWITCHES)
    return Distribution(frozen, least, most, relative, together, correlation, group)


class _Curve(NamedTuple):
    """As much of a scipy.stats distribution as is needed. That module takes longer to import than a prediction."""

    cdf: Callable[[Any], Any]
    ppf: Callable[[Any], Any]


def _frozen(kind: str, given: Mapping[str, Any]) -> _Curve:
    import numpy as np

    if kind in ("uniform", "triangular"):
        least, width = given["min"], given["max"] - given["min"]
        peak = (given.get("mode", 0) - least) / width

        def ppf(share: Any) -> Any:
            if kind == "triangular":
                share = np.where(share < peak, np.sqrt(share * peak), 1 - np.sqrt((1 - share) * (1 - peak)))
            return least + width * share

        return _Curve(lambda ends: np.greater(ends, least) * 1.0, ppf)
    from scipy import special

    if kind == "pert":
        least, width = given["min"], given["max"] - given["min"]
        peak = (given["mode"] - least) / width
        return _Curve(
            lambda ends: np.greater(ends, least) * 1.0,
            lambda share: least + width * special.betaincinv(1 + 4 * peak, 5 - 4 * peak, share),
        )
    mean, sd = given["mean"], given["sd"]
    if kind == "normal":
        return _Curve(lambda x: special.ndtr((np.array(x) - mean) / sd), lambda share: mean + sd * special.ndtri(share))
    variance = math.log1p((sd / mean) ** 2)  # a lognormal's mean and sd are its own, not its logarithm's
    log = _frozen("normal", {"mean": math.log(mean) - variance / 2, "sd": math.sqrt(variance)})
    return _Curve(lambda x: log.cdf(np.log(np.maximum(x, 1e-300))), lambda share: np.exp(log.ppf(share)))
