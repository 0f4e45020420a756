"""Flatten a scenario into the rows of its model's tables, and read such rows back, without loss."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import InputError, suggest
from ...core.markers import is_marker
from ...core.paths import Path, format_path, found, split_path
from ...core.registry import registry
from ...tables import Column, Table
from .cells import Notation, header_key, is_blank, names_column, write_cell
from .headers import find_header, unit_fault
from .reading import Place, Reading, is_record, pattern_of

_MEANING = Column("Meaning", kind="text", hint="For you to read; dgal ignores it")
SETTINGS = Table(
    "Settings",
    [Column("Setting", kind="text", hint="Leave these names as they are")],
    [Column("Value", hint="An empty cell takes the default"), _MEANING],
)
OTHER = Table(
    "Other input",
    [Column("Path", kind="text", hint="Where in the input the value goes, as in network.services.BC.fee")],
    [Column("Value", hint="A number, a text, true, false, null or JSON")],
)
MODEL = Column("Model", "model", "text", "the registered model that this is an input for")
_ABOUT = [
    Column("Name", "name", "text", "the scenario's name, shown in reports"),
    Column("Description", "description", "text", "free text"),
    MODEL,
    Column("Format", "format", "number", "the version of this layout; leave it as it is"),
]
_MISSING = object()


Rows = dict[str, list[list[Any]]]


class Layout:
    """`tables` holds Settings, the model's own tables for one form of its input, and the table for everything else."""

    def __init__(self, model: str, form: str = "", given: Collection[str] = (), *, displaced: bool = False) -> None:
        """`given` are the input's top-level keys. With `displaced`, the columns that those replace stay."""

        def shown(column: Column) -> bool:
            return column.only_with in ("", *given) and (displaced or column.only_without not in given)

        declared = [
            replace(table, columns=list(filter(shown, table.columns)))
            for table in _declared(model)
            if table.only_with in ("", *given)
        ]
        self._keyed = [table for table in declared if table.keys and table.form in ("", form)]
        own = [c for table in declared if not table.keys for c in table.columns if c.form in ("", form)]
        self._settings = [(column, pattern_of(column.at)[1:]) for column in _ABOUT[:2]]
        self._settings += [(column, pattern_of(column.at)) for column in own]
        self._settings += [(column, pattern_of(column.at)[1:]) for column in _ABOUT[2:]]
        self.settings = [column for column, _ in self._settings]
        self.tables = [SETTINGS, *self._keyed, OTHER]

    @classmethod
    def of(cls, document: dict[str, Any]) -> Layout:
        """For the form that a scenario has, or else the model's first."""
        forms = [table.form for table in _declared(document["model"]) if table.form]
        given = document["input"].keys() - {""}
        return cls(document["model"], max(forms, key=lambda form: form in given, default=""), given)

    @classmethod
    def found(cls, model: str, sheets: Mapping[str, Sequence[Sequence[Any]]], settings: Sequence[Any]) -> Layout:
        """For the form that most of a workbook's sheets and settings belong to.

        Displaced columns are read too, so that the model's checks refuse a figure there that would not count.
        """
        declared, names = _declared(model), set(map(header_key, sheets))
        signs = [table.form for table in declared if header_key(table.name) in names]
        own = (column for table in declared if not table.keys for column in table.columns)
        listed = [column for column in own if any(names_column(label, _titles(column)) for label in settings)]
        signs += [column.form for column in listed]
        form = max((table.form for table in declared if table.form), key=signs.count, default="")
        # In a workbook that was laid out without a key, a sheet of its table's name may be the user's own notes.
        without = {column.only_without for column in listed}
        given = {
            table.only_with
            for table in declared
            for name, grid in sheets.items()
            if table.only_with and header_key(name) == header_key(table.name)
            if table.only_with not in without or (table.keys[0].at and _has_headers(grid, table))
        }
        return cls(model, form, given, displaced=True)

    def rows(self, document: dict[str, Any]) -> Rows:
        rows: Rows = {SETTINGS.name: [], OTHER.name: []}
        for column, path in self._settings:
            value = next((value for _, value in _find(document, path)), _MISSING)
            rows[SETTINGS.name].append(
                [column.header, None if value is _MISSING else write_cell(value, column), column.hint]
            )
        rows |= {table.name: _table_rows(table, document) for table in self._keyed}
        held = self.read(rows).document
        rows[OTHER.name] = list(_rest(document["input"], held["input"], ()))
        if (self.read(rows).document if rows[OTHER.name] else held) != document:
            raise InputError("this scenario holds a key or text that a table cannot. Keep it as .json")
        return rows

    def _numeric_cells(self, rows: Rows) -> list[Any]:
        titles = [title for column, *_ in self._settings if column.kind == "number" for title in _titles(column)]
        return [cell for label, cell, _ in rows.get(SETTINGS.name, ()) if names_column(label, titles)] + [
            row[k]
            for table in self.tables
            for row in rows.get(table.name, ())
            for k, column in enumerate([*table.keys, *table.columns])
            if column.kind == "number"
        ]

    def read(self, rows: Rows, notation: Notation | None = None) -> Reading:
        """Without a `notation`, the cells' own numbers say which decimal mark they use."""
        reading = Reading(notation or Notation.of(self._numeric_cells(rows)))
        titled = [(_titles(entry[0]), entry) for entry in self._settings]
        for position, (label, cell, _) in enumerate(rows.get(SETTINGS.name, ())):
            place = Place(SETTINGS.name, position, 1)
            known = next((entry for titles, entry in titled if names_column(label, titles)), None)
            if known and (fault := unit_fault(label, known[0])):
                reading.faults.append((place.beside(0), fault))
            elif known:
                reading.take(known[1], cell, known[0], place)
            elif not is_blank(cell):
                hint = suggest(label, [column.title for column, _ in self._settings])
                reading.faults.append((place.beside(0), f"unknown setting {label!r}{hint}"))
        for table in self._keyed:
            reading.take_table(table, rows.get(table.name, []))
        for position, (text, cell) in enumerate(rows.get(OTHER.name, ())):
            place = Place(OTHER.name, position, 1)
            if not (is_blank(text) and is_blank(cell)) and (path := reading.key(text, place.beside(0))):
                at = ("input", *split_path(path))
                # An empty record was written here, and has since been filled in a column.
                if not (cell == "{}" and is_record(found(reading.document, at))):
                    reading.take(at, cell, None, place)
        return reading


