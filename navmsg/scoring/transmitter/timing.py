"""When each frame was sent, and whether the time that it states agrees.

A stream's clock is its count of bits, and a log's is its time tags. One wrong time costs only its
own frame, and a lasting step is found once.
"""

from statistics import median_low

from navmsg.codec.assembly.frames import wrapped
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.codec.building import stamps_of
from navmsg.codec.layout import EPHEMERIS, SATELLITE_PARAMETERS
from navmsg.codec.schedule.plan import CYCLE_START, FRAME_END
from navmsg.codec.sets import SECOND, WEEK
from navmsg.codec.spec_data import SpecData, required_channel_code
from navmsg.errors import advice
from navmsg.scoring.transmitter.pages import fills
from navmsg.scoring.transmitter.recording import Recording, Sent
from navmsg.scoring.transmitter.requirements import NO_SCHEDULE, Outcome

_ROUNDING = 1000  # ns, by which two reckonings of one instant may differ
# A receiver tags a frame between its start and a little after its end.
_EARLIEST_TAG = -2 * SECOND
_LATEST_TAG = 10 * SECOND


def no_times() -> str:
    remedy = advice("--start", "a stream needs --start", library="a stream needs start=")
    return f"nothing tells when the frames were sent{remedy}"


def first_whole_block(spec: SpecData, start: int) -> int:
    """When the bits begin that are decoded from symbols which begin at `start`, in GPS ns."""
    code = required_channel_code(spec)
    if spec.schedule is None or code.is_continuous:
        return start
    timetable = Timetable(spec)
    symbol = round(SECOND * code.block_bits / code.block_symbols / spec.schedule.bit_rate)
    block = round(SECOND * code.block_bits / spec.schedule.bit_rate)
    into_block = (start - timetable.start_of(timetable.slot_at(start))) % block
    return start - into_block + (0 if into_block < symbol else block)


