"""RTCM message 1020: the GLONASS ephemeris, with the broadcast integers in another order."""

from collections.abc import Callable

from navmsg.codec import calendar_days
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.formats.messages import signals
from navmsg.formats.messages.receiver_words import with_frequency_number
from navmsg.formats.messages.rtcm import Payload

MESSAGE = 1020
# RTCM 10403. A field has the width that the spec gives it.
_BEFORE_HEALTH = "p1 tk_hours tk_minutes tk_seconds"
_AFTER_HEALTH = "p2 tb vx x ax vy y ay vz z az p3 gamma_n p ln tau_n delta_tau_n en p4 ft nt m"
# The widths of other data fields, in bits
_SLOT = 6  # DF038
_FREQUENCY = 5  # DF040
_ALMANAC_HEALTH = 2  # DF104 and DF105
_NA_AND_TAU_C = 11 + 32  # DF132 and DF133
_FOUR_YEAR = 5  # DF134
_FREQUENCY_NUMBER_OFFSET = 7
_HIGHEST_BIT_OF_BN = 0b100  # RTCM leaves out the other two, which users do not heed


def _take_fields(payload: Payload, spec: Spec, stems: str) -> dict[str, int]:
    fields = {field.stem: field for field in spec.fields.values()}
    raw = {}
    for stem in stems.split():
        field = fields[stem]
        if field.minus_zero is None:
            raw[field.name] = payload.take(field.bits)
        else:
            is_negative, magnitude = payload.take(1), payload.take(field.bits - 1)
            raw[field.name] = (-magnitude or field.minus_zero) if is_negative else magnitude
    return raw


def ephemeris(packet: bytes, specs: Callable[[str], Spec]) -> ParameterSet | None:
    """Undated unless it has the count of four years. None if it is too short or names no slot."""
    spec = specs(signals.GLONASS_FDMA.spec)
    payload = Payload(packet)
    raw = dict.fromkeys(spec.fields, 0)
    try:
        raw["slot"] = payload.take(_SLOT)
        frequency_number = payload.take(_FREQUENCY) - _FREQUENCY_NUMBER_OFFSET
        payload.take(_ALMANAC_HEALTH)
        raw |= _take_fields(payload, spec, _BEFORE_HEALTH)
        raw["health"] = _HIGHEST_BIT_OF_BN if payload.take(1) else 0
        raw |= _take_fields(payload, spec, _AFTER_HEALTH)
        has_string_5 = payload.take(1)
        payload.take(_NA_AND_TAU_C)
        four_year = payload.take(_FOUR_YEAR)
    except EOFError:
        return None
    if raw["slot"] not in signals.GLONASS_SLOTS:
        return None
    date = {"day": raw[spec.carriers["day"].name], "four_year": four_year}
    mjd = calendar_days.stated_mjd(date) if has_string_5 else None
    given = {} if mjd is None else {"mjd": mjd}
    return with_frequency_number(ParameterSet(spec, raw, given=given), frequency_number)
