"""One user tracking one satellite: the sets in use, and the pseudoranges."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from navmsg import Track
from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import unit
from navmsg.geo.time import SECOND
from navmsg.receiver.evaluation import Held, propagate

from .acquisition import Acquired, Acquisition, acquire
from .broadcast import NO_SET, Transmitter
from .clocks import RECEIVER_CLOCK_OFFSET
from .columns import SATELLITE_POSITION, Measurement, Pass
from .light_time import light_paths, nanoseconds
from .passes import find_passes, in_view
from .scenario import Setting, User

_FLIGHT_MARGIN = SECOND  # a set must hold when the signal left


class Reception(NamedTuple):
    """What one user gets of one satellite or of all. Only measurements depend on the step."""

    passes: Floats  # with the columns of Pass
    measurements: Floats  # with the columns of Measurement
    jumps: Floats  # m, of the range error at each cutover from one set to the next

    @staticmethod
    def names_in_task(user_index: int) -> list[str]:
        """Of these three tables in a task's file."""
        return [f"passes{user_index}", f"rows{user_index}", f"jumps{user_index}"]


def _period_of_use(acquired: Acquired) -> tuple[int, int]:
    """The first time, and the one after the last."""
    first, last = acquired.held.span
    return max(acquired.time, first + _FLIGHT_MARGIN), last + 1


def _in_use(sets: list[Acquired], times: Ints) -> Ints:
    """At each time, the index of the valid set that was acquired last, or NO_SET."""
    chosen = np.full(len(times), NO_SET)
    for index, (start, stop) in enumerate(map(_period_of_use, sets)):
        chosen[(times >= start) & (times < stop)] = index
    return chosen


def _boundaries(sets: list[Acquired], rise: int, end: int) -> Ints:
    """The times from rise to end between any two of which the set in use stays the same."""
    limits = [time for acquired in sets for time in _period_of_use(acquired)]
    return np.unique(np.clip([rise, end, *limits], rise, end))


def _is_cutover(sets: list[Acquired], old: int, new: int) -> bool:
    if NO_SET in (old, new):
        return False
    return sets[old].content != sets[new].content


def _offsets_of_clock_sets(sets: list[Acquired], chosen: Ints, times: Ints) -> Floats:
    """In s, by the clock set that was held with each chosen ephemeris; NaN without a valid one."""
    offsets = np.full(len(times), np.nan)
    for index in np.unique(chosen).tolist():
        since, held = sets[index]
        if held.clocks:
            rows = chosen == index
            # A signal that left just before toc is no reason to refuse the set.
            in_use = held.clocks.choose(np.maximum(times[rows], since))
            offsets[rows] = held.clocks.offsets(times[rows], in_use)
    return offsets


