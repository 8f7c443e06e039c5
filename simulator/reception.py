"""One user listening to one satellite: passes, decoding, and pseudoranges."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from navmsg.api.receiver import Held, propagate, usable_sets
from navmsg.arrays import Floats, Ints
from navmsg.codec.decoder import Decoder
from navmsg.codec.layout import ORIENTATION
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgWarning
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned, site_axes, unit
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND

from .broadcast import Transmitter, through_channel
from .scenario import Setting, User

RECEIVER_CLOCK = 1e-4  # s: unknown to the receiver
_LONGEST_FLIGHT = SECOND // 2

# Columns of the table of passes, and of that of measurements.
RISE, SET, READY, EPOCHS, SERVED, FRAMES, REJECTED, WRONG = range(8)
TIME, POSITION, RANGE, EXPLAINED = 0, slice(1, 4), 4, 5


def light_paths(truth: Track, times: Ints, places: Floats) -> tuple[Track, Floats]:
    """The satellite when it sent what arrives at these places and times, and the ranges."""
    delays = np.zeros(len(times))
    for _ in range(4):
        sent = truth.at(times - np.round(delays * SECOND).astype(np.int64))
        if len(sent) < len(times):
            raise ValueError("the truth has a gap")
        ranges = np.linalg.norm(earth_turned(sent.positions, delays) - places, axis=1)
        delays = ranges / SPEED_OF_LIGHT
    return sent, ranges


@dataclass(frozen=True)
class Listener:
    setting: Setting
    user: User
    transmitter: Transmitter
    sent: Mapping[ParameterSet, Mapping[str, float]]
    """Every set that was sent, with its floats."""
    rng: np.random.Generator

    def listen(self, truth: Track) -> dict[str, Floats]:
        """Tables of passes, measurements and jumps. Times are seconds from the start."""
        setting = self.setting
        place, up = site_axes(self.user.latitude, self.user.longitude, self.user.height)
        # The truth must also hold when the signal left.
        before = np.arange(setting.start, setting.stop, setting.step) - _LONGEST_FLIGHT
        seen = truth.at(truth.at(before).times + _LONGEST_FLIGHT)
        times = seen.times[unit(seen.positions - place) @ up >= math.sin(self.user.mask)]
        sessions = (times - setting.start) // self.user.restart
        breaks = np.flatnonzero((np.diff(times) > setting.step) | (np.diff(sessions) > 0)) + 1
        passes, rows, jumps = [np.empty((0, 8))], [np.empty((0, 6))], [np.empty(0)]
        held: list[tuple[int, Held]] = []
        for arc, session in zip(
            np.split(times, breaks), sessions[np.r_[0, breaks]] if len(times) else [], strict=False
        ):
            held = [
                item for item in held if (item[0] - setting.start) // self.user.restart == session
            ][-1:]
            record = np.zeros(8)
            record[[RISE, SET, READY]] = (
                np.r_[arc[0] - setting.start, arc[-1] - setting.start, np.nan] / SECOND
            )
            for time, item in self._decode(arc, record):
                record[READY] = np.fmin(record[READY], (time - setting.start) / SECOND)
                if not held or held[-1][1].set != item.set:
                    held.append((time, item))
            chosen = np.full(len(arc), -1)
            for index, (time, (one, _)) in enumerate(held):
                chosen[
                    (arc >= max(time, one.valid_span[0] + SECOND)) & (arc <= one.valid_span[1])
                ] = index
            record[[EPOCHS, SERVED]] = len(arc), np.sum(chosen >= 0)
            passes.append(record[None])
            if record[SERVED]:
                found = self._measure(
                    truth, place, [item for _, item in held], arc[chosen >= 0], chosen[chosen >= 0]
                )
                rows.append(found[0])
                jumps.append(found[1])
        return {
            "passes": np.vstack(passes),
            "rows": np.vstack(rows),
            "jumps": np.concatenate(jumps),
        }

    def _decode(self, arc: Ints, record: Floats) -> Iterator[tuple[int, Held]]:
        """Each usable set with the time it became so. The receiver gets nothing but the bits."""
        transmitter, link = self.transmitter, self.setting.link
        first, last = transmitter.bit_at(int(arc[0])), transmitter.bit_at(int(arc[-1]))
        data = np.packbits(
            through_channel(transmitter.bits(first, last, self.rng), link, self.rng)
        ).tobytes()
        name = next(one.satellite for one in self.sent if one.kind != ORIENTATION)
        decoder = Decoder(
            self.setting.spec, near=self.setting.start, satellite=int(name[1:]) or None
        )
        latest: dict[str, ParameterSet] = {}
        place = 0
        while place < len(data):
            # Byte by byte until the first set, which times that exactly; then a step at a time.
            size = (
                max(int(link.bit_rate * self.setting.step / SECOND) // 8, 1)
                if len(latest) > self._shares
                else 1
            )
            place += size
            for one in decoder.feed(data[place - size : place]):
                record[WRONG] += one not in self.sent
                if latest.get(one.kind) != one:
                    latest[one.kind] = one
                    yield from (
                        (transmitter.time_of(first + 8 * place), item)
                        for item in self._usable(latest)
                    )
        record[[FRAMES, REJECTED]] = decoder.counts.frames, decoder.counts.rejected_frames

    @cached_property
    def _shares(self) -> bool:
        return any(one.kind == ORIENTATION for one in self.sent)

    def _usable(self, latest: dict[str, ParameterSet]) -> list[Held]:
        if len(latest) <= self._shares or len({one.reference_time for one in latest.values()}) > 1:
            return []
        with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
            held = [item for items in usable_sets(latest.values()).values() for item in items]
        if self.setting.quantise:
            return held
        return [Held(one, {**values, **self.sent.get(one, {})}) for one, values in held]

    def _measure(
        self, truth: Track, place: Floats, held: list[Held], times: Ints, chosen: Ints
    ) -> tuple[Floats, Floats]:
        sent, ranges = light_paths(truth, times, place)
        true_clocks = np.nan_to_num(sent.clocks)
        pseudoranges = ranges + SPEED_OF_LIGHT * (RECEIVER_CLOCK - true_clocks - sent.relativity)
        pseudoranges += self.rng.normal(0, self.user.noise, len(times))

        # From here on, only what the receiver has: its own time tags, the ranges and its sets.
        sending = times + np.round(
            (RECEIVER_CLOCK - pseudoranges / SPEED_OF_LIGHT) * SECOND
        ).astype(np.int64)
        rough = propagate(held, chosen, sending)
        sending -= np.round((np.nan_to_num(rough.clocks) + rough.relativity) * SECOND).astype(
            np.int64
        )
        known = propagate(held, chosen, sending)
        corrected = pseudoranges + SPEED_OF_LIGHT * (np.nan_to_num(known.clocks) + known.relativity)

        sight = unit(sent.positions - place)

        def range_error(track: Track, rows: Ints | slice) -> Floats:
            along_sight = np.sum(
                sight[rows] * (track.positions - truth.at(track.times).positions), axis=1
            )
            return along_sight - SPEED_OF_LIGHT * (np.nan_to_num(track.clocks) - true_clocks[rows])

        errors, changes = range_error(known, slice(None)), np.flatnonzero(np.diff(chosen)) + 1
        before = range_error(propagate(held, chosen[changes - 1], sending[changes]), changes)
        rows = np.column_stack(
            [(times - self.setting.start) / SECOND, known.positions, corrected, errors]
        )
        return rows, errors[changes] - before
