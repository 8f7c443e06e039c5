"""Septentrio SBF logs: the blocks of raw navigation bits, and those of ephemerides.

The layouts and names are those of the SBF reference guide.
"""

import binascii
import struct
from collections.abc import Callable

from navmsg.codec.assembly.frames import Channel
from navmsg.codec.captures import Capture, WholeSet
from navmsg.codec.spec import Spec
from navmsg.formats.messages import sbf_corrections, sbf_ephemerides, signals
from navmsg.formats.messages.packets import LAST_WEEK, MILLISECOND, Framing, LogState
from navmsg.formats.messages.receiver_words import (
    BEIDOU_CNAV2_WORDS,
    BEIDOU_SUBFRAME_WORDS,
    GALILEO_PAGE_WORDS,
    GLONASS_STRING_WORDS,
    GPS_FRAME_WORDS,
    UNKNOWN_SLOT,
    glonass_capture,
    gps_capture,
    leading_bits,
)
from navmsg.formats.messages.sbf_ephemerides import (
    BODY_AT,
    FREQUENCY_NUMBER_OFFSET,
    SVID_OFFSETS,
    UNKNOWN_SLOT_SVID,
    beidou_number,
    glonass_slot,
)
from navmsg.geo.time import WEEK

# A block: two sync bytes, then these.
_CRC = slice(2, 4)
_ID = slice(4, 6)
_LENGTH = slice(6, 8)  # of the whole block
_CHECKED = slice(4, None)
_HEADER_BYTES = 8
_TIME_STAMP = struct.Struct("<IH")  # after the header: TOW in ms, and WNc
_BLOCK_NUMBER_MASK = 0x1FFF  # the ID's other bits are the revision
_SHORTEST_BLOCK = 16  # bytes, with its time stamp
_LARGEST_TIME_OF_WEEK = 10**9  # ms

_RAW_HEADER = struct.Struct("<BBxBBx")  # SVID, CRCPassed, Source and FreqNr, before NAVBits
_SIGNAL_TYPE_MASK = 0b11111  # of Source
_INAV_SOURCES = {17: signals.SOURCE_E1B, 21: signals.SOURCE_E5B}  # by signal type
_INAV_PART_BITS = 120
_INAV_TAIL_BITS = 6  # which SBF leaves out of the even part

_GAL_RAW_FNAV = 4022
_GAL_RAW_INAV = 4023
_RAW_BLOCKS = {  # with their systems
    **dict.fromkeys((4017, 4018, 4019), signals.GPS),  # L1 C/A, L2C and L5
    **dict.fromkeys((4066, 4067, 4068), signals.QZSS),
    **dict.fromkeys((_GAL_RAW_INAV, _GAL_RAW_FNAV), signals.GALILEO),
}
_GLO_RAW_CA = 4026
_BDS_RAW = 4047
_BDS_RAW_B2A = 4219  # its 576 symbols start with the 288 bits of the frame
_BEIDOU_GLONASS_WORDS = {
    _GLO_RAW_CA: GLONASS_STRING_WORDS,
    _BDS_RAW: BEIDOU_SUBFRAME_WORDS,
    _BDS_RAW_B2A: BEIDOU_CNAV2_WORDS,
}
_OTHER_SIGNALS = {
    4024: "Galileo frames of other signals",
    4221: "GPS frames of other signals",
    **dict.fromkeys((4020, 4021), "SBAS frames"),
    **dict.fromkeys((4218, 4242), "BeiDou frames of other signals"),
    **dict.fromkeys((4069, 4227, 4228, 4246, 4270, 4271), "QZSS frames of other signals"),
    **dict.fromkeys((4093, 4262), "NavIC frames"),
}
_NAMES = {  # others go by their number
    4006: "PVTCartesian",
    4007: "PVTGeodetic",
    4027: "MeasEpoch",
    5914: "ReceiverTime",
}
# These are stamped with the present. Others may bear the time of data received long before.
_CURRENT_BLOCKS = (4006, 4007, 4027, 5914)


def _is_sound(block: bytes) -> bool:
    if len(block) < _SHORTEST_BLOCK or len(block) % 4:
        return False
    return binascii.crc_hqx(block[_CHECKED], 0) == int.from_bytes(block[_CRC], "little")


FRAMING = Framing(
    rb"\$@", _HEADER_BYTES, lambda header: int.from_bytes(header[_LENGTH], "little"), _is_sound
)


def _time(block: bytes) -> int | None:
    """A receiver that has no time yet sets every bit of it."""
    milliseconds, week = _TIME_STAMP.unpack_from(block, _HEADER_BYTES)
    if week > LAST_WEEK or milliseconds >= _LARGEST_TIME_OF_WEEK:
        return None
    return week * WEEK + milliseconds * MILLISECOND