@dataclass(frozen=True)
class ReceiverChannel:
    setting: Setting
    user: User
    transmitter: Transmitter
    truth: Track
    clock_is_zero: bool
    """Whether the scenario says so, which spares the sets a clock."""
    bit_error_rng: np.random.Generator
    range_noise_rng: np.random.Generator

    def track_passes(self) -> Reception:
        setting = self.setting
        epochs = np.arange(setting.start, setting.stop, setting.step)
        passes = [np.empty((0, len(Pass)))]
        measurements = [np.empty((0, len(Measurement)))]
        jumps = [np.empty(0)]
        sets: list[Acquired] = []
        for rise, end in find_passes(setting, self.user, self.truth):
            acquisition = acquire(setting, self.transmitter, rise, end, self.bit_error_rng)
            sets = [*self._remembered(sets, rise), *acquisition.sets]
            boundaries = _boundaries(sets, rise, end)
            first, stop = epochs.searchsorted([rise, end])
            measured = self._measure(sets, epochs[first:stop])
            passes.append(self._pass_row(acquisition, sets, boundaries, measured))
            measurements.append(measured)
            jumps.append(self._jumps(sets, boundaries[1:-1]))
        return Reception(np.vstack(passes), np.vstack(measurements), np.concatenate(jumps))

    def _remembered(self, sets: list[Acquired], rise: int) -> list[Acquired]:
        """The last set of the earlier passes, unless the receiver has restarted since."""
        last_restart = self.setting.last_restart(self.user, rise)
        since_restart = [acquired for acquired in sets if last_restart < acquired.time <= rise]
        return since_restart[-1:]

    def _pass_row(
        self, acquisition: Acquisition, sets: list[Acquired], boundaries: Ints, measured: Floats
    ) -> Floats:
        rise, end = int(boundaries[0]), int(boundaries[-1])
        has_valid_set = _in_use(sets, boundaries[:-1]) != NO_SET
        with_clock = [acquired for acquired in acquisition.sets if self._has_clock(acquired.held)]
        row = np.full(len(Pass), np.nan)
        row[Pass.RISE] = self._elapsed(rise)
        row[Pass.SET] = self._elapsed(end)
        if acquisition.sets:
            row[Pass.FIRST_EPHEMERIS] = self._elapsed(acquisition.sets[0].time)
        if with_clock:
            row[Pass.FIRST_EPHEMERIS_WITH_CLOCK] = self._elapsed(with_clock[0].time)
        row[Pass.IN_VIEW] = (end - rise) / SECOND
        row[Pass.WITH_VALID_SET] = np.diff(boundaries)[has_valid_set].sum() / SECOND
        row[Pass.FRAMES] = acquisition.frames
        row[Pass.REJECTED_FRAMES] = acquisition.rejected_frames
        row[Pass.WRONG_SETS] = acquisition.wrong_sets
        row[Pass.MEASUREMENTS_WITHOUT_CLOCK] = np.isnan(measured[:, Measurement.RANGE_ERROR]).sum()
        return row

    def _elapsed(self, time: int) -> float:
        return (time - self.setting.start) / SECOND

    def _has_clock(self, held: Held) -> bool:
        if self.clock_is_zero:
            return True
        if held.clocks is None:
            return self.transmitter.has_clock(held.set)
        return any(clock_set.has_clock for clock_set in held.clocks.sets)

    def _broadcast(self, sets: list[Acquired], chosen: Ints, times: Ints) -> Track:
        """What the chosen sets say, with NaN for a clock that they lack."""
        ephemerides = [acquired.held for acquired in sets]
        track = propagate(ephemerides, chosen, times)
        if self.setting.spec.clock_kind:
            clocks = _offsets_of_clock_sets(sets, chosen, times)
        else:
            has_clock = np.array([self.transmitter.has_clock(held.set) for held in ephemerides])
            clocks = np.where(has_clock[chosen], track.clocks, np.nan)
        return replace(track, clocks=np.nan_to_num(clocks) if self.clock_is_zero else clocks)

    def _orbit_errors(self, broadcast: Track, true: Track) -> Floats:
        line_of_sight = unit(true.positions - self.user.position)
        return np.sum(line_of_sight * (broadcast.positions - true.positions), axis=1)

    def _range_errors(self, broadcast: Track, true: Track) -> Floats:
        clock_errors = SPEED_OF_LIGHT * (broadcast.clocks - true.clocks)
        return self._orbit_errors(broadcast, true) - clock_errors

    def _measure(self, sets: list[Acquired], epochs: Ints) -> Floats:
        times = epochs[(_in_use(sets, epochs) != NO_SET) & in_view(self.truth, self.user, epochs)]
        rows = np.full((len(times), len(Measurement)), np.nan)
        if not len(times):
            return rows
        chosen = _in_use(sets, times)
        true, ranges = light_paths(self.truth, times, self.user.position)
        broadcast = self._broadcast(sets, chosen, true.times)
        rows[:, Measurement.TIME] = (times - self.setting.start) / SECOND
        rows[:, Measurement.RANGE_ERROR] = self._range_errors(broadcast, true)
        rows[:, Measurement.ORBIT_ERROR] = self._orbit_errors(broadcast, true)

        clock_offsets = RECEIVER_CLOCK_OFFSET - true.clocks - true.relativity
        pseudoranges = ranges + SPEED_OF_LIGHT * clock_offsets
        pseudoranges += self.range_noise_rng.normal(0, self.user.noise, len(times))
        corrected = pseudoranges + SPEED_OF_LIGHT * (broadcast.clocks + broadcast.relativity)
        used = np.isfinite(corrected)
        if used.any():
            # The receiver has the transmit time from its own time tag and the pseudorange.
            flight_times = corrected[used] / SPEED_OF_LIGHT - RECEIVER_CLOCK_OFFSET
            transmit_times = times[used] - nanoseconds(flight_times)
            at_transmission = self._broadcast(sets, chosen[used], transmit_times)
            rows[used, SATELLITE_POSITION] = at_transmission.positions
            rows[used, Measurement.PSEUDORANGE] = corrected[used]
        # A wrong set may describe no orbit.
        return rows[np.isfinite(rows[:, Measurement.ORBIT_ERROR])]

    def _jumps(self, sets: list[Acquired], boundaries: Ints) -> Floats:
        """The change in the range error wherever one set takes over from another."""
        if not len(boundaries):
            return np.empty(0)
        old, new = _in_use(sets, boundaries - 1), _in_use(sets, boundaries)
        is_cutover = np.array([_is_cutover(sets, *pair) for pair in zip(old, new, strict=True)])
        is_cutover &= in_view(self.truth, self.user, boundaries)
        if not is_cutover.any():
            return np.empty(0)
        true, _ = light_paths(self.truth, boundaries[is_cutover], self.user.position)
        before = self._range_errors(self._broadcast(sets, old[is_cutover], true.times), true)
        after = self._range_errors(self._broadcast(sets, new[is_cutover], true.times), true)
        return after - before
