"""What a fit lost on the way: an error if it is most of the input, and else warnings."""

from collections import Counter

import numpy as np

from navmsg.codec.layout import EPHEMERIS
from navmsg.errors import FitError, NavmsgError, advice, count, warn
from navmsg.fitting.results import CLOCK_CAUSES, FittedSets, Flag, MisfitError, tally
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import format_duration, format_time
from navmsg.provider.fit_advice import Adviser

_LARGE_ERROR = 1.0  # m RMS over a set's window, of the orbit or of the clock
_COSTLY_RATIO, _COSTLY_FLOOR = 10, 0.1  # of the quantised SISRE: to that of the floats, and in m
_NAMED = 5  # satellites in one warning


def _orbit_only_advice() -> str:
    return advice(
        "--no-clock",
        "--no-clock fits the orbits alone",
        library="clock=False (--no-clock on the command line) fits the orbits alone",
    )


def _commonest_refusal(result: FittedSets, adviser: Adviser, tried: int) -> NavmsgError:
    causes = Counter(flag.cause for flag, _ in result.refusals)
    ((commonest, _),) = causes.most_common(1)
    error = next(error for flag, error in result.refusals if flag.cause == commonest)
    source, refused = adviser.orbits.source, len(result.refusals)
    message = f"{source}: {refused} of {count(tried, 'window')} cannot be fitted; {error}"
    if isinstance(error, MisfitError):
        return MisfitError(f"{message}; {adviser.about(error.satellite)}", error.satellite)
    return type(error)(message)


def refuse_if_mostly_lost(result: FittedSets, adviser: Adviser) -> None:
    """Raise an error if the spec refuses more windows than it carries, or no set is left.

    Windows with a gap or a manoeuvre say nothing about the spec, and count on neither side.
    """
    orbits, window = adviser.orbits, format_duration(adviser.schedule.window)
    clockless = [flag for flag in result.skipped if flag.cause in CLOCK_CAUSES]
    carried = sum(one.kind == EPHEMERIS for one in result) + len(clockless)
    if len(result.refusals) > carried:
        raise _commonest_refusal(result, adviser, carried + len(result.refusals))
    if result:
        return
    failure = f"{orbits.source}: no window of {window} can be fitted"
    if clockless:
        raise MisfitError(
            f"{failure} with a clock ({tally(result.skipped)}): {clockless[0].detail}"
            + _orbit_only_advice(),
            clockless[0].satellite,
        )
    if result.skipped:
        raise FitError(f"{failure} ({tally(result.skipped)})")
    longest = max((int(track.times[-1] - track.times[0]) for track in orbits.values()), default=0)
    raise FitError(
        f"{failure}: the longest orbit spans {format_duration(longest)}"
        + advice("--fit", "give more, or a shorter --fit", library="give more, or a shorter window")
    )


def _names(satellites: list[str]) -> str:
    names = sorted(set(satellites))
    if len(names) > _NAMED:
        return f"{', '.join(names[:_NAMED])} and {len(names) - _NAMED} more"
    return ", ".join(names)


def _summary(flags: list[Flag]) -> str:
    """The causes with their counts, the satellites, and the first detail."""
    summary = f"({tally(flags)}) for {_names([flag.satellite for flag in flags])}"
    for flag in flags:
        if flag.detail:
            return f"{summary}; {flag.satellite} from {format_time(flag.start)}: {flag.detail}"
    return summary


def warn_of_losses(orbits: Orbits, window: int, result: FittedSets) -> None:
    """Count the windows, satellites, clocks and samples that a fit left out."""
    source, length = orbits.source, format_duration(window)
    if skipped := result.skipped:
        warn(f"{source}: {count(len(skipped), 'window')} gave no set {_summary(skipped)}")
    if unseen := orbits.keys() - result.truth.keys() - {flag.satellite for flag in skipped}:
        warn(f"{source}: no set for {', '.join(sorted(unseen))}: less than {length} of orbit")
    if bare := result.without_clock:
        warn(f"{source}: no clock in {count(len(bare), 'set')} {_summary(bare)}")
    if wild := result.wild_samples:
        warn(f"{source}: {count(len(wild), 'position')} left out {_summary(wild)}")
    if result.held_at_edge:
        free, held = np.sqrt(np.mean(np.square(result.held_at_edge), axis=0)) * 100
        warn(
            f"{source}: {count(len(result.held_at_edge), 'set')} held at the edge of a"
            f" field, with a SISRE of {held:.2f} cm instead of {free:.2f} cm"
        )
    if result.interpolation_error:
        warn(
            f"{source}: positions were interpolated to fill windows of {length}, with an"
            f" estimated error of {result.interpolation_error * 1e3:.2f} mm"
        )


def warn_of_large_errors(source: str, result: FittedSets) -> None:
    """Sets that are all bad alike are no outliers, and would otherwise pass without a word."""
    if not result.residuals:
        return
    satellites = np.array([one.satellite for one in result.residuals])
    floats, integers, clock = np.array(list(result.residuals.values())).T
    for part, errors in {"orbit": integers, "clock": clock}.items():
        large = errors > _LARGE_ERROR
        if large.any():
            warn(
                f"{source}: poor {part} fit in {large.sum()} of {count(len(errors), 'set')}, for"
                f" {_names(satellites[large].tolist())}: a range error above {_LARGE_ERROR:g} m RMS"
                f" over the window, and up to {errors[large].max():.2f} m"
            )
    before, after = np.median(floats), np.median(integers)
    if after > max(_COSTLY_RATIO * before, _COSTLY_FLOOR):
        warn(f"{source}: quantising raises the median SISRE from {before:.3f} m to {after:.3f} m")
