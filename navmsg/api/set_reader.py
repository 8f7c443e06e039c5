"""The sets of a file of any form, one by one. Streams and logs are never held whole."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from types import ModuleType
from typing import Any

from navmsg.api.catalog import SpecLike, builtin_spec, load_spec, spec_from_text
from navmsg.api.streams import stream_decoder
from navmsg.codec.captures import decode_captures
from navmsg.codec.decoder import Decoded, near_time
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, naming, warn
from navmsg.formats import hex_log, rtcm, sbf, ubx
from navmsg.formats.files import as_lines, as_text, joined
from navmsg.formats.rinex_nav import parse_rinex_nav, rinex_type
from navmsg.formats.set_file import is_set_file, parse_sets
from navmsg.geo.names import select_names

_SNIFFED = 1 << 16  # bytes
_TEXT = re.compile(r"[^\x00-\x08\x0e-\x19]{80,}")
_LEAST_PACKED = 1 / 16  # of a log's bytes lie in its packets; by chance far fewer do


def _log_format(start: bytes) -> ModuleType | None:
    """RTCM comes last, since a receiver's log may carry corrections in it too."""
    for module in (ubx, sbf, rtcm):
        packed = sum(map(len, module.FRAMING.packets([start], DecodeCounts())))
        if packed > _LEAST_PACKED * len(start):
            return module
    return None


class SetReader:
    """`sender` is the satellite of frames that name none, and `chosen` selects among all."""

    def __init__(
        self,
        chunks: Iterable[bytes],
        source: str,
        spec: SpecLike | None,
        near: Any,
        sender: str | None = None,
        chosen: Iterable[str] = (),
    ) -> None:
        self._chunks, self._source = iter(chunks), source
        self._spec = None if spec is None else load_spec(spec)
        self._near, self._sender, self._chosen = near_time(near), sender, list(chosen)
        self.counts, self.kept = DecodeCounts(), 0

    def _wanted(self, name: str) -> Spec | None:
        if self._spec is None:
            return builtin_spec(name)
        return self._spec if self._spec.name == name else None

    def _unpacked(self, start: bytes, head: str, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
        if hex_log.is_hex_log(head):
            captures = hex_log.captures(as_lines(chunks), self.counts)
            yield from decode_captures(captures, self._wanted, self.counts, self._near)
        elif (log := _log_format(start[:_SNIFFED])) is rtcm:
            yield from rtcm.parse_rtcm(chunks, builtin_spec, self.counts, self._near)
        elif log:
            captures = log.captures(chunks, self.counts)
            yield from decode_captures(captures, self._wanted, self.counts, self._near)
        else:
            decoder = stream_decoder(start, self._spec, self._near, self._sender)
            self.counts = decoder.counts
            for chunk in chunks:
                yield from decoder.feed(chunk)
            yield from decoder.finish()

    def _all(self) -> Iterator[ParameterSet]:
        start, source = next(self._chunks, b""), self._source
        chunks, head = chain([start], self._chunks), as_text(start[:_SNIFFED])
        if is_set_file(head):
            sets = parse_sets(as_text(joined(chunks, source)), source, spec_from_text, builtin_spec)
            self.counts.sets = len(sets)
            yield from sets
        elif rinex_type(head):
            text = as_text(joined(chunks, source))
            yield from parse_rinex_nav(text, source, builtin_spec, self.counts)
        else:
            with naming(source):
                yield from self._unpacked(start, head, chunks)
            if not self.counts.frames and self.counts.skipped_bits and _TEXT.fullmatch(head):
                raise NavmsgError(
                    f"{source}: line 1: text, but no set file, RINEX or hex log: it starts with"
                    f" {head.strip()[:24]!r}"
                )

    def __iter__(self) -> Iterator[ParameterSet]:
        is_chosen, senders = {"": True}, dict[str, bool]()
        for one in self._all():
            if self._spec not in (None, one.spec):
                self.counts.pass_over(f"{one.spec.name} sets")
                continue
            if (name := one.satellite) not in is_chosen:
                is_chosen[name] = bool(select_names([name], self._chosen, strict=False))
            if one.kind != OTHER:
                senders[name] = one.spec.by_channel and name[1:] == "00"
                self.kept += is_chosen[name]
            if is_chosen[name]:
                yield one
        self._report(senders)
        with naming(self._source):
            select_names(sorted(senders.keys() - {""}), self._chosen)

    def _report(self, senders: dict[str, bool]) -> None:
        """`senders` tells of each satellite whether its number is unknown."""
        source, spec, counts = self._source, self._spec, self.counts
        losses = counts.describe_losses()
        if not senders:
            what = spec.name if spec else "a built-in spec"
            other = f"{counts.frames} frames of other types" if counts.other_frames else ""
            advice = "; a stream of your own spec needs --spec" * (
                not spec and counts.skipped_bits > 0
            )
            found = losses or other or "it is empty"
            raise NavmsgError(f"{source}: no complete set of {what} ({found}){advice}")
        if losses:
            warn(f"{source}: {losses}")
        for name in (name for name, unknown in senders.items() if unknown):
            warn(
                f"{source}: the frames do not name their satellite, so it is called {name};"
                " give --sat"
            )

    def read(self) -> Decoded:
        sets = list(self)
        return Decoded(sets, self.counts)
