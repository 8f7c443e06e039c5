"""The SBF blocks in which a receiver logs ephemerides that it has decoded itself."""

import math
import struct
from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.building import build_set, raw_of_values
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.formats.messages import signals
from navmsg.formats.messages.receiver_words import with_frequency_number
from navmsg.geo.time import DAY, SECOND, WEEK

BODY_AT = 14  # bytes of any block's header and time stamp
SVID_OFFSETS = {signals.GPS: 0, signals.QZSS: 180, signals.GALILEO: 70}
"""What SBF adds to a satellite's number."""
BLOCKS = {
    5891: signals.GPS,
    4095: signals.QZSS,
    4002: signals.GALILEO,
    4081: signals.BEIDOU,
    4004: signals.GLONASS,
}
"""GPSNav, QZSNav, GALNav, BDSNav and GLONav, with their systems."""
UNKNOWN_SLOT_SVID = 62
FREQUENCY_NUMBER_OFFSET = 8
_BEIDOU_SVIDS = (*range(141, 181), *range(223, 246))  # from C01 on
_GLONASS_SVIDS = (*range(38, 62), *range(63, 69))  # from R01 on


class _Layout(NamedTuple):
    body: struct.Struct
    names: str  # of its values; those that a spec has bear the names of its fields


# The layouts of the SBF reference guide. Both end their orbit with the weeks of toe and toc.
_LNAV = _Layout(
    struct.Struct("<B3x4BH3BxfI5fdfdfdIfdfdfd2f2H"),
    "sv l2_codes ura health l2p_flag iodc iode iode_3 fit_flag tgd toc af2 af1 af0 crs delta_n"
    " m0 cuc e cus sqrt_a toe cic node0 cis i0 crc perigee node_dot i_dot week_a week_b",
)
_GALNAV = _Layout(
    struct.Struct("<2B6d9f2I2fd4Hx2Bx2f"),
    "sv source sqrt_a m0 e i0 perigee node0 node_dot i_dot delta_n cuc cus crc crs cic cis toe"
    " toc af2 af1 af0 week_a week_b iodnav status sisa_e5a sisa_e5b bgd_e5a bgd_e5b",
)
_BDSNAV = _Layout(
    struct.Struct("<B3x4B2x2fI5fdfdfdIfdfdfd2f2H"),
    "sv urai health aodc aode tgd1 tgd2 toc af2 af1 af0 crs delta_n m0 cuc e cus sqrt_a toe cic"
    " node0 cis i0 crc perigee node_dot i_dot week_a week_b",
)
_GLONAV = _Layout(
    struct.Struct("<2B3d9fIH4BH4B2H"),
    "sv frequency x y z vx vy vz ax ay az gamma_n tau_n delta_tau_n toe week p1 p2 en health tb"
    " m p ln p4 nt ft",
)
_IN_KILOMETRES = ("x", "y", "z", "vx", "vy", "vz", "ax", "ay", "az")
_P1_MINUTES = (0, 30, 45, 60)
_FT_CM = (100, 200, 250, 400, 500, 700, 1000, 1200, 1400, 1600, 3200, 6400, 12800, 25600, 51200)
_IN_SEMICIRCLES = ("m0", "i0", "perigee", "node0", "node_dot", "i_dot", "delta_n")
_SOURCE_INAV = 2
_SOURCE_FNAV = 16
# Where each signal's four bits start in GALNav's health word.
_E1B_STATUS = 0
_E5B_STATUS = 4
_E5A_STATUS = 8
_WEEK_CYCLE = 1024
_SAME_TOE = 30 * SECOND  # a receiver may not know the leap seconds yet
Values = dict[str, float]


class _SignalStatus(NamedTuple):
    hs: int  # health status
    dvs: int  # data validity status


def _complete_lnav(values: Values, system: str) -> signals.Signal:
    """The block's signal. The values gain the fields that the block gives in another form."""
    iodc_high, iodc_low = divmod(values["iodc"], 256)
    if not values["iode"] == values["iode_3"] == iodc_low:
        raise NavmsgError("its issues of data differ")
    values["iodc_high"] = iodc_high
    return signals.BY_SYSTEM_AND_MESSAGE[system, signals.LNAV]


def _signal_status(status: float, first_bit: int) -> _SignalStatus:
    """A signal's bits, from the lowest: whether the others are known, DVS, and two of HS."""
    bits = int(status) >> first_bit
    if not bits & 1:
        raise NavmsgError("its health is unknown")
    return _SignalStatus(hs=(bits >> 2) & 0b11, dvs=(bits >> 1) & 1)


