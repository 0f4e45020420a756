"""The public `Result` and `Analysis`, which can print themselves and write a report."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import engine
from ..blocks import Block, Text
from ..core.plain import strict
from .html import fragment, style
from .report import write_report
from .results import result_blocks


class Viewable(ABC):
    name: str

    @abstractmethod
    def view(self) -> list[Block]:
        """The result as a list of `dgal.blocks`."""

    def show(self, *, detail: bool = False) -> None:
        """Print the result as the command line does.

        Args:
            detail: Whether to print every table, and not just the summary.

        >>> dgal.simulate("patent-office").show()
        Patent adjudication
        ...
        """
        from .terminal import show  # rich is slow to import

        show(self.name, self.view(), detail=detail)

    def report(self, file: str | os.PathLike[str]) -> None:
        """Write the result to a file.

        Args:
            file: Its ending chooses the format: .html for one self-contained page, .xlsx for the tables, or .csv for
                the main table.

        >>> dgal.simulate("patent-office").report("plan.csv")
        """
        write_report(Path(file), self.name, self.view())

    def _repr_html_(self) -> str:
        return f"<style>{style()}</style>{fragment(self.name, self.view())}"


class Result(engine.Result, Viewable):
    """What `simulate` and `optimize` return.

    Every figure but `bound` comes from running the model on `solution`, never from the solver.

    Attributes:
        status: "optimal", "feasible", "infeasible", "unbounded" or "no_solution".
        objective: The value of the objective.
        bound: The proven limit on the objective of any solution.
        gap: The distance to `bound`, relative to the savings where there is a baseline, else to the objective.
        solution: The input with every decision filled in.
        output: What the model returns for `solution`.
        violations: The constraints that `solution` breaks.
        conflict: Where there is no solution, constraints that cannot all hold.
        warnings: Likely slips in the input or the model.

    >>> best = dgal.optimize("patent-office")
    >>> best.status, round(best.savings), best.output["plan"]["BF1"]
    ('optimal', 2835749, 1)
    """

    def view(self) -> list[Block]:
        """The result as a list of `dgal.blocks`, which `show` and `report` draw.

        >>> blocks = dgal.simulate("patent-office").view()
        >>> any(isinstance(block, dgal.blocks.Table) for block in blocks)
        True
        """
        return result_blocks(self)


def viewable(result: engine.Result) -> Result:
    return Result(**vars(result))


class Analysis(dict[str, Any], Viewable):
    """What an analysis or an import returns: a dict of plain data, whose keys also read as attributes.

    Args:
        name: Its title.
        draw: A function that turns it into a list of `dgal.blocks`.
        **data: Its keys, among them "status" and "interrupted".

    >>> swept = dgal.sweep("patent-office", {"discount_rate": [0.1]})
    >>> swept.rows[0]["values"], swept["status"]
    ({'discount_rate': 0.1}, 'feasible')
    """

    def __init__(self, name: str, draw: Callable[[Analysis], list[Block]], **data: Any) -> None:
        super().__init__(data)
        self.name = name
        self._draw = draw

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"this analysis has no {key!r}; it has {', '.join(self)}")
        return self[key]

    @property
    def feasible(self) -> bool:
        """Whether there was a feasible result to analyse.


        >>> dgal.sweep("patent-office", {"discount_rate": [0.1]}).feasible
        True
        """
        return self["status"] in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The analysis as a dict of strict JSON, with no NaN and no Infinity. `--json` prints this.

        >>> dgal.sweep("patent-office", {"discount_rate": [0.1]}).to_dict()["status"]
        'feasible'
        """
        return dict(strict({key: v.to_dict() if hasattr(v, "to_dict") else v for key, v in self.items()}))

    def view(self) -> list[Block]:
        """The analysis as a list of `dgal.blocks`, which `show` and `report` draw.

        >>> blocks = dgal.sweep("patent-office", {"discount_rate": [0.1]}).view()
        >>> any(isinstance(block, dgal.blocks.Table) for block in blocks)
        True
        """
        stopped = [Text("Stopped early. This is what had been finished.", "bad")] if self["interrupted"] else []
        body = self._draw(self)
        shown = {block.text for block in body if isinstance(block, Text)}
        warnings = [Text(warning, "bad") for warning in self.get("warnings", ()) if warning not in shown]
        headlines = 1 if body and isinstance(body[0], Text) else 0
        return [*stopped, *body[:headlines], *warnings, *body[headlines:]]
