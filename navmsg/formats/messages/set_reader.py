"""The sets of a file of any form, one by one. Streams and logs are never held whole."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from itertools import chain
from typing import Any

from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.assembly.dating import near_time
from navmsg.codec.assembly.screening import Screening
from navmsg.codec.channel.symbols import symbol_form
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.decoder import Decoded
from navmsg.codec.layout import ABOUT_TRANSMITTER, OTHER
from navmsg.codec.reception import Reception
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, advice, count, naming, warn
from navmsg.files.io import CHUNK, as_text, even_chunks
from navmsg.files.known_formats import known_format
from navmsg.files.wording import alternatives
from navmsg.formats.messages.binary_form import CONTROL_CHARACTER, read_binary
from navmsg.formats.messages.epoch_file import load_epochs, with_epochs
from navmsg.formats.messages.message_file import MessageFile, MessageForm
from navmsg.formats.messages.signal_specs import as_spec_of, is_further
from navmsg.geo.names import select_names

TEXT_FORMS = ["json_form", "rinex_nav", "hex_log", "frame_list"]
"""The files of this folder that declare a `FORM`. What none of them recognises is binary."""

_SNIFFED = 1 << 16  # bytes
_LEAST_TEXT = 80  # characters; fewer may be a stream's bytes by chance
_QUOTED = 24  # characters of unknown text that a refusal shows
_KINDS_NAMED = 16  # of the packets that are passed over


def _text_forms() -> list[MessageForm]:
    return [import_module(f"{__package__}.{name}").FORM for name in TEXT_FORMS]


def _losses(counts: DecodeCounts) -> str:
    """A log may have dozens of types of packet. Those that go by a mere number are named last."""
    kinds = sorted(counts.passed_over, key=lambda kind: bool(re.search(r"\d{4}|0x", kind)))
    shown = {kind: counts.passed_over[kind] for kind in kinds[:_KINDS_NAMED]}
    if rest := kinds[_KINDS_NAMED:]:
        others = f"packets of {count(len(rest), 'other type')}"
        shown[others] = sum(counts.passed_over[kind] for kind in rest)
    return replace(counts, passed_over=shown).describe_losses()


class SetReader:
    """`transmitter` is the satellite of frames that name none, and `chosen` selects among all.

    A GNSS signal's further kinds of set are given with `all_kinds`, or with a spec that has them.
    A `reception` takes note of every frame, and then frames that make no set are no error.
    """

    def __init__(
        self,
        chunks: Iterable[bytes],
        source: str,
        spec: SpecLike | None,
        near: Any,
        transmitter: str | None = None,
        chosen: Iterable[str] = (),
        *,
        confirm: bool = False,
        plausible: bool = False,
        symbols: str | None = None,
        epoch: Any = None,
        all_kinds: bool = False,
        reception: Reception | None = None,
    ) -> None:
        self._chunks = even_chunks(chunks, CHUNK)
        self._file = MessageFile(
            source=source,
            spec=None if spec is None else load_spec(spec),
            near=near_time(near),
            transmitter=transmitter,
            screening=Screening(confirm=confirm, plausible=plausible),
            symbols=None if symbols is None else symbol_form(symbols),
            all_kinds=all_kinds,
            chosen=list(chosen),
            reception=reception,
        )
        words = " ".join(self._file.chosen).replace(",", " ").split()
        self._chosen_systems = {word[0].upper() for word in words}
        self._unasked = 0  # sets of further kinds that were left out
        self._epochs = load_epochs(epoch)
        self.kept = 0
        """The sets of the chosen satellites so far, not counting frames that pass through."""
        self.kept_by_kind = Counter[str]()

    @property
    def counts(self) -> DecodeCounts:
        return self._file.counts

    def read(self) -> Decoded:
        sets = list(self)
        return Decoded(sets, self.counts)

    def __iter__(self) -> Iterator[ParameterSet]:
        file = self._file
        senders: set[str] = set()  # of the sets
        unnumbered: dict[str, None] = {}  # of those, the ones whose frames did not name them
        for parameter_set in self._wanted_sets():
            is_chosen = self._is_chosen(parameter_set)
            if parameter_set.kind != OTHER:
                satellite = parameter_set.satellite
                senders.add(satellite)
                # A further set is the same whoever sent it.
                needs_name = parameter_set.spec.by_channel and not is_further(parameter_set)
                if needs_name and satellite[1:] == "00":
                    unnumbered[satellite] = None
                if is_chosen:
                    self.kept += 1
                    self.kept_by_kind[parameter_set.kind] += 1
            if is_chosen:
                yield parameter_set
        if not senders and not (file.reception and file.reception.has_frames):
            raise self._no_sets()
        self._warn_of_losses(list(unnumbered))
        with naming(file.source):  # an error if a chosen satellite is not in the file
            select_names(sorted(senders - {""}), file.chosen)

    def _wanted_sets(self) -> Iterator[ParameterSet]:
        """Those of the wanted spec and kinds. The others are counted."""
        spec = self._file.spec
        for found in with_epochs(self._all_sets(), self._epochs, self._file):
            parameter_set = found if spec is None else as_spec_of(found, spec)
            if spec not in (None, parameter_set.spec):
                self.counts.pass_over(f"{parameter_set.spec.name} sets")
            elif spec is None and not self._file.all_kinds and is_further(parameter_set):
                self._unasked += 1
                self.counts.sets -= 1
            else:
                yield parameter_set

    def _is_chosen(self, parameter_set: ParameterSet) -> bool:
        """A set that is about another satellite, or about none, serves its whole system."""
        satellite = parameter_set.satellite
        if not self._chosen_systems or (satellite and self._file.is_chosen(satellite)):
            return True
        kind = parameter_set.layout.kind
        if kind.is_further and kind.about != ABOUT_TRANSMITTER:
            spec = parameter_set.spec
            names_any_system = "satellite_system" in spec.carriers
            return names_any_system or spec.system in self._chosen_systems
        return not satellite

    def _all_sets(self) -> Iterator[ParameterSet]:
        first_chunk = next(self._chunks, b"")
        if not first_chunk:
            return
        file = self._file
        file.start = first_chunk[:_SNIFFED]
        head = as_text(file.start)
        chunks = chain([first_chunk], self._chunks)
        for form in _text_forms():
            if file.symbols is None and form.recognises(head):
                yield from form.read(file, chunks)
                return
        with naming(file.source):
            yield from read_binary(file, chunks)
        if not file.log and not file.counts.frames:
            self._refuse_other_formats(head)

    def _refuse_other_formats(self, head: str) -> None:
        file = self._file
        if name := known_format(file.start):
            wanted = f"stream of {file.spec.name}" if file.spec else "navigation messages"
            raise NavmsgError(f"{file.source}: it is {name}, and holds no {wanted} to decode")
        is_text = len(head) >= _LEAST_TEXT and not re.search(CONTROL_CHARACTER, head)
        if is_text and file.symbols is None and not self._may_be_symbols():
            names = alternatives(form.name for form in _text_forms())
            raise NavmsgError(
                f"{file.source}: line 1: text, but no {names}: it starts with"
                f" {head.strip()[:_QUOTED]!r}"
            )

    def _may_be_symbols(self) -> bool:
        """Whether a file without frames is binary, and its spec has a channel code."""
        file = self._file
        is_coded = file.spec is not None and file.spec.channel_code is not None
        has_no_frames = not (file.log or file.counts.frames)
        return is_coded and has_no_frames and not file.symbols and not file.start.isascii()

    def _no_sets(self) -> NavmsgError:
        file, counts = self._file, self.counts
        found = [_losses(counts)]
        if counts.other_frames:
            found.append(f"{count(counts.other_frames, 'frame')} of other types")
        if self._unasked:
            found.append(f"{count(self._unasked, 'set')} of further kinds")
        if file.log and file.log.timing_packets:
            found.append(f"only the time is read from {', '.join(sorted(file.log.timing_packets))}")
        what = file.spec.name if file.spec else "a built-in spec"
        if file.symbols and file.start:
            found.append(f"read as {file.symbols} symbols")
        content = "; ".join(filter(None, found)) or "it is empty"
        message = f"{file.source}: no complete set of {what} ({content})"
        if not file.spec and not file.log and not file.symbols and counts.skipped_bits:
            needs = "a stream of your own spec needs"
            message += advice("--spec", f"{needs} --spec", library=f"{needs} spec=")
        if self._may_be_symbols():
            needs = "channel symbols need"
            message += advice("--symbols", f"{needs} --symbols", library=f"{needs} symbols=")
        return NavmsgError(message)

    def _warn_of_losses(self, unnumbered_satellites: list[str]) -> None:
        source = self._file.source
        if losses := _losses(self.counts):
            warn(f"{source}: {losses}")
        for name in unnumbered_satellites:
            warn(
                f"{source}: the frames do not name their satellite, so it is called {name}"
                + advice("--sat", "give --sat", library="give satellite=")
            )
        if self.counts.doubtful_sets:
            warn(
                f"{source}: word parity lets some damage through, and these sets may show it"
                + advice(
                    "--confirm", "give --confirm or --plausible", "give confirm= or plausible="
                )
            )
