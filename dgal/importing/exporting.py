"""Write a plan into a copy of a tracker's export, in the form that the tracker's own import takes."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..blocks import Block, Text
from ..core.errors import InputError
from ..core.registry import registry
from ..engine import Result
from ..files.scenario import Source, load
from ..files.storage import write_keeping_backup
from ..files.tabular.cells import is_blank, read_text
from ..files.tabular.delimited import as_csv, runs_as_formula
from ..views.formatting import counted
from ..views.viewable import Analysis
from .backlog import _fields
from .backlog.columns import Backlog, Chosen, open_backlog
from .backlog.issues import BacklogNotes, Issue
from .backlog.rows import Rows
from .backlog.sizes import Scale
from .backlog.vocabulary import plain
from .notes import Notes

Row = list[Any]
_IDENTITY = ("id", "name", "url", "status", "resolution", "archived", "done", "type", "parent", "parent_name")
_JIRA_KEY = re.compile("key|schlussel|^cle|clave|chi?ave|issuecode|klucz|ключ|キー|关键字|密钥")
_MOST_AZURE_ROWS = 1000
_DEEPEST = 50


class _Plan(NamedTuple):
    """What a model's `tracker_plan` trait returns."""

    releases: Mapping[str, str | None]  # by unfinished feature; None where it is left out
    done: list[str]
    names: list[str]  # of all releases
    origin: str
    doubts: list[str]


def export_plan(
    plan: Any, export: Source, out: Source, *, columns: Chosen | None = None, encoding: str | None = None
) -> Analysis:
    r"""Write a plan into a copy of a tracker's export, with only the columns that identify an issue, and its release.

    Args:
        plan: A `Result`. Or a scenario (anything that `load` takes), for its agreed plan or else its best one.
        export: The path of the tracker's export, which is left as it is.
        out: The path of the .csv file to write. One that is there is kept as a .bak file.
        columns: As for `import_backlog`. The key "release" gives the header of the column to write the release in.
        encoding: The export's encoding, where it is not Unicode.

    Returns:
        An `Analysis` with the `tracker`, the `releases` written by id, and sentences on what it `took`, what it
        `assumed` and what is `to_do`.

    >>> from pathlib import Path
    >>> _ = Path("export.csv").write_text("Key,Summary\nTF1,Platform\n")
    >>> dgal.export_plan("patent-office", "export.csv", "back.csv")["releases"]
    {'TF1': 'Release 1'}
    """
    check_out(Path(export), Path(out))
    content, summary = _exported(plan, Path(export), columns or {}, encoding)
    write_keeping_backup(Path(out), content)
    return summary


