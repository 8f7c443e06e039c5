"""Sets for vectors and worked examples. They come from fixed numbers, never from a fit."""

import math
import zlib
from collections.abc import Mapping, Sequence

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.building import ONE_STEP, build_set
from navmsg.codec.layout import EPHEMERIS, Field
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.spec_data import SpecData
from navmsg.codec.units import split_unit
from navmsg.geo.constants import EARTH_GM, EARTH_RATE, SPEED_OF_LIGHT
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.base import STATE
from navmsg.models.clock import clock_offsets
from navmsg.models.registry import MODELS

EQUINOX = 2306 * WEEK + 302_400 * SECOND  # noon of 20 March 2024: the Sun is over Greenwich
_ELEMENTS = {"e": 0.02, "i0": 1.0, "node0": 2.0, "perigee": -1.1, "m0": 0.7, "lambda0": -2.2}
_ELEMENTS |= {"ex": 0.012, "ey": -0.016, "ix0": 0.3, "iy0": -0.4, "ut1r": -18.0123}
_SWING = 2e4  # m that a correction may move the satellite
_LARGEST = {
    "d0": 5e-9,
    "y0": 1e-9,
    "bc": 3e-9,
    "xp": 1e-6,
    "yp": 2e-6,
    "xp_dot": 1e-13,
    "yp_dot": 1e-13,
    "ut1r_dot": 1e-8,
}


def scatter(*words: object) -> float:
    """A number from 0 to 1 that is the same on every machine."""
    return zlib.crc32(repr(words).encode()) * 2654435761 % 2**32 / 2**32


def scattered_raw(field: Field, seed: object) -> int:
    low, high = field.raw_range
    return low + int(scatter(field.name, seed) * (high - low + 1)) % (high - low + 1)


def _orbit(spec: Spec) -> dict[str, float]:
    carriers = spec.carriers
    if "x" in carriers:
        radius = max(0.88 * carriers["x"].range[1], 6.8e6)
        speed = math.sqrt(EARTH_GM / radius)
        state = (radius, 1e4, -2e4, 5.0, 0.57 * speed - EARTH_RATE * radius, 0.82 * speed)
        return dict(zip(STATE, state, strict=True))
    name = "a" if "a" in carriers else "sqrt_a"
    low, high = carriers[name].range
    return {name: low + 0.63 * (high - low)}


def _plausible(field: Field, known: Mapping[str, float], half: float, seed: object) -> int:
    """Near a known value; else well away from zero, so that a term left out shows."""
    low, high = field.range
    value = known.get(field.parameter or "")
    if field.parameter is None:
        return scattered_raw(field, seed)
    if value is None:
        length, per = split_unit(field.unit)
        most = _LARGEST.get(field.parameter, _SWING / (1 if length == "m" else 7e6) / half**per)
        share = (0.3 + 0.4 * scatter(field.name, seed)) * (-1) ** (scatter(seed, field.name) < 0.5)
        value = (low + high) / 2 + share * min((high - low) / 2, most)
    return field.nearest_raw(min(max(value, low), high))


def _weeks_until_countable(spec: Spec) -> int:
    """How far to put off the samples of a spec whose count of weeks starts after the equinox."""
    field = spec.layouts[EPHEMERIS].week_field
    return max(int(field.range[0]) - EQUINOX // WEEK, 0) if field else 0


def sample_sets(
    spec: Spec, time: int = EQUINOX, seed: int = 0, sent: int | None = None, **changes: float
) -> list[ParameterSet]:
    """A satellite's set near a time, after the Earth orientation if it needs one."""
    tick = round(spec.carriers["time_of_week"].step * SECOND) or 1
    time -= time % WEEK % tick
    sent = time - 600 * SECOND if sent is None else sent
    delay = _weeks_until_countable(spec) * WEEK
    time, sent = time + delay, sent + delay
    seconds = time % WEEK / SECOND
    known = (
        _ELEMENTS
        | _orbit(spec)
        | {"week": time // WEEK, "time_of_week": seconds, "clock_time": seconds}
    )
    known |= {
        "validity": spec.validity_s,
        "health": 0,
        "has_clock": 1,
        "issue": 77 + seed,
        "satellite_system": 11,
    }
    known |= changes
    sets = []
    for kind in (*(needed.name for needed in MODELS[spec.model].needs), EPHEMERIS):
        fields = spec.layouts[kind].fields
        raw = {n: _plausible(f, known, spec.validity_s / 2, seed) for n, f in fields.items()}
        number = spec.carriers.get("satellite_number")
        low, high = number.range if number else (7, 7)
        name = f"{spec.system}{int(min(max(7, low), high))}"
        # The released vectors have their frames one step of the transmit time apart.
        sets.append(build_set(spec, raw, name, sent, kind, reference=time, frame_interval=ONE_STEP))
    return sets


def half_validity(one: ParameterSet) -> float:
    """Seconds to either end of the span that the spec alone states, which is what the C applies."""
    return one.values.get("validity", one.spec.validity_s) / 2


def merged_values(sets: Sequence[ParameterSet]) -> dict[str, float]:
    return {"validity": sets[-1].spec.validity_s} | {
        n: v for one in sets for n, v in one.values.items()
    }


def state_numbers(
    spec: SpecData,
    values: Mapping[str, float],
    elapsed: float,
    constants: Mapping[str, float] | None = None,
) -> Floats:
    """Position, velocity, clock (NaN if none) and the relativistic term."""
    columns, first, times = (
        {n: np.array([v]) for n, v in values.items()},
        np.zeros(1, np.int64),
        np.array([elapsed]),
    )
    model = MODELS[spec.model](spec.carriers, constants or spec.constants)
    with np.errstate(all="ignore"):
        (position,), (velocity,) = model.states(columns, first, times)
    relativity = -2 * position @ velocity / SPEED_OF_LIGHT**2
    return np.r_[position, velocity, clock_offsets(columns, first, times), relativity]
