"""A scenario being edited: its tables as text, what is wrong with them, and the file it came from."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..core.cautions import Caution
from ..core.errors import DgalError, InputError
from ..core.registry import registry
from ..files.repository import Repository
from ..files.scenario import FORMAT, Loader, Scenario, shipped_folder
from ..files.storage import read_bytes, write_atomically, write_keeping_backup
from ..files.tabular.cells import Notation, as_typed
from ..files.tabular.layout import SETTINGS, Layout
from ..files.tabular.reading import Place, Reading
from ..files.tasks import validate
from .editing import Editor, Rows, columns_of
from .messages import at_cells
from .stages import in_readable_stages

_MOST_UNDONE = 100
# dgal wrote most of the cells, so they say nothing of which decimal mark the person at the keyboard uses.
_TYPED = Notation(remedy="Type it with no thousands separator, or with a fourth decimal")


class ChangedOnDisk(InputError):
    """Saving would replace something that this draft has not seen."""


class _Step(NamedTuple):
    """A draft's content, as undo brings it back."""

    layout: Layout
    rows: Rows


class Draft:
    reading: Reading

    def __init__(self, repository: Repository, scenario: Scenario, file_name: str, seen: bytes | None = None) -> None:
        self._repository = repository
        self.seen = seen  # the file's content when it was opened or last saved
        self._wrote = False  # whether `seen` is this draft's own work, which needs no backup
        self.model = scenario.model
        self.file_name = file_name
        document = scenario.to_dict()
        self.layout = Layout.of(document)
        rows = self.layout.rows(document)
        self.rows = {name: [list(map(as_typed, row)) for row in table] for name, table in rows.items()}
        self.scenario: Scenario | None = None  # None while a cell cannot be read
        self.problems: list[tuple[Place | None, str]] = []
        self.warnings: list[tuple[Place | None, str]] = []  # known only while there are no problems
        self.cautions: list[Caution] = []  # the same, in the model's own words
        self.watchers: list[Callable[[], None]] = []  # called after each check
        self.on_new_tables: Callable[[], None] = lambda: None  # the watchers are dropped then: draw the page anew
        self._past: deque[_Step] = deque(maxlen=_MOST_UNDONE)
        self._undone: deque[_Step] = deque()
        self.unsaved = False
        self.check()

    @classmethod
    def open(cls, repository: Repository, name: str) -> Draft:
        file = repository.file(name)
        if not file.is_file():
            return cls(repository, repository.load(name), f"{name}.json")
        content = read_bytes(file)
        return cls(repository, _loader(repository).parse(content, file), file.name, content)

    @classmethod
    def uploaded(cls, repository: Repository, file_name: str, content: bytes) -> Draft:
        """An upload is only ever read as data."""
        name = Path(file_name.replace("\\", "/")).name
        if Path(name).suffix.lower() not in (".json", ".xlsx"):
            raise InputError(f"{name} is not a scenario. Upload a .json or .xlsx file")
        draft = cls(repository, _loader(repository).parse(content, repository.folder / name), name)
        draft.unsaved = True
        return draft

    @property
    def editor(self) -> Editor:
        declared = registry.get(self.model).tables if self.model in registry else ()
        settings = [column for table in declared if not table.keys for column in table.columns]
        return Editor(self.layout.tables, settings, self.rows)

    def setting_row(self, at: str | None) -> list[str] | None:
        """The row of Settings that holds the input at this path, if there is one."""
        labels = [column.header for column in self.layout.settings if column.at == at]
        return next((row for row in self.rows[SETTINGS.name] if row[0] in labels), None)

    def where(self, place: Place | None) -> str:
        """The words that lead a message about a cell."""
        if place is None:
            return ""
        cells, row = self.rows[place.table][place.row], f"{place.table}, row {place.row + 1}"
        if place.table == SETTINGS.name:
            return f"{row}, {cells[0]}: "
        table = next(table for table in self.layout.tables if table.name == place.table)
        titles = [column.title for column in columns_of(table)]
        name = cells[titles.index("Name")] if "Name" in titles else ""
        if label := f"{cells[0].strip()} {name.strip()}".strip():
            row += f" ({label})"
        return f"{row}, {titles[place.column]}: "

    @contextmanager
    def change(self) -> Iterator[Editor]:
        """Whatever is done to the rows inside is checked, and is one step to undo."""
        before = self._copy()
        yield self.editor
        if self.rows != before.rows:
            self._past.append(before)
            self._undone.clear()
            self.unsaved = True
            self.check()

    def adopt(self, other: Draft) -> None:
        """Take the content of another draft of this model, such as an import's, as one step to undo."""
        self._past.append(self._copy())
        self._undone.clear()
        self._put(other._copy())
        self.reading, self.scenario = other.reading, other.scenario
        self.problems, self.warnings, self.cautions = other.problems, other.warnings, other.cautions
        self._tell_watchers()

    def undo(self) -> list[str]:
        """Returns the tables that changed, as `redo` does."""
        return self._restore(self._past, self._undone)

    def redo(self) -> list[str]:
        return self._restore(self._undone, self._past)

    def _restore(self, source: deque[_Step], keep: deque[_Step]) -> list[str]:
        if not source:
            return []
        keep.append(self._copy())
        self._put(source.pop())
        self.check()
        return [name for name, rows in self.rows.items() if rows != keep[-1].rows.get(name)]

    def _put(self, step: _Step) -> None:
        same_tables = (step.layout.tables, step.layout.settings) == (self.layout.tables, self.layout.settings)
        self.layout, self.unsaved = step.layout, True
        self.rows.clear()
        self.rows.update(step.rows)
        if not same_tables:
            self.watchers.clear()
            self.on_new_tables()

    def _copy(self) -> _Step:
        return _Step(self.layout, {name: [list(row) for row in rows] for name, rows in self.rows.items()})

    def check(self) -> None:
        self._read()
        self._tell_watchers()

    def _tell_watchers(self) -> None:
        for watcher in list(self.watchers):
            watcher()

    def _read(self) -> None:
        self.reading = reading = self.layout.read(self.rows, _TYPED)
        self.scenario, self.problems, self.warnings, self.cautions = None, list(reading.faults), [], []
        if reading.faults:
            self.problems += in_readable_stages(self.model, reading, self.layout, self.rows)
            return
        try:
            self.scenario = Loader([]).load({"name": Path(self.file_name).stem, "format": FORMAT, **reading.document})
            if self.scenario.model != self.model:
                raise InputError(f"these tables are for {self.model}; set Model back to that")
            self.cautions = validate(self.scenario)
            self.warnings = at_cells(self.cautions, reading, self.layout, self.rows)
        except InputError as error:
            self.problems = at_cells(error.problems, reading, self.layout, self.rows)
        except DgalError as error:
            self.problems = [(None, str(error))]

    def ready(self) -> Scenario:
        if self.problems or self.scenario is None:
            raise InputError("the inputs have problems. Mend the cells marked in red first")
        return self.scenario

    def save(self, file_name: str) -> Path:
        if self.scenario is None:
            raise InputError("some cells cannot be read. Mend the rows marked in red first")
        file = self._repository.file(file_name)
        seen = self.seen if file.name == self.file_name else None
        content = replace(self.scenario, name=self.reading.document.get("name") or file.stem)._encoded(file.suffix)
        if file.exists() and seen is None:
            raise ChangedOnDisk(f"{file.name} already exists. Save under another name")
        if file.exists() and read_bytes(file) != seen:
            raise ChangedOnDisk(f"{file.name} has changed on disk since you opened it. Save under another name")
        if seen and not self._wrote and (file.suffix == ".xlsx" or b"extends" in seen.replace(b"\0", b"")):
            write_keeping_backup(file, content)  # its formulas, notes or `extends` are not in the draft
        else:
            write_atomically(file, content, overwrite=file.exists())
        self._wrote = True
        self.file_name, self.seen, self.unsaved = file.name, content, False
        self.check()
        return file


def _loader(repository: Repository) -> Loader:
    return Loader([repository.folder, shipped_folder()], confined=True)
