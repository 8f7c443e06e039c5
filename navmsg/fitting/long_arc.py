"""Two-week sets: the provider's side of Montenbruck et al. (2021)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import FitError
from navmsg.fitting.dynamic_fit import ArcFit, fit_arc
from navmsg.fitting.headers import header_values
from navmsg.fitting.long_clock import fit_long_clock, without_midnight_steps
from navmsg.fitting.orientation import fit_orientation
from navmsg.fitting.quantiser import record_sets
from navmsg.fitting.results import POOR_FIT, FitOptions, FittedSets, Flag, MisfitError
from navmsg.fitting.windows import Schedule
from navmsg.geo.obstacles import GAP, MANOEUVRE
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import Sky
from navmsg.geo.time import DAY, SECOND, format_duration
from navmsg.models.base import STATE
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.long_term import EMPIRICAL, LongTerm, broadcast_sky
from navmsg.progress import Progress, part_of

SHORTEST_ARC = DAY  # less cannot tell the empirical terms from the state
_LONGEST_HOLE = 4 * 3600 * SECOND
_END_SLACK = 3600 * SECOND  # an epoch may lie this far after the last sample
_FIT_SPACING = 300 * SECOND  # denser samples add nothing
_EMPIRICAL_STEP = 1e-9  # m/s²
_POOR_RMS, _POOR_PEAK = 1.5, 5.0  # m in 3D; sound GNSS arcs stay under half of each

_Y0 = len(STATE) + EMPIRICAL.index("y0")
_FAMILY_REACH = 0.35e-9  # m/s²: satellites whose Y0 is this close count as built alike
_FAMILY_SIZE = 5
_FAMILY_SCATTER = 0.1e-9  # m/s², against position errors of 1 m


def towards_family(arcs: Mapping[str, ArcFit]) -> dict[str, Floats]:
    """Each satellite's state and forces, after a pull of its Y0 towards that of its like.

    With the Sun low over the orbit, Y0 is barely seen in two days, yet it sets the along-track
    error after two weeks. Satellites in the other planes see it well.
    """
    names = list(arcs)
    y0 = np.array([arcs[name].unknowns[_Y0] for name in names])
    spread = np.array([arcs[name].covariance[_Y0, _Y0] for name in names]) + _FAMILY_SCATTER**2
    systems = np.array([name[0] for name in names])
    solutions = {}
    for k, (name, arc) in enumerate(arcs.items()):
        alike = (np.abs(y0 - y0[k]) < _FAMILY_REACH) & (systems == systems[k])
        pull = np.average(y0[alike], weights=1 / spread[alike]) - y0[k]
        gain = arc.covariance[_Y0] / spread[k] * (alike.sum() >= _FAMILY_SIZE)
        solutions[name] = arc.moved(gain * pull)
    return solutions


@dataclass(frozen=True)
class LongArcFitter:
    spec: Spec
    schedule: Schedule
    options: FitOptions

    def fit(self, orbits: Orbits, progress: Progress) -> FittedSets:
        window, tick = self.schedule.window, self.schedule.tick
        if window < SHORTEST_ARC:
            raise FitError(
                f"an arc of {format_duration(window)} is too short for {self.spec.name}:"
                f" it needs {format_duration(SHORTEST_ARC)} or more"
            )
        result, times = FittedSets(), orbits.times
        if len(times):
            first = (int(times[0]) + window + tick // 2) // tick * tick
            epochs = range(first, int(times[-1]) + _END_SLACK + 1, self.schedule.update)
            for done, epoch in enumerate(epochs):
                self._add_epoch(orbits, epoch, result, part_of(progress, done, len(epochs)))
        return result

    def _add_epoch(
        self, orbits: Orbits, epoch: int, result: FittedSets, progress: Progress
    ) -> None:
        assert self.options.orientation is not None
        start = epoch - self.schedule.window
        orientation = fit_orientation(self.spec, self.options.orientation, epoch)
        sky = broadcast_sky(orientation.values, -self.schedule.window / SECOND, 0)
        tracks = {n: t[(t.times >= start) & (t.times < epoch)] for n, t in orbits.items()}
        arcs = {}
        for done, (name, track) in enumerate(tracks.items(), 1):
            arc = self._arc(name, track, sky)
            if isinstance(arc, str):
                result.skipped.append(Flag(name, start, epoch, arc))
            else:
                arcs[name] = arc
            progress(done / len(tracks))
        if arcs:
            result.append(orientation)
            result.floats.append(dict(orientation.values))
        clocks = without_midnight_steps({name: tracks[name] for name in arcs})
        for name, solution in towards_family(arcs).items():
            self._record(
                name, solution, replace(tracks[name], clocks=clocks[name]), orientation, result
            )
            result.truth[name] = orbits[name]

    def _arc(self, name: str, track: Track, sky: Sky) -> ArcFit | str:
        """The fit, or the reason why there is none."""
        edges = np.r_[sky.epoch - self.schedule.window, track.times, sky.epoch]
        if np.diff(edges).max() > _LONGEST_HOLE:
            return GAP
        if np.any((track.manoeuvres > edges[0]) & (track.manoeuvres < sky.epoch)):
            return MANOEUVRE
        for axis, reach in zip(STATE[:3], np.abs(track.positions).max(axis=0), strict=True):
            field = self.spec.carriers[axis]
            if reach > field.range[1]:  # said here, so that such an orbit is never just a poor fit
                raise MisfitError(
                    f"{name}: in {self.spec.name}, {field.describe_misfit(reach)}", name
                )
        model = LongTerm(self.spec.carriers, self.spec.constants)
        stride = max(_FIT_SPACING // int(np.median(np.diff(track.times))), 1)
        arc = fit_arc(
            track[::stride],
            sky,
            lambda empirical: replace(model.integrator(sky, empirical), boundaries=True),
            np.full(len(EMPIRICAL), _EMPIRICAL_STEP),
        )
        if arc is None:
            return POOR_FIT
        misses = np.linalg.norm(arc.residuals, axis=1)
        return POOR_FIT if np.mean(misses**2) > _POOR_RMS**2 or misses.max() > _POOR_PEAK else arc

    def _record(
        self,
        name: str,
        solution: Floats,
        track: Track,
        orientation: ParameterSet,
        result: FittedSets,
    ) -> None:
        epoch, validity = orientation.reference_time, round(self.spec.validity_s * SECOND)
        state = to_fixed(broadcast_sky(orientation.values, 0, 0), np.zeros(1), solution[None, :6])
        orbit = dict(zip((*STATE, *EMPIRICAL), np.r_[state[0], solution[6:]][:, None], strict=True))
        references = np.array([epoch])
        header = header_values(self.spec, name, references, validity, 0 * references)
        header["issue"] = np.array([float(orientation.issue)])
        clock = {term: np.zeros(1) for term in CLOCK_TERMS if term in self.spec.carriers}
        found: list[float] | str = []
        if clock and self.options.clock and not np.isnan(track.clocks).all():
            elapsed, window = (track.times - epoch) / SECOND, self.schedule.window
            found = fit_long_clock(elapsed, track.clocks, window / SECOND, len(clock))
            if isinstance(found, str):
                result.without_clock.append(Flag(name, epoch - window, epoch, found))
                found = []
            clock |= {term: np.array([value]) for term, value in zip(clock, found, strict=False)}
        clock["has_clock"] = np.array([float(bool(found))])
        record_sets(self.spec, name, references, (header, orbit, clock), (), result)
