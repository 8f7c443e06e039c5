"""Epochs that travel outside the message, as text: a line "TIME [SATELLITE [VALIDITY]]" a set."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from navmsg.codec.outside_epochs import Epoch, EpochGiver, Epochs, as_epochs, lacks_epoch
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, advice, naming
from navmsg.files.io import PathLike, read_text
from navmsg.formats.messages.message_file import MessageFile
from navmsg.geo.time import SECOND, format_time, parse_duration, parse_time


def _parse_line(time: str, satellite: str = "", validity: str = "", *surplus: str) -> Epoch:
    if surplus:
        raise NavmsgError("a line holds a time, and then at most a satellite and a validity")
    validity_s, fraction = divmod(parse_duration(validity), SECOND) if validity else (None, 0)
    if fraction:
        raise NavmsgError(f"the validity {validity} is no whole number of seconds")
    return Epoch(parse_time(time), satellite.upper() or None, validity_s)


def _read_file(path: PathLike) -> Epochs:
    listed = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if words := line.partition("#")[0].split():
            with naming(f"{path}: line {number}"):
                listed.append(_parse_line(*words))
    return Epochs(listed)


def load_epochs(epoch: Any) -> Epochs | None:
    """From the path of such a file, or from anything that `as_epochs` takes."""
    is_path = isinstance(epoch, os.PathLike)
    if isinstance(epoch, str):
        is_path = os.access(epoch, os.F_OK) or not epoch.strip()[:1].isdigit()
    return _read_file(epoch) if is_path else as_epochs(epoch)


def format_epochs(epochs: Epochs) -> str:
    lines = []
    for time, satellite, validity_s in epochs.listed:
        validity = f"{validity_s}s" if validity_s else None
        lines.append(" ".join(filter(None, [format_time(time), satellite, validity])) + "\n")
    return "".join(lines)


def with_epochs(
    sets: Iterable[ParameterSet], epochs: Epochs | None, file: MessageFile
) -> Iterator[ParameterSet]:
    """The sets of an input, each with an epoch. It is an error if one is missing or left over."""
    giver = None
    for parameter_set in sets:
        if epochs is not None:
            giver = giver or EpochGiver(epochs, file.counts)  # the counts come with the first set
            with naming(file.source):
                completed = giver.give(parameter_set)
            yield completed
        elif lacks_epoch(parameter_set):
            raise NavmsgError(
                f"{file.source}: the epoch of {parameter_set.spec.name} travels outside the message"
                + advice("--epoch", "give --epoch", library="give epoch=")
            )
        else:
            yield parameter_set
    if giver:
        with naming(file.source):
            giver.finish()
