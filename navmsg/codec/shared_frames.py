"""The frames of a list of sets, in which a frame that neighbouring sets share stands once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from navmsg.codec.composing import can_be_filler, check_can_be_sent, filler_raw, frame_raw
from navmsg.codec.gnss.clock_messages import repeated_clock, repeats_clock
from navmsg.codec.layout import EPHEMERIS, Message, Place, SetLayout
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData

_LOOK_BACK = 16  # frames among which a set's own are sought


@dataclass(eq=False)
class SharedFrame:
    message: Message
    raw: dict[str, int]
    sets: dict[Place, ParameterSet]
    """Those that it is written for. Other fields are filler, or as these sets were received."""

    @property
    def sender(self) -> str:
        return next(iter(self.sets.values())).satellite

    def stands_alone(self) -> bool:
        return all(len(found.layout.messages) == 1 for found in self.sets.values())


def shared_frames(spec: SpecData, sets: Sequence[ParameterSet]) -> list[SharedFrame]:
    """Frames that decode to these sets, and to no set that was never sent."""
    messages = {message.name: message for message in spec.messages}
    frames: list[SharedFrame] = []
    for parameter_set in sets:
        check_can_be_sent(parameter_set)
        layout = parameter_set.layout
        if "clock_message" in parameter_set.given:  # its last message is none of the spec's
            raw = layout.parted(parameter_set.raw)
            frames += [
                SharedFrame(view, raw, {layout.where: parameter_set}) for view in layout.messages
            ]
            continue
        own = [
            SharedFrame(
                messages[name],
                frame_raw(parameter_set, messages[name]),
                {layout.where: parameter_set},
            )
            for name in layout.views
        ]
        _append(spec, frames, own)
    for kind, layouts in spec.places.items():
        if any(len(layout.messages) > 1 for layout in layouts):
            _fill_joinable(spec, frames, kind)
    if spec.clock_layouts:
        _fill_clocks(spec, sets, frames)
    return list(_kept_apart(spec, frames))


def _append(spec: SpecData, frames: list[SharedFrame], own: list[SharedFrame]) -> None:
    """Add one set's frames, but for those that the last frames are already."""
    recent = frames[-_LOOK_BACK:]
    for start in range(len(recent)):
        pairs = list(zip(recent[start:], own, strict=False))
        if all(_can_merge(spec, earlier, frame) for earlier, frame in pairs):
            for earlier, frame in pairs:
                _merge(earlier, frame)
            frames += own[len(pairs) :]
            return
    while frames and frames[-1].stands_alone():
        twin = next((frame for frame in own if _can_merge(spec, frame, frames[-1])), None)
        if twin is None:
            break
        _merge(twin, frames.pop())
    frames += own


def _owned(frame: SharedFrame) -> set[str]:
    return {name for place in frame.sets for name in frame.message.own_names[place]}


def _can_merge(spec: SpecData, frame: SharedFrame, other: SharedFrame) -> bool:
    """Whether they differ only where one has filler for the sets of the other."""
    if frame.message is not other.message or frame.sets.keys() & other.sets.keys():
        return False
    if frame.sender != other.sender or not frame.message.shares:
        return False
    if any(
        "clock_message" in found.given for each in (frame, other) for found in each.sets.values()
    ):
        return False
    filler = filler_raw(spec, frame.message)
    differing = {name for name in frame.raw if frame.raw[name] != other.raw[name]}
    in_frame, in_other = _owned(frame), _owned(other)
    if differing & in_frame & in_other or differing - in_frame - in_other:
        return False
    return all(
        all(one.raw[name] == filler[name] for name in theirs - ours) or not differing & theirs
        for one, ours, theirs in ((frame, in_frame, in_other), (other, in_other, in_frame))
    )


def _merge(frame: SharedFrame, other: SharedFrame) -> None:
    frame.raw |= {name: other.raw[name] for name in _owned(other)}
    frame.sets |= other.sets


