"""Draw blocks as HTML with no script and no outside resource: for the report, the GUI and notebooks."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from html import escape
from importlib.resources import files

from ..blocks import Block, Chart, Figures, Graph, Table, Text, Timeline
from .formatting import cell, drawn, numeric_columns, printable, trimmed

_MOST_OPEN_ROWS = 40  # a longer table is folded on screen, and cut in print
_ROWS_BEFORE_FOLD = 25
_MOST_PRINTED_NODES = 40  # a larger diagram shows on screen only
_MOST_PRINTED_STEPS = 20
_MOST_ITEMS = 60
_BRIEF = 16
_LETTERS_ACROSS = 96
_MOST_UNBROKEN_ROWS = 8  # in print
_TALL = 0.35  # a drawing's height over its width


def _text(value: object) -> str:
    return escape(printable(str(value)))


def style() -> str:
    return files(__package__).joinpath("report.css").read_text(encoding="utf-8")


def _page_rule(date: str) -> str:
    small = "font: 9px system-ui, sans-serif; color: #5b6775"
    return (
        f'@page {{ margin: 16mm; @bottom-left {{ content: "{date}"; {small} }} '
        f'@bottom-right {{ content: "Page " counter(page) " of " counter(pages); {small} }} }}'
    )


def page(title: str, blocks: Sequence[Block]) -> str:
    today = datetime.date.today()
    date = f"{today.day} {today:%b %Y}"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_text(title)}</title><style>{_page_rule(date)} "
        f"@media screen {{ body {{ margin: 40px auto; padding: 0 20px; max-width: 900px }} }}\n{style()}</style></head>"
        f"<body>{fragment(title, blocks)}</body></html>\n"
    )


def fragment(title: str, blocks: Sequence[Block]) -> str:
    heading = f"<h1>{_text(title)}</h1>" if title else ""
    shown = [block for block in drawn(blocks) if getattr(block, "omit", None) != "page"]
    return f'<div class="dgal">{heading}\n' + "\n".join(map(_block, shown)) + "</div>"


def _block(block: Block) -> str:
    if isinstance(block, Text):
        return f'<p class="{_text(block.tone)}">{_text(block.rounded or block.text)}</p>'
    body = (
        _figures(block)
        if isinstance(block, Figures)
        else _table(trimmed(block))
        if isinstance(block, Table)
        else _drawing(block)
    )
    if isinstance(block, Table) and block.note:
        body = f'<p class="note lead">{_text(block.note)}</p>{body}'
    titled = f"<h2>{_text(block.title)}</h2>{body}" if block.title and body else body
    size = re.match(r'<figure[^>]*><svg[^>]* viewBox="0 0 ([\d.]+) ([\d.]+)"', body)
    return f'<div class="tall">{titled}</div>' if size and float(size[2]) > _TALL * float(size[1]) else titled


def _figures(block: Figures) -> str:
    notes = {label: f'<dd class="note">{_text(note)}</dd>' for label, note in block.notes.items()}
    cards = "".join(
        f"<div><dt>{_text(label)}</dt><dd>{_text(cell(value))}</dd>{notes.get(label, '')}</div>"
        for label, value in block.values.items()
    )
    return f'<dl class="key">{cards}</dl>' if notes else f"<dl>{cards}</dl>"


def _table(block: Table) -> str:
    numeric = numeric_columns(block)
    brief = min(_BRIEF, _LETTERS_ACROSS // max(len(numeric), 1))  # a longer text may fold, so that the table fits

    def row(tag: str, values: Sequence[object]) -> str:
        cells = []
        for value, is_numeric in zip(values, numeric, strict=True):
            text = cell(value, _MOST_ITEMS)
            kinds = "number " * is_numeric + "brief" * (tag == "td" and len(text) <= brief)
            cells.append(f'<{tag} class="{kinds}">{_text(text)}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"

    def table(rows: Sequence[Sequence[object]]) -> str:
        body = "\n".join(row("td", values) for values in rows)
        head = row("th", block.columns)
        kinds = "scroll short" if len(rows) <= _MOST_UNBROKEN_ROWS else "scroll"
        return f'<div class="{kinds}"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'

    if len(block.rows) <= _MOST_OPEN_ROWS:
        return table(block.rows)
    first, rest = block.rows[:_ROWS_BEFORE_FOLD], block.rows[_ROWS_BEFORE_FOLD:]
    more = f"{len(rest):,} more rows"
    return table(first) + _unprinted(_folded(more, table(rest)), f"{more} are in the .xlsx report.")


def _unprinted(content: str, instead: str) -> str:
    return f'<div class="on-screen">{content}</div><p class="note on-paper">{instead}</p>'


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{content}</details>"


def _drawing(block: Chart | Timeline | Graph) -> str:
    content = block.nodes if isinstance(block, Graph) else block.spans if isinstance(block, Timeline) else block.x
    if not content:
        return ""
    from . import charts, figures, graphs  # matplotlib is slow to import

    with figures.styled():
        if isinstance(block, Graph):
            drawings, caption = graphs.draw_graph(block)
        else:
            drawings = [charts.draw_chart(block) if isinstance(block, Chart) else charts.draw_timeline(block)]
            caption = charts.omitted(block)
    first, *rest = (f'<figure role="img" aria-label="{_text(block.title)}">{drawing}</figure>' for drawing in drawings)
    more = _folded(f"{len(rest)} more sheets", "".join(rest)) if rest else ""
    drawing = first + more + (f'<p class="note">{caption}</p>' if caption else "")
    if isinstance(block, Graph) and len(content) > (_MOST_PRINTED_STEPS if block.edge_labels else _MOST_PRINTED_NODES):
        return _unprinted(drawing, f"With {len(content):,} boxes, this is too large to print. See it on screen.")
    return drawing
