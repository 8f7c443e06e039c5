"""A long-term set followed step by step, as a receiver does it."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from navmsg.catalog import builtin_spec, spec_from_text
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.sets import ParameterSet
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import NavmsgError
from navmsg.formats.messages.set_file import parse_sets, set_file_pieces
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, as_times, format_time
from navmsg.models.clock import clock_offsets
from navmsg.models.long_arc import LongArcModel
from navmsg.models.registry import model_of
from navmsg.receiver.evaluation import usable_sets

_FORMAT, _VERSION = "navmsg-propagator", 1


class Propagator:
    """Keeps its place, so that going on costs only the new steps, and can be saved overnight.

    It takes the satellite's latest long-term set. Its results are those of `evaluate`.
    """

    def __init__(self, sets: Iterable[ParameterSet], satellite: str) -> None:
        given, name = list(sets), satellite_name(satellite)
        groups = usable_sets(given, name)
        held = [
            item
            for item in groups.get(name, ())
            if isinstance(model_of(item.set.spec), LongArcModel)
        ]
        if not held:
            raise NavmsgError(f"there is no healthy long-term set of {satellite}")
        self._set, self._values = held[-1]
        self._shared = [
            one
            for one in given
            if one.kind in KINDS and one.reference_time == self._set.reference_time
        ]
        model = model_of(self._set.spec)
        assert isinstance(model, LongArcModel)
        self._model = model
        self._elapsed, self._state = 0.0, self._model.start(self._values)

    def at(self, time: Any) -> Track:
        """The state at one time. Going back towards the epoch starts again from there."""
        times, (first, last) = as_times(time), self._set.valid_span
        if len(times) != 1 or not first <= times[0] <= last:
            span = f"{format_time(first)} to {format_time(last)}"
            raise NavmsgError(
                f"give one time for which the set of {self._set.satellite} holds: {span}"
            )
        elapsed = (times - self._set.reference_time) / SECOND
        if (elapsed[0] - self._elapsed) * self._elapsed < 0:
            self._elapsed, self._state = 0.0, self._model.start(self._values)
        sky = self._model.sky(self._values, *sorted((self._elapsed, float(elapsed[0]))))
        integrator = self._model.integrator(
            sky, [self._values[name] for name in self._model.forces]
        )
        states, self._elapsed, self._state = integrator.advance(self._elapsed, self._state, elapsed)
        fixed = to_fixed(sky, elapsed, states)
        columns = {name: np.array([value]) for name, value in self._values.items()}
        clock = clock_offsets(columns, np.zeros(1, dtype=np.int64), elapsed)
        return Track(times, fixed[:, :3], fixed[:, 3:], clock)

    def save(self) -> str:
        """JSON text that holds the sets and the place reached."""
        sets = json.loads("".join(set_file_pieces([*self._shared, self._set])))
        place = {"elapsed_s": self._elapsed, "state": self._state.tolist()}
        return json.dumps({"format": _FORMAT, "version": _VERSION, **place, "sets": sets})

    @classmethod
    def resume(cls, saved: str) -> "Propagator":
        try:
            document = json.loads(saved)
            if (document["format"], document["version"]) != (_FORMAT, _VERSION):
                raise ValueError(f"its format is not {_FORMAT} version {_VERSION}")
            sets = parse_sets(
                iter([json.dumps(document["sets"])]), "its sets", spec_from_text, builtin_spec
            )
            self = cls(sets, sets[-1].satellite)
            self._elapsed = float(document["elapsed_s"])
            self._state = np.array(document["state"], dtype=float).reshape(6)
            reach = (self._set.valid_span[1] - self._set.reference_time) / SECOND
            on_grid = self._elapsed % self._set.spec.constants["step_s"] == 0
            if not (on_grid and abs(self._elapsed) <= reach and np.isfinite(self._state).all()):
                raise ValueError("its place is not one that the set can reach")
        except (ValueError, LookupError, TypeError) as error:
            raise NavmsgError(f"not a saved propagator: {error}") from None
        return self
