"""RTCM 3 ephemerides, which hold the broadcast integers in another order, and the stream's time."""

from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.checks.crc24q import crc24q
from navmsg.codec.spec import Spec
from navmsg.formats.messages import signals
from navmsg.formats.messages.packets import MILLISECOND, Framing
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, WEEK, gps_minus_utc

# RTCM 10403: a preamble, 6 zero bits and 10 of length; the payload; a CRC-24Q.
_HEADER_BYTES = 3
_CRC_BYTES = 3
_LENGTH = slice(1, _HEADER_BYTES)
_PAYLOAD = slice(_HEADER_BYTES, -_CRC_BYTES)
# The widths of data fields, in bits
_MESSAGE_NUMBER = 12  # DF002
_STATION = 12  # DF003
_EPOCH_TIME = 30  # DF004 and its like, ms
_MJD = 16  # DF051
_SECONDS_OF_DAY = 17  # DF052, UTC

FRAMING = Framing(
    sync=rb"\xd3[\x00-\x03]",
    header_bytes=_HEADER_BYTES,
    length=lambda header: _HEADER_BYTES + int.from_bytes(header[_LENGTH]) + _CRC_BYTES,
    is_sound=lambda packet: crc24q(packet) == 0,
)


class _Layout(NamedTuple):
    signal: signals.Signal
    satellite_bits: int
    fields: str
    """Those after the satellite (RTCM 10403). Each has the width that its spec gives it."""


_ORBIT = "crs delta_n m0 cuc e cus sqrt_a toe cic node0 cis i0 crc perigee node_dot"
_GALILEO = f"week iodnav sisa i_dot toc af2 af1 af0 {_ORBIT} bgd_e5a"
_BEIDOU = _Layout(
    signals.BEIDOU_D1,  # or D2, whose fields are the same
    6,
    f"week urai i_dot aode toc af2 af1 af0 aodc {_ORBIT} tgd1 tgd2 health",
)
_LAYOUTS = {
    1019: _Layout(
        signals.GPS_LNAV,
        6,
        f"week ura l2_codes i_dot iode toc af2 af1 af0 iodc_high iode {_ORBIT} tgd health"
        " l2p_flag fit_flag",
    ),
    1044: _Layout(
        signals.QZSS_LNAV,
        4,
        f"toc af2 af1 af0 iode {_ORBIT} i_dot l2_codes week ura health tgd iodc_high iode fit_flag",
    ),
    1045: _Layout(signals.GALILEO_FNAV, 6, f"{_GALILEO} health"),
    1046: _Layout(signals.GALILEO_INAV, 6, f"{_GALILEO} bgd_e5b health"),
    1042: _BEIDOU,
    63: _BEIDOU,  # its number in the standard's draft, which receivers used for years
}
EPHEMERIDES = frozenset(_LAYOUTS)
_OTHER_SYSTEMS = {1041: "NavIC", 1043: "SBAS"}
_SYSTEM_PARAMETERS = 1013
_PLAUSIBLE_MJD = range(51_244, 1 << _MJD)  # from 1999, which RTCM 3 is younger than
# Observation messages, with the seconds by which their time of week is behind GPS time.
_OBSERVATIONS = {
    **dict.fromkeys((*range(1001, 1005), *range(1071, 1078)), 0),  # GPS
    **dict.fromkeys((*range(1091, 1098), *range(1111, 1118)), 0),  # Galileo and QZSS
    **dict.fromkeys(range(1121, 1128), 14),  # BeiDou
}


class Ephemeris(NamedTuple):
    spec: Spec
    satellite: str
    week: int
    """As the spec's time system counts them. For GPS and QZSS it is known only modulo 1024."""
    raw: dict[str, int]


class Payload:
    """The bits after a message's number, taken from the front. An EOFError says there are none."""

    def __init__(self, packet: bytes) -> None:
        payload = packet[_PAYLOAD]
        self._bits = int.from_bytes(payload)
        self._left = 8 * len(payload) - _MESSAGE_NUMBER

    def take(self, width: int, signed: bool = False) -> int:
        self._left -= width
        if self._left < 0:
            raise EOFError
        value = (self._bits >> self._left) & ((1 << width) - 1)
        is_negative = signed and value >> (width - 1)
        return value - (1 << width) if is_negative else value


def message_number(packet: bytes) -> int:
    """0 for the empty packet that keeps a link alive."""
    first_16_bits = int.from_bytes(packet[_PAYLOAD][:2])
    return first_16_bits >> (16 - _MESSAGE_NUMBER)


def message_name(number: int) -> str:
    if number in _OTHER_SYSTEMS:
        return f"{_OTHER_SYSTEMS[number]} ephemerides"
    return f"RTCM {number or 'empty'} messages"


def time_of_week(packet: bytes) -> int | None:
    """The epoch of an observation message, in nanoseconds of the GPS week."""
    number = message_number(packet)
    if number not in _OBSERVATIONS:
        return None
    payload = Payload(packet)
    try:
        payload.take(_STATION)
        epoch = payload.take(_EPOCH_TIME) * MILLISECOND
    except EOFError:
        return None
    return (epoch + _OBSERVATIONS[number] * SECOND) % WEEK if epoch < WEEK else None


def whole_time(packet: bytes) -> int | None:
    """The GPS time in nanoseconds that message 1013 gives."""
    if message_number(packet) != _SYSTEM_PARAMETERS:
        return None
    payload = Payload(packet)
    try:
        payload.take(_STATION)
        mjd = payload.take(_MJD)
        seconds = payload.take(_SECONDS_OF_DAY)
    except EOFError:
        return None
    if mjd not in _PLAUSIBLE_MJD or seconds * SECOND > DAY:
        return None
    day = mjd - GPS_EPOCH_MJD
    return day * DAY + (seconds + gps_minus_utc(day)) * SECOND


def _inav_health(bits: int) -> int:
    """RTCM has each signal's DVS bit right after its HS bits; the broadcast has both HS first."""
    e5b, e1b = divmod(bits, 1 << 3)
    e5b_hs, e5b_dvs = divmod(e5b, 2)
    e1b_hs, e1b_dvs = divmod(e1b, 2)
    return e5b_hs << 4 | e1b_hs << 2 | e5b_dvs << 1 | e1b_dvs


def ephemeris(packet: bytes, specs: Callable[[str], Spec]) -> Ephemeris | None:
    """None if the message is too short, names no satellite, or has two issues of data."""
    layout = _LAYOUTS[message_number(packet)]
    spec = specs(layout.signal.spec)
    payload = Payload(packet)
    raw: dict[str, int] = {}
    fields = {**spec.fields, "week": spec.carriers["transmit_week"]}
    try:
        satellite = payload.take(layout.satellite_bits)
        for name in layout.fields.split():
            value = payload.take(fields[name].bits, fields[name].signed)
            if raw.setdefault(name, value) != value:
                return None
    except EOFError:
        return None
    if layout.signal == signals.GALILEO_INAV:
        raw["health"] = _inav_health(raw["health"])
    if layout.signal == signals.QZSS_LNAV:
        raw["l2p_flag"] = 1  # RTCM leaves it out, since QZSS always sends it so
    if layout is _BEIDOU:
        spec = specs(signals.beidou_legacy_signal(satellite).spec)
    week = int(fields["week"].to_value(raw.pop("week")))
    return Ephemeris(spec, f"{spec.system}{satellite:02d}", week, raw) if satellite else None
