"""What a receiver decodes in one pass, and when."""

import warnings
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from navmsg import Decoder, NavmsgError, NavmsgWarning, ParameterSet
from navmsg.arrays import Ints
from navmsg.codec.layout import OTHER
from navmsg.receiver.evaluation import Held, usable_sets

from .broadcast import NO_SET, Transmitter, content, through_channel
from .scenario import Setting

_IDLE_CHUNK = 10  # s of bits that the decoder gets at a time while no new set is on the air


class Acquired(NamedTuple):
    time: int  # GPS ns at which the set became usable
    held: Held
    """If the clock is sent apart, with the one clock set that the receiver had then."""

    @property
    def content(self) -> Hashable:
        clock_sets = self.held.clocks.sets if self.held.clocks else []
        return tuple(map(content, [self.held.set, *clock_sets]))


class Acquisition(NamedTuple):
    sets: list[Acquired]
    frames: int
    rejected_frames: int
    wrong_sets: int  # which passed every check, but were never transmitted


class _SetMemory:
    """The latest set of each kind, and what could be used when."""

    def __init__(self, transmitter: Transmitter, quantise: bool) -> None:
        self._transmitter = transmitter
        self._quantise = quantise
        self._latest_by_kind: dict[str, ParameterSet] = {}
        self.acquired: list[Acquired] = []
        self.contents: set[Hashable] = set()
        self.wrong_sets = 0

    def store(self, decoded: ParameterSet, time: int) -> None:
        if decoded.kind == OTHER or self._is_repeat(decoded):
            return
        self._latest_by_kind[decoded.kind] = decoded
        if not self._transmitter.has_sent(decoded):
            self.wrong_sets += 1
        if decoded.is_clock:
            self.contents.add(content(decoded))
            if not decoded.healthy:
                self._stop_using_all(time)
        elif decoded.layout.kind.is_further:  # it changes nothing in the ephemeris that is in use
            return
        for held in self._usable():
            self.contents.add(content(held.set))
            self.acquired.append(
                Acquired(time, held if self._quantise else self._unquantised(held))
            )

    def lacks(self, contents: Sequence[Hashable], index: int) -> bool:
        return index != NO_SET and contents[index] not in self.contents

    def _stop_using_all(self, time: int) -> None:
        for index, (since, held) in enumerate(self.acquired):
            first, last = held.span
            self.acquired[index] = Acquired(since, held._replace(span=(first, min(last, time))))

    def _is_repeat(self, decoded: ParameterSet) -> bool:
        latest = self._latest_by_kind.get(decoded.kind)
        return latest is not None and content(latest) == content(decoded)

    def _usable(self) -> list[Held]:
        with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
            try:
                by_satellite = usable_sets(self._latest_by_kind.values())
            except NavmsgError:  # a shared set that the model needs has not come yet
                return []
        return [held for sets in by_satellite.values() for held in sets]

    def _unquantised(self, held: Held) -> Held:
        floats_of = self._transmitter.floats_of
        clocks = held.clocks.with_values(floats_of) if held.clocks else None
        return Held(held.set, {**held.values, **floats_of(held.set)}, held.span, clocks)


def _sets_by_byte(transmitter: Transmitter, first_bit: int, stop_bit: int) -> tuple[Ints, Ints]:
    """For each byte of a pass, the ephemeris and the clock set on the air at its last bit."""
    last_bits = np.minimum(np.arange(first_bit, stop_bit, 8) + 7, stop_bit)
    return transmitter.sets_at(last_bits), transmitter.clock_sets_at(last_bits)


def acquire(
    setting: Setting, transmitter: Transmitter, rise: int, end: int, rng: np.random.Generator
) -> Acquisition:
    """The decoder gets nothing but the bits: byte by byte while a set is awaited, to time that."""
    first_bit, stop_bit = transmitter.bit_at(rise), transmitter.bit_at(end)
    received = through_channel(transmitter.bits(first_bit, stop_bit, rng), setting.link, rng)
    data = np.packbits(received).tobytes()
    on_air, clock_on_air = _sets_by_byte(transmitter, first_bit, stop_bit)
    changes = (np.diff(on_air) != 0) | (np.diff(clock_on_air) != 0)
    cutovers = np.append(np.flatnonzero(changes) + 1, len(data))
    idle_bytes = max(int(_IDLE_CHUNK * setting.link.bit_rate), transmitter.cycle_bits) // 8 + 1

    decoder = Decoder(setting.spec, near=rise, satellite=transmitter.prn or None)
    memory = _SetMemory(transmitter, setting.quantise)
    start = 0
    while start < len(data):
        awaits_orbit = memory.lacks(transmitter.contents, on_air[start])
        if awaits_orbit or memory.lacks(transmitter.clock_contents, clock_on_air[start]):
            stop = start + 1
        else:
            next_cutover = int(cutovers[cutovers.searchsorted(start, side="right")])
            stop = min(start + idle_bytes, next_cutover)
        for decoded in decoder.feed(data[start:stop]):
            memory.store(decoded, transmitter.time_of(first_bit + 8 * stop))
        start = stop
    counts = decoder.counts
    return Acquisition(memory.acquired, counts.frames, counts.rejected_frames, memory.wrong_sets)
