"""Between a scenario document and rows of cells, by a model's declared tables. Nothing is lost either way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...engine.core.errors import InputError, Problem, suggest
from ...engine.core.markers import is_marker
from ...engine.core.paths import Path, format_path, split_path
from ...engine.core.registry import registry
from ...tables import Column, Table
from .cells import Notation, Unreadable, is_blank, names_column, read_cell, read_text, write_cell
from .headers import unit_fault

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


class Place(NamedTuple):
    """A cell, by its table's name, its position among the rows, and its position among the columns."""

    table: str
    row: int
    column: int


Rows = dict[str, list[list[Any]]]


class Layout:
    """`tables` holds Settings, the model's own tables, and the table for everything else."""

    def __init__(self, model: str) -> None:
        declared: Sequence[Table] = registry.get(model).tables if model in registry else ()
        self._keyed = [table for table in declared if table.keys]
        own = [column for table in declared if not table.keys for column in table.columns]
        self._settings = [(column, _pattern(column.at)[1:]) for column in _ABOUT[:2]]
        self._settings += [(column, _pattern(column.at)) for column in own]
        self._settings += [(column, _pattern(column.at)[1:]) for column in _ABOUT[2:]]
        self.tables = [SETTINGS, *self._keyed, OTHER]

    def rows(self, document: dict[str, Any]) -> Rows:
        rows: Rows = {SETTINGS.name: [], OTHER.name: []}
        for column, path in self._settings:
            value = next((value for _, value in _find(document, path)), _MISSING)
            rows[SETTINGS.name].append(
                [column.header, None if value is _MISSING else write_cell(value, column), column.hint]
            )
        rows |= {table.name: _table_rows(table, document) for table in self._keyed}
        rows[OTHER.name] = list(_rest(document["input"], self.read(rows).document["input"], ()))
        if self.read(rows).document != document:
            raise InputError("this scenario holds a key or text that a table cannot. Keep it as .json")
        return rows

    def read(self, rows: Rows, **notation: Any) -> Reading:
        numeric = (
            row[k]
            for table in self.tables
            for row in rows.get(table.name, ())
            for k, column in enumerate([*table.keys, *table.columns])
            if column.kind == "number"
        )
        reading = Reading(Notation.of(numeric, **notation))
        for position, (label, cell, _) in enumerate(rows.get(SETTINGS.name, ())):
            place = Place(SETTINGS.name, position, 1)
            known = next((entry for entry in self._settings if names_column(label, _titles(entry[0]))), None)
            if known and (fault := unit_fault(label, known[0])):
                reading.faults.append((place._replace(column=0), fault))
            elif known:
                reading.take(known[1], cell, known[0], place)
            elif not is_blank(cell):
                hint = suggest(label, [column.title for column, _ in self._settings])
                reading.faults.append((place._replace(column=0), f"unknown setting {label!r}{hint}"))
        for table in self._keyed:
            reading.take_table(table, rows.get(table.name, []))
        for position, (text, cell) in enumerate(rows.get(OTHER.name, ())):
            place = Place(OTHER.name, position, 1)
            if not (is_blank(text) and is_blank(cell)) and (path := reading.key(text, place._replace(column=0))):
                reading.take(("input", *split_path(path)), cell, None, place)
        return reading


def _titles(column: Column) -> list[str]:
    return [column.title, column.header, column.at.rpartition(".")[2] or column.title, *column.aliases]


def _pattern(at: str) -> Path:
    return ("input", *at.split("."))


def filled(at: str, keys: Sequence[str | int]) -> Path:
    remaining = iter(keys)
    return tuple(next(remaining) if part == "*" else part for part in _pattern(at))


def _find(data: Any, pattern: Path, keys: Path = ()) -> Iterator[tuple[Path, Any]]:
    """The values that `pattern` matches, each with the keys that stood for its stars."""
    if not pattern:
        yield keys, data
    elif _is_record(data):
        for key in data if pattern[0] == "*" else data.keys() & {pattern[0]}:
            yield from _find(data[key], pattern[1:], (*keys, key) if pattern[0] == "*" else keys)
    elif isinstance(data, list) and pattern[0] == "*":
        for position, item in enumerate(data):
            yield from _find(item, pattern[1:], (*keys, position))


