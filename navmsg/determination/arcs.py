"""A receiver's orbit from its observations."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.arrays import Floats, Ints, Mask
from navmsg.catalog import SpecLike
from navmsg.determination.estimator import ArcSolution, Noise, determine_arc
from navmsg.determination.initial_orbit import code_fixes
from navmsg.determination.observations import Observations
from navmsg.determination.ranging import Ranges
from navmsg.determination.result import Determination, FailedArc
from navmsg.determination.signal_path import NADIR_MASK, nadir_angles, passes_the_earth
from navmsg.determination.signal_quality import Signals
from navmsg.determination.transmitters import Sender, antenna_shifts, load_senders, sender_states
from navmsg.errors import FitError, NavmsgError, count, naming, warn
from navmsg.files.io import PathLike, as_paths
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.observations.antex import read_antex
from navmsg.formats.observations.rinex_obs import read_observations
from navmsg.geo.antenna import Antenna
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.frames import orbital_axes, unit
from navmsg.geo.names import satellite_name, select_names
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, Duration, format_duration, format_time, parse_duration
from navmsg.progress import Progress, silent

OVERLAP = 6 * 3600 * SECOND
# The residuals of Li et al. (2023); and what interpolated GNSS clocks allow with two bands.
_ONE_BAND, _TWO_BANDS = Noise(4.0, 0.1), Noise(1.0, 0.05)
_LONGEST_GAP = 3600 * SECOND  # in the observations, that passes without a word
_POOR_CODE = 3.0  # times the code's noise
_MANY_OUTLIERS = 0.1  # of the code
_NO_OBSERVATIONS = "it has no observations"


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


def _grazing(ranges: Ranges) -> Mask:
    """Whether a signal crossed the ionosphere on its way past the Earth."""
    times, places = code_fixes(ranges)
    places = places[np.searchsorted(times, ranges.times).clip(max=len(times) - 1)]
    near = np.isin(ranges.times, times)
    # A margin, since the fixes are rough.
    low = nadir_angles(ranges.senders, places) < NADIR_MASK - 1e-4
    return near & low & passes_the_earth(ranges.senders, places)


def _leave_out(
    seen: Observations, ranges: Ranges, rows: Mask, cause: str
) -> tuple[Observations, Ranges]:
    if rows.all():
        raise NavmsgError(f"every observation is {cause}")
    if rows.any():
        satellites = ", ".join(np.unique(seen.satellites[rows]))
        observations = count(int(rows.sum()), "observation")
        warn(f"{seen.source}: {observations} {cause} left out ({satellites})")
    return seen[~rows], ranges[~rows]


def _usable(
    seen: Observations,
    transmitters: dict[str, Sender],
    antex: PathLike | None,
    orientation: OrientationTable,
) -> tuple[Observations, Ranges]:
    """The observations that can be modelled, and their ranges from the transmitting antennas."""
    positions, clocks = sender_states(seen, transmitters)
    if np.isnan(clocks).all():
        span = " to ".join(map(format_time, seen.times[[0, -1]]))
        raise NavmsgError(f"the GNSS has no orbit and clock for its satellites from {span}")
    ranges = _ranges(seen, positions, clocks)
    seen, ranges = _leave_out(
        seen, ranges, np.isnan(clocks), "without a usable GNSS orbit or clock"
    )
    if antex:
        shifts = antenna_shifts(seen, ranges.senders, read_antex(antex), orientation)
        ranges = replace(ranges, senders=ranges.senders + shifts)
        cause = f"without an antenna offset in {antex}"
        seen, ranges = _leave_out(seen, ranges, np.isnan(shifts[:, 0]), cause)
    cause = "within 17.5° of the transmitter's nadir, past the Earth"
    return _leave_out(seen, ranges, _grazing(ranges), cause)


class _Solved(NamedTuple):
    """An arc that converged, from its first observation to its last."""

    track: Track
    signals: Signals
    unsplit_passes: Ints  # of the signals, before slips were found
    antenna_height: float | None


def _arc_spans(first: int, last: int, length: int) -> list[tuple[int, int]]:
    """The start and stop of each arc. The last takes what is left."""
    stride = length - OVERLAP
    starts = [first + k * stride for k in range(max(round((last - first - OVERLAP) / stride), 1))]
    stops = [*(start + length for start in starts[:-1]), last]
    return list(zip(starts, stops, strict=True))


def _kept_spans(tracks: list[Track]) -> list[tuple[int, int]]:
    """The part of each arc that goes into the result: arcs meet in the middle of their overlap."""
    cuts = [(int(old.times[-1]) + int(new.times[0]) + 1) // 2 for old, new in pairwise(tracks)]
    return list(pairwise([0, *cuts, np.iinfo(np.int64).max]))


def _warn_of_doubts(source: str, signals: Signals, noise: Noise) -> None:
    """What makes an arc less accurate than its convergence suggests."""
    arc = f"{source}: the arc from {format_time(signals.times[0])}"
    gaps = np.diff(signals.times)
    if gaps.max() > _LONGEST_GAP:
        warn(
            f"{arc} has no observation for {format_duration(gaps.max())} after"
            f" {format_time(signals.times[gaps.argmax()])}; there the orbit rests on the forces"
        )
    rejected = np.isnan(signals.code)
    residual = rms(signals.code[~rejected])
    if residual > _POOR_CODE * noise.code or rejected.mean() > _MANY_OUTLIERS:
        warn(
            f"{arc} fits poorly, with code residuals of {residual:.1f} m and"
            f" {rejected.mean():.0%} outliers: a manoeuvre, or poor GNSS orbits and clocks"
        )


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
    parts = [part for part in parts if len(part)]
    return RangeErrors.concatenate(parts) if parts else None


def _errors(track: Track, name: str, truth: Orbits | None) -> RangeErrors | None:
    if truth is None:
        return None
    true = truth.select(None if len(truth) == 1 else name)
    known = next(iter(true.values())).at(track.times)
    if not len(known):
        raise NavmsgError(f"{truth.source}: the truth covers no epoch of the observations")
    return RangeErrors.between(track[np.isin(track.times, known.times)], known)


@dataclass(frozen=True)
class _Estimator:
    seen: Observations
    ranges: Ranges
    noise: Noise
    interval: int
    orientation: OrientationTable
    antenna: Antenna | None

    def solve(self, length: int, progress: Progress) -> tuple[list[_Solved], list[FailedArc]]:
        """The arcs that converge, and those that do not. It is an error if most do not."""
        spans = _arc_spans(int(self.seen.times[0]), int(self.seen.times[-1]), length)
        solved: list[_Solved] = []
        failed, tried = [], 0
        for done, (start, stop) in enumerate(spans, 1):
            rows = (self.seen.times >= start) & (self.seen.times <= stop)
            tried += bool(rows.any())
            try:
                solved.append(self._solve_arc(rows, first_pass=len(solved) * len(self.seen)))
            except FitError as error:
                failed.append(FailedArc(start, stop, str(error)))
            progress(done / len(spans))
        if len(solved) < tried / 2:
            causes = [arc.cause for arc in failed if arc.cause != _NO_OBSERVATIONS]
            share = f" ({len(causes)} of {tried} arcs fail)" if tried > 1 else ""
            raise FitError(causes[0] + share)
        for arc in failed:
            warn(
                f"{self.seen.source}: the arc from {format_time(arc.start)} to"
                f" {format_time(arc.stop)} is left out: {arc.cause}"
            )
        return solved, failed

    def _solve_arc(self, rows: Mask, first_pass: int) -> _Solved:
        seen, ranges = self.seen[rows], self.ranges[rows]
        if not len(seen):
            raise FitError(_NO_OBSERVATIONS)
        first_step = seen.times[0] + (self.seen.times[0] - seen.times[0]) % self.interval
        grid = np.arange(first_step, seen.times[-1] + 1, self.interval)
        times = np.union1d(grid, seen.times)
        try:
            solution = determine_arc(
                ranges, self.noise, times, self.orientation, self.antenna, seen.code_biases()
            )
        except np.linalg.LinAlgError:
            raise FitError("the observations do not determine an orbit") from None
        signals = _signals(seen, ranges, solution, first_pass)
        _warn_of_doubts(seen.source, signals, self.noise)
        track = solution.track[np.isin(times, grid)]
        return _Solved(track, signals, ranges.passes, solution.antenna_height)


def _joined(arcs: list[_Solved]) -> tuple[Track, Signals, int]:
    """One track, its signals, and the number of cycle slips among them."""
    tracks, signals, slips = [], [], 0
    for arc, (start, stop) in zip(arcs, _kept_spans([arc.track for arc in arcs]), strict=True):
        tracks.append(arc.track[(arc.track.times >= start) & (arc.track.times < stop)])
        rows = (arc.signals.times >= start) & (arc.signals.times < stop)
        signals.append(arc.signals[rows])
        slips += len(set(arc.signals.passes[rows])) - len(set(arc.unsplit_passes[rows]))
    return Track.concatenate(tracks), Signals.concatenate(signals), slips


def _code_uses(seen: Observations) -> dict[str, int]:
    """The number of observations by system and code, such as "G C1C+C2W"."""
    if seen.code_types is None:
        return {}
    pairs = zip(seen.systems, seen.code_types, strict=True)
    return dict(sorted(Counter(f"{system} {types}" for system, types in pairs).items()))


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

    Damaged records, transmitters that are unhealthy or lack an orbit, a clock or an antenna offset,
    and arcs that do not converge are left out, each with a warning that counts them.

    Args:
        observations: A RINEX observation file, Hatanaka too.
        gnss: Orbits with clocks, or files of orbits, or else of streams or sets.
        antex: A file with the transmitters' antenna offsets, for orbits of their centres of mass.
        antenna: The receiver's, with its offset in metres.
        process_noise: In m/√s; it lets code and carrier drift apart as a random walk.
        arc: The length of an arc, as text such as "30h" or in seconds. Arcs overlap by 6 hours.
        step: The time between the epochs used, and between the samples of the result.
        satellites: The transmitters to use, by name or system letter; all by default.
        spec: That of the GNSS streams.
        eop: Earth-orientation files, in place of the installed table.
        name: The receiver's, in the result.
        truth: An orbit to score the result against.
        progress: Called with the share done.

    Example:
        orbits = navmsg.determine_orbit("grace.24o", "gnss.sp3", antex="igs20.atx").orbits
    """
    length, interval, name = parse_duration(arc), parse_duration(step), satellite_name(name)
    if length < 2 * OVERLAP or interval < SECOND or not 0 <= process_noise <= 10:
        raise NavmsgError(
            "the arc must be 12h or more, the step 1s or more, and the process noise from 0 to 10"
        )
    eop = as_paths(eop)
    orientation, seen = read_orientation(eop), read_observations(observations)
    seen = seen[np.isin(seen.satellites, select_names(sorted(set(seen.satellites)), satellites))]
    if not len(seen):
        raise NavmsgError(f"{observations}: no observation has a code")
    seen = _thinned(seen, interval)
    transmitters = load_senders(gnss, spec, int(seen.times[len(seen) // 2]), eop)
    with naming(observations):
        seen, ranges = _usable(seen, transmitters, antex, orientation)
        two_bands = all(len(seen.bands_of(satellite)) > 1 for satellite in set(seen.satellites))
        noise = (_TWO_BANDS if two_bands else _ONE_BAND)._replace(walk=process_noise)
        estimator = _Estimator(seen, ranges, noise, interval, orientation, antenna)
        arcs, failed = estimator.solve(length, progress or silent)
    track, signals, slips = _joined(arcs)
    heights = [one.antenna_height for one in arcs if one.antenna_height is not None]
    return Determination(
        source=str(observations),
        orbits=Orbits({name: track}, f"orbit from {observations}"),
        arcs=len(arcs),
        signals=signals,
        overlaps=_overlaps([one.track for one in arcs]),
        errors=_errors(track, name, truth),
        cycle_slips=slips,
        outliers=int(np.isnan(signals.code).sum()),
        antenna_height=float(np.mean(heights)) if heights else None,
        failed_arcs=failed,
        codes=_code_uses(seen),
        antex=str(antex) if antex else None,
    )
