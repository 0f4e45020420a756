"""Stream a log in XES (IEEE 1849) as rows: one for each event, with a column for each attribute.

A trace's attributes become columns named `case:KEY`. Attributes nested in others describe those, and are not read.
The values under `global` are for tools that create events, and are mostly placeholders, so only their keys are taken.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import Any
from xml.parsers import expat

from ...core.errors import InputError
from ...files.storage import MOST_NESTING, marked_encoding
from ..notes import Notes
from ..opening import Opened, Progress
from .source import SAMPLE_ROWS, Source
from .vocabulary import plain

Event = dict[str, str]
_TRACE, _NAME, _TRANSITION = "<trace>", "concept:name", "lifecycle:transition"
_NO_VALUES = repeat("")
_BLOCK = 2**18
_MOST_WITHOUT_A_TAG = 2**24
_MOST_KEYS = 1000
_EXPORT = "Export the log again, as XES or CSV"


class XesSource(Source):
    """`header` grows while `rows` meets attributes that the first events lack."""

    unit = "event"

    def __init__(self, opened: Opened, encoding: str | None, named: Iterable[str]) -> None:
        self.file, self._opened = opened.file, opened
        declared = re.match(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["'](?!utf)([\w.:-]+)""", opened.head, re.IGNORECASE)
        self._encoding = encoding or (declared[1].decode() if declared else marked_encoding(opened.head))
        parser = _Parser(str(self.file))
        events = list(islice(self._events(parser, None), SAMPLE_ROWS))
        if not events:
            raise InputError(f"{self.file} has no events in the form of XES. {_EXPORT}")
        keys = dict.fromkeys(key for event in events for key in event)
        # A transition tells the start of a step from its end, and so is no part of its name.
        classifiers = {
            name: parts
            for name, written in parser.classifiers["event"].items()
            if name not in keys and (parts := [key for key in _keys(written, keys) if key != _TRANSITION])
        }
        activity = _NAME if _NAME in keys else next(iter(classifiers), "")
        wanted = set(map(plain, [activity, *named]))
        self._classifiers = {name: parts for name, parts in classifiers.items() if plain(name) in wanted}
        self._case_keys = next((_keys(each, keys) for each in parser.classifiers["trace"].values()), [f"case:{_NAME}"])
        self.header = list(dict.fromkeys([_TRACE, *keys, *parser.declared, *self._classifiers]))[:_MOST_KEYS]
        self.first_rows = list(map(self._row, events))
        self.settled = {"case": 0} | ({"activity": self.header.index(activity)} if activity in self.header else {})

    def rows(self, progress: Progress | None, notes: Notes) -> Iterator[tuple[int, list[str]]]:
        parser, known = _Parser(str(self.file)), set(self.header)
        for number, event in enumerate(self._events(parser, progress), 1):
            if not known.issuperset(event) and len(known) < _MOST_KEYS:
                self.header += [key for key in event if key not in known][:_MOST_KEYS]
                known.update(event)
                self.first_rows.append(self._row(event))
            yield number, self._row(event)
        if parser.empty_traces:
            notes.assumed.add(f"Traces without events ({parser.empty_traces:,}) are not counted as cases")

    def _row(self, event: Event) -> list[str]:
        if _TRACE not in event and any(values := [event.get(key, "") for key in self._case_keys]):
            event[_TRACE] = repr(values)  # an event outside the traces
        for name, keys in self._classifiers.items():
            event[name] = "+".join(event[key] for key in keys if event.get(key))
        return list(map(event.get, self.header, _NO_VALUES))

    def _events(self, parser: _Parser, progress: Progress | None) -> Iterator[Event]:
        with self._opened.stream(progress) as stream:
            try:
                text = io.TextIOWrapper(stream, self._encoding, newline="")  # expat itself knows few encodings
                block = text.read(_BLOCK).lstrip("\ufeff \t\r\n")
                while block:
                    yield from parser.feed(block)
                    block = text.read(_BLOCK)
                yield from parser.feed("")
            except (UnicodeError, LookupError):
                raise InputError(
                    f"{self.file} cannot be read as {self._encoding} text. Name its code page with --encoding"
                ) from None
            except expat.ExpatError as error:
                raise InputError(f"{self.file} is not well-formed XML ({error}). {_EXPORT}") from None


