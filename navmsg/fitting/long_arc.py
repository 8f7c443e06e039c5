"""Two-week sets: the provider's side of Montenbruck et al. (2021)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.kinds.declaration import ProviderData
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import FitError, NavmsgError
from navmsg.fitting.dynamic_fit import ArcFit, fit_arc
from navmsg.fitting.headers import header_faults, header_values, unfit_header
from navmsg.fitting.least_squares import Samples, window_sisre
from navmsg.fitting.long_clock import fit_long_clock, without_midnight_steps
from navmsg.fitting.quantiser import out_of_range, record_sets
from navmsg.fitting.results import (
    CLOCK_OUT_OF_RANGE,
    NO_CLOCK,
    NO_ORIENTATION,
    OUT_OF_RANGE,
    POOR_FIT,
    UNFIT_HEADER,
    FitOptions,
    FittedSets,
    Flag,
    MisfitError,
    Residuals,
)
from navmsg.fitting.set_clocks import about_clock_time, blank_clocks, clock_powers, lose_clock
from navmsg.fitting.shared_sets import make_shared_sets
from navmsg.fitting.windows import Schedule, long_gap_flags
from navmsg.geo.obstacles import GAP, MANOEUVRE, wild_samples
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import Sky
from navmsg.geo.time import DAY, SECOND, format_duration, format_time
from navmsg.models.base import STATE
from navmsg.models.long_arc import LongArcModel
from navmsg.models.registry import model_of
from navmsg.progress import Progress, part_of

SHORTEST_ARC = DAY  # less cannot tell the empirical terms from the state
_LONGEST_HOLE = 4 * 3600 * SECOND
WILD_POSITION = "wild position sample"
_END_SLACK = 3600 * SECOND  # an epoch may lie this far after the last sample
_FIT_SPACING = 300 * SECOND  # denser samples add nothing
_EMPIRICAL_STEP = 1e-9  # m/s²
_POOR_RMS, _POOR_PEAK = 1.5, 5.0  # m in 3D; sound GNSS arcs stay under half of each

_FAMILY_REACH = 0.35e-9  # m/s²: satellites whose Y0 is this close count as built alike
_FAMILY_SIZE = 5
_FAMILY_SCATTER = 0.1e-9  # m/s², against position errors of 1 m


def towards_family(arcs: Mapping[str, ArcFit], column: int) -> dict[str, Floats]:
    """Each satellite's state and forces, with the Y0 of its like as a prior.

    With the Sun low over the orbit, Y0 is barely seen in two days, yet it sets the along-track
    error after two weeks. Satellites in the other planes see it well.
    """
    names = list(arcs)
    y0 = np.array([arcs[name].unknowns[column] for name in names])
    spread = (
        np.array([arcs[name].covariance[column, column] for name in names]) + _FAMILY_SCATTER**2
    )
    systems = np.array([name[0] for name in names])
    solutions = {}
    for k, (name, arc) in enumerate(arcs.items()):
        alike = (np.abs(y0 - y0[k]) < _FAMILY_REACH) & (systems == systems[k])
        offset = np.average(y0[alike], weights=1 / spread[alike]) - y0[k]
        if alike.sum() < _FAMILY_SIZE:
            offset = 0.0
        solutions[name] = arc.moved(arc.covariance[column] / spread[k] * offset)
    return solutions


def _without_wild_samples(orbits: Orbits, result: FittedSets) -> Orbits:
    """An arc of days is too dear to lose to one sample."""
    tracks = {}
    for name, track in orbits.items():
        wild = wild_samples(track)
        result.wild_samples += [Flag(name, time, time, WILD_POSITION) for time in wild.tolist()]
        tracks[name] = track[~np.isin(track.times, wild)]
    return Orbits(tracks, orbits.source)


@dataclass(frozen=True)
class LongArcFitter:
    spec: SpecData
    schedule: Schedule
    options: FitOptions

    @property
    def model(self) -> LongArcModel:
        model = model_of(self.spec)
        assert isinstance(model, LongArcModel)
        return model

    def fit(self, orbits: Orbits, progress: Progress) -> FittedSets:
        window, tick = self.schedule.window, self.schedule.tick
        if window < SHORTEST_ARC:
            raise FitError(
                f"an arc of {format_duration(window)} is too short for {self.spec.name}:"
                f" it needs {format_duration(SHORTEST_ARC)} or more"
            )
        result, times = FittedSets(), orbits.times
        orbits = _without_wild_samples(orbits, result)
        if len(times):
            first = (int(times[0]) + window + tick // 2) // tick * tick
            gaps = self.schedule.long_gaps(times)
            runs = self.schedule.updates(first, int(times[-1]) + _END_SLACK, gaps, behind=window)
            epochs = np.concatenate(runs).tolist()
            for name in orbits:
                result.skipped += long_gap_flags(name, gaps)
            for done, epoch in enumerate(epochs):
                self._add_epoch(orbits, epoch, result, part_of(progress, done, len(epochs)))
        return result

    def _flag(self, name: str, epoch: int, cause: str, detail: str = "") -> Flag:
        return Flag(name, epoch - self.schedule.window, epoch, cause, detail)

    def _refuse_orbit(self, name: str, epoch: int, detail: str, result: FittedSets) -> None:
        error = MisfitError(f"{name} at {format_time(epoch)}: in {self.spec.name}, {detail}", name)
        result.refuse(self._flag(name, epoch, OUT_OF_RANGE, detail), error)

    def _add_epoch(
        self, orbits: Orbits, epoch: int, result: FittedSets, progress: Progress
    ) -> None:
        tracks = self._usable_tracks(orbits, epoch, result)
        if not tracks:
            return
        assert self.options.orientation is not None
        try:
            known = ProviderData(self.options.orientation)
            shared = make_shared_sets(self.spec, self.model.needs, known, epoch)
        except NavmsgError as error:
            for name in tracks:
                result.refuse(self._flag(name, epoch, NO_ORIENTATION, str(error)), error)
            return
        common = {name: value for one in shared for name, value in one.values.items()}
        sky = self.model.sky(common, -self.schedule.window / SECOND, 0)
        arcs = {}
        for done, (name, track) in enumerate(tracks.items(), 1):
            if arc := self._arc(track, sky):
                arcs[name] = arc
            else:
                result.skipped.append(self._flag(name, epoch, POOR_FIT))
            progress(done / len(tracks))

        found = FittedSets()
        clocks = without_midnight_steps({name: tracks[name] for name in arcs})
        column = len(STATE) + self.model.forces.index(self.model.family_force)
        for name, solution in towards_family(arcs, column).items():
            track = replace(tracks[name], clocks=clocks[name])
            self._record(name, solution, track, epoch, common, found)
        if found:
            result.extend(shared)
            result.floats += [dict(one.values) for one in shared]
        result.absorb(found)
        result.truth |= {one.satellite: orbits[one.satellite] for one in found}

    def _usable_tracks(self, orbits: Orbits, epoch: int, result: FittedSets) -> dict[str, Track]:
        """The arcs before an epoch that are worth fitting. The others are flagged."""
        start, tracks = epoch - self.schedule.window, {}
        for name, whole in orbits.items():
            track = whole[(whole.times >= start) & (whole.times < epoch)]
            if np.diff(np.r_[start, track.times, epoch]).max() > _LONGEST_HOLE:
                result.skipped.append(self._flag(name, epoch, GAP))
            elif np.any((track.manoeuvres > start) & (track.manoeuvres < epoch)):
                result.skipped.append(self._flag(name, epoch, MANOEUVRE))
            elif faults := header_faults(self.spec, name, np.array([epoch]), self._validity):
                result.refuse(
                    *unfit_header(self.spec, self._flag(name, epoch, UNFIT_HEADER, faults[0]))
                )
            elif detail := self._beyond_reach(track):
                self._refuse_orbit(name, epoch, detail, result)
            else:
                tracks[name] = track
        return tracks

    @property
    def _validity(self) -> int:
        return round(self.spec.validity_s * SECOND)

    def _beyond_reach(self, track: Track) -> str | None:
        """Asked before fitting, so that too high an orbit is never called just a poor fit."""
        for axis, reach in zip(STATE[:3], np.abs(track.positions).max(axis=0), strict=True):
            field = self.spec.carriers[axis]
            if reach > field.range[1]:
                return field.describe_misfit(reach)
        return None

    def _arc(self, track: Track, sky: Sky) -> ArcFit | None:
        """The fit, unless it is poor."""
        model = self.model
        stride = max(_FIT_SPACING // int(np.median(np.diff(track.times))), 1)
        arc = fit_arc(
            track[::stride],
            sky,
            lambda empirical: replace(model.integrator(sky, empirical), boundaries=True),
            np.full(len(model.forces), _EMPIRICAL_STEP),
        )
        if arc is None:
            return None
        misses = np.linalg.norm(arc.residuals, axis=1)
        return None if np.mean(misses**2) > _POOR_RMS**2 or misses.max() > _POOR_PEAK else arc

    def _record(
        self,
        name: str,
        solution: Floats,
        track: Track,
        epoch: int,
        common: Mapping[str, float],
        result: FittedSets,
    ) -> None:
        state = to_fixed(self.model.sky(common, 0, 0), np.zeros(1), solution[None, :6])
        orbit = dict(
            zip((*STATE, *self.model.forces), np.r_[state[0], solution[6:]][:, None], strict=True)
        )
        if faults := out_of_range(self.spec.layouts[EPHEMERIS], orbit):
            self._refuse_orbit(name, epoch, faults[0], result)
            return
        clock, fault = self._clock(name, track, epoch)
        if fault and not lose_clock(self.spec, fault, result):
            return
        references = np.array([epoch])
        header = header_values(self.spec, name, references, self._validity, np.zeros(1, np.int64))
        header["issue"] = np.array([common.get("issue", 0.0)])
        values = header | orbit | clock
        (one,) = record_sets(self.spec, name, references, values, values, (), result)
        integers = {**common, **one.values}
        floats = integers | result.floats[-1]
        result.residuals[one] = Residuals(
            self._sisre(floats, track, epoch), self._sisre(integers, track, epoch), clock=np.nan
        )

    @np.errstate(all="ignore")
    def _sisre(self, parameters: Mapping[str, float], track: Track, epoch: int) -> float:
        """The orbit-only SISRE over the fitted arc, by the receiver's algorithm, in metres."""
        model = self.model
        values = {name: np.array([value]) for name, value in parameters.items()}
        values.setdefault("validity", np.array([self.spec.validity_s]))
        elapsed = (track.times - epoch) / SECOND
        positions, _ = model.states(values, np.zeros_like(track.times), elapsed)
        used = np.ones((1, len(track)), dtype=bool)
        samples = Samples(elapsed[None], track.positions[None], used, self.schedule.window / SECOND)
        return float(window_sisre(samples, positions.T[:, None])[0])

    def _clock(self, name: str, track: Track, epoch: int) -> tuple[dict[str, Floats], Flag | None]:
        """The clock's parameters, and if a clock was wanted and there is none, why."""
        blank, terms = blank_clocks(self.spec, 1), clock_powers(self.spec)
        if not terms or not self.options.clock:
            return blank, None
        if np.isnan(track.clocks).all():
            return blank, self._flag(name, epoch, NO_CLOCK)
        found = fit_long_clock(track, epoch, self.schedule.window, len(terms))
        if isinstance(found, str):
            return blank, self._flag(name, epoch, found)
        clock = blank | {term: np.array([value]) for term, value in zip(terms, found, strict=False)}
        clock = about_clock_time(self.spec, np.array([epoch]), clock)
        if faults := out_of_range(self.spec.layouts[EPHEMERIS], clock):
            return blank, self._flag(name, epoch, CLOCK_OUT_OF_RANGE, faults[0])
        return clock | {"has_clock": np.ones(1)}, None
