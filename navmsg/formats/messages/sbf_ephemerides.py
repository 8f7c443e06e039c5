"""The SBF blocks in which a receiver logs ephemerides that it has decoded itself."""

import math
import struct
from collections.abc import Callable

from navmsg.codec.building import build_set, raw_of_values
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.geo.time import WEEK

_GPS, _QZSS, _GALILEO = 5891, 4095, 4002
BLOCKS = (_GPS, _QZSS, _GALILEO)
_BODY_AT = 14
# The layouts of the SBF reference guide. Both end their orbit with the weeks of toe and toc.
_LNAV = (
    struct.Struct("<B3x4BH3BxfI5fdfdfdIfdfdfd2f2H"),
    "sv l2_codes ura health l2p_flag iodc iode iode_3 fit_flag tgd toc af2 af1 af0 crs delta_n"
    " m0 cuc e cus sqrt_a toe cic node0 cis i0 crc perigee node_dot i_dot week_a week_b",
)
_GALNAV = (
    struct.Struct("<2B6d9f2I2fd4Hx2Bx2f"),
    "sv source sqrt_a m0 e i0 perigee node0 node_dot i_dot delta_n cuc cus crc crs cic cis toe"
    " toc af2 af1 af0 week_a week_b iodnav status sisa_e5a sisa_e5b bgd_e5a bgd_e5b",
)
_IN_SEMICIRCLES = ("m0", "i0", "perigee", "node0", "node_dot", "i_dot", "delta_n")
_INAV, _FNAV = 2, 16  # GALNav's sources
_QZSS_SVID_0, _GALILEO_SVID_0 = 180, 70
Values = dict[str, float]


def _lnav(v: Values, number: int) -> tuple[str, str]:
    """The spec and the satellite. The values gain the fields that the block gives otherwise."""
    if not v["iode"] == v["iode_3"] == v["iodc"] % 256:
        raise NavmsgError("its issues of data differ")
    v["iodc_high"] = v["iodc"] // 256
    if number == _QZSS:
        return "qzss-lnav", f"J{int(v['sv']) % _QZSS_SVID_0:02d}"
    return "gps-lnav", f"G{int(v['sv']):02d}"


def _signal_status(status: float, first_bit: int) -> tuple[int, int]:
    """HS and DVS. Each signal has four bits: whether the others are known, DVS, and two of HS."""
    bits = int(status) >> first_bit
    if not bits & 1:
        raise NavmsgError("its health is unknown")
    return bits >> 2 & 3, bits >> 1 & 1


def _galileo(v: Values) -> tuple[str, str]:
    """The spec and the satellite. The values gain the fields that the block gives otherwise."""
    satellite = f"E{int(v['sv']) - _GALILEO_SVID_0:02d}"
    if v["source"] == _FNAV:
        e5a_hs, e5a_dvs = _signal_status(v["status"], 8)
        v["health"], v["sisa"] = e5a_hs << 1 | e5a_dvs, v["sisa_e5a"]
        return "galileo-fnav", satellite
    if v["source"] != _INAV:
        raise NavmsgError("its source is unknown")
    (e1_hs, e1_dvs), (e5b_hs, e5b_dvs) = (_signal_status(v["status"], bit) for bit in (0, 4))
    v["health"], v["sisa"] = e5b_hs << 4 | e1_hs << 2 | e5b_dvs << 1 | e1_dvs, v["sisa_e5b"]
    return "galileo-inav", satellite


def ephemeris(
    block: bytes, number: int, sent: int, specs: Callable[[str], Spec]
) -> ParameterSet | None:
    """None if the block is cut short, or holds what no satellite can have sent."""
    layout, names = _GALNAV if number == _GALILEO else _LNAV
    try:
        v: Values = dict(zip(names.split(), layout.unpack_from(block, _BODY_AT), strict=True))
        name, satellite = _galileo(v) if number == _GALILEO else _lnav(v, number)
        v |= {angle: v[angle] * math.pi for angle in _IN_SEMICIRCLES}
        if not all(map(math.isfinite, v.values())) or satellite.endswith("00"):
            return None
        one = build_set(specs(name), raw_of_values(specs(name), v), satellite, sent)
    except (struct.error, NavmsgError):
        return None
    weeks = (v["week_a"] % 1024, v["week_b"] % 1024)
    return one if one.reference_time // WEEK % 1024 in weeks else None
