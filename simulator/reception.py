"""One user listening to one satellite: the sets in use, and the pseudoranges."""

from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned, site_axes, unit
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.receiver.evaluation import Held, propagate

from .acquisition import Acquired, acquire
from .broadcast import Transmitter, content
from .passes import find_passes, in_view
from .scenario import Setting, User

RECEIVER_CLOCK = 1e-4  # s: unknown to the receiver
_FLIGHT_MARGIN = SECOND  # a set must hold when the signal left

# Columns of the table of passes. Times are seconds from the start, and NaN for never.
PASS_COLUMNS = 10
RISE, SET, READY, IN_VIEW, SERVED, FRAMES, REJECTED, WRONG, READY_WITH_CLOCK, CLOCKLESS = range(
    PASS_COLUMNS
)
# Columns of the table of measurements, in s and m. Without a clock, RANGE and EXPLAINED are NaN.
ROW_COLUMNS = 7
TIME, POSITION, RANGE, EXPLAINED, ORBIT_ERROR = 0, slice(1, 4), 4, 5, 6


def light_paths(truth: Track, times: Ints, places: Floats) -> tuple[Track, Floats]:
    """The satellite when it sent what arrives at these places and times, and the ranges."""
    delays = np.zeros(len(times))
    for _ in range(4):
        sent = truth.at(times - np.round(delays * SECOND).astype(np.int64))
        if len(sent) < len(times):
            raise NavmsgError("the orbit has a gap while a signal is on its way")
        ranges = np.linalg.norm(earth_turned(sent.positions, delays) - places, axis=1)
        delays = ranges / SPEED_OF_LIGHT
    return sent, ranges


def _period_of_use(one: Acquired) -> tuple[int, int]:
    first, last = one.held.span
    return max(one.time, first + _FLIGHT_MARGIN), last + 1


def _in_use(sets: list[Acquired], times: Ints) -> Ints:
    """At each time, the index of the valid set that was acquired last; −1 if there is none."""
    chosen = np.full(len(times), -1)
    for index, (start, stop) in enumerate(map(_period_of_use, sets)):
        chosen[(times >= start) & (times < stop)] = index
    return chosen


