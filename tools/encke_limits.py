"""Print the tables of the model `encke` in docs/models.md: `leo-pnt` on simulated orbits.

With the argument `sweep`, whole days all over its envelope are fitted too, which takes minutes.
"""

import math
import sys
from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import solve_ivp

import navmsg
from navmsg.arrays import Floats
from navmsg.dynamics.gravity import gravity, gravity_field
from navmsg.geo.constants import EARTH_RATE
from navmsg.geo.frames import orbital_axes
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from simulator import simulate_orbit, sweep_orbits
from tools.doc_tables import print_header, print_row

SPEC = "leo-pnt"
ALTITUDES_KM = (400, 500, 900, 1400)
INCLINATIONS_DEG = (0, 30, 55, 75, 90, 98, 125, 150, 180)
_SWEEP_SEED = 3  # the fields were laid out with another
_OMEGA = np.array([0, 0, EARTH_RATE])


def _usual_orbit(degree: int = 120, eccentricity: float = 0.001) -> navmsg.Orbits:
    return simulate_orbit(
        500e3, math.radians(97), span="12h", step="30s", degree=degree, eccentricity=eccentricity
    )


def with_offset(orbits: navmsg.Orbits, metres: tuple[float, float, float]) -> navmsg.Orbits:
    """Moved radially, along-track and across, as an antenna is from the centre of mass."""
    tracks = {}
    for name, track in orbits.items():
        axes = orbital_axes(track.positions, track.velocities, EARTH_RATE)
        tracks[name] = Track.of(track.times, track.positions + np.asarray(metres) @ axes)
    return navmsg.Orbits(tracks, orbits.source)


def with_thrust(orbits: navmsg.Orbits, thrust: Callable[[float], float]) -> navmsg.Orbits:
    """From the same start under 60×60 gravity and an along-track thrust, in m/s² by the second."""
    field = gravity_field(60)

    def derivative(t: float, state: Floats) -> Floats:
        r, v = np.split(state, 2)
        ((_, along, _),) = orbital_axes(r[None], v[None], EARTH_RATE)
        frame = -np.cross(_OMEGA, 2 * v + np.cross(_OMEGA, r))
        return np.concatenate([v, gravity(field, *r) + frame + thrust(t) * along])

    tracks = {}
    for name, track in orbits.items():
        t = (track.times - track.times[0]) / SECOND
        start = np.concatenate([track.positions[0], track.velocities[0]])
        solution = solve_ivp(derivative, (0, t[-1]), start, "DOP853", t, rtol=1e-13, atol=1e-9)
        positions, _ = np.hsplit(solution.y.T, 2)
        tracks[name] = Track.of(track.times, positions)
    return navmsg.Orbits(tracks, orbits.source)


def _cases() -> Iterator[tuple[str, navmsg.Orbits, str]]:
    """A title, the orbits and the length of the windows."""
    usual = _usual_orbit()
    for window in ("20min", "10min", "30min", "45min"):
        yield f"windows of {window}", usual, window
    yield "eccentricity 0.02", _usual_orbit(eccentricity=0.02), "20min"
    yield "antenna 2 m above the centre of mass", with_offset(usual, (2, 0, 0)), "20min"
    yield "steady thrust of 10⁻⁵ m/s²", with_thrust(usual, lambda t: 1e-5), "20min"
    yield "steady thrust of 1.2·10⁻⁴ m/s²", with_thrust(usual, lambda t: 1.2e-4), "20min"
    switched = with_thrust(usual, lambda t: 1e-5 if t % 5000 < 2500 else 0.0)
    yield "10⁻⁵ m/s², switched every 2,500 s", switched, "20min"
    yield "gravity of a point mass", _usual_orbit(degree=0), "20min"
    yield "gravity to 20×20", _usual_orbit(degree=20), "20min"
    yield "gravity to 16×16, which is not in the list", _usual_orbit(degree=16), "20min"
    if "sweep" in sys.argv[1:]:
        altitudes, inclinations = np.multiply(ALTITUDES_KM, 1e3), np.radians(INCLINATIONS_DEG)
        days = sweep_orbits(
            altitudes, inclinations, (0, 0.015), seed=_SWEEP_SEED, step="30s", area_to_mass=0.005
        )
        yield f"a day each of {len(days)} orbits all over the envelope", days, "20min"


def main() -> None:
    print_header(
        "Simulated orbit", "Sets", "Lost or held at an edge", "Top `scale`", "RMS", "Worst"
    )
    for title, orbits, window in _cases():
        sets = navmsg.fit(orbits, SPEC, window=window, update=window)
        ephemerides = [each for each in sets if each.kind == "ephemeris"]
        sisre_cm = 100 * np.array([sets.residuals[each].integers for each in ephemerides])
        print_row(
            title,
            f"{len(ephemerides):,}",
            str(len(sets.skipped) + len(sets.held_at_edge)),
            f"{max(each.values['scale'] for each in ephemerides):.0f}",
            f"{np.sqrt(np.mean(sisre_cm**2)):.2f}",
            f"{sisre_cm.max():.2f}",
        )


if __name__ == "__main__":
    main()