def _table_rows(table: Table, document: Any) -> list[list[Any]]:
    """Where a row stands for an entry of the input, only entries get rows: reading a row makes one."""
    entry = table.keys[-1].at
    cells: dict[Path, dict[int, Any]] = {}
    if entry:
        cells = {keys: {} for keys, value in _find(document, _pattern(entry)) if _is_record(value)}
    for k, column in enumerate(table.columns):
        for keys, value in _find(document, _pattern(column.at)):
            if (cell := write_cell(value, column)) is not None and (keys in cells or not entry):
                cells.setdefault(keys, {})[k] = cell
    rows = []
    for keys, row in cells.items():
        pairs = list(zip(keys, table.keys, strict=True))
        if all(isinstance(key, int) == (column.kind == "position") for key, column in pairs):
            head = [key + 1 if isinstance(key, int) else write_cell(key, column) for key, column in pairs]
            rows.append([*head, *map(row.get, range(len(table.columns)))])
    return rows


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and not is_marker(value)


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


@dataclass
class Reading:
    """A document built from cells, where each part came from, and the cells that could not be read."""

    notation: Notation
    document: dict[str, Any] = field(default_factory=lambda: {"input": {}})
    places: dict[Path, Place] = field(default_factory=dict)
    faults: list[tuple[Place, str]] = field(default_factory=list)

    def key(self, cell: Any, place: Place) -> str | None:
        try:
            if is_blank(cell):
                raise Unreadable("is empty, but the row is not. Fill it in, or delete the row")
            return read_text(cell)
        except Unreadable as error:
            self.faults.append((place, str(error)))
            return None

    def take(self, path: Path, cell: Any, column: Column | None, place: Place) -> None:
        try:
            if not is_blank(cell):
                path = self._put(path, read_cell(cell, column, self.notation))
        except Unreadable as error:
            self.faults.append((place, str(error)))
        self.places[path] = place
        for length in range(4, len(path)):
            self.places.setdefault(path[:length], place._replace(column=0))

    def take_table(self, table: Table, rows: list[list[Any]]) -> None:
        used = [(position, row) for position, row in enumerate(rows) if not all(map(is_blank, row))]
        seen: set[Path] = set()
        for count, (position, row) in enumerate(used):
            keys: list[Any] = []
            for k, column in enumerate(table.keys):
                place = Place(table.name, position, k)
                keys.append(count if column.kind == "position" else self.key(row[k], place))
                if column.kind == "position" and not is_blank(row[k]) and not self._counts(row[k], count + 1):
                    self.faults.append(
                        (place, f"this is row {count + 1} of its kind. Number the rows 1, 2, 3 in order")
                    )
            if None in keys:
                continue
            first = Place(table.name, position, len(keys) - 1)
            if tuple(keys) in seen:
                self.faults.append((first, f"{', '.join(keys)} has a row already. Keep one"))
                continue
            seen.add(tuple(keys))
            if not table.keys[-1].at and all(map(is_blank, row[len(keys) :])):
                self.faults.append((first._replace(column=len(keys)), "is empty. Give a value, or delete the row"))
            if table.keys[-1].at:
                self.take(filled(table.keys[-1].at, keys), "{}", None, first)
            for k, column in enumerate(table.columns, start=len(keys)):
                self.take(filled(column.at, keys), row[k], column, Place(table.name, position, k))

    def _counts(self, cell: Any, number: int) -> bool:
        try:
            return bool(read_cell(cell, Column(""), self.notation) == number)
        except Unreadable:
            return False

    def _put(self, path: Path, value: Any) -> Path:
        """Set a value, making containers on the way. Returns the path with list positions as numbers."""
        holder: Any = self.document
        taken: list[str | int] = []
        for depth, key in enumerate(path, start=1):
            last = depth == len(path)
            fresh = value if last else [] if isinstance(path[depth], int) else {}
            if isinstance(holder, list) and str(key).isdecimal() and int(key) <= len(holder):
                key, new = int(key), int(key) == len(holder)
                holder += [fresh] * new
            elif _is_record(holder):
                new = key not in holder
                holder.setdefault(key, fresh)
            else:
                raise Unreadable(f"{format_path(taken[1:])} cannot hold {key!r}. Check the path")
            if last and not new:
                raise Unreadable(f"{format_path(path[1:]) or key} is given twice. Keep one")
            holder = holder[key]
            taken.append(key)
        return tuple(taken)

    def place_of(self, problem: Problem) -> Place | None:
        """The cell nearest to a fault in the input."""
        path = ("input", *problem.path)
        return next((self.places[path[:n]] for n in range(len(path), 1, -1) if path[:n] in self.places), None)
