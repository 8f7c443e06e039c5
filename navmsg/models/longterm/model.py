"""The two-week propagator of Montenbruck et al. (2021)."""

from collections.abc import Mapping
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

EMPIRICAL = ("d0", "y0", "bc")
BOX_WING = ("box_cube", "box_stretch", "box_panel")
_ORIENTATION = ("xp", "yp", "ut1r")


@lru_cache(maxsize=8)  # the satellites of an epoch share it
def cached_sky(
    epoch: int, first: float, last: float, lines: tuple[tuple[float, float], ...]
) -> Sky:
    def orientation(times: Ints) -> Orientation:
        return Orientation(*(start + rate * ((times - epoch) / SECOND) for start, rate in lines))

    return make_sky(epoch, first, last, orientation)


def broadcast_sky(values: Mapping[str, float], first: float, last: float) -> Sky:
    """The sky of a set's Earth orientation, from `first` to `last` seconds after its epoch."""
    epoch = int(values["week"]) * WEEK + round(values["time_of_week"] * SECOND)
    lines = tuple((values[name], values[f"{name}_dot"]) for name in _ORIENTATION)
    return cached_sky(epoch, first // NODE_STEP * NODE_STEP, last // NODE_STEP * NODE_STEP, lines)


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
    needs = (EARTH_ORIENTATION,)
    forces = EMPIRICAL
    family_force = "y0"

    def sky(self, values: Mapping[str, float], first: float, last: float) -> Sky:
        return broadcast_sky(values, first, last)

    def integrator(self, sky: Sky, forces: Floats | list[float]) -> "Integrator":
        from navmsg.dynamics.gravity import gravity_field
        from navmsg.dynamics.inertial import Forces, Integrator

        (cube, stretch, panel), (d0, y0, bc) = (self.constants[n] for n in BOX_WING), forces
        acting = Forces(self.constants["love_k2"], (cube, stretch, panel), (d0, y0, bc))
        field = gravity_field(int(self.constants["gravity_degree"]))
        return Integrator(sky, field, acting, float(self.constants["step_s"]))


MODEL = LongTerm
