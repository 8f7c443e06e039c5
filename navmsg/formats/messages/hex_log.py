"""Frames as text: week, time of week, PRN, signal, length and hex, a frame a line."""

import math
import re
import struct
from collections.abc import Iterable, Iterator

from navmsg.codec.assembly.frames import Channel
from navmsg.codec.captures import Capture
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, naming
from navmsg.files.damage import Damage
from navmsg.files.io import as_lines
from navmsg.formats.messages import signals
from navmsg.formats.messages.message_file import MessageFile, MessageForm
from navmsg.formats.messages.receiver_words import (
    GPS_FRAME_WORDS,
    UNKNOWN_SLOT,
    beidou_subframe,
    gps_capture,
    lnav_words,
)
from navmsg.formats.messages.timed_frames import timed_frames
from navmsg.geo.time import SECOND, WEEK

_LINE = re.compile(
    r"\s*(?P<week>\d{1,4})\s+(?P<seconds>\d{1,6})(?:\.\d*)?\s+(?P<prn>\d{1,3})"
    r"\s+(?P<code>\d{1,3})\s+(?P<length>\d{1,4})\s+(?P<hex>[0-9a-fA-F]+)\s*"
)
# The lengths of frames, in bytes
_INAV_BYTES = 30
_FNAV_BYTES = 31
_GALILEO_WORDS_BYTES = 32  # a receiver's eight words, of either page
_GPS_BYTES = 38
_GPS_WORDS_BYTES = 40  # a receiver's ten words
_GALILEO_LENGTHS = (_INAV_BYTES, _FNAV_BYTES, _GALILEO_WORDS_BYTES)
_GPS_LENGTHS = (_GPS_BYTES, _GPS_WORDS_BYTES)
_GLONASS_LENGTHS = (11, 12, 16)  # a string, or a receiver's three or four words
_BEIDOU_CNAV2_LENGTHS = (36, 72)  # a frame, or its symbols, which start with it
_LENGTHS = (*_GALILEO_LENGTHS, *_GPS_LENGTHS, *_GLONASS_LENGTHS, *_BEIDOU_CNAV2_LENGTHS)
_BEIDOU_PREAMBLE = "11100010010"  # it tells D1 and D2 from GPS, whose frames are as long
_GPS_WORDS = struct.Struct(f">{GPS_FRAME_WORDS}I")
_HIGHEST_NUMBER = 99  # of a satellite that orbit and RINEX files can name
# The codes of the column "signal"
_INAV_SOURCES = {0: signals.SOURCE_E1B, 2: signals.SOURCE_E5B}
_WRITTEN_CODES = {
    signals.GPS_LNAV: 0,
    signals.GPS_CNAV: 3,
    signals.QZSS_LNAV: 6,
    signals.QZSS_CNAV: 7,
    signals.GALILEO_INAV: 0,
    signals.GALILEO_FNAV: 1,
    signals.BEIDOU_D1: 28,
    signals.BEIDOU_D2: 28,
    signals.BEIDOU_CNAV2: 14,
    signals.GLONASS_FDMA: 8,
}
_FREQUENCY_CODES = {107 + number: number for number in signals.FREQUENCY_NUMBERS}  # of GLONASS


def _gps_or_qzss_frame(digits: str, prn: int, time: int) -> Capture:
    system = signals.QZSS if prn > signals.QZSS_PRN_OFFSET else signals.GPS
    width = 2 * _GPS_WORDS_BYTES
    words = _GPS_WORDS.unpack(bytes.fromhex(digits[:width].ljust(width, "0")))
    return gps_capture(words, system, Channel(prn % signals.QZSS_PRN_OFFSET, time))


def _galileo_page(digits: str, length: int, code: int, channel: Channel) -> Capture:
    if length == _FNAV_BYTES or (length == _GALILEO_WORDS_BYTES and code not in _INAV_SOURCES):
        signal = signals.GALILEO_FNAV
    else:
        signal = signals.GALILEO_INAV
        channel = channel._replace(source=_INAV_SOURCES.get(code, signals.SOURCE_UNKNOWN))
    return _leading_frame(digits, signal, channel)


def _leading_frame(digits: str, signal: signals.Signal, channel: Channel) -> Capture:
    padding_bits = 4 * len(digits) - signal.frame_bits
    return Capture(signal.spec, int(digits, 16) >> padding_bits, channel)


def _beidou_subframe(digits: str) -> int | None:
    """If the digits are one of D1 or D2: its bits in a row, or in a receiver's words of 30."""
    bits = f"{int(digits, 16):0{4 * len(digits)}b}"
    if bits.startswith(_BEIDOU_PREAMBLE):
        return int(bits[: signals.BEIDOU_D1.frame_bits], 2)
    if bits[2:].startswith(_BEIDOU_PREAMBLE) and len(digits) >= 2 * _GPS_WORDS_BYTES:
        return beidou_subframe(_GPS_WORDS.unpack(bytes.fromhex(digits[: 2 * _GPS_WORDS_BYTES])))
    return None


