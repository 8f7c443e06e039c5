"""What a user asks of a fit, as one value."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from navmsg.codec.spec import Spec
from navmsg.files.io import PathLike, as_paths
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import RawGiver
from navmsg.fitting.windows import Schedule
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.time import SECOND, Duration
from navmsg.progress import Progress, silent
from navmsg.provider.ephemeris_values import ephemeris_raw
from navmsg.provider.given_values import GivenValues, ValuesLike, read_values
from navmsg.provider.operation import Operation


@dataclass(frozen=True)
class FitRequest:
    """The options of `navmsg.fit`, whose docstring explains each."""

    spec: Spec
    window: Duration | None = None
    update: Duration | None = None
    satellites: str | Iterable[str] | None = None
    clock: bool = True
    allow_sparse: bool = False
    quantiser: str = "joint"
    eop: Iterable[PathLike] | PathLike = ()
    progress: Progress = silent
    values: ValuesLike = None
    operation: Operation = field(default_factory=Operation)

    @cached_property
    def given_values(self) -> GivenValues:
        return read_values(self.spec, self.values)

    @cached_property
    def ephemeris_raw(self) -> RawGiver:
        return ephemeris_raw(self.spec, self.given_values)

    @cached_property
    def orientation(self) -> OrientationTable:
        return read_orientation(as_paths(self.eop))

    @cached_property
    def schedule(self) -> Schedule:
        """Unless the update is given, every upload brings at least one new set."""
        schedule = schedule_for(self.spec, self.window, self.update)
        upload = self.operation.upload
        if self.update is None and upload and upload < schedule.update:
            return schedule_for(self.spec, self.window, upload / SECOND)
        return schedule
