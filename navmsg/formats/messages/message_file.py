"""What a form of message file declares of itself, and the file that its reader is given.

A new form of text is one file that defines `FORM`, and its name in set_reader.py's `TEXT_FORMS`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from navmsg.catalog import builtin_spec
from navmsg.codec.assembly.plausibility import implausibility
from navmsg.codec.assembly.screening import Screening
from navmsg.codec.captures import Capture, WholeSet, decode_captures
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import advice, count, warn
from navmsg.formats.messages.packets import LogState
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
    start: bytes = b""  # by which its form is recognised
    counts: DecodeCounts = field(default_factory=DecodeCounts)
    log: LogState | None = None  # once it has proved to be a receiver's binary log

    def _wanted_spec(self, name: str) -> Spec | None:
        if self.spec is None:
            return builtin_spec(name)
        return self.spec if self.spec.name == name else None

    def decoded(self, captures: Iterable[Capture | WholeSet]) -> Iterator[ParameterSet]:
        """For a form that holds frames: their sets, checked and screened."""
        return decode_captures(captures, self._wanted_spec, self.counts, self.near, self.screening)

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
            warn(
                f"{self.source}: {count(len(doubted), 'implausible set')} kept, such as that of"
                f" {example.satellite} for {format_time(example.reference_time)}: {fault}"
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
