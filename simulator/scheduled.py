"""A satellite that broadcasts by its spec's schedule."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from navmsg import ParameterSet, Spec
from navmsg.arrays import Ints
from navmsg.codec.broadcast.broadcaster import Broadcaster
from navmsg.codec.broadcast.signal import frame_bits
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.codec.broadcast.uploads import Upload
from navmsg.codec.layout import EPHEMERIS
from navmsg.fitting.results import FittedSets
from navmsg.models.registry import MODELS
from navmsg.provider.issuing import Issued
from navmsg.receiver.evaluation import Held, choose_sets

from .broadcast import NO_SET, Bits, Transmitter


def _takeovers(held: Sequence[Held]) -> Iterator[tuple[Held, int]]:
    """Each ephemeris with the time from which a receiver would choose it."""
    references = [ephemeris.set.reference_time for ephemeris in held]
    midpoints = [(earlier + later + 1) // 2 for earlier, later in pairwise(references)]
    limits = [time for _, _, (first, last), _ in held for time in (first, last + 1)]
    times = np.unique([*references, *midpoints, *limits])
    in_use = NO_SET
    for time, chosen in zip(times.tolist(), choose_sets(held, times).tolist(), strict=True):
        if chosen not in (in_use, NO_SET):
            yield held[chosen], time
        in_use = chosen


def _uploads(
    timetable: Timetable, held: Sequence[Held], sets: FittedSets, further: Sequence[Issued]
) -> Iterator[Upload]:
    """A set that the model needs beside an ephemeris goes on the air with that ephemeris."""
    takeovers: dict[int, int] = {}  # by reference time
    for ephemeris, time in _takeovers(held):
        if ephemeris.clocks is None:
            yield Upload(ephemeris.set, timetable.round_start(EPHEMERIS, time), ephemeris.span)
        else:  # such a spec fixes when its orbit goes on the air
            predicts = MODELS[ephemeris.set.spec.model].predicts
            yield timetable.upload_of(ephemeris.set, predicts)._replace(valid_span=ephemeris.span)
        takeovers.setdefault(ephemeris.set.reference_time, time)
    for shared in sets:
        if shared.is_clock:
            yield timetable.upload_of(shared)
        elif shared.kind != EPHEMERIS and shared.reference_time in takeovers:
            yield Upload(
                shared, timetable.round_start(shared.kind, takeovers[shared.reference_time])
            )
    for issued, start, _ in further:
        yield timetable.upload_of(issued)._replace(since=timetable.round_start(issued.kind, start))


class ScheduledTransmitter(Transmitter):
    """Its cycles are tied to system time, so all satellites are in step."""

    def __init__(
        self, spec: Spec, held: Sequence[Held], sets: FittedSets, further: Sequence[Issued]
    ) -> None:
        super().__init__(held, sets, further)
        self._timetable = Timetable(spec)
        self._schedule = self._timetable.schedule.without_time_marks()
        uploads = _uploads(self._timetable, held, sets, further)
        self._broadcaster = Broadcaster(self._timetable, held[0].set.satellite, uploads)
        self._indices = {id(ephemeris.set): index for index, ephemeris in enumerate(held)}
        self._indices |= {id(clock_set): index for index, clock_set in enumerate(self.clock_sets)}
        self._clock_kind = spec.clock_kind
        self.cycle_bits = self._schedule.cycle_bits

    def first_sending(self, parameter_set: ParameterSet) -> ParameterSet:
        return self._timetable.as_scheduled(parameter_set)

    def bit_at(self, time: int) -> int:
        since_first_s = self._timetable.system_s(time) - self._schedule.offset_s
        return int(since_first_s * self._schedule.bit_rate)

    def time_of(self, bit: int) -> int:
        return self._timetable.gps_time(self._schedule.offset_s + bit / self._schedule.bit_rate)

    def _slots(self, bits: Ints) -> Ints:
        cycles, in_cycle = np.divmod(bits, self.cycle_bits)
        slot_starts = np.array(self._schedule.slot_starts)
        return cycles * len(self._schedule.slots) + slot_starts.searchsorted(in_cycle, "right") - 1

    def sets_at(self, bits: Ints) -> Ints:
        return self._indices_on_air(EPHEMERIS, bits)

    def clock_sets_at(self, bits: Ints) -> Ints:
        if self._clock_kind is None:
            return np.full(len(bits), NO_SET)
        return self._indices_on_air(self._clock_kind, bits)

    def _indices_on_air(self, kind: str, bits: Ints) -> Ints:
        slots, places = np.unique(self._slots(bits), return_inverse=True)
        on_air = (self._broadcaster.set_on_air(kind, slot) for slot in slots.tolist())
        return np.array([self._indices.get(id(sent), NO_SET) for sent in on_air], int)[places]

    def bits(self, first_bit: int, stop_bit: int, rng: np.random.Generator) -> Bits:
        first, last = self._slots(np.array([first_bit, stop_bit])).tolist()
        frames = [
            frame_bits(self._broadcaster.sent(slot).frame, self._schedule.bits_of(slot))
            for slot in range(first, last + 1)
        ]
        slot_start = self._schedule.slot_starts[first % len(self._schedule.slots)]
        skipped = first_bit % self.cycle_bits - slot_start
        return np.concatenate(frames)[skipped : skipped + stop_bit - first_bit]
