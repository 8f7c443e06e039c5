"""Print the table of orbit prediction in docs/accuracy.md."""

import warnings
from dataclasses import replace

import numpy as np

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.dynamics.force_model import ForceModel, mean_altitude
from navmsg.dynamics.gravity import MAX_DEGREE, coefficients, prepared_field
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND
from tools.data import DATA, LEO_FILES, between

MINUTE = 60 * SECOND
LEADS = (10, 30, 60)
_WATER = 8.8e-8  # 4πGρ/g in 1/m: Petit and Luzum (2010), Eq. 6.21


def prediction_errors(orbits: navmsg.Orbits, starts: int) -> dict[int, RangeErrors]:
    """By minutes ahead, over starts that are spread evenly over the first day."""
    (track,), found = orbits.values(), []
    for start in track.times[0] + np.linspace(240, 1375, starts).astype(np.int64) * MINUTE:
        (ahead,) = navmsg.predict(between(orbits, 0, start + 1), "1h", "10min").values()
        found.append(RangeErrors.between(ahead, track.at(ahead.times)))
    return {
        lead: RangeErrors.concatenate([errors[[lead // 10]] for errors in found]) for lead in LEADS
    }


def with_water(track: navmsg.Track, height: float, seed: int) -> navmsg.Orbits:
    """The start of a real track, carried on under the predictor's own forces and a load of water.

    The load has `height` metres in every harmonic up to degree 15, and random signs and sizes.
    """
    start, elapsed = int(track.times[0]), np.arange(0, 86_401.0, 60)
    sky = precise_sky(start, 0, elapsed[-1], read_orientation().at)
    model = ForceModel(sky, mean_altitude(track.positions), (0, elapsed[-1]))
    own, degrees = model.integrator(0 * model.sigmas), np.arange(MAX_DEGREE + 1)[:, None]
    sizes = _WATER * height / (2 * degrees + 1) * ((degrees >= 2) & (degrees <= 15))
    cosine, sine = (
        np.tril(np.random.default_rng(seed).normal(size=(2, *coefficients()[0].shape))) * sizes
    )
    sine[:, 0], degree = 0, len(own.field) - 2
    field = prepared_field(coefficients()[0] + cosine, coefficients()[1] + sine, degree, degree)
    first = track.at(track.times[:1])
    state = to_inertial(sky, elapsed[:1], np.hstack([first.positions, first.velocities]))[0]
    states = to_fixed(sky, elapsed, replace(own, field=field).states(0, state, elapsed))
    times = start + elapsed.astype(np.int64) * SECOND
    return navmsg.Orbits({"L01": navmsg.Track.of(times, states[:, :3], states[:, 3:])})


def _row(label: str, orbits: navmsg.Orbits, starts: int) -> str:
    errors = prediction_errors(orbits, starts).values()
    return f"| {label} | {' | '.join(f'{100 * rms(e.orbit_sisre):.1f}' for e in errors)} |"


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    print(f"| Orbit | {' | '.join(f'{lead} min' for lead in LEADS)} |\n|---|---|---|---|")
    for mission, path in LEO_FILES.items():
        print(_row(mission, navmsg.read_orbits(DATA / path), 40))
    (track,) = navmsg.read_orbits(DATA / LEO_FILES["Sentinel-6A"]).values()
    for height in (0.0, 0.01):
        print(_row(f"simulated, {100 * height:g} cm of water", with_water(track, height, 1), 20))


if __name__ == "__main__":
    main()
