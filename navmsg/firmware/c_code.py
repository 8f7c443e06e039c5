"""C99 for a spec: one source and one header, with programs that show and test them."""

import math
import re
from itertools import accumulate
from typing import Any

from navmsg.codec.batch import slot_place
from navmsg.codec.checks import GPS_PARITY_MASKS
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS, OTHER
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.firmware.rendering import model_context, render
from navmsg.firmware.vectors import make_cases
from navmsg.geo.constants import EARTH_GM
from navmsg.models.dynamic.model import AXES, TERMS
from navmsg.models.elements import ElementModel
from navmsg.models.registry import MODELS

MAX_MESSAGES = 32  # a bit each in the assembler
_TAGS = {EPHEMERIS: "F", OTHER: "OTHER"} | {name: kind.c_tag for name, kind in KINDS.items()}
_PROGRAMS = (
    "example.c",
    "protocol.h",
    "protocol.c",
    "driver.c",
    "selftest.c",
    "fuzz.c",
    "Makefile",
)
_DOUBLES_UP_TO = 20  # the degree; above it the table is of floats
# A header of one of these names would hide one that the programs, or the C library itself, include.
_TAKEN_HEADERS = (
    "features",
    "math",
    "protocol",
    "stdarg",
    "stddef",
    "stdint",
    "stdio",
    "stdlib",
    "string",
)


def identifier(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "_", name)


def _naming(spec: Spec) -> dict[str, str]:
    # Of the user's own words, only characters that can neither end a comment nor a line are kept.
    description = re.sub(r"[^A-Za-z0-9 ,.:;()+=_-]+", " ", spec.description).strip()
    prefix = identifier(spec.name).lower()
    return {
        "p": prefix,
        "P": prefix.upper(),
        "stem": f"{prefix}_navmsg" if prefix in _TAKEN_HEADERS else prefix,
        "title": f"{spec.name}, version {spec.version}: {description}",
    }


def _message_identifiers(spec: Spec) -> dict[str, str]:
    """By name. Where only punctuation tells two names apart, the later gains an underscore."""
    identifiers: dict[str, str] = {}
    for message in spec.messages:
        word = identifier(message.name)
        while word in identifiers.values():
            word += "_"
        identifiers[message.name] = word
    return identifiers


def _layout(spec: Spec) -> dict[str, Any]:
    if len(spec.messages) > MAX_MESSAGES:
        raise NavmsgError(
            f"{spec.name} has {len(spec.messages)} messages, and the generated C holds at most"
            f" {MAX_MESSAGES}"
        )
    identifiers = _message_identifiers(spec)
    bit = {message.name: 1 << index for index, message in enumerate(spec.messages)}
    firsts = list(accumulate((len(layout.fields) for layout in spec.layouts.values()), initial=0))
    kinds = [
        {
            "name": kind,
            "tag": _TAGS[kind],
            "first": first,
            "fields": list(layout.fields.values()),
            "mask": sum(bit[message.name] for message in layout.messages),
            "holders": {
                n: sum(bit[m.name] for m in layout.messages if n in m.data_fields)
                for n in layout.fields
            },
        }
        for (kind, layout), first in zip(spec.layouts.items(), firsts, strict=False)
    ]
    messages: list[dict[str, Any]] = []
    constants: list[int] = []
    covers: list[tuple[int, int]] = []
    for message in spec.messages:
        order, slots = list(spec.layouts[message.kind].fields), []
        for slot in message.slots:
            field = slot.field
            if field.check:
                role, place = identifier(field.check).upper(), len(covers)
                covers += [*field.covers, (1, 0)]
            elif field.constant is not None:
                role, place = "CONSTANT", len(constants)
                constants.append(field.constant)
            else:
                role, place = "DATA", order.index(field.name)
            slots.append({**vars(slot), "name": field.name, "role": role, "place": place})
        messages.append(
            {
                "name": identifiers[message.name],
                "title": message.name,
                "type": -1 if message.type is None else message.type,
                "bits": message.bits,
                "kind": message.kind,
                "first_slot": sum(len(earlier["slots"]) for earlier in messages),
                "slots": slots,
                "places": [order.index(name) for name in message.data_fields],
            }
        )
    return {
        "kinds": kinds,
        "messages": messages,
        "constant_values": constants,
        "covers": covers,
        "field_count": firsts[-1],
        "max_fields": max(len(layout.fields) for layout in spec.layouts.values()),
        "max_bytes": (max(message.bits for message in spec.messages) + 7) // 8,
        "inverted_sync": ~spec.sync.value % (1 << spec.sync.bits),
        "type_place": slot_place(spec.messages[0], spec.messages[0].type_slot),
        "has_gps_words": any(
            slot["role"].startswith("GPS") for m in messages for slot in m["slots"]
        ),
        "gps_masks": GPS_PARITY_MASKS,
        "passing_message": len(messages) - 1 if OTHER in spec.layouts else -1,
    }


