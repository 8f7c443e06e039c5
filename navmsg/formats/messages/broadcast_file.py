"""The continuous broadcast of one satellite over a span of time, as a file's content."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from navmsg.codec.broadcast import signal
from navmsg.codec.broadcast.broadcaster import Broadcaster
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.codec.broadcast.uploads import UNDATED, Upload
from navmsg.codec.channel.symbols import HARD, symbol_form
from navmsg.codec.gnss.full_specs import signal_name
from navmsg.codec.layout import ABOUT_TRANSMITTER, EPHEMERIS, OTHER
from navmsg.codec.sets import ParameterSet, topic_of
from navmsg.codec.spec_data import SpecData, required_channel_code
from navmsg.errors import NavmsgError, advice, count, warn
from navmsg.formats.messages.hex_log import has_hex_form, hex_line
from navmsg.formats.messages.signal_specs import as_spec_of, has_two_specs, whole_message_spec
from navmsg.geo.names import select_names
from navmsg.geo.time import SECOND, Duration, as_time, format_duration, format_time, parse_duration
from navmsg.models.registry import MODELS


def spec_on_air(spec: SpecData) -> SpecData:
    """For a GNSS signal's spec of the ephemeris alone, that of its whole message."""
    if spec.schedule is None and has_two_specs(spec):
        return whole_message_spec(spec.name)
    return spec


def _only_spec(ephemerides: list[ParameterSet]) -> SpecData:
    specs = {signal_name(ephemeris.spec.name): ephemeris.spec for ephemeris in ephemerides}
    if len(specs) > 1:
        remedy = advice("--spec", "choose one with --spec", library="choose one with spec=")
        raise NavmsgError(f"a broadcast is of one spec, not of {', '.join(specs)}{remedy}")
    return ephemerides[0].spec


def _ephemerides(sets: list[ParameterSet], satellite: str | None) -> list[ParameterSet]:
    """Those of the one satellite that sends."""
    ephemerides = [one for one in sets if one.kind == EPHEMERIS]
    if not ephemerides:
        raise NavmsgError("there is no ephemeris to broadcast")
    names = select_names(sorted({one.satellite for one in ephemerides}), satellite)
    if len(names) > 1:
        remedy = advice("--sat", "choose one with --sat", library="choose one with satellite=")
        raise NavmsgError(f"a broadcast is of one satellite, not of {len(names)}{remedy}")
    return [one for one in ephemerides if one.satellite in names]


def _sets_to_send(sets: list[ParameterSet], satellite: str) -> Iterator[ParameterSet]:
    """The satellite's own. What is not about it, and it lacks, it takes from the others."""
    own_topics = {topic_of(one) for one in sets if one.satellite == satellite}
    for one in sets:
        is_shared = one.layout.kind.about != ABOUT_TRANSMITTER and topic_of(one) not in own_topics
        if one.kind != OTHER and (one.satellite == satellite or is_shared):
            yield one


def _warn_of_undated(uploads: list[Upload]) -> None:
    undated = {upload.set for upload in uploads if upload.since == UNDATED}
    topics = Counter(map(topic_of, undated))
    if kinds := sorted({topic.kind for topic, sets in topics.items() if sets > 1}):
        warn(f"the sets of {', '.join(kinds)} state no time, so only the last is sent")


