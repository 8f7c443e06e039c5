"""Whether a frame is the page that a turn of the schedule asks for."""

from collections.abc import Iterator, Mapping

from navmsg.codec.assembly.frames import Frame
from navmsg.codec.composing import filler_raw, layout_at
from navmsg.codec.gnss.clock_messages import reread
from navmsg.codec.layout import OTHER, Message
from navmsg.codec.schedule.plan import Turn
from navmsg.codec.spec_data import SpecData


def with_stand_ins(*turns: Turn | None) -> Iterator[Turn]:
    for turn in turns:
        while turn:
            yield turn
            turn = turn.otherwise


def message_of(spec: SpecData, turn: Turn) -> Message | None:
    return next((message for message in spec.messages if message.name == turn.message), None)


def _type_and_page(spec: SpecData, other: Message, raw: Mapping[str, int]) -> tuple[int, int]:
    """Of a frame that passes through. The page is 0 if its type has none."""
    type_slot = next(slot for message in spec.messages if (slot := message.type_slot))
    frame_type = raw[type_slot.field.name]
    for message in spec.messages:
        if (
            message.type == frame_type
            and message.page
            and message.page.field in message.data_fields
        ):
            return frame_type, reread(dict(raw), other, message)[message.page.field]
    return frame_type, 0


def _asked_type_and_page(spec: SpecData, other: Message, turn: Turn) -> tuple[int, int]:
    return _type_and_page(spec, other, filler_raw(spec, other) | dict(turn.raw))


def _subjects(frame: Frame) -> list[int | None]:
    """For each set about another satellite that the frame feeds, its number; None for a dummy."""
    subjects: list[int | None] = []
    for place in frame.message.feeds:
        layout = layout_at(frame.spec, place)
        if layout.subject_field:
            seen = frame.seen_by(layout)
            number = seen.value("subject_number")
            subjects.append(None if number is None or layout.is_absent(seen.raw) else int(number))
    return subjects


def fills(frame: Frame, turn: Turn) -> bool:
    """Of a frame that passes through, only type and page count. Page 0 stands for any."""
    spec, message = frame.spec, frame.message
    if message.name != turn.message:
        return False
    if message.name == OTHER:
        frame_type, page = _type_and_page(spec, message, frame.raw)
        return _asked_type_and_page(spec, message, turn) in ((frame_type, page), (frame_type, 0))
    subjects = zip(_subjects(frame), turn.about, strict=False)
    is_about_them = all(subject in (None, asked) for subject, asked in subjects)
    return is_about_them and all(frame.raw[name] == raw for name, raw in turn.raw)


def _in_words(name: str, subjects: list[int]) -> str:
    return f"{name} about {', '.join(map(str, subjects))}" if subjects else name


def _other_in_words(frame_type: int, page: int) -> str:
    return f"type {frame_type}, page {page}" if page else f"type {frame_type}"


def frame_in_words(frame: Frame) -> str:
    if frame.message.name == OTHER:
        return _other_in_words(*_type_and_page(frame.spec, frame.message, frame.raw))
    return _in_words(frame.message.name, list(filter(None, _subjects(frame))))


def turn_in_words(spec: SpecData, turn: Turn) -> str:
    message = message_of(spec, turn)
    if message is None:
        return "filler"
    if message.name == OTHER:
        return _other_in_words(*_asked_type_and_page(spec, message, turn))
    integers = "".join(f", {name} = {raw}" for name, raw in turn.raw)
    return _in_words(message.name, list(turn.about)) + integers
