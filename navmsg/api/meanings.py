"""What a user computes from the sets beside the orbit: ionosphere, time, almanacs and delays."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, suggestion
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import DAY, SECOND, as_time, as_times
from navmsg.meanings import klobuchar, satellite_terms
from navmsg.meanings.terms import meaning_of, require_meaning, terms_of
from navmsg.meanings.time_offset import offset_polynomial, other_system
from navmsg.meanings.utc import offset_from_utc, utc_dates
from navmsg.receiver.almanacs import almanac_orbits

_ANGLE_LIMITS = {
    "latitude": math.pi / 2,
    "longitude": math.tau,
    "azimuth": math.tau,
    "elevation": math.pi / 2,
}


def _times(time: Any) -> Any:
    """In GPS ns; with no dimension if one time is given."""
    times = as_times(time)
    is_one = times.size == 1 and np.ndim(time) == 0
    return times.reshape(()) if is_one else times


def _plain(numbers: Any) -> Any:
    return float(numbers) if np.ndim(numbers) == 0 else numbers


def _radians(name: str, angle: Any) -> Any:
    angles = np.asarray(angle, dtype=float)
    limit = _ANGLE_LIMITS[name]
    if np.any(np.abs(angles) > limit):
        raise NavmsgError(f"the {name} must be in radians, from {-limit:.4f} to {limit:.4f}")
    return angles


def ionospheric_delay(
    ionosphere: ParameterSet,
    time: Any,
    latitude: Any,
    longitude: Any,
    azimuth: Any,
    elevation: Any,
    *,
    frequency: float | None = None,
) -> Any:
    """The slant delay of the code in metres, by Klobuchar's model or BeiDou's form of it.

    Each of the time and the angles may be an array. The delay is NaN below the horizon.

    Args:
        ionosphere: A set with the meaning "klobuchar" or "beidou_klobuchar".
        time: GPS nanoseconds, ISO 8601 text or datetime64.
        latitude: The user's, geodetic, in radians.
        longitude: In radians, positive to the east.
        azimuth: The satellite's, in radians from north through east.
        elevation: In radians.
        frequency: The signal's, in Hz. By default L1, and B1I for BeiDou's form.

    Example:
        metres = navmsg.ionospheric_delay(ionosphere, "2024-02-04T12:00", 0.84, 0.2, 3.1, 0.5)
    """
    if isinstance(ionosphere, ParameterSet) and meaning_of(ionosphere) in ("nequick", "bdgim"):
        title = KINDS[str(meaning_of(ionosphere))].title
        raise NavmsgError(f"navmsg carries the coefficients of the {title}, but not its model")
    meaning = require_meaning(ionosphere, klobuchar.DELAYS, "Klobuchar coefficients")
    if frequency is not None and not 1e6 < frequency < math.inf:
        raise NavmsgError(f"the frequency must be in Hz, such as 1227.6e6, not {frequency}")
    angles = map(_radians, _ANGLE_LIMITS, (latitude, longitude, azimuth, elevation))
    sight = klobuchar.LineOfSight(*angles)
    sight = sight._replace(elevation=np.where(sight.elevation < 0, np.nan, sight.elevation))
    time_of_day = ionosphere.spec.time.reading(_times(time)) % DAY / SECOND
    seconds = klobuchar.DELAYS[meaning](terms_of(ionosphere), time_of_day, sight)
    model_frequency = klobuchar.FREQUENCIES[meaning]
    scale = (model_frequency / (frequency or model_frequency)) ** 2
    return _plain(scale * SPEED_OF_LIGHT * seconds)


def utc_offset(utc: ParameterSet, time: Any) -> Any:
    """The signal's system time less UTC in seconds, leap seconds included.

    The announced leap second counts from its end, so during 23:59:60 the old offset holds.

    Args:
        utc: A set with the meaning "utc".
        time: One or many, as GPS nanoseconds, ISO 8601 text or datetime64.

    Example:
        seconds = navmsg.utc_offset(utc, "2024-02-04T12:00")  # 18.000000002
    """
    require_meaning(utc, ["utc"], "a UTC offset")
    offset = offset_from_utc(utc, _times(time))
    return _plain(offset.whole_seconds + offset.fraction)


def utc_time(utc: ParameterSet, time: Any) -> Any:
    """UTC as ISO 8601 text, to the nanosecond; a list for many times. A leap second reads :60.

    Args:
        utc: A set with the meaning "utc".
        time: One or many, as GPS nanoseconds, ISO 8601 text or datetime64.

    Example:
        navmsg.utc_time(utc, "2017-01-01T00:00:17.5")  # "2016-12-31T23:59:60.500"
    """
    require_meaning(utc, ["utc"], "a UTC offset")
    times = _times(time)
    dates = utc_dates(utc, times.ravel())
    return dates[0] if times.ndim == 0 else dates


def time_offset(offset: ParameterSet, time: Any) -> tuple[str | None, Any]:
    """The name of another time system, and the signal's system time less that one in seconds.

    Whole seconds, such as the 14 between BDT and GPS time, are not broadcast and not included.
    The name is None if the spec gives none.

    Args:
        offset: A set with the meaning "time_offset".
        time: One or many, as GPS nanoseconds, ISO 8601 text or datetime64.

    Example:
        system, seconds = navmsg.time_offset(ggto, "2024-02-04T12:00")  # "GPS", 2.1e-09
    """
    require_meaning(offset, ["time_offset"], "an inter-system time offset")
    return other_system(offset), _plain(offset_polynomial(offset, _times(time)))


def evaluate_almanacs(
    sets: Iterable[ParameterSet], times: Any, *, satellites: str | Iterable[str] | None = None
) -> Orbits:
    """Position, velocity and clock of every satellite by its almanac, as `evaluate` gives them.

    Each time takes the almanac with the nearest reference time, up to a week away unless the spec
    states a validity. Where that one is unhealthy there is no position, and a NavmsgWarning.

    Args:
        sets: Any sets; all but the almanacs are ignored.
        times: GPS nanoseconds, ISO 8601 text or datetime64, in any order.
        satellites: Names or system letters of those that the almanacs describe; all by default.

    Example:
        sets = navmsg.read_sets("receiver.ubx", spec="gps-lnav-full")
        orbits = navmsg.evaluate_almanacs(sets, ["2024-02-04T12:00"])
    """
    return almanac_orbits(sets, as_times(times).ravel(), satellites)


def group_delay(ephemeris: ParameterSet, signal: str | None = None) -> float:
    """The seconds that a user of one signal takes from the set's clock; NaN if not available.

    Args:
        ephemeris: A set that carries group delays.
        signal: Its name in the spec's table [group_delays], or for a GNSS signal such as "L1",
            "L2C" or "E5a". It may be left out if the set serves only one.

    Example:
        clock_on_l2 = clock - navmsg.group_delay(ephemeris, "L2")
    """
    spec = ephemeris.spec
    delays = satellite_terms.known_delays(spec, ephemeris.kind)
    if not delays:
        raise NavmsgError(f"the {ephemeris.kind} of {spec.name} carries no group delay")
    if signal is None and len(delays) > 1:
        raise NavmsgError(f"{spec.name} has the signals {', '.join(delays)}; name one")
    name = next(iter(delays)) if signal is None else signal.upper()
    if name not in delays:
        raise NavmsgError(f"{spec.name} has no signal {signal!r}; {suggestion(name, delays)}")
    return satellite_terms.delay_of(ephemeris, delays[name])


def range_accuracy(ephemeris: ParameterSet, time: Any = None) -> float:
    """The metres that a set's accuracy index stands for; NaN if it predicts no accuracy.

    For URA that is the upper end of the index's interval, and for CNAV that of URA_ED alone.

    Args:
        ephemeris: A set that carries an accuracy index, such as an ephemeris or a clock set.
        time: One GPS time, of any kind; by default the reference time. It matters only for a clock
            set that has a `final_accuracy_index`, which gives NaN outside its valid span.

    Example:
        metres = navmsg.range_accuracy(ephemeris)  # 2.4 for GPS's index 0
    """
    scale = satellite_terms.known_scale(ephemeris.spec, ephemeris.kind)
    if scale is None:
        raise NavmsgError(f"the {ephemeris.kind} of {ephemeris.spec.name} has no accuracy index")
    if time is None:
        return satellite_terms.metres_of(ephemeris, scale)
    return satellite_terms.metres_at(ephemeris, scale, np.array([as_time(time)])).item()
