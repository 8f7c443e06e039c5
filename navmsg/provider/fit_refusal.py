"""The error that ends a fit which lost most of its input."""

from collections import Counter

from navmsg.codec.layout import EPHEMERIS
from navmsg.errors import FitError, NavmsgError, advice, count
from navmsg.fitting.results import CLOCK_CAUSES, FittedSets, Flag, MisfitError, tally
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import format_duration
from navmsg.provider.fit_advice import Adviser


def refuse_if_mostly_lost(sets: FittedSets, adviser: Adviser) -> None:
    """Raise an error if the spec refuses more windows than it carries, or no set is left.

    Windows with a gap or a manoeuvre say nothing about the spec, and count on neither side.
    """
    ephemerides = [fitted for fitted in sets if fitted.kind == EPHEMERIS]
    carried = len(ephemerides) + len(_skipped_for_their_clock(sets))
    refused = len(sets.refusals)
    if refused > carried:
        raise _commonest_refusal(sets, adviser, tried=carried + refused)
    if not sets:
        raise _no_set_error(sets, adviser.orbits, adviser.schedule.window)


def _skipped_for_their_clock(sets: FittedSets) -> list[Flag]:
    return [flag for flag in sets.skipped if flag.cause in CLOCK_CAUSES]


def _commonest_refusal(sets: FittedSets, adviser: Adviser, tried: int) -> NavmsgError:
    causes = Counter(refusal.flag.cause for refusal in sets.refusals)
    commonest = max(causes, key=causes.__getitem__)
    error = next(refusal.error for refusal in sets.refusals if refusal.flag.cause == commonest)
    message = (
        f"{adviser.orbits.source}: {len(sets.refusals)} of {count(tried, 'window')} cannot be"
        f" fitted; {error}"
    )
    if isinstance(error, MisfitError):
        return MisfitError(f"{message}; {adviser.about(error.satellite)}", error.satellite)
    return type(error)(message)


def _no_set_error(sets: FittedSets, orbits: Orbits, window: int) -> FitError:
    failure = f"{orbits.source}: no window of {format_duration(window)} can be fitted"
    if clockless := _skipped_for_their_clock(sets):
        first = clockless[0]
        remedy = advice(
            "--no-clock",
            "--no-clock fits the orbits alone",
            library="clock=False (--no-clock on the command line) fits the orbits alone",
        )
        return MisfitError(
            f"{failure} with a clock ({tally(sets.skipped)}): {first.detail}{remedy}",
            first.satellite,
        )
    if sets.skipped:
        return FitError(f"{failure} ({tally(sets.skipped)})")
    longest = max((int(track.times[-1] - track.times[0]) for track in orbits.values()), default=0)
    remedy = advice(
        "--fit", "give more, or a shorter --fit", library="give more, or a shorter window"
    )
    return FitError(f"{failure}: the longest orbit spans {format_duration(longest)}{remedy}")