def _inav_page(words: tuple[int, ...]) -> int:
    """The page as on the air, with the tail of its even part put back."""
    stored = leading_bits(words, 2 * _INAV_PART_BITS - _INAV_TAIL_BITS)
    even, odd = divmod(stored, 1 << _INAV_PART_BITS)
    return even << (_INAV_TAIL_BITS + _INAV_PART_BITS) | odd


def _raw_frame(block: bytes, number: int, time: int | None) -> Capture | None:
    """None if the block is cut short, or names no satellite of its system."""
    system = _RAW_BLOCKS[number]
    word_count = GALILEO_PAGE_WORDS if system == signals.GALILEO else GPS_FRAME_WORDS
    bits_at = BODY_AT + _RAW_HEADER.size
    if len(block) < bits_at + 4 * word_count:
        return None
    svid, _, source, _ = _RAW_HEADER.unpack_from(block, BODY_AT)
    if svid <= SVID_OFFSETS[system]:
        return None
    channel = Channel(svid - SVID_OFFSETS[system], time)
    words = struct.unpack_from(f"<{word_count}I", block, bits_at)
    if number == _GAL_RAW_INAV:
        source = _INAV_SOURCES.get(source & _SIGNAL_TYPE_MASK, signals.SOURCE_UNKNOWN)
        return Capture(
            signals.GALILEO_INAV.spec, _inav_page(words), channel._replace(source=source)
        )
    if number == _GAL_RAW_FNAV:
        fnav = signals.GALILEO_FNAV
        return Capture(fnav.spec, leading_bits(words, fnav.frame_bits), channel)
    return gps_capture(words, system, channel)


def _beidou_or_glonass_frame(block: bytes, number: int, time: int | None) -> Capture | None:
    """As `_raw_frame`. Where the checks are mere parity, the receiver's verdict counts too."""
    word_count = _BEIDOU_GLONASS_WORDS[number]
    bits_at = BODY_AT + _RAW_HEADER.size
    if len(block) < bits_at + 4 * word_count:
        return None
    svid, has_passed, _, frequency = _RAW_HEADER.unpack_from(block, BODY_AT)
    satellite = glonass_slot(svid) if number == _GLO_RAW_CA else beidou_number(svid)
    if satellite is None or not (has_passed or number == _BDS_RAW_B2A):
        return None
    channel = Channel(satellite, time)
    words = struct.unpack_from(f"<{word_count}I", block, bits_at)
    if number == _GLO_RAW_CA:
        return glonass_capture(words, channel, frequency - FREQUENCY_NUMBER_OFFSET)
    signal = signals.beidou_legacy_signal(satellite) if number == _BDS_RAW else signals.BEIDOU_CNAV2
    return Capture(signal.spec, leading_bits(words, signal.frame_bits), channel)


def read_packet(
    block: bytes, log: LogState, specs: Callable[[str], Spec]
) -> Capture | WholeSet | None:
    """The frame or set that a block holds. Any other block is counted."""
    number = int.from_bytes(block[_ID], "little") & _BLOCK_NUMBER_MASK
    time = _time(block)
    is_raw = number in _RAW_BLOCKS or number in _BEIDOU_GLONASS_WORDS
    if is_raw or number in _CURRENT_BLOCKS:
        log.time = time or log.time
    if number == _GLO_RAW_CA and block[BODY_AT] == UNKNOWN_SLOT_SVID:
        log.counts.pass_over(UNKNOWN_SLOT)
    elif is_raw:
        read_frame = _raw_frame if number in _RAW_BLOCKS else _beidou_or_glonass_frame
        if frame := read_frame(block, number, time):
            return frame
        log.counts.rejected_frames += 1
    elif number in sbf_ephemerides.BLOCKS:
        ephemeris = None if time is None else sbf_ephemerides.ephemeris(block, number, time, specs)
        if ephemeris is not None:
            log.counts.frames += 1
            return WholeSet(ephemeris, log.time or time)
        log.counts.rejected_frames += 1
    elif number in sbf_corrections.BLOCKS:
        found = None if time is None else sbf_corrections.correction(block, number, time, specs)
        if found is not None:
            log.counts.frames += 1
            return WholeSet(found, log.time or time)
        log.counts.pass_over("SBF blocks with no ionosphere or time offset")
    else:
        name = _OTHER_SIGNALS.get(number) or f"SBF {_NAMES.get(number, number)} blocks"
        log.counts.pass_over(name)
    return None
