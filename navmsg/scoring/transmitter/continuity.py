"""Whether a listener always has a valid set, and by how much one set differs from the next."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.schedule.rounds import longest_interval_s, places_of
from navmsg.codec.sets import SECOND
from navmsg.errors import count
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.time import format_time
from navmsg.receiver.evaluation import Held, propagate
from navmsg.receiver.health import Span
from navmsg.scoring.transmitter.airings import Airing
from navmsg.scoring.transmitter.recording import Recording, Sent
from navmsg.scoring.transmitter.requirements import Finding, Outcome
from navmsg.scoring.transmitter.timing import no_times

_LONGEST_SILENCE = 60 * SECOND  # in a log; after more, the receiver has lost the satellite


def listening_spans(recording: Recording) -> list[Span]:
    """The stretches of time in which the satellite was heard."""
    spans: list[Span] = []
    for sent in recording.frames:
        if sent.time is None:
            continue
        end = sent.time + recording.duration(sent)
        if spans and (recording.is_stream or sent.time - spans[-1][1] <= _LONGEST_SILENCE):
            first, last = spans.pop()
            spans.append((first, max(last, end)))
        else:
            spans.append((sent.time, end))
    return spans


def _longest_wait(recording: Recording, kind: str) -> int | None:
    """The ns within which the schedule sends a whole set, even across a cut-over."""
    schedule = recording.spec.schedule
    if schedule is None:
        return None
    turns = (places_of(schedule, [name]) for name in recording.spec.layouts[kind].views)
    intervals = [longest_interval_s(schedule, places) for places in turns if places]
    return round(3 * max(intervals) * SECOND) if intervals else None


def _uncovered(span: Span, covers: list[Span]) -> Iterator[Span]:
    reached, end = span
    for first, last in sorted(covers):
        if first <= last:
            if reached < min(first, end):
                yield reached, min(first, end)
            reached = max(reached, last)
    if reached < end:
        yield reached, end


def check_coverage(
    recording: Recording, kind: str, airings: list[Airing], outcome: Outcome
) -> None:
    """A listener who tunes in is given the time that it takes to hear a set."""
    spans, wait = listening_spans(recording), _longest_wait(recording, kind)
    covers = []
    for airing in airings:
        valid_from, valid_until = airing.set.valid_span
        covers.append((max(valid_from, airing.held_from or valid_from), valid_until))
    if not spans:  # a gap between the sets' own spans is a fault, whenever they were sent
        outcome.cannot_check(no_times(), recording.name)
        spans = (
            [(min(first for first, _ in covers), max(last for _, last in covers))] if covers else []
        )
        wait = 0
    for first, last in spans:
        if wait is not None:
            first += wait
        else:
            first = min((start for start, _ in covers if start >= first), default=last)
        outcome.checked += first < last
        for start, end in _uncovered((first, last), covers):
            text = f"no valid {kind} for {(end - start) / SECOND:g} s"
            outcome.findings.append(Finding(text, recording.name, start))


def _round_of(recording: Recording, kind: str, sent: Sent) -> Span:
    """Sets change only between rounds, so a set may be sent in any round that it touches."""
    assert sent.time is not None
    timetable = recording.timetable
    if timetable is None:
        return sent.time, sent.time
    return timetable.round_start(kind, sent.time), timetable.next_round_start(kind, sent.time + 1)


def check_validity(
    recording: Recording, kind: str, airings: list[Airing], outcome: Outcome
) -> None:
    for airing in airings:
        valid_from, valid_until = airing.set.valid_span
        timed = [sent for sent in airing.frames if sent.time is not None]
        if airing.frames and not timed:
            outcome.cannot_check(no_times(), recording.name)
        outcome.checked += len(timed)
        early, late = [], []
        for sent in timed:
            if not valid_from <= (sent.time or 0) <= valid_until:
                round_start, round_end = _round_of(recording, kind, sent)
                if round_end < valid_from:
                    early.append(sent)
                elif round_start > valid_until:
                    late.append(sent)
        edges = ((early, "before", "starts", valid_from), (late, "after", "ends", valid_until))
        for frames, side, verb, edge in edges:
            if frames:
                text = (
                    f"{airing} is sent in {count(len(frames), 'frame')} {side} its validity"
                    f" {verb} at {format_time(edge)}"
                )
                outcome.findings.append(recording.finding(frames[0], text))


def _cut_overs(airings: list[Airing]) -> Iterator[tuple[Airing, Airing, int]]:
    """Each with its time. After a gap in validity there is no jump, but a gap in coverage."""
    for old, new in pairwise(airings):
        (old_from, old_until), (new_from, new_until) = old.set.valid_span, new.set.valid_span
        midway = (old.set.reference_time + new.set.reference_time) // 2
        time = max(new.held_from or midway, new_from)
        if new_from <= old_until and old_from <= new_until:
            yield old, new, min(time, old_until)


def _note_jump(
    recording: Recording, new: Airing, time: int, metres: float, outcome: Outcome
) -> None:
    outcome.checked += 1
    if np.isnan(metres):
        text = f"{new}, or the one before it, describes no orbit"
    elif outcome.exceeds_limit(metres):
        text = f"a jump of {metres:.3f} m to {new}"
    else:
        return
    place = (new.whole_with.bit, new.whole_with.number) if new.whole_with else (None, None)
    outcome.findings.append(Finding(text, recording.name, time, *place))


def check_jumps(
    recording: Recording,
    airings: dict[str, list[Airing]],
    held: list[Held],
    orbit: Outcome,
    clock: Outcome,
) -> None:
    """Between sets that a receiver may use: an outage that is announced excuses a jump."""
    index_of = {each.set: index for index, each in enumerate(held)}
    clock_kind = recording.spec.clock_kind
    for old, new, time in _cut_overs(airings[EPHEMERIS]):
        if old.set in index_of and new.set in index_of:
            chosen = np.array([index_of[old.set], index_of[new.set]])
            both = propagate(held, chosen, np.array([time, time]))
            metres = float(np.linalg.norm(np.diff(both.positions, axis=0)))
            _note_jump(recording, new, time, metres, orbit)
            if clock_kind is None and np.isfinite(both.clocks).all():
                _note_jump(recording, new, time, float(np.ptp(both.clocks)) * SPEED_OF_LIGHT, clock)
    clocks = held[0].clocks if held else None
    if clock_kind is None or clocks is None:
        return
    index_of = {each: index for index, each in enumerate(clocks.sets)}
    for old, new, time in _cut_overs(airings[clock_kind]):
        if old.set.healthy and new.set.healthy:
            chosen = np.array([index_of[old.set], index_of[new.set]])
            offsets = clocks.offsets(np.array([time, time]), chosen)
            if np.isfinite(offsets).all():
                _note_jump(recording, new, time, float(np.ptp(offsets)) * SPEED_OF_LIGHT, clock)
