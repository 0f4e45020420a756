"""File I/O: read text and JSON in any Unicode encoding, within size limits, and write files atomically."""

from __future__ import annotations

import codecs
import itertools
import json
import os
import re
import secrets
import shutil
from pathlib import Path
from typing import Any

from ..core.errors import InputError, Problem
from ..core.paths import leaves

MOST_BYTES = 100 * 2**20
MOST_NESTING = 100
_HELD_OPEN = "If it is open in Excel or another program, close it there and try again"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > MOST_BYTES
            content = b"" if too_large else stream.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        remedy = _HELD_OPEN if isinstance(error, PermissionError) and os.path.isfile(file) else "Check the path"
        raise InputError(f"{file} cannot be read: {getattr(error, 'strerror', error)}. {remedy}") from None
    if too_large or len(content) > MOST_BYTES:
        raise InputError(f"{file} is larger than the limit of {MOST_BYTES >> 20} MB. Is it the right file?")
    return content


def marked_encoding(content: bytes) -> str:
    """The Unicode encoding that the bytes show: by their mark, by their zero bytes, else UTF-8."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    return json.detect_encoding(content)


def read_text(file: str | os.PathLike[str]) -> str:
    """Read a text file as dgal reads its own, for a model that brings a file format.

    Args:
        file: The path of a UTF-8, UTF-16 or UTF-32 file, with or without a byte-order mark.

    Returns:
        Its text.

    Raises:
        InputError: If it cannot be read, or is not text.

    >>> from pathlib import Path
    >>> _ = Path("note.txt").write_text("Zürich", encoding="utf-16")
    >>> dgal.read_text("note.txt")
    'Zürich'
    """
    return decoded(read_bytes(Path(file)), str(file))


def decoded(content: bytes, source: str) -> str:
    try:
        return content.decode(marked_encoding(content)).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line}: this is not UTF-8 or UTF-16 text. Save it as UTF-8") from None


class _Repeats(dict[str, Any]):
    repeated: list[str]


def parse_json(text: str, source: str) -> Any:
    """Parse JSON, refusing repeated keys. NaN and Infinity get through, for validation to report in place."""
    any_repeats = False

    def entries(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal any_repeats
        made = dict(pairs)
        if len(made) == len(pairs):
            return made
        any_repeats, made, seen = True, _Repeats(made), set()
        made.repeated = [key for key, _ in pairs if key in seen or seen.add(key)]  # type: ignore[func-returns-value]
        return made

    too_deep = InputError(f"{source} is nested deeper than the limit of {MOST_NESTING} levels. Is it the right file?")
    try:
        document = json.loads(text, object_pairs_hook=entries)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: {_explain(error)}") from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"{source} holds a number with thousands of digits. Is it the right file?") from None
    if too_deeply_nested(document):
        raise too_deep
    if any_repeats:
        raise InputError(_repeats(document, (), source))
    return document


def _explain(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return "the file is empty"
    before, after = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos : error.pos + 2]
    hint = "Check the commas, brackets and double quotes here"
    if re.match(r"[\]}]" if before == "," else r",\s*[\]}]", after):
        hint = "Remove the comma before the closing bracket"
    elif after in ("//", "/*") or after.startswith("#"):
        hint = "JSON has no comments; put remarks in 'description'"
    return f"not valid JSON ({error.msg}). {hint}"


def _repeats(document: Any, at: tuple[str | int, ...], source: str) -> list[Problem]:
    problems = []
    for path, value in leaves(document, lambda value: type(value) is _Repeats, at):
        if type(value) is _Repeats:
            problems += [Problem((*path, key), f"{source} has this key twice; keep one") for key in value.repeated]
            problems += _repeats(dict(value), path, source)
    return problems


def too_deeply_nested(document: Any) -> bool:
    level = [document]
    for _ in range(MOST_NESTING + 1):
        containers = {id(item): item for item in level if isinstance(item, dict | list)}.values()
        level = [child for item in containers for child in (item.values() if isinstance(item, dict) else item)]
        if not level:
            return False
    return True


def read_json(file: Path) -> Any:
    return parse_json(read_text(file), str(file))


def write_atomically(file: Path, content: bytes, *, overwrite: bool = True) -> None:
    """Readers see the old file or the new one, never a part."""
    target = Path(os.path.realpath(file))
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    leftovers = [partial]
    try:
        with partial.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if not overwrite:
            target.open("xb").close()
            leftovers.append(target)
        shutil.copymode(target if target.exists() else partial, partial)
        os.replace(partial, target)
        leftovers.clear()
    except FileExistsError:
        raise InputError(f"{file} already exists. Choose another name, or delete it first") from None
    except OSError as error:
        # Windows lets a new file into the folder, but not over one that a program holds open.
        held = isinstance(error, PermissionError) and os.path.lexists(partial) and os.path.isfile(target)
        remedy = f"{_HELD_OPEN}, or choose another name" if held else "Choose another place"
        raise InputError(f"{file} cannot be written: {error.strerror}. {remedy}") from None
    finally:
        for leftover in filter(os.path.lexists, leftovers):
            leftover.unlink()


def write_keeping_backup(file: Path, content: bytes) -> Path | None:
    """Write `file`, and keep what it held under the first free name of .bak, .bak2 and so on. Returns that copy."""
    if not file.is_file() or (before := read_bytes(file)) == content:
        write_atomically(file, content)
        return None
    names = (file.with_name(f"{file.name}.bak{number if number > 1 else ''}") for number in itertools.count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    write_atomically(backup, before, overwrite=False)
    try:
        write_atomically(file, content)
    except InputError:
        backup.unlink()  # the file is as it was
        raise
    return backup
