"""A receiver's binary log: UBX, SBF, RTCM 3 and NMEA in any mixture."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from operator import xor

from navmsg.codec.captures import Capture, WholeSet
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.spec import Spec
from navmsg.formats.messages import rtcm, sbf, ubx
from navmsg.formats.messages.packets import Framing, LogState, Packet, PacketFinder
from navmsg.formats.messages.rtcm_dating import RtcmReader

# NMEA 0183: $, printable characters other than $ and *, then * and a checksum.
_SENTENCE = re.compile(rb"\$([ -#%-)+-~]+)\*([0-9A-Fa-f]{2})\r?\n")


def _sentence_length(header: bytes) -> int:
    match = _SENTENCE.match(header)
    return match.end() if match else 0


def _is_sentence(packet: bytes) -> bool:
    body, _, checksum = packet.removeprefix(b"$").partition(b"*")
    return reduce(xor, body) == int(checksum, 16)


# The standard allows 82 characters, and makers' own sentences are longer.
_NMEA = Framing(sync=rb"\$[A-Z]", header_bytes=1024, length=_sentence_length, is_sound=_is_sentence)


class ReceiverLog:
    """Takes a stream's first chunks on trial, to see whether it is a log, and then the rest."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.state = LogState(DecodeCounts())
        framings = (ubx.FRAMING, sbf.FRAMING, rtcm.FRAMING, _NMEA)
        self._finder = PacketFinder(framings, self.state.counts)
        self._found: list[Packet] = []

    def probe(self, chunk: bytes | None) -> int:
        """Take a chunk, or None at the end. The answer is the number of binary packets so far."""
        self._found += self._binary(self._finder.feed(chunk) if chunk else self._finder.finish())
        return len(self._found)

    def _binary(self, packets: list[Packet]) -> Iterator[Packet]:
        for packet in packets:
            if packet.framing is _NMEA:
                self.state.counts.pass_over("NMEA sentences")
            else:
                yield packet

    def _packets(self, chunks: Iterable[bytes]) -> Iterator[Packet]:
        yield from self._found
        for chunk in chunks:
            yield from self._binary(self._finder.feed(chunk))
        yield from self._binary(self._finder.finish())

    def captures(
        self, chunks: Iterable[bytes], specs: Callable[[str], Spec], near: int | None
    ) -> Iterator[Capture | WholeSet]:
        """The frames and ephemerides of the chunks probed, and of these that follow them."""
        ephemerides = RtcmReader(specs, self.state, near)
        for framing, data in self._packets(chunks):
            if framing is rtcm.FRAMING:
                yield from ephemerides.read_packet(data)
            elif framing is ubx.FRAMING and (frame := ubx.read_packet(data, self.state)):
                yield frame
            elif framing is sbf.FRAMING and (found := sbf.read_packet(data, self.state, specs)):
                yield found
        yield from ephemerides.finish(self._source)