def _fill_joinable(spec: SpecData, frames: list[SharedFrame], kind: str) -> None:
    """Filler in one frame of a longer set could join the others, so it takes the real fields.

    They are those of the sender's last such set that agrees with the frame, or else of its next.
    """
    donors: dict[tuple[str, str], list[tuple[int, SharedFrame]]] = {}
    blanks = []
    for index, frame in enumerate(frames):
        key = (frame.sender, frame.message.name)
        if any(place.kind == kind for place in frame.sets):
            if not any("clock_message" in found.given for found in frame.sets.values()):
                donors.setdefault(key, []).append((index, frame))
        elif names := _joinable_fields(spec, frame.message, kind) - _owned(frame):
            filler = filler_raw(spec, frame.message)
            if all(frame.raw[name] == filler[name] for name in names):
                blanks.append((index, key, frame, names))
    for index, key, frame, names in blanks:
        common = [
            name
            for name in _joinable_fields(spec, frame.message, kind) - names
            if not frame.message.fields[name].volatile_in
        ]
        agreeing = [
            (at, donor)
            for at, donor in donors.get(key, [])
            if all(donor.raw[name] == frame.raw[name] for name in common)
        ]
        if agreeing:
            earlier = [donor for at, donor in agreeing if at < index]
            _, first = agreeing[0]
            frame.raw |= {name: (earlier[-1] if earlier else first).raw[name] for name in names}


def _joinable_fields(spec: SpecData, message: Message, kind: str) -> set[str]:
    """The message's fields of this kind, where filler could join the frames of a real set."""
    places = (place for place in message.feeds if place.kind == kind)
    joinable = (place for place in places if not can_be_filler(spec, message, place))
    return {name for place in joinable for name in message.own_names[place]}


def _fill_clocks(spec: SpecData, sets: Sequence[ParameterSet], frames: list[SharedFrame]) -> None:
    """The same for the CNAV messages that repeat the clock: zeros are a clock whose toc is 0."""
    ephemerides = {found.satellite: found for found in reversed(sets) if found.kind == EPHEMERIS}
    for frame in frames:
        if own := frame.sets.get(Place(EPHEMERIS)):
            ephemerides[frame.sender] = own
        elif repeats_clock(frame.message) and (ephemeris := ephemerides.get(frame.sender)):
            clock = repeated_clock(ephemeris.raw, spec.layouts[EPHEMERIS], frame.message)
            if not any(frame.raw[name] for name in clock):
                frame.raw |= clock


def _kept_apart(spec: SpecData, frames: list[SharedFrame]) -> Iterator[SharedFrame]:
    """Frames of two sets may happen to follow each other as those of a third place do.

    A receiver would join their halves. The earlier set's first frame, sent again, prevents that.
    """
    layouts = [layout for places in spec.places.values() for layout in places if layout.followers]
    last: dict[Place, SharedFrame] = {}  # of the messages that bear on each place's run
    first_frames: dict[int, SharedFrame] = {}  # by the identity of their sets
    written = []
    for frame in frames:
        for layout in layouts:
            earlier = last.get(layout.where)
            if earlier and _would_join(layout, earlier, frame):
                firsts = (first_frames[id(found)] for found in earlier.sets.values())
                breakers = (
                    each
                    for each in firsts
                    if each is not earlier and each.message.name in layout.interrupters
                )
                if breaker := next(breakers, None):
                    written.append(breaker)
                else:
                    _blank(spec, layout.where, earlier, frame)
        for found in frame.sets.values():
            if frame.message.name == found.layout.messages[0].name:
                first_frames[id(found)] = frame
        last |= {
            layout.where: frame for layout in layouts if frame.message.name in layout.interrupters
        }
        written.append(frame)
    yield from written


def _would_join(layout: SetLayout, earlier: SharedFrame, later: SharedFrame) -> bool:
    """Whether the two would be taken for neighbours in a run that they were not written as."""
    names = list(layout.views)
    if later.message.name not in layout.followers or later.sets.keys() & {layout.where}:
        return False
    if earlier.message.name != names[names.index(later.message.name) - 1]:
        return False
    if any(earlier.sets.get(place) is found for place, found in later.sets.items()):
        return False
    raw = {
        in_set: frame.raw[name]
        for frame in (earlier, later)
        for name, in_set in layout.names[frame.message.name].items()
    }
    return not layout.is_absent(raw)


def _blank(spec: SpecData, place: Place, *frames: SharedFrame) -> None:
    """Write filler for a set that these frames only carry along."""
    for frame in frames:
        filler = filler_raw(spec, frame.message)
        frame.raw |= {
            name: filler[name] for name in frame.message.own_names[place].keys() - _owned(frame)
        }
