"""What every user algorithm offers. This module is public, for the authors of models.

A model derives from `short_arc.ShortArcModel` or `long_arc.LongArcModel`; docs/models.md shows how.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import ClassVar

from navmsg.arrays import Floats, Ints
from navmsg.codec.kinds.declaration import SetKind

Values = Mapping[str, Floats]
"""Parameters in SI by name, each an array over the sets of a batch."""

STATE = ("x", "y", "z", "vx", "vy", "vz")
"""The names of an Earth-fixed position and velocity, for models that broadcast one."""
STATE_UNITS = {"x": "m", "y": "m", "z": "m", "vx": "m/s", "vy": "m/s", "vz": "m/s"}


class Model(ABC):
    """A user algorithm, with the parameters and constants that one spec gives it.

    A subclass declares `units` and `required`, and computes `states`. The reference time, the clock
    and the other parameters that every set has are not its concern.
    """

    units: ClassVar[Mapping[str, str]]
    """The SI unit of every parameter that a spec may carry: "1", "m", "sqrt(m)", "rad" or "s",
    optionally per a power of time, as in "m/s" or "rad/s^2"."""
    required: ClassVar[tuple[tuple[str, ...], ...]]
    """Of each of these groups, a spec carries exactly one: (("sqrt_a", "a"), ("e",)).
    A parameter in no group is optional."""
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {}
    """The constants that a spec must give under [model], each with its least and greatest value."""
    needs: ClassVar[tuple[SetKind, ...]] = ()
    """The other kinds of set whose values it takes, of the same reference time and issue."""
    basic_spec: ClassVar[str | None] = None
    """The built-in spec whose terms and constants `design --model NAME` starts from."""
    predicts: ClassVar[bool] = False
    """Whether a set is fitted before its reference time, to be used after it."""
    clock_has_relativity: ClassVar[bool] = False
    """Whether the broadcast clock polynomial holds the periodic relativistic term already. navmsg
    then takes the term out, so that a receiver adds it to the clocks of every model alike."""
    needs_date: ClassVar[bool] = False
    """Whether it takes the date from "week" and "time_of_week". If those are not GPS's, its
    `constants` gain "week_zero_s": the GPS seconds since 1980-01-06 at which week 0 begins."""
    angles: ClassVar[frozenset[str]] = frozenset()
    """Parameters for which whole turns make no difference."""

    def __init__(self, parameters: Iterable[str], constants: Mapping[str, float]) -> None:
        given = set(parameters)
        self.parameters = tuple(name for name in self.units if name in given)
        """Those that the spec carries, in the order of `units`."""
        self.constants = constants
        """The spec's value of each of `constant_limits`."""

    @abstractmethod
    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        """Earth-fixed positions in m and velocities in m/s, both (n, 3).

        Row k is of the set `sets[k]`, at `elapsed[k]` seconds from that set's reference time, so
        `values["x"][sets]` has the parameter x of each row. Beside the `parameters`, `values`
        holds the reference time as "week" and "time_of_week" (s) of the spec's own time system, and
        the length of the valid span as "validity" (s). Values that describe no orbit should give
        NaN, and raise no error.
        """
