"""The flowchart beside the process tables. It is redrawn after each edit, with As-Is figures once they exist."""

from __future__ import annotations

import asyncio
import contextlib
from typing import Any

import networkx
from nicegui import ui

import dgal

from ..blocks import Graph, Node
from ..importing.destination import destination
from ..importing.notes import Notes
from ..views import html
from ..views.formatting import is_number
from .draft import Draft
from .stages import PROCESS_TABLES

_COSTLY = 0.8  # of the dearest step's cost
_GROUPS = "Other steps", "Dearest"
_FULL_WIDTH = 860  # pixels
_MOST_ABREAST = 3.6  # the steps that fill the width of a drawing


def _records(value: Any) -> dict[str, dict[str, Any]]:
    return {key: each for key, each in value.items() if isinstance(each, dict)} if isinstance(value, dict) else {}


def _base_case_figures(given: dict[str, Any]) -> dict[str, Any]:
    """Each step's figures before anything is built, or none. Unfinished features and releases are no hindrance."""
    features = _records(given.get("features"))
    done = {name: feature for name, feature in features.items() if feature.get("done")}
    frame = destination(None, "", Notes())
    alone = frame.input | {"process": given.get("process"), "features": done}
    for data in (given, alone):
        with contextlib.suppress(dgal.DgalError):
            return dict(dgal.simulate(frame.model, data).output["periods"][0]["steps"])
    return {}


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def process_graph(given: dict[str, Any], *, with_figures: bool = True) -> tuple[Graph, str]:
    """The flowchart of an input, however unfinished, and its caption."""
    steps = _records(_records(given).get("process", {}).get("steps"))
    base_case = _base_case_figures(given) if steps and with_figures else {}
    costliest = max((step["cost_per_day"] for step in base_case.values()), default=0)
    nodes, labels = [], {}
    for name, step in steps.items():
        note, group = "? cases a day\ncosts ? a day", None
        if name in base_case:
            cost = base_case[name]["cost_per_day"]
            note = f"{_amount(base_case[name]['visits'])} cases a day\ncosts {_amount(cost)} a day"
            group = _GROUPS[bool(cost > 0 and cost >= _COSTLY * costliest)]
        nodes.append(Node(name, f"{name} {step.get('name', '')}".strip(), note, group))
        shares, parallel = step.get("next"), step.get("parallel")
        for target, share in shares.items() if isinstance(shares, dict) else ():
            labels[name, target] = "" if share == 1 else f"{share * 100:.3g}%" if is_number(share) else "?"
        labels |= {(name, str(target)): "parallel" for target in (parallel if isinstance(parallel, list) else ())}
    strays = dict.fromkeys(target for _, target in labels if target not in steps)
    nodes += [Node(name, name, "" if name == "end" else "no such step") for name in strays]
    total = f"{_amount(sum(step['cost_per_day'] for step in base_case.values()))} {given.get('currency') or ''}".strip()
    caption = f"Today it costs {total} a day." if base_case else "Cases and costs show once the process is complete."
    return Graph("", nodes, list(labels), _GROUPS, edge_labels=list(labels.values())), caption


def _drawn(given: dict[str, Any], with_figures: bool) -> tuple[str, str, float]:
    """The picture, its caption, and how far it can be enlarged: a narrow process has empty margins."""
    from ..views.flowcharts import routes  # it needs matplotlib

    block, caption = process_graph(given, with_figures=with_figures)
    if not block.nodes:
        return "", "Add a step, or import a diagram or a log.", _MOST_ABREAST
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(node.id for node in block.nodes)
    graph.add_edges_from(block.edges)
    abreast = max(sum(1 if each in graph else 0.07 for each in row) for row in routes(graph)[0])
    return html.fragment("", [block]), caption, max(_MOST_ABREAST / max(abreast, 1.05), 1)


class Flowchart:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._stale = draft, True
        with ui.column().classes("flowchart gap-1 border border-gray-300 rounded q-pa-sm") as self.box:
            self._caption = ui.label().classes("font-medium")
            with ui.element().classes("w-full overflow-x-hidden").style("max-height: calc(100vh - 210px)"):
                self._picture = ui.html("", sanitize=False)  # views.html has escaped every text
            ui.timer(0.3, self._redraw)
        draft.watchers.append(self.outdate)  # a release that is done changes today's process too

    def outdate(self) -> None:
        self._stale = True

    async def _redraw(self) -> None:
        if not (self._stale and self.box.visible):
            return
        self._stale = False
        reading = self._draft.reading
        # A cell that cannot be read is left out, and figures without it would be wrong.
        whole = not any(place.table in PROCESS_TABLES for place, _ in reading.faults)
        picture, caption, zoom = await asyncio.to_thread(_drawn, reading.document["input"], whole)
        self._picture.content, self._caption.text = picture, caption
        self.box.style(f"width: {_FULL_WIDTH / zoom:.0f}px")
        self._picture.style(f"width: {zoom:.0%}; margin-left: {(1 - zoom) / 2:.0%}")
