"""Detect whether a file is a diagram, an event log or a backlog, and call the importer for it."""

from __future__ import annotations

import inspect
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, suggest
from ..files.scenario import Source
from ..files.storage import marked_encoding
from ..views.viewable import Analysis
from .backlog import backlog_columns, import_backlog
from .backlog import vocabulary as trackers
from .opening import Opened, open_file
from .process import import_diagram, import_log

if TYPE_CHECKING:
    from .log.source import Source as Rows

_IMPORTS: dict[str, Any] = {"diagram": import_diagram, "log": import_log, "backlog": import_backlog}
_HARMLESS = ("progress", "decimal", "encoding")
_BEFORE_THE_ROOT = re.compile(r"<!--.*?(-->|\Z)|<[?!][^>]*(>|\Z)", re.DOTALL)
_ISSUE_KEYS = {"issues", "fields", "title", "summary", "number"}
_OTHER_JSON = {
    "the parameters of a Prosimos simulation, which are not read. Import its BPMN diagram or its event log": {
        "arrival_time_distribution",
        "task_resource_distribution",
        "resource_profiles",
        "gateway_branching_probabilities",
    },
    "an event log in JSON. Export it as CSV or XES": {"ocel:events", "ocel:global-log", "eventTypes", "concept:name"},
    "a scenario, which needs no import. Open it, or name it with --into": {"horizon_days", "extends"},
}


def import_file(file: Source, into: Any = None, *, kind: str | None = None, **options: Any) -> Analysis:
    r"""Import a BPMN diagram, an event log or a backlog, whichever the file holds.

    Args:
        file: The path of the file, which may be packed with gzip or zip.
        into: The scenario to add to, or anything that `load` takes. By default a new one.
        kind: "diagram", "log" or "backlog". By default it is told from the content.
        **options: Those of `import_diagram`, `import_log` or `import_backlog`.

    Returns:
        The `Analysis` that the call for that kind returns, with the `kind` added.

    >>> from pathlib import Path
    >>> _ = Path("backlog.csv").write_text("Key,Summary,Story Points\nF1,Portal,8\n")
    >>> imported = dgal.import_file("backlog.csv", "patent-office")
    >>> imported.kind, imported.added
    ('backlog', ['F1'])
    """
    options = {key: value for key, value in options.items() if value is not None and value is not False}
    is_told = kind or options.get("columns")
    kind = kind or kind_of(Path(file), options.get("encoding"), options.get("columns", {}))
    if kind not in _IMPORTS:
        raise InputError(f"{kind!r} is no kind of file{suggest(kind, _IMPORTS)}")
    taken = inspect.signature(_IMPORTS[kind]).parameters
    if unused := [key for key in options if key not in taken and key not in _HARMLESS]:
        raise InputError(f"{file} is read as a {kind}, to which {unused[0]!r} does not apply. Drop it, or give --kind")
    try:
        imported: Analysis = _IMPORTS[kind](file, into, **{key: options[key] for key in options if key in taken})
    except InputError:
        if kind == "backlog" and not is_told:
            _refuse_unknown_headers(file, into, options.get("encoding"))
        raise
    imported["kind"] = kind
    return imported


def _refuse_unknown_headers(file: Source, into: Any, encoding: str | None) -> None:
    """A table is taken for a backlog when it is nothing else, so the failure may be that it is none."""
    keys = backlog_columns(file, into, encoding=encoding)
    if keys and {"id", "name"}.isdisjoint(keys.values()):
        headers = ", ".join(repr(header[:30]) for header in list(keys)[:6]) + ", ..." * (len(keys) > 6)
        raise InputError(
            f"{file}: its headers ({headers}) do not show what it holds. For a backlog, give --kind backlog "
            "--column id=HEADER. For an event log, give --kind log"
        ) from None


def kind_of(file: Path, encoding: str | None = None, columns: Any = ()) -> str:
    """Judged by the start of the content. Raises InputError where that leaves it unclear."""
    opened = open_file(file)
    if not opened.head.strip():
        raise InputError(f"{file} is empty. Export it again")
    if opened.form in ("text", "workbook"):
        return "log" if {"case", "activity"} & set(columns) else _kind_of_table(opened, encoding, bool(columns))
    text = opened.head.decode(marked_encoding(opened.head), "replace")
    return _kind_of_xml(file, text) if opened.form == "xml" else _kind_of_json(file, text)


def _kind_of_xml(file: Path, text: str) -> str:
    root = re.search(r"<(?:[\w.-]+:)?([\w.-]+)", _BEFORE_THE_ROOT.sub("", text))
    if not root or root[1] == "definitions":
        return "diagram"
    if root[1] == "log":
        return "log"
    raise InputError(
        f"{file} is XML that begins with {root[1][:60]!r}, so it is not BPMN 2.0 or XES, and no --kind reads it. "
        "Export a diagram as BPMN 2.0 XML, a log as XES or CSV, or a backlog as CSV"
    )


def _kind_of_json(file: Path, text: str) -> str:
    keys = set(re.findall(r'"([\w:-]{1,40})"\s*:', text))
    guess = next((what for what, marks in _OTHER_JSON.items() if keys & marks), None)
    if not guess and keys & _ISSUE_KEYS:
        return "backlog"
    what = f"seems to hold {guess}" if guess else "is JSON, but not a list of issues from GitHub or Jira"
    raise InputError(f"{file} {what}. If it is a backlog, give --kind backlog")


def _kind_of_table(opened: Opened, encoding: str | None, is_mapped: bool) -> str:
    from .log import may_be_log, open_source, resembles_log  # it needs NumPy

    try:
        rows = open_source(opened, encoding)
    except InputError:
        return "backlog"  # whose reader says what is wrong
    if resembles_log(rows):
        return "log"
    if not is_mapped and not _lists_work(rows) and may_be_log(rows):
        raise InputError(
            f"{opened.file} may be an event log, but its headers do not show it. If so, give --kind log "
            "--column case=HEADER --column activity=HEADER --column timestamp=HEADER. If not, give --kind backlog"
        )
    return "backlog"


def _lists_work(rows: Rows) -> bool:
    """Whether a column has a tracker's header for sizes, or for names and then holds each about once."""
    for k, header in enumerate(rows.header):
        name, cells = trackers.plain(header.rpartition(".")[2]), rows.sample(k)
        if name in trackers.HEADERS["size"] or name in trackers.HEADERS["name"] and len(set(cells)) > 0.7 * len(cells):
            return True
    return False
