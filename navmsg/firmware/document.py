"""The interface document of a spec."""

import re
from typing import Any

from navmsg.codec.building import build_set
from navmsg.codec.checks import GPS_PARITY_SUMS
from navmsg.codec.layout import Field, Message
from navmsg.codec.sets import ParameterSet
from navmsg.codec.signals import SIGNALS
from navmsg.codec.spec import Spec
from navmsg.codec.spec_writer import spell_number
from navmsg.firmware.explanation import frame_rows
from navmsg.firmware.rendering import model_context, render
from navmsg.firmware.rules_of_use import rules_of_use, without_warnings
from navmsg.firmware.samples import half_validity, sample_sets
from navmsg.firmware.vectors import state_case
from navmsg.models.registry import MODELS

_MAP_WIDTH = 32
_MAP_SYMBOLS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"


def _plain_text(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def _field_row(message: Message, field: Field, symbol: str) -> list[str]:
    runs = (
        f"{s.start}–{s.start + s.bits - 1}" if s.bits > 1 else str(s.start)
        for s in message.slots
        if s.field is field
    )
    start = [
        symbol,
        f"`{field.name}`",
        ", ".join(runs),
        f"{field.bits}{'s' if field.signed else 'u'}",
    ]
    if field.check:
        covered = ", ".join(f"{first}–{last}" for first, last in field.covers)
        return [*start, "", "", "", "", f"{field.check} of bits {covered}"]
    if field.constant is not None:
        return [
            *start,
            "",
            "",
            "",
            "",
            f"constant {field.constant:#x}" + f" ({field.parameter})" * bool(field.parameter),
        ]
    limits = " to ".join(f"{limit / field.factor:.9g}" for limit in field.range)
    carried = f"`{field.parameter}`" if field.parameter else ""
    return [
        *start,
        spell_number(field.lsb),
        spell_number(field.offset),
        field.unit,
        limits,
        carried,
    ]


def _message(message: Message) -> dict[str, Any]:
    symbols = {name: _MAP_SYMBOLS[k % len(_MAP_SYMBOLS)] for k, name in enumerate(message.fields)}
    line = "".join(symbols[slot.field.name] * slot.bits for slot in message.slots)
    width = 30 if message.inversions else _MAP_WIDTH
    return {
        "layout": message,
        "map": [
            f"{start:4d}  {line[start : start + width]}" for start in range(0, len(line), width)
        ],
        "rows": [
            _field_row(message, field, symbols[name]) for name, field in message.fields.items()
        ],
    }


def _as_on_the_air(one: ParameterSet) -> ParameterSet:
    """With its frames stamped at the signal's own rate."""
    if one.spec.name not in SIGNALS or "transmit_time" not in one.layout.carriers:
        return one
    return build_set(one.spec, one.raw, one.satellite, one.transmit_time, one.kind)


def _example(spec: Spec) -> dict[str, Any]:
    sets = [_as_on_the_air(without_warnings(one)) for one in sample_sets(spec)]
    elapsed = min(half_validity(sets[-1]) / 2, 10_000.0)
    frames = [
        {
            "name": message.name,
            "hex": (air << -message.bits % 8).to_bytes((message.bits + 7) // 8).hex(),
            "rows": [
                (
                    row["name"],
                    row["raw"],
                    repr(float(message.fields[row["name"]].to_value(row["raw"]))),
                )
                for row in frame_rows(message, air)
                if row["expected"] is None
            ],
        }
        for one in sets
        for message, air in zip(one.layout.messages, spec.frames(one), strict=True)
    ]
    case = state_case("position", "example", sets, elapsed)
    return {"frames": frames, "case": case, "elapsed": elapsed, "values": sets[-1].values}


def markdown_document(spec: Spec) -> str:
    fields = [field for message in spec.messages for field in message.fields.values()]
    context = {
        "description": _plain_text(spec.description),
        "messages": [_message(message) for message in spec.messages],
        "checks": {field.check for field in fields},
        "units": {field.unit: field.factor for field in fields if field.factor != 1},
        "gps_sums": GPS_PARITY_SUMS,
        "absent": [name for name in MODELS[spec.model].units if name not in spec.carriers],
        "rules": rules_of_use(spec),
        "example": _example(spec),
    }
    return render("icd/document.md", model_context(spec) | context)


def html_document(spec: Spec) -> str:
    from markdown_it import MarkdownIt

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(markdown_document(spec))
    return render("icd/page.html", {"title": spec.name, "body": body})