class Broadcast:
    """The arguments are those of `navmsg.broadcast`. Bad ones are refused at once."""

    def __init__(
        self,
        sets: Iterable[ParameterSet],
        start: Any,
        span: Duration | None,
        satellite: str | None,
        spec: SpecData | None,
    ) -> None:
        sets = list(sets)
        self.spec = spec_on_air(spec or _only_spec(_ephemerides(sets, satellite)))
        name = signal_name(self.spec.name)
        of_signal = [one for one in sets if signal_name(one.spec.name) == name]
        self.satellite = _ephemerides(of_signal, satellite)[0].satellite
        self._timetable = Timetable(self.spec)
        predicts = MODELS[self.spec.model].predicts
        self._uploads = [
            self._timetable.upload_of(self._of_own_spec(one), predicts)
            for one in _sets_to_send(of_signal, self.satellite)
        ]
        _warn_of_undated(self._uploads)
        ephemerides = [upload for upload in self._uploads if upload.set.kind == EPHEMERIS]
        first = min(upload.since for upload in ephemerides)
        earliest = min(first, *(upload.set.valid_span[0] for upload in ephemerides))
        last = max(upload.set.valid_span[1] for upload in ephemerides)
        self.start = first if start is None else as_time(start)
        self.stop = last if span is None else self.start + parse_duration(span)
        if self.start > last or self.stop <= max(earliest, self.start):
            raise NavmsgError(
                f"the ephemerides of {self.satellite} serve from {format_time(first)} to"
                f" {format_time(last)}, and none from {format_time(self.start)} for this span"
            )
        self._start_s = self._timetable.system_s(self.start)
        self._span_s = Fraction(self.stop - self.start, SECOND)
        if self._timetable.system_s(self.stop) != self._start_s + self._span_s:
            raise NavmsgError(f"a leap second shifts the cycle of {name}; end the span before it")

    def __str__(self) -> str:
        span, rate = format_duration(self.stop - self.start), self._timetable.schedule.bit_rate
        return (
            f"{self.spec.name} of {self.satellite} at {float(rate):g} bit/s, for {span} from"
            f" {format_time(self.start)}"
        )

    def _of_own_spec(self, parameter_set: ParameterSet) -> ParameterSet:
        converted = as_spec_of(parameter_set, self.spec)
        if converted.spec != self.spec:
            raise NavmsgError(f"these sets are of another edition of {parameter_set.spec.name}")
        return dataclasses.replace(converted, spec=self.spec)

    def chunks(self, symbols: str | None = None) -> Iterator[bytes]:
        """Bits, or "hard" or "soft" symbols."""
        form = HARD if symbols is None else symbol_form(symbols)
        return self._chunks(self._coder(symbols), form)

    def _coder(self, symbols: str | None) -> signal.Coder:
        schedule = self._timetable.schedule
        if symbols is None:
            return signal.Plain(schedule)
        if schedule.line_code:
            return signal.LineCoded(schedule)
        return signal.channel_coder(required_channel_code(self.spec))

    def _chunks(self, coder: signal.Coder, form: str) -> Iterator[bytes]:
        broadcaster = Broadcaster(self._timetable, self.satellite, self._uploads)

        def frame_of(slot: int) -> int:
            return broadcaster.sent(slot).frame

        schedule = self._timetable.schedule
        pieces = signal.on_air(schedule, frame_of, coder, self._start_s, self._span_s)
        yield from signal.packed(pieces, form)
        self._warn_of_gaps(broadcaster)

    def lines(self) -> Iterator[str]:
        """Hex text of each frame that starts within the span."""
        timetable = self._timetable
        broadcaster = Broadcaster(timetable, self.satellite, self._uploads)
        before, last = timetable.slot_at(self.start - 1), timetable.slot_at(self.stop - 1)
        for slot in range(before + 1, last + 1):
            message, frame = broadcaster.sent(slot)
            if message is None:
                continue
            if has_hex_form(self.spec.name):
                yield hex_line(self.spec.name, self.satellite, frame, timetable.named_by(slot))
            else:
                bits = signal.frame_bits(frame, timetable.schedule.bits_of(slot))
                digits = b"".join(signal.packed([bits])).hex()
                time = format_time(timetable.start_of(slot))
                yield f"{time}\t{self.satellite}\t{message}\t{digits}\n"
        self._warn_of_gaps(broadcaster)

    def _warn_of_gaps(self, broadcaster: Broadcaster) -> None:
        of_ephemeris = self.spec.layouts[EPHEMERIS].messages
        if gaps := sum(broadcaster.unfilled[message.name] for message in of_ephemeris):
            frames = count(gaps, "frame")
            warn(f"{self.satellite} has no valid ephemeris for {frames}; filler stands in")
        for cause in broadcaster.left_out.values():
            warn(f"a set is left out: {cause}")
        wanted = {
            kind
            for message in self.spec.messages
            if message.name in broadcaster.unfilled
            for kind, _ in message.feeds
        }
        unremarked = {EPHEMERIS, OTHER, *self.spec.optional_kinds}
        if missing := sorted(wanted - broadcaster.sent_kinds - unremarked):
            warn(f"there is no set of {', '.join(missing)} to send; filler stands in")
        held = {upload.set.kind for upload in self._uploads}
        if omitted := sorted(held - self._scheduled_kinds()):
            warn(f"the schedule has no turn for {', '.join(omitted)}, so these sets are not sent")

    def _scheduled_kinds(self) -> set[str]:
        """Those of the messages that have a turn, or that stand in for one."""
        schedule = self._timetable.schedule
        names = set()
        for turn in (*schedule.turns, schedule.filler):
            while turn:
                names.add(turn.message)
                turn = turn.otherwise
        scheduled = (message for message in self.spec.messages if message.name in names)
        return {kind for message in scheduled for kind, _ in message.feeds}
