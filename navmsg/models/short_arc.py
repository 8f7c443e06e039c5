"""What the fitter needs of a model that describes a short window round its reference time."""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar

from navmsg.arrays import Floats
from navmsg.geo.interpolation import polynomial_at_zero
from navmsg.models.base import Model, Values


@dataclass
class Linearisation:
    """A position and its derivatives, with their components first: (3, sets, times).

    The derivative by an unknown is one of a few shared `vectors` times a factor (sets, times).
    """

    position: Floats
    vectors: dict[str, Floats]
    columns: dict[str, tuple[str, Floats | float]]


class ShortArcModel(Model):
    """It is fitted in unknowns, which are its parameters unless those are singular.

    Beside the unknowns, a mapping of them holds the window's length as "validity".
    """

    replaced: ClassVar[Mapping[str, str]] = {}
    """The unknown that stands in for a parameter."""
    elements: ClassVar[tuple[str, ...]]
    """The six unknowns of an unperturbed orbit."""
    curved: ClassVar[bool] = True
    """Whether far moves along its weak directions leave the linear range."""

    @property
    def unknowns(self) -> tuple[str, ...]:
        return tuple(self.replaced.get(name, name) for name in self.parameters)

    @property
    def corrections(self) -> tuple[str, ...]:
        return tuple(name for name in self.unknowns if name not in self.elements)

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        return {name: values[name] for name in self.parameters}

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
        return {name: unknowns[name] for name in self.parameters}

    def unknown_partials(self, values: Values) -> dict[tuple[str, str], Floats | float]:
        """Derivatives of unknowns by parameters, where those differ."""
        return {}

    def bend_radii(self, values: Values) -> dict[str, tuple[Floats, Floats]]:
        """For parameters whose path is sharply curved: metres per unit, and the curve's radius."""
        return {}

    def term_groups(self) -> list[tuple[str, ...]]:
        """The optional terms that `search` may add, those that only come together in one group."""
        return []

    def may_combine(self, terms: Collection[str]) -> bool:
        """Whether these added terms make sense together."""
        return True

    def simpler_constants(self) -> list[dict[str, float]]:
        """Changes of the constants that would suit an orbit made with a simpler gravity field."""
        return []

    def singularity(self, unknowns: Values) -> str | None:
        """Why the algorithm cannot describe these orbits, if it cannot."""
        return None

    def first_guess(self, t: Floats, positions: Floats) -> dict[str, Floats]:
        """Unknowns to start from, given times (sets, 10) and positions (sets, 10, 3)."""
        return self.osculating(*polynomial_at_zero(t.T, positions.transpose(1, 0, 2)))

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        """The `elements` through Earth-fixed states (sets, 3)."""
        return {}

    @abstractmethod
    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        """At the times `t` (sets, times) from each reference time."""

    def positions(self, unknowns: Values, t: Floats) -> Floats:
        return self.linearise(unknowns, t).position
