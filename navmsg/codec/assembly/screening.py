"""Holding back sets that passed their parity or CRC and may yet be wrong."""

from typing import NamedTuple

from navmsg.codec.assembly.plausibility import implausibility
from navmsg.codec.assembly.repeats import Content
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.sets import ParameterSet


class Screening(NamedTuple):
    confirm: bool = False
    """Deliver a set only once a second copy of it has arrived."""
    plausible: bool = False
    """Hold back a set that fails a plausibility check."""


NO_SCREENING = Screening()


class Screen:
    """Applies a screening to the sets of one input, and counts what it holds back."""

    def __init__(self, screening: Screening, counts: DecodeCounts) -> None:
        self._screening = screening
        self._counts = counts
        self._implausible: set[Content] = set()
        self._first_copies: dict[Content, ParameterSet] = {}
        self._confirmed: set[Content] = set()

    def passed(
        self, parameter_set: ParameterSet, content: Content, is_whole: bool
    ) -> list[ParameterSet]:
        """The copies of this set that may go on now, earliest first.

        `is_whole` marks a set that came decoded under a CRC, as in RTCM; it needs no second copy.
        """
        if self._screening.plausible and implausibility(parameter_set):
            self._implausible.add(content)
            self._counts.implausible_sets = len(self._implausible)
            return []
        if is_whole or not self._screening.confirm or content in self._confirmed:
            return [parameter_set]
        if content not in self._first_copies:
            self._first_copies[content] = parameter_set
            return []
        self._confirmed.add(content)
        return [self._first_copies.pop(content), parameter_set]

    def finish(self) -> None:
        self._counts.unconfirmed_sets += len(self._first_copies)
        self._first_copies.clear()
