"""Put each edge's label on its edge, clear of the boxes, the other labels and, where it can be, the other edges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy
from matplotlib.bezier import BezierSegment
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

LABEL_SIZE = 6.5  # points
_LABEL_HEIGHT = 0.115  # inches
_ALONG = numpy.linspace(0, 1, 21)
# What a spot costs, against 1 for each bend further from the edge's start.
_OVERLAP, _OTHER_EDGE, _UPRIGHT = 1000, 4, 1

Point = tuple[float, float]


class Area(NamedTuple):
    """A rectangle, by its middle."""

    x: float
    y: float
    width: float
    height: float


def label_width(text: str) -> float:
    points = text_to_path.get_text_width_height_descent(text, FontProperties(size=LABEL_SIZE), ismath=False)[0]
    return float(max(points / 72 + 0.04, _LABEL_HEIGHT))


def place_labels(
    labels: Mapping[Any, str], curves: Mapping[Any, Sequence[Point]], boxes: Sequence[Area]
) -> dict[Any, Area]:
    """`curves` are chains of cubic Béziers. An area that is higher than wide is for a label that stands upright."""
    if not labels:
        return {}
    traces = {
        edge: numpy.concatenate([BezierSegment(points[k : k + 4])(_ALONG) for k in range(0, len(points) - 1, 3)])
        for edge, points in curves.items()
    }
    dots = numpy.concatenate(list(traces.values()))
    owners = numpy.repeat(numpy.arange(len(traces)), [len(trace) for trace in traces.values()])
    placed: dict[Any, Area] = {}
    for edge in sorted(labels, key=lambda edge: len(traces[edge])):  # a short edge has the least choice
        trace, width = traces[edge][: 4 * len(_ALONG)], label_width(labels[edge])
        taken = numpy.array([*boxes, *placed.values()])
        near = (owners != list(traces).index(edge)) & (abs(dots[:, 1] - trace[:, 1].mean()) < numpy.ptp(trace[:, 1]))
        others, whose = dots[near], owners[near]
        options = []
        for size, cost in (((width, _LABEL_HEIGHT), 0), ((_LABEL_HEIGHT, width), _UPRIGHT)):
            reach = numpy.array(size) / 2
            shared = (taken[:, 2:] / 2 + reach - abs(trace[:, None] - taken[:, :2])).clip(0).min(axis=2).sum(axis=1)
            covered = (abs(trace[:, None] - others) < reach).all(axis=2)
            costs = cost + _OVERLAP * (shared + (shared > 0)) + abs(numpy.arange(len(trace)) / len(_ALONG) - 0.5)
            costs += _OTHER_EDGE * numpy.array([len(set(whose[row])) for row in covered])
            x, y = trace[costs.argmin()]
            options.append((costs.min(), Area(x, y, *size)))
        placed[edge] = min(options)[1]
    return placed
