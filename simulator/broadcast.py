"""The bits that a satellite sends, and what the channel does to them."""

import numpy as np
from numpy.typing import NDArray

from navmsg.api.receiver import Held, choose_sets
from navmsg.codec.layout import ORIENTATION
from navmsg.codec.sets import ParameterSet
from navmsg.geo.time import SECOND

from .scenario import Link

Bits = NDArray[np.uint8]


class Transmitter:
    """Repeats a cycle: the frames of the set that is best at the time, and then other bits."""

    def __init__(
        self, held: list[Held], sets: list[ParameterSet], link: Link, origin: int, phase: float
    ) -> None:
        self._held, self._link, self._origin = held, link, origin
        self._shared = {one.reference_time: one for one in sets if one.kind == ORIENTATION}
        self._frames: dict[int, Bits] = {}
        self.cycle = (
            sum(
                layout.bits
                for kind, layout in held[0].set.spec.layouts.items()
                if kind == held[0].set.kind or self._shared
            )
            + link.other_bits
        )
        self._lead = int(phase * self.cycle)  # satellites are not in step

    def bit_at(self, time: int) -> int:
        return self._lead + int((time - self._origin) / SECOND * self._link.bit_rate)

    def time_of(self, bit: int) -> int:
        return self._origin + round((bit - self._lead) / self._link.bit_rate * SECOND)

    def _set_bits(self, index: int) -> Bits:
        if index not in self._frames:
            one = self._held[index].set
            sets = [self._shared[one.reference_time], one] if self._shared else [one]
            size = sum(part.layout.bits for part in sets)
            self._frames[index] = np.unpackbits(np.frombuffer(one.spec.encode(sets), np.uint8))[
                :size
            ]
        return self._frames[index]

    def bits(self, first: int, last: int, rng: np.random.Generator) -> Bits:
        """From one bit to before another. Where no set is valid, all bits are other bits."""
        cycles = range(first // self.cycle, last // self.cycle + 1)
        stream = rng.integers(0, 2, (len(cycles), self.cycle), dtype=np.uint8)
        ends = np.array([self.time_of((k + 1) * self.cycle) for k in cycles])
        for row, index in zip(stream, choose_sets(self._held, ends).tolist(), strict=True):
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
