"""Input that starts as JSON: a set file, unless the JSON only precedes a log, as gpsd's does."""

import re
from collections.abc import Iterator
from itertools import chain

from navmsg.catalog import builtin_spec, spec_from_text
from navmsg.codec.sets import ParameterSet
from navmsg.errors import naming
from navmsg.files.io import CHUNK, as_text, as_text_pieces, even_chunks, joined
from navmsg.formats.messages.binary_form import CONTROL_CHARACTER, read_binary
from navmsg.formats.messages.message_file import MessageFile, MessageForm
from navmsg.formats.messages.set_file import FORMAT, parse_sets


def _leading_text(chunks: Iterator[bytes], source: str) -> tuple[bytes, bytes]:
    """The chunks up to the first that is no text, joined, and that chunk if there is one."""
    binary = b""

    def text_chunks() -> Iterator[bytes]:
        nonlocal binary
        for chunk in chunks:
            if re.search(CONTROL_CHARACTER.encode(), chunk):
                binary = chunk
                return
            yield chunk

    return joined(text_chunks(), source), binary


def _is_surely_a_set_file(start: bytes) -> bool:
    is_utf_16 = b"\0" in start[:4]  # whose zero bytes would be taken for a log's
    return is_utf_16 or f'"{FORMAT}"' in as_text(start)


def _read(file: MessageFile, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
    if not _is_surely_a_set_file(file.start):
        text, binary = _leading_text(chunks, file.source)
        if binary:
            with naming(file.source):
                yield from read_binary(file, even_chunks(chain([text, binary], chunks), CHUNK))
            return
        chunks = iter([text])
    sets = parse_sets(as_text_pieces(chunks), file.source, spec_from_text, builtin_spec)
    file.counts.sets = len(sets)
    yield from file.screened(sets) if file.screening.plausible else sets


def _starts_as_json_object(head: str) -> bool:
    return re.match(r'\s*\{\s*["}]', head) is not None


FORM = MessageForm("set file", _starts_as_json_object, _read)
