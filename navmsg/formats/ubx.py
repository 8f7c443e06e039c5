"""u-blox UBX logs: RXM-SFRBX frames, dated by RXM-RAWX or the NAV messages."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate

from navmsg.codec.assembly import Channel
from navmsg.codec.captures import Capture
from navmsg.codec.framing import DecodeCounts
from navmsg.errors import NavmsgError
from navmsg.formats.packets import Framing, gps_frame, leading_bits
from navmsg.geo.time import SECOND, WEEK, from_calendar

_SFRBX, _RAWX, _TIMEGPS, _PVT = b"\x02\x13", b"\x02\x15", b"\x01\x20", b"\x01\x07"
_SYSTEMS = ("GPS", "SBAS", "Galileo", "BeiDou", "IMES", "QZSS", "GLONASS", "NavIC")
_INAV_SOURCES = {0: 1, 1: 1, 5: 4, 6: 4}  # E1 and E5b; early firmware gives no signal
_E5A = (3, 4)
_WEEKS = range(1, 14_000)


def _is_sound(packet: bytes) -> bool:
    sums = list(accumulate(packet[2:-2]))
    return packet[-2:] == bytes([sums[-1] & 255, sum(sums) & 255])


FRAMING = Framing(
    b"\xb5\x62", 6, lambda header: 8 + int.from_bytes(header[4:], "little"), _is_sound
)


def _time(kind: bytes, body: bytes) -> int | None:
    with suppress(struct.error, NavmsgError):
        if kind == _RAWX:
            seconds, week = struct.unpack_from("<dH", body)
            return (
                week * WEEK + int(seconds) * SECOND
                if week in _WEEKS and 0 <= seconds < 1e6
                else None
            )
        if kind == _TIMEGPS:
            milliseconds, week, valid = struct.unpack_from("<I4xhxB", body)
            return week * WEEK + milliseconds * 10**6 if valid & 3 == 3 and week in _WEEKS else None
        if kind == _PVT:
            year, month, day, hour, minute, second, valid = struct.unpack_from("<4xH6B", body)
            return (
                from_calendar(year, month, day, hour, minute, str(second), "UTC")
                if valid & 3 == 3
                else None
            )
    return None


def captures(chunks: Iterable[bytes], counts: DecodeCounts) -> Iterator[Capture]:
    time = None
    for packet in FRAMING.packets(chunks, counts):
        kind, body = packet[2:4], packet[6:-2]
        if kind != _SFRBX:
            time = _time(kind, body) or time
            continue
        if len(body) < 8 or len(body) != 8 + 4 * body[4]:
            counts.rejected_frames += 1
            continue
        system = _SYSTEMS[body[0]] if body[0] < len(_SYSTEMS) else "unknown"
        channel, signal, words = (
            Channel(body[1], time),
            body[2],
            struct.unpack_from(f"<{body[4]}I", body, 8),
        )
        if system in ("GPS", "QZSS") and len(words) == 10:
            yield Capture(*gps_frame(words, system.lower()), channel)
        elif system == "Galileo" and len(words) >= 8 and signal in _INAV_SOURCES:
            bits = leading_bits(words[:4], 120) << 120 | leading_bits(words[4:8], 120)
            yield Capture("galileo-inav", bits, channel._replace(source=_INAV_SOURCES[signal]))
        elif system == "Galileo" and len(words) == 8 and signal in _E5A:
            yield Capture("galileo-fnav", leading_bits(words, 244), channel)
        else:
            counts.pass_over(
                f"{system} frames" + " of other signals" * (system in ("GPS", "QZSS", "Galileo"))
            )
