"""Print the table of orbit prediction in docs/accuracy.md."""

import warnings
from dataclasses import replace

import numpy as np

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.arrays import Floats
from navmsg.dynamics.force_model import ForceModel, mean_altitude
from navmsg.dynamics.gravity import MAX_DEGREE, coefficients, prepared_field
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND
from tools.data import DATA, LEO_FILES, between
from tools.doc_tables import print_header, print_row

MINUTE = 60 * SECOND
LEADS = (10, 30, 60)  # minutes of prediction
_WATER = 8.8e-8  # 4πGρ/g in 1/m: Petit and Luzum (2010), Eq. 6.21


def prediction_errors(orbits: navmsg.Orbits, starts: int) -> dict[int, RangeErrors]:
    """By minutes of prediction, over starts that are spread evenly over the first day."""
    (track,) = orbits.values()
    by_lead: dict[int, list[RangeErrors]] = {lead: [] for lead in LEADS}
    # Each start has four hours to fit before it, and over an hour of the day after it.
    minutes = np.linspace(4 * 60, 24 * 60 - 65, starts).astype(np.int64)
    step = 10  # minutes
    for start in track.times[0] + minutes * MINUTE:
        (predicted,) = navmsg.predict(between(orbits, 0, start + 1), "1h", f"{step}min").values()
        errors = RangeErrors.between(predicted, track.at(predicted.times))
        for lead in LEADS:
            by_lead[lead].append(errors[[lead // step]])
    return {lead: RangeErrors.concatenate(errors) for lead, errors in by_lead.items()}


def _coefficients_with_water(height: float, seed: int) -> tuple[Floats, Floats]:
    """C and S with a random load of water, of `height` metres RMS in each harmonic to degree 15."""
    cosine, sine = coefficients()
    degrees = np.arange(MAX_DEGREE + 1)[:, None]
    sigmas = np.where((degrees >= 2) & (degrees <= 15), _WATER * height / (2 * degrees + 1), 0.0)
    draws = np.random.default_rng(seed).normal(size=(2, *cosine.shape))
    load_cosine, load_sine = np.tril(draws) * sigmas
    load_sine[:, 0] = 0  # zonal harmonics have none
    return cosine + load_cosine, sine + load_sine


def with_water(track: navmsg.Track, height: float, seed: int) -> navmsg.Orbits:
    """A day from the start of a real track, in the predictor's forces and a load of water."""
    start = int(track.times[0])
    elapsed = np.arange(0, 86_401.0, 60)
    sky = precise_sky(start, 0, elapsed[-1], read_orientation().at)
    model = ForceModel(sky, mean_altitude(track.positions), (0, elapsed[-1]))
    nominal = model.integrator(np.zeros_like(model.sigmas))
    degree = len(nominal.field) - 2  # the prepared field has rows to one degree more
    field = prepared_field(*_coefficients_with_water(height, seed), degree, degree)
    first = track.at(track.times[:1])
    (state,) = to_inertial(sky, elapsed[:1], np.hstack([first.positions, first.velocities]))
    states = to_fixed(sky, elapsed, replace(nominal, field=field).states(0, state, elapsed))
    positions, velocities = np.hsplit(states, 2)
    times = start + elapsed.astype(np.int64) * SECOND
    return navmsg.Orbits({"L01": navmsg.Track.of(times, positions, velocities)})


def _print_errors(label: str, orbits: navmsg.Orbits, starts: int) -> None:
    """The orbit-only SISRE in cm."""
    by_lead = prediction_errors(orbits, starts)
    print_row(label, *(f"{100 * rms(errors.orbit_sisre):.1f}" for errors in by_lead.values()))


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    print_header("Orbit", *(f"{lead} min" for lead in LEADS))
    for mission, path in LEO_FILES.items():
        _print_errors(mission, navmsg.read_orbits(DATA / path), starts=40)
    (track,) = navmsg.read_orbits(DATA / LEO_FILES["Sentinel-6A"]).values()
    for height in (0.0, 0.01):
        simulated = with_water(track, height, seed=1)
        _print_errors(f"simulated, {100 * height:g} cm of water", simulated, starts=20)


if __name__ == "__main__":
    main()
