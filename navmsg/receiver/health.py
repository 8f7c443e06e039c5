"""When a satellite's sets may be used, given what its other sets say of its health.

Each set is a word on the satellite's health, from the time at which it is sent. A word against the
satellite begins an outage, and the next healthy word ends it. No set is used across an outage: the
satellite may have manoeuvred, or its clock been reset.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.codec.usage import UNHEALTHY, is_gnss_signal, signal_warning
from navmsg.models.registry import MODELS

Span = tuple[int, int]
"""The first and last time, in GPS nanoseconds."""

_EVER = 1 << 62


class Verdict(NamedTuple):
    set: ParameterSet
    span: Span | None
    """When the set may be used; None if never."""
    cause: str | None = None
    """Why that is less than its valid span: what it, or the set that began an outage, says."""


class Outage(NamedTuple):
    signal: str
    cause: str
    span: Span


class _Word(NamedTuple):
    time: int
    rank: int  # orders the words of one time
    place: int  # of its set, among the satellite's
    objection: str | None


def objection(one: ParameterSet) -> str | None:
    """What a set says against its own use, as one of the causes in `navmsg.codec.usage`."""
    return signal_warning(one.spec.name, one.raw) if one.healthy else UNHEALTHY


def _times_of_sending(spec: SpecData, sets: Sequence[ParameterSet]) -> list[int]:
    """Sets that do not say when they were sent count from when a user would change over to them."""
    if "transmit_time" in spec.carriers:
        return [one.transmit_time for one in sets]
    if MODELS[spec.model].predicts:
        return [one.reference_time for one in sets]
    references = sorted({one.reference_time for one in sets})
    previous = dict(zip(references, [-_EVER, *references], strict=False))
    return [
        max(one.valid_span[0], (previous[one.reference_time] + one.reference_time + 1) // 2)
        for one in sets
    ]


def _words(
    sets: Sequence[ParameterSet], objections: list[str | None]
) -> dict[SpecData, list[_Word]]:
    places: dict[SpecData, list[int]] = defaultdict(list)
    for place, one in enumerate(sets):
        places[one.spec].append(place)
    words: dict[SpecData, list[_Word]] = defaultdict(list)
    for spec, members in places.items():
        times = _times_of_sending(spec, [sets[place] for place in members])
        for place, time in zip(members, times, strict=True):
            # Where the input's order is not that of sending, a tie goes against the satellite.
            doubted = objections[place] and "transmit_time" in spec.carriers
            words[spec].append(_Word(time, len(sets) if doubted else 0, place, objections[place]))
    return words


def _runs(words: list[_Word]) -> Iterator[tuple[list[_Word], Span, str | None]]:
    """Runs of words that are all healthy or all not, each with the time for which it stands, and
    with the cause of the outage that it is or adjoins.
    """
    runs = [list(run) for _, run in groupby(sorted(words), lambda word: word.objection is None)]
    for index, run in enumerate(runs):
        earlier = runs[index - 1][-1] if index else None
        later = runs[index + 1][0] if index + 1 < len(runs) else None
        span = (run[0].time if earlier else -_EVER, later.time - 1 if later else _EVER)
        yield run, span, run[0].objection or (later or earlier or run[0]).objection


def _verdict(one: ParameterSet, word: _Word, period: Span, cause: str | None) -> Verdict:
    if word.objection:
        return Verdict(one, None, word.objection)
    valid = one.valid_span
    span = max(valid[0], period[0]), min(valid[1], period[1])
    if span[0] > span[1] or word.time > period[1]:
        return Verdict(one, None, cause)
    return Verdict(one, span, None if span == valid else cause)


def judge(sets: Sequence[ParameterSet]) -> tuple[list[Verdict], list[Outage]]:
    """A verdict on each of one satellite's sets, in their order, and its GNSS signals' outages.

    A GNSS signal has a health of its own. A set of any other spec heeds all words on its satellite.
    """
    objections = [objection(one) for one in sets]
    if not any(objections):
        return [Verdict(one, one.valid_span) for one in sets], []
    by_spec = _words(sets, objections)
    verdicts, outages = {}, []
    for spec in by_spec:
        is_signal = is_gnss_signal(spec.name)
        heeded = [
            word
            for other, words in by_spec.items()
            if other.name == spec.name or not is_signal
            for word in words
        ]
        for run, period, cause in _runs(heeded):
            if is_signal and run[0].objection:
                outages.append(Outage(spec.name, run[0].objection, (run[0].time, period[1])))
            for word in run:
                if sets[word.place].spec == spec:
                    verdicts[word.place] = _verdict(sets[word.place], word, period, cause)
    return [verdicts[place] for place in range(len(sets))], outages
