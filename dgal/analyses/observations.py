"""Read the observations for `learn` from Python, JSON or CSV, and resolve each key to an input or output path."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path as File
from typing import Any, NamedTuple

from ..core.errors import InputError, suggest
from ..core.lookup import matches
from ..core.markers import is_marker
from ..core.paths import Path, format_path, leaves, value_at
from ..core.plain import plain
from ..files.storage import read_json
from ..files.tabular.cells import Notation, Unreadable, header_key, is_blank, read_cell, trimmed
from ..files.tabular.delimited import read_delimited
from ..tables import Column
from ..views.formatting import is_number


class Record(NamedTuple):
    place: str
    conditions: dict[Path, Any]
    outputs: dict[Path, float]


class _Columns:
    """`input.` or `output.` in front settles a key that both sides have."""

    def __init__(self, data: Any, output: Any) -> None:
        output = {key: v for key, v in output.items() if key != "constraints"} if isinstance(output, dict) else output
        self._sides = {"input": data, "output": output}
        self._resolved: dict[str, tuple[str, Path] | None] = {}
        self._loosely: dict[str, list[tuple[str, Path]]] = {}
        for side, tree in self._sides.items():
            for path, _ in leaves(tree, is_marker):
                for text in (format_path(path), f"{side}.{format_path(path)}"):
                    self._loosely.setdefault(header_key(text), []).append((side, path))

    def candidates(self, key: str) -> list[tuple[str, Path]]:
        found = []
        for side, tree in self._sides.items():
            for text in {key, re.sub(rf"^{side}\.|^/{side}(?=/)", "", key)}:
                try:
                    found += [(side, path) for path in matches(tree, text)]
                except InputError:
                    continue
        return found or self._loosely.get(header_key(key), [])

    def resolve(self, key: str, place: str) -> tuple[str, Path] | None:
        """None for a note, such as a date or a remark. What looks like a misspelt path is an error."""
        if key not in self._resolved:
            found = [] if key.startswith("#") else self.candidates(key)
            if len(found) > 1:
                raise InputError(f"{place}: {key!r} matches several values. Start it with input. or output., with no *")
            if not found and not key.startswith("#"):
                hint = suggest(key, sorted({format_path(path) for each in self._loosely.values() for _, path in each}))
                if "." in key.rstrip(".") or "did you mean" in hint:
                    raise InputError(f"{place}: {key!r} is no path in the input or output{hint} (start a note with #)")
                warnings.warn(f"{place}: {key!r} is no path in the input or output, and is ignored", stacklevel=2)
            self._resolved[key] = found[0] if found else None
        return self._resolved[key]

    def base_value(self, side: str, path: Path) -> Any:
        return value_at(self._sides[side], path)


def read_observations(source: Any, data: Any, output: Any, decimal: str | None, encoding: str | None) -> list[Record]:
    columns = _Columns(data, output)
    if isinstance(source, str | os.PathLike) and File(source).suffix.lower() != ".json":
        entries, notation = _from_csv(File(source), columns, decimal, encoding)
    else:
        name = str(source) if isinstance(source, str | os.PathLike) else "observations"
        listed = plain(read_json(File(source)) if isinstance(source, str | os.PathLike) else source)
        if not isinstance(listed, list) or not all(isinstance(each, Mapping) for each in listed):
            raise InputError(f'{name} must be a list of records, such as [{{"demand": 100, "cost": 4200}}]')
        entries = [
            (f"{name}, record {k}", list(_flat(each, f"{name}, record {k}"))) for k, each in enumerate(listed, 1)
        ]
        notation = Notation.of((cell for _, entry in entries for _, cell, _ in entry), decimal, plain_point=True)
    records = []
    for place, cells in entries:
        record = Record(place, {}, {})
        for key, cell, at in cells:
            if (target := columns.resolve(key, at)) is None:
                continue
            side, path = target
            values = record.conditions if side == "input" else record.outputs
            if path in values:
                raise InputError(f"{at}: {key!r} is given twice. Keep one")
            if not (is_blank(cell) and side == "output"):
                values[path] = _value(cell, columns.base_value(side, path), side, notation, f"{at} ({key})")
        records.append(record)
    if not any(record.outputs for record in records):
        raise InputError("the observations hold no observed output. Add a column named by a path in the output")
    return records


def _flat(record: Mapping[str, Any], place: str) -> Iterator[tuple[str, Any, str]]:
    for path, value in leaves(dict(record), lambda inner: isinstance(inner, list)):
        yield ".".join(map(str, path)), value, place


def _value(cell: Any, base_value: Any, side: str, notation: Notation, place: str) -> Any:
    if isinstance(cell, str) and is_blank(cell):
        raise InputError(f"{place}: the condition is empty. Fill it in, or delete the row")
    numeric = side == "output" or is_number(base_value)
    try:
        value = read_cell(cell, Column("", null="null") if numeric else None, notation)
    except Unreadable as error:
        raise InputError(f"{place}: {error}") from None
    if side == "output" and not (is_number(value) and math.isfinite(value) and is_number(base_value)):
        raise InputError(f"{place}: an observed output must be a finite number. Leave it empty if it is unknown")
    return value


def _from_csv(file: File, columns: _Columns, decimal: str | None, encoding: str | None) -> tuple[list[Any], Notation]:
    def known(row: list[str]) -> int:
        return sum(bool(columns.candidates(trimmed(cell))) for cell in row if not is_blank(cell))

    sheet = read_delimited(file, lambda grid: max(map(known, grid), default=0), encoding)
    used = [k for k, row in enumerate(sheet.grid[:30]) if not all(map(is_blank, row))]
    if not used:
        raise InputError(f"{file} is empty. It needs a header of paths, and a row for each record")
    header = max(used, key=lambda k: known(sheet.grid[k]))
    names, body = [trimmed(name) for name in sheet.grid[header]], sheet.body(header)
    names = [name if name and columns.resolve(name, sheet.place(header, k)) else "" for k, name in enumerate(names)]
    entries = [
        (sheet.place(number), [(name, row[k], sheet.place(number, k)) for k, name in enumerate(names) if name])
        for number, row in body
    ]
    cells = (cell for _, entry in entries for _, cell, _ in entry)
    return entries, sheet.notation(cells, decimal)
