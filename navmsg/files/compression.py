"""Unpacking gzip, Unix compress, bzip2, xz and zip, which are told by their first bytes."""

import gzip
import io
import re
import zlib
from typing import Any

from navmsg.errors import NavmsgError

_MAGIC_LENGTH = 10  # bytes, of the longest signature below
_GZIP = b"\x1f\x8b"
_COMPRESS = b"\x1f\x9d"
_XZ = b"\xfd7zXZ\x00"
_ZIP = b"PK\x03\x04"
_BZIP2 = re.compile(rb"BZh[1-9]1AY&SY")
_MOST_LAYERS = 2  # a .gz in a zip, or one that a web server compressed again
_LISTED_MEMBERS = 6


class CutShortError(NavmsgError):
    """Compressed data ends early. What came before the end is sound."""


class BoundedBuffer(io.BytesIO):
    """Raises OverflowError instead of growing beyond a limit in bytes."""

    def __init__(self, limit: int) -> None:
        super().__init__()
        self._limit = limit

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self._limit:
            raise OverflowError
        return super().write(data)


def _damaged(cause: object) -> str:
    return f"the compressed data is damaged: {cause}"


class _Layer(io.BufferedIOBase):
    """A stream whose first bytes can be looked at, though it may be a pipe.

    `faults` are the exceptions by which it reports damaged data.
    """

    def __init__(self, stream: Any, *faults: type[Exception]) -> None:
        self._stream = stream
        self._faults = faults
        self.start = b""
        while len(self.start) < _MAGIC_LENGTH and (more := self._next(_MAGIC_LENGTH)):
            self.start += more
        self._unread = self.start

    def _next(self, size: int) -> bytes:
        try:
            return bytes(self._stream.read1(size))
        except EOFError as error:
            raise CutShortError(_damaged(error)) from None
        except self._faults as error:
            raise NavmsgError(_damaged(error)) from None

    def readable(self) -> bool:
        return True

    def read1(self, size: int = io.DEFAULT_BUFFER_SIZE, /) -> bytes:
        if not self._unread:
            return self._next(size)
        piece, self._unread = self._unread[:size], self._unread[size:]
        return piece

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or size < 0:
            return b"".join(iter(self.read1, b""))
        piece = self.read1(size)
        if 0 < len(piece) < size:  # the bytes that were looked at come as a piece of their own
            piece += self.read1(size - len(piece))
        return piece


def _only_member(packed: _Layer, limit: int) -> _Layer:
    import zipfile

    whole = BoundedBuffer(limit)  # the list of members stands at the end
    while piece := packed.read1():
        whole.write(piece)
    try:
        archive = zipfile.ZipFile(whole)
        names = [
            name
            for name in archive.namelist()
            if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/")
        ]
        if "xl/workbook.xml" in names:
            raise NavmsgError("this is an Excel workbook (xlsx); save the sheet as CSV")
        if len(names) != 1:
            listed = ", ".join(names[:_LISTED_MEMBERS]) or "none"
            more = ", ..." if len(names) > _LISTED_MEMBERS else ""
            raise NavmsgError(
                f"this is a zip archive of {len(names)} files ({listed}{more}); unpack it and give"
                " the one that is meant"
            )
        return _Layer(archive.open(names[0]), zipfile.BadZipFile, zlib.error, OSError)
    except NavmsgError:
        raise
    except (zipfile.BadZipFile, RuntimeError, ValueError) as error:  # damaged or encrypted
        raise NavmsgError(f"this zip archive cannot be unpacked: {error}") from None


def _content(packed: _Layer, limit: int) -> _Layer | None:
    """What one layer of compression holds, or None if there is none."""
    if packed.start.startswith(_GZIP):
        return _Layer(gzip.GzipFile(fileobj=packed), gzip.BadGzipFile, zlib.error)
    if packed.start.startswith(_COMPRESS):
        import ncompress

        content = BoundedBuffer(limit)
        try:
            ncompress.decompress(packed, content)
        except ValueError as error:
            raise NavmsgError(_damaged(error)) from None
        content.seek(0)
        return _Layer(content)
    if _BZIP2.match(packed.start):
        import bz2

        return _Layer(bz2.BZ2File(packed), OSError)
    if packed.start.startswith(_XZ):
        import lzma

        return _Layer(lzma.LZMAFile(packed), lzma.LZMAError)  # type: ignore[arg-type]
    if packed.start.startswith(_ZIP):
        return _only_member(packed, limit)
    return None


def unpacked(file: Any, limit: int) -> io.BufferedIOBase:
    """The content of a binary file. What must be held whole may have `limit` bytes."""
    stream = _Layer(file)
    for _ in range(_MOST_LAYERS):
        stream = _content(stream, limit) or stream
    return stream
