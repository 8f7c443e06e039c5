"""XML as a flat series of elements, with no entities and a limit on nesting."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from navmsg.errors import NavmsgError

MAX_DEPTH = 32
_CHUNK = 1 << 16


class Element(NamedTuple):
    name: str  # in capitals, without its namespace
    text: str
    attributes: dict[str, str]  # in lower case
    line: int

    @property
    def unit(self) -> str:
        return self.attributes.get("unit") or self.attributes.get("units", "")


def elements(text: str, source: str) -> Iterator[Element]:
    """Each element as it closes, so children come before their parent."""
    parser, text = expat.ParserCreate("utf-8"), text.rstrip(" \t\n\x1a")
    start = len(text) - len(text.lstrip())
    blank = text.count("\n", 0, start)
    done: list[Element] = []
    stack: list[tuple[list[str], dict[str, str], int]] = []

    def refuse(cause: str) -> None:
        raise NavmsgError(f"{source}: line {blank + parser.CurrentLineNumber}: {cause}")

    def opened(_: str, attributes: dict[str, str]) -> None:
        if len(stack) >= MAX_DEPTH:
            refuse(f"XML may be nested {MAX_DEPTH} deep at most")
        folded = {key.lower(): value.strip().lower() for key, value in attributes.items()}
        stack.append(([], folded, blank + parser.CurrentLineNumber))

    def closed(name: str) -> None:
        parts, attributes, line = stack.pop()
        done.append(
            Element(name.rpartition(":")[2].upper(), "".join(parts).strip(), attributes, line)
        )

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler = lambda data: None if data.isspace() else stack[-1][0].append(data)
    parser.StartDoctypeDeclHandler = lambda *_: refuse("a DOCTYPE, and so any entity, is not taken")
    parser.buffer_text = True
    for place in range(start, len(text), _CHUNK):
        try:
            parser.Parse(
                text[place : place + _CHUNK].encode(errors="replace"), place + _CHUNK >= len(text)
            )
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise NavmsgError(
                f"{source}: line {blank + error.lineno}: not valid XML: {cause}"
            ) from None
        yield from done
        done.clear()
