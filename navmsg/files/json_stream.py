"""A JSON object of any size, read one member, or one item of a list, at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from navmsg.errors import NavmsgError

_LONGEST_VALUE = 64 << 20  # characters
_NOT_SPACE = re.compile(r"[^ \t\r\n]")


class JsonStream:
    """Walks text that arrives in pieces. Only the value at hand is held in memory."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = pieces
        self._decoder = json.JSONDecoder()
        self._text = ""
        self._place = 0  # of the next character in the text
        self._lines_before = 0  # in the text that has been dropped

    def keys(self) -> Iterator[str]:
        """The keys of the whole document. After each, take its `value` or its `item_texts`."""
        for _ in self._members("{", "}"):
            if self._next_character() != '"':
                raise self._error("expected a key in double quotes", self._place)
            key = self.value()
            self._take(":")
            yield key
        if self._next_character():
            raise self._error("there is more after the end", self._place)

    def is_at_list(self) -> bool:
        return self._next_character() == "["

    def item_texts(self) -> Iterator[str]:
        """The text of each item of the list at hand. Each is valid JSON."""
        for _ in self._members("[", "]"):
            _, text = self._value_and_text()
            yield text

    def value(self) -> Any:
        value, _ = self._value_and_text()
        return value

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each member of an object or list, for the caller to take it."""
        self._take(opening)
        if self._next_character() != closing:
            yield
            while self._next_character() == ",":
                self._take(",")
                yield
        self._take(closing)

    def _value_and_text(self) -> tuple[Any, str]:
        self._next_character()
        while True:
            try:
                value, end = self._decoder.raw_decode(self._text, self._place)
            except json.JSONDecodeError as error:
                held = len(self._text) - self._place
                if held > _LONGEST_VALUE or not self._read_more(held):
                    raise self._error(error.msg.lower(), error.pos) from None
                continue
            except (ValueError, RecursionError) as error:
                raise self._error(str(error), self._place) from None
            # A number may go on in the next piece, also after its point or its "e+".
            if len(self._text) - end > len("e+") or not self._read_more(1):
                text = self._text[self._place : end]
                self._place = end
                return value, text

    def _take(self, character: str) -> None:
        if self._next_character() != character:
            raise self._error(f"expected {character!r}", self._place)
        self._place += 1

    def _next_character(self) -> str:
        """The next that is no white space; nothing at the end of the text."""
        while (found := _NOT_SPACE.search(self._text, self._place)) is None:
            self._place = len(self._text)
            if not self._read_more(1):
                return ""
        self._place = found.start()
        return found[0]

    def _read_more(self, characters: int) -> bool:
        """Add at least so many characters if there are, and drop the spent text. False if none."""
        more = ""
        for piece in self._pieces:
            more += piece
            if more and len(more) >= characters:
                break
        if more:
            self._lines_before += self._text.count("\n", 0, self._place)
            self._text = self._text[self._place :] + more
            self._place = 0
        return bool(more)

    def _error(self, cause: str, place: int) -> NavmsgError:
        line = self._lines_before + self._text.count("\n", 0, place) + 1
        return NavmsgError(f"not valid JSON: line {line}: {cause}")
