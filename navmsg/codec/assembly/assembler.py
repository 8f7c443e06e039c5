"""From good frames to the sets that are delivered: joined, dated, screened and each once."""

from collections import defaultdict
from typing import NamedTuple

from navmsg.codec.assembly.collector import Collector
from navmsg.codec.assembly.dating import (
    assumed_time,
    dated,
    dated_further,
    has_long_count,
    is_dated,
    warn_of_days_assumed,
)
from navmsg.codec.assembly.delivery import Delivery
from navmsg.codec.assembly.frames import Frame, mark_used
from navmsg.codec.assembly.passing_pages import passing_messages
from navmsg.codec.assembly.plausibility import out_of_range
from navmsg.codec.assembly.run_clock import RunClock, has_runs
from navmsg.codec.assembly.screening import NO_SCREENING, Screening
from navmsg.codec.assembly.stand_ins import StandInCollector
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.gnss.clock_messages import reread
from navmsg.codec.gnss.signals import WITHOUT_ISSUE, sign_of_splice
from navmsg.codec.layout import (
    EPHEMERIS,
    OTHER,
    SATELLITE_PARAMETERS,
    SUBJECT_PARAMETERS,
    SetLayout,
)
from navmsg.codec.sets import ParameterSet, decoded_set
from navmsg.codec.spec_data import SpecData


class _Undated(NamedTuple):
    """A set that waits for the input to tell the time."""

    parameter_set: ParameterSet
    is_whole: bool  # whether it came decoded, as in RTCM


