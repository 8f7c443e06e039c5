"""The bits that a satellite sends, and what the channel does to them."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Ints
from navmsg.codec.encoder import encode_sets
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.sets import ParameterSet
from navmsg.fitting.results import FittedSets
from navmsg.geo.time import SECOND
from navmsg.receiver.evaluation import Held, choose_sets

from .scenario import Link

Bits = NDArray[np.uint8]

_TIME_STAMPS = ("transmit_time", "transmit_week")


def content(one: ParameterSet) -> Hashable:
    """What a set says. The time of sending depends on the frames from which it was joined."""
    return one.kind, frozenset(item for item in one.values.items() if item[0] not in _TIME_STAMPS)


class Transmitter:
    """Repeats a cycle: the frames of the set that is best at the time, and then other bits."""

    def __init__(
        self, held: Sequence[Held], sets: FittedSets, link: Link, origin: int, phase: float
    ) -> None:
        self.held, self._link, self._origin = held, link, origin
        self._floats = dict(zip(map(content, sets), sets.floats, strict=True))
        self._shared = {one.reference_time: one for one in sets if one.kind in KINDS}
        self._frames: dict[int, Bits] = {}
        self.cycle = sum(one.layout.bits for one in self._sets_with(0)) + link.other_bits
        self._lead = int(phase * self.cycle)  # satellites are not in step

    def has_sent(self, one: ParameterSet) -> bool:
        return content(one) in self._floats

    def floats_of(self, one: ParameterSet) -> Mapping[str, float]:
        """The parameters before quantising; none for a set that was never sent."""
        return self._floats.get(content(one), {})

    def has_clock(self, one: ParameterSet) -> bool:
        """A spec that cannot mark a missing clock has zeros for it, which the fit knows of."""
        return one.has_clock and self.floats_of(one).get("has_clock", 1) != 0

    def bit_at(self, time: int) -> int:
        return self._lead + int((time - self._origin) / SECOND * self._link.bit_rate)

    def time_of(self, bit: int) -> int:
        return self._origin + round((bit - self._lead) / self._link.bit_rate * SECOND)

    def _sets_with(self, index: int) -> list[ParameterSet]:
        one = self.held[index].set
        return [self._shared[one.reference_time], one] if self._shared else [one]

    def _set_bits(self, index: int) -> Bits:
        if index not in self._frames:
            sets = self._sets_with(index)
            stream = np.frombuffer(encode_sets(sets), np.uint8)
            self._frames[index] = np.unpackbits(stream)[: sum(one.layout.bits for one in sets)]
        return self._frames[index]

    def on_air(self, first: int, last: int) -> Ints:
        """For each cycle between two bits, the index in `held` of its set; −1 if none is valid."""
        cycles = range(first // self.cycle, last // self.cycle + 1)
        ends = np.array([self.time_of((k + 1) * self.cycle) for k in cycles])
        return choose_sets(self.held, ends)

    def bits(self, first: int, last: int, rng: np.random.Generator) -> Bits:
        """From one bit to before another. Where no set is valid, all bits are other bits."""
        on_air = self.on_air(first, last)
        stream = rng.integers(0, 2, (len(on_air), self.cycle), dtype=np.uint8)
        for row, index in zip(stream, on_air.tolist(), strict=True):
            if index >= 0:
                row[: len(self._set_bits(index))] = self._set_bits(index)
        return stream.ravel()[first % self.cycle :][: last - first]


def through_channel(bits: Bits, link: Link, rng: np.random.Generator) -> Bits:
    """Random errors, bursts in which bits are noise, and a polarity that the receiver
    cannot know.
    """
    received = bits ^ (rng.random(len(bits)) < link.error_rate) ^ np.uint8(rng.integers(2))
    for start in rng.integers(
        0, len(bits) + 1, rng.poisson(link.bursts_a_second * len(bits) / link.bit_rate)
    ):
        burst = received[start : start + link.burst_bits]
        burst[:] = rng.integers(0, 2, len(burst))
    return received
