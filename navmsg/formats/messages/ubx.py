"""u-blox UBX packets: the frames of RXM-SFRBX and RXM-SFRB, and the time that others give."""

import struct
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate

from navmsg.codec.assembly import Channel
from navmsg.codec.captures import Capture
from navmsg.errors import NavmsgError
from navmsg.formats.messages.packets import (
    QZSS_PRN_BASE,
    Framing,
    LogState,
    gps_frame,
    leading_bits,
    lnav_with_parity,
)
from navmsg.geo.time import SECOND, WEEK, from_calendar

_SFRBX, _SFRB = b"\x02\x13", b"\x02\x11"
_SYSTEMS = ("GPS", "SBAS", "Galileo", "BeiDou", "IMES", "QZSS", "GLONASS", "NavIC")
_INAV_SOURCES = {0: 1, 1: 1, 5: 4, 6: 4}  # E1 and E5b; early firmware gives no signal
_E5A = (3, 4)
_GPS_PRNS, _SBAS_PRNS, _QZSS_PRNS = range(1, 33), range(120, 159), range(193, 203)
_WEEKS = range(1, 14_000)
_GALILEO_WEEK_0 = 1024
_CLASSES = {
    0x01: "NAV",
    0x02: "RXM",
    0x04: "INF",
    0x05: "ACK",
    0x06: "CFG",
    0x0A: "MON",
    0x0B: "AID",
    0x0D: "TIM",
    0x10: "ESF",
    0x13: "MGA",
    0x21: "LOG",
    0x27: "SEC",
}
_NAMES = {  # others go by their class and number
    b"\x02\x31": "RXM-EPH",
    b"\x02\x30": "RXM-ALM",
    b"\x0b\x31": "AID-EPH",
    b"\x0b\x30": "AID-ALM",
    b"\x03\x0f": "TRK-SFRBX",
    b"\x01\x35": "NAV-SAT",
    b"\x01\x30": "NAV-SVINFO",
    b"\x01\x01": "NAV-POSECEF",
    b"\x01\x02": "NAV-POSLLH",
    b"\x01\x03": "NAV-STATUS",
    b"\x01\x04": "NAV-DOP",
    b"\x01\x22": "NAV-CLOCK",
    b"\x01\x43": "NAV-SIG",
    b"\x02\x14": "RXM-MEASX",
    b"\x0a\x04": "MON-VER",
    b"\x0a\x09": "MON-HW",
}


def _is_sound(packet: bytes) -> bool:
    sums = list(accumulate(packet[2:-2]))
    return packet[-2:] == bytes([sums[-1] & 255, sum(sums) & 255])


FRAMING = Framing(
    rb"\xb5\x62", 6, lambda header: 8 + int.from_bytes(header[4:], "little"), _is_sound
)


def _gps_time(week: int, seconds: float, is_valid: bool = True) -> int | None:
    if is_valid and week in _WEEKS and 0 <= seconds < 1e6:
        return week * WEEK + int(seconds) * SECOND
    return None


def _time_of_rawx(body: bytes) -> int | None:
    seconds, week = struct.unpack_from("<dH", body)
    return _gps_time(week, seconds)


def _time_of_raw(body: bytes) -> int | None:
    milliseconds, week = struct.unpack_from("<ih", body)
    return _gps_time(week, milliseconds / 1000)


def _time_of_timegps(body: bytes) -> int | None:
    milliseconds, week, valid = struct.unpack_from("<I4xhxB", body)
    return _gps_time(week, milliseconds / 1000, valid & 0b11 == 0b11)


def _time_of_timegal(body: bytes) -> int | None:
    seconds, week, valid = struct.unpack_from("<4xI4xhxB", body)
    return _gps_time(week + _GALILEO_WEEK_0, seconds, valid & 0b11 == 0b11)


def _time_of_sol(body: bytes) -> int | None:
    milliseconds, week, flags = struct.unpack_from("<I4xhxB", body)
    return _gps_time(week, milliseconds / 1000, flags & 0b1100 == 0b1100)


def _utc_time(layout: str, body: bytes) -> int | None:
    year, month, day, hour, minute, second, valid = struct.unpack_from(layout, body)
    if valid & 0b11 != 0b11:
        return None
    return from_calendar(year, month, day, hour, minute, str(second), "UTC")


_TIMES: dict[bytes, tuple[str, Callable[[bytes], int | None]]] = {
    b"\x02\x15": ("RXM-RAWX", _time_of_rawx),
    b"\x02\x10": ("RXM-RAW", _time_of_raw),
    b"\x01\x20": ("NAV-TIMEGPS", _time_of_timegps),
    b"\x01\x25": ("NAV-TIMEGAL", _time_of_timegal),
    b"\x01\x06": ("NAV-SOL", _time_of_sol),
    b"\x01\x07": ("NAV-PVT", lambda body: _utc_time("<4xH6B", body)),
    b"\x01\x21": ("NAV-TIMEUTC", lambda body: _utc_time("<12xH6B", body)),
}


def _sfrbx(body: bytes, log: LogState) -> Capture | None:
    if len(body) < 8 or len(body) != 8 + 4 * body[4]:
        log.counts.rejected_frames += 1
        return None
    gnss, satellite, signal, _, size = body[:5]
    system = _SYSTEMS[gnss] if gnss < len(_SYSTEMS) else "unknown"
    channel, words = Channel(satellite, log.time), struct.unpack_from(f"<{size}I", body, 8)
    if system in ("GPS", "QZSS") and size == 10:
        return Capture(*gps_frame(words, system.lower()), channel)
    if system == "Galileo" and size >= 8 and signal in _INAV_SOURCES:
        bits = leading_bits(words[:4], 120) << 120 | leading_bits(words[4:8], 120)
        return Capture("galileo-inav", bits, channel._replace(source=_INAV_SOURCES[signal]))
    if system == "Galileo" and size == 8 and signal in _E5A:
        return Capture("galileo-fnav", leading_bits(words, 244), channel)
    if system in ("GPS", "QZSS", "Galileo"):
        log.counts.pass_over(f"{system} frames of other signals")
    else:
        log.counts.pass_over(f"{system} frames")
    return None


def _sfrb(body: bytes, log: LogState) -> Capture | None:
    """Receivers up to u-blox 7 check the parity themselves, and leave it out."""
    if len(body) != 42:
        log.counts.rejected_frames += 1
        return None
    _, prn, *words = struct.unpack("<BB10I", body)
    if prn in _GPS_PRNS:
        return Capture("gps-lnav", lnav_with_parity(words), Channel(prn, log.time))
    if prn in _QZSS_PRNS:
        return Capture("qzss-lnav", lnav_with_parity(words), Channel(prn - QZSS_PRN_BASE, log.time))
    log.counts.pass_over("SBAS frames" if prn in _SBAS_PRNS else "unknown frames")
    return None


def read_packet(packet: bytes, log: LogState) -> Capture | None:
    """The frame that a packet holds. Any other packet sets the log's time, or is counted."""
    kind, body = packet[2:4], packet[6:-2]
    if kind == _SFRBX:
        return _sfrbx(body, log)
    if kind == _SFRB:
        return _sfrb(body, log)
    if kind in _TIMES:
        name, read_time = _TIMES[kind]
        log.timing_packets.add(f"UBX {name}")
        with suppress(struct.error, NavmsgError):  # a poll, or a receiver that has no time yet
            log.time = read_time(body) or log.time
    else:
        name = _NAMES.get(kind) or f"{_CLASSES.get(kind[0], f'0x{kind[0]:02X}')}-0x{kind[1]:02X}"
        log.counts.pass_over(f"UBX {name} packets")
    return None
