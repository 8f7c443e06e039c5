"""From the frames of successive slots to the bits or symbols of an exact span of time."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from navmsg.codec.channel.beidou_words import BeidouInterleaving
from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.encoding import convolve, encode_bits
from navmsg.codec.channel.symbols import HARD, Bits, bits_of_text, write_symbols
from navmsg.codec.schedule.plan import CHIPS_PER_BIT, Schedule

_MEANDER = np.array([0, 1], np.uint8)
_CHUNK = 1 << 16  # bits or symbols


def frame_bits(frame: int, size: int) -> Bits:
    padding = -size % 8
    data = (frame << padding).to_bytes((size + padding) // 8)
    return np.unpackbits(np.frombuffer(data, np.uint8), count=size)


class Plain:
    """The bits of the frames, back to back even where time marks lie between them on the air."""

    memory = 0  # earlier bits on which the output depends

    def __init__(self, schedule: Schedule) -> None:
        self.per_bit = schedule.without_time_marks().bit_rate / schedule.bit_rate

    def __call__(self, bits: Bits) -> Bits:
        return bits


class LineCoded:
    """Relative bi-binary code, then the time mark (GLONASS ICD, edition 5.1)."""

    per_bit = Fraction(CHIPS_PER_BIT)
    memory = 0

    def __init__(self, schedule: Schedule) -> None:
        self._mark = bits_of_text(schedule.time_mark)

    def __call__(self, bits: Bits) -> Bits:
        relative = np.bitwise_xor.accumulate(bits)
        return np.concatenate([(relative[:, None] ^ _MEANDER).ravel(), self._mark])


class BlockCoded:
    """The symbols of a channel code whose blocks stand alone."""

    memory = 0

    def __init__(self, code: ChannelCode | BeidouInterleaving) -> None:
        self._code = code
        self.per_bit = Fraction(code.block_symbols, code.block_bits)

    def __call__(self, bits: Bits) -> Bits:
        return encode_bits(self._code, bits)


class Convolved:
    """The symbols of a continuous code, which runs on from call to call."""

    def __init__(self, code: ChannelCode) -> None:
        self._code = code
        self._register = np.zeros(code.memory, np.uint8)
        self.memory = code.memory
        self.per_bit = Fraction(code.symbols_per_bit)

    def __call__(self, bits: Bits) -> Bits:
        joined = np.concatenate([self._register, bits])
        self._register = joined[len(bits) :]
        return convolve(self._code, joined)[self.memory * self._code.symbols_per_bit :]


Coder = Plain | LineCoded | BlockCoded | Convolved


def channel_coder(code: ChannelCode | BeidouInterleaving) -> Coder:
    if isinstance(code, ChannelCode) and code.is_continuous:
        return Convolved(code)
    return BlockCoded(code)


def on_air(
    schedule: Schedule,
    frame_of: Callable[[int], int],
    coder: Coder,
    start_s: Fraction,
    span_s: Fraction,
) -> Iterator[Bits]:
    """The bits or symbols from the one that is on the air at `start_s`, slot by slot.

    frame_of: gives the frame of a slot, by its number.
    """
    rate = schedule.bit_rate * coder.per_bit
    first = schedule.slot_at(start_s - coder.memory / schedule.bit_rate)
    to_skip = math.floor((start_s - schedule.start_s(first)) * rate)
    to_send = math.ceil(span_s * rate)
    for slot in count(first):
        if not to_send:
            return
        coded = coder(frame_bits(frame_of(slot), schedule.bits_of(slot)))
        piece = coded[to_skip : to_skip + to_send]
        to_skip = max(to_skip - len(coded), 0)
        to_send -= len(piece)
        yield piece


def packed(pieces: Iterable[Bits], form: str = HARD) -> Iterator[bytes]:
    """As chunks of a file, in which bits are packed like hard symbols. Zeros fill the last byte."""
    held: list[Bits] = []
    size = 0
    for piece in pieces:
        held.append(piece)
        size += len(piece)
        if size >= _CHUNK:
            joined = np.concatenate(held)
            whole = size - size % 8
            yield write_symbols(joined[:whole], form)
            held, size = [joined[whole:]], size - whole
    if size:
        yield write_symbols(np.concatenate(held), form)
