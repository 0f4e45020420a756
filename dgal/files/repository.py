"""`Repository`: a folder of the user's own scenarios, searched by name before the shipped ones."""

from __future__ import annotations

import builtins
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .scenario import SUFFIXES, Loader, Scenario, Source, files_in, names_in, shipped_folder

_PORTABLE_NAME = re.compile(r'(?![ .]|~\$)[^/\\:*?"<>|\x00-\x1f\x7f-\x9f\ud800-\udfff]{1,120}(?<![ .])')


class Repository:
    """A folder of your own scenarios, found by name ahead of the shipped ones.

    Args:
        folder: The folder, which the first `save` makes. Neither a name nor an `extends` can reach outside it.

    >>> mine = dgal.Repository("plans")
    >>> file = mine.save("ours", dgal.load("patent-office"))
    >>> mine.load("ours").model
    'release_schedule'
    """

    def __init__(self, folder: Source) -> None:
        self.folder = Path(folder).absolute()

    def list(self, *, shipped: bool = True) -> builtins.list[str]:
        """List the scenarios.

        Args:
            shipped: Whether to include those that come with dgal.

        Returns:
            The names of the folder's scenarios, then the shipped ones that they do not hide.

        >>> "patent-office" in dgal.Repository("plans").list()
        True
        """
        own = names_in(self.folder)
        return own + [name for name in (names_in(shipped_folder()) if shipped else []) if name not in own]

    def load(self, name: str) -> Scenario:
        """Load a scenario by name, from the folder or else from the shipped ones.

        Args:
            name: Its name. A path is refused.

        Returns:
            The `Scenario`.

        >>> dgal.Repository("plans").load("patent-office").name
        'Patent adjudication'
        """
        self._check_name(name)
        return Loader([self.folder, shipped_folder()], confined=True).load(name)

    def find(self, name_or_path: str) -> Scenario:
        """Like `dgal.load`, with this folder searched ahead of the shipped one.


        Args:
            name_or_path: A name, or the path of a file anywhere.

        Returns:
            The `Scenario`.

        >>> dgal.load("patent-office").save("elsewhere.json")
        >>> dgal.Repository("plans").find("elsewhere.json").name
        'Patent adjudication'
        """
        return Loader([self.folder, shipped_folder()]).load(name_or_path)

    def file(self, name: str) -> Path:
        """Where a scenario is, or would be saved.

        Args:
            name: Its name, which may end in .json or .xlsx.

        Returns:
            The path of its file in the folder.

        >>> dgal.Repository("plans").file("ours").name
        'ours.json'
        """
        self._check_name(name)
        candidates = [self.folder / f"{name}{suffix}" for suffix in ([""] if name.endswith(SUFFIXES) else SUFFIXES)]
        file = next((file for file in candidates if os.path.isfile(file)), candidates[0])
        if not file.resolve().is_relative_to(self.folder.resolve()):
            raise InputError(f"{file} is a link to a place outside the repository. Choose another name")
        return file

    def save(self, name: str, scenario: Scenario | Mapping[str, Any], *, overwrite: bool = True) -> Path:
        """Write a scenario into the folder, atomically.

        Args:
            name: Its name, which may end in .json or .xlsx.
            scenario: A `Scenario`, or its dict.
            overwrite: With False, an existing file is an `InputError`.

        Returns:
            The path of the file.

        >>> dgal.Repository("plans").save("ours", dgal.load("patent-office")).name
        'ours.json'
        """
        file, loaded = self.file(name), Loader([self.folder, shipped_folder()]).load(scenario)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder} cannot be made: {error.strerror}. Choose another folder") from None
        loaded.save(file, overwrite=overwrite)
        return file

    def _check_name(self, name: object) -> None:
        """A name must be valid on every system, unless a file in the folder already has it."""
        if isinstance(name, str) and _PORTABLE_NAME.fullmatch(name):
            return
        if not any(name in (file.stem, file.name) for file in files_in(self.folder)):
            remedy = 'Use up to 120 characters, with none of / \\ : * ? " < > | and no dot or space at either end'
            raise InputError(f"{name!r} is not a scenario name. {remedy}")
