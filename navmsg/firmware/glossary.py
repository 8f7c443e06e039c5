"""The description of each field, for the interface document."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import EPHEMERIS, Field, Message
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.model_folder import folder_of

_GLOSSARY = Path(__file__).with_name("templates") / "icd" / "glossary.toml"
_NO_MEANING = "The spec gives it no meaning. No algorithm of this document uses it."
_UNDESCRIBED = "A parameter of the user algorithm."


@cache
def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}


def _look_up(name: str, tables: Iterable[Mapping[str, str]]) -> str | None:
    for table in tables:
        for pattern, words in table.items():
            if match := re.fullmatch(pattern, name):
                return match.expand(words)
    return None


def _tables_of_parameters(spec: SpecData, message: Message) -> Iterator[Mapping[str, str]]:
    yield _read(_GLOSSARY)["frame"]
    for kind, _ in message.feeds:
        if kind == EPHEMERIS:
            yield from (_read(path / "parameters.toml") for path in folder_of(spec).paths)
        elif kind in spec.kinds:
            meanings = _read(_GLOSSARY)["meanings"].items()
            meaning = spec.kinds[kind].meaning or kind
            yield from (table for pattern, table in meanings if re.fullmatch(pattern, meaning))


def _own_words(spec: SpecData, message: Message, field: Field) -> str:
    if field.check:
        return "Check bits, computed as the section on receiving says."
    if message.page and field.name == message.page.field and not field.parameter:
        return "Number of the page."
    if field.is_own:
        return "A parameter that the spec declares, and does not describe."
    if field.parameter:
        return _look_up(field.parameter, _tables_of_parameters(spec, message)) or _UNDESCRIBED
    if field.constant is not None:
        return "Fixed bits. A frame with any other value here is not this message."
    tables = ("names", "signal_names") if spec.name in SIGNALS else ("names",)
    return _look_up(field.stem, (_read(_GLOSSARY)[name] for name in tables)) or _NO_MEANING


def description_of(spec: SpecData, message: Message, field: Field) -> str:
    """Plain text: the spec's words for the field if it has any, and else navmsg's."""
    whole = field.part_of or field
    stated = spec.document.fields
    words = stated.get(whole.name) or stated.get(whole.stem) or whole.description
    words = words or _own_words(spec, message, whole)
    if whole.not_available is not None:
        words = f"{words.rstrip('.')}. The raw integer {whole.not_available} means no value."
    return f"Part of {whole.name}. {words}" if field.part_of else words
