"""The bits that a satellite transmits, and what the channel does to them."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from navmsg import ParameterSet
from navmsg.arrays import Ints
from navmsg.codec.broadcast.packing import packed_frame
from navmsg.codec.broadcast.signal import frame_bits
from navmsg.codec.building import restamped
from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import EPHEMERIS, TRANSMIT_PARAMETERS
from navmsg.fitting.results import FittedSets
from navmsg.geo.time import DAY, SECOND
from navmsg.provider.issuing import Issued
from navmsg.receiver.evaluation import Held, choose_sets

from .scenario import Link

Bits = NDArray[np.uint8]

NO_SET = -1  # in place of a set's index, as `choose_sets` gives it
_LONGEST_LEAD = 3 * DAY  # a receiver takes the reference time to be within half a week
_NOT_CONTENT = (*TRANSMIT_PARAMETERS, "place")


def content(parameter_set: ParameterSet) -> Hashable:
    """What a set says, less its transmit time, which depends on the frames it was joined from."""
    layout = parameter_set.layout
    values = parameter_set.values.items()
    if layout.kind.is_further:  # a receiver completes its week as best it can
        values = {name: parameter_set.raw[f.name] for name, f in layout.carriers.items()}.items()
    stated = ((name, value) for name, value in values if not math.isnan(value))
    return parameter_set.kind, frozenset(item for item in stated if item[0] not in _NOT_CONTENT)


def _is_timed(parameter_set: ParameterSet) -> bool:
    return "transmit_time" in parameter_set.values


def _follows_the_link(parameter_set: ParameterSet) -> bool:
    """Whether it has transmit times, other than those of a GNSS signal at its own rate."""
    return _is_timed(parameter_set) and parameter_set.spec.name not in SIGNALS


def sent_from(parameter_set: ParameterSet, start: int, bit_rate: float) -> ParameterSet:
    """The set with the times at which its frames start, if the first does at a GPS time in ns."""
    if not _follows_the_link(parameter_set):
        return parameter_set
    values = parameter_set.values
    if "time_of_week" in values and abs(start - parameter_set.reference_time) > _LONGEST_LEAD:
        return parameter_set
    *starts, _ = accumulate((message.bits for message in parameter_set.layout.messages), initial=0)
    return restamped(parameter_set, [start + round(bit / bit_rate * SECOND) for bit in starts])


def _shared_sets_by_epoch(sets: FittedSets) -> dict[int, dict[str, ParameterSet]]:
    """The sets that serve the whole constellation, by reference time and kind."""
    shared: dict[int, dict[str, ParameterSet]] = defaultdict(dict)
    for fitted in sets:
        if fitted.kind != EPHEMERIS and not fitted.is_clock:
            shared[fitted.reference_time][fitted.kind] = fitted
    return shared


def _further_sets(further: Sequence[Issued], ephemeris: ParameterSet) -> list[ParameterSet]:
    """The latest set of each further kind that has frames of its own, or else its first."""
    own_messages = {message.name for message in ephemeris.layout.messages}
    latest: dict[str, ParameterSet] = {}
    for issued, start, _ in further:
        has_own_frames = own_messages.isdisjoint(issued.layout.views)
        if has_own_frames and (start <= ephemeris.reference_time or issued.kind not in latest):
            latest[issued.kind] = issued
    return list(latest.values())


class Transmitter(ABC):
    """One satellite's sets, and its bits, which are numbered through the whole run."""

    cycle_bits: int

    def __init__(self, held: Sequence[Held], sets: FittedSets, further: Sequence[Issued]) -> None:
        self.held = held
        self.contents = [content(ephemeris.set) for ephemeris in held]
        self.clock_sets = held[0].clocks.sets if held[0].clocks else []
        """In the order of time, if the spec sends the clock apart from the ephemeris."""
        self.clock_contents = [content(clock_set) for clock_set in self.clock_sets]
        self.prn = int(held[0].set.satellite[1:])
        self._floats = dict(zip(map(content, sets), sets.floats, strict=True))
        self._floats |= {content(issued.set): {} for issued in further}

    def has_sent(self, parameter_set: ParameterSet) -> bool:
        return content(parameter_set) in self._floats

    def floats_of(self, parameter_set: ParameterSet) -> Mapping[str, float]:
        """The parameters before quantising; none for a set that was never transmitted."""
        return self._floats.get(content(parameter_set), {})

    def has_clock(self, ephemeris: ParameterSet) -> bool:
        """A spec that cannot mark a missing clock has zeros for it, which the fit knows of."""
        return ephemeris.has_clock and self.floats_of(ephemeris).get("has_clock", 1) != 0

    @abstractmethod
    def first_sending(self, parameter_set: ParameterSet) -> ParameterSet:
        """A fitted set with the transmit times that its frames have at this bit rate."""

    @abstractmethod
    def bit_at(self, time: int) -> int:
        """The bit that is on the air at a GPS time in ns."""

    @abstractmethod
    def time_of(self, bit: int) -> int:
        """GPS ns at which a bit starts."""

    @abstractmethod
    def sets_at(self, bits: Ints) -> Ints:
        """For each of the sorted bits, the index in `held` of the set on the air, or NO_SET."""

    @abstractmethod
    def clock_sets_at(self, bits: Ints) -> Ints:
        """The same for the index in `clock_sets`."""

    @abstractmethod
    def bits(self, first_bit: int, stop_bit: int, rng: np.random.Generator) -> Bits:
        """From one bit to before another."""


