"""Epochs that travel outside the message, and their way to the sets of a stream."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from navmsg.codec.counts import DecodeCounts
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet, given_system, satellite_values
from navmsg.errors import NavmsgError, count
from navmsg.geo.time import as_time, as_times, parse_duration

_FORMS = "give one time for each set, or the first and a step, as in 2024-01-11T06:00:00/10s"


class Epoch(NamedTuple):
    """What travels beside one set."""

    time: int  # GPS ns
    satellite: str | None = None
    validity_s: int | None = None


@dataclass(frozen=True)
class Epochs:
    """Those of a stream's sets, in order."""

    listed: Sequence[Epoch]
    step: int | None = None
    """In ns. If there is one, only the first epoch is listed."""


def as_epochs(epoch: Any) -> Epochs | None:
    """From one time of any kind, a list of them, or text: "T1,T2,T3" or "FIRST/STEP"."""
    if epoch is None or isinstance(epoch, Epochs):
        return epoch
    if isinstance(epoch, str):
        first, slash, step = epoch.partition("/")
        if slash:
            return Epochs([Epoch(as_time(first))], parse_duration(step))
        epoch = epoch.split(",")
    return Epochs([Epoch(time) for time in as_times(epoch).ravel().tolist()])


def lacks_epoch(parameter_set: ParameterSet) -> bool:
    return (
        parameter_set.spec.time.epoch_is_outside
        and parameter_set.kind == EPHEMERIS
        and "epoch" not in parameter_set.given
    )


def epochs_of(sets: Iterable[ParameterSet]) -> Epochs:
    """What a receiver must be told beside the bits of these sets."""
    return Epochs(
        [
            Epoch(sent.reference_time, sent.satellite, sent.given.get("validity"))
            for sent in sets
            if sent.spec.time.epoch_is_outside and sent.kind == EPHEMERIS
        ]
    )


def with_epoch(parameter_set: ParameterSet, epoch: Epoch) -> ParameterSet:
    spec, carriers = parameter_set.spec, parameter_set.layout.carriers
    given = {**parameter_set.given, "epoch": epoch.time}
    number = satellite_values(spec, epoch.satellite)["satellite_number"] if epoch.satellite else 0
    if number and "satellite_number" not in carriers:
        given["satellite_number"] = number
    if epoch.satellite:
        given |= given_system(spec, epoch.satellite)
    if epoch.validity_s and epoch.validity_s != spec.validity_s and "validity" not in carriers:
        given["validity"] = epoch.validity_s
    return replace(parameter_set, given=given)


class EpochGiver:
    """Gives each set of one input the next epoch. It is an error if they do not pair off."""

    def __init__(self, epochs: Epochs, counts: DecodeCounts) -> None:
        self._epochs = epochs
        self._counts = counts
        self._given = 0

    def give(self, parameter_set: ParameterSet) -> ParameterSet:
        """The set with its epoch, if it lacks one."""
        if not lacks_epoch(parameter_set):
            return parameter_set
        epoch = self._next_epoch()
        self._given += 1
        return with_epoch(parameter_set, epoch)

    def _next_epoch(self) -> Epoch:
        listed, step = self._epochs.listed, self._epochs.step
        if step is None:
            if self._given == len(listed):
                epochs = count(len(listed), "epoch")
                raise NavmsgError(f"there are more sets than the {epochs} given; {_FORMS}")
            return listed[self._given]
        if self._counts.rejected_frames or self._counts.unused_frames:
            raise NavmsgError("frames were lost, so a step cannot tell which epoch is whose")
        return Epoch(listed[0].time + self._given * step)

    def finish(self) -> None:
        if self._given < len(self._epochs.listed):
            raise NavmsgError(
                f"{count(len(self._epochs.listed), 'epoch')} given, for"
                f" {count(self._given, 'set')} whose epoch travels outside the message"
            )
