"""What the fitter and the propagator need of a model that integrates a state for days."""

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
    """Its parameters are an Earth-fixed state and some forces, fitted before the reference time."""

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
        """The receiver's integrator, for these values of `forces`."""

    def start(self, values: Mapping[str, float]) -> Floats:
        """The inertial state at the epoch."""
        from navmsg.dynamics.rotation import to_inertial

        state = np.array([[values[name] for name in STATE]])
        return to_inertial(self.sky(values, 0, 0), np.zeros(1), state)[0]

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        from navmsg.dynamics.rotation import to_fixed

        states = np.empty((len(sets), 6))
        for index in np.unique(sets):
            own = {name: float(column[index]) for name, column in values.items()}
            times = elapsed[sets == index]
            sky = self.sky(own, times.min(initial=0), times.max(initial=0))
            integrator = self.integrator(sky, [own[name] for name in self.forces])
            inertial = integrator.states(0, self.start(own), times)
            states[sets == index] = to_fixed(sky, times, inertial)
        return states[:, :3], states[:, 3:]
