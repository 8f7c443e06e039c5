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
from navmsg.geo.time import WEEK

BODY_AT = 14  # bytes of any block's header and time stamp
SVID_OFFSETS = {signals.GPS: 0, signals.QZSS: 180, signals.GALILEO: 70}
"""What SBF adds to a satellite's number."""
BLOCKS = {5891: signals.GPS, 4095: signals.QZSS, 4002: signals.GALILEO}
"""GPSNav, QZSNav and GALNav, with their systems."""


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
_IN_SEMICIRCLES = ("m0", "i0", "perigee", "node0", "node_dot", "i_dot", "delta_n")
_SOURCE_INAV = 2
_SOURCE_FNAV = 16
# Where each signal's four bits start in GALNav's health word.
_E1B_STATUS = 0
_E5B_STATUS = 4
_E5A_STATUS = 8
_WEEK_CYCLE = 1024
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


def ephemeris(
    block: bytes, number: int, transmit_time: int, specs: Callable[[str], Spec]
) -> ParameterSet | None:
    """None if the block is cut short, or holds what no satellite can have sent."""
    system = BLOCKS[number]
    is_galileo = system == signals.GALILEO
    layout = _GALNAV if is_galileo else _LNAV
    try:
        numbers = layout.body.unpack_from(block, BODY_AT)
        values: Values = dict(zip(layout.names.split(), numbers, strict=True))
        signal = _complete_galileo(values) if is_galileo else _complete_lnav(values, system)
        for name in _IN_SEMICIRCLES:
            values[name] *= math.pi
        satellite = f"{system}{_satellite_number(int(values['sv']), system):02d}"
        if not all(map(math.isfinite, values.values())) or satellite.endswith("00"):
            return None
        spec = specs(signal.spec)
        decoded = build_set(spec, raw_of_values(spec, values), satellite, transmit_time)
    except (struct.error, NavmsgError):
        return None
    stated_weeks = (values["week_a"] % _WEEK_CYCLE, values["week_b"] % _WEEK_CYCLE)
    return decoded if decoded.reference_time // WEEK % _WEEK_CYCLE in stated_weeks else None
