"""Cases for streams: finding frames, and joining them into sets."""

from collections.abc import Iterator
from dataclasses import replace

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, Case, frame_bits, inverted, line, to_hex
from navmsg.firmware.samples import EQUINOX, sample_sets, scatter
from navmsg.firmware.set_shapes import own_integers, shapes_of
from navmsg.geo.time import SECOND

_UPDATE_INTERVAL = 7200 * SECOND
_BIT_OFFSETS = (1, 2, 3, 4, 5, 6, 7, 61)
_CUT_BITS = 9  # more than the zeros that fill the last byte could restore


def _case(requirement: str, name: str, bits: str, *expected: ParameterSet) -> Case:
    sets = (line(found.kind, *own_integers(found)) for found in expected)
    return Case(requirement, name, line("decode", to_hex(bits)), line(OK, *sets))


def noise(bits: int) -> str:
    return "".join("1" if scatter("noise", place) < 0.5 else "0" for place in range(bits))


def _synchronisation_cases(spec: Spec, old: ParameterSet, new: ParameterSet) -> Iterator[Case]:
    def case(name: str, bits: str, *expected: ParameterSet) -> Case:
        return _case("synchronisation", name, bits, *expected)

    old_bits, new_bits = "".join(frame_bits([old])), "".join(frame_bits([new]))
    yield case("frames back to back", old_bits + new_bits, old, new)
    if spec.back_to_back:
        yield case("a frame cut off at the end", old_bits + new_bits[:-_CUT_BITS], old)
        return  # such frames are not searched for
    yield case("inverted polarity", inverted(old_bits), old)
    if not spec.sync.bits or spec.is_weakly_framed:
        return  # a shifted frame could pass its check
    for offset in _BIT_OFFSETS:
        yield case(f"a bit offset of {offset}", noise(offset) + old_bits, old)
    yield case("a frame cut off at the end", old_bits + new_bits[:-_CUT_BITS], old)
    if any(field.check for field in spec.messages[0].fields.values()):
        half_a_frame = old_bits[: old.layout.messages[0].bits // 2]
        yield case("a false start before good frames", half_a_frame + new_bits, new)


def _assembly_cases(old: ParameterSet, new: ParameterSet) -> Iterator[Case]:
    messages = old.layout.messages
    if len(messages) == 1:
        return
    old_frames, new_frames = frame_bits([old]), frame_bits([new])
    old_raw, new_raw = old.layout.parted(old.raw), new.layout.parted(new.raw)
    for place, message in enumerate(messages):
        in_others = {name for other in messages if other != message for name in other.data_fields}
        shared_fields = in_others.intersection(message.data_fields)
        if any(old_raw[name] != new_raw[name] for name in shared_fields):
            mixed = old_frames.copy()
            mixed[place] = new_frames[place]
            yield _case("assembly", f"{message.name} of another issue", "".join(mixed))
    if not old.layout.followers:
        yield _case("assembly", "frames in reverse order", "".join(reversed(old_frames)), old)
    interrupted = "".join([old_frames[0], *new_frames])
    yield _case("assembly", "a new issue after part of the old", interrupted, new)


def _alone(ephemeris: ParameterSet) -> ParameterSet:
    """With the other sets of its frames marked as absent."""
    layout = ephemeris.layout
    own = shapes_of(ephemeris.spec)[ephemeris.kind].places[0].names.values()
    others = {
        name: layout.filler.get(name, 0)
        for name, field in layout.fields.items()
        if name not in own and not field.parameter
    }
    return replace(ephemeris, raw={**ephemeris.raw, **others})


def stream_cases(spec: Spec) -> Iterator[Case]:
    *_, old = sample_sets(spec)
    *_, new = sample_sets(spec, EQUINOX + _UPDATE_INTERVAL, seed=1)
    old, new = _alone(old), _alone(new)
    yield from _synchronisation_cases(spec, old, new)
    yield from _assembly_cases(old, new)
