"""What a form of message file declares of itself, and the file that its reader is given.

A new form of text is one file that defines `FORM`, and its name in set_reader.py's `TEXT_FORMS`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from navmsg.catalog import builtin_spec
from navmsg.codec.assembly.plausibility import implausibility
from navmsg.codec.assembly.screening import Screening
from navmsg.codec.captures import Capture, WholeSet, decode_captures
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.gnss.full_specs import FULL_SPECS, signal_name
from navmsg.codec.layout import OTHER
from navmsg.codec.reception import Reception
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import advice, count, warn
from navmsg.formats.messages.packets import LogState
from navmsg.formats.messages.signal_specs import (
    BASIC_KINDS,
    as_basic,
    as_spec_of,
    whole_message_spec,
)
from navmsg.formats.messages.signals import BY_SPEC
from navmsg.geo.names import select_names
from navmsg.geo.time import format_time


@dataclass
class MessageFile:
    """One file while it is read: what the user says about it, and what has been counted."""

    source: str  # its name, for messages
    spec: Spec | None  # the only one that is wanted
    near: int | None  # GPS nanoseconds
    transmitter: str | None  # of frames that name none
    screening: Screening
    symbols: str | None = None  # "hard" or "soft", if it is said to be a stream of symbols
    all_kinds: bool = False  # whether the further kinds of set of GNSS signals are wanted
    chosen: Sequence[str] = ()  # satellites and systems; none means all
    start: bytes = b""  # by which its form is recognised
    counts: DecodeCounts = field(default_factory=DecodeCounts)
    log: LogState | None = None  # once it has proved to be a receiver's binary log
    reception: Reception | None = None  # if every frame is to be kept
    _is_chosen: dict[str, bool] = field(default_factory=dict)

    def spec_for(self, signal: str, kind: str) -> Spec | None:
        """For a form that holds values: the spec for a set of this kind, or None if not wanted.

        `signal` is the name of the spec of its ephemeris.
        """
        if self.spec is not None and signal_name(self.spec.name) != signal:
            return None
        if kind in BASIC_KINDS:
            return builtin_spec(signal)
        if self.spec is not None:
            return self.spec if kind in self.spec.layouts else None
        return whole_message_spec(signal) if self.all_kinds else None

    def is_chosen(self, satellite: str) -> bool:
        if satellite not in self._is_chosen:
            self._is_chosen[satellite] = bool(select_names([satellite], self.chosen, strict=False))
        return self._is_chosen[satellite]

    def _decoding_spec(self, name: str) -> Spec | None:
        if self.spec is None or (name != self.spec.name and name in self._names_of_spec):
            return builtin_spec(name)
        return self.spec if self.spec.name == name else None

    @cached_property
    def _names_of_spec(self) -> set[str]:
        """That of the wanted spec, and that of its signal's ephemeris."""
        return {self.spec.name, signal_name(self.spec.name)} if self.spec else set()

    def _spec_name(self, signal: str, number: int | None) -> str:
        """Of the spec for one satellite's frames.

        A further set is given once, whoever sends it. So it must be looked for only in the frames
        of the chosen satellites, or the copy that is given might be another's.
        """
        if self.spec is None:
            whole = FULL_SPECS.get(signal, signal) if self.all_kinds else signal
        else:
            whole = self.spec.name if signal in self._names_of_spec else signal
        if whole == signal or number is None:
            return whole
        return whole if self.is_chosen(f"{BY_SPEC[signal].system}{number:02d}") else signal

    def _routed(self, captures: Iterable[Capture | WholeSet]) -> Iterator[Capture | WholeSet]:
        """A set that came decoded takes the spec of its frames, or both copies would be kept."""
        spec_name = cache(self._spec_name)
        for capture in captures:
            if isinstance(capture, Capture):
                signal, bits, channel = capture
                yield Capture(spec_name(signal, channel.satellite), bits, channel)
                continue
            whole = capture.set
            number = int(whole.satellite[1:]) if whole.satellite else None
            spec = self._decoding_spec(spec_name(whole.spec.name, number))
            yield capture._replace(set=as_spec_of(whole, spec)) if spec else capture

    def decoded(self, captures: Iterable[Capture | WholeSet]) -> Iterator[ParameterSet]:
        """For a form that holds frames: their sets, checked and screened."""
        specs = cache(self._decoding_spec)
        sets = decode_captures(
            self._routed(captures),
            specs,
            self.counts,
            self.near,
            self.screening,
            pass_pages=self.spec is None,
            reception=self.reception,
        )
        return sets if self.spec else map(as_basic, sets)

    def screened(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        """For a form that holds values with no check: implausible sets are held back or shown."""
        plausible = []
        doubted = []  # the healthy ones among the implausible, each with its fault
        for parameter_set in sets:
            fault = None if parameter_set.kind == OTHER else implausibility(parameter_set)
            if not fault:
                plausible.append(parameter_set)
            elif parameter_set.healthy:
                doubted.append((parameter_set, fault))
        if self.screening.plausible:
            self.counts.implausible_sets = len(sets) - len(plausible)
            self.counts.sets -= self.counts.implausible_sets
            return plausible
        if doubted:
            example, fault = doubted[0]
            if example.layout.kind.is_further:  # it may have no reference time
                which = f"a {example.kind} set of {example.spec.name}"
            else:
                which = f"that of {example.satellite} for {format_time(example.reference_time)}"
            warn(
                f"{self.source}: {count(len(doubted), 'implausible set')} kept, such as"
                f" {which}: {fault}"
                + advice("--plausible", "--plausible leaves them out", "plausible= leaves them out")
            )
        return sets


class MessageForm(NamedTuple):
    name: str
    """As it stands in a refusal: "text, but no set file, RINEX or ..."."""
    recognises: Callable[[str], bool]
    """By the start of the file, as text."""
    read: Callable[[MessageFile, Iterator[bytes]], Iterable[ParameterSet]]
    """From the file's content in chunks."""
