"""Reading any input, and writing any output whole or not at all."""

import codecs
import gzip
import os
import secrets
import zlib
from collections.abc import Iterable
from pathlib import Path

from navmsg.errors import NavmsgError

PathLike = str | os.PathLike[str]

_GZIP, _COMPRESS = b"\x1f\x8b", b"\x1f\x9d"


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is gzip or Unix compress."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise NavmsgError(f"{path}: cannot read: {error.strerror}") from None
    try:
        if data.startswith(_GZIP):
            return gzip.decompress(data)
        if data.startswith(_COMPRESS):
            import ncompress

            return ncompress.decompress(data)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise NavmsgError(f"{path}: the compressed data is damaged: {error}") from None
    return data


def as_text(data: bytes) -> str:
    """Text with plain newlines, from UTF-8, UTF-16 or else Latin-1."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    elif len(data) > 3 and data[:4].count(0) == 2 and 0 in (data[0] | data[2], data[1] | data[3]):
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: PathLike) -> str:
    return as_text(read_bytes(path))


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, making its folder and compressing it if it ends in .gz or .Z."""
    target = Path(path)
    data = content.encode() if isinstance(content, str) else content
    if target.suffix == ".gz":
        data = gzip.compress(data, mtime=0)
    elif target.suffix == ".Z":
        import ncompress

        data = ncompress.compress(data)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            target.write_bytes(data)
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".navmsg-{secrets.token_hex(6)}.part")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise NavmsgError(f"{path}: cannot write: {error.strerror}") from None


def content_suffix(path: PathLike) -> str:
    """The ending that names a file's format, under any that names its compression."""
    return Path(str(path).removesuffix(".gz").removesuffix(".Z")).suffix.lower()