def export_bytes(
    plan: Any, file_name: str, content: bytes, *, columns: Chosen | None = None, encoding: str | None = None
) -> tuple[bytes, Analysis]:
    """As `export_plan`, from an upload's content to a download's."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "export")).write_bytes(content)
        try:
            return _exported(plan, file, columns or {}, encoding)
        except InputError as error:
            raise InputError(str(error).replace(str(file), file_name)) from None


def check_out(export: Path, out: Path) -> None:
    if out.suffix.lower() != ".csv" or not out.parent.is_dir():
        raise InputError(f"the plan cannot be written to {out}. Name a .csv file in a folder that exists")
    if out.exists() and export.exists() and out.samefile(export):
        raise InputError(f"the plan would replace the export, {export}. Name another file to write")


def _exported(source: Any, file: Path, columns: Chosen, encoding: str | None) -> tuple[bytes, Analysis]:
    source = source if isinstance(source, Result) else load(source)
    model = source.model if isinstance(source, Result) else registry.get(source.model)
    if model is None or "tracker_plan" not in model.traits:
        raise InputError("this model has no plan for a tracker. Write its result with --report")
    chosen, fields, notes = dict(columns), _fields(model.name), Notes()
    header = chosen.pop("release", "")
    backlog = open_backlog(file, fields, chosen, encoding)
    plan = _Plan(*model.traits["tracker_plan"](source))
    # Sizes and values are not read, so that a fault in one cannot keep its row from the tracker.
    backlog.at = {"status": []} | {key: at for key, at in backlog.at.items() if key in _IDENTITY}
    features: dict[str, Any] = {key: {} for key in (*plan.releases, *plan.done)}
    issues = Rows(backlog, fields, features, Scale({}, BacklogNotes()), None, BacklogNotes()).issues
    releases = _releases(issues, plan, notes)
    if not releases:
        cause = f"{file} has no open issue that is in the plan"
        raise InputError(f"{cause}. Give the export that was imported. {backlog.how_to_map('id')}")
    tracker = _tracker(
        backlog,
        [issues[key] for key in releases],
        plan.names,
        header if isinstance(header, str) else "".join(header[:1]),
    )
    table, written, body = [tracker.headers()], {}, dict(backlog.body)
    for key, release in releases.items():
        row = body[issues[key].row]
        if release is not None or tracker.has_release(row):
            table.append([*tracker.identity(key, row), tracker.cell(release, row)])
            written[key] = release
        if release is None:
            outcome = "are taken out of the release that they have" if key in written else "get no row"
            notes.took.add(f"These are left out of the plan, so they {outcome}", key)
        if key in written and any(map(runs_as_formula, table[-1])):
            cause = "A ' stands before text that a spreadsheet would run as a formula, and a tracker keeps it"
            notes.to_do.add(f"{cause}. Delete it in a text editor, or after the import", key)
    for sentence in (*plan.doubts, *tracker.advice(len(written))):
        notes.to_do.add(sentence)
    return as_csv(table), Analysis(
        f"Plan for {tracker.name}",
        _view,
        status="feasible",
        interrupted=False,
        tracker=tracker.name,
        origin=plan.origin,
        columns=table[0],
        releases=written,
        took=notes.took.sentences(),
        assumed=notes.assumed.sentences(),
        to_do=notes.to_do.sentences(),
    )


def _ancestors(issue: Issue, issues: Mapping[str, Issue]) -> Iterator[str]:
    key = issue.parent
    for _ in range(_DEEPEST):
        if not key:
            return
        yield key
        key = issues[key].parent if key in issues else ""


def _releases(issues: Mapping[str, Issue], plan: _Plan, notes: Notes) -> dict[str, str | None]:
    """The release of each open issue of which the plan says something, itself or through a parent."""
    features = {*plan.releases, *plan.done}
    parents = {key: list(_ancestors(issue, issues)) for key, issue in issues.items()}
    # A parent whose children are features holds none of their work, so it does not speak for a further child.
    split = {parent for key in features & set(issues) for parent in parents[key]}
    releases, met = {}, features & {*issues, *(parent for above in parents.values() for parent in above)}
    for key, issue in issues.items():
        owner = next((each for each in (key, *parents[key]) if each in features), "")
        if issue.state in ("done", "rejected"):
            if plan.releases.get(key):
                notes.to_do.add("These are planned, but closed in the export, so they get no row. Import it again", key)
        elif owner == key and key in plan.done:
            notes.assumed.add("These are done in the scenario, so they get no row", key)
        elif owner in plan.releases and (owner == key or owner not in split):
            releases[key] = plan.releases[owner]
            if owner != key:
                notes.assumed.add("These go with the epic or story that they are part of", key)
        elif key in split:
            notes.assumed.add("These parents get no row, since their children are planned one by one", key)
        else:
            notes.to_do.add("These are not in the scenario, so they get no row. Import them to plan them", key)
    for key, release in plan.releases.items():
        if release and key not in met:
            notes.to_do.add("These are planned, but not in the export. Enter them by hand", f"{key} ({release})")
    return releases


class _Tracker:
    """Any tracker or sheet: the export's own id and name, and its own column for the release if it has one."""

    name = "your tracker"
    release_headers: tuple[str, ...] = ("Release", "Fix versions", "Target version", "Milestone", "Iteration", "Sprint")
    cleared = ""

    def __init__(self, backlog: Backlog, releases: list[str], header: str) -> None:
        self.backlog, self.releases = backlog, releases
        own = [backlog.headers[k] for k in self.positions(*self.release_headers)]
        self.header = header or (own or self.release_headers)[0]
        self._identifying = [k for key in ("id" if "id" in backlog.at else "url", "name") for k in self._first(key)]

    def _first(self, key: str) -> list[int]:
        return self.backlog.at.get(key, [])[:1]

    def positions(self, *headers: str) -> list[int]:
        return [k for header in headers for k, own in enumerate(self.backlog.headers) if plain(own) == plain(header)]

    def text(self, row: Row, positions: list[int]) -> str:
        return next((read_text(row[k]) for k in positions if not is_blank(row[k])), "")

    def headers(self) -> list[str]:
        return [*(self.backlog.headers[k] for k in self._identifying), self.header]

    def identity(self, key: str, row: Row) -> list[str]:
        return [key if [k] == self._first("id") else self.text(row, [k]) for k in self._identifying]

    def has_release(self, row: Row) -> bool:
        return bool(self.text(row, self.positions(self.header)))

    def cell(self, release: str | None, row: Row) -> str:
        return release or self.cleared

    def advice(self, rows: int) -> Iterator[str]:
        yield "Check that your tracker's import updates issues by their id. GitLab's, for one, creates new ones"


