"""A spec's messages as construct schemas, which parse to and build from raw integers."""

from collections.abc import Sequence
from typing import Any

import construct

from navmsg.codec.layout import Field, Message, Slot

_DIGITS = bytes.maketrans(b"\x00\x01", b"01")


class _CheckBits(construct.Subconstruct):  # type: ignore[misc]
    """A CRC or parity of earlier bits: computed when building, verified when parsing."""

    def __init__(self, field: Field) -> None:
        super().__init__(construct.BitsInteger(field.bits))
        self.flagbuildnone = True
        self._field = field

    def _expected(self, stream: Any) -> int:
        bits = stream.getvalue()  # inside Bitwise, a byte for each bit
        covered = b"".join(bits[first : last + 1] for first, last in self._field.covers)
        return self._field.check_bits(int(covered.translate(_DIGITS), 2))

    def _parse(self, stream: Any, context: Any, path: str) -> int:
        found = self.subcon._parsereport(stream, context, path)
        if found != self._expected(stream):
            raise construct.ChecksumError(f"{self._field.check} fails", path=path)
        return found

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> int:
        return self.subcon._build(self._expected(stream), stream, context, path)


def _part_name(slot: Slot) -> str:
    return f"{slot.field.name}>>{slot.shift}"


class _JoinParts(construct.Adapter):  # type: ignore[misc]
    """Shows each split field as one integer."""

    def __init__(self, subcon: Any, parts: Sequence[Slot]) -> None:
        super().__init__(subcon)
        self._parts = parts

    def _decode(self, obj: Any, context: Any, path: str) -> Any:
        for slot in self._parts:
            name = slot.field.name
            obj[name] = obj.get(name, 0) + (obj.pop(_part_name(slot)) << slot.shift)
        return obj

    def _encode(self, obj: Any, context: Any, path: str) -> Any:
        values = dict(obj)
        for slot in self._parts:
            part = values[slot.field.name] >> slot.shift
            # The top part stays unmasked, so that a value out of range is refused.
            values[_part_name(slot)] = part if slot.is_top else part % (1 << slot.bits)
        return values


class _SignMagnitude(construct.Adapter):  # type: ignore[misc]
    """Recodes fields of sign and magnitude, which the schema within takes as two's complement."""

    def __init__(self, subcon: Any, fields: Sequence[Field]) -> None:
        super().__init__(subcon)
        self._fields = fields

    def _recoded(self, integers: Any) -> dict[str, int]:
        return {field.name: field.recoded(integers[field.name]) for field in self._fields}

    def _decode(self, obj: Any, context: Any, path: str) -> Any:
        obj.update(self._recoded(obj))
        return obj

    def _encode(self, obj: Any, context: Any, path: str) -> Any:
        return dict(obj) | self._recoded(obj)


def _member(slot: Slot) -> Any:
    field = slot.field
    integer = construct.BitsInteger(slot.bits, signed=field.signed and slot.is_top)
    if field.check is not None:
        return field.name / _CheckBits(field)
    if field.constant is not None:
        return field.name / construct.Const(field.constant, integer)
    return (field.name if slot.bits == field.bits else _part_name(slot)) / integer


def message_schema(message: Message) -> Any:
    """One frame, padded with zeros to whole bytes."""
    members = [_member(slot) for slot in message.slots]
    padding = -message.bits % 8
    schema = construct.BitStruct(*members, construct.Padding(padding))
    if message.inversions:
        size = (message.bits + padding) // 8

        def flip(data: bytes) -> bytes:
            frame = int.from_bytes(data) >> padding
            return (message.inverted(frame) << padding).to_bytes(size)

        schema = construct.Transformed(schema, flip, size, flip, size)
    parts = [slot for slot in message.slots if slot.bits < slot.field.bits]
    if parts:
        schema = _JoinParts(schema, parts)
    recoded = [field for field in message.fields.values() if field.sign_magnitude]
    return _SignMagnitude(schema, recoded) if recoded else schema
