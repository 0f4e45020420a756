"""Grids of cells in and out of .xlsx files, within limits."""

from __future__ import annotations

import io
import textwrap
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from ...engine.core.errors import InputError
from .cells import Broken, column_letter

MOST_UNPACKED_BYTES = 50 * 2**20
MOST_COMPRESSION = 200
MOST_CELLS = 1_000_000
_NO_VALUE = Broken("this formula has no saved value. Open the workbook in a spreadsheet program and save it")


def read_grids(content: bytes, source: str) -> dict[str, list[list[Any]]]:
    """Every sheet's cells. A formula gives its saved value."""
    try:
        has_formulas = _inspect(content, source)
        grids = _grids(content, source, saved_values=True)
        for name, grid in _grids(content, source, saved_values=False).items() if has_formulas else ():
            for values, cells in zip(grids[name], grid, strict=True):
                values += [None] * (len(cells) - len(values))
                values[:] = [
                    _NO_VALUE if v is None and c is not None else v for v, c in zip(values, cells, strict=False)
                ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        old = content.startswith(b"\xd0\xcf\x11\xe0")
        cause = (
            "is an old .xls file or has a password" if old else f"is not a readable workbook ({type(error).__name__})"
        )
        raise InputError(f"{source} {cause}. Save it again as a plain .xlsx") from None
    return grids


def _inspect(content: bytes, source: str) -> bool:
    """Refuse what is too large before unpacking it. Returns whether any sheet has a formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        remedy = "Copy just the scenario's sheets into a new workbook"
        if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES or len(parts) > 5000:
            raise InputError(f"{source} unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB. {remedy}")
        if any(part.file_size > max(2**20, MOST_COMPRESSION * part.compress_size) for part in parts):
            raise InputError(f"{source} is compressed more than the limit of {MOST_COMPRESSION} to 1. {remedy}")
        texts = [archive.read(part) for part in parts if part.filename.endswith((".xml", ".rels"))]
    if any(b"<!ENTITY" in text for text in texts):
        raise InputError(f"{source} holds XML entities, which no spreadsheet program writes. {remedy}")
    if sum(text.count(b"<v>") + text.count(b"<is>") for text in texts) > MOST_CELLS:
        raise InputError(f"{source} has more than the limit of {MOST_CELLS:,} cells. {remedy}")
    return any(mark in text for text in texts for mark in (b"<f>", b"<f ", b":f>"))


def _grids(content: bytes, source: str, saved_values: bool) -> dict[str, list[list[Any]]]:
    import openpyxl

    grids: dict[str, list[list[Any]]] = {}
    visited = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved_values, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated size is often wrong
            grid = grids[sheet.title] = []
            for row in sheet.iter_rows():
                visited += len(row) + 1
                if visited > 4 * MOST_CELLS:
                    raise InputError(
                        f"{source}, sheet {sheet.title}: its used range is too large. Delete the empty part"
                    )
                # A formula whose saved value is the empty text is blank, not broken.
                grid.append(["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row])
    return grids


class Book:
    """A workbook being written. Text is always stored as text, never as a formula."""

    def __init__(self) -> None:
        import openpyxl

        self._book = openpyxl.Workbook()
        self._book.remove(self._book.worksheets[0])

    def add(
        self,
        name: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Any]],
        *,
        hints: Sequence[str] = (),
        formats: Sequence[str] = (),
    ) -> None:
        from openpyxl.comments import Comment
        from openpyxl.styles import Alignment, Font, PatternFill

        title = "".join(" " if letter in "[]:*?/\\'" else letter for letter in name)
        # Excel allows 31 characters, and openpyxl numbers a repeated name.
        title = textwrap.shorten(title, 29, placeholder="") or title[:29].strip() or "Sheet"
        sheet = self._book.create_sheet(title)
        for number, row in enumerate([header, *rows], start=1):
            for position, value in ((k, value) for k, value in enumerate(row) if value is not None):
                cell = sheet.cell(number, position + 1, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
                if number == 1:
                    cell.font, cell.fill = (Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F4E79"))
                    cell.alignment = Alignment(wrap_text=True, vertical="center")
                    cell.comment = Comment(hints[position], "dgal", 110, 280) if hints and hints[position] else None
                elif formats and (isinstance(value, float) or formats[position] == "@"):
                    cell.number_format = formats[position]
        for position, text in enumerate(header):
            longest = max([len(text), *(len(str(row[position] or "")) for row in rows[:500])])
            column = sheet.column_dimensions[column_letter(position)]
            column.width = min(max(longest, 10) + 3, 70)
            if formats and formats[position] == "@":
                column.number_format = "@"  # so that an id such as 1-2 does not turn into a date
        sheet.freeze_panes = "B2"

    def content(self) -> bytes:
        stream = io.BytesIO()
        self._book.save(stream)
        return stream.getvalue()
