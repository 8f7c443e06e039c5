"""What a fit takes and returns, and how it fails."""

from collections import Counter
from dataclasses import dataclass

from navmsg.codec.sets import ParameterSet
from navmsg.errors import FitError, RangeError
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Track
from navmsg.geo.time import format_time

QUANTISERS = ("joint", "round")
POOR_FIT, CLOCK_GAP, CLOCK_JUMP = "poor fit", "clock gap", "clock jump"


@dataclass(frozen=True)
class FitOptions:
    clock: bool = True
    allow_sparse: bool = False
    quantiser: str = "joint"
    orientation: OrientationTable | None = None


class MisfitError(FitError, RangeError):
    """The spec cannot carry a satellite's orbit, though another spec might."""

    def __init__(self, message: str, satellite: str = "") -> None:
        super().__init__(message)
        self.satellite = satellite


@dataclass(frozen=True)
class Flag:
    """A window that gave no set, or a set that lacks something."""

    satellite: str
    start: int
    stop: int
    cause: str

    def to_dict(self) -> dict[str, str]:
        return {
            "sat": self.satellite,
            "start": format_time(self.start),
            "stop": format_time(self.stop),
            "cause": self.cause,
        }


def tally(flags: list[Flag]) -> str:
    causes = Counter(flag.cause for flag in flags)
    return ", ".join(f"{cause}: {number}" for cause, number in causes.items())


class FittedSets(list[ParameterSet]):
    """The sets of a fit, by satellite and time, with what was learnt on the way."""

    def __init__(self) -> None:
        super().__init__()
        self.floats: list[dict[str, float]] = []
        """The parameters of each set before quantising."""
        self.skipped: list[Flag] = []
        """Windows that gave no set."""
        self.without_clock: list[Flag] = []
        """Sets with no clock, although the input has one for the satellite."""
        self.held_at_edge: list[tuple[float, float]] = []
        """For each window whose free fit left a field: its SISRE then, and inside the fields."""
        self.predicted: dict[ParameterSet, Track] = {}
        """If sets were fitted to predictions: that of each."""
        self.truth: dict[str, Track] = {}
        """What was fitted: the input, with interpolated positions where it was too sparse."""
        self.interpolation_error = 0.0
        """The estimated 3D RMS error of those positions in metres, for the worst satellite."""
