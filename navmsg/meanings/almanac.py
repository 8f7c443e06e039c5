"""A satellite's coarse orbit from an almanac: the form of the GNSS signals, and that for LEO."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.sets import ParameterSet
from navmsg.geo.constants import EARTH_RADIUS, EARTH_RATE
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.meanings.terms import Terms, meaning_of, terms_of

J2 = 1.08262668e-3  # EGM96, for EARTH_RADIUS
USUAL_VALIDITY_S = 14 * 86_400.0  # centred on the reference time
_GPS_GM = 3.986005e14  # m³/s², IS-GPS-200
_KEPLER_ITERATIONS = 12  # from π, enough for an eccentricity of 0.9


class Earth(NamedTuple):
    gm: float  # m³/s²
    rate: float  # rad/s

    @classmethod
    def of(cls, constants: Mapping[str, float]) -> "Earth":
        """By the constants of a spec's model, and those of GPS where it has none."""
        return cls(constants.get("gm", _GPS_GM), constants.get("earth_rate", EARTH_RATE))


class _Changing(NamedTuple):
    value: Floats
    rate: Floats | float  # per second


def _on_ellipse(a: float, e: float, mean_anomaly: _Changing) -> tuple[_Changing, _Changing]:
    """The radius and the true anomaly."""
    M = mean_anomaly.value % (2 * np.pi)
    E = np.full_like(M, np.pi)
    for _ in range(_KEPLER_ITERATIONS):
        E += (M - E + e * np.sin(E)) / (1 - e * np.cos(E))
    eta = np.sqrt(1 - e * e)
    r_over_a = 1 - e * np.cos(E)
    E_dot = mean_anomaly.rate / r_over_a
    radius = _Changing(a * r_over_a, a * e * np.sin(E) * E_dot)
    return radius, _Changing(np.arctan2(eta * np.sin(E), np.cos(E) - e), eta * E_dot / r_over_a)


def _earth_fixed(
    r: _Changing, u: _Changing, i: _Changing, node: _Changing
) -> tuple[Floats, Floats]:
    """Position and velocity from radius, argument of latitude, inclination and node's longitude."""
    zero, one = np.zeros_like(u.value), np.ones_like(u.value)
    to_node = np.array([np.cos(node.value), np.sin(node.value), zero])
    pole = np.array([zero, zero, one])
    normal = np.cos(i.value) * pole + np.sin(i.value) * np.cross(to_node, pole, axis=0)
    radial = np.cos(u.value) * to_node + np.sin(u.value) * np.cross(normal, to_node, axis=0)
    turning = u.rate * normal + i.rate * to_node + node.rate * pole
    position = r.value * radial
    return position.T, (r.rate * radial + np.cross(turning, position, axis=0)).T


def kepler_states(terms: Terms, earth: Earth, t: Floats) -> tuple[Floats, Floats]:
    """`t` seconds after the reference time. IS-GPS-200, Table 20-IV, with no corrections."""
    a = terms["a"] + terms["sqrt_a"] ** 2  # a spec has one of the two
    n = np.sqrt(earth.gm / a**3)
    r, anomaly = _on_ellipse(a, terms["e"], _Changing(terms["m0"] + n * t, n))
    u = _Changing(anomaly.value + terms["perigee"], anomaly.rate)
    node_rate = terms["node_dot"] - earth.rate
    node = terms["node0"] + node_rate * t - earth.rate * terms["time_of_week"]
    i = _Changing(np.full_like(t, terms["i0"]), 0.0)
    return _earth_fixed(r, u, i, _Changing(node, node_rate))


def leo_states(terms: Terms, earth: Earth, t: Floats) -> tuple[Floats, Floats]:
    """The same from mean elements, with J2's first-order terms for a nearly circular orbit."""
    a, e = terms["a"], np.hypot(terms["ex"], terms["ey"])
    cos_i, sin_i = np.cos(terms["i0"]), np.sin(terms["i0"])
    n = np.sqrt(earth.gm / a**3)
    p = a * (1 - e * e)
    k = J2 * (EARTH_RADIUS / p) ** 2
    oblateness = 0.75 * k * np.sqrt(1 - e * e) * (3 * cos_i**2 - 1)
    perigee_rate = 0.75 * k * n * (5 * cos_i**2 - 1)
    node_rate = -1.5 * k * n * cos_i - earth.rate
    mean_motion = n * (1 + oblateness) + terms["delta_n"]

    perigee0 = np.arctan2(terms["ey"], terms["ex"])
    mean_anomaly = _Changing(
        terms["u0"] - perigee0 + (mean_motion + terms["n_dot"] * t / 2) * t,
        mean_motion + terms["n_dot"] * t,
    )
    r, anomaly = _on_ellipse(a, e, mean_anomaly)
    u = _Changing(anomaly.value + perigee0 + perigee_rate * t, anomaly.rate + perigee_rate)

    sin_2u = _Changing(np.sin(2 * u.value), 2 * u.rate * np.cos(2 * u.value))
    cos_2u = _Changing(np.cos(2 * u.value), -2 * u.rate * np.sin(2 * u.value))

    def plus(mean: _Changing, amplitude: float, wave: _Changing) -> _Changing:
        return _Changing(mean.value + amplitude * wave.value, mean.rate + amplitude * wave.rate)

    mean_radius = _Changing(r.value * (1 - oblateness), r.rate * (1 - oblateness))
    return _earth_fixed(
        r=plus(mean_radius, 0.25 * k * p * sin_i**2, cos_2u),
        u=plus(u, -0.125 * k * (7 * cos_i**2 - 1), sin_2u),
        i=plus(_Changing(np.full_like(t, terms["i0"]), 0.0), 0.75 * k * cos_i * sin_i, cos_2u),
        node=plus(_Changing(terms["node0"] + node_rate * t, node_rate), 0.75 * k * cos_i, sin_2u),
    )


STATES = {"almanac": kepler_states, "leo_almanac": leo_states}
"""By meaning."""


def reach(almanac: ParameterSet) -> int:
    """For how many ns before and after its reference time an almanac is used."""
    stated_s = almanac.layout.kind.validity_s or USUAL_VALIDITY_S
    return round(almanac.values.get("validity", stated_s) / 2 * SECOND)


def almanac_track(almanac: ParameterSet, times: Ints) -> Track:
    """At times in GPS ns. Positions are NaN if the almanac describes no orbit."""
    terms = {name: np.float64(value) for name, value in terms_of(almanac).items()}
    t = (times - almanac.reference_time) / SECOND
    states = STATES[str(meaning_of(almanac))]
    with np.errstate(all="ignore"):
        positions, velocities = states(terms, Earth.of(almanac.spec.constants), t)
    clocks = np.full(len(t), np.nan)
    if almanac.has_clock:
        clocks = terms["af0"] + t * (terms.get("af1", 0.0) + t * terms.get("af2", 0.0))
    return Track(times, positions, velocities, clocks)