def _gravity(context: dict[str, Any]) -> dict[str, Any]:
    degree = context["constants"]["gravity_degree"]
    rows: list[list[list[str]]] = [[] for _ in range(degree + 1)]
    c20 = 0.0
    for n, m, cosine, sine in context["harmonics"]:
        norm = (
            (2 - (m == 0))
            * (2 * n + 1)
            * math.factorial(n - m)
            * math.prod(range(1, 2 * m, 2)) ** 2
        )
        scale = math.sqrt(norm / math.factorial(n + m))
        c20 = cosine * scale if (n, m) == (2, 0) else c20
        digits = "{:.16e}" if degree <= _DOUBLES_UP_TO else "{:.8e}f"
        rows[n].append([digits.format(value * scale) for value in (cosine, sine)])
    lines = [row[start : start + 3] for row in rows for start in range(0, len(row), 3)]
    kind = "double" if degree <= _DOUBLES_UP_TO else "float"
    return {
        "gm": EARTH_GM,
        "radius": context["field_radius"],
        "c20": c20,
        "type": kind,
        "rows": lines,
    }


def _algorithm(spec: Spec) -> dict[str, Any]:
    context, kind = model_context(spec), MODELS[spec.model]

    def member(name: str) -> str:
        return f"orbit->{name}" if name in spec.carriers else "0.0"

    if issubclass(kind, ElementModel):
        names = {place: name for name, place in kind.harmonics.items()}
        pairs = sorted(
            {place[:2] for name, place in kind.harmonics.items() if name in spec.carriers}
        )
        return context | {
            "waves": [(*pair, *(member(names[*pair, k]) for k in (0, 1))) for pair in pairs]
        }
    context["gravity"] = _gravity(context)
    if kind.needs:
        shared = [name for needed in kind.needs for name in needed.parameters]
        return context | {"parameters": [*context["parameters"], *shared]}
    degrees = range(max((TERMS[name][1] for name in TERMS if name in spec.carriers), default=2) + 1)
    return context | {
        "legendre": [[member(f"{axis}{degree}") for axis in AXES] for degree in degrees]
    }


def vector_header(spec: Spec) -> tuple[str, str]:
    """Its name and its text."""
    naming = _naming(spec)
    return f"{naming['p']}_vectors.h", render("c/vectors.h", {**naming, "cases": make_cases(spec)})


def c_files(spec: Spec) -> dict[str, str]:
    """The text of each file by its path. The programs lie apart, so that *.c is the library."""
    context = {**_naming(spec), **_layout(spec), **_algorithm(spec)}
    name, header = vector_header(spec)
    return {
        **{f"{context['stem']}.{end}": render(f"c/library.{end}", context) for end in "hc"},
        **{f"programs/{file}": render(f"programs/{file}", context) for file in _PROGRAMS},
        f"programs/{name}": header,
    }
