"""Paths as people say them, worked out from the tables that a model declares."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..core.paths import Path, format_path, found, split_path
from ..tables import Column, Table
from ..views.formatting import is_number
from .analysis import worded_value

_BOUNDS = {"lb": "lower bound", "ub": "upper bound"}
_SLIP = re.compile(r"(.+)( slips to \w+ \d+| never arrives)")


def named(model: Any, data: Any, path: str | Path) -> str:
    """Such as "Release 1: team size". For a model with no tables it is the path."""
    return Names(model, data).of(path)


class Names:
    """The names of one input. It keeps no function of the model, so an analysis that holds it can be pickled."""

    def __init__(self, model: Any, data: Any) -> None:
        self._tables: Sequence[Table] = model.tables if model else ()
        self._slot = model.traits["plan"][1] if self._tables and "plan" in model.traits else None
        self._data = data
        self._name_counts: dict[str, Counter[str]] = {}  # by the path of a table's keys
        places = [(t, c, c.at.split(".")) for t in self._tables for c in (*t.keys, *t.columns) if c.at]
        self._places = sorted(places, key=lambda place: -len(place[2]))

    def of(self, path: str | Path) -> str:
        if (match := self._match(path)) is None:
            return self._uncovered(path) if self._tables else _text(path)
        table, column, stars, rest = match
        keys = [self._key(table, key, star) for key, star in zip(table.keys, stars, strict=False)]
        what = self._slot if self._is_planned(path) else "" if column in table.keys else column.title.lower()
        details = keys[1:]
        if details and table.keys[0].among:
            details = [f"{key.title.lower()} {name}" for key, name in zip(table.keys[1:], details, strict=False)]
        for star in stars[len(table.keys) :]:
            if table.items:
                details.append(_counted(table.name.lower().removesuffix("s"), star))
            else:  # an inner key, such as the role in `minutes.*`
                what = f"{'all' if star == '*' else star} {column.at.split('.')[-2].replace('_', ' ')}"
        details += [_counted("value", part) if part.isdecimal() else _BOUNDS.get(part, part) for part in rest]
        name = ": ".join(filter(None, [keys[0], what])) if keys else column.title
        return name + (f" ({', '.join(details)})" if details else "")

    def entry(self, path: str | Path) -> str:
        """The name of the row that `path` lies in, such as a feature's; without one, the path's last key."""
        match = self._match(path)
        if match is None or not match[0].keys:
            return split_path(_text(path))[-1]
        return self._key(match[0], match[0].keys[0], match[2][0])

    def changes(self, changed: Mapping[Any, Any]) -> list[str]:
        """Such as "Online form: release 2"."""
        return [self._change(path, value) for path, value in changed.items()]

    def slips(self, slips: Iterable[str]) -> list[str]:
        """What `turned_out` says, with names for ids."""
        matches = ((slip, _SLIP.fullmatch(slip)) for slip in slips)
        return [self.entry(("plan", match[1])) + match[2] if match else slip for slip, match in matches]

    def within(self, words: str, paths: Iterable[str | Path]) -> str:
        """A model's own `words` about `paths`, with names for their ids."""
        for path in paths:
            match = self._match(path)
            if match and match[0].keys and match[0].keys[0].kind != "position":
                before, key, after = f"{words} ".partition(f" {match[2][0]} ")
                words = f"{before} {self.entry(path)} {after}"[:-1] if key else words
        return words

    def _uncovered(self, path: str | Path) -> str:
        """Such as "Active (value 2)". Only under a top-level key is a number known to be a position, not an id."""
        first, *rest = split_path(_text(path))
        if rest and rest[0].isdecimal() and not isinstance(found(self._data, (first,)), dict):
            return f"{first.capitalize()} ({', '.join([_counted('value', rest[0]), *rest[1:]])})"
        return _text(path)

    def _change(self, path: str | Path, value: Any) -> str:
        if self._is_planned(path) and (value is None or is_number(value)):
            return f"{self.entry(path)}: never" if value is None else f"{self.of(path)} {worded_value(value)}"
        return f"{self.of(path)} = {worded_value(value)}"

    def _is_planned(self, path: str | Path) -> bool:
        return self._slot is not None and split_path(_text(path))[:-1] == ["plan"]

    def _match(self, path: str | Path) -> tuple[Table, Column, list[str], list[str]] | None:
        """The column that covers the most of `path`, what its stars stand for, and the keys left over."""
        parts = split_path(_text(path))
        for table, column, pattern in self._places:
            pairs = list(zip(pattern, parts, strict=False))
            if len(pairs) == len(pattern) and all(wanted in ("*", part) for wanted, part in pairs):
                return table, column, [part for wanted, part in pairs if wanted == "*"], parts[len(pattern) :]
        return None

    def _key(self, table: Table, key: Column, given: str) -> str:
        if given == "*":
            return f"{'Every' if key is table.keys[0] else 'every'} {self._home(table, key).title.lower()}"
        if key.kind == "position":
            return _counted(key.title, given)
        at = self._home(table, key).at
        entries = found(self._data, tuple(at.split(".")[:-1])) if at else None
        name = found(entries, (given, "name"))
        if not isinstance(entries, dict) or not isinstance(name, str) or not name.strip():
            return given
        if at not in self._name_counts:
            self._name_counts[at] = Counter(str(found(entries, (other, "name"), other)) for other in entries)
        return f"{name} ({given})" if self._name_counts[at][name] > 1 else name

    def _home(self, table: Table, key: Column) -> Column:
        """The key of the table that lists these entries. Both ends of a link are among the same entries."""
        among = key.among or key.refers_to or table.keys[0].among
        listing = (t for t in self._tables if t.keys and t.keys[0].at)
        return (
            key
            if key.at
            else next((t.keys[0] for t in listing if t.name == among or t.keys[0].title == key.title), key)
        )


def _text(path: str | Path) -> str:
    return path if isinstance(path, str) else format_path(path)


def _counted(word: str, position: str) -> str:
    return f"{word} {int(position) + 1}" if position.isdecimal() else f"{word} {position}"
