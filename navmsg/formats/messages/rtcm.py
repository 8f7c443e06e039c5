"""RTCM 3 ephemerides, which hold the broadcast integers in another order, and the stream's time."""

from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.checks import crc24q
from navmsg.codec.spec import Spec
from navmsg.formats.messages.packets import Framing
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, WEEK, gps_minus_utc

FRAMING = Framing(
    rb"\xd3[\x00-\x03]",
    3,
    lambda header: 6 + int.from_bytes(header[1:]),
    lambda packet: crc24q(packet) == 0,
)


class _Layout(NamedTuple):
    spec: str
    satellite_bits: int
    fields: str
    """Those after the satellite (RTCM 10403). Each has the width that its spec gives it."""


_ORBIT = "crs delta_n m0 cuc e cus sqrt_a toe cic node0 cis i0 crc perigee node_dot"
_GALILEO = f"week iodnav sisa i_dot toc af2 af1 af0 {_ORBIT} bgd_e5a"
_LAYOUTS = {
    1019: _Layout(
        "gps-lnav",
        6,
        f"week ura l2_codes i_dot iode toc af2 af1 af0 iodc_high iode {_ORBIT} tgd health"
        " l2p_flag fit_flag",
    ),
    1044: _Layout(
        "qzss-lnav",
        4,
        f"toc af2 af1 af0 iode {_ORBIT} i_dot l2_codes week ura health tgd iodc_high iode fit_flag",
    ),
    1045: _Layout("galileo-fnav", 6, f"{_GALILEO} health"),
    1046: _Layout("galileo-inav", 6, f"{_GALILEO} bgd_e5b health"),
}
EPHEMERIDES = frozenset(_LAYOUTS)
_OTHER_SYSTEMS = {1020: "GLONASS", 1041: "NavIC", 1042: "BeiDou", 1043: "SBAS"}
_SYSTEM_PARAMETERS = 1013
_YEARS_MJD = range(GPS_EPOCH_MJD + 7000, 1 << 16)  # RTCM 3 is younger than 1999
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
    """In GPS weeks. For GPS and QZSS it is known only modulo 1024."""
    raw: dict[str, int]


class _Payload:
    """The bits after a message's number, taken from the front. An EOFError says there are none."""

    def __init__(self, packet: bytes) -> None:
        self._bits, self._left = int.from_bytes(packet[3:-3]), 8 * (len(packet) - 6) - 12

    def take(self, width: int, signed: bool = False) -> int:
        self._left -= width
        if self._left < 0:
            raise EOFError
        value = self._bits >> self._left & (1 << width) - 1
        return value - (1 << width) if signed and value >> width - 1 else value


def message_number(packet: bytes) -> int:
    """0 for the empty packet that keeps a link alive."""
    return int.from_bytes(packet[3:-3][:2]) >> 4


def message_name(number: int) -> str:
    if number in _OTHER_SYSTEMS:
        return f"{_OTHER_SYSTEMS[number]} ephemerides"
    return f"RTCM {number or 'empty'} messages"


def time_of_week(packet: bytes) -> int | None:
    """The epoch of an observation message, in nanoseconds of the GPS week."""
    number = message_number(packet)
    if number not in _OBSERVATIONS or len(packet) < 13:
        return None
    payload = _Payload(packet[:13])
    payload.take(12)  # the station
    epoch = payload.take(30) * 10**6
    return (epoch + _OBSERVATIONS[number] * SECOND) % WEEK if epoch < WEEK else None


def whole_time(packet: bytes) -> int | None:
    """The GPS time in nanoseconds that message 1013 gives."""
    if message_number(packet) != _SYSTEM_PARAMETERS or len(packet) < 14:
        return None
    payload = _Payload(packet)
    payload.take(12)  # the station
    mjd, seconds = payload.take(16), payload.take(17)
    if mjd not in _YEARS_MJD or seconds > 86_400:
        return None
    day = mjd - GPS_EPOCH_MJD
    return day * DAY + (seconds + gps_minus_utc(day)) * SECOND


def ephemeris(packet: bytes, specs: Callable[[str], Spec]) -> Ephemeris | None:
    """None if the message is too short, names no satellite, or has two issues of data."""
    layout, payload = _LAYOUTS[message_number(packet)], _Payload(packet)
    spec, raw = specs(layout.spec), dict[str, int]()
    fields = {**spec.fields, "week": spec.carriers["transmit_week"]}
    try:
        satellite = payload.take(layout.satellite_bits)
        for name in layout.fields.split():
            value = payload.take(fields[name].bits, fields[name].signed)
            if raw.setdefault(name, value) != value:
                return None
    except EOFError:
        return None
    if layout.spec == "galileo-inav":  # RTCM has each signal's DVS bit right after its status
        health = raw["health"]
        raw["health"] = health & 0b110001 | (health & 0b000110) << 1 | (health & 0b001000) >> 2
    if layout.spec == "qzss-lnav":
        raw["l2p_flag"] = 1  # RTCM leaves it out, since QZSS always sends it so
    week = int(fields["week"].to_value(raw.pop("week")))
    return Ephemeris(spec, f"{spec.system}{satellite:02d}", week, raw) if satellite else None
