"""Cases for a whole message: kinds of set, pages, dummies, split fields, frames that follow."""

from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

from navmsg.codec.layout import EPHEMERIS, OTHER, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, Case, line, to_hex
from navmsg.firmware.reference_assembly import SentFrame, assembled
from navmsg.firmware.sample_frames import FrameSampler, frame_text, in_step, text_with_page
from navmsg.firmware.samples import scattered_raw
from navmsg.firmware.set_shapes import PlaceShape, is_whole_message, shapes_of
from navmsg.firmware.stream_cases import noise


class _Cases:
    """Each case is a run of frames. The rules of the interface document give its reply."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._sampler = FrameSampler(spec)
        shapes = shapes_of(spec)
        self._places = {
            place.layout.where: place
            for kind, shape in shapes.items()
            for place in shape.places
            if kind != OTHER
        }
        self._ephemeris = shapes[EPHEMERIS].places[0]

    def all(self) -> Iterator[Case]:
        for place in self._places.values():
            yield from self._kind_cases(place)
            yield from self._mixing_cases(place)
            yield from self._following_cases(place)
            yield from self._absence_cases(place)
            yield from self._split_cases(place)
        for message in self._spec.messages:
            if message.kind != OTHER:
                yield from self._shared_frame_cases(message)
                yield from self._page_cases(message)

    def alone(self, place: PlaceShape) -> Case:
        return self._case("kinds", f"{self._title(place)} alone", self._sampler.sample(place))

    def _case(self, requirement: str, name: str, frames: Sequence[SentFrame]) -> Case:
        bits = ""
        for message, raw, after_loss in frames:
            bits += noise(message.bits) if after_loss else ""
            bits += frame_text(message, raw)
        sets = (line(kind, *integers) for kind, integers in assembled(self._spec, frames))
        return Case(requirement, name, line("decode", to_hex(bits)), line(OK, *sets))

    def _in_step(self, *runs: Sequence[SentFrame]) -> list[SentFrame]:
        return in_step(list(chain(*runs)), self._sampler.sent_s)

    def _title(self, place: PlaceShape) -> str:
        kind, number = place.layout.where
        return kind if len(self._spec.places[kind]) == 1 else f"{kind}.{number}"

    def _kind_cases(self, place: PlaceShape) -> Iterator[Case]:
        title, frames = self._title(place), self._sampler.sample(place)
        yield self.alone(place)
        if place.layout.kind.name == EPHEMERIS:
            return
        another = self._sampler.sample(place, seed=1)
        yield self._case("kinds", f"{title} twice", self._in_step(frames, another))
        ephemeris = self._sampler.sample(self._ephemeris)
        if len(frames) > 1:
            unfinished = self._in_step(frames[:-1], ephemeris)
            yield self._case("kinds", f"an ephemeris after part of {title}", unfinished)
        shares_a_message = place.links.keys() & self._ephemeris.links.keys()
        has_followers = self._ephemeris.layout.followers or place.layout.followers
        if len(ephemeris) > 1 and not (shares_a_message or has_followers):
            in_turn = [frame for pair in zip_longest(ephemeris, frames) for frame in pair if frame]
            yield self._case("kinds", f"{title} amid an ephemeris", self._in_step(in_turn))

    def _mixing_cases(self, place: PlaceShape) -> Iterator[Case]:
        """One frame comes from a set of another issue, and about another satellite if it can be."""
        layout = place.layout
        if place is self._ephemeris or len(layout.messages) == 1:
            return
        old, new = self._sampler.sample(place), self._sampler.sample(place, seed=1)
        for index, message in enumerate(layout.messages):
            others = (other for other in layout.messages if other is not message)
            if any(name in other.fields for other in others for name in message.data_fields):
                mixed = [*old[:index], new[index], *old[index + 1 :]]
                name = f"{self._title(place)}: {message.name} of another issue"
                yield self._case("assembly", name, mixed)
        if subject := layout.subject_field:
            integers = self._sampler.integers(place)
            integers[subject.name] = self._sampler.integers(place, seed=1)[subject.name]
            other = self._sampler.frames(place, integers)
            for cut in range(1, len(old)):
                name = f"{self._title(place)}: two satellites, cut at frame {cut}"
                yield self._case("subjects", name, self._in_step(old[:cut], other))
                if not layout.followers:
                    yield self._case("subjects", f"{name} and joined", [*old[:cut], *other[cut:]])

    def _following_cases(self, place: PlaceShape) -> Iterator[Case]:
        layout = place.layout
        frames, newer = self._sampler.sample(place), self._sampler.sample(place, seed=1)
        for index, frame in enumerate(frames):
            if frame.message.name not in layout.followers:
                continue
            head, tail = frames[:index], frames[index:]
            trials = {
                "comes first": self._in_step(tail, head),
                "of an older set comes first": self._in_step(tail, newer),
                "comes after a newer set's start": self._in_step(frames[: index + 1], newer),
            }
            trials |= self._delays(head, tail)
            trials |= self._interruptions(place, head, tail)
            for label, run in trials.items():
                name = f"{self._title(place)}: {frame.message.name} {label}"
                yield self._case("following", name, run)

    def _delays(self, head: list[SentFrame], tail: list[SentFrame]) -> dict[str, list[SentFrame]]:
        """The tail's first frame must follow the head's last."""
        before, follower = head[-1], tail[0]
        delays = {}
        if self._spec.sync.bits and not self._spec.is_weakly_framed:  # else noise could pass
            delays["comes after a loss"] = [*head, follower._replace(after_loss=True), *tail[1:]]
        earlier_time = before.message.carriers.get("transmit_time")
        time = follower.message.carriers.get("transmit_time")
        if earlier_time and time:
            start_s = earlier_time.to_value(before.raw[earlier_time.name])
            last_s = start_s + (follower.message.follows_s or 0) // time.step * time.step
            delays["comes just in time"] = head + in_step(tail, last_s)
            delays["comes too late"] = head + in_step(tail, last_s + time.step)
            delays["is of an earlier time"] = head + in_step(tail, start_s - time.step)
        return delays

    def _interruptions(
        self, place: PlaceShape, head: list[SentFrame], tail: list[SentFrame]
    ) -> dict[str, list[SentFrame]]:
        """A frame of the same kind, from which the next must be taken to be of another round."""
        for other in self._places.values():
            for frame in self._sampler.sample(other, seed=1):
                name = frame.message.name
                if name in place.layout.interrupters and name not in place.links:
                    return {f"comes after {name}": [*head, frame, *tail]}
        return {}

    def _absence_cases(self, place: PlaceShape) -> Iterator[Case]:
        layout, title = place.layout, self._title(place)
        pages = {message.page.field for message in layout.messages if message.page}
        for number, mark in enumerate(layout.absent_marks, 1):
            if not mark or pages.intersection(mark):
                continue
            dummy = self._sampler.integers(place) | dict(mark)
            frames = self._sampler.frames(place, dummy)
            yield self._case("dummies", f"{title}: dummy {number}", frames)
            names = list(mark)
            for name in dict.fromkeys([names[0], names[-1]]):
                nearly = dummy | {name: layout.fields[name].rolled_over(mark[name] + 1)}
                frames = self._sampler.frames(place, nearly)
                yield self._case("dummies", f"{title}: dummy {number} but for {name}", frames)

    def _split_cases(self, place: PlaceShape) -> Iterator[Case]:
        for field, pieces in place.layout.split_fields.items():
            lowest_bits = (1 << piece.part_shift for piece in pieces)
            trials = {*field.integer_range, *(field.rolled_over(n) for n in (-1, *lowest_bits))}
            for raw in sorted(trials):
                integers = self._sampler.integers(place) | {field.name: raw}
                name = f"{self._title(place)}: {field.name} = {raw}"
                yield self._case("splitting", name, self._sampler.frames(place, integers))

    def _shared_frame_cases(self, message: Message) -> Iterator[Case]:
        """One frame holds a part of every set that it can, with the rest of each set around it."""
        if len({place.kind for place in message.feeds}) == 1 and not _has_separate_sets(message):
            return
        before: dict[str, SentFrame] = {}
        after: dict[str, SentFrame] = {}
        raw: dict[str, int] = {}
        for where in reversed(message.feeds):  # where sets share a field, the first one's counts
            frames = self._sampler.sample(self._places[where])
            index = [frame.message.name for frame in frames].index(message.name)
            own = {name: frames[index].raw[name] for name in message.own_names[where]}
            raw = {**frames[index].raw, **raw, **own}
            before |= {frame.message.name: frame for frame in frames[:index]}
            after |= {frame.message.name: frame for frame in frames[index + 1 :]}
        run = self._in_step([*before.values(), SentFrame(message, raw), *after.values()])
        yield self._case("kinds", f"{message.name} feeds several sets", run)

    def _page_cases(self, message: Message) -> Iterator[Case]:
        if message.page is None:
            return
        place = self._places[message.feeds[0]]
        frames = self._sampler.sample(place)
        for page in _unlisted_pages(self._spec, message):
            texts = (
                text_with_page(frame, page)
                if frame.message is message
                else frame_text(frame.message, frame.raw)
                for frame in frames
            )
            rest = [frame for frame in frames if frame.message is not message]
            reply = self._case("pages", "", rest).reply if rest else OK
            request = line("decode", to_hex("".join(texts)))
            yield Case("pages", f"{message.name} with the page {page}", request, reply)


def _has_separate_sets(message: Message) -> bool:
    """As against one run of fields that serves several places."""
    return len({tuple(names) for names in message.own_names.values()}) > 1


def _unlisted_pages(spec: Spec, message: Message) -> list[int]:
    """Those next to the message's own that no message of its type has."""
    slot = message.page_slot
    assert message.page and slot
    rivals = [other for other in spec.messages if other.type == message.type]
    positions = {
        other.page_slot and (other.page_slot.start, other.page_slot.bits) for other in rivals
    }
    if len(positions) > 1:
        return []  # the frame could be of another message
    listed = {page for other in rivals if other.page for page in other.page.values}
    first, last = message.page.values[0], message.page.values[-1]
    trials = (first - 1, last + 1, scattered_raw(slot.field, message.name))
    return sorted({page for page in trials if 0 <= page < 1 << slot.bits} - listed)


def example_cases(spec: Spec) -> dict[str, Case]:
    """For the interface document: one set of each kind but the ephemeris."""
    cases = _Cases(spec)
    shapes = shapes_of(spec).items()
    others = {kind: shape for kind, shape in shapes if kind not in (EPHEMERIS, OTHER)}
    return {kind: cases.alone(shape.places[0]) for kind, shape in others.items()}


def set_cases(spec: Spec) -> Iterator[Case]:
    """None for a spec of plain ephemerides, which the other cases cover."""
    if is_whole_message(spec):
        yield from _Cases(spec).all()
