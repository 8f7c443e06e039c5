"""What a receiver decodes in one pass, and when."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.decoder import Decoder
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, NavmsgWarning
from navmsg.receiver.evaluation import Held, usable_sets

from .broadcast import Transmitter, content, through_channel
from .scenario import Setting

_LEAP = 10  # s of bits at a time while no new set is due


class Acquired(NamedTuple):
    time: int
    held: Held


@dataclass
class Acquisition:
    sets: list[Acquired] = field(default_factory=list)
    frames: int = 0
    rejected_frames: int = 0
    wrong_sets: int = 0


def _usable(latest: dict[str, ParameterSet]) -> list[Held]:
    with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
        try:
            return [item for items in usable_sets(latest.values()).values() for item in items]
        except NavmsgError:  # its Earth orientation has not come yet
            return []


def _unquantised(item: Held, transmitter: Transmitter) -> Held:
    return Held(item.set, {**item.values, **transmitter.floats_of(item.set)}, item.span)


def _sets_by_byte(transmitter: Transmitter, first: int, last: int) -> Ints:
    """For each byte of a pass, the index of the set that is on the air at its last bit."""
    last_bits = np.minimum(np.arange(first, last, 8) + 7, last)
    cycles = last_bits // transmitter.cycle - first // transmitter.cycle
    return transmitter.on_air(first, last)[cycles]


def acquire(
    setting: Setting, transmitter: Transmitter, rise: int, end: int, rng: np.random.Generator
) -> Acquisition:
    """The decoder gets nothing but the bits: byte by byte while a set is due, to time that."""
    first, last = transmitter.bit_at(rise), transmitter.bit_at(end)
    received = through_channel(transmitter.bits(first, last, rng), setting.link, rng)
    data = np.packbits(received).tobytes()
    on_air = _sets_by_byte(transmitter, first, last)
    changes = np.r_[np.flatnonzero(np.diff(on_air)) + 1, len(data)]
    contents = {k: content(transmitter.held[k].set) for k in np.unique(on_air).tolist() if k >= 0}
    leap = max(int(_LEAP * setting.link.bit_rate), transmitter.cycle) // 8 + 1
    number = int(transmitter.held[0].set.satellite[1:])
    decoder = Decoder(setting.spec, near=rise, satellite=number or None)

    found = Acquisition()
    latest: dict[str, ParameterSet] = {}
    acquired: set[Hashable] = set()
    place = 0
    while place < len(data):
        is_due = on_air[place] >= 0 and contents[on_air[place]] not in acquired
        next_change = int(changes[changes.searchsorted(place, side="right")])
        start, place = place, place + 1 if is_due else min(place + leap, next_change)
        for one in decoder.feed(data[start:place]):
            if one.kind == OTHER:
                continue
            if one.kind in latest and content(latest[one.kind]) == content(one):
                continue
            latest[one.kind] = one
            if not transmitter.has_sent(one):
                found.wrong_sets += 1
            for item in _usable(latest):
                acquired.add(content(item.set))
                held = item if setting.quantise else _unquantised(item, transmitter)
                found.sets.append(Acquired(transmitter.time_of(first + 8 * place), held))
    found.frames, found.rejected_frames = decoder.counts.frames, decoder.counts.rejected_frames
    return found
