"""Which dated sets are delivered: those that pass the screen, each once, and counted."""

from collections.abc import Iterable

from navmsg.codec.assembly.plausibility import implausibility
from navmsg.codec.assembly.repeats import Content, Repeats, content_of, orbit_and_clock_of
from navmsg.codec.assembly.screening import NO_SCREENING, Screen, Screening
from navmsg.codec.assembly.stand_ins import StandIns
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.outside_epochs import lacks_epoch
from navmsg.codec.sets import ParameterSet


class Delivery:
    """Takes the dated sets of one input in order. The arguments are those of `Assembler`."""

    def __init__(self, counts: DecodeCounts, screening: Screening, distinct: bool) -> None:
        self._counts = counts
        self._distinct = distinct
        self._is_screened = screening != NO_SCREENING
        self._screen = Screen(screening, counts)
        self._stand_ins = StandIns()
        self._repeats = Repeats(counts)

    def add(self, parameter_set: ParameterSet, is_whole: bool) -> list[ParameterSet]:
        """The sets that are due now. `is_whole` says that this one came decoded, as in RTCM."""
        has_volatile_fields = len(parameter_set.layout.steady_fields) < len(parameter_set.raw)
        keeps_repeats = not self._distinct and not has_volatile_fields
        keeps_repeats |= lacks_epoch(parameter_set)  # equal bits may have different epochs
        if keeps_repeats and not self._is_screened:
            return self._counted([parameter_set])
        is_stand_in = "clock_message" in parameter_set.given
        content = orbit_and_clock_of(parameter_set) if is_stand_in else content_of(parameter_set)
        copies = self._screen.passed(parameter_set, content, is_whole)
        if keeps_repeats:
            return self._counted(copies)
        sets = []
        for copy in copies:
            sets += self._without_repeats(copy, content)
        return sets

    def finish(self) -> list[ParameterSet]:
        """The sets that were waiting for more input."""
        self._screen.finish()
        sets = self._new_stand_ins(self._stand_ins.finish())
        return sets + self._counted(self._repeats.finish())

    def _without_repeats(self, parameter_set: ParameterSet, content: Content) -> list[ParameterSet]:
        if parameter_set.kind != EPHEMERIS or not parameter_set.spec.clock_layouts:
            return self._counted(self._repeats.to_deliver(parameter_set, content))
        if "clock_message" in parameter_set.given:
            return self._new_stand_ins(self._stand_ins.due(parameter_set, content))
        # A set with type 30 holds all that a stand-in with the same orbit and clock would.
        shared = orbit_and_clock_of(parameter_set)
        sets = self._new_stand_ins(self._stand_ins.due(parameter_set, shared))
        sets += self._counted(self._repeats.to_deliver(parameter_set, content))
        self._repeats.mark_delivered(shared)
        return sets

    def _new_stand_ins(self, due: Iterable[tuple[ParameterSet, Content]]) -> list[ParameterSet]:
        sets = []
        for parameter_set, content in due:
            if not self._repeats.is_known(content):
                sets += self._counted(self._repeats.to_deliver(parameter_set, content))
        return sets

    def _counted(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        self._counts.sets += len(sets)
        for parameter_set in sets:
            if parameter_set.layout.has_parity_only and implausibility(parameter_set):
                self._counts.doubtful_sets += 1
        return sets