def _checked_number(prn: int, numbers: range) -> int:
    if prn not in numbers:
        raise NavmsgError(f"no satellite of this signal has the PRN {prn}")
    return prn


def _capture(line: str, counts: DecodeCounts) -> Capture | None:
    """None for a frame of another signal, which is counted."""
    match = _LINE.fullmatch(line)
    if match is None:
        raise NavmsgError("expected week, time, PRN, signal, length and hex")
    week, seconds, prn, code, length = map(
        int, match.group("week", "seconds", "prn", "code", "length")
    )
    digits = match["hex"]
    is_galileo = length in _GALILEO_LENGTHS
    if length not in _LENGTHS:
        counts.pass_over(f"frames of {length} bytes")
        return None
    if len(digits) < 2 * length:
        raise NavmsgError(f"{len(digits)} hex digits are too few for a frame of {length} bytes")
    time = week * WEEK + seconds * SECOND
    if length in _GLONASS_LENGTHS:
        if prn not in signals.GLONASS_SLOTS:
            counts.pass_over(UNKNOWN_SLOT)
            return None
        channel = Channel(prn, time, frequency_number=_FREQUENCY_CODES.get(code))
        return _leading_frame(digits, signals.GLONASS_FDMA, channel)
    if length in _BEIDOU_CNAV2_LENGTHS:
        channel = Channel(_checked_number(prn, signals.BEIDOU_NUMBERS), time)
        return _leading_frame(digits, signals.BEIDOU_CNAV2, channel)
    if length in _GPS_LENGTHS and (subframe := _beidou_subframe(digits)):
        channel = Channel(_checked_number(prn, signals.BEIDOU_NUMBERS), time)
        return Capture(signals.beidou_legacy_signal(prn).spec, subframe, channel)
    satellite_number = prn if is_galileo else prn % signals.QZSS_PRN_OFFSET
    if satellite_number > _HIGHEST_NUMBER:
        raise NavmsgError(f"no satellite of this signal has the PRN {prn}")
    if is_galileo:
        return _galileo_page(digits, length, code, Channel(prn, time))
    return _gps_or_qzss_frame(digits, prn, time)


def captures(lines: Iterable[str], counts: DecodeCounts, source: str = "") -> Iterator[Capture]:
    """A bad line costs only itself, unless most are bad."""
    damage = Damage(source, "line")
    good = 0
    for number, line in enumerate(lines, 1):
        if not line.strip(" \t\x1a") or line.lstrip().startswith("#"):
            continue
        try:
            capture = _capture(line, counts)
        except NavmsgError as error:
            damage.add(number, error)
            continue
        good += 1
        if capture:
            yield capture
    damage.report(good)
    counts.rejected_frames += damage.records


def _frame_bytes(frame: int, signal: signals.Signal) -> bytes:
    if signal.message == signals.LNAV:
        return _GPS_WORDS.pack(*lnav_words(frame))
    length = (
        _GPS_WORDS_BYTES if signal.message == signals.CNAV else math.ceil(signal.frame_bits / 8)
    )
    return (frame << (8 * length - signal.frame_bits)).to_bytes(length)


def has_hex_form(spec_name: str) -> bool:
    return signals.BY_SPEC.get(spec_name) in _WRITTEN_CODES


def hex_line(
    spec_name: str, satellite: str, frame: int, time: int, frequency_number: int | None = None
) -> str:
    """The line of a frame as on the air, sent at a GPS time in ns."""
    if not has_hex_form(spec_name):
        raise NavmsgError(f"hex text holds only the GNSS signals, not {spec_name}")
    signal = signals.BY_SPEC[spec_name]
    prn = int(satellite[1:]) + signal.prn_offset
    data = _frame_bytes(frame, signal)
    codes = {number: code for code, number in _FREQUENCY_CODES.items()}
    code = _WRITTEN_CODES[signal] if frequency_number is None else codes[frequency_number]
    place = f"{time // WEEK}\t{time % WEEK // SECOND}\t{prn:3d}\t{code}"
    return f"{place}\t{len(data):3d}\t{data.hex()}\n"


def format_hex_log(sets: Iterable[ParameterSet]) -> str:
    return "".join(hex_line(*timed) for timed in timed_frames(sets))


def _is_hex_log(head: str) -> bool:
    return any(_LINE.fullmatch(line) for line in head.split("\n"))


def _read(file: MessageFile, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
    with naming(file.source):
        yield from file.decoded(captures(as_lines(chunks), file.counts, file.source))


FORM = MessageForm("hex log", _is_hex_log, _read)
