"""What every user algorithm offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import ClassVar

from navmsg.arrays import Floats, Ints
from navmsg.codec.kinds.declaration import SetKind

Values = Mapping[str, Floats]
"""Parameters in SI by name, each an array over the sets of a batch."""

STATE = ("x", "y", "z", "vx", "vy", "vz")
STATE_UNITS = {name: "m/s" if name[0] == "v" else "m" for name in STATE}


class Model(ABC):
    """A user algorithm, with the parameters and constants that one spec gives it."""

    units: ClassVar[Mapping[str, str]]
    """The SI unit of every parameter that a spec may carry."""
    required: ClassVar[tuple[tuple[str, ...], ...]]
    """Of each of these groups, a spec carries exactly one."""
    constant_limits: ClassVar[Mapping[str, tuple[float, float]]]
    """The constants that a spec must give, with the range in which each makes sense."""
    needs: ClassVar[tuple[SetKind, ...]] = ()
    """The other kinds of set whose values it takes, of the same reference time and issue."""
    basic_spec: ClassVar[str | None] = None
    """The built-in spec whose terms and constants `design --model NAME` starts from."""
    predicts: ClassVar[bool] = False
    """Whether a set is fitted before its reference time, to be used after it."""
    angles: ClassVar[frozenset[str]] = frozenset()
    """Parameters for which whole turns make no difference."""

    def __init__(self, parameters: Iterable[str], constants: Mapping[str, float]) -> None:
        given = set(parameters)
        self.parameters = tuple(name for name in self.units if name in given)
        self.constants = constants

    @abstractmethod
    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        """Earth-fixed positions and velocities (n, 3), each of one set at one time.

        `sets` (n) indexes the values, and `elapsed` (n) counts seconds from that set's reference
        time. Besides the parameters, `values` holds "week", "time_of_week" and "validity".
        """
