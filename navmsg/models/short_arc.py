"""The base of models for a short window. It is public, for the authors of models."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.errors import SpecError
from navmsg.geo.interpolation import polynomial_at_zero
from navmsg.models.base import STATE, Model, Values
from navmsg.models.numerical_partials import numerical_partials

_SAME_POSITION = 1e-3  # m


@dataclass
class Linearisation:
    """Earth-fixed positions in m and their partials, with the components first: (3, sets, times).

    Many unknowns move the satellite in the same direction, so the partial by an unknown is given as
    one of a few shared vectors times a factor.
    """

    position: Floats
    vectors: dict[str, Floats]
    """Under any names."""
    columns: dict[str, tuple[str, Floats | float]]
    """For each unknown, the name of its vector, and its factor: a number or (sets, times)."""


class Curvature(NamedTuple):
    """The arc along which a parameter moves the satellite, for each set."""

    metres_per_unit: Floats  # of the parameter
    radius: Floats  # m


class ShortArcModel(Model):
    """A model that is fitted by least squares to a window round its reference time.

    A subclass must give `units`, `required` and `states`. Unless it is linear in its parameters or
    broadcasts `base.STATE`, it also gives `osculating` or `first_guess`. The rest has defaults.
    This one is complete:

        class StraightLine(ShortArcModel):
            units = STATE_UNITS
            required = tuple((name,) for name in STATE)

            def states(self, values, sets, elapsed):
                start = np.column_stack([values[name][sets] for name in ("x", "y", "z")])
                velocity = np.column_stack([values[name][sets] for name in ("vx", "vy", "vz")])
                return start + velocity * elapsed[:, None], velocity

    The fit estimates *unknowns*. They are the parameters, unless the model replaces some that are
    singular or that depend on the time of week. An argument `unknowns` holds an array over the sets
    for each, and the window's length in seconds as "validity".
    """

    elements: ClassVar[tuple[str, ...]] = ()
    """The unknowns of an unperturbed orbit. If any are named, the others count as corrections,
    which a weak prior keeps small. That steadies a fit whose terms are nearly dependent."""
    curved: ClassVar[bool] = True
    """Whether the position is markedly nonlinear in the unknowns. If so, priors keep the fit near
    the middle of the corrections' fields, and the joint quantiser near the float solution."""
    replaced: ClassVar[Mapping[str, str]] = {}
    """The unknown that stands in for a parameter. A model that has any also gives `to_unknowns`,
    `from_unknowns` and `unknown_partials`."""
    turning_vectors: ClassVar[tuple[tuple[str, ...], ...]] = (STATE[:3], STATE[3:])
    """Parameters that form a vector which turns with the Earth or the node. A day's values say
    less than its length does, so `design` gives each of them the range of that length."""
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {}
    """The values in SI that a parameter cannot pass, where `design` ends its range."""
    magnitudes: ClassVar[tuple[str, ...]] = ()
    """Parameters whose range `design` starts at zero if their values come near it."""
    variant_selector: ClassVar[str | None] = None
    """A parameter 0, 1, 2, ... that selects a variant of the algorithm. Where variant 0 fits a
    window poorly, the fit tries the others in turn, as far as its field and `limits` go.

    Neither selector is among the `parameters`, as it is not estimated. `unknowns` hold it once it
    is chosen, and until then it is 0. `to_unknowns` and `from_unknowns` pass it on."""
    scale_selector: ClassVar[str | None] = None
    """A parameter k = 0, 1, 2, ... for a model that multiplies all its corrections by 2ᵏ. The fit
    takes the least at which their fields hold them."""

    @property
    def unknowns(self) -> tuple[str, ...]:
        return tuple(self.replaced.get(name, name) for name in self.parameters)

    @property
    def corrections(self) -> tuple[str, ...]:
        if not self.elements:
            return ()
        return tuple(name for name in self.unknowns if name not in self.elements)

    # Where the fit starts

    def first_guess(self, t: Floats, positions: Floats) -> dict[str, Floats]:
        """The unknowns (sets) from which the fit starts; those left out start at zero.

        It gets ten samples spread over each window: their seconds from the reference time
        (sets, 10), and their Earth-fixed positions in m (sets, 10, 3). By default, the state at the
        reference time is interpolated and passed to `osculating`.
        """
        position, velocity = polynomial_at_zero(t.T, positions.swapaxes(0, 1))
        return self.osculating(position, velocity)

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        """The unknowns of the orbits through Earth-fixed states (sets, 3), in m and m/s.

        By default the states themselves, under the names of `base.STATE`.
        """
        return dict(zip(STATE, np.hstack([positions, velocities]).T, strict=True))

    def singularity(self, unknowns: Values) -> str | None:
        """Why the algorithm cannot describe the orbits of this first guess, if it cannot."""
        return None

    # What the fit evaluates

    def positions(self, unknowns: Values, t: Floats) -> Floats:
        """Earth-fixed (3, sets, times), at `t` (sets, times) seconds from each reference time."""
        return self._positions_by_states(unknowns, t, week=0, time_of_week=0.0)

    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        """The `positions` with their partials by every unknown.

        By default the partials are numerical, which takes three calls of `states` for each unknown.
        """
        position = self.positions(unknowns, t)
        self._check_any_reference_time_will_do(unknowns, t, position)
        units = {name: self.units.get(name, "1") for name in self.unknowns}
        vectors = numerical_partials(self.positions, unknowns, units, t, position)
        return Linearisation(position, vectors, {name: (name, 1.0) for name in self.unknowns})

    def _positions_by_states(
        self, unknowns: Values, t: Floats, week: float, time_of_week: float
    ) -> Floats:
        set_count, time_count = t.shape
        header = {
            "week": np.full(set_count, week),
            "time_of_week": np.full(set_count, time_of_week),
            "validity": unknowns["validity"],
        }
        values = self.from_unknowns(unknowns, header["time_of_week"]) | header
        sets = np.repeat(np.arange(set_count), time_count)
        positions, _ = self.states(values, sets, t.ravel())
        return positions.T.reshape(3, set_count, time_count)

    def _check_any_reference_time_will_do(
        self, unknowns: Values, t: Floats, position: Floats
    ) -> None:
        """The fit does not know the reference time, so it would get such a model's sets wrong."""
        at_other_time = self._positions_by_states(unknowns, t, week=2001, time_of_week=123_456.0)
        if np.any(np.abs(at_other_time - position) > _SAME_POSITION):
            raise SpecError(
                f"the positions of the model {type(self).__name__} depend on week or time_of_week;"
                " take the time of week out of its unknowns with to_unknowns and from_unknowns"
            )

    # For a model whose unknowns are not its parameters

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        """From the parameters and "time_of_week"."""
        return {name: values[name] for name in self.parameters}

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
        """The parameters of sets whose reference times have these seconds of the week."""
        return {name: unknowns[name] for name in self.parameters}

    def unknown_partials(self, values: Values) -> dict[tuple[str, str], Floats | float]:
        """The derivatives of the unknowns by the `replaced` parameters, by (unknown, parameter)."""
        return {}

    def curvature_radii(self, values: Values) -> dict[str, Curvature]:
        """For the parameters that move the satellite on an arc much tighter than its orbit."""
        return {}

    # For `navmsg search`, and for the advice after a fit has failed

    def term_groups(self) -> list[tuple[str, ...]]:
        """The optional terms that `search` may add, those that only come together in one group."""
        return []

    def may_combine(self, terms: Collection[str]) -> bool:
        """Whether these added terms make sense together."""
        return True

    def simpler_constants(self) -> list[dict[str, float]]:
        """Changes of the constants that would suit an orbit made with a simpler gravity field."""
        return []