def _complete_galileo(values: Values) -> signals.Signal:
    """As `_complete_lnav`. The health field has its bits in the order of the broadcast."""
    if values["source"] == _SOURCE_FNAV:
        e5a = _signal_status(values["status"], _E5A_STATUS)
        values["health"] = e5a.hs << 1 | e5a.dvs
        values["sisa"] = values["sisa_e5a"]
        return signals.GALILEO_FNAV
    if values["source"] != _SOURCE_INAV:
        raise NavmsgError("its source is unknown")
    e1b = _signal_status(values["status"], _E1B_STATUS)
    e5b = _signal_status(values["status"], _E5B_STATUS)
    values["health"] = e5b.hs << 4 | e1b.hs << 2 | e5b.dvs << 1 | e1b.dvs
    values["sisa"] = values["sisa_e5b"]
    return signals.GALILEO_INAV


def _satellite_number(svid: int, system: str) -> int:
    if system == signals.QZSS:  # with the offset or without
        return svid % SVID_OFFSETS[system]
    return svid - SVID_OFFSETS[system]


def beidou_number(svid: int) -> int | None:
    return _BEIDOU_SVIDS.index(svid) + 1 if svid in _BEIDOU_SVIDS else None


def glonass_slot(svid: int) -> int | None:
    return _GLONASS_SVIDS.index(svid) + 1 if svid in _GLONASS_SVIDS else None


def _unpacked(block: bytes, layout: _Layout) -> Values:
    numbers = layout.body.unpack_from(block, BODY_AT)
    if not all(map(math.isfinite, numbers)):
        raise NavmsgError("it holds what is no number")
    return dict(zip(layout.names.split(), numbers, strict=True))


def _glonass_set(block: bytes, sent: int, specs: Callable[[str], Spec]) -> ParameterSet | None:
    """The block has no tk, so the time of sending is the block's own."""
    values = _unpacked(block, _GLONAV)
    slot = glonass_slot(int(values["sv"]))
    if slot is None or values["p1"] not in _P1_MINUTES:
        return None
    for name in _IN_KILOMETRES:
        values[name] *= 1000
    values["tau_n"] *= -1  # the field's value is the clock's offset
    values["tb"] *= 60
    values["en"] *= DAY / SECOND
    values["p1"] = _P1_MINUTES.index(values["p1"])
    values["ft"] = _FT_CM.index(values["ft"]) if values["ft"] in _FT_CM else len(_FT_CM)
    del values["nt"]  # it goes with tk
    spec = specs(signals.GLONASS_FDMA.spec)
    raw = raw_of_values(spec, values)
    for name, field in spec.fields.items():
        if field.minus_zero and raw[name] == 0 and math.copysign(1, values[name] / field.lsb) < 0:
            raw[name] = field.minus_zero
    decoded = build_set(spec, raw, f"R{slot:02d}", sent)
    stated_toe = int(values["week"]) * WEEK + int(values["toe"]) * SECOND
    if abs(math.remainder(decoded.reference_time - stated_toe, _WEEK_CYCLE * WEEK)) > _SAME_TOE:
        return None
    return with_frequency_number(decoded, int(values["frequency"]) - FREQUENCY_NUMBER_OFFSET)


def _kepler_set(
    block: bytes, system: str, sent: int, specs: Callable[[str], Spec]
) -> ParameterSet | None:
    if system == signals.BEIDOU:
        values = _unpacked(block, _BDSNAV)
        number = beidou_number(int(values["sv"])) or 0
        signal = signals.beidou_legacy_signal(number)
    else:
        is_galileo = system == signals.GALILEO
        values = _unpacked(block, _GALNAV if is_galileo else _LNAV)
        number = _satellite_number(int(values["sv"]), system)
        signal = _complete_galileo(values) if is_galileo else _complete_lnav(values, system)
    if number <= 0:
        return None
    for name in _IN_SEMICIRCLES:
        values[name] *= math.pi
    spec = specs(signal.spec)
    decoded = build_set(spec, raw_of_values(spec, values), f"{system}{number:02d}", sent)
    week, _ = spec.time.week_and_seconds(decoded.reference_time)
    stated_weeks = (values["week_a"] % _WEEK_CYCLE, values["week_b"] % _WEEK_CYCLE)
    return decoded if week % _WEEK_CYCLE in stated_weeks else None


def ephemeris(
    block: bytes, number: int, transmit_time: int, specs: Callable[[str], Spec]
) -> ParameterSet | None:
    """None if the block is cut short, or holds what no satellite can have sent."""
    system = BLOCKS[number]
    try:
        if system == signals.GLONASS:
            return _glonass_set(block, transmit_time, specs)
        return _kepler_set(block, system, transmit_time, specs)
    except (struct.error, NavmsgError):
        return None