def _declared(model: str) -> Sequence[Table]:
    return registry.get(model).tables if model in registry else ()


def _has_headers(grid: Sequence[Sequence[Any]], table: Table) -> bool:
    return all(find_header(grid, [*table.keys, *(column for column in table.columns if column.required)]).positions)


def _titles(column: Column) -> list[str]:
    return [column.title, column.header, column.at.rpartition(".")[2] or column.title, *column.aliases]


def _find(data: Any, pattern: Path, keys: Path = ()) -> Iterator[tuple[Path, Any]]:
    """The values that `pattern` matches, each with the keys that stood for its stars."""
    if not pattern:
        yield keys, data
    elif is_record(data):
        for key in data if pattern[0] == "*" else data.keys() & {pattern[0]}:
            yield from _find(data[key], pattern[1:], (*keys, key) if pattern[0] == "*" else keys)
    elif isinstance(data, list) and pattern[0] == "*":
        for position, item in enumerate(data):
            yield from _find(item, pattern[1:], (*keys, position))


def _table_rows(table: Table, document: Any) -> list[list[Any]]:
    """Where a row stands for an entry of the input, only entries get rows: reading a row makes one."""
    entry, width = table.items + ".*" if table.items else table.keys[-1].at, len(table.keys)
    cells: dict[Path, dict[int, Any]] = {}
    inner: dict[Path, list[dict[int, Any]]] = {}
    if entry:
        cells = {keys: {} for keys, value in _find(document, pattern_of(entry)) if is_record(value)}
    if table.items:  # a row has no position of its own, so a list with a gap cannot be rows
        lists = _find(document, pattern_of(table.items))
        whole = {keys for keys, items in lists if isinstance(items, list) and all(map(is_record, items))}
        cells = {keys: row for keys, row in cells.items() if keys[:-1] in whole}
    for k, column in sorted(enumerate(table.columns), key=lambda pair: not pair[1].lists_key):  # keeps a list's order
        for keys, value in _values(document, column):
            if (cell := write_cell(value, column)) is None:
                continue
            if k and table.columns[k - 1].inner_key:
                if isinstance(keys[-1], str):
                    inner.setdefault(keys[:-1], []).append({k - 1: write_cell(keys[-1], table.columns[k - 1]), k: cell})
            elif keys in cells or not entry:
                cells.setdefault(keys, {})[k] = cell
    rows = []
    for keys, row in cells.items():
        pairs = list(zip(keys[:width], table.keys, strict=True))
        if all(isinstance(key, int) == (column.kind == "position") for key, column in pairs):
            head = [key + 1 if isinstance(key, int) else write_cell(key, column) for key, column in pairs]
            first, *further = inner.get(keys, [{}])
            rows += [[*head, *map(each.get, range(len(table.columns)))] for each in (row | first, *further)]
    return rows


def _values(document: Any, column: Column) -> Iterator[tuple[Path, Any]]:
    for keys, value in () if column.inner_key else _find(document, pattern_of(column.at)):
        if not column.lists_key:
            yield keys, value
        elif isinstance(value, list) and len({key for key in value if isinstance(key, str)}) == len(value):
            yield from (((*keys, key), True) for key in value)


def _rest(wanted: Any, have: Any, path: Path) -> Iterator[list[Any]]:
    """Rows of path and value for what `have` lacks."""
    inner = wanted.values() if isinstance(wanted, dict) else wanted if isinstance(wanted, list) else ()
    if have is _MISSING:
        one_cell = (
            is_marker(wanted)
            or not inner
            or (isinstance(wanted, list) and not any(isinstance(i, dict | list) for i in inner))
        )
        cell = write_cell(wanted, None) if one_cell else None
        if cell is not None or isinstance(wanted, list):
            yield [write_cell(format_path(path), OTHER.keys[0]), "[]" if cell is None else cell]
        if cell is not None:
            return
    if inner:
        for key, value in wanted.items() if isinstance(wanted, dict) else enumerate(wanted):
            known = key in have if isinstance(have, dict) else isinstance(have, list) and key < len(have)
            yield from _rest(value, have[key] if known else _MISSING, (*path, key))
