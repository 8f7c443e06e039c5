"""Print the table of orbit prediction in docs/forces.md. Arguments choose among the missions."""

import sys
import warnings

import numpy as np

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.earth.forces import read_forces
from navmsg.geo.time import SECOND
from navmsg.provider.input_noise import with_noise
from navmsg.provider.operation import InputNoise
from navmsg.provider.orbit_prediction import predict_states
from tools.data import DATA, LEO_FILES
from tools.doc_tables import print_header, print_row

FES2004 = DATA / "forces" / "fes2004_Cnm-Snm.dat.gz"
EIGEN_6S = DATA / "forces" / "eigen-6s.gfc.gz"
MINUTE = 60 * SECOND
LEADS = (10, 30, 60)  # minutes of prediction
_ARC = 240  # minutes
_STARTS = 40
_REAL_TIME_NOISE = 0.03  # m in 3D


def prediction_errors(
    orbits: navmsg.Orbits, starts: int, forces: ForceFiles = BUILT_IN, noise: float = 0.0
) -> dict[int, RangeErrors]:
    """By minutes of prediction, over starts that are spread evenly over the first day.

    The past has `noise` metres of real-time error added, and the truth has none.
    """
    ((name, track),) = orbits.items()
    known = with_noise(track, name, InputNoise(orbit=noise)) if noise else track
    by_lead: dict[int, list[RangeErrors]] = {lead: [] for lead in LEADS}
    # Each start has the arc to fit before it, and over an hour of the day after it.
    minutes = np.linspace(_ARC, 24 * 60 - 65, starts).astype(np.int64)
    for start in track.times[0] + minutes * MINUTE:
        past = known[known.times <= start]
        times = past.times[-1] + np.array(LEADS) * MINUTE
        states = predict_states(past, _ARC * MINUTE, times, read_orientation(), forces)
        errors = RangeErrors.between(navmsg.Track.of(times, *np.hsplit(states, 2)), track.at(times))
        for row, lead in enumerate(LEADS):
            by_lead[lead].append(errors[[row]])
    return {lead: RangeErrors.concatenate(errors) for lead, errors in by_lead.items()}


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    files = read_forces(FES2004, EIGEN_6S)
    tides = ForceFiles(files.tides)
    cases = {
        "No files": (BUILT_IN, 0.0),
        "FES2004": (tides, 0.0),
        "FES2004 and EIGEN-6S": (files, 0.0),
        "FES2004, noisy input": (tides, _REAL_TIME_NOISE),
    }
    print_header("Orbit", *cases)
    for mission in sys.argv[1:] or LEO_FILES:
        orbits = navmsg.read_orbits(DATA / LEO_FILES[mission])
        cells = []
        for forces, noise in cases.values():
            by_lead = prediction_errors(orbits, _STARTS, forces, noise).values()
            cells.append(", ".join(f"{100 * rms(errors.orbit_sisre):.1f}" for errors in by_lead))
        print_row(mission, *cells)


if __name__ == "__main__":
    main()
