"""Float fits of many orbits with no spec: the ground on which layouts and terms are chosen."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples, select_sets
from navmsg.fitting.results import POOR_FIT, SINGULAR, TOO_SPARSE, Flag, tally
from navmsg.fitting.screening import poor_fits, sampling_advice, singular_windows, sparse_windows
from navmsg.fitting.windows import Schedule, Windows, cut_windows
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
    sisre: Floats  # m

    def __len__(self) -> int:
        return len(self.sisre)

    def __getitem__(self, sets: Ints | Mask | slice) -> "Batch":
        values = select_sets(self.values, sets)
        return Batch(self.satellite, self.samples[sets], values, self.sisre[sets])


class Survey(NamedTuple):
    batches: list[Batch]
    left_out: list[Flag]
    """The windows that are in no batch."""

    def absorb(self, other: "Survey") -> None:
        self.batches.extend(other.batches)
        self.left_out.extend(other.left_out)

    def refused(self) -> list[Flag]:
        """The windows that the model, or the sampling, is to blame for."""
        return [flag for flag in self.left_out if flag.cause in (TOO_SPARSE, SINGULAR)]


def fit_batch(model: ShortArcModel, satellite: str, samples: Samples) -> Batch:
    """Of every window. The SISRE is infinite where there is no solution."""
    unknowns, sisre = solve_free(model, samples, range_prior(model, samples, {}))
    start_of_week = np.zeros(len(sisre))
    with np.errstate(all="ignore"):
        values = model.from_unknowns(samples.unknowns(model, unknowns), start_of_week)
    return Batch(satellite, samples, values | {"time_of_week": start_of_week}, sisre)


def _survey_satellite(model: ShortArcModel, windows: Windows) -> Survey:
    left_out = list(windows.skipped)

    sparse = sparse_windows(windows)
    for index, error in sparse.items():
        detail = (
            f"the samples are too sparse, and interpolating would err by {error:.2g} m;"
            f" {sampling_advice(windows)}"
        )
        left_out.append(windows.flag(index, TOO_SPARSE, detail))
    windows = windows[~windows.among(sparse)]

    singular = singular_windows(model, windows)
    for index, fault in singular.items():
        left_out.append(windows.flag(index, SINGULAR, f"{fault}; choose another model"))
    windows = windows[~windows.among(singular)]
    if len(windows) == 0:
        return Survey([], left_out)

    batch = fit_batch(model, windows.satellite, windows.samples())
    poor = poor_fits(batch.sisre)
    left_out += [windows.flag(index, POOR_FIT) for index in np.flatnonzero(poor).tolist()]
    return Survey([] if poor.all() else [batch[~poor]], left_out)


def survey_windows(model: ShortArcModel, orbits: Orbits, window: int, update: int) -> Survey:
    """Fit windows of one length, one every `update`; both are in nanoseconds."""
    whole_seconds = max(update // SECOND, 1)
    schedule = Schedule(window, whole_seconds * SECOND)
    whole = Survey([], [])
    for satellite, track in orbits.items():
        part = _survey_satellite(model, cut_windows(satellite, track, schedule))
        if not part.batches and not part.left_out:
            first, last = int(track.times[0]), int(track.times[-1])
            part.left_out.append(Flag(satellite, first, last, TOO_SHORT))
        whole.absorb(part)
    return whole


def _require_most_fitted(part: Survey, source: str, window: int) -> None:
    refused = part.refused()
    if len(refused) > sum(len(batch) for batch in part.batches):
        raise FitError(f"{source}: {refused[0].satellite}: {refused[0].detail}")
    if not part.batches:
        length = format_duration(window)
        raise FitError(f"{source}: no window of {length} can be fitted ({tally(part.left_out)})")


def survey(model: ShortArcModel, orbits: Orbits, windows: Iterable[int]) -> Survey:
    """Fit half-overlapping windows of each length in ns. It is an error if most cannot be."""
    whole = Survey([], [])
    for window in windows:
        part = survey_windows(model, orbits, window, window // 2)
        _require_most_fitted(part, orbits.source, window)
        whole.absorb(part)
    return whole
