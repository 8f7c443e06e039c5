"""Reading any input, and writing any output whole or not at all."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any, cast

from navmsg.errors import NavmsgError

PathLike = str | os.PathLike[str]

MAX_BYTES = 512 << 20
CHUNK = 1 << 18
_LONGEST_LINE = 100_000
_GZIP, _COMPRESS = b"\x1f\x8b", b"\x1f\x9d"


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


class _Bounded(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + len(data) > MAX_BYTES:
            raise OverflowError
        return super().write(data)


def _too_large(path: PathLike) -> NavmsgError:
    return NavmsgError(
        f"{path}: an input may hold {MAX_BYTES >> 20} MiB at most, unpacked; split it"
    )


def read_chunks(path: PathLike) -> Iterator[bytes]:
    """A file's content piece by piece, unpacked if it is gzip or Unix compress."""
    try:
        with Path(path).open("rb") as file:
            magic, stream = file.peek(2)[:2], cast(IO[bytes], file)
            if magic == _GZIP:
                stream = cast(IO[bytes], gzip.GzipFile(fileobj=file))
            elif magic == _COMPRESS:
                import ncompress

                ncompress.decompress(file, stream := _Bounded())
                stream.seek(0)
            yield from iter(partial(stream.read, CHUNK), b"")
    except (gzip.BadGzipFile, EOFError, ValueError, zlib.error) as error:
        raise NavmsgError(f"{path}: the compressed data is damaged: {error}") from None
    except OverflowError:
        raise _too_large(path) from None
    except OSError as error:
        raise NavmsgError(f"{path}: cannot read: {error.strerror}") from None


def joined(chunks: Iterable[bytes], path: PathLike) -> bytes:
    whole = _Bounded()
    try:
        for chunk in chunks:
            whole.write(chunk)
    except OverflowError:
        raise _too_large(path) from None
    return whole.getvalue()


def read_bytes(path: PathLike) -> bytes:
    return joined(read_chunks(path), path)


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if (
        len(start) > 3
        and start[:4].count(0) == 2
        and 0 in (start[0] | start[2], start[1] | start[3])
    ):
        return "utf-16-le" if start[0] else "utf-16-be"
    return None


def as_text(data: bytes) -> str:
    """Text with plain newlines, from UTF-8, UTF-16 or else Latin-1."""
    if wide := _wide_encoding(data):
        text = data.decode(wide, errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def as_lines(chunks: Iterator[bytes]) -> Iterator[str]:
    """For text that is ASCII but for its comments, and may be of any length."""
    start, rest = next(chunks, b""), ""
    decoder = codecs.getincrementaldecoder(_wide_encoding(start) or "utf-8-sig")("replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    for chunk in chain([start], chunks, [b""]):
        *lines, rest = (rest + newlines.decode(chunk, final=not chunk)).split("\n")
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise NavmsgError(f"a line may hold {_LONGEST_LINE} characters at most")
    yield rest


def read_text(path: PathLike) -> str:
    return as_text(read_bytes(path))


def _write(file: IO[bytes], suffix: str, chunks: Iterable[bytes]) -> None:
    if suffix == ".gz":
        with gzip.GzipFile("", "wb", fileobj=file, mtime=0) as packed:
            packed.writelines(chunks)
    elif suffix == ".Z":
        import ncompress

        file.write(ncompress.compress(b"".join(chunks)))
    else:
        file.writelines(chunks)


def write_file(path: PathLike, content: str | bytes | Iterable[str]) -> None:
    """Replace a file in one step, making its folder and compressing it if it ends in .gz or .Z."""
    target, parts = Path(path), [content] if isinstance(content, str | bytes) else content
    chunks = (part.encode() if isinstance(part, str) else part for part in parts)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            with target.open("wb") as file:
                _write(file, target.suffix, chunks)
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".navmsg-{os.urandom(6).hex()}.part")
        try:
            with draft.open("wb") as file:
                _write(file, Path(path).suffix, chunks)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise NavmsgError(f"{path}: cannot write: {error.strerror}") from None


def content_suffix(path: PathLike) -> str:
    """The ending that names a file's format, under any that names its compression."""
    return Path(str(path).removesuffix(".gz").removesuffix(".Z")).suffix.lower()
