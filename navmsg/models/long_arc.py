"""The base of models that integrate a state for days. It is public, for the authors of models."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.sky import Sky
from navmsg.models.base import STATE, Model, Values

if TYPE_CHECKING:
    from navmsg.dynamics.inertial import Integrator


class LongArcModel(Model):
    """A model that is fitted to the days before its reference time, and used after it.

    Its parameters are the Earth-fixed state (`base.STATE`) and some empirical accelerations. Beside
    `units` and `required`, a subclass gives `forces`, `family_force`, `sky` and `integrator`.
    navmsg/models/longterm/model.py is an example.
    """

    predicts = True
    forces: ClassVar[tuple[str, ...]]
    """The parameters beside the state: accelerations in m/s², in the order of `integrator`."""
    family_force: ClassVar[str]
    """The one that a short arc barely shows, and that satellites of one build share."""

    @abstractmethod
    def sky(self, values: Mapping[str, float], first: float, last: float) -> Sky:
        """The Earth's rotation, Sun and Moon, from `first` to `last` seconds after the epoch.

        `values` need only hold the reference time, and those of the sets that the model `needs`.
        """

    @abstractmethod
    def integrator(self, sky: Sky, forces: Floats | list[float]) -> "Integrator":
        """The receiver's integrator, for these values of `forces` in m/s²."""

    def start(self, values: Mapping[str, float]) -> Floats:
        """The inertial position (m) and velocity (m/s) of one set at its reference time."""
        from navmsg.dynamics.rotation import to_inertial

        state = np.array([[values[name] for name in STATE]])
        (inertial,) = to_inertial(self.sky(values, 0, 0), np.zeros(1), state)
        return inertial

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        from navmsg.dynamics.rotation import to_fixed

        states = np.empty((len(sets), len(STATE)))
        for index in np.unique(sets):
            rows = sets == index
            set_values = {name: float(column[index]) for name, column in values.items()}
            times = elapsed[rows]
            sky = self.sky(set_values, times.min(initial=0), times.max(initial=0))
            integrator = self.integrator(sky, [set_values[name] for name in self.forces])
            inertial = integrator.states(0, self.start(set_values), times)
            states[rows] = to_fixed(sky, times, inertial)
        positions, velocities = np.hsplit(states, 2)
        return positions, velocities
