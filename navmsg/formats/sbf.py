"""Septentrio SBF logs: the blocks of raw navigation bits."""

import binascii
import struct
from collections.abc import Iterable, Iterator

from navmsg.codec.assembly import Channel
from navmsg.codec.captures import Capture
from navmsg.codec.framing import DecodeCounts
from navmsg.formats.packets import Framing, gps_frame, leading_bits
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
_INAV_SOURCES = {17: 1, 21: 4}  # E1 and E5b
_BITS_AT = 20

FRAMING = Framing(
    b"$@",
    8,
    lambda header: int.from_bytes(header[6:], "little"),
    lambda block: (
        len(block) % 4 == 0
        and binascii.crc_hqx(block[4:], 0) == int.from_bytes(block[2:4], "little")
    ),
)


def captures(chunks: Iterable[bytes], counts: DecodeCounts) -> Iterator[Capture]:
    for block in FRAMING.packets(chunks, counts):
        number = int.from_bytes(block[4:6], "little") & 0x1FFF
        if number in _OTHER_SIGNALS:
            counts.pass_over(_OTHER_SIGNALS[number])
        if number not in _BLOCKS:
            continue
        system, added, size = _BLOCKS[number]
        if len(block) < _BITS_AT + 4 * size or block[14] <= added:
            counts.rejected_frames += 1
            continue
        milliseconds, week, satellite, signal = struct.unpack_from("<IHB2xB", block, 8)
        time = (
            week * WEEK + milliseconds * 10**6 if week < 14_000 and milliseconds < 10**9 else None
        )
        channel, words = (
            Channel(satellite - added, time),
            struct.unpack_from(f"<{size}I", block, _BITS_AT),
        )
        if number == _INAV:
            even, odd = divmod(
                leading_bits(words, 234), 1 << 120
            )  # the even part's tail is left out
            source = _INAV_SOURCES.get(signal & 31, 0)
            yield Capture("galileo-inav", even << 126 | odd, channel._replace(source=source))
        elif number == _FNAV:
            yield Capture("galileo-fnav", leading_bits(words, 244), channel)
        else:
            yield Capture(*gps_frame(words, system), channel)
