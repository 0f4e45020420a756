"""Draw blocks on a terminal. Users' text goes in as `rich.text.Text`, so it is never read as markup."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.measure import Measurement
from rich.table import Table as RichTable
from rich.text import Text as RichText

from ..blocks import Block, Figures, Table, Text
from .formatting import cell, drawn, is_number, numeric_columns, printable, trimmed

_STYLES = {"plain": "", "good": "bold green", "bad": "bold red", "note": "dim"}
_MOST_ITEMS = 5
_MOST_ROWS = 40
_WIDTH_IN_A_FILE = 120


def show(title: str, blocks: Sequence[Block], *, detail: bool = False) -> None:
    """Charts, timelines and graphs are for the report; with `detail`, every table is printed in full."""
    console = Console(highlight=False)
    if not console.is_terminal and not console.is_jupyter:
        console = Console(highlight=False, width=max(console.width, _WIDTH_IN_A_FILE))
    if title:
        console.print(RichText(printable(title), "bold"))
    for block in drawn(blocks):
        if (block.detail and not detail) or getattr(block, "omit", None) == "terminal":
            continue
        if isinstance(block, Text):
            console.print(RichText(printable(block.text), _STYLES[block.tone]))
        elif isinstance(block, Figures):
            console.print(_figures(block))
        elif isinstance(block, Table):
            console.print(_fitted(console, trimmed(block), detail))
            if block.note:
                console.print(RichText(printable(block.note), _STYLES["note"]))


def _figures(block: Figures) -> RenderableType:
    grid = RichTable.grid(padding=(0, 2))
    grid.add_column()
    grid.add_column(justify="right" if any(map(is_number, block.values.values())) else "left", overflow="fold")
    for label, value in block.values.items():
        grid.add_row(RichText(cell(label)), RichText(cell(value), "bold"))
    return grid


class _Words:
    """Text that also breaks after a dot, so that a long path folds between its keys."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._pieces = re.split(r"(?<= )|(?<=\D\.)", text)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(
            max(cell_len(piece.rstrip()) for piece in self._pieces), max(map(cell_len, self._text.split("\n")))
        )

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        lines = [""]
        for piece in self._pieces:
            if lines[-1] and cell_len((lines[-1] + piece).rstrip()) > options.max_width:
                lines.append("")
            lines[-1] += piece
        yield RichText("\n".join(line.rstrip() for line in lines), justify=options.justify, overflow="fold")


def _fitted(console: Console, block: Table, in_full: bool) -> RenderableType:
    """Where the table is too wide, the headers of figures fold before any text does."""
    table = _table(block, in_full)
    if Measurement.get(console, console.options.update_width(10_000), table).maximum > console.width:
        for column in table.columns:
            if column.min_width:
                column.width = max(column.min_width, Measurement.get(console, console.options, column.header).minimum)
    return table


def _table(block: Table, in_full: bool) -> RichTable:
    rows = block.rows if in_full else block.rows[:_MOST_ROWS]
    hidden = len(block.rows) - len(rows)
    shortened = not in_full and any(cell(value, _MOST_ITEMS) != cell(value) for row in rows for value in row)
    table = RichTable(
        title=RichText("\n" + printable(block.title), "bold") if block.title else None,
        title_justify="left",
        caption=f"and {hidden} more rows; --detail shows all"
        if hidden
        else "--detail lists all"
        if shortened
        else None,
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for position, (name, numeric) in enumerate(zip(block.columns, numeric_columns(block), strict=True)):
        # A figure is never folded or cut: texts give way first.
        figures = max((len(cell(row[position])) for row in rows if is_number(row[position])), default=None)
        table.add_column(_Words(cell(name)), justify="right" if numeric else "left", overflow="fold", min_width=figures)
    for row in rows:
        table.add_row(*(_Words(cell(value, None if in_full else _MOST_ITEMS)) for value in row))
    return table