class Assembler:
    """Takes the good frames of one input in order.

    near: GPS ns that settle week numbers which roll over.
    distinct: leave out repeats also where they are equal in every bit, as those of LEO sets are.
    pass_pages: also pass through the frames that `passing_messages` names.
    """

    def __init__(
        self,
        counts: DecodeCounts,
        near: int | None,
        screening: Screening = NO_SCREENING,
        distinct: bool = True,
        pass_pages: bool = False,
    ) -> None:
        self._counts = counts
        self._near = near
        self._holds_back_implausible = screening.plausible
        self._passes_pages = pass_pages
        self._run_clocks: dict[tuple[object, ...], RunClock] = defaultdict(RunClock)
        self._clock: int | None = None  # the last time that the input itself made sure of
        self._collectors: dict[tuple[object, ...], Collector] = {}
        self._stand_in_collectors: dict[tuple[object, ...], StandInCollector] = {}
        self._undated: list[_Undated] = []
        self._undated_further: list[_Undated] = []
        self._last_ephemeris: ParameterSet | None = None
        self._delivery = Delivery(counts, screening, distinct)

    def add(self, frame: Frame) -> list[ParameterSet]:
        """The sets that this frame completes, or makes it possible to date."""
        if frame.channel.satellite is not None and _names_another_satellite(frame):
            self._counts.frames -= 1  # the receiver had locked on to another satellite
            self._counts.rejected_frames += 1
            return []
        spec = frame.spec
        sets = []
        if frame.channel.time is None and not frame.is_in_stream and has_runs(spec):
            self._break_off_late_runs(frame)
        for kind, place in frame.message.feeds:
            layout = spec.places[kind][place - 1]
            seen = frame.seen_by(layout)
            sets += self._set_clock(frame.channel.time or _own_time(seen, layout))
            sets += self._sets_of(self._collect(seen, layout), layout)
        for layout in spec.interrupted_by.get(frame.message.name, ()):
            self._interrupt(frame, layout)
        if spec.clock_layouts:
            sets += self._sets_of(self._collect_stand_ins(frame), spec.layouts[EPHEMERIS])
        if self._passes_pages and frame.message.name in passing_messages(spec):
            sets += self._passed_through(frame)
        return sets

    def _break_off_late_runs(self, frame: Frame) -> None:
        clock = self._run_clocks[*_transmitter(frame), frame.channel.source]
        clock.hear(frame)
        for kind, place in frame.message.feeds:
            layout = frame.spec.places[kind][place - 1]
            follows = frame.message.name in layout.followers
            if layout.followers and clock.comes_too_late(frame, layout.where) and follows:
                self._interrupt(frame, layout)

    def _interrupt(self, frame: Frame, layout: SetLayout) -> None:
        if collector := self._collectors.get(_collector_key(frame, layout)):
            collector.interrupt()

    def _passed_through(self, frame: Frame) -> list[ParameterSet]:
        layout = frame.spec.layouts[OTHER]
        (message,) = layout.messages
        raw = reread(frame.raw, frame.message, message)
        return self._sets_of([[Frame(frame.spec, message, raw, frame.channel)]], layout)

    def add_set(self, parameter_set: ParameterSet, time: int | None = None) -> list[ParameterSet]:
        """Like `add`, for a set that came decoded. `time` is that of its log, in GPS ns."""
        has_own_time = is_dated(parameter_set) and "transmit_time" in parameter_set.values
        if time is None and has_own_time:
            time = parameter_set.transmit_time
        return self._set_clock(time) + self._date(parameter_set, is_whole=True)

    def finish(self) -> list[ParameterSet]:
        """The sets that were waiting for more input. What is left over is counted."""
        sets = []
        for collector in self._collectors.values():
            sets += self._sets_of(collector.finish(), collector.layout)
        sets += self._date_without_clock()
        sets += self._date_further_without_clock()
        return sets + self._delivery.finish()

    def _collect(self, frame: Frame, layout: SetLayout) -> list[list[Frame]]:
        """The frames of each set of this layout that the frame completes."""
        if len(layout.messages) == 1:
            return [[frame]]
        key = _collector_key(frame, layout)
        if key not in self._collectors:
            self._collectors[key] = Collector(frame.spec, layout, self._counts)
        return self._collectors[key].add(frame)

    def _collect_stand_ins(self, frame: Frame) -> list[list[Frame]]:
        key = _transmitter(frame)
        if key not in self._stand_in_collectors:
            self._stand_in_collectors[key] = StandInCollector(frame.spec, self._counts)
        return self._stand_in_collectors[key].add(frame)

    def _sets_of(self, complete: list[list[Frame]], layout: SetLayout) -> list[ParameterSet]:
        """Dummies and filler give none."""
        sets = []
        for frames in complete:
            parameter_set = _set_of(frames, layout)
            if layout.is_absent(parameter_set.raw):
                continue
            if len(frames) == 1:  # those of longer sets are marked by their collector
                mark_used(frames[0], self._counts)
            if not self._holds_back_implausible and _cannot_be_real(parameter_set, frames):
                self._counts.implausible_sets += 1
            else:
                sets += self._date(parameter_set, is_whole=False)
        return sets

    def _take_undated(self) -> list[_Undated]:
        undated = self._undated
        self._undated = []
        return undated

    def _date_without_clock(self) -> list[ParameterSet]:
        """The sets that still wait at the end of the input, dated by `near` or by an assumption."""
        undated = self._take_undated()
        assumed = {}
        if self._near is None:
            examples = {
                parameter_set.spec: parameter_set
                for parameter_set, _ in undated
                if parameter_set.kind != OTHER
            }
            assumed = {spec: assumed_time(example) for spec, example in examples.items()}
        else:
            waiting = (found for found, _ in undated if found.kind == EPHEMERIS)
            warn_of_days_assumed(waiting, self._near)
        sets = []
        for parameter_set, is_whole in undated:
            time = assumed.get(parameter_set.spec, self._near or 0)
            sets += self._screened(dated(parameter_set, time), is_whole)
        return sets

    def _date_further_without_clock(self) -> list[ParameterSet]:
        """Those that still wait at the end of an input with no time and no ephemeris."""
        undated, self._undated_further = self._undated_further, []
        assumed: dict[SpecData, int] = {}
        sets = []
        for parameter_set, is_whole in undated:
            if self._near is None and parameter_set.spec not in assumed:
                assumed[parameter_set.spec] = assumed_time(parameter_set)
            time = assumed.get(parameter_set.spec, self._near or 0)
            sets += self._screened(dated_further(parameter_set, time), is_whole)
        return sets

    def _date_further(self, parameter_set: ParameterSet, is_whole: bool) -> list[ParameterSet]:
        """Their weeks may have as few as two bits, so they go by the input and not by `near`."""
        time = self._clock
        if time is None and self._last_ephemeris:
            time = self._last_ephemeris.reference_time
        if time is not None:
            return self._screened(dated_further(parameter_set, time), is_whole)
        if is_dated(parameter_set):
            return self._screened(parameter_set, is_whole)
        self._undated_further.append(_Undated(parameter_set, is_whole))
        return []

    def _date_waiting_further(self) -> list[ParameterSet]:
        undated, self._undated_further = self._undated_further, []
        return [found for waiting in undated for found in self._date_further(*waiting)]

    def _set_clock(self, time: int | None) -> list[ParameterSet]:
        """The sets that were waiting for the input to tell the time."""
        if time is None:
            return []
        self._clock = time
        sets = []
        for parameter_set, is_whole in self._take_undated():
            sets += self._date(parameter_set, is_whole)
        return sets + self._date_waiting_further() if self._undated_further else sets

    def _date(self, parameter_set: ParameterSet, is_whole: bool) -> list[ParameterSet]:
        """Settle the set's week and pass it on to be screened, or keep it until that can be."""
        if parameter_set.layout.kind.is_further:
            return self._date_further(parameter_set, is_whole)
        if is_dated(parameter_set):
            return self._screened(parameter_set, is_whole)
        can_tell_time = has_long_count(parameter_set)
        if parameter_set.spec.time.counts_days and self._clock is not None:
            near: int | None = self._clock  # a count of days rolls over too soon for `near` to win
        elif can_tell_time:
            near = self._clock if self._near is None else self._near
        elif self._clock is None and parameter_set.kind != OTHER:
            # `near` is good only to some years, so frames with no week at all go by the input.
            near = None
        else:
            near = self._clock or self._near
        if near is None:
            self._undated.append(_Undated(parameter_set, is_whole))
            return []
        parameter_set = dated(parameter_set, near)
        sets = self._screened(parameter_set, is_whole)
        if can_tell_time and "transmit_time" in parameter_set.values and self._near is not None:
            sets += self._set_clock(parameter_set.transmit_time)
        return sets

    def _screened(self, parameter_set: ParameterSet, is_whole: bool) -> list[ParameterSet]:
        """Screen a dated set, and deliver those of its copies that are new."""
        if parameter_set.kind == OTHER:
            self._counts.other_frames += 1
            return [parameter_set]
        sets = self._delivery.add(parameter_set, is_whole)
        if parameter_set.kind == EPHEMERIS and not parameter_set.spec.time.epoch_is_outside:
            self._last_ephemeris = parameter_set
            if self._undated_further:
                sets += self._date_waiting_further()
        return sets


