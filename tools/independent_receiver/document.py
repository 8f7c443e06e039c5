"""The tables of an interface document, read from its Markdown in place of typing them in."""

import re
from dataclasses import dataclass, field
from functools import cached_property

Row = dict[str, str]


@dataclass
class Field:
    name: str
    runs: list[tuple[int, int]]  # each from its first bit to the one after its last
    width: int
    coding: str  # u, s or sm
    lsb: float = 1.0
    offset: float = 0.0
    unit: float = 1.0  # in SI
    carries: str = ""
    constant: int | None = None
    is_type: bool = False
    check: str = ""
    covered: list[tuple[int, int]] = field(default_factory=list)
    not_available: int | None = None
    goes_to: list[str] = field(default_factory=list)


@dataclass
class Message:
    name: str
    bits: int
    sets: list[str]
    constants: list[Field]
    checks: list[Field]
    data: list[Field]

    @cached_property
    def preamble(self) -> str:
        """The bits of the first constant, with which every frame starts."""
        return "".join(format(first.constant, f"0{first.width}b") for first in self.constants[:1])


@dataclass
class Kind:
    """A kind of set."""

    messages: list[str] = field(default_factory=list)
    fields: dict[str, Field] = field(default_factory=dict)
    void_if_zero: list[str] = field(default_factory=list)


@dataclass
class Document:
    name: str
    messages: dict[str, Message]
    kinds: dict[str, Kind]
    gravity: dict[tuple[int, int], tuple[float, float]]
    accuracies: list[float]
    parity_matrix: list[list[tuple[int, int]]]


def read_document(text: str) -> Document:
    sections = re.split(r"^#+ ", text, flags=re.M)[1:]
    units = {unit: float(si) for unit, si in re.findall(r"One (\S+) is (\S+) in SI", text)}
    messages = [
        _message(section, units)
        for section in sections
        if any("Width" in row for row in _rows(section))
    ]
    kinds: dict[str, Kind] = {}
    for message in messages:
        for name in message.sets:
            kind = kinds.setdefault(name, Kind())
            kind.messages.append(message.name)
            for each in message.data:
                if not each.goes_to or name in each.goes_to:
                    kind.fields.setdefault(each.name, each)
    for section in sections:
        for row in _rows(section):
            if "No set if" in row:
                kinds[_names(section)[0]].void_if_zero = _names(row["No set if"])
    terms = re.findall(
        r"^(\d+) (\d+) (\S+) (\S+)$", text.partition("n m C S\n")[2].partition("```")[0], re.M
    )
    return Document(
        name=_names(text)[0],
        messages={message.name: message for message in messages},
        kinds=kinds,
        gravity={(int(n), int(m)): (float(c), float(s)) for n, m, c, s in terms},
        accuracies=[
            float(metres)
            for row in _rows(text)
            if "Indices" in row
            for metres in row["Metres"].split(",")
        ],
        parity_matrix=[_runs(bits) for bits in re.findall(r"^\d+\. bits (.*)$", text, re.M)],
    )


def _message(section: str, units: dict[str, float]) -> Message:
    rows = _rows(section)
    fields = {each.name: each for each in (_field(row, units) for row in rows if "Width" in row)}
    for row in rows:
        if "Field" in row and (raw := re.search(r"(-?\d+): not available", " ".join(row.values()))):
            fields[_names(row["Field"])[0]].not_available = int(raw[1])
    return Message(
        name=_names(section)[0],
        bits=sum(each.width for each in fields.values()),
        sets=_names("".join(re.findall(r"Part of the sets? ([^.]*)", section))),
        constants=[each for each in fields.values() if each.constant is not None],
        checks=[each for each in fields.values() if each.check],
        data=[each for each in fields.values() if each.constant is None and not each.check],
    )


def _field(row: Row, units: dict[str, float]) -> Field:
    width = row["Width"].rstrip("usm")
    result = Field(
        _names(row["Field"])[0], _runs(row["Bits"]), int(width), row["Width"].removeprefix(width)
    )
    if constant := re.match(r"constant (0x\w+)", row["Carries"]):
        result.constant, result.is_type = int(constant[1], 16), "message_type" in row["Carries"]
    elif check := re.match(r"(\S+) of bits (.*)", row["Carries"]):
        result.check, result.covered = check[1], _runs(check[2])
    else:
        base, _, power = row["LSB"].partition("^")
        result.lsb = float(base) ** int(power or 1)
        result.offset, result.unit = float(row["Offset"]), units.get(row["Unit"], 1.0)
        result.carries, result.goes_to = row["Carries"].strip("`"), _names(row.get("Goes to", ""))
    return result


def _rows(text: str) -> list[Row]:
    """The rows of every table, each by the headings of its columns."""
    rows = []
    for table in re.findall(r"(?:^\|.*\n)+", text, re.M):
        headings, _, *body = (
            [cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()
        )
        rows += [dict(zip(headings, cells, strict=False)) for cells in body]
    return rows


def _names(text: str) -> list[str]:
    return re.findall(r"`([\w-]+)`", text)


def _runs(text: str) -> list[tuple[int, int]]:
    return [
        (int(first), int(last or first) + 1)
        for first, last in re.findall(r"(\d+)(?:\N{EN DASH}(\d+))?", text)
    ]