@dataclass(frozen=True)
class Listener:
    setting: Setting
    user: User
    transmitter: Transmitter
    truth: Track
    clock_is_zero: bool
    """Whether the scenario says so, which spares the sets a clock."""
    channel_rng: np.random.Generator
    noise_rng: np.random.Generator

    def listen(self) -> dict[str, Floats]:
        """Tables of passes, measurements and jumps. Only measurements depend on the step."""
        setting = self.setting
        epochs = np.arange(setting.start, setting.stop, setting.step)
        passes, rows = [np.empty((0, PASS_COLUMNS))], [np.empty((0, ROW_COLUMNS))]
        jumps = [np.empty(0)]
        sets: list[Acquired] = []
        for rise, end in find_passes(setting, self.user, self.truth):
            last_restart = rise - (rise - setting.start) % self.user.restart
            remembered = [one for one in sets if last_restart < one.time <= rise][-1:]
            found = acquire(setting, self.transmitter, rise, end, self.channel_rng)
            sets = [*remembered, *found.sets]
            # From one of these times to the next, the set in use stays the same.
            limits = [time for one in sets for time in _period_of_use(one)]
            turns = np.unique(np.clip([rise, end, *limits], rise, end))
            served = np.diff(turns)[_in_use(sets, turns[:-1]) >= 0].sum()
            measured = self._measure(sets, epochs[slice(*epochs.searchsorted([rise, end]))])
            with_clock = [one for one in found.sets if self._has_clock(one.held)]

            record = np.empty(PASS_COLUMNS)
            record[[RISE, SET]] = self._elapsed(rise), self._elapsed(end)
            record[READY] = self._elapsed(found.sets[0].time) if found.sets else np.nan
            record[READY_WITH_CLOCK] = self._elapsed(with_clock[0].time) if with_clock else np.nan
            record[[IN_VIEW, SERVED]] = (end - rise) / SECOND, served / SECOND
            record[[FRAMES, REJECTED]] = found.frames, found.rejected_frames
            record[WRONG] = found.wrong_sets
            record[CLOCKLESS] = np.isnan(measured[:, EXPLAINED]).sum()
            passes.append(record[None])
            rows.append(measured)
            jumps.append(self._jumps(sets, turns[1:-1]))
        return {
            "passes": np.vstack(passes),
            "rows": np.vstack(rows),
            "jumps": np.concatenate(jumps),
        }

    @property
    def _place(self) -> Floats:
        return site_axes(self.user.latitude, self.user.longitude, self.user.height)[0]

    def _elapsed(self, time: int) -> float:
        return (time - self.setting.start) / SECOND

    def _has_clock(self, held: Held) -> bool:
        return self.clock_is_zero or self.transmitter.has_clock(held.set)

    def _broadcast(self, sets: list[Acquired], chosen: Ints, times: Ints) -> Track:
        """What the chosen sets say, with NaN for a clock that they lack."""
        track = propagate([one.held for one in sets], chosen, times)
        has_clock = np.array([self.transmitter.has_clock(one.held.set) for one in sets])[chosen]
        otherwise = 0.0 if self.clock_is_zero else np.nan
        return replace(track, clocks=np.where(has_clock, track.clocks, otherwise))

    def _range_errors(self, broadcast: Track, sent: Track) -> tuple[Floats, Floats]:
        """With the clock, and from the orbit alone."""
        sight = unit(sent.positions - self._place)
        orbit = np.sum(sight * (broadcast.positions - sent.positions), axis=1)
        return orbit - SPEED_OF_LIGHT * (broadcast.clocks - sent.clocks), orbit

    def _measure(self, sets: list[Acquired], epochs: Ints) -> Floats:
        times = epochs[(_in_use(sets, epochs) >= 0) & in_view(self.truth, self.user, epochs)]
        rows = np.full((len(times), ROW_COLUMNS), np.nan)
        if not len(times):
            return rows
        chosen = _in_use(sets, times)
        sent, ranges = light_paths(self.truth, times, self._place)
        broadcast = self._broadcast(sets, chosen, sent.times)
        rows[:, TIME] = (times - self.setting.start) / SECOND
        rows[:, EXPLAINED], rows[:, ORBIT_ERROR] = self._range_errors(broadcast, sent)

        pseudoranges = ranges + SPEED_OF_LIGHT * (RECEIVER_CLOCK - sent.clocks - sent.relativity)
        pseudoranges += self.noise_rng.normal(0, self.user.noise, len(times))
        corrected = pseudoranges + SPEED_OF_LIGHT * (broadcast.clocks + broadcast.relativity)
        used = np.isfinite(corrected)
        if used.any():
            # The receiver has the time of sending from its own time tag and the pseudorange.
            offsets = (RECEIVER_CLOCK - corrected[used] / SPEED_OF_LIGHT) * SECOND
            sending = times[used] + np.round(offsets).astype(np.int64)
            rows[used, POSITION] = self._broadcast(sets, chosen[used], sending).positions
            rows[used, RANGE] = corrected[used]
        return rows[np.isfinite(rows[:, ORBIT_ERROR])]  # a wrong set may describe no orbit

    def _jumps(self, sets: list[Acquired], turns: Ints) -> Floats:
        """The change in the range error wherever one set takes over from another."""
        if not len(turns):
            return np.empty(0)
        old, new = _in_use(sets, turns - 1), _in_use(sets, turns)
        changed = np.array(
            [
                min(a, b) >= 0 and content(sets[a].held.set) != content(sets[b].held.set)
                for a, b in zip(old, new, strict=True)
            ]
        )
        changed &= in_view(self.truth, self.user, turns)
        if not changed.any():
            return np.empty(0)
        sent, _ = light_paths(self.truth, turns[changed], self._place)
        before, _ = self._range_errors(self._broadcast(sets, old[changed], sent.times), sent)
        after, _ = self._range_errors(self._broadcast(sets, new[changed], sent.times), sent)
        return after - before
