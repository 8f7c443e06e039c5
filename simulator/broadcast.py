"""The bits that a satellite transmits, and what the channel does to them."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

import navmsg
from navmsg import ParameterSet
from navmsg.arrays import Ints
from navmsg.codec.kinds.registry import KINDS
from navmsg.fitting.results import FittedSets
from navmsg.geo.time import SECOND
from navmsg.receiver.evaluation import Held, choose_sets

from .scenario import Link

Bits = NDArray[np.uint8]

NO_SET = -1  # in place of a set's index, as `choose_sets` gives it
_TIME_STAMPS = ("transmit_time", "transmit_week")


def content(parameter_set: ParameterSet) -> Hashable:
    """What a set says, less its transmit time, which depends on the frames it was joined from."""
    values = parameter_set.values.items()
    timeless = frozenset((name, value) for name, value in values if name not in _TIME_STAMPS)
    return parameter_set.kind, timeless


def _shared_sets_by_epoch(sets: FittedSets) -> dict[int, dict[str, ParameterSet]]:
    """The sets that serve the whole constellation, by reference time and kind."""
    shared: dict[int, dict[str, ParameterSet]] = defaultdict(dict)
    for fitted in sets:
        if fitted.kind in KINDS:
            shared[fitted.reference_time][fitted.kind] = fitted
    return shared


class Transmitter:
    """Repeats a cycle: the frames of the set that is best at the time, and then other bits.

    The shared sets of the same reference time, of whatever kinds, go before the satellite's own.
    """

    def __init__(
        self, held: Sequence[Held], sets: FittedSets, link: Link, start: int, phase: float
    ) -> None:
        """`phase` is the fraction of a cycle that has passed at the GPS time `start`."""
        self.held = held
        self.contents = [content(ephemeris.set) for ephemeris in held]
        self.prn = int(held[0].set.satellite[1:])
        self._bit_rate = link.bit_rate
        self._start = start
        self._floats = dict(zip(map(content, sets), sets.floats, strict=True))
        self._shared = _shared_sets_by_epoch(sets)
        self._encoded: dict[int, Bits] = {}
        self.cycle_bits = max(map(self._frame_bits, range(len(held)))) + link.other_bits
        self._bit_at_start = int(phase * self.cycle_bits)

    def has_sent(self, parameter_set: ParameterSet) -> bool:
        return content(parameter_set) in self._floats

    def floats_of(self, parameter_set: ParameterSet) -> Mapping[str, float]:
        """The parameters before quantising; none for a set that was never transmitted."""
        return self._floats.get(content(parameter_set), {})

    def has_clock(self, ephemeris: ParameterSet) -> bool:
        """A spec that cannot mark a missing clock has zeros for it, which the fit knows of."""
        return ephemeris.has_clock and self.floats_of(ephemeris).get("has_clock", 1) != 0

    def bit_at(self, time: int) -> int:
        return self._bit_at_start + int((time - self._start) / SECOND * self._bit_rate)

    def time_of(self, bit: int) -> int:
        return self._start + round((bit - self._bit_at_start) / self._bit_rate * SECOND)

    def _sets_of_cycle(self, index: int) -> list[ParameterSet]:
        ephemeris = self.held[index].set
        return [*self._shared.get(ephemeris.reference_time, {}).values(), ephemeris]

    def _frame_bits(self, index: int) -> int:
        return sum(parameter_set.layout.bits for parameter_set in self._sets_of_cycle(index))

    def _frames(self, index: int) -> Bits:
        if index not in self._encoded:
            padded = np.frombuffer(navmsg.encode(self._sets_of_cycle(index)), np.uint8)
            self._encoded[index] = np.unpackbits(padded)[: self._frame_bits(index)]
        return self._encoded[index]

    def on_air(self, first_bit: int, stop_bit: int) -> Ints:
        """For each cycle between two bits, the index in `held` of its set, or NO_SET."""
        cycles = range(first_bit // self.cycle_bits, stop_bit // self.cycle_bits + 1)
        ends = np.array([self.time_of((cycle + 1) * self.cycle_bits) for cycle in cycles])
        return choose_sets(self.held, ends)

    def bits(self, first_bit: int, stop_bit: int, rng: np.random.Generator) -> Bits:
        """From one bit to before another. Other bits are random, as are all with no valid set."""
        on_air = self.on_air(first_bit, stop_bit)
        cycles = rng.integers(0, 2, (len(on_air), self.cycle_bits), dtype=np.uint8)
        for cycle, index in zip(cycles, on_air.tolist(), strict=True):
            if index != NO_SET:
                frames = self._frames(index)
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
