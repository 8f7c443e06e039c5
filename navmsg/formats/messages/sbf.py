"""Septentrio SBF logs: the blocks of raw navigation bits, and those of ephemerides."""

import binascii
import struct
from collections.abc import Callable

from navmsg.codec.assembly import Channel
from navmsg.codec.captures import Capture, WholeSet
from navmsg.codec.spec import Spec
from navmsg.formats.messages import sbf_ephemerides
from navmsg.formats.messages.packets import Framing, LogState, gps_frame, leading_bits
from navmsg.geo.time import WEEK

_INAV, _FNAV = 4023, 4022
_BLOCKS = {  # the system, what SBF adds to its satellite numbers, and the words of a frame
    **dict.fromkeys((4017, 4018, 4019), ("gps", 0, 10)),
    **dict.fromkeys((4066, 4067, 4068), ("qzss", 180, 10)),
    **dict.fromkeys((_INAV, _FNAV), ("galileo", 70, 8)),
}
_OTHER_SIGNALS = {
    4026: "GLONASS frames",
    4024: "Galileo frames of other signals",
    4221: "GPS frames of other signals",
    **dict.fromkeys((4020, 4021), "SBAS frames"),
    **dict.fromkeys((4047, 4218, 4219, 4242), "BeiDou frames"),
    **dict.fromkeys((4069, 4227, 4228, 4246, 4270, 4271), "QZSS frames of other signals"),
    **dict.fromkeys((4093, 4262), "NavIC frames"),
}
_NAMES = {  # others go by their number
    4004: "GLONav",
    4006: "PVTCartesian",
    4007: "PVTGeodetic",
    4027: "MeasEpoch",
    4081: "BDSNav",
    5914: "ReceiverTime",
}
_CURRENT = (4006, 4007, 4027, 5914)  # others may bear the time of data received long before
_INAV_SOURCES = {17: 1, 21: 4}  # E1 and E5b
_BITS_AT = 20

_SHORTEST_BLOCK = 16  # bytes, with its time


def _is_sound(block: bytes) -> bool:
    if len(block) < _SHORTEST_BLOCK or len(block) % 4:
        return False
    return binascii.crc_hqx(block[4:], 0) == int.from_bytes(block[2:4], "little")


FRAMING = Framing(rb"\$@", 8, lambda header: int.from_bytes(header[6:], "little"), _is_sound)


def _time(block: bytes) -> int | None:
    """A receiver that has no time yet sets every bit of it."""
    milliseconds, week = struct.unpack_from("<IH", block, 8)
    return week * WEEK + milliseconds * 10**6 if week < 14_000 and milliseconds < 10**9 else None


def read_packet(
    block: bytes, log: LogState, specs: Callable[[str], Spec]
) -> Capture | WholeSet | None:
    """The frame or set that a block holds. Any other block is counted."""
    number, time = int.from_bytes(block[4:6], "little") & 0x1FFF, _time(block)
    if number in sbf_ephemerides.BLOCKS:
        one = None if time is None else sbf_ephemerides.ephemeris(block, number, time, specs)
        log.counts.frames += one is not None
        log.counts.rejected_frames += one is None
        return None if one is None else WholeSet(one, log.time or time)
    if number in _BLOCKS or number in _CURRENT:
        log.time = time or log.time
    if number not in _BLOCKS:
        name = _OTHER_SIGNALS.get(number) or f"SBF {_NAMES.get(number, number)} blocks"
        log.counts.pass_over(name)
        return None
    system, added, size = _BLOCKS[number]
    if len(block) < _BITS_AT + 4 * size or block[14] <= added:
        log.counts.rejected_frames += 1
        return None
    satellite, signal = struct.unpack_from("<B2xB", block, 14)
    channel = Channel(satellite - added, time)
    words = struct.unpack_from(f"<{size}I", block, _BITS_AT)
    if number == _INAV:
        even, odd = divmod(leading_bits(words, 234), 1 << 120)  # the even part has no tail
        source = _INAV_SOURCES.get(signal & 31, 0)
        return Capture("galileo-inav", even << 126 | odd, channel._replace(source=source))
    if number == _FNAV:
        return Capture("galileo-fnav", leading_bits(words, 244), channel)
    return Capture(*gps_frame(words, system), channel)