def date_frames(recording: Recording, start: int | None, outcome: Outcome) -> None:
    """Set each frame's time and slot where they can be told. `start` is that of a stream."""
    frames, timetable = recording.frames, recording.timetable
    if recording.is_stream and timetable:
        _date_by_bits(recording, start, outcome)
    elif any(sent.frame.channel.time is not None for sent in frames):
        _date_by_tags(recording, outcome)
    else:
        _date_by_own_times(recording, start, outcome)
    if timetable is None:
        outcome.cannot_check(NO_SCHEDULE, recording.name)
        return
    for sent in frames:
        if sent.time is not None:
            sent.slot = timetable.slot_at(sent.time + recording.duration(sent) // 2)
            sent.time = timetable.start_of(sent.slot)
            _check_stamps(recording, sent, outcome)
        elif "transmit_time" in sent.frame.message.carriers:
            outcome.cannot_check(no_times(), recording.name)


def _rough_time(recording: Recording) -> int | None:
    """Near enough to the first frame to tell its week."""
    for parameter_set in recording.sets:
        if parameter_set.kind == EPHEMERIS:
            is_stated = {"transmit_week", "transmit_time"} <= parameter_set.values.keys()
            return parameter_set.transmit_time if is_stated else parameter_set.reference_time
    return None


def _stated_start(recording: Recording, sent: Sent, near: int | None) -> int | None:
    """GPS ns of a frame's first bit by its own transmit time, if it tells."""
    frame, timetable = sent.frame, recording.timetable
    seconds = frame.value("transmit_time")
    if seconds is None or near is None:
        return None
    period = round(frame.message.carriers["transmit_time"].period_s * SECOND)
    near_in_week = recording.spec.time.reading(near) % WEEK
    named = near + round(wrapped(round(seconds * SECOND) - near_in_week, period))
    if timetable is None:
        return named
    schedule = timetable.schedule
    if schedule.transmit_time == FRAME_END:
        return named - recording.duration(sent)
    if schedule.transmit_time == CYCLE_START:
        first = timetable.slot_at(named)
        cycle = range(first, first + len(schedule.slots))
        slots = [slot for slot in cycle if fills(frame, schedule.turn(slot))]
        return timetable.start_of(slots[0]) if len(slots) == 1 else None
    return named


def _date_by_own_times(recording: Recording, start: int | None, outcome: Outcome) -> None:
    near, last = start or _rough_time(recording), None
    for sent in recording.frames:
        sent.time = _stated_start(recording, sent, near)
        if sent.time is not None:
            if last is not None and sent.time < last:
                text = f"the transmit time goes back by {(last - sent.time) / SECOND:g} s"
                outcome.findings.append(recording.finding(sent, text))
            near = last = sent.time


def _date_by_tags(recording: Recording, outcome: Outcome) -> None:
    tags = {sent: sent.frame.channel.time for sent in recording.frames}
    first_tag = next(tag for tag in tags.values() if tag is not None)
    stated = {sent: _stated_start(recording, sent, tag or first_tag) for sent, tag in tags.items()}
    delays = [tag - time for sent, tag in tags.items() if tag and (time := stated[sent])]
    delay = median_low(delays or [0])
    first = recording.frames[0]
    for sent, tag in tags.items():
        sent.time = stated[sent] if tag is None else tag - delay
    if not _EARLIEST_TAG <= delay <= recording.duration(first) + _LATEST_TAG:
        text = f"the transmit times are {-delay / SECOND:+g} s from the log's clock"
        outcome.findings.append(recording.finding(first, text))


def _date_by_bits(recording: Recording, start: int | None, outcome: Outcome) -> None:
    elapsed = _elapsed(recording)
    origins = _stated_origins(recording, elapsed, start or _rough_time(recording))
    origin = next(iter(origins.values()), start)
    if origin is None:
        return
    assert recording.spec.schedule is not None
    bit_period = SECOND / recording.spec.schedule.bit_rate
    if start is not None and abs(origin - start) >= bit_period:
        text = f"the transmit times are {(origin - start) / SECOND:+g} s from the given start"
        outcome.findings.append(recording.finding(recording.frames[0], text))
    unstamped: list[Sent] = []  # since the last frame that states a time
    for sent in recording.frames:
        sent.time = origin + elapsed[sent]
        unstamped.append(sent)
        if sent not in origins:
            continue
        step, origin = origins[sent] - origin, origins[sent]
        if abs(step) > _ROUNDING:
            damaged = [index for index, each in enumerate(unstamped) if each.follows_damage]
            for moved in unstamped[damaged[-1] :] if damaged else [sent]:
                moved.time = origin + elapsed[moved]
            is_slip = damaged and abs(step) < recording.duration(sent)  # a fault of framing
            if not is_slip:
                text = f"the transmit time steps by {step / SECOND:+g} s against the count of bits"
                outcome.findings.append(recording.finding(sent, text))
        unstamped = []


def _elapsed(recording: Recording) -> dict[Sent, int]:
    """The ns from the stream's first bit to each frame's, whether or not it has the time marks."""
    schedule, (first, *others) = recording.spec.schedule, recording.frames
    assert schedule is not None and first.bit is not None
    if others and others[0].bit == first.bit + first.frame.message.bits:
        schedule = schedule.without_time_marks()
    return {sent: round((sent.bit or 0) * SECOND / schedule.bit_rate) for sent in recording.frames}


def _stated_origins(
    recording: Recording, elapsed: dict[Sent, int], near: int | None
) -> dict[Sent, int]:
    """The time of the stream's first bit by each frame that tells, less the lone dissenters."""
    stated = {}
    for sent in recording.frames if near is not None else ():
        time = _stated_start(recording, sent, (near or 0) + elapsed[sent])
        if time is not None:
            stated[sent] = time - elapsed[sent]
            if len(stated) == 1:
                near = stated[sent]
    origins = list(stated.values())
    agreed = {}
    for index, (sent, origin) in enumerate(stated.items()):
        neighbours = origins[max(index - 1, 0) : index] + origins[index + 1 : index + 2]
        if any(abs(origin - other) <= _ROUNDING for other in neighbours):
            agreed[sent] = origin
    return agreed or stated


def _check_stamps(recording: Recording, sent: Sent, outcome: Outcome) -> None:
    """Every field that states a time of sending, the week included, against the frame's slot."""
    assert recording.timetable is not None and sent.slot is not None
    message, raw = sent.frame.message, sent.frame.raw
    named = recording.timetable.named_by(sent.slot)
    stamps = stamps_of(recording.spec, message, f"{recording.spec.system}01", named)
    times = [name for name in stamps if message.fields[name].parameter not in SATELLITE_PARAMETERS]
    outcome.checked += bool(times)
    if wrong := [name for name in times if raw[name] != stamps[name]]:
        texts = (f"{name} is {raw[name]}, and its slot has {stamps[name]}" for name in wrong)
        outcome.findings.append(recording.finding(sent, "; ".join(texts)))
