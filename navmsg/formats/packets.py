"""What the binary logs of receivers share: checksummed packets, and frames stored as words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from navmsg.codec.framing import DecodeCounts

_WORD = (1 << 30) - 1
_CNAV_PREAMBLE = 0x8B


class Framing(NamedTuple):
    sync: bytes
    header: int  # bytes needed to know a packet's length
    length: Callable[[bytes], int]
    is_sound: Callable[[bytes], bool]

    def packets(self, chunks: Iterable[bytes], counts: DecodeCounts) -> Iterator[bytes]:
        data, end = b"", 0  # the end of the last packet, counted from the first byte held
        for chunk in chain(chunks, [b""]):
            data += chunk
            start = data.find(self.sync)
            while 0 <= start <= len(data) - self.header:
                length = self.length(data[start : start + self.header])
                packet = data[start : start + length]
                if len(packet) < length and chunk:
                    break
                if self.header < length == len(packet) and self.is_sound(packet):
                    counts.skip(8 * (start - end))
                    end = start + length
                    yield packet
                start = data.find(self.sync, max(end, start + 1))
            # A packet, or its sync word, may go on in the next chunk.
            done = start if start >= 0 else max(end, len(data) - len(self.sync) + 1, 0)
            data, end = data[done:], end - done
        counts.skip(8 * (len(data) - end))


def leading_bits(words: Sequence[int], bits: int) -> int:
    """The first bits of some 32-bit words."""
    return sum(word << 32 * k for k, word in enumerate(reversed(words))) >> 32 * len(words) - bits


def gps_frame(words: Sequence[int], system: str) -> tuple[str, int]:
    """The spec and the bits on the air, from the ten words in which receivers store LNAV or CNAV.

    They store each LNAV word upright: inverted, parity and all, if the bit before it was a one.
    """
    if words[0] >> 24 == _CNAV_PREAMBLE:
        return f"{system}-cnav", leading_bits(words, 300)
    bits = 0
    for word in words:
        bits = bits << 30 | (word & _WORD) ^ _WORD * (bits & 1)
    return f"{system}-lnav", bits


def lnav_words(bits: int) -> list[int]:
    return [
        (bits >> shift & _WORD) ^ _WORD * (bits >> shift + 30 & 1) for shift in range(270, -1, -30)
    ]
