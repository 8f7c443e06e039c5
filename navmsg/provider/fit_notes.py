"""What a user should be told of a fit that went through: its losses and its large errors."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.errors import count
from navmsg.fitting.results import FittedSets, Flag, tally
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import format_duration, format_time

_LARGE_ERROR = 1.0  # m RMS over a set's window, of the orbit or of the clock
# Quantising is costly if it leaves a SISRE above both of these.
_COSTLY_RATIO = 10  # times the SISRE of the floats
_COSTLY_SISRE = 0.1  # m
_MOST_NAMED = 5  # satellites in one note


class Topic(Enum):
    SKIPPED_WINDOWS = auto()
    SHORT_ORBITS = auto()
    SETS_WITHOUT_CLOCK = auto()
    WILD_POSITIONS = auto()
    HELD_AT_EDGE = auto()
    AF2_AT_EDGE = auto()
    INTERPOLATION = auto()
    POOR_ORBIT_FIT = auto()
    POOR_CLOCK_FIT = auto()
    COSTLY_QUANTISING = auto()
    ZERO_CLOCKS = auto()


class Note(NamedTuple):
    """The text of a warning, with a topic by which those of many fits can be gathered."""

    topic: Topic
    text: str


def notes_on_losses(sets: FittedSets, orbits: Orbits, window: int) -> Iterator[Note]:
    """The windows, satellites, clocks and samples that were left out. `window` is in ns."""
    length = format_duration(window)
    if flags := sets.skipped:
        text = f"{count(len(flags), 'window')} gave no set {_summary(flags)}"
        yield Note(Topic.SKIPPED_WINDOWS, text)
    with_windows = sets.truth.keys() | {flag.satellite for flag in sets.skipped}
    if too_short := orbits.keys() - with_windows:
        text = f"no set for {', '.join(sorted(too_short))}: less than {length} of orbit"
        yield Note(Topic.SHORT_ORBITS, text)
    if flags := sets.without_clock:
        text = f"no clock in {count(len(flags), 'set')} {_summary(flags)}"
        yield Note(Topic.SETS_WITHOUT_CLOCK, text)
    if flags := sets.wild_samples:
        text = f"{count(len(flags), 'position')} left out {_summary(flags)}"
        yield Note(Topic.WILD_POSITIONS, text)
    if sets.held_at_edge:
        free_cm, held_cm = np.sqrt(np.mean(np.square(sets.held_at_edge), axis=0)) * 100
        text = (
            f"{count(len(sets.held_at_edge), 'set')} held at the edge of a field, with a SISRE of"
            f" {held_cm:.2f} cm instead of {free_cm:.2f} cm"
        )
        yield Note(Topic.HELD_AT_EDGE, text)
    if costs := sets.af2_at_edge:
        text = (
            f"af2 is held at the edge of its field in {count(len(costs), 'set')}, which adds up to"
            f" {max(costs) * 100:.2f} cm RMS to the clock's error"
        )
        yield Note(Topic.AF2_AT_EDGE, text)
    if sets.interpolation_error:
        text = (
            f"positions were interpolated to fill windows of {length}, with an estimated error of"
            f" {sets.interpolation_error * 1e3:.2f} mm"
        )
        yield Note(Topic.INTERPOLATION, text)


def notes_on_errors(sets: FittedSets) -> Iterator[Note]:
    """Sets that are all bad alike are no outliers, and would otherwise pass without a word."""
    if not sets.residuals:
        return
    satellites = [fitted.satellite for fitted in sets.residuals]
    float_sisre = np.array([residuals.floats for residuals in sets.residuals.values()])
    quantised_sisre = np.array([residuals.integers for residuals in sets.residuals.values()])
    clock_errors = np.array([residuals.clock for residuals in sets.residuals.values()])
    if where := _large_errors(satellites, quantised_sisre):
        yield Note(Topic.POOR_ORBIT_FIT, f"poor orbit fit in {where}")
    if where := _large_errors(satellites, clock_errors):
        yield Note(Topic.POOR_CLOCK_FIT, f"poor clock fit in {where}")
    before = np.median(float_sisre)
    after = np.median(quantised_sisre)
    if after > max(_COSTLY_RATIO * before, _COSTLY_SISRE):
        text = f"quantising raises the median SISRE from {before:.3f} m to {after:.3f} m"
        yield Note(Topic.COSTLY_QUANTISING, text)


def zero_clock_note(spec_name: str) -> Note:
    return Note(
        Topic.ZERO_CLOCKS,
        f"no clock was fitted, and {spec_name} cannot mark a set as having no clock: these sets"
        " have zeros for it, serve for the orbit only, and must not be broadcast",
    )


def _large_errors(satellites: list[str], errors: Floats) -> str | None:
    """Which sets have a large error, given each set's satellite and error in m; None if none."""
    large = errors > _LARGE_ERROR
    if not large.any():
        return None
    names = _names(name for name, is_large in zip(satellites, large, strict=True) if is_large)
    return (
        f"{large.sum()} of {count(len(errors), 'set')}, for {names}: a range error above"
        f" {_LARGE_ERROR:g} m RMS over the window, and up to {errors[large].max():.2f} m"
    )


def _summary(flags: list[Flag]) -> str:
    """The causes with their counts, the satellites, and the first detail."""
    summary = f"({tally(flags)}) for {_names(flag.satellite for flag in flags)}"
    for flag in flags:
        if flag.detail:
            return f"{summary}; {flag.satellite} from {format_time(flag.start)}: {flag.detail}"
    return summary


def _names(satellites: Iterable[str]) -> str:
    names = sorted(set(satellites))
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED} more"
    return ", ".join(names)
