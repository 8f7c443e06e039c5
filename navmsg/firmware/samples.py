"""Sets for vectors and worked examples. They come from fixed numbers, never from a fit.

The numbers here are arbitrary, but the released vectors were made with them, so they stay.
"""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

from navmsg.codec.building import ONE_STEP, build_set
from navmsg.codec.calendar_days import DATE_PARTS
from navmsg.codec.layout import EPHEMERIS, SET_PARAMETERS, Field
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.units import split_unit
from navmsg.firmware.model_folder import folder_of
from navmsg.fitting.headers import reference_step
from navmsg.geo.constants import EARTH_GM, EARTH_RATE
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.registry import MODELS

EQUINOX = 2306 * WEEK + 302_400 * SECOND  # noon of 20 March 2024: the Sun is over Greenwich

_STATE = ("x", "y", "z", "vx", "vy", "vz")
_TRANSMISSION_LEAD = 600 * SECOND  # before the reference time
_SATELLITE_NUMBER = 7
_SATELLITE_SYSTEM = ord("L") - ord("A")
_FIRST_ISSUE = 77
_LOWEST_RADIUS_M = 6.8e6
_LEVER_ARM_M = 7e6  # turns an angle into a distance
_CLOCK_LIMIT_M = 2e4  # a set's own parameters, such as the clock's, are limited as angles would be
_HASH_MULTIPLIER = 2654435761  # Knuth's: a prime near 2³² over the golden ratio


def scatter(*words: object) -> float:
    """A pseudo-random number from 0 to 1 that is the same on every machine."""
    hashed = zlib.crc32(repr(words).encode()) * _HASH_MULTIPLIER % 2**32
    return hashed / 2**32


def scattered_raw(field: Field, seed: object) -> int:
    """A pseudo-random integer of the field."""
    low, high = field.raw_range
    count = high - low + 1
    return low + int(scatter(field.name, seed) * count) % count


def with_bit_flipped(field: Field, raw: int, bit: int) -> int:
    """Another integer of the field. Bit 0 is the least significant."""
    low, _ = field.integer_range
    return low + ((raw ^ (1 << bit)) - low) % (1 << field.bits)


def _circular_state(spec: Spec) -> dict[str, float]:
    """An Earth-fixed state near the x axis, inclined by 55°, if the spec carries a state."""
    if not all(name in spec.carriers for name in _STATE):
        return {}
    _, largest_x = spec.carriers["x"].range
    radius = max(0.88 * largest_x, _LOWEST_RADIUS_M)
    speed = math.sqrt(EARTH_GM / radius)
    cos_inclination, sin_inclination = 0.57, 0.82
    return {
        "x": radius,
        "y": 1e4,
        "z": -2e4,
        "vx": 5.0,
        "vy": cos_inclination * speed - EARTH_RATE * radius,
        "vz": sin_inclination * speed,
    }


@dataclass(frozen=True)
class _Sampler:
    """Chooses the integer of each field."""

    spec: Spec
    given: Mapping[str, float]
    """SI values by parameter."""
    seed: int

    def raw(self, field: Field) -> int:
        if field.parameter is None or field.is_own:
            return scattered_raw(field, self.seed)
        value = self.given.get(field.parameter)
        if value is None:
            value = self._off_centre(field, self._limit(field.parameter, field.unit))
        low, high = field.range
        return field.nearest_raw(min(max(value, low), high))

    def _off_centre(self, field: Field, limit: float) -> float:
        """Well away from the middle of the range, so that a term that is left out shows."""
        low, high = field.range
        share = 0.3 + 0.4 * scatter(field.name, self.seed)
        if scatter(self.seed, field.name) < 0.5:
            share = -share
        return (low + high) / 2 + share * min((high - low) / 2, limit)

    def _limit(self, parameter: str, unit: str) -> float:
        """How far from the middle of its range a parameter may lie, in SI."""
        folder = folder_of(self.spec)
        if parameter in folder.sample_limits:
            return folder.sample_limits[parameter]
        metres = _CLOCK_LIMIT_M if parameter in SET_PARAMETERS else folder.correction_limit_m
        if metres is None:
            return math.inf
        base_unit, power_of_time = split_unit(unit)
        at_end_of_span = metres if base_unit == "m" else metres / _LEVER_ARM_M
        return at_end_of_span / (self.spec.validity_s / 2) ** power_of_time


def weeks_until_countable(spec: Spec) -> int:
    """How far to put off the samples of a spec whose count of weeks starts after the equinox."""
    field = spec.layouts[EPHEMERIS].week_field
    if field is None:
        return 0
    first_week, _ = field.range
    equinox_week, _ = spec.time.week_and_seconds(EQUINOX)
    return int(max(first_week - equinox_week, 0))


def _satellite(spec: Spec) -> str:
    number = _SATELLITE_NUMBER
    if "satellite_number" in spec.carriers:
        low, high = spec.carriers["satellite_number"].range
        number = int(min(max(number, low), high))
    return f"{spec.system}{number}"


def _set_values(spec: Spec, reference: int, seed: int) -> dict[str, float]:
    """Those of a healthy set with a clock."""
    week, time_of_week = spec.time.week_and_seconds(reference)
    return {
        "week": week,
        "time_of_week": time_of_week,
        "clock_time": time_of_week,
        "validity": spec.validity_s,
        "health": 0,
        "has_clock": 1,
        "issue": _FIRST_ISSUE + seed,
        "satellite_system": _SATELLITE_SYSTEM,
    }


def sample_sets(
    spec: Spec, time: int = EQUINOX, seed: int = 0, sent: int | None = None, **changes: float
) -> list[ParameterSet]:
    """The sets that the model needs, and last a satellite's own.

    The reference time is the last that the spec can state up to `time`, and `sent` is the transmit
    time, both in GPS ns. `changes` are SI values by parameter.
    """
    reference = time - spec.time.reading(time) % WEEK % reference_step(spec)
    transmitted = reference - _TRANSMISSION_LEAD if sent is None else sent
    delay = weeks_until_countable(spec) * WEEK
    reference += delay
    transmitted += delay

    given = _circular_state(spec)
    given.update(folder_of(spec).typical_values(spec))
    given.update(_set_values(spec, reference, seed))
    given.update(changes)
    sampler = _Sampler(spec, given, seed)

    satellite = _satellite(spec)
    sets = []
    for kind in (*(needed.name for needed in MODELS[spec.model].needs), EPHEMERIS):
        raw = {
            name: sampler.raw(field)
            for name, field in spec.layouts[kind].fields.items()
            if field.parameter not in DATE_PARTS or field.parameter in changes  # else the true date
        }
        for message in spec.layouts[kind].messages:
            if message.page and message.page.field in raw:
                raw[message.page.field] = message.page.values[0]
        # The released vectors have their frames one step of the transmit time apart.
        sets.append(
            build_set(
                spec,
                raw,
                satellite,
                transmitted,
                kind,
                reference=reference,
                frame_interval=ONE_STEP,
            )
        )
    return sets