def _keys(written: str, known: Iterable[str]) -> list[str]:
    """A classifier's keys are parted by spaces. One that holds a space should be quoted, but often is not."""
    spaced = sorted((key for key in known if " " in key), key=len, reverse=True)
    pattern = "|".join(["'[^']*'", *(re.escape(key) + r"(?!\S)" for key in spaced), r"\S+"])
    return [key.strip("'") for key in re.findall(pattern, written)]


class _Parser:
    """Keeps no tree. Elements are known by their place and local name, as XES has had several namespaces."""

    def __init__(self, source: str) -> None:
        self.declared: list[str] = []
        self.classifiers: dict[str, dict[str, str]] = {"event": {}, "trace": {}}
        self.empty_traces = 0
        self._source = source
        self._opened = self._traces = self._fed = 0
        self._closed: list[str] = []  # counts the end tags, at much less cost than a method would
        self._attribute_depth = 0  # of the open event's own attributes
        self._section = ""  # the open child of the log
        self._is_empty = False
        self._trace: Event = {}
        self._event: Event = {}
        self._events: list[Event] = []
        self._expat = expat.ParserCreate("utf-8", intern=None)
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._closed.append
        self._expat.StartDoctypeDeclHandler = self._check_doctype

    def feed(self, text: str) -> list[Event]:
        """The events that this text completes. The empty text ends the file."""
        block = text.encode()
        self._expat.Parse(block, not block)
        self._fed += len(block)
        if (self._fed - self._expat.CurrentByteIndex) % 2**32 > _MOST_WITHOUT_A_TAG:  # the index has 32 bits on Windows
            raise InputError(f"{self._source} has a tag of over {_MOST_WITHOUT_A_TAG >> 20} MB. Is it the right file?")
        self._opened -= len(self._closed)
        self._closed.clear()
        count = len(self._events) - bool(block)  # the last may be open still
        finished, self._events = self._events[:count], self._events[count:]
        return finished

    def _check_doctype(self, name: str, system: Any, public: Any, has_definitions: bool) -> None:
        if system or public or has_definitions:
            cause = "declares XML entities or outside references, which are refused"
            raise InputError(f"{self._source} {cause}. Remove its DOCTYPE")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._opened += 1
        depth = self._opened - len(self._closed)
        if depth == self._attribute_depth:
            try:
                self._event[attributes["key"]] = attributes["value"]
            except KeyError:  # a list or a container
                pass
        elif depth <= 3:
            self._start_outer(tag.rpartition(":")[2], attributes, depth)
        elif depth > MOST_NESTING:
            cause = f"is nested deeper than the limit of {MOST_NESTING} levels"
            raise InputError(f"{self._source} {cause}. Is it the right file?")

    def _start_outer(self, name: str, attributes: dict[str, str], depth: int) -> None:
        self._attribute_depth = 0
        if depth == 1 and name != "log":
            raise InputError(f"{self._source} is not XES: it begins with {name[:60]!r}, not 'log'. {_EXPORT}")
        if depth == 2:
            scope = attributes.get("scope", "event")
            self._section, self._trace = f"{scope} global" if name == "global" else name, {}
            if name == "trace":  # each is a case, whether or not it has a name of its own
                self._traces += 1
                self._trace, self._is_empty = {_TRACE: str(self._traces)}, True
                self.empty_traces += 1
            elif name == "classifier" and scope in self.classifiers:
                self.classifiers[scope][attributes.get("name", "classifier")] = attributes.get("keys", "")
        if name == "event" and self._section in ("trace", "event"):
            self._event, self._attribute_depth = self._trace.copy(), depth + 1
            self._events.append(self._event)
            self.empty_traces -= self._section == "trace" and self._is_empty
            self._is_empty = False
        elif depth == 3 and "key" in attributes and len(self._trace) + len(self.declared) < _MOST_KEYS:
            if self._section == "trace":
                self._trace[f"case:{attributes['key']}"] = attributes.get("value", "")
            elif self._section == "event global":
                self.declared.append(attributes["key"])
