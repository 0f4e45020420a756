"""Read and write the cells of .xlsx files with openpyxl, within size limits."""

from __future__ import annotations

import io
import re
import textwrap
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...core.errors import InputError
from .cells import MissingValue, column_letter

MOST_UNPACKED_BYTES = 50 * 2**20
MOST_COMPRESSION = 200
MOST_CELLS = 1_000_000
_RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it"
_NO_VALUE = MissingValue(f"this formula has no saved value. {_RECALCULATE}")
# Libraries mark a workbook to be recalculated on opening, and often save 0 for each formula. So in such a workbook
# a saved 0 is an error, and any other saved value gets a warning.
_STALE = re.compile(rb"""calcPr\s[^<>]*\b(fullCalcOnLoad=["'](1|true)|calc(Completed|OnSave)=["'](0|false))""")
_MERGED = re.compile(rb"""[<:]mergeCell\s+ref=["']([^"']+)["']\s*/?>""")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_OTHER_KINDS = {
    rb"""<[^<>]*["']application/vnd\.oasis\.opendocument\.spreadsheet""": "an OpenDocument spreadsheet (.ods)",
    rb"""<[^<>]*["']http://purl\.oclc\.org/ooxml/spreadsheetml/main""": "a Strict Open XML spreadsheet",
    rb"""Target=["']/?xl/workbook\.bin""": "a binary workbook (.xlsb)",
}


class Sheet(NamedTuple):
    grid: list[list[Any]]
    merged: list[tuple[range, range]]  # the rows and the columns of each merged area, from 0


def read_sheets(content: bytes, source: str) -> dict[str, Sheet]:
    """Every sheet's cells. A formula gives its saved value."""
    try:
        has_formulas, stale = _inspect(content, source)
        sheets = _sheets(content, source, saved_values=True)
        doubted = [
            f"sheet {name}, cell {cell}"
            for name, written in (_sheets(content, source, saved_values=False).items() if has_formulas else ())
            for cell in _mark_uncalculated(sheets[name].grid, written.grid, stale)
        ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        old = content.startswith(b"\xd0\xcf\x11\xe0")
        cause = (
            "is an old .xls file or has a password" if old else f"is not a readable workbook ({type(error).__name__})"
        )
        raise InputError(f"{source} {cause}. Save it again as a plain .xlsx") from None
    if doubted:
        cells = doubted[0] + (f" and {len(doubted) - 1} more" if doubted[1:] else "")
        cause = "the workbook is marked as not calculated, so a formula's saved value may be out of date"
        warnings.warn(f"{source}, {cells}: {cause}. {_RECALCULATE}", stacklevel=2)
    return sheets


def _mark_uncalculated(grid: list[list[Any]], written: list[list[Any]], stale: bool) -> list[str]:
    """Mark the formulas that have no value, or a library's placeholder. Returns the others that are in doubt."""
    doubted = []
    for number, (values, cells) in enumerate(zip(grid, written, strict=True), start=1):
        values += [None] * (len(cells) - len(values))
        for k in (k for k, cell in enumerate(cells) if cell is not None and cell != values[k]):
            if values[k] is None or (stale and values[k] in (0, "", "0")):
                values[k] = _NO_VALUE
            elif stale:
                doubted.append(f"{column_letter(k)}{number}")
    return doubted


def _inspect(content: bytes, source: str) -> tuple[bool, bool]:
    """Refuse what is too large or of another kind. Returns whether there are formulas, and whether they are stale."""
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
    for mark, kind in _OTHER_KINDS.items():
        if any(re.search(mark, text[:4000]) for text in texts):
            raise InputError(f"{source} is {kind}, which dgal does not read. Save it as 'Excel Workbook (.xlsx)'")
    has_formulas = any(mark in text for text in texts for mark in (b"<f>", b"<f ", b":f>"))
    return has_formulas, has_formulas and any(map(_STALE.search, texts))


def _open(content: bytes, saved_values: bool) -> Any:
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
    from openpyxl.xml.functions import fromstring

    reader: Any = ExcelReader(io.BytesIO(content), read_only=True, data_only=saved_values, keep_links=False)

    def read_strings() -> None:
        """openpyxl's own drops every "x005F_", after which an escape cannot be told from text that looks like one."""
        if (part := reader.package.find(SHARED_STRINGS)) is not None:
            table = fromstring(reader.archive.read(part.PartName[1:]))
            texts: list[Any] = [Text.from_tree(node) for node in table.iter(f"{{{SHEET_MAIN_NS}}}si")]
            reader.shared_strings = [text.content for text in texts]

    reader.read_strings = read_strings
    reader.read()
    return reader.wb


def _sheets(content: bytes, source: str, saved_values: bool) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    visited = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        for sheet in _open(content, saved_values).worksheets:
            sheet.reset_dimensions()  # the stated size is often wrong
            grid = []
            for row in sheet.iter_rows():
                visited += len(row) + 1
                if visited > 4 * MOST_CELLS:
                    raise InputError(
                        f"{source}, sheet {sheet.title}: its used range is too large. Delete the empty part"
                    )
                grid.append([_value(cell) for cell in row])
            sheets[sheet.title] = Sheet(grid, _merged(sheet, len(grid)))
    return sheets


def _value(cell: Any) -> Any:
    from_file = cell.value
    if isinstance(from_file, str) and "_x" in from_file:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), from_file)
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins the halves of an emoji
    # A formula whose saved value is the empty text is blank, not broken.
    return "" if from_file is None and cell.data_type == "str" else from_file


def _merged(sheet: Any, height: int) -> list[tuple[range, range]]:
    """openpyxl lists merged areas only when it loads every cell that they cover, of which there is no limit."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as stream:
        areas: list[Any] = [range_boundaries(area.decode()) for area in _MERGED.findall(stream.read())]
    return [
        (range((top or 1) - 1, min(bottom or height, height)), range((left or 1) - 1, right or 2**14))
        for left, top, right, bottom in areas
    ]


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
        lists: Mapping[str, str] | None = None,
        hidden: bool = False,
    ) -> None:
        """`lists` gives, for a range of cells, the formula of its drop-down list. Other entries stay allowed."""
        from openpyxl.comments import Comment
        from openpyxl.styles import Alignment, Font, PatternFill
        from openpyxl.worksheet.datavalidation import DataValidation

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
        for cells, formula in (lists or {}).items():
            sheet.add_data_validation(DataValidation("list", formula, allow_blank=True, sqref=cells))
        sheet.freeze_panes, sheet.sheet_state = "B2", "hidden" if hidden else "visible"

    def add_text(self, name: str, heading: str, paragraphs: Sequence[str]) -> None:
        from openpyxl.styles import Alignment

        self.add(name, [heading], [[paragraph] for paragraph in paragraphs])
        sheet = self._book.worksheets[-1]
        sheet.freeze_panes, sheet.sheet_view.showGridLines, sheet.column_dimensions["A"].width = None, False, 110
        for number, paragraph in enumerate(paragraphs, start=2):
            sheet.cell(number, 1).alignment = Alignment(wrap_text=True, vertical="center")
            sheet.row_dimensions[number].height = 8 + 16 * (1 + len(paragraph) // 110)

    def content(self) -> bytes:
        stream = io.BytesIO()
        self._book.save(stream)
        return stream.getvalue()
