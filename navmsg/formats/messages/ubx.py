"""u-blox UBX packets: the frames of RXM-SFRBX and RXM-SFRB, and the time that others give.

The layouts and names are those of u-blox's interface descriptions, under each packet's name.
"""

import struct
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate

from navmsg.codec.assembly.frames import Channel
from navmsg.codec.captures import Capture
from navmsg.errors import NavmsgError
from navmsg.formats.messages import signals
from navmsg.formats.messages.packets import LAST_WEEK, Framing, LogState
from navmsg.formats.messages.receiver_words import (
    BEIDOU_CNAV2_WORDS,
    BEIDOU_SUBFRAME_WORDS,
    GALILEO_PAGE_WORDS,
    GLONASS_STRING_WORDS,
    GPS_FRAME_WORDS,
    UNKNOWN_SLOT,
    beidou_subframe,
    glonass_capture,
    gps_capture,
    leading_bits,
    lnav_with_parity,
)
from navmsg.geo.time import SECOND, WEEK, from_calendar

# A packet: two sync bytes, then these.
_KIND = slice(2, 4)  # class and ID
_LENGTH = slice(4, 6)  # of the payload
_PAYLOAD = slice(6, -2)
_CHECKED = slice(2, -2)
_CHECKSUM = slice(-2, None)
_HEADER_BYTES = 6
_CHECKSUM_BYTES = 2

_SFRBX = b"\x02\x13"
_SFRBX_HEADER = struct.Struct("<5B3x")  # gnssId, svId, sigId, freqId, numWords
_SYSTEMS = ("GPS", "SBAS", "Galileo", "BeiDou", "IMES", "QZSS", "GLONASS", "NavIC")  # by gnssId
_LNAV_SYSTEMS = {"GPS": signals.GPS, "QZSS": signals.QZSS}
# Galileo's sigId. Early firmware gives none, and so 0.
_INAV_SOURCES = {
    **dict.fromkeys((0, 1), signals.SOURCE_E1B),
    **dict.fromkeys((5, 6), signals.SOURCE_E5B),
}
_E5A = (3, 4)
_INAV_PART_WORDS = 4  # the even and the odd part of a page each start a word
_INAV_PART_BITS = 120
# BeiDou's sigId, on B1I, B2I and B3I. Early firmware gives 0 for D2 as well.
_D1 = (0, 2, 4)
_D2 = (1, 3, 10)
_B2A = (7, 8)
_GLONASS_FDMA = (0, 2)  # L1OF and L2OF
_FREQUENCY_ID_OFFSET = 7

_SFRB = b"\x02\x11"
_SFRB_PAYLOAD = struct.Struct("<xB10I")  # the PRN and the words
_GPS_PRNS = range(1, 33)
_SBAS_PRNS = range(120, 159)
_QZSS_PRNS = range(193, 203)

_GALILEO_WEEK_0 = 1024  # in GPS weeks
_LARGEST_TIME_OF_WEEK = 1e6  # s
_TIME_AND_DATE_VALID = 0b11  # the flags of NAV-PVT and of the NAV-TIME packets
_SOL_TIME_AND_WEEK_SET = 0b1100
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


def _length(header: bytes) -> int:
    return _HEADER_BYTES + int.from_bytes(header[_LENGTH], "little") + _CHECKSUM_BYTES


def _is_sound(packet: bytes) -> bool:
    """By Fletcher's checksum of 8 bits."""
    running_sums = list(accumulate(packet[_CHECKED]))
    ck_a = running_sums[-1] % 256
    ck_b = sum(running_sums) % 256
    return packet[_CHECKSUM] == bytes([ck_a, ck_b])


FRAMING = Framing(rb"\xb5\x62", _HEADER_BYTES, _length, _is_sound)


def _has_all(flags: int, wanted: int) -> bool:
    return flags & wanted == wanted


def _gps_time(week: int, seconds: float, is_valid: bool = True) -> int | None:
    if is_valid and 0 < week <= LAST_WEEK and 0 <= seconds < _LARGEST_TIME_OF_WEEK:
        return week * WEEK + int(seconds) * SECOND
    return None


def _time_of_rawx(payload: bytes) -> int | None:
    seconds, week = struct.unpack_from("<dH", payload)
    return _gps_time(week, seconds)


def _time_of_raw(payload: bytes) -> int | None:
    milliseconds, week = struct.unpack_from("<ih", payload)
    return _gps_time(week, milliseconds / 1000)


def _time_of_timegps(payload: bytes) -> int | None:
    milliseconds, week, valid = struct.unpack_from("<I4xhxB", payload)
    return _gps_time(week, milliseconds / 1000, _has_all(valid, _TIME_AND_DATE_VALID))


def _time_of_timegal(payload: bytes) -> int | None:
    seconds, week, valid = struct.unpack_from("<4xI4xhxB", payload)
    return _gps_time(week + _GALILEO_WEEK_0, seconds, _has_all(valid, _TIME_AND_DATE_VALID))


def _time_of_sol(payload: bytes) -> int | None:
    milliseconds, week, flags = struct.unpack_from("<I4xhxB", payload)
    return _gps_time(week, milliseconds / 1000, _has_all(flags, _SOL_TIME_AND_WEEK_SET))


def _utc_time(layout: str, payload: bytes) -> int | None:
    year, month, day, hour, minute, second, valid = struct.unpack_from(layout, payload)
    if not _has_all(valid, _TIME_AND_DATE_VALID):
        return None
    return from_calendar(year, month, day, hour, minute, str(second), "UTC")


