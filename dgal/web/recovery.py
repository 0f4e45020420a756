"""Autosave each unsaved draft, even one with invalid cells, so that it survives a reload or a crash."""

from __future__ import annotations

import base64
import contextlib
import json
import secrets
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import DgalError, InputError
from ..files.repository import Repository
from ..files.scenario import Scenario
from ..files.storage import read_json, write_atomically
from ..files.tabular.layout import SETTINGS
from .draft import Draft


class RecoveredDraft(NamedTuple):
    key: str
    file_name: str
    changed: datetime


def new_key() -> str:
    return secrets.token_hex(8)


class Recovery:
    """One browser tab's view of the kept drafts. It never replaces or removes what another tab has written since."""

    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        self._folder = repository.folder / ".dgal-drafts"
        self._seen: dict[str, bytes | None] = {}  # each draft's file, as this tab last read or wrote it

    def _file(self, key: str) -> Path:
        return self._folder / f"{key}.json"

    def has(self, key: str) -> bool:
        return any(file.stem == key for file in self._folder.glob("*.json"))

    def _content(self, key: str) -> bytes | None:
        try:
            return self._file(key).read_bytes()
        except OSError:
            return None

    def changed_elsewhere(self, key: str) -> bool:
        return self._content(key) != self._seen.get(key)

    def keep(self, key: str, draft: Draft) -> str:
        """Returns the key that it is kept under: a new one, if another tab has changed the draft of `key`."""
        record = {
            "model": draft.model,
            "forms": sorted({key for table in draft.layout.tables for key in (table.form, table.only_with) if key}),
            "file_name": draft.file_name,
            "seen": draft.seen and base64.b64encode(draft.seen).decode(),
            "headers": _headers(draft),
            "rows": draft.rows,
        }
        try:
            self._folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{self._folder} cannot be made: {error.strerror}. Serve another folder") from None
        key = new_key() if self.changed_elsewhere(key) else key
        content = json.dumps(record, sort_keys=True).encode()  # so that only an edit changes it
        write_atomically(self._file(key), content)
        self._seen[key] = content
        return key

    def release(self, key: str) -> str:
        """Drop this tab's draft, but not another's work on it. Returns the key to go on with."""
        if self.changed_elsewhere(key):
            return new_key()
        self.drop(key)
        return key

    def drop(self, key: str) -> None:
        self._seen.pop(key, None)
        with contextlib.suppress(OSError):
            self._file(key).unlink()
            self._folder.rmdir()

    def kept(self) -> list[RecoveredDraft]:
        """The latest first."""
        found = []
        for file in self._folder.glob("*.json"):
            with contextlib.suppress(DgalError, OSError, LookupError, TypeError):
                changed = datetime.fromtimestamp(file.stat().st_mtime).astimezone()
                found.append(RecoveredDraft(file.stem, str(read_json(file)["file_name"]), changed))
        return sorted(found, key=lambda each: each.changed, reverse=True)

    def restore(self, key: str) -> Draft:
        self._seen[key] = self._content(key)
        record = read_json(self._file(key))
        try:
            empty = Scenario(record["model"], {form: {} for form in record["forms"]})
            seen = base64.b64decode(record["seen"]) if record["seen"] else None
            draft = Draft(self._repository, empty, record["file_name"], seen)
            now = _headers(draft)
            if record["headers"] != {name: now[name][: len(record["headers"].get(name, ()))] for name in now}:
                raise InputError(f"{self._file(key)} is a draft of another version of dgal. Finish it with that one")
            # A later version may have added settings, and columns at the end of a table.
            labels = {row[0] for row in record["rows"][SETTINGS.name]}
            record["rows"][SETTINGS.name] += [row for row in draft.rows[SETTINGS.name] if row[0] not in labels]
            draft.rows = {
                name: [[*map(str, row), *[""] * (len(titles) - len(row))] for row in record["rows"][name]]
                for name, titles in now.items()
            }
            draft.check()
        except DgalError:
            raise
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{self._file(key)} is damaged. Discard this draft") from None
        draft.unsaved = True
        return draft


def _headers(draft: Draft) -> dict[str, Any]:
    return {table.name: [column.title for column in (*table.keys, *table.columns)] for table in draft.layout.tables}
