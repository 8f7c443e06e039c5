"""Choosing the observations that can be modelled, before any orbit is known."""

from dataclasses import replace

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.determination.initial_orbit import code_fixes
from navmsg.determination.observations import Observations
from navmsg.determination.ranging import Ranges
from navmsg.determination.signal_path import NADIR_MASK, nadir_angles, passes_the_earth
from navmsg.determination.transmitters import Transmitter, antenna_offsets, transmitter_states
from navmsg.errors import NavmsgError, count, warn
from navmsg.files.io import PathLike
from navmsg.formats.observations.antex import read_antex
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.time import format_time
from navmsg.groups import renumbered

_NADIR_MARGIN = 1e-4  # rad, since the angles come from fixes by code alone


def decimate(observations: Observations, step: int) -> Observations:
    """The first epoch of each `step` in ns. Lock that was lost in between stays lost."""
    epochs = np.unique(observations.times)
    jitter = step // 100  # a time tag may come this early
    _, first_of_step = np.unique((epochs - epochs[0] + jitter) // step, return_index=True)
    kept = np.isin(observations.times, epochs[first_of_step])
    _, first_of_pass = np.unique(observations.passes()[kept], return_index=True)
    lost_lock = np.zeros(kept.sum(), bool)
    lost_lock[first_of_pass] = True
    return replace(observations[kept], lost_lock=lost_lock)


def usable_ranges(
    observations: Observations,
    transmitters: dict[str, Transmitter],
    antex: PathLike | None,
    orientation: OrientationTable,
) -> tuple[Observations, Ranges]:
    """The observations that can be modelled, and their ranges from the transmitting antennas."""
    positions, clocks = transmitter_states(observations, transmitters)
    if np.isnan(clocks).all():
        span = f"{format_time(observations.times[0])} to {format_time(observations.times[-1])}"
        raise NavmsgError(f"the GNSS has no orbit and clock for its satellites from {span}")
    ranges = _clock_corrected(observations, positions, clocks)
    cause = "without a usable GNSS orbit or clock"
    observations, ranges = _leave_out(observations, ranges, np.isnan(clocks), cause)

    if antex:
        offsets = antenna_offsets(observations, ranges.transmitters, read_antex(antex), orientation)
        ranges = replace(ranges, transmitters=ranges.transmitters + offsets)
        unknown = np.isnan(offsets.sum(axis=1))
        cause = f"without an antenna offset in {antex}"
        observations, ranges = _leave_out(observations, ranges, unknown, cause)

    cause = "within 17.5° of the transmitter's nadir, past the Earth"
    return _leave_out(observations, ranges, _grazes_the_earth(ranges), cause)


def _clock_corrected(observations: Observations, positions: Floats, clocks: Floats) -> Ranges:
    """With the transmitters' positions, and without their clock offsets, both in metres."""
    epoch = renumbered(observations.times)
    systems, system = np.unique(observations.systems, return_inverse=True)
    return Ranges(
        times=observations.times,
        receiver_clocks=epoch * len(systems) + system,
        passes=observations.passes(),
        transmitters=positions,
        code=observations.code + clocks,
        carrier=observations.carrier + clocks,
    )


def _grazes_the_earth(ranges: Ranges) -> Mask:
    """Whether a signal crossed the ionosphere on its way past the Earth."""
    fix_times, fixes = code_fixes(ranges)
    has_fix = np.isin(ranges.times, fix_times)
    receivers = fixes[np.searchsorted(fix_times, ranges.times).clip(max=len(fix_times) - 1)]
    masked = nadir_angles(ranges.transmitters, receivers) < NADIR_MASK - _NADIR_MARGIN
    return has_fix & masked & passes_the_earth(ranges.transmitters, receivers)


def _leave_out(
    observations: Observations, ranges: Ranges, rejected: Mask, cause: str
) -> tuple[Observations, Ranges]:
    if rejected.all():
        raise NavmsgError(f"every observation is {cause}")
    if rejected.any():
        satellites = ", ".join(np.unique(observations.satellites[rejected]))
        number = count(int(rejected.sum()), "observation")
        warn(f"{observations.source}: {number} {cause} left out ({satellites})")
    return observations[~rejected], ranges[~rejected]
