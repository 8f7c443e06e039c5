"""Predicting every satellite of an input from its last sample on."""

import numpy as np

from navmsg.arrays import Ints
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.errors import FitError, NavmsgError, warn
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Orbits, Track
from navmsg.progress import Progress
from navmsg.provider.clock_prediction import cause_of_lost_clock
from navmsg.provider.orbit_prediction import predict_track

_MOST_STEPS = 2_000_000


def prediction_times(span: int, step: int) -> Ints:
    """From 0 to `span` in steps of `step`, all in nanoseconds."""
    if not 1 <= span // step <= _MOST_STEPS:
        raise NavmsgError(f"the span must hold from 1 to {_MOST_STEPS} steps")
    return np.arange(0, span + 1, step)


def predict_orbits(
    orbits: Orbits,
    elapsed: Ints,
    arc: int,
    orientation: OrientationTable,
    progress: Progress,
    forces: ForceFiles = BUILT_IN,
) -> Orbits:
    """Each satellite at `elapsed` ns after its last sample, from a fit to its last `arc` ns.

    One that cannot be predicted is left out with a warning. It is an error if none can.
    """
    tracks: dict[str, Track] = {}
    failures = []
    for done, (name, past) in enumerate(orbits.items(), start=1):
        try:
            tracks[name] = predict_track(past, arc, past.times[-1] + elapsed, orientation, forces)
        except FitError as error:
            failures.append(f"{orbits.source}: {name}: {error}")
        else:
            if cause := cause_of_lost_clock(past, tracks[name]):
                warn(f"{orbits.source}: {name}: no clock is predicted: the input ends in a {cause}")
        progress(done / len(orbits))
    if not tracks:
        raise FitError(failures[0] if failures else f"{orbits.source}: there is no orbit")
    for failure in failures:
        warn(failure)
    return Orbits(tracks, f"prediction of {orbits.source}")
