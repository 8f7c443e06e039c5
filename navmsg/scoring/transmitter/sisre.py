"""The range error of what was sent, against a precise orbit."""

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.arrays import Ints
from navmsg.geo.orbits import Track
from navmsg.receiver.evaluation import NO_SET, Held, choose_sets, propagate
from navmsg.scoring.transmitter.airings import Airing
from navmsg.scoring.transmitter.continuity import listening_spans
from navmsg.scoring.transmitter.recording import Recording
from navmsg.scoring.transmitter.requirements import Finding, Outcome


def _sets_in_use(
    recording: Recording, airings: list[Airing], held: list[Held], times: Ints
) -> Ints:
    """While the satellite is heard, the newest usable set; if that is unknown, the nearest."""
    if not all(airing.held_from for airing in airings):
        return choose_sets(held, times)
    index_of = {each.set: index for index, each in enumerate(held)}
    chosen = np.full(len(times), NO_SET)
    for airing in airings:
        if (index := index_of.get(airing.set)) is not None:
            first, last = held[index].span
            chosen[(times >= max(first, airing.held_from or first)) & (times <= last)] = index
    is_heard = np.zeros(len(times), bool)
    for first, last in listening_spans(recording):
        is_heard |= (first <= times) & (times <= last)
    return np.where(is_heard, chosen, NO_SET)


def _lacks_part(recording: Recording, airings: list[Airing], held: list[Held], known: Ints) -> bool:
    """Whether a set is in use at a time that is over a step from all the orbit's known epochs."""
    if len(known) < 2:
        return True
    step = int(np.median(np.diff(known)))
    spans = listening_spans(recording) or [each.span for each in held]
    grid = np.unique(np.concatenate([np.arange(first, last + 1, step) for first, last in spans]))
    in_use = grid[_sets_in_use(recording, airings, held, grid) != NO_SET]
    nearby = known.searchsorted(in_use + step, side="right") - known.searchsorted(in_use - step)
    return not nearby.all()


def check_sisre(
    recording: Recording,
    airings: list[Airing],
    held: list[Held],
    truth: Track,
    orbit_only: Outcome,
    with_clock: Outcome,
) -> RangeErrors | None:
    """At the orbit's own epochs. Each ephemeris is judged by the RMS over the time of its use."""
    chosen = _sets_in_use(recording, airings, held, truth.times)
    for outcome, known, what in (
        (orbit_only, truth.times, "positions"),
        (with_clock, truth.times[~np.isnan(truth.clocks)], "a clock"),
    ):
        if not held:
            outcome.cannot_check("no usable ephemeris was heard", recording.name)
        elif _lacks_part(recording, airings, held, known):
            reason = f"the precise orbit lacks {what} for some or all of the time"
            outcome.cannot_check(reason, recording.name)
        elif (chosen == NO_SET).all():
            outcome.cannot_check("no epoch of the precise orbit has a set", recording.name)
    truth, chosen = truth[chosen != NO_SET], chosen[chosen != NO_SET]
    if not len(truth):
        return None
    tested = propagate(held, chosen, truth.times)
    errors = RangeErrors.between(tested, truth)
    if np.isnan(tested.clocks).all():
        with_clock.cannot_check("no usable clock was heard", recording.name)
    for index in np.unique(chosen).tolist():
        own, airing = errors[chosen == index], Airing(held[index].set)
        clocked = own.with_known_clock()
        for outcome, part, values in (
            (orbit_only, own, own.orbit_sisre),
            (with_clock, clocked, clocked.sisre),
        ):
            outcome.checked += len(values)
            if np.isnan(values).any():
                text = f"{airing} describes no orbit"
                outcome.findings.append(Finding(text, recording.name, int(part.times[0])))
            elif len(values) and outcome.exceeds_limit(rms(values)):
                text = f"{rms(values):.3f} m RMS with {airing}, and {values.max():.3f} m here"
                worst = int(part.times[values.argmax()])
                outcome.findings.append(Finding(text, recording.name, worst))
    return errors
