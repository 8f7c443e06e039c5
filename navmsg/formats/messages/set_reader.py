"""The sets of a file of any form, one by one. Streams and logs are never held whole."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from navmsg.catalog import SpecLike, builtin_spec, load_spec, spec_from_text
from navmsg.codec.captures import Capture, WholeSet, decode_captures
from navmsg.codec.decoder import Decoded, near_time
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import OTHER
from navmsg.codec.plausibility import implausibility
from navmsg.codec.screening import Screening
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.usage import is_gnss_signal
from navmsg.errors import NavmsgError, advice, count, naming, warn
from navmsg.files.io import CHUNK, as_lines, as_text, as_text_pieces, joined
from navmsg.files.known_formats import known_format
from navmsg.formats.messages import hex_log
from navmsg.formats.messages.packets import LogState
from navmsg.formats.messages.plain_stream import stream_decoder
from navmsg.formats.messages.receiver_log import ReceiverLog
from navmsg.formats.messages.rinex_nav import parse_rinex_nav, rinex_type
from navmsg.formats.messages.set_file import is_set_file, parse_sets
from navmsg.geo.names import select_names
from navmsg.geo.time import format_time

_SNIFFED = 1 << 16  # bytes
_CONTROL_CHARACTER = r"[\x00-\x08\x0e-\x19]"
_LEAST_TEXT = 80  # characters; fewer may be a stream's bytes by chance
_KINDS_NAMED = 16
_SURE_PACKETS = 2  # one packet's checksum may hold by chance, in a large stream
_SURE_FRAMES = 16  # of a plain stream, after which no packets are looked for


def _even_chunks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Chunks of one size, so that how the input arrives does not change what it is taken for."""
    rest = b""
    for chunk in chunks:
        data = rest + chunk
        whole = len(data) - len(data) % CHUNK
        for start in range(0, whole, CHUNK):
            yield data[start : start + CHUNK]
        rest = data[whole:]
    if rest:
        yield rest


def _leading_text(chunks: Iterator[bytes], source: str) -> tuple[bytes, bytes]:
    """The chunks up to the first that is no text, joined, and that chunk if there is one."""
    binary = b""

    def text_chunks() -> Iterator[bytes]:
        nonlocal binary
        for chunk in chunks:
            if re.search(_CONTROL_CHARACTER.encode(), chunk):
                binary = chunk
                return
            yield chunk

    return joined(text_chunks(), source), binary


