"""The frames and sets of an input, by the satellite that sent them."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from navmsg.codec.assembly.frames import Channel, Frame
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.codec.layout import ABOUT_TRANSMITTER, EPHEMERIS
from navmsg.codec.outside_epochs import lacks_epoch
from navmsg.codec.reception import Reception
from navmsg.codec.sets import SECOND, ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.formats.messages.signals import SOURCE_E5B
from navmsg.scoring.transmitter.requirements import Finding


@dataclass(slots=True, eq=False)
class Sent:
    """A good frame, with its place in the input and in time."""

    frame: Frame
    bit: int | None = None  # in a stream
    number: int | None = None  # in a log
    is_inverted: bool = False
    follows_damage: bool = False
    """Whether bits before it, back to the last good frame, are neither frame nor filler."""
    time: int | None = None  # GPS ns of its first bit
    slot: int | None = None


@dataclass
class Recording:
    """What was heard of one signal of one satellite."""

    spec: SpecData
    satellite: str
    signal: str = ""  # named only if it is not the usual one
    frames: list[Sent] = field(default_factory=list)
    failed: list[Channel] = field(default_factory=list)
    sets: list[ParameterSet] = field(default_factory=list)
    """Its own, and those that serve all satellites."""

    @property
    def name(self) -> str:
        return f"{self.satellite} {self.signal}".strip()

    @cached_property
    def timetable(self) -> Timetable | None:
        return Timetable(self.spec) if self.spec.schedule else None

    @property
    def kinds(self) -> list[str]:
        """Those that a user needs for a range."""
        return [EPHEMERIS, self.spec.clock_kind] if self.spec.clock_kind else [EPHEMERIS]

    @property
    def is_stream(self) -> bool:
        return bool(self.frames) and self.frames[0].bit is not None

    def duration(self, sent: Sent) -> int:
        """Of a frame, in ns; 0 if the bit rate is unknown."""
        schedule = self.spec.schedule
        if schedule is None:
            return 0
        return round((sent.frame.message.bits + schedule.mark_bits) * SECOND / schedule.bit_rate)

    def finding(self, sent: Sent, text: str) -> Finding:
        return Finding(text, self.name, sent.time, sent.bit, sent.number)


def sender_of(frame: Frame) -> str | None:
    """The satellite that the frame itself names."""
    number, system = frame.value("satellite_number"), frame.value("satellite_system")
    if number is None:
        return None
    letter = frame.spec.system if system is None else chr(ord("A") + int(system))
    return f"{letter}{int(number):02d}"


def recordings_of(
    spec: SpecData, reception: Reception, sets: list[ParameterSet], transmitter: str | None
) -> list[Recording]:
    """A plain stream is of one satellite: the one that most frames name, or else `transmitter`."""
    if reception.in_stream:
        recordings = [_of_stream(spec, reception, transmitter)]
    else:
        recordings = _of_log(spec, reception)
    own_sets: dict[str, list[ParameterSet]] = defaultdict(list)
    common_sets = []
    for parameter_set in sets:
        if parameter_set.layout.kind.about != ABOUT_TRANSMITTER:
            common_sets.append(parameter_set)
        elif not lacks_epoch(parameter_set):
            own_sets[parameter_set.satellite].append(parameter_set)
    if not reception.in_stream:  # a log may also hold sets that came decoded
        without_frames = own_sets.keys() - {recording.satellite for recording in recordings}
        recordings += [Recording(spec, name) for name in without_frames]
    for recording in recordings:
        recording.sets = own_sets[recording.satellite] + common_sets
    return sorted(recordings, key=lambda recording: recording.name)


def _of_stream(spec: SpecData, reception: Reception, transmitter: str | None) -> Recording:
    heard = sorted(reception.in_stream, key=lambda each: each.start)
    frames = [Sent(frame, start, is_inverted=is_inverted) for frame, start, is_inverted in heard]
    senders = Counter(filter(None, (sender_of(sent.frame) for sent in frames)))
    unnamed = transmitter or f"{spec.system}00"
    return Recording(spec, max(senders, key=senders.__getitem__, default=unnamed), frames=frames)


def _of_log(spec: SpecData, reception: Reception) -> list[Recording]:
    recordings: dict[tuple[str, int], Recording] = {}
    names: dict[int | None, str] = {}  # by the channel's number, which has no letter

    def recording_of(channel: Channel, sender: str | None = None) -> Recording:
        usual = names.get(channel.satellite, f"{spec.system}{channel.satellite or 0:02d}")
        name = names[channel.satellite] = sender or usual
        signal = "E5b" if channel.source == SOURCE_E5B else ""
        return recordings.setdefault((name, channel.source), Recording(spec, name, signal))

    for number, frame in enumerate(reception.in_log, 1):
        if frame.spec == spec:
            sender = sender_of(frame)
            if sender and frame.channel.satellite not in (None, int(sender[1:])):
                sender = None  # it counts against the channel on which it came
            recording_of(frame.channel, sender).frames.append(Sent(frame, number=number))
    for channel in reception.failed:
        recording_of(channel).failed.append(channel)
    return list(recordings.values())
