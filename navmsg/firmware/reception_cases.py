"""Cases for streams as they are received: gaps, damage, polarity, order, and frames that differ."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from navmsg.codec.layout import EPHEMERIS, OTHER, SATELLITE_PARAMETERS, SUBJECT_PARAMETERS
from navmsg.codec.spec import Spec
from navmsg.firmware.bit_cases import spoilt
from navmsg.firmware.cases import OK, Case, inverted, line, to_hex
from navmsg.firmware.frame_cases import free_fields, mixed_integers
from navmsg.firmware.reference_assembly import SentFrame, assembled
from navmsg.firmware.reference_reception import frames_in
from navmsg.firmware.sample_frames import FrameSampler, frame_text, in_step
from navmsg.firmware.samples import with_bit_flipped
from navmsg.firmware.set_shapes import PlaceShape, shapes_of
from navmsg.firmware.stream_cases import noise

_BIT_OFFSETS = (*range(1, 10), 31, 32, 33, 64)
_LONG_OFFSET = 1031
_GAPS = (1, 3, 8, 37)  # bits
_MOST_PERMUTED = 3  # frames; of more, the order is only rotated, and neighbours swapped


class _Inverted(NamedTuple):
    frame: SentFrame


_Piece = SentFrame | _Inverted | str
"""Of a stream. A text is bits that are no frame."""
_Trials = Iterator[tuple[str, str, Sequence[_Piece]]]
"""Each with its requirement and its name."""


def _case(spec: Spec, requirement: str, name: str, pieces: Sequence[_Piece]) -> Case | None:
    """None if the bits hold other frames than those of the pieces, by chance."""
    bits, frames, meant = "", [], []
    after_loss = False
    for piece in pieces:
        if isinstance(piece, str):
            bits += piece
            after_loss = after_loss or bool(piece)
            continue
        frame = piece.frame if isinstance(piece, _Inverted) else piece
        text = frame_text(frame.message, frame.raw)
        meant.append((len(bits), frame.message.name, frame is not piece))
        bits += text if frame is piece else inverted(text)
        frames.append(frame._replace(after_loss=after_loss))
        after_loss = False
    if list(frames_in(spec, bits + "0" * (-len(bits) % 8))) != meant:
        return None
    sets = (line(kind, *integers) for kind, integers in assembled(spec, frames))
    return Case(requirement, name, line("decode", to_hex(bits)), line(OK, *sets))


def _polarity_trials(old: list[SentFrame], new: list[SentFrame]) -> _Trials:
    yield "polarity", "an upright set and an inverted one", [*old, *map(_Inverted, new)]
    yield "polarity", "an inverted set and an upright one", [*map(_Inverted, old), *new]
    by_turns = [_Inverted(frame) if k % 2 else frame for k, frame in enumerate(old + new + old)]
    yield "polarity", "a change at every frame", by_turns
    yield "polarity", "an inverted set at an offset", [noise(5), *map(_Inverted, old)]
    yield "polarity", "a change after a slip", [*old, noise(3), *map(_Inverted, new)]


def _search_trials(spec: Spec, old: list[SentFrame], new: list[SentFrame]) -> _Trials:
    first, last = (frame_text(frame.message, frame.raw) for frame in (old[0], new[-1]))
    trials: dict[str, Sequence[_Piece]] = {"noise alone": [noise(len(first) + 9)]}
    # Without a sync word, the check must be computed at every bit, which takes long.
    for offset in (*_BIT_OFFSETS, _LONG_OFFSET) if spec.sync.bits else _BIT_OFFSETS:
        trials[f"a bit offset of {offset}"] = [noise(offset), *old]
    for gap in _GAPS:
        spaced = [piece for frame in old + new for piece in (frame, noise(gap))]
        trials[f"frames at an offset of {gap} from each other"] = spaced
    for digit in "01":
        trials[f"an offset of a long run of {digit}"] = [digit * (len(first) + 3), *old]
    for length in (1, spec.sync.bits - 1, spec.sync.bits, spec.sync.bits + 1, len(first) - 1):
        if length > 0:
            trials[f"a false start of {length} bits"] = [first[:length], *new]
            trials[f"an inverted false start of {length} bits"] = [inverted(first[:length]), *new]
    longest = max(spec.messages, key=lambda message: message.bits)
    if longest.bits > len(last):  # its frame would end beyond the stream
        start = frame_text(longest, mixed_integers(longest, seed=0))[: longest.bits - len(last) - 8]
        trials["a false start before the last frame"] = [*new[:-1], start, new[-1]]
    length = sum(frame.message.bits for frame in new)
    trials["an offset at which a frame ends with the stream"] = [noise(-length % 8), *new]
    trials["a frame cut off by one bit"] = [noise((1 - length) % 8), *new[:-1], last[:-1]]
    for name, pieces in trials.items():
        yield "synchronisation", name, pieces


def _damage_trials(old: list[SentFrame], new: list[SentFrame]) -> _Trials:
    """The search of a stream may be other code than `unpack`, so it meets bad frames too."""
    for index, (message, raw, _) in enumerate(old):
        fixed = [slot for slot in message.slots if not slot.field.is_data]
        good = frame_text(message, raw)
        for slot in fixed if index == 0 else fixed[-1:]:
            requirement, bad = spoilt(message, good, slot, slot.bits - 1)
            name = f"{message.name} with a wrong {slot.field.name} in a stream"
            yield requirement, name, [*old[:index], bad, *old[index + 1 :], *new]
        if fixed and index:
            yield requirement, f"{name}, and then good", [*old[:index], bad, *old[index:]]


def _changed(frame: SentFrame, name: str, bit: int) -> SentFrame:
    raw = with_bit_flipped(frame.message.fields[name], frame.raw[name], bit)
    return frame._replace(raw={**frame.raw, name: raw})


def _names_in_set(place: PlaceShape, frame: SentFrame) -> dict[str, str]:
    """From the frame's own names of the set's fields. The page is left out."""
    names = frame.message.own_names[place.layout.where]
    free = free_fields(frame.message)
    return {name: in_set for name, in_set in names.items() if name in free}


def _shared_field_trials(place: PlaceShape, frames: list[SentFrame], title: str) -> _Trials:
    """Each bit of each shared field differs in some frame, and each frame differs in some bit."""
    holders: dict[str, list[tuple[int, str]]] = {}
    for index, frame in enumerate(frames):
        for name, in_set in _names_in_set(place, frame).items():
            holders.setdefault(in_set, []).append((index, name))
    for held in (held for held in holders.values() if len(held) > 1):
        index, name = held[0]
        field = frames[index].message.fields[name]
        names_satellite = field.parameter in (*SATELLITE_PARAMETERS, *SUBJECT_PARAMETERS)
        requirement = "subjects" if names_satellite else "assembly"
        for turn in range(max(field.bits, len(held)) if place.layout.place == 1 else 1):
            index, name = held[turn % len(held)]
            other = _changed(frames[index], name, turn % field.bits)
            label = f"{title}: {other.message.name} of another issue in bit {turn % field.bits}"
            head, tail = frames[:index], frames[index + 1 :]
            yield requirement, f"{label} of {name}", [*head, other, *tail]
            # A receiver may keep each satellite's frames apart, and so need not drop any.
            if turn < len(held) and not names_satellite:
                yield requirement, f"{label} of {name}, then right", [*head, other, *frames[index:]]


def _order_trials(
    spec: Spec, place: PlaceShape, frames: list[SentFrame]
) -> Iterator[tuple[str, list[SentFrame]]]:
    yield "the same set twice", frames + frames
    if len(frames) == 1:
        return
    places = range(len(frames))
    rotations = [(*places[k:], *places[:k]) for k in places]
    swaps = [(*places[:k], k + 1, k, *places[k + 2 :]) for k in places[:-1]]
    for order in permutations(places) if len(frames) <= _MOST_PERMUTED else rotations + swaps:
        yield f"frames in the order {order}", [frames[k] for k in order]
    for index, frame in enumerate(frames):
        name, others = frame.message.name, frames[:index] + frames[index + 1 :]
        yield f"{name} is missing, and the others come twice", others + others
        yield f"{name} is missing from a second set", frames + others
        yield f"{name} comes again after its set", [*frames, frame]
        shared = {in_set for other in others for in_set in _names_in_set(place, other).values()}
        own = [
            own_name
            for own_name, in_set in _names_in_set(place, frame).items()
            if in_set not in shared and not frame.message.fields[own_name].volatile_in
        ]
        if own:
            yield f"{name} is replaced by a newer", [_changed(frame, own[-1], 0), *frames]
    for message in spec.messages:
        if message.kind == OTHER:
            stranger = SentFrame(message, mixed_integers(message, seed=0))
            yield f"{message.name} amid the frames", [frames[0], stranger, *frames[1:]]


def _extreme_trials(sampler: FrameSampler, place: PlaceShape, title: str) -> _Trials:
    """Neighbouring fields are at opposite ends, so that one that is cut or misplaced shows."""
    layout, usual = place.layout, sampler.integers(place)
    pages = {message.page.field for message in layout.messages if message.page}
    names = [name for name in usual if name not in pages]
    for turn in (0, 1):
        ends = {name: layout.fields[name].raw_range[(k + turn) % 2] for k, name in enumerate(names)}
        name = f"{title}: every field at an end of its range, {turn + 1} of 2"
        yield "assembly", name, sampler.frames(place, usual | ends)


def _trials(spec: Spec) -> _Trials:
    sampler, shapes = FrameSampler(spec), shapes_of(spec)
    old, new = (sampler.sample(shapes[EPHEMERIS].places[0], seed) for seed in (0, 1))
    yield "synchronisation", "three sets back to back", old + new + old
    yield from _damage_trials(old, new)
    if not spec.back_to_back:
        yield from _polarity_trials(old, new)
        yield from _search_trials(spec, old, new)
    for kind, shape in shapes.items():
        if kind == OTHER:
            continue
        for place in shape.places:
            title = f"{kind}.{place.layout.place}" if len(shape.places) > 1 else kind
            yield from _extreme_trials(sampler, place, title)
            if len(place.layout.messages) > 1:
                yield from _shared_field_trials(place, sampler.sample(place), title)
        first = shape.places[0]
        for name, frames in _order_trials(spec, first, sampler.sample(first)):
            yield "order", f"{kind}: {name}", in_step(frames, sampler.sent_s)


def reception_cases(spec: Spec) -> Iterator[Case]:
    return filter(None, (_case(spec, *trial) for trial in _trials(spec)))
