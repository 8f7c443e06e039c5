"""A receiver's orbit from its observations."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from navmsg.accuracy.determination import Determination
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.signal_quality import Signals
from navmsg.api.catalog import SpecLike
from navmsg.api.senders import antenna_shifts, load_senders, sender_states
from navmsg.arrays import Floats
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.fitting.determination import ArcSolution, Noise, determine_arc
from navmsg.fitting.initial_orbit import code_fixes
from navmsg.fitting.ranging import Ranges
from navmsg.formats.antex import read_antex
from navmsg.formats.eop import read_orientation
from navmsg.formats.files import PathLike, as_paths
from navmsg.formats.rinex_obs import read_observations
from navmsg.geo.antenna import Antenna
from navmsg.geo.frames import orbital_axes, unit
from navmsg.geo.names import satellite_name, select_names
from navmsg.geo.observations import Observations
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.signal_path import NADIR_MASK, nadir_angles, passes_the_earth
from navmsg.geo.time import SECOND, Duration, format_time, parse_duration
from navmsg.progress import Progress

OVERLAP = 6 * 3600 * SECOND
# The residuals of Li et al. (2023); and what interpolated GNSS clocks allow with two bands.
_ONE_BAND, _TWO_BANDS = Noise(4.0, 0.1), Noise(1.0, 0.05)


def _thinned(observations: Observations, step: int) -> Observations:
    """The first epoch of each step. Lock that was lost in between stays lost."""
    epochs = np.unique(observations.times)
    first = np.unique((epochs - epochs[0] + step // 100) // step, return_index=True)[1]
    rows = np.isin(observations.times, epochs[first])
    lost = np.zeros(rows.sum(), bool)
    lost[np.unique(observations.passes()[rows], return_index=True)[1]] = True
    return replace(observations[rows], lost_lock=lost)


def _ranges(observations: Observations, senders: Floats, clocks: Floats) -> Ranges:
    epoch, system = (
        np.unique(x, return_inverse=True)[1] for x in (observations.times, observations.systems)
    )
    code, carrier = observations.code + clocks, observations.carrier + clocks
    return Ranges(
        observations.times, 8 * epoch + system, observations.passes(), senders, code, carrier
    )


def _grazing(ranges: Ranges) -> NDArray[np.bool_]:
    """Whether a signal crossed the ionosphere on its way past the Earth."""
    times, places = code_fixes(ranges)
    places = places[np.searchsorted(times, ranges.times).clip(max=len(times) - 1)]
    near = np.isin(ranges.times, times)
    # A margin, since the fixes are rough.
    low = nadir_angles(ranges.senders, places) < NADIR_MASK - 1e-4
    return near & low & passes_the_earth(ranges.senders, places)


def _usable(seen: Observations, ranges: Ranges) -> tuple[Observations, Ranges]:
    for cause, drop in (
        ("without a GNSS orbit or clock", lambda r: np.isnan(r.code)),
        ("within 17.5° of the sender's nadir, past the Earth", _grazing),
    ):
        if (rows := drop(ranges)).any():
            warn(f"{seen.source}: {count(int(rows.sum()), 'observation')} {cause} left out")
            seen, ranges = seen[~rows], ranges[~rows]
    return seen, ranges


def _arcs(first: int, last: int, length: int) -> list[tuple[int, int, int, int]]:
    """Each arc's start and stop, and those of the part kept: arcs meet in mid-overlap."""
    stride = length - OVERLAP
    starts = [first + k * stride for k in range(max(round((last - first - OVERLAP) / stride), 1))]
    stops = [*(start + length for start in starts[:-1]), last]
    cuts = [first, *(start + OVERLAP // 2 for start in starts[1:]), last + 1]
    return list(zip(starts, stops, cuts, cuts[1:], strict=False))


def _signals(
    observations: Observations, ranges: Ranges, solution: ArcSolution, first_pass: int
) -> Signals:
    own = solution.track[np.searchsorted(solution.track.times, ranges.times)]
    axes = orbital_axes(own.positions, own.velocities)
    up, along, cross = np.einsum("nij,nj->in", axes, unit(ranges.senders - own.positions))
    return Signals(
        ranges.times,
        observations.systems,
        first_pass + solution.passes,
        observations.strength,
        nadir_angles(ranges.senders, own.positions),
        np.arccos(np.clip(up * np.sign(np.median(up)), -1, 1)),
        np.arctan2(cross, along),
        solution.code,
        solution.carrier,
        solution.biases,
        ranges.code - ranges.carrier,
    )


def _overlaps(tracks: list[Track]) -> RangeErrors | None:
    parts = [
        RangeErrors.between(new[np.isin(new.times, old.times)], old[np.isin(old.times, new.times)])
        for old, new in pairwise(tracks)
    ]
    return RangeErrors.concatenate(parts) if parts else None


def _errors(track: Track, name: str, truth: Orbits | None) -> RangeErrors | None:
    if truth is None:
        return None
    true = truth.select(None if len(truth) == 1 else name)
    known = next(iter(true.values())).at(track.times)
    if not len(known):
        raise NavmsgError(f"{truth.source}: the truth covers no epoch of the observations")
    return RangeErrors.between(track[np.isin(track.times, known.times)], known)


def determine_orbit(
    observations: PathLike,
    gnss: Orbits | Iterable[PathLike] | PathLike,
    *,
    antex: PathLike | None = None,
    antenna: Antenna | None = None,
    process_noise: float = 0.0,
    arc: Duration = "30h",
    step: Duration = "30s",
    satellites: str | Iterable[str] | None = None,
    spec: SpecLike | None = None,
    eop: Iterable[PathLike] | PathLike = (),
    name: str = "L01",
    truth: Orbits | None = None,
    progress: Progress | None = None,
) -> Determination:
    """The orbit of the receiver that made a RINEX file, by the orbits or messages of the GNSS.

    `process_noise` in m/√s lets code and carrier drift apart. `antenna` is the receiver's; `antex`
    has those of the GNSS. `satellites` chooses among the GNSS, and `spec` is that of their streams.
    """
    length, interval, name = parse_duration(arc), parse_duration(step), satellite_name(name)
    if length < 2 * OVERLAP or interval < SECOND or not 0 <= process_noise <= 10:
        raise NavmsgError(
            "the arc must be 12h or more, the step 1s or more, and the process noise from 0 to 10"
        )
    orientation, seen = read_orientation(as_paths(eop)), read_observations(observations)
    seen = seen[np.isin(seen.satellites, select_names(sorted(set(seen.satellites)), satellites))]
    if not len(seen):
        raise NavmsgError(f"{observations}: no observation has a code")
    seen = _thinned(seen, interval)
    senders, clocks = sender_states(seen, load_senders(gnss, spec, int(seen.times[0])))
    if np.isnan(clocks).all():
        span = " to ".join(map(format_time, seen.times[[0, -1]]))
        raise NavmsgError(
            f"{observations}: the GNSS has no orbit and clock for its satellites from {span}"
        )
    if antex:
        senders += antenna_shifts(seen, senders, read_antex(antex), orientation)
    tracks, kept, signals, heights, slips = [], [], [], [], 0
    with naming(observations):
        seen, ranges = _usable(seen, _ranges(seen, senders, clocks))
        two = all(len(seen.bands[system]) > 1 for system in set(seen.systems))
        noise = (_TWO_BANDS if two else _ONE_BAND)._replace(walk=process_noise)
        first, last = int(seen.times[0]), int(seen.times[-1])
        grid, arcs = np.arange(first, last + 1, interval), _arcs(first, last, length)
        for k, (start, stop, low, high) in enumerate(arcs):
            rows = (seen.times >= start) & (seen.times <= stop)
            times = grid[(grid >= start) & (grid <= stop)]
            solution = determine_arc(
                ranges[rows], noise, np.union1d(times, seen.times[rows]), orientation, antenna
            )
            part = _signals(seen[rows], ranges[rows], solution, k * len(seen))
            tracks.append(solution.track[np.isin(solution.track.times, times)])
            kept.append(tracks[-1][(times >= low) & (times < high)])
            own = (part.times >= low) & (part.times < high)
            signals.append(part[own])
            heights.append(solution.antenna_height)
            slips += len(set(solution.passes[own])) - len(set(ranges.passes[rows][own]))
            if progress:
                progress((k + 1) / len(arcs))
    track, joined = Track.concatenate(kept), Signals.concatenate(signals)
    return Determination(
        str(observations),
        Orbits({name: track}, f"orbit from {observations}"),
        len(arcs),
        joined,
        _overlaps(tracks),
        _errors(track, name, truth),
        slips,
        int(np.isnan(joined.code).sum()),
        None if None in heights else float(np.mean(np.array(heights))),
    )