class _Jira(_Tracker):
    name = "Jira"
    release_headers = ("Fix versions",)  # its Sprint takes a sprint's number, not a name
    cleared = "<<!clear!>>"

    def headers(self) -> list[str]:
        return ["Issue key", "Summary", self.header]

    def advice(self, rows: int) -> Iterator[str]:
        yield "Import it with Jira's External System Import, and map all three columns, so that it updates the issues"


class _AzureDevOps(_Tracker):
    """An iteration's path starts with the project's name. Where the export does not show that, the release is a tag."""

    name = "Azure DevOps"
    release_headers = ("Iteration Path",)

    def __init__(self, backlog: Backlog, releases: list[str], header: str) -> None:
        super().__init__(backlog, releases, header)
        self._projects = self.positions("Iteration Path", "Area Path", "Team Project")
        self._as_path = plain(self.header) == "iterationpath"
        if self._as_path and not self._projects and not all("\\" in release for release in releases):
            self.header, self._as_path = "Tags", False
        self._as_tag = plain(self.header) == "tags"
        self._paths = {str(path).strip() for k in self.positions("Iteration Path") for path in backlog.cells(k)}

    def headers(self) -> list[str]:
        return ["ID", "Work Item Type", "Title", self.header]

    def identity(self, key: str, row: Row) -> list[str]:
        # One Title for a tree's Title 1, Title 2 and so on, which would link the rows anew.
        return [key, self.text(row, self.positions("Work Item Type")), self.text(row, self.backlog.at["name"])]

    def _tags(self, row: Row) -> list[str]:
        return [tag.strip() for tag in self.text(row, self.positions("Tags")).split(";") if tag.strip()]

    def has_release(self, row: Row) -> bool:
        if self._as_path:
            return "\\" in self.text(row, self.positions(self.header))
        return any(tag in self.releases for tag in self._tags(row)) if self._as_tag else super().has_release(row)

    def cell(self, release: str | None, row: Row) -> str:
        if self._as_tag:
            return "; ".join(filter(None, [*(tag for tag in self._tags(row) if tag not in self.releases), release]))
        if not self._as_path:
            return release or ""
        project = self.text(row, self._projects).partition("\\")[0]
        if not release or not project or release.startswith(f"{project}\\"):
            return release or project
        known = [path for path in self._paths if path.startswith(f"{project}\\") and path.endswith(f"\\{release}")]
        return known[0] if len(known) == 1 else f"{project}\\{release}"

    def advice(self, rows: int) -> Iterator[str]:
        if self._as_path:
            yield "Before you import it, add each release that is not an iteration yet in the project's settings"
        elif self._as_tag:
            risk = "" if self.positions("Tags") else ", which may replace an item's other tags"
            yield f"The release is written as a tag{risk}. To set iterations, export the column Iteration Path too"
        if rows > _MOST_AZURE_ROWS:
            yield f"Azure DevOps takes {_MOST_AZURE_ROWS:,} rows at a time, so split the file"


def _tracker(backlog: Backlog, issues: list[Issue], releases: list[str], header: str) -> _Tracker:
    ids, kind = [plain(backlog.headers[k]) for k in backlog.at.get("id", ())[:1]], _Tracker
    if "workitemtype" in map(plain, backlog.headers) and all(issue.id.isdecimal() for issue in issues):
        kind = _AzureDevOps
    elif any(map(_JIRA_KEY.search, ids)) and all(re.fullmatch(r"[A-Z]\w*-\d+", issue.id) for issue in issues):
        kind = _Jira  # Linear's keys look the same, but it calls them ID
    body, titles = dict(backlog.body), backlog.at.get("name", ())
    for issue in issues if kind is not _Tracker else ():
        if all(is_blank(body[issue.row][k]) for k in titles):
            cause = f"{backlog.sheet.place(issue.row)}: {kind.name} takes no row without a title"
            raise InputError(f"{cause}. Export the titles too. {backlog.how_to_map('name')}")
    return kind(backlog, releases, header)


def _view(summary: Analysis) -> list[Block]:
    rows, columns = counted(len(summary["releases"]), "row"), ", ".join(summary["columns"])
    blocks: list[Block] = [Text(f"Wrote {summary['origin']} in {rows}, with the columns {columns}.", "good")]
    blocks += [Text(f"{sentence}.") for sentence in summary["took"]]
    blocks += [Text(f"{sentence}.", "note") for sentence in summary["assumed"]]
    return blocks + [Text(f"To do: {sentence}.", "bad") for sentence in summary["to_do"]]
