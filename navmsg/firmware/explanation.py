"""A frame field by field."""

from collections.abc import Sequence
from typing import Any

from navmsg.codec.checks import CHECKS
from navmsg.codec.layout import Message
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError


def frame_rows(message: Message, air: int) -> list[dict[str, Any]]:
    """Each field's bits, integer and value in its own unit; for a constant or check, what
    it must be.
    """
    plain = f"{message.inverted(air):0{message.bits}b}"
    rows = []
    for field in message.fields.values():
        runs = [(s.start, s.start + s.bits - 1) for s in message.slots if s.field is field]
        raw = int("".join(plain[first : last + 1] for first, last in runs), 2)
        raw -= (field.signed and raw >> field.bits - 1) << field.bits
        expected = field.constant
        if field.check:
            expected = CHECKS[field.check].compute(
                int("".join(plain[a : b + 1] for a, b in field.covers), 2)
            )
        value = raw * field.lsb + field.offset if field.is_data else None
        rows.append(
            {
                "name": field.name,
                "bits": runs,
                "raw": raw,
                "value": value,
                "unit": field.unit,
                "expected": expected,
            }
        )
    return rows


def explain_frame(data: bytes, specs: Sequence[Spec]) -> dict[str, Any]:
    """The first frame of the data, as the message and polarity that it fits best, even
    if damaged.
    """
    size, best = 8 * len(data), None
    for spec in specs:
        for message in (message for message in spec.messages if message.bits <= size):
            for inverted in (False, True):
                air = (int.from_bytes(data) >> size - message.bits) ^ (
                    (1 << message.bits) - 1
                ) * inverted
                rows = frame_rows(message, air)
                fixed = [
                    (row, message.fields[row["name"]])
                    for row in rows
                    if row["expected"] is not None
                ]
                wrong = [row["name"] for row, _ in fixed if row["expected"] != row["raw"]]
                score = sum(
                    f.bits * (1 if f.name not in wrong else -(not f.check)) for _, f in fixed
                )
                if best is None or (not wrong, score) > best[0]:
                    found = {"spec": spec.name, "message": message.name, "inverted": inverted}
                    best = (not wrong, score), found | {"wrong": wrong, "fields": rows}
    if best is None:
        raise NavmsgError(f"{size} bits are too few for a frame")
    if len(specs) > 1 and best[0][1] < 12:
        raise NavmsgError("these bits start no frame of a built-in spec; name the spec with --spec")
    return best[1]
