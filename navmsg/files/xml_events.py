"""XML as a flat series of elements, with no entities and a limit on nesting."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from navmsg.errors import NavmsgError

MAX_DEPTH = 32
_CHUNK = 1 << 16

BROKEN = "!"
"""The name of the element that stands for a record that is no XML. Its text is the cause."""


class Element(NamedTuple):
    name: str  # in capitals, without its namespace
    text: str
    attributes: dict[str, str]  # in lower case
    line: int

    @property
    def unit(self) -> str:
        return self.attributes.get("unit") or self.attributes.get("units", "")


class _MalformedError(Exception):
    def __init__(self, cause: str, line: int, offset: int) -> None:
        self.cause = f"not valid XML: {cause}"
        self.line = line
        self.offset = offset  # bytes from where the pass began


class _OpenElement(NamedTuple):
    tag: str  # as written
    parts: list[str]
    attributes: dict[str, str]
    line: int


def _plain_name(tag: str) -> str:
    _, _, name = tag.rpartition(":")
    return name.upper()


class _Pass:
    """One parser's way through the data, from a place inside the given ancestors."""

    def __init__(self, source: str, record: str, first_line: int, ancestors: list[str]) -> None:
        self._source = source
        self._record = record
        self._first_line = first_line
        self._opening = "".join(f"<{tag}>" for tag in ancestors).encode()
        self._done: list[Element] = []
        self._in_record = False
        self.stack: list[_OpenElement] = []
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = self._opened
        parser.EndElementHandler = self._closed
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            "a DOCTYPE, and so any entity, is not taken"
        )
        parser.buffer_text = True

    @property
    def _line(self) -> int:
        return self._first_line + self._parser.CurrentLineNumber - 1

    def _refuse(self, cause: str) -> None:
        raise NavmsgError(f"{self._source}: line {self._line}: {cause}")

    def _malformed(self, cause: str) -> _MalformedError:
        offset = max(self._parser.CurrentByteIndex - len(self._opening), 0)
        return _MalformedError(cause, self._line, offset)

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.stack) >= MAX_DEPTH:
            self._refuse(f"XML may be nested {MAX_DEPTH} deep at most")
        if _plain_name(tag) == self._record:
            if self._in_record:
                raise self._malformed("the record before is not closed")
            self._in_record = True
        folded = {key.lower(): value.strip().lower() for key, value in attributes.items()}
        self.stack.append(_OpenElement(tag, [], folded, self._line))

    def _characters(self, data: str) -> None:
        if not data.isspace():
            self.stack[-1].parts.append(data)

    def _closed(self, tag: str) -> None:
        _, parts, attributes, line = self.stack.pop()
        if (name := _plain_name(tag)) == self._record:
            self._in_record = False
        self._done.append(Element(name, "".join(parts).strip(), attributes, line))

    def elements(self, data: memoryview) -> Iterator[Element]:
        self._parser.Parse(self._opening, False)
        for place in range(0, len(data), _CHUNK):
            fault = None
            is_last = place + _CHUNK >= len(data)
            try:
                self._parser.Parse(data[place : place + _CHUNK], is_last)
            except expat.ExpatError as error:
                fault = self._malformed(expat.ErrorString(error.code))
            except _MalformedError as error:
                fault = error
            yield from self._done
            self._done.clear()
            if fault:
                raise fault


def elements(text: str, source: str, container: str, record: str) -> Iterator[Element]:
    """Each element as it closes, so children come before their parent.

    `container` names a list and `record` its items. A fault inside the list gives a BROKEN element,
    and the reading goes on at the next item or the list's end. So does a text that ends early.
    """
    text = text.rstrip(" \t\n\x1a")
    line = 1 + text.count("\n", 0, len(text) - len(text.lstrip()))
    data = text.lstrip().encode(errors="replace")
    record_start = rf"(?i)<(\w+:)?{record}[\s>]".encode()
    resumption_point = re.compile(record_start + rf"|</(\w+:)?{container}\s*>".encode())
    start = 0
    ancestors: list[str] = []
    while True:
        current = _Pass(source, record, line, ancestors)
        try:
            yield from current.elements(memoryview(data)[start:])
            return
        except _MalformedError as error:
            fault = error
        names = [_plain_name(element.tag) for element in current.stack]
        # The parser places a mismatched end tag after its "</".
        resumption = resumption_point.search(data, start + max(fault.offset - len("</"), 1))
        is_cut = resumption is None and re.search(record_start, data)
        if container not in names and not is_cut:
            raise NavmsgError(f"{source}: line {fault.line}: {fault.cause}")
        yield Element(BROKEN, fault.cause, {}, fault.line)
        if resumption is None:
            return
        ancestors = [element.tag for element in current.stack[: names.index(container) + 1]]
        line += data.count(b"\n", start, resumption.start())
        start = resumption.start()
