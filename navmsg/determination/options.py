"""The choices that steer an orbit determination."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from navmsg.catalog import SpecLike
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike
from navmsg.geo.antenna import Antenna
from navmsg.geo.time import SECOND

OVERLAP = 6 * 3600 * SECOND  # of one arc with the next
_LARGEST_PROCESS_NOISE = 10  # m/√s


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `navmsg.determine_orbit` for the meaning of each."""

    arc_length: int  # ns
    step: int  # ns
    process_noise: float  # m/√s
    antenna: Antenna | None
    antex: PathLike | None
    satellites: str | Iterable[str] | None
    spec: SpecLike | None
    eop: Sequence[PathLike]
    name: str
    forces: ForceFiles = BUILT_IN

    def __post_init__(self) -> None:
        if (
            self.arc_length < 2 * OVERLAP
            or self.step < SECOND
            or not 0 <= self.process_noise <= _LARGEST_PROCESS_NOISE
        ):
            raise NavmsgError(
                "the arc must be 12h or more, the step 1s or more, and the process noise from 0"
                f" to {_LARGEST_PROCESS_NOISE}"
            )
