"""What the binary logs of receivers share: checksummed packets, and frames stored as words."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from navmsg.codec.checks import gps_parity
from navmsg.codec.framing import DecodeCounts

_WORD, _WORD_DATA = (1 << 30) - 1, (1 << 24) - 1
_CNAV_PREAMBLE = 0x8B
QZSS_PRN_BASE = 192  # J01 has PRN 193


class Framing(NamedTuple):
    sync: bytes
    """A regular expression for a packet's first two bytes."""
    header: int
    """The bytes needed to know a packet's length."""
    length: Callable[[bytes], int]
    """From the header; 0 if that starts no packet."""
    is_sound: Callable[[bytes], bool]


class Packet(NamedTuple):
    framing: Framing
    data: bytes


@dataclass
class LogState:
    """What the readers of one log's protocols share."""

    counts: DecodeCounts
    time: int | None = None
    """The last time that the log gave, in GPS nanoseconds."""
    timing_packets: set[str] = field(default_factory=set)
    """The names of the packets that were read for their time alone."""


class PacketFinder:
    """Finds the packets of several protocols in one stream, whatever lies between them."""

    def __init__(self, framings: Sequence[Framing], counts: DecodeCounts) -> None:
        self._framings, self._counts = framings, counts
        self._syncs = [re.compile(framing.sync) for framing in framings]
        self._any_sync = re.compile(b"|".join(framing.sync for framing in framings))
        self._held = b""
        self._skipped = 0  # bytes let go since the last packet

    def feed(self, chunk: bytes) -> list[Packet]:
        self._held += chunk
        return self._scan(final=False)

    def finish(self) -> list[Packet]:
        packets = self._scan(final=True)
        self._counts.skip(8 * (self._skipped + len(self._held)))
        self._held, self._skipped = b"", 0
        return packets

    def _framing_at(self, start: int) -> Framing:
        pairs = zip(self._framings, self._syncs, strict=True)
        return next(framing for framing, sync in pairs if sync.match(self._held, start))

    def _scan(self, final: bool) -> list[Packet]:
        data, packets = self._held, []
        end = searched = 0  # of the last packet, and of the search
        while match := self._any_sync.search(data, searched):
            start = match.start()
            framing = self._framing_at(start)
            length = framing.length(data[start : start + framing.header])
            if start + max(framing.header, length) > len(data) and not final:
                searched = start  # the packet goes on in the next chunk
                break
            packet = data[start : start + length]
            if 0 < length == len(packet) and framing.is_sound(packet):
                self._counts.skip(8 * (self._skipped + start - end))
                packets.append(Packet(framing, packet))
                self._skipped, end, searched = 0, start + length, start + length
            else:
                searched = start + 1
        else:
            searched = max(searched, len(data) - 1)  # the last byte may begin a sync word
        self._held, self._skipped = data[searched:], self._skipped + searched - end
        return packets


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
        bits = bits << 30 | (~word if bits & 1 else word) & _WORD
    return f"{system}-lnav", bits


def lnav_with_parity(words: Sequence[int]) -> int:
    """An LNAV subframe as on the air, from the 24 data bits of each of its words."""
    bits = 0
    for word in words:
        data, last_two = word & _WORD_DATA, bits & 3
        sent = data ^ _WORD_DATA if bits & 1 else data
        bits = bits << 30 | sent << 6 | gps_parity(last_two << 24 | data)
    return bits


def lnav_words(bits: int) -> list[int]:
    """The ten upright words of an LNAV subframe."""
    words = []
    for shift in range(270, -1, -30):
        word, is_inverted = bits >> shift, bits >> shift + 30 & 1
        words.append((~word if is_inverted else word) & _WORD)
    return words
