"""Sets that are fitted to days of orbit before their epoch, and used for weeks after it.

This is the provider's side of Montenbruck et al. (2021), Section 5.1.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import FitError
from navmsg.fitting.clocks.long_arc_clocks import fit_long_arc_clock, without_midnight_steps
from navmsg.fitting.clocks.set_clocks import (
    about_clock_time,
    blank_clocks,
    clock_powers,
    lose_clock,
)
from navmsg.fitting.dynamic_fit import (
    FORCE_PARAMETERS,
    POSITION,
    STATE_SIZE,
    STATE_VECTOR,
    ArcFit,
    fit_arc,
)
from navmsg.fitting.family_prior import with_family_prior
from navmsg.fitting.headers import header_error, header_faults, header_values
from navmsg.fitting.least_squares import Samples, window_sisre
from navmsg.fitting.quantiser.rounding import out_of_range, round_values
from navmsg.fitting.results import (
    CLOCK_OUT_OF_RANGE,
    NO_CLOCK,
    OUT_OF_RANGE,
    POOR_FIT,
    UNFIT_HEADER,
    WILD_POSITION,
    FitOptions,
    FittedSets,
    Flag,
    Residuals,
    misfit_error,
)
from navmsg.fitting.set_making import by_set, given_columns, make_sets
from navmsg.fitting.shared_sets import SharedSetError, make_shared_sets
from navmsg.fitting.windows import Schedule, long_gap_flags
from navmsg.geo.obstacles import GAP, MANOEUVRE, wild_samples
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import Sky
from navmsg.geo.time import DAY, SECOND, format_duration
from navmsg.models.base import STATE
from navmsg.models.long_arc import LongArcModel
from navmsg.progress import Progress, part_of

_SHORTEST_ARC = DAY  # less cannot tell the force parameters from the state
_LONGEST_GAP = 4 * 3600 * SECOND
_END_SLACK = 3600 * SECOND  # an epoch may lie this far after the last sample
_FIT_SPACING = 300 * SECOND  # denser samples add nothing
_FORCE_STEP = 1e-9  # m/s², of the finite differences
# Limits on the 3D residuals in metres. Sound GNSS arcs stay under half of each.
_MAX_RESIDUAL_RMS = 1.5
_MAX_RESIDUAL = 5.0


def _without_wild_samples(orbits: Orbits, result: FittedSets) -> Orbits:
    """An arc of days is too dear to lose to one sample."""
    tracks = {}
    for satellite, track in orbits.items():
        wild = wild_samples(track)
        for time in wild.tolist():
            result.wild_samples.append(Flag(satellite, time, time, WILD_POSITION))
        tracks[satellite] = track[~np.isin(track.times, wild)]
    return Orbits(tracks, orbits.source)


@dataclass(frozen=True)
class LongArcFitter:
    spec: SpecData
    model: LongArcModel
    schedule: Schedule
    options: FitOptions

    def fit(self, orbits: Orbits, progress: Progress) -> FittedSets:
        window, toe_step = self.schedule.window, self.schedule.toe_step
        if window < _SHORTEST_ARC:
            raise FitError(
                f"an arc of {format_duration(window)} is too short for {self.spec.name}:"
                f" it needs {format_duration(_SHORTEST_ARC)} or more"
            )
        result = FittedSets()
        times = orbits.times
        if len(times) == 0:
            return result
        orbits = _without_wild_samples(orbits, result)
        gaps = self.schedule.long_gaps(times)
        for satellite in orbits:
            result.skipped += long_gap_flags(satellite, gaps)

        end_of_first_arc = int(times[0]) + window
        first = (end_of_first_arc + toe_step // 2) // toe_step * toe_step  # the nearest toe
        runs = self.schedule.updates(first, int(times[-1]) + _END_SLACK, gaps, look_back=window)
        epochs = np.concatenate(runs).tolist()
        for done, epoch in enumerate(epochs):
            fitter = _EpochFitter(self.spec, self.model, self.schedule, self.options, epoch)
            fitter.add_sets(orbits, result, part_of(progress, done, len(epochs)))
        return result


@dataclass(frozen=True)
class _EpochFitter:
    """Makes the sets of one epoch, from the arc before it."""

    spec: SpecData
    model: LongArcModel
    schedule: Schedule
    options: FitOptions
    epoch: int  # GPS ns

    def add_sets(self, orbits: Orbits, result: FittedSets, progress: Progress) -> None:
        tracks = self._usable_tracks(orbits, result)
        if not tracks:
            return
        try:
            shared_sets = make_shared_sets(self.spec, self.model.needs, self.options, self.epoch)
        except SharedSetError as lack:
            for satellite in tracks:
                result.refuse(self._flag(satellite, lack.cause, str(lack)), lack.error)
            return
        (shared_values,) = by_set(self._header(satellite=""))
        for shared_set in shared_sets:
            shared_values |= shared_set.values

        arcs = self._fit_arcs(tracks, shared_values, result, progress)
        clocks = without_midnight_steps({satellite: tracks[satellite] for satellite in arcs})
        family_column = STATE_SIZE + self.model.forces.index(self.model.family_force)
        ephemerides = FittedSets()
        for satellite, solution in with_family_prior(arcs, family_column).items():
            track = replace(tracks[satellite], clocks=clocks[satellite])
            self._add_ephemeris(satellite, solution, track, shared_values, ephemerides)

        if ephemerides:
            result.extend(shared_sets)
            result.floats += [dict(shared_set.values) for shared_set in shared_sets]
        result.absorb(ephemerides)
        for ephemeris in ephemerides:
            result.truth[ephemeris.satellite] = orbits[ephemeris.satellite]

    @property
    def _validity(self) -> int:
        return round(self.spec.validity_s * SECOND)

    def _header(self, satellite: str) -> dict[str, Floats]:
        epochs = np.array([self.epoch])
        serial = epochs // self.schedule.update
        return header_values(self.spec, satellite, epochs, self._validity, serial)

    def _flag(self, satellite: str, cause: str, detail: str = "") -> Flag:
        return Flag(satellite, self.epoch - self.schedule.window, self.epoch, cause, detail)

    def _refuse_orbit(self, satellite: str, fault: str, result: FittedSets) -> None:
        error = misfit_error(self.spec.name, satellite, self.epoch, fault)
        result.refuse(self._flag(satellite, OUT_OF_RANGE, fault), error)

    def _usable_tracks(self, orbits: Orbits, result: FittedSets) -> dict[str, Track]:
        """The arcs that are worth fitting. The others are flagged."""
        start, epoch = self.epoch - self.schedule.window, self.epoch
        tracks = {}
        for satellite, whole in orbits.items():
            track = whole[(whole.times >= start) & (whole.times < epoch)]
            if np.diff(track.times, prepend=start, append=epoch).max() > _LONGEST_GAP:
                result.skipped.append(self._flag(satellite, GAP))
            elif np.any((track.manoeuvres > start) & (track.manoeuvres < epoch)):
                result.skipped.append(self._flag(satellite, MANOEUVRE))
            elif faults := header_faults(self.spec, satellite, np.array([epoch]), self._validity):
                (detail,) = faults.values()
                error = header_error(self.spec, satellite, detail)
                result.refuse(self._flag(satellite, UNFIT_HEADER, detail), error)
            elif fault := self._position_fault(track):
                self._refuse_orbit(satellite, fault, result)
            else:
                tracks[satellite] = track
        return tracks

    def _position_fault(self, track: Track) -> str | None:
        """Asked before fitting, so that too high an orbit is never called just a poor fit."""
        extents = np.abs(track.positions).max(axis=0)
        for axis, extent in zip(STATE[POSITION], extents, strict=True):
            field = self.spec.carriers[axis]
            _, highest = field.range
            if extent > highest:
                return field.describe_misfit(extent)
        return None

    def _fit_arcs(
        self,
        tracks: Mapping[str, Track],
        shared_values: Mapping[str, float],
        result: FittedSets,
        progress: Progress,
    ) -> dict[str, ArcFit]:
        """The fits that are sound. The others are flagged."""
        sky = self.model.sky(shared_values, -self.schedule.window / SECOND, 0)
        arcs = {}
        for done, (satellite, track) in enumerate(tracks.items(), 1):
            if arc := self._sound_fit(track, sky):
                arcs[satellite] = arc
            else:
                result.skipped.append(self._flag(satellite, POOR_FIT))
            progress(done / len(tracks))
        return arcs

    def _sound_fit(self, track: Track, sky: Sky) -> ArcFit | None:
        """In the receiver's model, but with integration steps that stop at shadow boundaries."""
        stride = max(_FIT_SPACING // int(np.median(np.diff(track.times))), 1)
        arc = fit_arc(
            track[::stride],
            sky,
            lambda forces: replace(self.model.integrator(sky, forces), boundaries=True),
            np.full(len(self.model.forces), _FORCE_STEP),
        )
        if arc is None:
            return None
        residuals = np.linalg.norm(arc.residuals, axis=1)
        if np.mean(residuals**2) > _MAX_RESIDUAL_RMS**2 or residuals.max() > _MAX_RESIDUAL:
            return None
        return arc

    def _add_ephemeris(
        self,
        satellite: str,
        solution: Floats,
        track: Track,
        shared_values: Mapping[str, float],
        result: FittedSets,
    ) -> None:
        layout = self.spec.layouts[EPHEMERIS]
        orbit = self._orbit_parameters(solution, shared_values)
        if faults := out_of_range(layout, orbit):
            (fault,) = faults.values()
            self._refuse_orbit(satellite, fault, result)
            return
        clock, clock_fault = self._clock_parameters(satellite, track)
        if clock_fault and not lose_clock(self.spec, clock_fault, result):
            return
        header = self._header(satellite)
        # A receiver pairs the ephemeris with the shared sets of the same issue.
        header["issue"] = np.array([shared_values.get("issue", 0.0)])

        values = header | orbit | clock
        raw = round_values(layout, values)
        raw |= given_columns(self.spec, self.options, satellite, np.array([self.epoch]))
        (ephemeris,) = make_sets(self.spec, raw, satellite, np.array([self.epoch]))
        (floats,) = by_set(values)
        broadcast = {**shared_values, **ephemeris.values}
        residuals = Residuals(
            floats=self._sisre(broadcast | floats, track),
            integers=self._sisre(broadcast, track),
            clock=np.nan,
        )
        result.record(ephemeris, floats, residuals)

    def _orbit_parameters(
        self, solution: Floats, shared_values: Mapping[str, float]
    ) -> dict[str, Floats]:
        """The Earth-fixed state and the forces, from the inertial solution at the epoch."""
        sky = self.model.sky(shared_values, 0, 0)
        (state,) = to_fixed(sky, np.zeros(1), solution[None, STATE_VECTOR])
        values = dict(zip(STATE, state, strict=True))
        values |= zip(self.model.forces, solution[FORCE_PARAMETERS], strict=True)
        return {name: np.array([value]) for name, value in values.items()}

    def _clock_parameters(
        self, satellite: str, track: Track
    ) -> tuple[dict[str, Floats], Flag | None]:
        """The clock's parameters, and if a clock was wanted and there is none, why."""
        blank = blank_clocks(self.spec, 1)
        terms = clock_powers(self.spec)
        if not terms or not self.options.clock:
            return blank, None
        if np.isnan(track.clocks).all():
            return blank, self._flag(satellite, NO_CLOCK)
        coefficients, cause = fit_long_arc_clock(
            track, self.epoch, self.schedule.window, len(terms)
        )
        if cause:
            return blank, self._flag(satellite, cause)
        fitted = {term: np.array([value]) for term, value in zip(terms, coefficients, strict=False)}
        clock = about_clock_time(self.spec, np.array([self.epoch]), blank | fitted)
        if faults := out_of_range(self.spec.layouts[EPHEMERIS], clock):
            (fault,) = faults.values()
            return blank, self._flag(satellite, CLOCK_OUT_OF_RANGE, fault)
        return clock | {"has_clock": np.ones(1)}, None

    @np.errstate(all="ignore")
    def _sisre(self, parameters: Mapping[str, float], track: Track) -> float:
        """The orbit-only SISRE over the fitted arc, by the receiver's algorithm, in metres."""
        values = {name: np.array([value]) for name, value in parameters.items()}
        elapsed = (track.times - self.epoch) / SECOND
        positions, _ = self.model.states(values, np.zeros_like(track.times), elapsed)
        used = np.ones((1, len(track)), dtype=bool)
        arc = Samples(elapsed[None], track.positions[None], used, self.schedule.window / SECOND)
        return float(window_sisre(arc, positions.T[:, None]).item())
