"""Reading any input, and writing any output whole or not at all."""

import codecs
import gzip
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from pathlib import Path
from typing import IO

from navmsg.errors import NavmsgError, naming, warn
from navmsg.files.compression import BoundedBuffer, CutShortError, unpacked

PathLike = str | os.PathLike[str]

_MIB = 1 << 20
MAX_BYTES = 512 * _MIB  # that any input may unpack to
_GREATEST_COMPRESSION = 20  # orbit and navigation files shrink to a third or a fifth
CHUNK = _MIB // 4  # bytes read at a time
_LONGEST_LINE = 100_000  # characters


def is_standard_stream(path: PathLike) -> bool:
    """Whether the name is `-`: standard input to read, and standard output to write."""
    return os.fspath(path) == "-"


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _most_bytes(path: PathLike) -> int:
    """The limit keeps a small archive from filling the memory. A large file may be large."""
    is_file = not is_standard_stream(path) and os.path.isfile(path)  # noqa: PTH113 (never raises)
    size = Path(path).stat().st_size if is_file else 0
    return max(MAX_BYTES, _GREATEST_COMPRESSION * size)


def _too_large(path: PathLike) -> NavmsgError:
    return NavmsgError(
        f"{path}: this input may hold {_most_bytes(path) // _MIB} MiB at most, unpacked; give it as"
        " a plain file"
    )


def _opened(path: PathLike) -> AbstractContextManager[IO[bytes]]:
    if not is_standard_stream(path):
        return Path(path).open("rb")
    if sys.stdin is None or sys.stdin.isatty():
        raise NavmsgError(f"{path}: nothing is piped into standard input")
    return nullcontext(sys.stdin.buffer)


def _chunks(stream: io.BufferedIOBase, path: PathLike, salvage: bool) -> Iterator[bytes]:
    """Full chunks. The last is held back, since a cut may have broken its last line."""
    pending = bytearray()
    total = 0  # bytes delivered
    try:
        while piece := stream.read1(CHUNK):
            pending += piece
            if len(pending) >= CHUNK + _LONGEST_LINE:
                yield bytes(pending[:CHUNK])
                del pending[:CHUNK]
                total += CHUNK
    except CutShortError:
        if not salvage or not pending:
            raise
        if pending.isascii() and b"\n" in pending:
            del pending[pending.rindex(b"\n") + 1 :]
        warn(
            f"{path}: the compressed data is cut short; the first {total + len(pending)} bytes"
            " of its content are read"
        )
    for start in range(0, len(pending), CHUNK):
        yield bytes(pending[start : start + CHUNK])


def read_chunks(path: PathLike, salvage: bool = True) -> Iterator[bytes]:
    """A file's content piece by piece, unpacked if it is compressed. `-` is standard input.

    With `salvage`, compressed data that is cut short gives what it holds, with a warning.
    """
    try:
        with _opened(path) as file, naming(path):
            yield from _chunks(unpacked(file, _most_bytes(path)), path, salvage)
    except OverflowError:
        raise _too_large(path) from None
    except OSError as error:
        raise NavmsgError(f"{path}: cannot read: {error.strerror}") from None


def even_chunks(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    """Chunks of one size, so that how the input arrives does not change what it is taken for."""
    rest = b""
    for chunk in chunks:
        data = rest + chunk
        whole = len(data) - len(data) % size
        for start in range(0, whole, size):
            yield data[start : start + size]
        rest = data[whole:]
    if rest:
        yield rest


def joined(chunks: Iterable[bytes], path: PathLike) -> bytes:
    """The chunks of a file as one, within the limit on its size."""
    whole = BoundedBuffer(_most_bytes(path))
    try:
        for chunk in chunks:
            whole.write(chunk)
    except OverflowError:
        raise _too_large(path) from None
    return whole.getvalue()


def read_bytes(path: PathLike, salvage: bool = False) -> bytes:
    """`salvage` is for files of records, which are of use even if their end is lost."""
    return joined(read_chunks(path, salvage), path)


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 shows by its byte-order mark, or by the zero bytes of two first Latin characters."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    is_zero = [byte == 0 for byte in start[:4]]
    if is_zero == [False, True, False, True]:
        return "utf-16-le"
    if is_zero == [True, False, True, False]:
        return "utf-16-be"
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


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("navmsg-latin-1", _as_latin_1)


def as_text_pieces(chunks: Iterator[bytes]) -> Iterator[str]:
    """Like `as_text`, for text of any length."""
    start = next(chunks, b"")
    decoder = codecs.getincrementaldecoder(_wide_encoding(start) or "utf-8-sig")("navmsg-latin-1")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    for chunk in chain([start], chunks, [b""]):
        yield newlines.decode(chunk, final=not chunk)


def as_lines(chunks: Iterator[bytes]) -> Iterator[str]:
    """The lines of text of any length."""
    rest = ""
    for piece in as_text_pieces(chunks):
        *lines, rest = (rest + piece).split("\n")
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise NavmsgError(f"a line may hold {_LONGEST_LINE} characters at most")
    yield rest


def read_text(path: PathLike, salvage: bool = False) -> str:
    return as_text(read_bytes(path, salvage))


def _write(file: IO[bytes], suffix: str, chunks: Iterable[bytes]) -> None:
    if suffix == ".gz":
        with gzip.GzipFile("", "wb", fileobj=file, mtime=0) as packed:
            packed.writelines(chunks)
    elif suffix == ".Z":
        import ncompress

        file.write(ncompress.compress(b"".join(chunks)))
    else:
        file.writelines(chunks)


def _write_standard_output(chunks: Iterable[bytes]) -> None:
    for chunk in chunks:
        if hasattr(sys.stdout, "buffer"):
            rest = memoryview(chunk)
            while rest:  # an unbuffered stream may take only a part
                rest = rest[sys.stdout.buffer.write(rest) :]
        else:  # a notebook takes only text
            sys.stdout.write(chunk.decode(errors="replace"))
    sys.stdout.flush()


def _replace(path: Path, chunks: Iterable[bytes]) -> None:
    """Write a draft beside the file, and rename it once it is whole."""
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".navmsg-{os.urandom(6).hex()}.part")
    try:
        with draft.open("wb") as file:
            _write(file, path.suffix, chunks)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: PathLike, content: str | bytes | Iterable[str] | Iterable[bytes]) -> None:
    """Replace a file in one step, making its folder and compressing it if it ends in .gz or .Z.

    `-` is standard output. A BrokenPipeError passes through: the reader has merely had enough.
    """
    parts = [content] if isinstance(content, str | bytes) else content
    chunks = (part.encode() if isinstance(part, str) else part for part in parts)
    target = Path(path)
    try:
        if is_standard_stream(path):
            sys.stdout.flush()
            _write_standard_output(chunks)
        elif target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            with target.open("wb") as file:
                _write(file, target.suffix, chunks)
        else:
            _replace(target, chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise NavmsgError(f"{path}: cannot write: {error.strerror}") from None


def content_suffix(path: PathLike) -> str:
    """The ending that names a file's format, under any that names its compression."""
    return Path(str(path).removesuffix(".gz").removesuffix(".Z")).suffix.lower()
