"""The plain blocks that a model's `view` returns. The terminal, the report and the GUI all draw these.

A block with `detail=True` is left out of the terminal's one-screen summary. `omit` keeps a block out of the
terminal altogether, or off the page where another block says it better. The workbook holds both.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

__all__ = ["Block", "Chart", "Figures", "Graph", "Node", "Span", "Table", "Text", "Timeline"]

_Medium = Literal["terminal", "page"]


@dataclass(frozen=True)
class Text:
    text: str
    tone: Literal["plain", "good", "bad", "note"] = "plain"
    detail: bool = False
    omit: _Medium | None = None
    rounded: str = ""  # the same with rounded figures, which a page shows in its place


@dataclass(frozen=True)
class Figures:
    """A few headline values, by label."""

    values: Mapping[str, Any]
    title: str = ""
    detail: bool = False
    omit: _Medium | None = None
    notes: Mapping[str, str] = field(default_factory=dict)  # by label, a line under the value on a page


@dataclass(frozen=True)
class Table:
    """A cell is a number, a text, None, or a list of texts."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    detail: bool = False
    export: bool = False  # it is for other programs: what a .csv report holds, and never drawn
    omit: _Medium | None = None
    note: str = ""  # what its figures mean


@dataclass(frozen=True)
class Span:
    label: str
    first: float
    last: float
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Timeline:
    title: str
    spans: Sequence[Span]
    axis: str = ""
    detail: bool = True


@dataclass(frozen=True)
class Chart:
    """Each series has one value (or None) for each `x`. A tornado's bars start from `origin`."""

    title: str
    kind: Literal["line", "bars", "points", "tornado", "histogram"]
    x: Sequence[Any]
    series: Mapping[str, Sequence[float | None]]
    x_label: str = ""
    y_label: str = ""
    marks: Mapping[str, float] = field(default_factory=dict)
    origin: float = 0.0
    detail: bool = True


@dataclass(frozen=True)
class Node:
    """Nodes of one `group` share a colour; a node with none is grey."""

    id: str
    label: str
    note: str = ""
    group: str | None = None


@dataclass(frozen=True)
class Graph:
    """With `edge_labels`, one for each edge, or with a loop, it is drawn as a flowchart."""

    title: str
    nodes: Sequence[Node]
    edges: Sequence[tuple[str, str]]
    groups: Sequence[str] = ()
    detail: bool = True
    edge_labels: Sequence[str] = ()


Block = Text | Figures | Table | Timeline | Chart | Graph
