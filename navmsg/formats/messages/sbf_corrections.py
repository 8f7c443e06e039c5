"""The SBF blocks in which a receiver logs the ionosphere and the time offsets that it has decoded.

The layouts are those of the SBF reference guide. Values are in the units of the broadcast fields.
"""

import math
import struct
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from navmsg.codec.building import build_set
from navmsg.codec.gnss.full_specs import FULL_SPECS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.formats.messages import signals
from navmsg.formats.messages.sbf_ephemerides import BODY_AT, SVID_OFFSETS, beidou_number

_SOURCE_FNAV = 16


class _Block(NamedTuple):
    signal: signals.Signal
    kind: str
    body: struct.Struct  # SVID, Galileo's source, and the values
    parameters: str


_KLOBUCHAR = struct.Struct("<2B8f"), "alpha0 alpha1 alpha2 alpha3 beta0 beta1 beta2 beta3"
_NEQUICK = struct.Struct("<2B3fB"), "ai0 ai1 ai2 disturbance_flags"
_LEAP = "leap_seconds leap_week leap_day leap_seconds_after"
_UTC = struct.Struct("<2BfdIBbBBb"), f"a1 a0 time_of_week week {_LEAP}"
_BEIDOU_UTC = struct.Struct("<2BfdbBBb"), f"a1 a0 {_LEAP}"
_GGTO = struct.Struct("<2B2fIB"), "a1 a0 time_of_week week"

BLOCKS = {
    5893: _Block(signals.GPS_LNAV, "klobuchar", *_KLOBUCHAR),  # GPSIon
    5894: _Block(signals.GPS_LNAV, "utc", *_UTC),  # GPSUtc
    4030: _Block(signals.GALILEO_INAV, "nequick", *_NEQUICK),  # GALIon
    4031: _Block(signals.GALILEO_INAV, "utc", *_UTC),  # GALUtc
    4032: _Block(signals.GALILEO_INAV, "time_offset", *_GGTO),  # GALGstGps
    4120: _Block(signals.BEIDOU_D1, "beidou_klobuchar", *_KLOBUCHAR),  # BDSIon
    4121: _Block(signals.BEIDOU_D1, "utc", *_BEIDOU_UTC),  # BDSUtc
}


def correction(
    block: bytes, number: int, transmit_time: int, specs: Callable[[str], Spec]
) -> ParameterSet | None:
    """None if the block is cut short, or holds what no satellite can have sent."""
    signal, kind, body, parameters = BLOCKS[number]
    if len(block) < BODY_AT + body.size:
        return None
    svid, source, *values = body.unpack_from(block, BODY_AT)
    if signal.system == signals.BEIDOU:
        satellite_number = beidou_number(svid) or 0
        signal = signals.beidou_legacy_signal(satellite_number)
    else:
        satellite_number = svid - SVID_OFFSETS[signal.system]
    if satellite_number <= 0 or not all(map(math.isfinite, values)):
        return None
    if signal == signals.GALILEO_INAV and source == _SOURCE_FNAV:
        signal = signals.GALILEO_FNAV
    spec = specs(FULL_SPECS.get(signal.spec, signal.spec))
    if kind not in spec.layouts:
        return None
    layout = spec.layouts[kind]
    try:
        raw = {}
        for parameter, value in zip(parameters.split(), values, strict=True):
            field = layout.carriers[parameter]
            raw[field.name] = field.nearest_raw((value + field.offset) * field.factor)
        satellite = f"{signal.system}{satellite_number:02d}"
        found = build_set(spec, raw, satellite, transmit_time, kind)
    except NavmsgError:
        return None
    if "transmit_time" not in layout.carriers:
        found = replace(found, given={**found.given, "sent": transmit_time})
    return None if layout.is_absent(found.raw) else found