class PlainTransmitter(Transmitter):
    """For a spec with no schedule: the frames of the best set, and then other bits, over and over.

    The shared sets of the same reference time, of whatever kinds, go before the satellite's own,
    and the newest clock set and one set of each further kind after it.
    """

    def __init__(
        self,
        held: Sequence[Held],
        sets: FittedSets,
        link: Link,
        start: int,
        phase: float,
        further: Sequence[Issued] = (),
    ) -> None:
        """`phase` is the fraction of a cycle that has passed at the GPS time `start`."""
        super().__init__(held, sets, further)
        self._bit_rate = link.bit_rate
        self._start = start
        self._shared = _shared_sets_by_epoch(sets)
        self._further = [_further_sets(further, ephemeris.set) for ephemeris in held]
        self._encoded: dict[tuple[int, int], Bits] = {}
        self._clock_times = np.array([each.reference_time for each in self.clock_sets], np.int64)
        self.cycle_bits = max(map(self._frame_bits, range(len(held)))) + link.other_bits
        self._bit_at_start = int(phase * self.cycle_bits)

    def first_sending(self, parameter_set: ParameterSet) -> ParameterSet:
        if not _is_timed(parameter_set):
            return parameter_set
        return sent_from(parameter_set, parameter_set.transmit_time, self._bit_rate)

    def bit_at(self, time: int) -> int:
        return self._bit_at_start + int((time - self._start) / SECOND * self._bit_rate)

    def time_of(self, bit: int) -> int:
        return self._start + round((bit - self._bit_at_start) / self._bit_rate * SECOND)

    def _sets_of_cycle(self, index: int, clock_index: int) -> list[ParameterSet]:
        ephemeris = self.held[index].set
        shared = self._shared.get(ephemeris.reference_time, {}).values()
        clock = [] if clock_index == NO_SET else [self.clock_sets[clock_index]]
        return [*shared, ephemeris, *clock, *self._further[index]]

    def _frame_bits(self, index: int) -> int:
        sets = self._sets_of_cycle(index, 0 if self.clock_sets else NO_SET)
        return sum(parameter_set.layout.bits for parameter_set in sets)

    def _clock_of(self, cycle: int) -> int:
        """The index of the newest clock set at the start of a cycle, or NO_SET."""
        start = self.time_of(cycle * self.cycle_bits)
        begun = int(self._clock_times.searchsorted(start, side="right"))
        return begun - 1 if begun else NO_SET

    def _frames(self, index: int, cycle: int) -> Bits:
        """Only frames that say when they are sent differ from cycle to cycle."""
        indices = index, self._clock_of(cycle)
        if indices in self._encoded:
            return self._encoded[indices]
        sets = self._sets_of_cycle(*indices)
        frames = []
        bit = cycle * self.cycle_bits
        for parameter_set in sets:
            sent = sent_from(parameter_set, self.time_of(bit), self._bit_rate)
            raw = sent.layout.parted(sent.raw)
            for message in sent.layout.messages:
                frames.append(frame_bits(packed_frame(message, raw), message.bits))
            bit += sent.layout.bits
        bits = np.concatenate(frames)
        if not any(map(_follows_the_link, sets)):
            self._encoded[indices] = bits
        return bits

    def sets_at(self, bits: Ints) -> Ints:
        if not len(bits):
            return bits
        cycles = bits // self.cycle_bits
        return self._on_air(int(bits[0]), int(bits[-1]))[cycles - cycles[0]]

    def clock_sets_at(self, bits: Ints) -> Ints:
        cycles, places = np.unique(bits // self.cycle_bits, return_inverse=True)
        return np.array([self._clock_of(cycle) for cycle in cycles.tolist()], int)[places]

    def _on_air(self, first_bit: int, stop_bit: int) -> Ints:
        """For each cycle between two bits, the index in `held` of its set, or NO_SET."""
        cycles = range(first_bit // self.cycle_bits, stop_bit // self.cycle_bits + 1)
        ends = np.array([self.time_of((cycle + 1) * self.cycle_bits) for cycle in cycles])
        return choose_sets(self.held, ends)

    def bits(self, first_bit: int, stop_bit: int, rng: np.random.Generator) -> Bits:
        """From one bit to before another. Other bits are random, as are all with no valid set."""
        on_air = self._on_air(first_bit, stop_bit)
        cycles = rng.integers(0, 2, (len(on_air), self.cycle_bits), dtype=np.uint8)
        first_cycle = first_bit // self.cycle_bits
        for number, (cycle, index) in enumerate(zip(cycles, on_air.tolist(), strict=True)):
            if index != NO_SET:
                frames = self._frames(index, first_cycle + number)
                cycle[: len(frames)] = frames
        skipped = first_bit % self.cycle_bits
        return cycles.ravel()[skipped : skipped + stop_bit - first_bit]


def through_channel(bits: Bits, link: Link, rng: np.random.Generator) -> Bits:
    """Random bit errors, bursts of noise, and a polarity that the receiver cannot know."""
    errors = rng.random(len(bits)) < link.error_rate
    polarity = np.uint8(rng.integers(2))
    received = bits ^ errors ^ polarity
    bursts = rng.poisson(link.bursts_per_second * len(bits) / link.bit_rate)
    for start in rng.integers(0, len(bits) + 1, bursts):
        burst = received[start : start + link.burst_bits]
        burst[:] = rng.integers(0, 2, len(burst))
    return received
