"""Write blocks to one self-contained file: a page, a workbook of the tables, or the main table as CSV."""

from __future__ import annotations

import zipfile
from collections.abc import Sequence
from pathlib import Path

from ..blocks import Block, Table
from ..core.errors import InputError
from ..files.storage import read_bytes, write_atomically
from ..files.tabular.delimited import as_csv
from .formatting import cell, is_number
from .html import page
from .spreadsheet import workbook


def check_destination(file: Path) -> None:
    suffix = file.suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx", ".csv"):
        raise InputError(f"a report is written as .html, .xlsx or .csv, not as {file.name}")
    if not file.absolute().parent.is_dir():
        raise InputError(f"the report cannot be written: there is no folder {file.parent}. Create it first")
    if suffix == ".xlsx" and zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as book:
            if (
                "xl/workbook.xml" in book.namelist()
                and b'name="settings"' in book.open("xl/workbook.xml").read(2**20).lower()
            ):
                raise InputError(f"{file} is a scenario, which the report would replace. Choose another name")


def write_report(file: Path, title: str, blocks: Sequence[Block]) -> None:
    check_destination(file)
    if file.suffix.lower() == ".csv":
        content = _delimited(blocks)
        if file.is_file() and not read_bytes(file).startswith(content.splitlines()[0]):
            raise InputError(f"{file} holds other data, which the report would replace. Choose another name")
    else:
        content = workbook(title, blocks) if file.suffix.lower() == ".xlsx" else page(title, blocks).encode()
    write_atomically(file, content)


def _delimited(blocks: Sequence[Block]) -> bytes:
    table = max((block for block in blocks if isinstance(block, Table)), key=lambda each: each.export, default=None)
    if table is None:
        raise InputError("this result has no table to write as .csv. Write it as .html")
    return as_csv([each if is_number(each) else cell(each) for each in row] for row in [table.columns, *table.rows])
