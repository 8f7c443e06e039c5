"""The two-week propagator of Montenbruck et al. (2021), on the compiled integrator.

plain.py states the same forces, frame rotation and integration in full.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, ClassVar

from navmsg.arrays import Floats, Ints
from navmsg.codec.kinds.earth_orientation import EARTH_ORIENTATION
from navmsg.geo.sky import NODE_STEP, Orientation, Sky, make_sky
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.base import STATE, STATE_UNITS
from navmsg.models.long_arc import LongArcModel

if TYPE_CHECKING:
    from navmsg.dynamics.inertial import Integrator

EMPIRICAL = ("d0", "y0", "bc")  # D0, Y0 and Bc of Eq. 6
BOX_WING = ("box_cube", "box_stretch", "box_panel")  # aC, aS and asp of Eq. 6
_ORIENTATION = ("xp", "yp", "ut1r")


@lru_cache(maxsize=8)  # the satellites of an epoch share it
def cached_sky(
    epoch: int, first: float, last: float, values_and_rates: tuple[tuple[float, float], ...]
) -> Sky:
    """The sky of an Earth orientation that is linear in time. `epoch` is in GPS nanoseconds."""

    def orientation(times: Ints) -> Orientation:
        elapsed = (times - epoch) / SECOND
        return Orientation(*(value + rate * elapsed for value, rate in values_and_rates))

    return make_sky(epoch, first, last, orientation)


def broadcast_sky(
    values: Mapping[str, float], first: float, last: float, week_zero_s: float = 0.0
) -> Sky:
    """The sky of a set's Earth orientation, from `first` to `last` seconds after its epoch."""
    epoch = int(values["week"]) * WEEK + round(values["time_of_week"] * SECOND)
    epoch += round(Fraction(week_zero_s) * SECOND)
    values_and_rates = tuple((values[name], values[f"{name}_dot"]) for name in _ORIENTATION)
    # Spans that end between the same nodes have the same table, and so share a cache entry.
    first_node, last_node = first // NODE_STEP * NODE_STEP, last // NODE_STEP * NODE_STEP
    return cached_sky(epoch, first_node, last_node, values_and_rates)


class LongTerm(LongArcModel):
    units: ClassVar[Mapping[str, str]] = {
        **STATE_UNITS,
        **dict.fromkeys(EMPIRICAL, "m/s^2"),
    }
    required = tuple((name,) for name in (*STATE, *EMPIRICAL))
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gravity_degree": (0, 120),
        "love_k2": (0.0, 1.0),
        "step_s": (1, 1800),
        **dict.fromkeys(BOX_WING, (-1e-5, 1e-5)),
    }
    needs_date = True
    needs = (EARTH_ORIENTATION,)
    forces = EMPIRICAL
    family_force = "y0"

    def sky(self, values: Mapping[str, float], first: float, last: float) -> Sky:
        return broadcast_sky(values, first, last, self.constants.get("week_zero_s", 0.0))

    def integrator(self, sky: Sky, forces: Floats | list[float]) -> "Integrator":
        from navmsg.dynamics.gravity import gravity_field
        from navmsg.dynamics.inertial import Forces, Integrator

        cube, stretch, panel = (self.constants[name] for name in BOX_WING)
        d0, y0, bc = forces
        perturbations = Forces(self.constants["love_k2"], (cube, stretch, panel), (d0, y0, bc))
        field = gravity_field(int(self.constants["gravity_degree"]))
        return Integrator(sky, field, perturbations, float(self.constants["step_s"]))


MODEL = LongTerm
