"""From bytes to complete parameter sets."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from navmsg.codec.assembly import Assembler
from navmsg.codec.batch import FrameGroup
from navmsg.codec.dating import near_time as near_time
from navmsg.codec.frames import Channel, Frame
from navmsg.codec.framing import DecodeCounts, FrameFinder
from navmsg.codec.layout import OTHER
from navmsg.codec.repeats import RepeatedFrames
from navmsg.codec.screening import Screening
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError


class Decoded(list[ParameterSet]):
    """The sets in the order they were completed, and `counts` of all else.

    `other` holds the frames of types that a spec passes through, whole.
    """

    def __init__(self, sets: Sequence[ParameterSet], counts: DecodeCounts) -> None:
        super().__init__(one for one in sets if one.kind != OTHER)
        self.other = [one for one in sets if one.kind == OTHER]
        self.counts = counts


def _satellite_number(satellite: str | int | None) -> int | None:
    if satellite is None:
        return None
    match = re.fullmatch(r"[A-Za-z]?0*([1-9][0-9]{0,2})", str(satellite).strip())
    if match is None:
        raise NavmsgError(f"{satellite!r} names no one satellite; write it like G05")
    return int(match[1])


class Decoder:
    """Decodes a stream of one or several specs, in chunks of any size.

    near: a time, of any kind, that settles week numbers which roll over. It must lie within half
        a cycle of the field: 9 years for ten bits.
    satellite: such as "G05", the transmitter of frames that name none.
    confirm: deliver a set only once a second copy of it has arrived.
    plausible: hold back sets whose times or orbit the signal cannot have.
    distinct: deliver each distinct set once. Without it, a spec with no volatile field, such as
        the LEO ones, gives a set for each time that it was sent.

    >>> import navmsg
    >>> decoder = navmsg.Decoder(navmsg.load_spec("gps-lnav"), near="2024-01-11", confirm=True)
    >>> decoder.feed(bytes(100)) + decoder.finish(), decoder.counts.skipped_bits
    ([], 800)
    """

    def __init__(
        self,
        *specs: SpecData,
        near: Any = None,
        satellite: str | int | None = None,
        confirm: bool = False,
        plausible: bool = False,
        distinct: bool = False,
    ) -> None:
        if not specs:
            raise NavmsgError("a decoder needs at least one spec")
        self.counts, self._channel = DecodeCounts(), Channel(_satellite_number(satellite))
        self._finder = FrameFinder(specs, self.counts)
        screening = Screening(confirm, plausible)
        self._assembler = Assembler(self.counts, near_time(near), screening, distinct)
        self._repeated_frames = RepeatedFrames() if distinct else None
        self._end_of_last_frame = self._skipped = 0  # in bits

    def feed(self, data: bytes) -> list[ParameterSet]:
        """The sets that these bytes complete, and any frames that pass through, of kind "other"."""
        return list(self._sets_of(data))

    def _sets_of(self, data: bytes) -> Iterator[ParameterSet]:
        for groups in self._finder.feed(bytes(memoryview(data))):
            yield from self._assemble(groups)

    def finish(self) -> list[ParameterSet]:
        """End the stream: the last sets, if any. What is left over is counted."""
        sets = self._assemble(self._finder.finish())
        return sets + self._without_repeated_frames(self._assembler.finish())

    def decode(self, data: bytes | Iterable[bytes]) -> Decoded:
        """Feed a whole stream and finish."""
        chunks = [bytes(data)] if isinstance(data, bytes | bytearray | memoryview) else data
        first_copies: dict[ParameterSet, ParameterSet] = {}  # repeats share their memory
        found = (one for chunk in chunks for one in self._sets_of(chunk))
        sets = [first_copies.setdefault(one, one) for one in found]
        return Decoded(sets + self.finish(), self.counts)

    def _assemble(self, groups: list[FrameGroup]) -> list[ParameterSet]:
        by_start = {}
        for group in groups:
            for start, raw in zip(group.starts.tolist(), group.rows(), strict=True):
                by_start[start] = Frame(group.spec, group.message, raw, self._channel)
        sets = []
        for start in sorted(by_start):
            frame = by_start[start]
            gap = start - self._end_of_last_frame
            if gap >= 8:  # less may be the padding of a byte
                self._skipped += gap
            frame.skipped_before = self._skipped
            self._end_of_last_frame = start + frame.message.bits
            sets += self._assembler.add(frame)
        return self._without_repeated_frames(sets)

    def _without_repeated_frames(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        if self._repeated_frames is None:
            return sets
        return [one for one in sets if one.kind != OTHER or self._repeated_frames.is_new(one)]
