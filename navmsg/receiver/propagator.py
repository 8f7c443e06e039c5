"""A long-term set followed step by step, as a receiver does it."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from navmsg.arrays import Floats
from navmsg.catalog import builtin_spec, spec_from_text
from navmsg.codec.sets import ParameterSet
from navmsg.dynamics.inertial import Integrator
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import NavmsgError
from navmsg.formats.messages.set_file import parse_sets, set_file_pieces
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Track
from navmsg.geo.sky import Sky
from navmsg.geo.time import SECOND, as_times, format_time
from navmsg.models.base import STATE
from navmsg.models.clock import clock_offsets
from navmsg.models.long_arc import LongArcModel
from navmsg.models.on_air import is_orbit_or_clock
from navmsg.models.registry import model_of
from navmsg.receiver.evaluation import Held, usable_sets
from navmsg.receiver.shared_sets import is_needed

_FORMAT = "navmsg-propagator"
_VERSION = 1


def _latest_long_term_set(sets: list[ParameterSet], satellite: str) -> tuple[Held, LongArcModel]:
    name = satellite_name(satellite)
    for held in reversed(usable_sets(sets, name).get(name, [])):
        model = model_of(held.set.spec)
        if isinstance(model, LongArcModel):
            return held, model
    raise NavmsgError(f"there is no healthy long-term set of {satellite}")


def _sets_to_save(given: list[ParameterSet], ephemeris: ParameterSet) -> list[ParameterSet]:
    """Those that give the same results again. The satellite's own stand last."""
    shared = [other for other in given if is_needed(other)]
    if ephemeris.spec.clock_kind is None:
        of_its_epoch = [each for each in shared if each.reference_time == ephemeris.reference_time]
        return [*of_its_epoch, ephemeris]
    # The health of its other ephemerides bears on which clock sets may be used.
    own = [each for each in given if is_orbit_or_clock(each)]
    return [*shared, *(each for each in own if each.satellite == ephemeris.satellite)]


class Propagator:
    """Keeps its place, so that going on costs only the new steps, and can be saved overnight.

    It takes the satellite's latest long-term set. Its results are those of `evaluate`.

    Args:
        sets: The satellite's sets, with its clock sets and those of the constellation that they
            need.
        satellite: Its name, such as "E01".

    Example:
        propagator = navmsg.Propagator(navmsg.read_sets("sets.json"), "E01")
        position = propagator.at("2021-12-14T12:00").positions[0]
        next_day = navmsg.Propagator.resume(propagator.save())
    """

    def __init__(self, sets: Iterable[ParameterSet], satellite: str) -> None:
        given = list(sets)
        held, self._model = _latest_long_term_set(given, satellite)
        self._set = held.set
        self._values = held.values
        self._clocks = held.clocks
        self._span = self._set.valid_span if held.clocks is None else held.span
        self._saved_sets = _sets_to_save(given, self._set)
        self._restart()

    def _restart(self) -> None:
        """The place is the last whole step: seconds from the epoch, and the inertial state."""
        self._elapsed = 0.0
        self._state = self._model.start(self._values)

    def at(self, time: Any) -> Track:
        """The Earth-fixed state in m and m/s, and the clock in s, as a track of one row.

        Going back towards the set's epoch starts again from there.

        Args:
            time: GPS nanoseconds, ISO 8601 text or datetime64.
        """
        times = as_times(time)
        first, last = self._span
        if len(times) != 1 or not first <= times[0] <= last:
            raise NavmsgError(
                f"give one time for which the set of {self._set.satellite} holds:"
                f" {format_time(first)} to {format_time(last)}"
            )
        elapsed = (times - self._set.reference_time) / SECOND
        positions, velocities = np.hsplit(self._advance(elapsed), 2)
        if self._clocks is not None:
            return Track(times, positions, velocities, self._clocks.offsets(times))
        columns = {name: np.array([value]) for name, value in self._values.items()}
        clocks = clock_offsets(columns, np.zeros(1, dtype=np.int64), elapsed)
        return Track(times, positions, velocities, clocks)

    def _advance(self, elapsed: Floats) -> Floats:
        """Move on to one time, in seconds from the epoch, and give the Earth-fixed state (1, 6)."""
        target = float(elapsed[0])
        if self._has_passed(target):
            self._restart()
        sky = self._model.sky(self._values, min(self._elapsed, target), max(self._elapsed, target))
        integrator = self._integrator(sky)
        states, self._elapsed, self._state = integrator.advance(self._elapsed, self._state, elapsed)
        return to_fixed(sky, elapsed, states)

    def _integrator(self, sky: Sky) -> Integrator:
        return self._model.integrator(sky, [self._values[name] for name in self._model.forces])

    def _has_passed(self, target: float) -> bool:
        """Integration runs away from the epoch, forwards or backwards."""
        if self._elapsed > 0:
            return target < self._elapsed
        return self._elapsed < 0 and target > self._elapsed

    def save(self) -> str:
        """JSON text that holds the sets and the place reached."""
        set_file = "".join(set_file_pieces(self._saved_sets))
        document = {
            "format": _FORMAT,
            "version": _VERSION,
            "elapsed_s": self._elapsed,
            "state": self._state.tolist(),
            "sets": json.loads(set_file),
        }
        return json.dumps(document)

    @classmethod
    def resume(cls, saved: str) -> "Propagator":
        """The propagator that was saved, at the place that it had reached.

        Args:
            saved: The text that `save` gave.
        """
        try:
            document = json.loads(saved)
            if document["format"] != _FORMAT or document["version"] != _VERSION:
                raise ValueError(f"its format is not {_FORMAT} version {_VERSION}")
            set_file = json.dumps(document["sets"])
            sets = parse_sets(iter([set_file]), "its sets", spec_from_text, builtin_spec)
            propagator = cls(sets, sets[-1].satellite)  # `save` puts the satellite's set last
            state = np.array(document["state"], dtype=float).reshape(len(STATE))
            propagator._move_to(float(document["elapsed_s"]), state)
        except (ValueError, LookupError, TypeError) as error:
            raise NavmsgError(f"not a saved propagator: {error}") from None
        return propagator

    def _move_to(self, elapsed: float, state: Floats) -> None:
        _, valid_until = self._set.valid_span
        validity = (valid_until - self._set.reference_time) / SECOND
        step = self._integrator(self._model.sky(self._values, 0, 0)).step
        if not (elapsed % step == 0 and abs(elapsed) <= validity and np.isfinite(state).all()):
            raise ValueError("its place is not one that the set can reach")
        self._elapsed = elapsed
        self._state = state
