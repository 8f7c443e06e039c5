"""From good frames to the sets that are delivered: joined, dated, screened and each once."""

from collections.abc import Iterable

from navmsg.codec.collector import Collector
from navmsg.codec.dating import assumed_time, dated
from navmsg.codec.frames import Channel as Channel
from navmsg.codec.frames import Frame
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS, OTHER, SATELLITE_PARAMETERS, SetLayout
from navmsg.codec.plausibility import implausibility
from navmsg.codec.repeats import Content, Repeats, content_of, orbit_and_clock_of
from navmsg.codec.screening import NO_SCREENING, Screen, Screening
from navmsg.codec.sets import SECOND, WEEK, ParameterSet, decoded_set
from navmsg.codec.stand_ins import StandInCollector, StandIns


class Assembler:
    """Takes the good frames of one input in order.

    near: GPS ns that settle week numbers which roll over.
    distinct: leave out repeats also where they are equal in every bit, as those of LEO sets are.
    """

    def __init__(
        self,
        counts: DecodeCounts,
        near: int | None,
        screening: Screening = NO_SCREENING,
        distinct: bool = True,
    ) -> None:
        self._counts, self._near, self._distinct = counts, near, distinct
        self._is_screened = screening != NO_SCREENING
        self._clock: int | None = None  # the last time that the input itself made sure of
        self._collectors: dict[tuple[object, ...], Collector] = {}
        self._stand_in_collectors: dict[tuple[object, ...], StandInCollector] = {}
        self._undated: list[tuple[ParameterSet, bool]] = []
        self._screen, self._stand_ins = Screen(screening, counts), StandIns()
        self._repeats = Repeats(counts)

    def add(self, frame: Frame) -> list[ParameterSet]:
        """The sets that this frame completes, or makes it possible to date."""
        spec, kind = frame.spec, frame.message.kind
        layout = spec.layouts[kind]
        if frame.channel.satellite is not None and _names_another_satellite(frame):
            self._counts.frames -= 1  # the receiver had locked on to another satellite
            self._counts.rejected_frames += 1
            return []
        sets = self._set_clock(frame.channel.time or _own_time(frame, layout))
        if len(layout.messages) == 1:
            complete = [[frame]]
        else:
            key = (kind, *_transmitter(frame))
            if key not in self._collectors:
                self._collectors[key] = Collector(spec, layout, self._counts)
            complete = self._collectors[key].add(frame)
        if spec.clock_layouts:
            key = _transmitter(frame)
            if key not in self._stand_in_collectors:
                self._stand_in_collectors[key] = StandInCollector(spec, self._counts)
            complete += self._stand_in_collectors[key].add(frame)
        for frames in complete:
            sets += self._date(_set_of(frames), is_whole=False)
        return sets

    def add_set(self, one: ParameterSet, time: int | None = None) -> list[ParameterSet]:
        """Like `add`, for a set that came decoded. `time` is that of its log, in GPS ns."""
        if time is None and one.layout.week_is_sure and "transmit_time" in one.values:
            time = one.transmit_time
        return self._set_clock(time) + self._date(one, is_whole=True)

    def finish(self) -> list[ParameterSet]:
        """The sets that were waiting for more input. What is left over is counted."""
        sets = []
        for collector in self._collectors.values():
            for frames in collector.finish():
                sets += self._date(_set_of(frames), is_whole=False)
        undated, self._undated = self._undated, []
        examples = {one.spec: one for one, _ in undated if one.kind != OTHER}
        assumed = {spec: assumed_time(one) for spec, one in examples.items() if self._near is None}
        for one, is_whole in undated:
            sets += self._screened(dated(one, assumed.get(one.spec, self._near or 0)), is_whole)
        self._screen.finish()
        sets += self._new_stand_ins(self._stand_ins.finish())
        return sets + self._counted(self._repeats.finish())

    def _set_clock(self, time: int | None) -> list[ParameterSet]:
        """The sets that were waiting for the input to tell the time."""
        if time is None:
            return []
        self._clock = time
        undated, self._undated = self._undated, []
        return [one for waiting in undated for one in self._date(*waiting)]

    def _date(self, one: ParameterSet, is_whole: bool) -> list[ParameterSet]:
        layout = one.layout
        if layout.week_is_sure:
            return self._screened(one, is_whole)
        if layout.week_field:
            near = self._clock if self._near is None else self._near
        else:
            # `near` is good only to some years, so frames with no week at all go by the input.
            is_waiting = self._clock is None and one.kind != OTHER
            near = None if is_waiting else self._clock or self._near
        if near is None:
            self._undated.append((one, is_whole))
            return []
        one = dated(one, near)
        if layout.week_field and "transmit_time" in one.values and self._near is not None:
            return self._screened(one, is_whole) + self._set_clock(one.transmit_time)
        return self._screened(one, is_whole)

    def _screened(self, one: ParameterSet, is_whole: bool) -> list[ParameterSet]:
        if one.kind == OTHER:
            self._counts.other_frames += 1
            return [one]
        keeps_repeats = not self._distinct and len(one.layout.steady_fields) == len(one.raw)
        if keeps_repeats and not self._is_screened:
            return self._counted([one])
        is_stand_in = "clock_message" in one.given
        content = orbit_and_clock_of(one) if is_stand_in else content_of(one)
        copies = self._screen.passed(one, content, is_whole)
        if keeps_repeats:
            return self._counted(copies)
        return [new for copy in copies for new in self._news(copy, content)]

    def _news(self, one: ParameterSet, content: Content) -> list[ParameterSet]:
        if one.kind != EPHEMERIS or not one.spec.clock_layouts:
            return self._counted(self._repeats.news(one, content))
        if "clock_message" in one.given:
            return self._new_stand_ins(self._stand_ins.due(one, content))
        shared = orbit_and_clock_of(one)
        sets = self._new_stand_ins(self._stand_ins.due(one, shared))
        sets += self._counted(self._repeats.news(one, content))
        self._repeats.cover(shared)
        return sets

    def _new_stand_ins(self, due: Iterable[tuple[ParameterSet, Content]]) -> list[ParameterSet]:
        sets = []
        for one, content in due:
            if not self._repeats.is_known(content):
                sets += self._counted(self._repeats.news(one, content))
        return sets

    def _counted(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        self._counts.sets += len(sets)
        for one in sets:
            if one.layout.has_parity_only and implausibility(one):
                self._counts.doubtful_sets += 1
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
    return int(week) * WEEK + round(seconds * SECOND)


def _transmitter(frame: Frame) -> tuple[object, ...]:
    names = () if frame.spec.by_channel else SATELLITE_PARAMETERS
    return frame.spec.fingerprint, frame.channel.satellite, *map(frame.value, names)


def _set_of(frames: list[Frame]) -> ParameterSet:
    last = frames[-1]
    spec, kind, given = last.spec, last.message.kind, {}
    layout, raw, source = spec.layouts[kind], {}, 0
    for frame in frames:
        raw.update(frame.raw)
        source |= frame.channel.source
    if kind == EPHEMERIS and last.message.type in spec.clock_layouts:
        given["clock_message"] = last.message.type
        unavailable = spec.clock_layouts[last.message.type].unavailable
        raw.update({field.name: field.raw_range[0] for field in unavailable})
    is_unnamed = kind not in KINDS and "satellite_number" not in layout.carriers
    if is_unnamed and last.channel.satellite:
        given["satellite_number"] = last.channel.satellite
    return decoded_set(spec, raw, kind, given, source)