def _names_another_satellite(frame: Frame) -> bool:
    return frame.value("satellite_number") not in (None, frame.channel.satellite)


def _own_time(frame: Frame, layout: SetLayout) -> int | None:
    """GPS ns, from a frame that carries both its time and a week that does not roll over."""
    if "transmit_week" not in frame.message.carriers or not layout.week_is_sure:
        return None
    week, seconds = frame.value("transmit_week"), frame.value("transmit_time")
    if week is None or seconds is None:
        return None
    return frame.spec.time.at(week, seconds)


def _transmitter(frame: Frame) -> tuple[object, ...]:
    """A key that is the same for all frames of one signal of one satellite."""
    names = () if frame.spec.by_channel else SATELLITE_PARAMETERS
    return frame.spec.fingerprint, frame.channel.satellite, *map(frame.value, names)


def _collector_key(frame: Frame, layout: SetLayout) -> tuple[object, ...]:
    """Two signals of one satellite may send different runs at once."""
    if layout.followers:
        return layout.where, *_transmitter(frame), frame.channel.source
    return layout.where, *_transmitter(frame), *map(frame.value, SUBJECT_PARAMETERS)


def _cannot_be_real(parameter_set: ParameterSet, frames: list[Frame]) -> bool:
    """Of a signal with no issue of data, in a log. A plain stream may hold any test values."""
    if parameter_set.spec.name not in WITHOUT_ISSUE or frames[-1].is_in_stream:
        return False
    if parameter_set.kind != EPHEMERIS:  # BeiDou fills some unused almanac pages with other bits
        return out_of_range(parameter_set) is not None
    return sign_of_splice(parameter_set.spec.name, parameter_set.values) is not None


def _set_of(frames: list[Frame], layout: SetLayout) -> ParameterSet:
    last = frames[-1]
    spec, kind, channel = last.spec, layout.kind, last.channel
    raw = {}
    source = 0
    for frame in frames:
        raw.update(frame.raw)
        source |= frame.channel.source
    given = {}
    if layout.place != 1:
        given["place"] = layout.place
    if kind.name == EPHEMERIS and last.message.type in spec.clock_layouts:
        given["clock_message"] = last.message.type
        unavailable = spec.clock_layouts[last.message.type].unavailable
        raw.update({field.name: field.lowest_raw for field in unavailable})
    has_sender = kind.is_further or kind.name in (EPHEMERIS, OTHER)
    if has_sender and "satellite_number" not in layout.carriers and channel.satellite:
        given["satellite_number"] = channel.satellite
    if kind.name == EPHEMERIS and channel.frequency_number is not None:
        given["frequency_number"] = channel.frequency_number
    sent = frames[0].channel.time
    if kind.is_further and "transmit_time" not in layout.carriers and sent is not None:
        given["sent"] = sent
    return decoded_set(spec, layout.joined(raw), kind.name, given, source)
