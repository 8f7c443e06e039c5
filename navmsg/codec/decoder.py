"""From bytes to complete parameter sets."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from navmsg.codec.assembly.assembler import Assembler
from navmsg.codec.assembly.dating import near_time
from navmsg.codec.assembly.frames import Channel, Frame
from navmsg.codec.assembly.repeats import RepeatedFrames
from navmsg.codec.assembly.screening import Screening
from navmsg.codec.channel.stream import SymbolDecoder
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.framing.finder import FrameFinder
from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.layout import OTHER
from navmsg.codec.outside_epochs import EpochGiver, as_epochs
from navmsg.codec.reception import Heard, Reception
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData, required_channel_code
from navmsg.errors import NavmsgError


class Decoded(list[ParameterSet]):
    """The sets in the order they were completed, and `counts` of all else.

    `other` holds the frames of types that a spec passes through, whole.
    """

    def __init__(self, sets: Sequence[ParameterSet], counts: DecodeCounts) -> None:
        super().__init__(parameter_set for parameter_set in sets if parameter_set.kind != OTHER)
        self.other = [parameter_set for parameter_set in sets if parameter_set.kind == OTHER]
        self.counts = counts


def _satellite_number(satellite: str | int | None) -> int | None:
    if satellite is None:
        return None
    match = re.fullmatch(r"[A-Za-z]?0*(?P<number>[1-9][0-9]{0,2})", str(satellite).strip())
    if match is None:
        raise NavmsgError(f"{satellite!r} names no one satellite; write it like G05")
    return int(match["number"])


def _symbol_decoder(specs: Sequence[SpecData], form: str) -> SymbolDecoder:
    code, *other_codes = {required_channel_code(spec) for spec in specs}
    if other_codes:
        names = ", ".join(spec.name for spec in specs)
        raise NavmsgError(f"a stream of symbols has one channel code, but those of {names} differ")
    return SymbolDecoder(code, form)


class Decoder:
    """Decodes a stream of one or several specs, in chunks of any size.

    specs: those that the stream may hold. Where two match a frame, the earlier wins.
    near: a time, of any kind, that settles week numbers which roll over. It must lie within half
        a cycle of the field: 9 years for ten bits.
    satellite: such as "G05", the transmitter of frames that name none.
    confirm: deliver a set only once a second copy of it has arrived.
    plausible: hold back sets whose times or orbit the signal cannot have.
    distinct: deliver each distinct set once. Without it, a spec with no volatile field, such as
        the LEO ones, gives a set for each time that it was sent.
    symbols: "hard" or "soft", if the stream is symbols of the channel code and not bits.
    epoch: for a spec whose epoch travels outside the message, a time for each set, or the first
        and a step as "2024-01-11T06:00:00/10s". Without it, such sets have no reference time.

    >>> import navmsg
    >>> decoder = navmsg.Decoder(navmsg.load_spec("gps-lnav"), near="2024-01-11", confirm=True)
    >>> decoder.feed(bytes(100)) + decoder.finish(), decoder.counts.skipped_bits
    ([], 800)
    """

    _passes_pages = False

    def __init__(
        self,
        *specs: SpecData,
        near: Any = None,
        satellite: str | int | None = None,
        confirm: bool = False,
        plausible: bool = False,
        distinct: bool = False,
        symbols: str | None = None,
        epoch: Any = None,
    ) -> None:
        if not specs:
            raise NavmsgError("a decoder needs at least one spec")
        self._symbols = None if symbols is None else _symbol_decoder(specs, symbols)
        self.counts = self._symbols.counts if self._symbols else DecodeCounts()
        self._channel = Channel(_satellite_number(satellite))
        self._finder = FrameFinder(specs, self.counts)
        screening = Screening(confirm, plausible)
        self._assembler = Assembler(
            self.counts, near_time(near), screening, distinct, self._passes_pages
        )
        self._repeated_frames = RepeatedFrames() if distinct else None
        epochs = as_epochs(epoch)
        self._epoch_giver = None if epochs is None else EpochGiver(epochs, self.counts)
        self._end_of_last_frame = 0  # in bits from the start of the stream
        self._skipped_bits = 0
        self._good_bits = 0
        self._reception: Reception | None = None

    def feed(self, data: bytes) -> list[ParameterSet]:
        """The sets that these bytes complete, and any frames that pass through, of kind "other"."""
        return list(self._sets_of(data))

    def _sets_of(self, data: bytes) -> Iterator[ParameterSet]:
        data = bytes(memoryview(data))
        return self._sets_of_bits(self._symbols.feed(data) if self._symbols else data)

    def _sets_of_bits(self, data: bytes) -> Iterator[ParameterSet]:
        if self._reception:
            self._reception.stream += data
        for groups in self._finder.feed(data):
            yield from self._assemble(groups)

    def finish(self) -> list[ParameterSet]:
        """End the stream: the last sets, if any. What is left over is counted."""
        sets = list(self._sets_of_bits(self._symbols.finish())) if self._symbols else []
        sets += self._assemble(self._finder.finish())
        if self._symbols:
            self._symbols.count_damage(self._good_bits)
        sets += self._without_repeated_frames(self._with_epochs(self._assembler.finish()))
        if self._epoch_giver:
            self._epoch_giver.finish()
        return sets

    def decode(self, data: bytes | Iterable[bytes]) -> Decoded:
        """Feed a whole stream and finish."""
        chunks = [bytes(data)] if isinstance(data, bytes | bytearray | memoryview) else data
        first_copies: dict[ParameterSet, ParameterSet] = {}  # repeats share their memory
        sets = []
        for chunk in chunks:
            sets += [first_copies.setdefault(found, found) for found in self._sets_of(chunk)]
        return Decoded(sets + self.finish(), self.counts)

    def _assemble(self, groups: list[FrameGroup]) -> list[ParameterSet]:
        by_start = {}
        for group in groups:
            self._good_bits += len(group.starts) * group.message.bits
            for start, raw in zip(group.starts.tolist(), group.rows(), strict=True):
                by_start[start] = Frame(
                    group.spec, group.message, raw, self._channel, is_in_stream=True
                )
            if self._reception:
                found = zip(group.starts.tolist(), group.inverted.tolist(), strict=True)
                self._reception.in_stream += [
                    Heard(by_start[start], start, bool(inverted)) for start, inverted in found
                ]
        sets = []
        for start in sorted(by_start):
            frame = by_start[start]
            gap = start - self._end_of_last_frame
            if gap >= 8 and gap != frame.spec.mark_bits:  # less may be the padding of a byte
                self._skipped_bits += gap
            frame.skipped_before = self._skipped_bits
            self._end_of_last_frame = start + frame.message.bits
            sets += self._assembler.add(frame)
        return self._without_repeated_frames(self._with_epochs(sets))

    def _with_epochs(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        return list(map(self._epoch_giver.give, sets)) if self._epoch_giver else sets

    def _without_repeated_frames(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        if self._repeated_frames is None:
            return sets
        return [
            parameter_set
            for parameter_set in sets
            if parameter_set.kind != OTHER or self._repeated_frames.is_new(parameter_set)
        ]


def keep_frames(decoder: Decoder, reception: Reception | None) -> None:
    """Have a new decoder note every bit and frame in a reception."""
    decoder._reception = reception


class PagePassingDecoder(Decoder):
    """For the whole messages of GNSS signals: their further pages also pass through."""

    _passes_pages = True
