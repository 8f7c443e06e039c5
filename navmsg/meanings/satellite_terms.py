"""The group delay of a signal, and the accuracy that an index stands for."""

import math
from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.gnss.full_specs import with_full_specs
from navmsg.codec.kinds.clock import FINAL_ACCURACY_INDEX
from navmsg.codec.kinds.satellite_terms import ACCURACY_SCALES, GROUP_DELAYS
from navmsg.codec.kinds.spec_tables import AccuracyScale
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData

Factors = Mapping[str, float]
"""By the name of a field."""

_L1, _L2, _E5A, _E5B = 1575.42, 1227.6, 1176.45, 1207.14  # MHz

# IS-GPS-200, 20.3.3.3.3.2 and 30.3.3.3.1.1.1; Galileo OS SIS ICD, 5.1.5.
_LNAV_DELAYS = {"L1": {"tgd": 1.0}, "L2": {"tgd": (_L1 / _L2) ** 2}}
_CNAV_DELAYS = {
    signal: {"tgd": 1.0, f"isc_{signal.lower()}": -1.0} for signal in ("L1CA", "L2C", "L5I", "L5Q")
}
_GNSS_DELAYS: dict[str, Mapping[str, Factors]] = with_full_specs(
    {
        "gps-lnav": _LNAV_DELAYS,
        "qzss-lnav": {"L1": {"tgd": 1.0}},
        "gps-cnav": _CNAV_DELAYS,
        "qzss-cnav": _CNAV_DELAYS,
        "galileo-inav": {"E1": {"bgd_e5b": 1.0}, "E5B": {"bgd_e5b": (_L1 / _E5B) ** 2}},
        "galileo-fnav": {"E1": {"bgd_e5a": 1.0}, "E5A": {"bgd_e5a": (_L1 / _E5A) ** 2}},
    }
)
_CNAV_NO_DELAY = -4096  # the bits 1000000000000
_CNAV_SPECS = with_full_specs(dict.fromkeys(("gps-cnav", "qzss-cnav")))

_URA = AccuracyScale("ura", ACCURACY_SCALES["gps-ura"])
_URA_ED = AccuracyScale("ura_ed", ACCURACY_SCALES["cnav-ura"])
_SISA = AccuracyScale("sisa", ACCURACY_SCALES["galileo-sisa"])
_GNSS_SCALES = with_full_specs(
    {
        "gps-lnav": _URA,
        "qzss-lnav": _URA,
        "gps-cnav": _URA_ED,
        "qzss-cnav": _URA_ED,
        "galileo-inav": _SISA,
        "galileo-fnav": _SISA,
    }
)


def _stated_delays(spec: SpecData, kind: str) -> dict[str, Factors]:
    """By signal, as the spec's own text gives them for the sets of a kind."""
    layout = spec.layouts[kind]
    if spec.meanings.group_delays:
        return _within(spec.meanings.group_delays, spec, kind)
    carriers = [layout.carriers[name] for name in GROUP_DELAYS if name in layout.carriers]
    return {
        str(field.parameter).upper(): {field.name: 1.0} for field in carriers if not field.is_own
    }


def _within(delays: Mapping[str, Factors], spec: SpecData, kind: str) -> dict[str, Factors]:
    """The signals whose fields the kind has. The ephemeris has those that need none."""
    fields = spec.layouts[kind].fields
    return {
        signal: factors
        for signal, factors in delays.items()
        if factors.keys() <= fields.keys() and (factors or kind == EPHEMERIS)
    }


def known_delays(spec: SpecData, kind: str) -> dict[str, Factors]:
    """By signal, as the spec states them, or else the document of its GNSS signal."""
    if spec.name in _GNSS_DELAYS and not spec.meanings.group_delays:
        return _within(_GNSS_DELAYS[spec.name], spec, kind)
    return _stated_delays(spec, kind)


def no_delay_raw(spec: SpecData) -> int | None:
    """The integer that means "not available" in each delay, where the spec does not say so."""
    return _CNAV_NO_DELAY if spec.name in _CNAV_SPECS else None


def delay_of(parameter_set: ParameterSet, factors: Factors) -> float:
    """In s; NaN if one of the fields says that it is not available."""
    delay = 0.0
    for name, factor in factors.items():
        raw = parameter_set.raw[name]
        if raw == no_delay_raw(parameter_set.spec):
            return math.nan
        delay += factor * parameter_set.layout.fields[name].to_value(raw)
    return delay


def known_scale(spec: SpecData, kind: str) -> AccuracyScale | None:
    """That of the table [accuracy], or of the GNSS signal, if the kind has its field."""
    scale = spec.meanings.accuracy or _GNSS_SCALES.get(spec.name)
    return scale if scale and scale.field in spec.layouts[kind].fields else None


def metres_of(parameter_set: ParameterSet, scale: AccuracyScale) -> float:
    """NaN if the index gives no accuracy."""
    index = parameter_set.raw[scale.field]
    if index == parameter_set.layout.fields[scale.field].not_available:
        return math.nan
    return scale.metres.get(index, math.nan)


def metres_at(parameter_set: ParameterSet, scale: AccuracyScale, times: Ints) -> Floats:
    """As `metres_of`, at times in GPS ns.

    A clock set with a final index has a straight line from its first index to that, over its
    valid span. It states nothing for other times.
    """
    first_metres = metres_of(parameter_set, scale)
    final_field = parameter_set.layout.carriers.get(FINAL_ACCURACY_INDEX)
    if not parameter_set.is_clock or final_field is None:
        return np.full(len(times), first_metres)
    final_metres = metres_of(parameter_set, scale._replace(field=final_field.name))
    first, last = parameter_set.valid_span
    share = (times - first) / max(last - first, 1)
    metres = first_metres + (final_metres - first_metres) * share
    return np.where((first <= times) & (times <= last), metres, np.nan)
