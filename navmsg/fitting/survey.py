"""Float fits of many orbits with no spec: the ground on which layouts and terms are chosen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples, first_guess
from navmsg.fitting.short_arc import ORBIT_OUTLIER_FLOOR, check_sampling, outliers
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.fitting.within_fields import range_prior, solve_free
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, format_duration
from navmsg.models.short_arc import ShortArcModel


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


def window_samples(orbits: Orbits, window: int, update: int) -> Iterator[tuple[str, Samples]]:
    found = False
    for name, track in orbits.items():
        windows = cut_windows(name, track, Schedule(window, max(update // SECOND, 1) * SECOND))
        if len(windows.references):
            check_sampling(name, track, windows)
            found = True
            yield name, windows.samples()
    if not found:
        raise FitError(f"{orbits.source}: no window of {format_duration(window)} can be fitted")


def fit_batch(model: ShortArcModel, name: str, samples: Samples) -> Batch:
    with np.errstate(all="ignore"):
        cause = model.singularity(samples.unknowns(model, first_guess(model, samples)))
    if cause:
        raise FitError(f"{name}: {cause}; choose another model")
    unknowns, sisre = solve_free(model, samples, range_prior(model, samples, {}))
    sound, start_of_week = (
        np.flatnonzero(~outliers(sisre, ORBIT_OUTLIER_FLOOR)),
        np.zeros(len(sisre)),
    )
    if len(sound) == 0:
        raise FitError(f"{name}: the model does not fit this orbit")
    with np.errstate(all="ignore"):
        values = model.from_unknowns(samples.unknowns(model, unknowns), start_of_week)
    return Batch(name, samples, values | {"time_of_week": start_of_week}, sisre)[sound]


def survey(model: ShortArcModel, orbits: Orbits, windows: Iterable[int]) -> Iterator[Batch]:
    for window in windows:
        for name, samples in window_samples(orbits, window, window // 2):
            yield fit_batch(model, name, samples)
