"""Whether the transmit times in a set's frames are those of a real broadcast."""

from collections.abc import Sequence
from itertools import combinations

from navmsg.codec.assembly.frames import Frame, wrapped
from navmsg.codec.assembly.plausibility import out_of_range
from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import SetLayout
from navmsg.codec.sets import ParameterSet

CLOSE_S = 120  # a few rounds of I/NAV's words
_LEAST_TELLING_COUNT = 1024  # smaller integers lie in step too often by chance
_ELEMENTS = ("e", "i0", "m0", "node0")
_LEAST_ELEMENT = 1e-5  # test patterns have zeros; real satellites, also geostationary ones, more


def has_plausible_time(frame: Frame, frames: Sequence[Frame], layout: SetLayout) -> bool:
    """Whether a frame's own time suits the receiver's clock, or else the toe of these frames."""
    sent = frame.value("transmit_time")
    if sent is None:
        return True
    period = frame.message.carriers["transmit_time"].period_s
    if frame.channel.time is not None:
        _, received = frame.spec.time.week_and_seconds(frame.channel.time)
        return abs(wrapped(sent - received, period)) <= CLOSE_S
    toe_field = layout.carriers["time_of_week"]
    toe = toe_field.to_value(_joined(frames, layout)[toe_field.name])
    return abs(wrapped(sent - toe, period)) <= frame.spec.validity_s


def is_like_a_broadcast(frames: Sequence[Frame], layout: SetLayout) -> bool:
    """Whether two frames' times are in step, or the set is one that a satellite could send."""
    if _has_times_in_step(frames):
        return True
    parameter_set = _trial_set(frames, layout)
    if out_of_range(parameter_set):
        return False
    if parameter_set.spec.name in SIGNALS:
        elements = (parameter_set.values.get(name, 0) for name in _ELEMENTS)
        if any(abs(element) < _LEAST_ELEMENT for element in elements):
            return False
    return any(has_plausible_time(frame, frames, layout) for frame in frames if _is_timed(frame))


def _is_timed(frame: Frame) -> bool:
    return "transmit_time" in frame.message.carriers


def _has_times_in_step(frames: Sequence[Frame]) -> bool:
    """Whether two times differ by one step of their field, or the signal's interval, per frame."""
    timed = [(index, frame) for index, frame in enumerate(frames) if _is_timed(frame)]
    signal = SIGNALS.get(frames[0].spec.name)
    for (index, frame), (later_index, later) in combinations(timed, 2):
        field = frame.message.carriers["transmit_time"]
        expected_s = (field.step, signal.frame_interval_s) if signal else (field.step,)
        interval_s = (later.seconds_after(frame) or 0) / (later_index - index)
        if frame.raw[field.name] >= _LEAST_TELLING_COUNT and interval_s in expected_s:
            return True
    return False


def _joined(frames: Sequence[Frame], layout: SetLayout) -> dict[str, int]:
    raw: dict[str, int] = {}
    for frame in frames:
        raw.update(frame.raw)
    return layout.joined(raw)


def _trial_set(frames: Sequence[Frame], layout: SetLayout) -> ParameterSet:
    """The set that these frames would make."""
    raw = {field.name: field.lowest_raw for field in layout.unavailable} | _joined(frames, layout)
    clock_type = layout.messages[-1].type
    given = {"clock_message": clock_type} if layout.unavailable and clock_type else {}
    if layout.place != 1:
        given["place"] = layout.place
    return ParameterSet(frames[0].spec, raw, layout.kind.name, given)
