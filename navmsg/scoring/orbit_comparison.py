"""One orbit against another."""

from typing import Any, NamedTuple

import numpy as np

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.positioning import Site
from navmsg.accuracy.prediction import Prediction, score_days
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.names import listed
from navmsg.geo.obstacles import with_found_manoeuvres
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import DAY, as_time, format_time

_HIGH_ORBIT = 2 * EARTH_RADIUS  # m of radius: only above it are orbits predicted for days
_MOST_NAMED = 3  # satellites in an error


class _Aligned(NamedTuple):
    """Two tracks of one satellite, with the same epochs."""

    tested: Track
    truth: Track
    interpolated: int
    """The epochs at which one of them had no sample of its own."""


def compare_orbits(
    tested: Orbits, reference: Orbits, epoch: Any = None, site: Site | None = None
) -> Comparison:
    """What `navmsg.compare` gives, whose docstring explains the arguments."""
    errors: dict[str, RangeErrors] = {}
    pairs: dict[str, tuple[Track, Track]] = {}
    interpolated = left_out = 0
    for name in reference:
        if name not in tested:
            continue
        aligned = _aligned(tested[name], reference[name])
        if len(aligned.truth):
            errors[name] = RangeErrors.between(aligned.tested, aligned.truth)
            pairs[name] = aligned.tested, aligned.truth
            interpolated += aligned.interpolated
            left_out += _count_uncovered(reference[name], aligned.truth)
    if not errors:
        raise NavmsgError(f"nothing to compare: {_extent(tested)}, and {_extent(reference)}")
    prediction = None
    if (start := _start_of_prediction(tested, errors, epoch)) is not None:
        prediction = Prediction.of({start: score_days(start, pairs, site)}, site)
    return Comparison(
        satellites=errors,
        interpolated=interpolated,
        left_out=left_out,
        unmatched=tuple(sorted({*tested, *reference} - errors.keys())),
        prediction=prediction,
        source=f"{tested.source} against {reference.source}",
    )


def _start_of_prediction(tested: Orbits, errors: dict[str, RangeErrors], epoch: Any) -> int | None:
    """The time from which to count days; None if errors by day are not wanted."""
    if epoch is not None:
        return as_time(epoch)
    all_high = all(satellite.radius.min() > _HIGH_ORBIT for satellite in errors.values())
    if all_high and np.ptp(tested.times) > DAY:
        return int(tested.times[0])
    return None


def _usual_step(track: Track) -> float:
    """In nanoseconds; infinite for a single sample."""
    return float(np.median(np.diff(track.times))) if len(track) > 1 else np.inf


def _aligned(tested: Track, truth: Track) -> _Aligned:
    """Both tracks at the epochs of the sparser one, where either has a velocity."""
    epochs = tested.times if _usual_step(tested) > _usual_step(truth) else truth.times
    shared_epochs = np.intersect1d(tested.times, truth.times, assume_unique=True)
    if len(shared_epochs) < len(epochs):
        # The denser track will be interpolated, which must not be done across a manoeuvre.
        if epochs is tested.times:
            truth = with_found_manoeuvres(truth)
        else:
            tested = with_found_manoeuvres(tested)
    tested = tested.at(epochs)
    truth = truth.at(tested.times)
    tested = tested[np.isin(tested.times, truth.times)]
    has_velocity = ~np.isnan(tested.velocities).any(axis=1)
    has_velocity |= ~np.isnan(truth.velocities).any(axis=1)
    tested, truth = tested[has_velocity], truth[has_velocity]
    interpolated = int(np.count_nonzero(~np.isin(truth.times, shared_epochs)))
    return _Aligned(tested, truth, interpolated)


def _count_uncovered(truth: Track, compared: Track) -> int:
    """How many samples of the truth are a step or more from all that were compared."""
    step = _usual_step(compared) if len(compared) > 1 else 1  # ns: one epoch covers only itself
    following = np.searchsorted(compared.times, truth.times).clip(0, len(compared) - 1)
    preceding = np.maximum(following - 1, 0)
    to_following = np.abs(compared.times[following] - truth.times)
    to_preceding = np.abs(compared.times[preceding] - truth.times)
    return int(np.count_nonzero(np.minimum(to_following, to_preceding) >= step))


def _extent(orbits: Orbits) -> str:
    """Which satellites and times the orbits have, for an error."""
    names = list(orbits)
    if not names:
        return f"{orbits.source} has no positions"
    times = orbits.times
    span = f"from {format_time(times[0])} to {format_time(times[-1])}"
    return f"{orbits.source} has {listed(names, _MOST_NAMED)} {span}"
