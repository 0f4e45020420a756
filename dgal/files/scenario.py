"""Scenarios: a model's name with its input, from a file, a repository or a dict. Loading one runs no code."""

from __future__ import annotations

import copy
import json
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..core.errors import InputError, Problem, suggest
from ..core.lookup import with_values
from ..core.markers import is_marker, malformed
from ..core.plain import plain
from ..core.registry import registry
from ..core.validation import inner_schema
from .parts import refuse_open_decisions
from .storage import MOST_NESTING, decoded, parse_json, read_bytes, too_deeply_nested, write_atomically
from .tabular.workbook import read_workbook, write_workbook

FORMAT = 1
SUFFIXES = (".json", ".xlsx")
_KEYS: dict[str, type] = {
    "format": numbers.Real,
    "model": str,
    "name": str,
    "description": str,
    "extends": str,
    "input": dict,
    "$schema": str,
}
_LONGEST_CHAIN = 50

Source = str | os.PathLike[str]


@dataclass(frozen=True)
class Scenario:
    """A model's name and its input. Its methods return new scenarios and leave this one alone.


    Args:
        model: The name of a registered model.
        input: The model's input.
        name: The title of its results.
        description: A note for its readers.

    >>> data = dgal.load("patent-office").input
    >>> dgal.simulate(dgal.Scenario("release_schedule", data, name="Ours")).name
    'Ours'
    """

    model: str
    input: dict[str, Any]
    name: str = ""
    description: str = ""
    _locate: Callable[[Problem], str | None] | None = field(default=None, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_locate": None}

    def updated(self, changes: Mapping[str, Any], *, name: str | None = None) -> Scenario:
        """Merge changes over the input.

        Args:
            changes: A dict shaped like the input. A list replaces the list that was there. None removes a key, unless
                the model's schema allows null there (as `plan` does, for "never").
            name: A new name.

        Returns:
            A new `Scenario`.

        >>> dgal.load("patent-office").updated({"features": {"TF1": {"size": 100}}}).input["features"]["TF1"]
        {'kind': 'technical', 'size': 100, 'name': 'Platform'}
        """
        if not isinstance(changes, Mapping):
            raise InputError(f"changes must be a dict shaped like the input, not {type(changes).__name__}")
        refuse_open_decisions(dict(changes))
        schema = registry.get(self.model).schema if self.model in registry else None
        merged = _merged(self.input, plain(dict(changes)), schema)
        return replace(self, input=copy.deepcopy(merged), name=self.name if name is None else name)

    def with_values(self, values: Mapping[str, Any]) -> Scenario:
        """Set values by path.

        Args:
            values: A value for each dotted path. A `*` stands for every entry.

        Returns:
            A new `Scenario`.

        >>> larger = dgal.load("patent-office").with_values({"releases.*.team_size": 6})
        >>> [release["team_size"] for release in larger.input["releases"]]
        [6, 6, 6, 6]
        """
        refuse_open_decisions(values)
        return replace(self, input=copy.deepcopy(with_values(self.input, values)))

    def to_dict(self) -> dict[str, Any]:
        """The scenario as the dict that its JSON file holds, and that `load` takes.

        >>> dgal.Scenario("purchase", {"demand": 10}).to_dict()
        {'format': 1, 'model': 'purchase', 'input': {'demand': 10}}
        """
        texts = {key: text for key, text in (("name", self.name), ("description", self.description)) if text}
        return {"format": FORMAT, "model": self.model, **texts, "input": plain(self.input)}

    def save(self, file: Source, *, overwrite: bool = True) -> None:
        """Write the scenario to a self-contained file, atomically.

        Args:
            file: A path that ends in .json or .xlsx.
            overwrite: With False, an existing file is an `InputError`.

        >>> dgal.load("patent-office").save("ours.json")
        >>> dgal.load("ours.json").name
        'Patent adjudication'
        """
        write_atomically(Path(file), self._encoded(Path(file).suffix), overwrite=overwrite)

    def _encoded(self, suffix: str, starter: bool = False) -> bytes:
        """The content of the file that `save` writes."""
        if problems := malformed(self.input):
            raise InputError(problems)
        if suffix.lower() == ".xlsx":
            return write_workbook(self.to_dict(), starter)
        if suffix.lower() != ".json":
            raise InputError(f"a scenario is saved as .json or .xlsx, not as {suffix!r}")
        text = json.dumps(self.to_dict(), indent=2, ensure_ascii=False)
        return f"{text}\n".encode(errors="backslashreplace")


def _merged(base: Any, changes: Any, schema: Any) -> Any:
    if not isinstance(changes, dict) or (is_marker(changes) and not is_marker(base)):
        return changes
    result = dict(base) if isinstance(base, dict) else {}
    for key, change in changes.items():
        inner = inner_schema(schema, key)
        if change is None and schema is not None and "null" not in (inner.get("type") or ()):
            result.pop(key, None)
        else:
            result[key] = _merged(result.get(key), change, None if schema is None else inner)
    return result


def shipped_folder() -> Path:
    return Path(str(files("dgal.repository")))


def files_in(folder: Path) -> list[Path]:
    """The scenario files that lie in `folder`. A link to a place outside it is none."""
    found = folder.iterdir() if folder.is_dir() else []
    named = (file for file in found if file.suffix in SUFFIXES and not file.name.startswith((".", "~$")))
    return sorted(file for file in named if os.path.isfile(file) and file.resolve().is_relative_to(folder.resolve()))


def names_in(folder: Path) -> list[str]:
    return sorted({file.stem for file in files_in(folder)})


def load(source: Source | Mapping[str, Any] | Scenario) -> Scenario:
    """Load a scenario. This never runs or imports code that the scenario names.

    Args:
        source: The name of a shipped scenario, the path of a .json or .xlsx file, a dict, or a `Scenario`.

    Returns:
        The `Scenario`, with any `extends` merged in. `validate` checks its input.

    >>> scenario = dgal.load("patent-office")
    >>> scenario.model, scenario.input["horizon_days"]
    ('release_schedule', 520)
    """
    return Loader([shipped_folder()]).load(source)


class Loader:
    """Finds names in `folders`, first come first served. When `confined`, reads no file from elsewhere."""

    def __init__(self, folders: Sequence[Path], *, confined: bool = False) -> None:
        self._folders = folders
        self._confined = confined

    def load(self, source: Source | Mapping[str, Any] | Scenario) -> Scenario:
        if isinstance(source, Scenario):
            return source
        if isinstance(source, Mapping):
            if too_deeply_nested(dict(source)):
                raise InputError(f"the scenario is nested deeper than the limit of {MOST_NESTING} levels")
            return self._build(plain(dict(source)), [])
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"a scenario is a name, a path or a dict, not {type(source).__name__}")
        return self._open(os.fspath(source), [])

    def _find(self, reference: str, chain: list[Path]) -> Path:
        beside = (chain[-1].parent if chain else self._folders[0] if self._confined else Path()) / reference
        candidates = [beside, *(Path(f"{beside}{suffix}") for suffix in SUFFIXES if chain)]
        if Path(reference).name == reference:
            candidates += [folder / f"{reference}{suffix}" for folder in self._folders for suffix in SUFFIXES]
        found = [file for file in candidates if os.path.exists(file) and not os.path.isdir(file)]
        # A scenario may extend the shipped one whose name it takes.
        found.sort(key=lambda file: bool(chain) and file.resolve() == chain[-1].resolve())
        if not found:
            known = sorted({name for folder in self._folders for name in names_in(folder)})
            origin = f"{chain[-1]} extends {reference!r}, but " if chain else ""
            raise InputError(f"{origin}there is no file or scenario named {reference!r}{suggest(reference, known)}")
        if self._confined and not any(found[0].resolve().is_relative_to(f.resolve()) for f in self._folders):
            raise InputError(f"{reference!r} lies outside {self._folders[0]}. Copy that file into the folder")
        return found[0]

    def _open(self, reference: str, chain: list[Path]) -> Scenario:
        file = self._find(reference, chain)
        if file.resolve() in [link.resolve() for link in chain] or len(chain) > _LONGEST_CHAIN:
            loop = " -> ".join(link.name for link in [*chain, file])
            raise InputError(f"these scenarios extend each other in a loop: {loop}. Remove one link", ["extends"])
        return self.parse(read_bytes(file), file, chain)

    def parse(self, content: bytes, file: Path, chain: Sequence[Path] = ()) -> Scenario:
        """The scenario that `file` would be if it held `content`."""
        locate = None
        if file.suffix.lower() == ".xlsx" or content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            document, locate = read_workbook(content, str(file))
        else:
            document = parse_json(decoded(content, str(file)), str(file))
        scenario = self._build(document, [*chain, file])
        return replace(scenario, name=document.get("name", file.stem), _locate=locate)

    def _build(self, document: Any, chain: list[Path]) -> Scenario:
        _check(document, f" in {chain[-1]}" if chain else "")
        texts = document.get("name", ""), document.get("description", "")
        if "extends" not in document:
            return Scenario(document["model"], document["input"], *texts)
        base = self._open(document["extends"], chain)
        base = Scenario(document.get("model", base.model), base.input, texts[0] or base.name, texts[1])
        return base.updated(document.get("input", {}))


def _check(document: Any, where: str) -> None:
    shape = 'A scenario is {"format": 1, "model": NAME, "input": {...}}'
    if not isinstance(document, dict):
        raise InputError(f"there is no scenario{where}. {shape}")
    version = document.get("format", FORMAT)
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(f"format {version}{where} is newer than this dgal reads ({FORMAT}). Upgrade dgal", ["format"])
    problems = []
    for key, value in document.items():
        if key not in _KEYS:
            problems.append(Problem((key,), f"unknown key{where}{suggest(key, _KEYS)}"))
        elif not isinstance(value, _KEYS[key]) or (key == "format" and value != FORMAT):
            expected = {"format": "1", "input": "an object"}.get(key, "a text")
            problems.append(Problem((key,), f"must be {expected}{where}"))
    if "extends" not in document:
        problems += [
            Problem((key,), f"is missing{where}. {shape}") for key in ("model", "input") if key not in document
        ]
    if problems:
        raise InputError(problems)
