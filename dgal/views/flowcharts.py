"""Draw a Graph with loops or labelled edges from the top down. An edge passes between boxes, never behind one."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import networkx
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Patch
from matplotlib.path import Path

from ..blocks import Graph
from .edge_labels import LABEL_SIZE, Area, Point, place_labels
from .figures import INK, MUTED, WIDTH, colour, short, svg

_MOST_ABREAST = 4
_BOX_WIDTH, _LANE, _GAP, _LINE, _ARROWHEAD = 1.9, 0.16, 0.5, 0.135, 0.06  # inches
_BACK = "#b3541e"

Edge = tuple[str, str]


def routes(graph: Any, most_abreast: int = _MOST_ABREAST) -> tuple[list[list[Any]], dict[Edge, list[Any]]]:
    """Rows of nodes, and each edge's way through them. In a row that it only passes, an edge has a lane."""
    sources = [node for node in graph if not set(graph.predecessors(node)) - {node}]
    rooted: Any = networkx.DiGraph(graph)
    rooted.add_edges_from(((), node) for node in (*sources, *graph))
    finished: list[Any] = list(networkx.dfs_postorder_nodes(rooted, ()))
    order = finished[-2::-1]  # only an edge that closes a loop goes against it
    row: dict[str, int] = {}
    rows: dict[int, list[Any]] = defaultdict(list)
    for node in order:
        first = max((row[other] + 1 for other in networkx.all_neighbors(graph, node) if other in row), default=0)
        row[node] = next(k for k in itertools.count(first) if len(rows[k]) < most_abreast)
        rows[row[node]].append(node)
    ways, above = {}, defaultdict(list)
    for start, end in graph.edges:
        top, bottom = sorted((start, end), key=row.__getitem__)
        lanes = [(start, end, k) for k in range(row[top] + 1, row[bottom])]
        for lane in lanes:
            rows[lane[2]].append(lane)
        way = [top, *lanes, bottom]
        for upper, lower in itertools.pairwise(way if start != end else ()):
            above[lower].append(upper)
        ways[start, end] = way if top == start else way[::-1]
    across: dict[Any, float] = {}
    for _, members in sorted(rows.items()):
        members.sort(key=lambda each: sum(across[upper] for upper in above[each]) / (len(above[each]) or 1))
        across |= {each: (k + 0.5) / len(members) for k, each in enumerate(members)}
    return [members for _, members in sorted(rows.items())], ways


def draw_flowchart(block: Graph, graph: Any, paint: Callable[[str | None], Any]) -> str:
    rows, ways = routes(graph)
    lines = {node.id: len(node.note.splitlines()) for node in block.nodes}
    groups = [group for group in block.groups if any(node.group == group for node in block.nodes)]
    at, width, top = {}, {}, 0.35
    height: dict[Any, float] = {}
    for members in rows:
        height |= dict.fromkeys(members, 0.26 + _LINE * max(lines.get(each, 0) for each in members))
        wanted = [_BOX_WIDTH + 0.6 if each in graph else _LANE for each in members]
        scale = min(1.0, WIDTH / sum(wanted))
        x = (WIDTH - scale * sum(wanted)) / 2
        for each, room in zip(members, wanted, strict=True):
            at[each] = x + room * scale / 2, top + height[each] / 2
            width[each] = room * scale * 0.76 if each in graph else 0.0
            x += room * scale
        top += height[members[0]] + _GAP
    total = top - _GAP + 0.1
    figure = Figure((WIDTH, total))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(total, 0))
    axes.set_axis_off()

    # Edges that meet one side of a box are spread along it, in the order of where they head.
    sides = defaultdict(list)
    for edge, way in ways.items():
        for node, toward in ((way[0], way[1]), (way[-1], way[-2])) if edge[0] != edge[1] else ():
            sides[node, at[toward][1] > at[node][1]].append((at[toward][0], edge))
    ports = {
        (node, edge): at[node][0] + width[node] * ((k + 0.5) / len(meeting) - 0.5)
        for (node, _), meeting in sides.items()
        for k, (_, edge) in enumerate(sorted(meeting))
    }
    curves: dict[Edge, list[Point]] = {}
    inks = {}
    for edge, way in ways.items():
        x, y = at[edge[0]]
        down = 1 if at[edge[1]][1] > y else -1
        if edge[0] == edge[1]:
            x += width[edge[0]] / 2
            points = [(x, y + 0.12), (x + 0.3, y + 0.26), (x + 0.3, y - 0.26), (x, y - 0.12)]
        else:
            points = [(ports[edge[0], edge], y + down * height[edge[0]] / 2)]
            for each in way[1:]:
                through = down * height[each]
                (x0, y0), x1, y1 = points[-1], ports.get((each, edge), at[each][0]), at[each][1] - through / 2
                points += [(x0, (y0 + y1) / 2), (x1, (y0 + y1) / 2), (x1, y1)]
                points += [] if each in graph else [(x1, y1 + through * part / 3) for part in (1, 2, 3)]
        curves[edge], inks[edge] = points, MUTED if down > 0 else _BACK
        path = Path(points, [Path.MOVETO, *[Path.CURVE4] * (len(points) - 1)])
        axes.add_artist(FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=8, color=inks[edge], linewidth=0.8))

    centred: Any = {"ha": "center", "va": "center"}
    given = zip(block.edges, block.edge_labels, strict=False)
    labels = {edge: short(label, 16) for edge, label in given if label and edge in curves}
    boxes = [Area(*at[node], width[node], height[node] + 2 * _ARROWHEAD) for node in graph]
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    for edge, area in place_labels(labels, curves, boxes).items():
        turn = 90 * (area.height > area.width)
        axes.text(*area[:2], labels[edge], size=LABEL_SIZE, color=inks[edge], rotation=turn, bbox=backing, **centred)

    tones = {group: colour(k) for k, group in enumerate(block.groups)}
    for node in block.nodes:
        (x, y), wide, high = at[node.id], width[node.id], height[node.id]
        corner, letters = (x - wide / 2, y - high / 2), max(int(wide * 15), 4)
        look = paint(tones.get(node.group or ""))
        axes.add_artist(FancyBboxPatch(corner, wide, high, boxstyle="round,pad=0,rounding_size=0.04", **look))
        axes.text(x, corner[1] + 0.13, short(node.label, letters), size=8, color=INK, **centred)
        for k, line in enumerate(node.note.splitlines(), start=1):
            axes.text(x, corner[1] + 0.15 + k * _LINE, short(line, letters + 4), size=6.8, color=INK, **centred)
    if groups:
        keys = [Patch(**paint(tones[group])) for group in groups]
        names = [short(group, max(100 // len(groups), 20)) for group in groups]
        figure.legend(keys, names, loc="upper center", ncols=min(len(groups), 9), fontsize=8, borderaxespad=0)
    return svg(figure)
