"""The steps from an observation file to an orbit and its report."""

from collections.abc import Iterable

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.determination.arcs import ArcSolver, join_arcs, overlap_differences
from navmsg.determination.estimator import Noise
from navmsg.determination.observations import Observations
from navmsg.determination.options import Options
from navmsg.determination.result import Determination
from navmsg.determination.rinex import read_observations
from navmsg.determination.screening import decimate, usable_ranges
from navmsg.determination.transmitters import load_transmitters
from navmsg.errors import NavmsgError, naming
from navmsg.files.io import PathLike
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.names import select_names
from navmsg.geo.orbits import Orbits, Track
from navmsg.progress import Progress


def process_observations(
    path: PathLike,
    gnss: Orbits | Iterable[PathLike] | PathLike,
    options: Options,
    truth: Orbits | None,
    progress: Progress,
) -> Determination:
    """Read, screen, solve arc by arc, and join the arcs."""
    orientation = read_orientation(options.eop)
    observations = _read_selected(path, options)
    middle_epoch = int(observations.times[len(observations) // 2])
    transmitters = load_transmitters(gnss, options.spec, middle_epoch, options.eop)
    with naming(path):
        observations, ranges = usable_ranges(observations, transmitters, options.antex, orientation)
        noise = _noise(observations, options.process_noise)
        solver = ArcSolver(observations, ranges, noise, orientation, options)
        arcs, failed_arcs = solver.solve_all(progress)
    track, signals, cycle_slips = join_arcs(arcs)
    heights = [arc.antenna_height for arc in arcs if arc.antenna_height is not None]
    return Determination(
        source=str(path),
        orbits=Orbits({options.name: track}, f"orbit from {path}"),
        arcs=len(arcs),
        signals=signals,
        overlaps=overlap_differences(arcs),
        errors=None if truth is None else _errors_against(truth, track, options.name),
        cycle_slips=cycle_slips,
        outliers=int(np.isnan(signals.code).sum()),
        antenna_height=float(np.mean(heights)) if heights else None,
        failed_arcs=failed_arcs,
        codes=observations.code_counts(),
        antex=str(options.antex) if options.antex else None,
        forces=options.forces.models(),
    )


def _read_selected(path: PathLike, options: Options) -> Observations:
    """The observations of the chosen transmitters, at the chosen step."""
    observations = read_observations(path)
    chosen = select_names(sorted(set(observations.satellites)), options.satellites)
    observations = observations[np.isin(observations.satellites, chosen)]
    if not len(observations):
        raise NavmsgError(f"{path}: no observation has a code")
    return decimate(observations, options.step)


def _noise(observations: Observations, process_noise: float) -> Noise:
    if observations.is_dual_frequency():  # what interpolated GNSS clocks allow
        return Noise(code=1.0, carrier=0.05, process=process_noise)
    return Noise(code=4.0, carrier=0.1, process=process_noise)  # the residuals of Li et al. (2023)


def _errors_against(truth: Orbits, track: Track, name: str) -> RangeErrors:
    """A truth of one satellite serves whatever its name."""
    if len(truth) != 1:
        truth = truth.select(name)
    true_track = next(iter(truth.values())).at(track.times)
    if not len(true_track):
        raise NavmsgError(f"{truth.source}: the truth covers no epoch of the observations")
    return RangeErrors.between(track[np.isin(track.times, true_track.times)], true_track)
