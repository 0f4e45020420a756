"""Open any file that is to be imported: unpack gzip and zip as a stream, and tell which form the content has.

`open_file(path).form` is "xml", "json", "workbook" or "text". The unpacked bytes come whole from `content()`, or
piece by piece from `stream()`. Nothing is unpacked to disk.
"""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal, NamedTuple

from ..core.errors import InputError
from ..files.storage import MOST_BYTES, marked_encoding

Form = Literal["xml", "json", "workbook", "text"]
Progress = Callable[[int, int], Any]
MOST_STREAMED_BYTES = 2 * 2**30
_HEAD_BYTES = 2**18
_MOST_LAYERS = 3
_GZIP, _ZIP, _OLD_WORKBOOK = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_OTHER_ARCHIVE = re.compile(rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]", re.DOTALL)
_BESIDE_THE_DATA = re.compile(r"(^|/)(__MACOSX/|\.|(readme|licen[cs]e|data\.xml|metadata)[^/]*$)", re.IGNORECASE)
_JSON = re.compile(r'\{\s*["}]|\[\s*([{\[\]]|"[^"\n]*"\s*[,\]]|[-\d.]+\s*[,\]])')


class Opened(NamedTuple):
    file: Path  # as the user named it, for messages
    form: Form
    head: bytes  # the first 256 kB of the unpacked content

    def content(self) -> bytes:
        """All the unpacked bytes, within the limit for a file that is held in memory."""
        with _unpacked(self.file, MOST_BYTES) as stream:
            return stream.read()

    @contextmanager
    def stream(self, progress: Progress | None = None) -> Iterator[IO[bytes]]:
        """The unpacked bytes from their start. `progress` gets the bytes read from the disk, and the file's size."""
        with _unpacked(self.file, MOST_STREAMED_BYTES, progress) as stream:
            yield stream


def open_file(file: Path) -> Opened:
    """Raises InputError, here and while reading, for a file that is missing, damaged or too large."""
    with _unpacked(file, MOST_STREAMED_BYTES) as stream:
        head = stream.read(_HEAD_BYTES)
    if _OTHER_ARCHIVE.match(head):
        raise InputError(f"{file} is an archive other than zip or gzip. Unpack it, and import the file inside")
    if head.startswith((*_ZIP, _OLD_WORKBOOK)):
        return Opened(file, "workbook", head)
    text = head.decode(marked_encoding(head), "ignore").lstrip("\ufeff \t\r\n")
    return Opened(file, "xml" if text.startswith("<") else "json" if _JSON.match(text) else "text", head)


class _Metered(io.RawIOBase):
    """Counts the bytes as they come, since an archive can lie about its size."""

    def __init__(self, inner: Any, file: Path, most: int, report: Callable[[], Any] | None = None) -> None:
        self._inner, self._file, self._most, self._left, self._report = inner, file, most, most, report

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _explained(self._file):
            block = self._inner.read(len(buffer))
        self._left -= len(block)
        if self._left < 0:
            raise _too_large(self._file, self._most, "unpacks to more")
        if self._report:
            self._report()
        buffer[: len(block)] = block
        return len(block)


@contextmanager
def _unpacked(file: Path, most: int, progress: Progress | None = None) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:
        with _explained(file):
            size = file.stat().st_size
            if size > most:
                raise _too_large(file, most, "is larger")
            disk = stack.enter_context(file.open("rb"))
            stream: Any = disk
            for _ in range(_MOST_LAYERS + 1):
                mark = stream.peek(4)[:4]
                if mark.startswith(_GZIP):
                    inner: Any = gzip.GzipFile(fileobj=stream)
                elif mark.startswith(_ZIP):
                    if stream is not disk:  # a zip is read from its end, which a stream does not allow
                        stream = io.BytesIO(_Metered(stream, file, MOST_BYTES).readall())
                    if (inner := _member(stack.enter_context(zipfile.ZipFile(stream)), file, most)) is None:
                        stream.seek(0)
                        break
                else:
                    break
                stream = io.BufferedReader(_Metered(stack.enter_context(inner), file, most))
            else:
                raise InputError(f"{file} is packed more than {_MOST_LAYERS} times over. Unpack it first")
        report = (lambda: progress(disk.tell(), size)) if progress else None
        yield io.BufferedReader(_Metered(stream, file, most, report), _HEAD_BYTES)
        if progress:
            progress(size, size)


def _member(archive: zipfile.ZipFile, file: Path, most: int) -> IO[bytes] | None:
    """The one file of data in the archive. None if the archive is itself a workbook."""
    if {"[Content_Types].xml", "mimetype", "xl/workbook.xml"} & set(archive.namelist()):
        return None
    members = [each for each in archive.infolist() if not each.filename.endswith("/")]
    members = [each for each in members if not _BESIDE_THE_DATA.search(each.filename)] or members
    if len(members) != 1:
        names = ", ".join(repr(PurePosixPath(each.filename).name[:60]) for each in members[:5])
        held = f"{len(members):,} files ({names}{', ...' * (len(members) > 5)})" if members else "no file"
        raise InputError(f"{file} holds {held}. Unpack it, and import one file at a time")
    if members[0].flag_bits & 1:
        raise InputError(f"{file} has a password. Unpack it, and import the file inside")
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Python unpacks others unbounded
        raise InputError(f"{file} is packed by an unusual method. Unpack it, and import the file inside")
    if members[0].file_size > most:
        raise _too_large(file, most, "unpacks to more")
    return archive.open(members[0])


@contextmanager
def _explained(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError):
        raise InputError(f"{file} is a damaged or incomplete archive or workbook. Export or save it again") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read: {getattr(error, 'strerror', error)}. Check the path") from None


def _too_large(file: Path, most: int, verb: str) -> InputError:
    limit = f"{most >> 30} GB" if most >> 30 else f"{most >> 20} MB"
    return InputError(f"{file} {verb} than the limit of {limit}. Export a smaller part")
