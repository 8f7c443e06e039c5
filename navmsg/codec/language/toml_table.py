"""Typed access to a TOML table, with errors that name the place."""

import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from navmsg.errors import SpecError, spelled_as, suggestion

_REQUIRED: Any = object()
_KINDS = {str: "text", int: "an integer", bool: "true or false", list: "a list", dict: "a table"}
MAX_CHARACTERS = 500_000
_POWER_OF_TWO = re.compile(r"(?:(?P<factor>-?\d{1,16})\s*\*\s*)?2\^(?P<exponent>[+-]?\d{1,3})")
_SMALLEST, _LARGEST = 1e-100, 1e100  # so that a product of two numbers is a finite one


Trail = tuple["Trail", str] | None
"""Patterns that lead through the text to a table, the last outermost; followed only on an error."""


def with_lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [with_lower_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    folded = {key.lower(): with_lower_keys(item) for key, item in value.items()}
    if len(folded) < len(value):
        ((key, _),) = Counter(map(str.lower, value)).most_common(1)
        raise ValueError(f"the key {key!r} stands twice, in different letter case")
    return folded


@dataclass(frozen=True)
class TomlTable:
    """A table of a TOML text. Each way to read a key raises a SpecError if its value is wrong."""

    content: dict[str, Any]
    source: str  # what errors call the text
    text: str
    place: str = ""  # what errors call the table
    trail: Trail = None

    @classmethod
    def parse(cls, text: str, source: str) -> "TomlTable":
        if len(text) > MAX_CHARACTERS:
            raise SpecError(f"{source}: a TOML file may hold {MAX_CHARACTERS} characters at most")
        try:
            return cls(with_lower_keys(tomllib.loads(text)), source, text)
        except ValueError as error:
            raise SpecError(f"{source}: not valid TOML: {error}") from None
        except RecursionError:
            raise SpecError(f"{source}: not valid TOML: it is nested too deeply") from None

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def _line(self, trail: Trail) -> int:
        """Where a trail ends, as nearly as a search can tell; tomllib keeps no positions."""
        patterns = []
        while trail:
            trail, pattern = trail
            patterns.append(re.compile(pattern, re.IGNORECASE))
        position = 0
        for compiled in reversed(patterns):
            for match in compiled.finditer(self.text, position):
                if not self._is_in_comment(match.start()):
                    position = match.start()
                    break
        return self.text.count("\n", 0, position) + 1

    def _is_in_comment(self, position: int) -> bool:
        line_start = self.text.rfind("\n", 0, position) + 1
        return "#" in self.text[line_start:position]

    def _trail_to(self, key: str) -> Trail:
        return self.trail, rf"\b{re.escape(key)}\b[\"']?\s*[=\]]"

    def fail(self, cause: str, key: str | None = None) -> NoReturn:
        line = self._line(self._trail_to(key) if key else self.trail)
        place = f", {self.place}" if self.place else ""
        raise SpecError(f"{self.source}: line {line}{place}: {cause}") from None

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Turn a ValueError into an error at this key."""
        try:
            yield
        except ValueError as error:
            self.fail(str(error), key)

    def allow(self, keys: Iterable[str]) -> None:
        """Refuse any other key."""
        known = list(keys)
        for key in self.content:
            if key not in known:
                self.fail(f"unknown key {key!r}; {suggestion(key, known)}", key)

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        if key not in self.content:
            if default is _REQUIRED:
                self.fail(f"the key {key!r} is missing")
            return default
        if type(self.content[key]) is not kind:
            self.fail(f"{key} must be {_KINDS[kind]}, not {self.content[key]!r}", key)
        return self.content[key]

    def integer(self, key: str, low: int, high: int) -> int:
        value = self.get(key, int)
        if not low <= value <= high:
            self.fail(f"{key} must be from {low} to {high}, not {value}", key)
        return value

    def number(self, key: str, default: Any = _REQUIRED, positive: bool = False) -> float:
        """A finite number, which may be written as a power of two: "2^-19" or "3*2^-19"."""
        value = self.content[key] if key in self.content else self.get(key, str, default)
        if isinstance(value, str) and (power := _POWER_OF_TWO.fullmatch(value.strip())):
            value = int(power["factor"] or 1) * 2.0 ** int(power["exponent"])
        if type(value) not in (int, float) or not abs(value) < _LARGEST:  # also false of NaN
            self.fail(f'{key} must be a number, or text such as "2^-19", not {value!r}', key)
        if positive and value < _SMALLEST:
            self.fail(f"{key} must be above zero, not {value}", key)
        return float(value)

    def within(self, key: str, low: float, high: float) -> float:
        """A number between limits; a whole one if the limits are integers."""
        if isinstance(low, int) and isinstance(high, int):
            return self.integer(key, low, high)
        value = self.number(key)
        if not low <= value <= high:
            self.fail(f"{key} must be from {low:g} to {high:g}, not {value:g}", key)
        return value

    def choice(self, key: str, known: Collection[str], what: str | None = None) -> str:
        """One of the known names, in any letter case."""
        written: str = self.get(key, str)
        if written in known:  # listing the models would search the installed packages
            return written
        choices = list(known)
        value = spelled_as(written, choices)
        if value not in choices:
            self.fail(f"unknown {what or key} {value!r}; {suggestion(value, choices)}", key)
        return value

    def table(self, key: str, default: Any = _REQUIRED) -> "TomlTable":
        place = f"{self.place} {key}" if self.place else f"[{key}]"
        return replace(
            self, content=self.get(key, dict, default), place=place, trail=self._trail_to(key)
        )

    def tables(self, key: str, noun: str, default: Any = _REQUIRED) -> Iterator["TomlTable"]:
        """The tables of a list, each called by its name if it has one."""
        trail = self._trail_to(key)
        for number, item in enumerate(self.get(key, list, default), 1):
            if not isinstance(item, dict):
                self.fail(f"item {number} of {key} must be a table, not {item!r}", key)
            name = item.get("name", item.get("continues"))
            label = f"{noun} {name!r}" if isinstance(name, str) else f"{noun} {number}"
            trail = trail, rf"(name|continues)\s*=\s*[\"']{re.escape(str(name))}[\"']"
            place = f"{self.place}, {label}" if self.place else label
            yield TomlTable(item, self.source, self.text, place, trail)
            trail = trail, r"\B"  # into the word, so that the next table of this name is found
