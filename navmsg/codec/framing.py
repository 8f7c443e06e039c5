"""Finding frames in a bit stream: any chunking, any bit offset, either polarity."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

import construct
from bitstring import Bits

from navmsg.codec.layout import Message

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

_BLOCK = 1 << 16  # bytes searched at a time, which bounds the memory


@dataclass
class DecodeCounts:
    """What became of a stream."""

    sets: int = 0
    frames: int = 0
    inverted_frames: int = 0
    """Of the good frames, those with every bit flipped."""
    rejected_frames: int = 0
    """Began with a sync word, but failed a check, had an unknown type or were cut off."""
    unused_frames: int = 0
    """Good, but never part of a complete set of one issue of data."""
    skipped_bits: int = 0
    """Outside good frames, the last byte's padding apart."""
    skipped_stretches: int = 0
    """Runs of such bits. A frame whose sync word is damaged shows only here."""


class Frame(NamedTuple):
    spec: "Spec"
    message: Message
    raw: dict[str, int]


class _Pattern:
    """The constant bits with which every frame of a spec starts, in one polarity."""

    def __init__(self, spec: "Spec", inverted: bool) -> None:
        self.spec, self.inverted = spec, inverted
        shared = takewhile(
            lambda slots: slots[0].field.constant is not None and len(set(slots)) == 1,
            zip(*(message.slots for message in spec.messages), strict=False),
        )
        self.sync = self.upright(
            Bits.from_joined(
                Bits(u=(slot.field.constant or 0) % (1 << slot.bits), length=slot.bits)
                for slot, *_ in shared
            )
        )
        slots = spec.messages[0].slots
        self.type_slot = next((s for s in slots if s.field.parameter == "message_type"), None)
        self.by_type = {message.type: message for message in spec.messages}

    def upright(self, bits: Bits) -> Bits:
        return ~bits if self.inverted else bits


class _Incomplete(Exception):
    """The stream so far ends inside a candidate frame."""


class FrameFinder:
    def __init__(self, specs: Sequence["Spec"], counts: DecodeCounts) -> None:
        self._patterns = [_Pattern(spec, inverted) for spec in specs for inverted in (False, True)]
        self._lookahead = max(len(pattern.sync) for pattern in self._patterns) - 1
        self._counts = counts
        self._held = Bits()
        self._since_frame = 0  # bits let go since the last good frame

    def feed(self, data: bytes) -> list[Frame]:
        frames = []
        for start in range(0, len(data), _BLOCK):
            self._held += Bits.from_bytes(data[start : start + _BLOCK])
            frames += self._scan(final=False)
        return frames

    def finish(self) -> list[Frame]:
        frames = self._scan(final=True)
        self._close_stretch(self._since_frame if self._since_frame >= 8 else 0)
        return frames

    def _scan(self, final: bool) -> list[Frame]:
        held, frames = self._held, []
        # A sync word may begin in the last bits, so those wait for more.
        decided = len(held) if final else max(len(held) - self._lookahead, 0)
        candidates: dict[int, list[_Pattern]] = {}
        for pattern in self._patterns:
            for start in held.findall(pattern.sync):
                candidates.setdefault(start, []).append(pattern)
        used = 0
        for start in sorted(candidates):
            if not used <= start < decided:
                continue
            try:
                frame = self._first_frame(start, candidates[start], final)
            except _Incomplete:
                decided = start
                break
            if frame is None:
                self._counts.rejected_frames += 1
                continue
            self._close_stretch(self._since_frame + start - used)
            frames.append(frame)
            used = start + frame.message.bits
        kept_from = max(used, decided)
        self._since_frame += kept_from - used
        self._held = held[kept_from:]
        return frames

    def _close_stretch(self, bits: int) -> None:
        self._counts.skipped_bits += bits
        self._counts.skipped_stretches += bits > 0
        self._since_frame = 0

    def _first_frame(self, start: int, patterns: list[_Pattern], final: bool) -> Frame | None:
        for pattern in patterns:
            try:
                frame = self._frame(start, pattern)
            except _Incomplete:
                if final:
                    continue
                raise
            if frame is not None:
                self._counts.frames += 1
                self._counts.inverted_frames += pattern.inverted
                return frame
        return None

    def _frame(self, start: int, pattern: _Pattern) -> Frame | None:
        def take(offset: int, length: int) -> Bits:
            if start + offset + length > len(self._held):
                raise _Incomplete
            return pattern.upright(self._held[start + offset : start + offset + length])

        slot = pattern.type_slot
        message = pattern.by_type.get(take(slot.start, slot.bits).u if slot else None)
        if message is None:
            return None
        try:
            parsed = pattern.spec.schemas[message.name].parse(take(0, message.bits).to_bytes())
        except (construct.ChecksumError, construct.ConstError):
            return None
        return Frame(pattern.spec, message, {name: parsed[name] for name in message.data_fields})
