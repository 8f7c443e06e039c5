"""Float fits of many orbits with no spec: the ground on which layouts and terms are chosen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples, first_guess, outliers
from navmsg.fitting.results import POOR_FIT, SINGULAR, TOO_SPARSE, Flag, tally
from navmsg.fitting.short_arc import MAX_INTERPOLATION_ERROR, ORBIT_OUTLIER_FLOOR
from navmsg.fitting.windows import MIN_STEPS, Schedule, Windows, cut_windows
from navmsg.fitting.within_fields import range_prior, solve_free
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, format_duration
from navmsg.models.short_arc import ShortArcModel

TOO_SHORT = "orbit shorter than a window"


@dataclass(frozen=True)
class Batch:
    """The windows of one satellite and one length, with their float solutions."""

    satellite: str
    samples: Samples
    values: dict[str, Floats]
    sisre: Floats

    def __getitem__(self, sets: Ints | slice) -> "Batch":
        values = {name: column[sets] for name, column in self.values.items()}
        return Batch(self.satellite, self.samples[sets], values, self.sisre[sets])


class Survey(NamedTuple):
    batches: list[Batch]
    left_out: list[Flag]
    """The windows that are in no batch."""


def fit_batch(model: ShortArcModel, name: str, samples: Samples) -> Batch:
    """Of every window. The SISRE is infinite where there is no solution."""
    unknowns, sisre = solve_free(model, samples, range_prior(model, samples, {}))
    start_of_week = np.zeros(len(sisre))
    with np.errstate(all="ignore"):
        values = model.from_unknowns(samples.unknowns(model, unknowns), start_of_week)
    return Batch(name, samples, values | {"time_of_week": start_of_week}, sisre)


def is_sound(batch: Batch) -> Mask:
    """Which windows fit about as well as the satellite's others."""
    return ~outliers(batch.sisre, ORBIT_OUTLIER_FLOOR)


def _sparse_windows(windows: Windows) -> Iterator[Flag]:
    if windows.interpolation_error <= MAX_INTERPOLATION_ERROR:
        return
    errors = windows.interpolation_errors()
    for index in np.flatnonzero(errors > MAX_INTERPOLATION_ERROR).tolist():
        detail = (
            f"the samples are too sparse, and interpolating would err by {errors[index]:.2g} m;"
            f" give samples every {format_duration(windows.length // MIN_STEPS)} or less"
        )
        yield windows.flag(index, TOO_SPARSE, detail)


def _singular_windows(model: ShortArcModel, windows: Windows) -> Iterator[Flag]:
    samples = windows.samples()
    with np.errstate(all="ignore"):
        guess = samples.unknowns(model, first_guess(model, samples))
    if not model.singularity(guess):
        return
    for index in range(len(samples)):
        one = {name: column[index : index + 1] for name, column in guess.items()}
        if cause := model.singularity(one):
            yield windows.flag(index, SINGULAR, f"{cause}; choose another model")


def _without(windows: Windows, flags: list[Flag]) -> Windows:
    return windows[~np.isin(windows.starts, [flag.start for flag in flags])]


def _survey_satellite(model: ShortArcModel, windows: Windows) -> Survey:
    left_out = list(windows.skipped)
    if len(windows):
        left_out += _sparse_windows(windows)
        windows = _without(windows, left_out)
    if len(windows):
        left_out += _singular_windows(model, windows)
        windows = _without(windows, left_out)
    if len(windows) == 0:
        return Survey([], left_out)
    batch = fit_batch(model, windows.satellite, windows.samples())
    sound = is_sound(batch)
    left_out += [windows.flag(index, POOR_FIT) for index in np.flatnonzero(~sound).tolist()]
    return Survey([batch[np.flatnonzero(sound)]] if sound.any() else [], left_out)


def survey_windows(model: ShortArcModel, orbits: Orbits, window: int, update: int) -> Survey:
    """Fit windows of one length, one every `update`; both are in nanoseconds."""
    schedule = Schedule(window, max(update // SECOND, 1) * SECOND)
    found = Survey([], [])
    for name, track in orbits.items():
        batches, left_out = _survey_satellite(model, cut_windows(name, track, schedule))
        if not batches and not left_out:
            left_out = [Flag(name, int(track.times[0]), int(track.times[-1]), TOO_SHORT)]
        found.batches.extend(batches)
        found.left_out.extend(left_out)
    return found


def _require_most(found: Survey, source: str, window: int) -> None:
    refused = [flag for flag in found.left_out if flag.cause in (TOO_SPARSE, SINGULAR)]
    if len(refused) > sum(len(batch.sisre) for batch in found.batches):
        raise FitError(f"{source}: {refused[0].satellite}: {refused[0].detail}")
    if not found.batches:
        length = format_duration(window)
        raise FitError(f"{source}: no window of {length} can be fitted ({tally(found.left_out)})")


def survey(model: ShortArcModel, orbits: Orbits, windows: Iterable[int]) -> Survey:
    """Fit half-overlapping windows of each length. It is an error if most cannot be fitted."""
    whole = Survey([], [])
    for window in windows:
        found = survey_windows(model, orbits, window, window // 2)
        _require_most(found, orbits.source, window)
        whole.batches.extend(found.batches)
        whole.left_out.extend(found.left_out)
    return whole