def _losses(counts: DecodeCounts) -> str:
    """A log may have dozens of types of packet. Those that go by a mere number are named last."""
    kinds = sorted(counts.passed_over, key=lambda kind: bool(re.search(r"\d{4}|0x", kind)))
    shown = {kind: counts.passed_over[kind] for kind in kinds[:_KINDS_NAMED]}
    if rest := kinds[_KINDS_NAMED:]:
        others = f"packets of {count(len(rest), 'other type')}"
        shown[others] = sum(counts.passed_over[kind] for kind in rest)
    return replace(counts, passed_over=shown).describe_losses()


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
        *,
        confirm: bool = False,
        plausible: bool = False,
    ) -> None:
        self._chunks, self._source = _even_chunks(chunks), source
        self._spec = None if spec is None else load_spec(spec)
        self._near, self._sender, self._chosen = near_time(near), sender, list(chosen)
        self.counts, self.kept = DecodeCounts(), 0
        self._screening = Screening(confirm=confirm, plausible=plausible)
        self._start = b""
        self._log: LogState | None = None

    def _wanted(self, name: str) -> Spec | None:
        if self._spec is None:
            return builtin_spec(name)
        return self._spec if self._spec.name == name else None

    def _decoded(self, captures: Iterable[Capture | WholeSet]) -> Iterator[ParameterSet]:
        return decode_captures(captures, self._wanted, self.counts, self._near, self._screening)

    def _from_log(self, log: ReceiverLog, rest: Iterator[bytes]) -> Iterator[ParameterSet]:
        self._log, self.counts = log.state, log.state.counts
        return self._decoded(log.captures(rest, builtin_spec, self._near))

    def _from_binary(self, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
        """A log or a plain stream. It is read as both until its packets or a set show which."""
        log, decoder = ReceiverLog(self._source), None
        may_be_log = self._spec is None or is_gnss_signal(self._spec.name)
        found: list[ParameterSet] = []
        for chunk in chunks:
            if may_be_log and log.probe(chunk) >= _SURE_PACKETS:
                yield from self._from_log(log, chunks)
                return
            decoder = decoder or stream_decoder(
                chunk, self._spec, self._near, self._sender, self._screening
            )
            self.counts = decoder.counts
            found += decoder.feed(chunk)
            may_be_log = may_be_log and decoder.counts.frames < _SURE_FRAMES
            if not may_be_log:
                yield from found
                found = []
        if decoder is None:
            return
        packets = log.probe(None) if may_be_log else 0
        if packets >= _SURE_PACKETS or (packets and not decoder.counts.frames):
            yield from self._from_log(log, chunks)
        else:
            yield from found + decoder.finish()

    def _from_json(self, head: str, chunks: Iterator[bytes]) -> Iterator[ParameterSet]:
        """A set file, unless the JSON only precedes a log, as gpsd's does."""
        source = self._source
        is_wide = b"\0" in self._start[:4]
        if not is_wide and '"navmsg-sets"' not in head:
            text, binary = _leading_text(chunks, source)
            if binary:
                with naming(source):
                    yield from self._from_binary(_even_chunks(chain([text, binary], chunks)))
                return
            chunks = iter([text])
        sets = parse_sets(as_text_pieces(chunks), source, spec_from_text, builtin_spec)
        self.counts.sets = len(sets)
        yield from self._screened(sets) if self._screening.plausible else sets

    def _screened(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        """Text has no check at all, so its implausible sets are held back or else pointed out."""
        faults = [None if one.kind == OTHER else implausibility(one) for one in sets]
        doubted = [(one, fault) for one, fault in zip(sets, faults, strict=True) if fault]
        if self._screening.plausible:
            self.counts.implausible_sets = len(doubted)
            self.counts.sets -= len(doubted)
            return [one for one, fault in zip(sets, faults, strict=True) if not fault]
        if usable := [(one, fault) for one, fault in doubted if one.healthy]:
            one, fault = usable[0]
            warn(
                f"{self._source}: {count(len(usable), 'implausible set')} kept, such as that of"
                f" {one.satellite} for {format_time(one.reference_time)}: {fault}"
                + advice("--plausible", "--plausible leaves them out", "plausible= leaves them out")
            )
        return sets

    def _all(self) -> Iterator[ParameterSet]:
        first, source = next(self._chunks, b""), self._source
        self._start = first[:_SNIFFED]
        chunks, head = chain([first], self._chunks), as_text(self._start)
        if not first:
            return
        if is_set_file(head):
            yield from self._from_json(head, chunks)
        elif rinex_type(head):
            text = as_text(joined(chunks, source))
            sets = parse_rinex_nav(text, source, builtin_spec, self.counts)
            yield from self._screened(sets)
        elif hex_log.is_hex_log(head):
            with naming(source):
                yield from self._decoded(hex_log.captures(as_lines(chunks), self.counts, source))
        else:
            with naming(source):
                yield from self._from_binary(chunks)
            self._refuse_other_formats(head)

    def _refuse_other_formats(self, head: str) -> None:
        if self._log or self.counts.frames:
            return
        if name := known_format(self._start):
            wanted = f"stream of {self._spec.name}" if self._spec else "navigation messages"
            raise NavmsgError(f"{self._source}: it is {name}, and holds no {wanted} to decode")
        if len(head) >= _LEAST_TEXT and not re.search(_CONTROL_CHARACTER, head):
            raise NavmsgError(
                f"{self._source}: line 1: text, but no set file, RINEX or hex log: it starts with"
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
        if self.counts.doubtful_sets:
            warn(
                f"{self._source}: word parity lets some damage through, and these sets may show it"
                + advice(
                    "--confirm", "give --confirm or --plausible", "give confirm= or plausible="
                )
            )
        with naming(self._source):
            select_names(sorted(senders.keys() - {""}), self._chosen)

    def _no_sets(self) -> NavmsgError:
        counts = self.counts
        found = [_losses(counts)]
        if counts.other_frames:
            found.append(f"{count(counts.other_frames, 'frame')} of other types")
        if self._log and self._log.timing_packets:
            found.append(
                f"only the time is read from {', '.join(sorted(self._log.timing_packets))}"
            )
        what = self._spec.name if self._spec else "a built-in spec"
        content = "; ".join(filter(None, found)) or "it is empty"
        message = f"{self._source}: no complete set of {what} ({content})"
        if not self._spec and not self._log and counts.skipped_bits:
            needs = "a stream of your own spec needs"
            message += advice("--spec", f"{needs} --spec", library=f"{needs} spec=")
        return NavmsgError(message)

    def _report(self, senders: dict[str, bool]) -> None:
        """`senders` tells of each satellite whether its number is unknown."""
        if not senders:
            raise self._no_sets()
        if losses := _losses(self.counts):
            warn(f"{self._source}: {losses}")
        for name in (name for name, unknown in senders.items() if unknown):
            warn(
                f"{self._source}: the frames do not name their satellite, so it is called {name}"
                + advice("--sat", "give --sat", library="give satellite=")
            )

    def read(self) -> Decoded:
        sets = list(self)
        return Decoded(sets, self.counts)
