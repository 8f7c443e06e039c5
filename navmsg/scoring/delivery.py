"""The service of a receiver that must wait for each set's frames, and the time for which it has it.

The receiver listens all the time and loses no frame. A set goes on the air with the first round
of its kind that starts once it exists, as in `encode --broadcast`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.service_budget import Delivery
from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.receiver.evaluation import NO_SET, Held, choose_sets, propagate
from navmsg.receiver.health import Span

_NEVER = np.iinfo(np.int64).max
_SHARE_STEP = SECOND  # between the times that are counted for the share with service
_MOST_COUNTED = 500_000  # of those times
_BIT_RATES = (0.001, 1e9)  # bit/s


def checked_bit_rates(spec: SpecData, given: float | Sequence[float] | None) -> list[float]:
    """In bit/s: those given, or else that of the spec's schedule if it has one."""
    if given is None:
        return [float(spec.schedule.bit_rate)] if spec.schedule else []
    if spec.schedule is None:
        raise NavmsgError(f"{spec.name} has no table [schedule], so it has no bit rate to vary")
    rates = np.atleast_1d(np.asarray(given, dtype=float)).tolist()
    lowest, highest = _BIT_RATES
    for rate in rates:
        if not lowest <= rate <= highest:
            raise NavmsgError(f"a bit rate must be from {lowest:g} to {highest:g}, not {rate:g}")
    return list(rates)


def _timetable(spec: SpecData, bit_rate: float) -> Timetable:
    assert spec.schedule is not None
    rate = Fraction(round(bit_rate * 1000), 1000)  # a spec states three decimals
    return Timetable(replace(spec, schedule=replace(spec.schedule, bit_rate=rate)))


def _arrival(timetable: Timetable, parameter_set: ParameterSet) -> int:
    """GPS ns at which its last frame has ended, unless a newer set takes its place."""
    sent, _ = parameter_set.valid_span
    first = timetable.slot_at(timetable.next_round_start(parameter_set.kind, sent))
    lacking = {message.name for message in parameter_set.layout.messages}
    for slot in range(first, first + 2 * len(timetable.schedule.turns)):  # a week may cut one short
        lacking.discard(str(timetable.schedule.turn(slot).message))
        if not lacking:
            return timetable.start_of(slot + 1)
    return int(_NEVER)


def _arrivals(timetable: Timetable | None, sets: Sequence[ParameterSet]) -> tuple[Ints, Floats]:
    """Of one kind's sets in the order of sending: when each arrives, and the waits in s."""
    sent = np.array([each.valid_span[0] for each in sets], dtype=np.int64)
    if timetable is None:
        return sent, np.empty(0)
    arrivals = np.array([_arrival(timetable, each) for each in sets], dtype=np.int64)
    is_overtaken = arrivals == np.append(arrivals[1:], _NEVER)  # by the next, in the same round
    waits = (arrivals - sent)[~is_overtaken] / SECOND
    return np.where(is_overtaken, _NEVER, arrivals), waits


class _Receiver:
    """One satellite's sets, each from its arrival on."""

    def __init__(self, held: list[Held], timetable: Timetable | None) -> None:
        self._held = held
        arrivals, self.orbit_waits = _arrivals(timetable, [each.set for each in held])
        self._arrived = held
        if timetable:
            self._arrived = [
                each._replace(span=(max(each.span[0], arrival), each.span[1]))
                for each, arrival in zip(held, arrivals.tolist(), strict=True)
            ]
        self._clocks = held[0].clocks
        clock_sets = self._clocks.sets if self._clocks else []
        self._clock_arrivals, self.clock_waits = _arrivals(timetable, clock_sets)

    def _clock_offsets(self, times: Ints) -> Floats:
        """From the newest clock set that has arrived; NaN once that may no longer be used."""
        sent = np.flatnonzero(self._clock_arrivals != _NEVER)
        if self._clocks is None or len(sent) == 0:
            return np.full(len(times), np.nan)
        arrived = self._clock_arrivals[sent].searchsorted(times, side="right")
        newest = sent[np.maximum(arrived - 1, 0)]
        is_usable = (arrived > 0) & self._clocks.is_usable(newest, times)
        return self._clocks.offsets(times, np.where(is_usable, newest, NO_SET))

    def errors(self, truth: Track) -> RangeErrors:
        chosen = choose_sets(self._arrived, truth.times)
        truth, chosen = truth[chosen != NO_SET], chosen[chosen != NO_SET]
        track = propagate(self._held, chosen, truth.times)
        if self._clocks is not None:
            track = replace(track, clocks=self._clock_offsets(truth.times))
        return RangeErrors.between(track, truth)

    def served(self, times: Ints) -> tuple[Mask, Mask]:
        """Which of the sorted times have an orbit, and which a clock as well."""
        chosen = choose_sets(self._arrived, times)
        has_orbit = chosen != NO_SET
        if self._clocks is not None:
            return has_orbit, has_orbit & np.isfinite(self._clock_offsets(times))
        with_clock = [
            "af0" in each.values and each.values.get("has_clock", 1) != 0 for each in self._held
        ]
        return has_orbit, has_orbit & np.array(with_clock)[chosen]


class Audience(NamedTuple):
    """What a round trip delivers, and what that is held against. All are by satellite."""

    received: Mapping[str, list[Held]]
    truth: Mapping[str, Track]
    spans: Mapping[str, Span]
    """When there should be service, also for satellites that have no set."""


def _mean(waits: list[Floats]) -> float | None:
    joined = np.concatenate(waits)
    return float(joined.mean()) if len(joined) else None


def score_delivery(spec: SpecData, audience: Audience, bit_rate: float | None) -> Delivery:
    """At a rate in bit/s, or for None with each set from the start of its validity."""
    timetable = None if bit_rate is None else _timetable(spec, bit_rate)
    receivers = {name: _Receiver(held, timetable) for name, held in audience.received.items()}
    errors = RangeErrors.concatenate(
        [receiver.errors(audience.truth[name]) for name, receiver in receivers.items()]
    )
    due = with_orbit = with_clock = 0.0  # ns
    for name, (start, stop) in audience.spans.items():
        length = max(stop - start, 0)
        due += length
        if length and name in receivers:
            step = max(_SHARE_STEP, math.ceil(length / _MOST_COUNTED))
            has_orbit, has_clock = receivers[name].served(np.arange(start, stop, step))
            with_orbit += length * float(has_orbit.mean())
            with_clock += length * float(has_clock.mean())
    clocked = errors.with_known_clock()
    return Delivery(
        bit_rate=bit_rate,
        orbit_sisre_m=rms(errors.orbit_sisre) if len(errors) else None,
        sisre_with_clock_m=rms(clocked.sisre) if len(clocked) else None,
        time_with_orbit=with_orbit / due if due else 0.0,
        time_with_orbit_and_clock=with_clock / due if due else 0.0,
        mean_orbit_wait_s=_mean([receiver.orbit_waits for receiver in receivers.values()]),
        mean_clock_wait_s=_mean([receiver.clock_waits for receiver in receivers.values()]),
    )
