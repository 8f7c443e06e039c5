"""The tests by which a short window is left out: too sparse, singular, or a poor fit."""

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.errors import FitError, advice
from navmsg.fitting.least_squares import first_guess, outliers, select_sets
from navmsg.fitting.windows import MIN_STEPS, Windows
from navmsg.geo.orbits import Track
from navmsg.geo.time import format_duration
from navmsg.models.short_arc import ShortArcModel

_MAX_INTERPOLATION_ERROR = 0.01  # m
_NEVER_A_POOR_FIT = 0.3  # m of SISRE


def sparse_windows(windows: Windows) -> dict[int, float]:
    """By index, the windows whose interpolated positions err too much, and by how many metres.

    There are none if the error over all of the satellite's windows is small.
    """
    if windows.interpolation_error <= _MAX_INTERPOLATION_ERROR:
        return {}
    errors = enumerate(windows.interpolation_errors().tolist())
    return {index: error for index, error in errors if error > _MAX_INTERPOLATION_ERROR}


def sampling_advice(windows: Windows) -> str:
    return f"give samples every {format_duration(windows.length // MIN_STEPS)} or less"


def sparse_error(track: Track, sparse: Windows) -> FitError:
    """The error for a track's sparse windows."""
    first, last = np.searchsorted(track.times, [sparse.starts[0], sparse.stops[-1]])
    step = int(np.median(np.diff(track.times[max(first - 1, 0) : last + 1])))
    return FitError(
        f"{sparse.satellite}: samples every {format_duration(step)} are too sparse for windows of"
        f" {format_duration(sparse.length)}, and interpolating them would err by about"
        f" {sparse.interpolation_error:.2g} m; {sampling_advice(sparse)}"
        + advice(
            "--allow-sparse",
            "--allow-sparse accepts that error",
            library="allow_sparse=True (--allow-sparse on the command line) accepts that error",
        )
    )


@np.errstate(all="ignore")
def singular_windows(model: ShortArcModel, windows: Windows) -> dict[int, str]:
    """By index, the windows whose orbit the model cannot describe, and why."""
    faults = {}
    for batch in windows.batches():
        samples = windows.samples(batch)
        guess = samples.unknowns(model, first_guess(model, samples))
        if not model.singularity(guess):
            continue
        for row in range(len(samples)):
            if fault := model.singularity(select_sets(guess, slice(row, row + 1))):
                faults[batch.start + row] = fault
    return faults


def poor_fits(sisre: Floats) -> Mask:
    """The windows that have no solution, or fit far worse than the satellite's others."""
    return outliers(sisre, _NEVER_A_POOR_FIT)
