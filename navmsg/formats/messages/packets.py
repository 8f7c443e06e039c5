"""What the binary logs of receivers share: packets with a sync word and a checksum."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from navmsg.codec.counts import DecodeCounts

LAST_WEEK = 13_999  # a later one stands for "no time yet"
MILLISECOND = 10**6  # ns


class Framing(NamedTuple):
    sync: bytes
    """A regular expression for a packet's first two bytes."""
    header_bytes: int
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
        self._framings = framings
        self._counts = counts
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
        self._held = b""
        self._skipped = 0
        return packets

    def _framing_at(self, start: int) -> Framing:
        pairs = zip(self._framings, self._syncs, strict=True)
        return next(framing for framing, sync in pairs if sync.match(self._held, start))

    def _scan(self, final: bool) -> list[Packet]:
        data = self._held
        packets = []
        end = 0  # of the last packet
        searched = 0  # bytes in which no further packet starts
        while match := self._any_sync.search(data, searched):
            start = match.start()
            framing = self._framing_at(start)
            length = framing.length(data[start : start + framing.header_bytes])
            if start + max(framing.header_bytes, length) > len(data) and not final:
                searched = start  # the packet goes on in the next chunk
                break
            packet = data[start : start + length]
            if 0 < length == len(packet) and framing.is_sound(packet):
                self._counts.skip(8 * (self._skipped + start - end))
                packets.append(Packet(framing, packet))
                self._skipped = 0
                end = searched = start + length
            else:
                searched = start + 1
        else:
            searched = max(searched, len(data) - 1)  # the last byte may begin a sync word
        self._held = data[searched:]
        self._skipped += searched - end
        return packets
