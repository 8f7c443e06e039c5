"""What a fit takes and returns, and how it fails."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from navmsg.arrays import Floats, Ints
from navmsg.codec.sets import ParameterSet
from navmsg.errors import FitError, NavmsgError, RangeError
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Track
from navmsg.geo.time import format_time

QUANTISERS = ("joint", "round")

# Why a window gives no set.
POOR_FIT = "poor fit"
POORLY_QUANTISED = "poorly quantised"
OUT_OF_RANGE = "out of range"
SINGULAR = "singular"
TOO_SPARSE = "too sparse"
UNFIT_HEADER = "name or time out of range"
# An epoch that lacks a shared set has the cause "no" and the title of that kind of set.

# Why a set has no clock.
NO_CLOCK = "no clock"
CLOCK_GAP = "clock gap"
CLOCK_JUMP = "clock jump"
CLOCK_OUTLIER = "wild clock sample"
CLOCK_OUT_OF_RANGE = "clock out of range"
CLOCK_CAUSES = (NO_CLOCK, CLOCK_GAP, CLOCK_JUMP, CLOCK_OUTLIER, CLOCK_OUT_OF_RANGE)

# Why a sample is left out of a long arc.
WILD_POSITION = "wild position sample"


RawGiver = Callable[[str, int], dict[str, int]]
"""For a satellite and a reference time in GPS ns, the integers of fields that no fit tells."""


@dataclass(frozen=True)
class FitOptions:
    clock: bool = True  # whether to fit the clocks
    allow_sparse: bool = False  # whether to accept any error of interpolated positions
    quantiser: str = "joint"  # one of QUANTISERS
    orientation: OrientationTable | None = None  # for the shared sets, if the model needs any
    given_raw: RawGiver | None = None


class MisfitError(FitError, RangeError):
    """The spec cannot carry a satellite's orbit, though another spec might."""

    def __init__(self, message: str, satellite: str = "") -> None:
        super().__init__(message)
        self.satellite = satellite


def misfit_error(spec_name: str, satellite: str, reference_time: int, fault: str) -> MisfitError:
    place = f"{satellite} at {format_time(reference_time)}"
    return MisfitError(f"{place}: in {spec_name}, {fault}", satellite)


@dataclass(frozen=True)
class Flag:
    """A window that gave no set, or a set that lacks something."""

    satellite: str
    start: int  # GPS ns
    stop: int
    cause: str
    detail: str = ""

    def to_dict(self) -> dict[str, str]:
        entry = {
            "sat": self.satellite,
            "start": format_time(self.start),
            "stop": format_time(self.stop),
            "cause": self.cause,
        }
        if self.detail:
            entry["detail"] = self.detail
        return entry


class Refusal(NamedTuple):
    """A window that the spec cannot carry, and the error to raise if most are like it."""

    flag: Flag
    error: NavmsgError


class Residuals(NamedTuple):
    """The RMS errors of one set against what it was fitted to, in metres."""

    floats: float  # orbit-only SISRE
    integers: float  # the same after quantising
    clock: float  # NaN for a set with no clock, and for a two-week set


class Origin(NamedTuple):
    """When a predicted set goes on the air, and what it was made from. Times are GPS ns."""

    sent: int
    known_until: int
    """It depends on no later sample."""
    newest_sample: int
    until: int
    """When the next set is due to take over."""
    clock_sigmas: tuple[float, float] = (math.nan, math.nan)
    """In s, of the predicted clock at the start and the end of the set's validity."""
    clocks: Callable[[Ints], Floats] | None = None
    """For a clock set: the prediction that it was fitted to, in s at any times."""


def tally(flags: list[Flag]) -> str:
    """The causes with their counts, as "gap: 3, poor fit: 1"."""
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
        self.refusals: list[Refusal] = []
        """Those of the skipped windows that the spec, or the sampling, is to blame for."""
        self.wild_samples: list[Flag] = []
        """Positions that were left out of a long arc, and of `truth`."""
        self.residuals: dict[ParameterSet, Residuals] = {}
        """Of each satellite's set."""
        self.without_clock: list[Flag] = []
        """Sets with no clock, although the input has one for the satellite."""
        self.held_at_edge: list[tuple[float, float]] = []
        """For each window whose free fit left a field: its SISRE then, and inside the fields."""
        self.af2_at_edge: list[float] = []
        """For each set whose af2 is held at its field's edge: the RMS metres that this adds."""
        self.predicted: dict[ParameterSet, Track] = {}
        """If sets were fitted to predictions: that of each."""
        self.origins: dict[ParameterSet, Origin] = {}
        """Of each ephemeris and clock set that was predicted."""
        self.force_notes: list[str] = []
        """What a report should say of the forces of the predictions."""
        self.lost_uploads: list[Flag] = []
        """Uploads that gave no set. Their windows are among the skipped ones."""
        self.lost_clocks: list[Flag] = []
        """Clock updates that gave no clock, for a spec whose clock is a set of its own."""
        self.truth: dict[str, Track] = {}
        """What was fitted: the input, with interpolated positions where it was too sparse."""
        self.interpolation_error = 0.0
        """The estimated 3D RMS error of those positions in metres, for the worst satellite."""

    def record(
        self, ephemeris: ParameterSet, floats: dict[str, float], residuals: Residuals
    ) -> None:
        """Add a satellite's set."""
        self.append(ephemeris)
        self.floats.append(floats)
        self.residuals[ephemeris] = residuals

    def refuse(self, flag: Flag, error: NavmsgError) -> None:
        """Skip a window that the spec, or the sampling, is to blame for."""
        self.skipped.append(flag)
        self.refusals.append(Refusal(flag, error))

    def absorb(self, other: "FittedSets") -> None:
        """Add the sets and findings of another fit, but not its truth."""
        self.extend(other)
        self.floats += other.floats
        self.skipped += other.skipped
        self.refusals += other.refusals
        self.wild_samples += other.wild_samples
        self.without_clock += other.without_clock
        self.held_at_edge += other.held_at_edge
        self.af2_at_edge += other.af2_at_edge
        self.residuals |= other.residuals
        self.predicted |= other.predicted
        self.origins |= other.origins
        self.lost_uploads += other.lost_uploads
        self.lost_clocks += other.lost_clocks

    def replace_sets(self, sets: Sequence[ParameterSet]) -> None:
        """Put a changed copy in the place of each set, which inherits all that is known of it."""
        new = dict(zip(self, sets, strict=True))
        self.residuals = {new[old]: value for old, value in self.residuals.items()}
        self.predicted = {new[old]: value for old, value in self.predicted.items()}
        self.origins = {new[old]: value for old, value in self.origins.items()}
        self[:] = sets

    def keep(self, indices: Sequence[int]) -> None:
        """Keep only the sets at these places, in this order."""
        self[:] = [self[index] for index in indices]
        self.floats = [self.floats[index] for index in indices]
        kept = set(self)
        self.residuals = {each: value for each, value in self.residuals.items() if each in kept}
        self.predicted = {each: value for each, value in self.predicted.items() if each in kept}
        self.origins = {each: value for each, value in self.origins.items() if each in kept}