_TIMES: dict[bytes, tuple[str, Callable[[bytes], int | None]]] = {
    b"\x02\x15": ("RXM-RAWX", _time_of_rawx),
    b"\x02\x10": ("RXM-RAW", _time_of_raw),
    b"\x01\x20": ("NAV-TIMEGPS", _time_of_timegps),
    b"\x01\x25": ("NAV-TIMEGAL", _time_of_timegal),
    b"\x01\x06": ("NAV-SOL", _time_of_sol),
    b"\x01\x07": ("NAV-PVT", lambda payload: _utc_time("<4xH6B", payload)),
    b"\x01\x21": ("NAV-TIMEUTC", lambda payload: _utc_time("<12xH6B", payload)),
}


def _galileo_page(words: tuple[int, ...], signal_id: int, channel: Channel) -> Capture | None:
    if signal_id in _INAV_SOURCES and len(words) >= GALILEO_PAGE_WORDS:
        even = leading_bits(words[:_INAV_PART_WORDS], _INAV_PART_BITS)
        odd = leading_bits(words[_INAV_PART_WORDS:], _INAV_PART_BITS)
        channel = channel._replace(source=_INAV_SOURCES[signal_id])
        return Capture(signals.GALILEO_INAV.spec, even << _INAV_PART_BITS | odd, channel)
    if signal_id in _E5A and len(words) == GALILEO_PAGE_WORDS:
        fnav = signals.GALILEO_FNAV
        return Capture(fnav.spec, leading_bits(words, fnav.frame_bits), channel)
    return None


def _beidou_frame(
    words: tuple[int, ...], signal_id: int, number: int, time: int | None
) -> Capture | None:
    if signal_id in (*_D1, *_D2) and len(words) == BEIDOU_SUBFRAME_WORDS:
        signal = signals.BEIDOU_D2 if signal_id in _D2 else signals.beidou_legacy_signal(number)
        return Capture(signal.spec, beidou_subframe(words), Channel(number, time))
    if signal_id in _B2A and len(words) == BEIDOU_CNAV2_WORDS:
        cnav2 = signals.BEIDOU_CNAV2
        return Capture(cnav2.spec, leading_bits(words, cnav2.frame_bits), Channel(number, time))
    return None


def _sfrbx(payload: bytes, log: LogState) -> Capture | None:
    if len(payload) < _SFRBX_HEADER.size:
        log.counts.rejected_frames += 1
        return None
    gnss_id, satellite, signal_id, frequency_id, word_count = _SFRBX_HEADER.unpack_from(payload)
    if len(payload) != _SFRBX_HEADER.size + 4 * word_count:
        log.counts.rejected_frames += 1
        return None
    words = struct.unpack_from(f"<{word_count}I", payload, _SFRBX_HEADER.size)
    system = _SYSTEMS[gnss_id] if gnss_id < len(_SYSTEMS) else "unknown"
    channel = Channel(satellite, log.time)
    if system in _LNAV_SYSTEMS and word_count == GPS_FRAME_WORDS:
        return gps_capture(words, _LNAV_SYSTEMS[system], channel)
    if system == "Galileo" and (page := _galileo_page(words, signal_id, channel)):
        return page
    if system == "BeiDou" and satellite not in signals.BEIDOU_NUMBERS:
        log.counts.rejected_frames += 1
        return None
    if system == "BeiDou" and (frame := _beidou_frame(words, signal_id, satellite, log.time)):
        return frame
    if system == "GLONASS" and signal_id in _GLONASS_FDMA and word_count >= GLONASS_STRING_WORDS:
        if satellite in signals.GLONASS_SLOTS:
            return glonass_capture(words, channel, frequency_id - _FREQUENCY_ID_OFFSET)
        log.counts.pass_over(UNKNOWN_SLOT)
    elif system in (*_LNAV_SYSTEMS, "Galileo", "BeiDou", "GLONASS"):
        log.counts.pass_over(f"{system} frames of other signals")
    else:
        log.counts.pass_over(f"{system} frames")
    return None


def _sfrb(payload: bytes, log: LogState) -> Capture | None:
    """Receivers up to u-blox 7 check the parity themselves, and leave it out."""
    if len(payload) != _SFRB_PAYLOAD.size:
        log.counts.rejected_frames += 1
        return None
    prn, *words = _SFRB_PAYLOAD.unpack(payload)
    if prn in _GPS_PRNS:
        signal = signals.GPS_LNAV
    elif prn in _QZSS_PRNS:
        signal = signals.QZSS_LNAV
    else:
        log.counts.pass_over("SBAS frames" if prn in _SBAS_PRNS else "unknown frames")
        return None
    return Capture(signal.spec, lnav_with_parity(words), Channel(prn - signal.prn_offset, log.time))


def _packet_name(kind: bytes) -> str:
    if kind in _NAMES:
        return _NAMES[kind]
    class_id, message_id = kind
    class_name = _CLASSES.get(class_id, f"0x{class_id:02X}")
    return f"{class_name}-0x{message_id:02X}"


def read_packet(packet: bytes, log: LogState) -> Capture | None:
    """The frame that a packet holds. Any other packet sets the log's time, or is counted."""
    kind, payload = packet[_KIND], packet[_PAYLOAD]
    if kind == _SFRBX:
        return _sfrbx(payload, log)
    if kind == _SFRB:
        return _sfrb(payload, log)
    if kind in _TIMES:
        name, read_time = _TIMES[kind]
        log.timing_packets.add(f"UBX {name}")
        with suppress(struct.error, NavmsgError):  # a poll, or a receiver that has no time yet
            log.time = read_time(payload) or log.time
    else:
        log.counts.pass_over(f"UBX {_packet_name(kind)} packets")
    return None
