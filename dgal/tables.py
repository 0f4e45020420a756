"""How a model lays its input out as flat tables. Workbooks, CSV imports and the GUI's grids all follow this.

Whatever the tables do not cover goes to a plain sheet of paths and values, so nothing is ever lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

__all__ = ["Column", "Table", "WorkingTime"]


@dataclass(frozen=True)
class WorkingTime:
    """How a column counts time, so that `30 min` or `2 h` can be converted. The paths are those of settings."""

    unit: Literal["minutes", "hours", "days"]
    unit_at: str = ""  # where the input may name another unit
    hours_per_day_at: str = ""  # where it may give another working day than 8 hours


@dataclass(frozen=True)
class Column:
    """`at` is a dotted path into the input, in which each `*` stands for one of the row's keys."""

    title: str
    at: str = ""
    kind: Literal["number", "text", "ids", "flag", "position", "date"] = "number"  # a position is a key counted from 1
    hint: str = ""
    _: KW_ONLY
    unit: str = ""
    time: WorkingTime | None = None
    aliases: Sequence[str] = ()  # other headers that mean this column
    reverse_aliases: Sequence[str] = ()  # headers of columns that list the same links from their other end
    words: Sequence[str] = ()  # texts that are understood in any case
    null: str = ""  # the word for null, where null is allowed
    required: bool = False  # an imported row without it is left out
    estimate: bool = False  # the GUI offers it as uncertain
    form: str = ""  # of a setting: as for a table
    among: str = ""  # of a key: the earlier table that must have a row for it
    refers_to: str = ""  # the table whose first keys it holds; its `words` are allowed beside them
    inner_key: bool = False  # it is the last `*` of the next column, and the row is repeated for each further one
    lists_key: bool = False  # of a flag: yes adds the row's last key to the list at `at`
    default: float | None = None  # its value in a row that gives nothing but keys

    @property
    def header(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class Table:
    """One row for each combination of `keys`. With no keys, each column becomes a row of the Settings sheet."""

    name: str
    keys: Sequence[Column]
    columns: Sequence[Column]
    importable: bool = False  # `dgal import` fills this table
    _: KW_ONLY
    form: str = ""  # where a model takes one of several top-level keys, the one that this table is shown with
    items: str = ""  # the path of a list: keys may repeat, and each row is the list's next item, the last `*`
