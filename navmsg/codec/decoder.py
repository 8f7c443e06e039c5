"""From bytes to complete parameter sets."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from navmsg.codec.assembly import Assembler, Channel, Frame
from navmsg.codec.batch import FrameGroup
from navmsg.codec.framing import DecodeCounts, FrameFinder
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import SECOND, ParameterSet
from navmsg.errors import NavmsgError

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

_GPS_EPOCH, _LAST_DATE = datetime(1980, 1, 6), datetime(2200, 1, 1)


class Decoded(list[ParameterSet]):
    """The sets in the order they were completed, and `counts` of all else.

    `other` holds the frames of types that a spec passes through, whole.
    """

    def __init__(self, sets: Sequence[ParameterSet], counts: DecodeCounts) -> None:
        super().__init__(one for one in sets if one.kind != OTHER)
        self.other = [one for one in sets if one.kind == OTHER]
        self.counts = counts


def near_time(near: Any) -> int | None:
    """GPS nanoseconds from those, or from a date. Its time scale does not matter."""
    if near is None or isinstance(near, int | np.integer):
        return None if near is None else int(near)
    try:
        moment = datetime.fromisoformat(str(near).strip()).replace(tzinfo=None)
    except ValueError:
        raise NavmsgError(f"{near!r} is not a date; write it like 2024-01-11") from None
    if not _GPS_EPOCH <= moment < _LAST_DATE:
        raise NavmsgError(f"the date {near} is outside {_GPS_EPOCH.year} to {_LAST_DATE.year - 1}")
    return round((moment - _GPS_EPOCH).total_seconds()) * SECOND


def _sender(satellite: str | int | None) -> int | None:
    if satellite is None:
        return None
    match = re.fullmatch(r"[A-Za-z]?0*([1-9][0-9]{0,2})", str(satellite).strip())
    if match is None:
        raise NavmsgError(f"{satellite!r} names no one satellite; write it like G05")
    return int(match[1])


def assembled(
    assembler: Assembler, groups: list[FrameGroup], channel_at: Callable[[int], Channel]
) -> list[ParameterSet]:
    """The sets that frames complete, taken in the order of their places."""
    frames = {}
    for spec, message, places, _, columns in groups:
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        for place, row in zip(places.tolist(), rows, strict=True):
            frames[place] = Frame(
                spec, message, dict(zip(columns, row, strict=True)), channel_at(place)
            )
    return [one for place in sorted(frames) for one in assembler.add(frames[place])]


class Decoder:
    """Decodes a stream of one or several specs, in chunks of any size.

    `near` is a date that settles week numbers which roll over, and `satellite`, such as "G05",
    names the sender of frames that do not.
    """

    def __init__(
        self, *specs: "Spec", near: Any = None, satellite: str | int | None = None
    ) -> None:
        if not specs:
            raise NavmsgError("a decoder needs at least one spec")
        self.counts, self._channel = DecodeCounts(), Channel(_sender(satellite))
        self._finder = FrameFinder(specs, self.counts)
        self._assembler = Assembler(self.counts, near_time(near))

    def feed(self, data: bytes) -> list[ParameterSet]:
        """The sets that these bytes complete, and any frames that pass through, of kind "other"."""
        blocks = self._finder.feed(bytes(memoryview(data)))
        return [one for groups in blocks for one in self._assemble(groups)]

    def finish(self) -> list[ParameterSet]:
        """End the stream: the last sets, if any. What is left over is counted."""
        return self._assemble(self._finder.finish()) + self._assembler.finish()

    def decode(self, data: bytes | Iterable[bytes]) -> Decoded:
        """Feed a whole stream and finish."""
        chunks = [bytes(data)] if isinstance(data, bytes | bytearray | memoryview) else data
        sets = [one for chunk in chunks for one in self.feed(chunk)]
        return Decoded(sets + self.finish(), self.counts)

    def _assemble(self, groups: list[FrameGroup]) -> list[ParameterSet]:
        return assembled(self._assembler, groups, lambda _: self._channel)
