"""Cases for given frames and sets, whether random or recorded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, REJECT, Case, line, to_hex
from navmsg.firmware.reference import stated_span
from navmsg.firmware.reference_assembly import SentFrame, assembled
from navmsg.firmware.rules_of_use import without_warnings
from navmsg.firmware.sample_frames import frame_text
from navmsg.firmware.set_shapes import is_whole_message
from navmsg.firmware.state_cases import state_case
from navmsg.geo.time import SECOND

_LONGEST_INTERVAL_S = 40_000.0  # from the reference time, so that an integration is quick
_MARGIN = 0.999  # of a span, whose very ends the rounding of a time may put outside


def frame_pair(name: str, frame: SentFrame) -> Iterator[Case]:
    """It is unpacked, and packed."""
    message, raw, _ = frame
    title, packed = f"{name}: {message.name}", to_hex(frame_text(message, raw))
    integers = line(message.name, *(raw[key] for key in message.data_fields))
    yield Case("unpack", title, line("unpack", packed), line(OK, integers))
    yield Case("pack", title, line("pack", integers), line(OK, packed))


def stream_case(spec: Spec, name: str, frames: Sequence[SentFrame]) -> Case:
    """The frames back to back, and the sets that the interface document makes of them."""
    bits = "".join(frame_text(message, raw) for message, raw, _ in frames)
    sets = (line(kind, *integers) for kind, integers in assembled(spec, frames))
    requirement = "kinds" if is_whole_message(spec) else "synchronisation"
    return Case(requirement, name, line("decode", to_hex(bits)), line(OK, *sets))


def time_cases(name: str, sets: list[ParameterSet], shares: Iterable[float]) -> Iterator[Case]:
    """For the last of the sets, at these shares of its span, from 0 to 1.

    A GNSS signal's rules of use narrow the span and bar some sets. The protocol leaves them to the
    caller, so the cases keep to where a receiver is right with them and without.
    """
    *needed, ephemeris = sets
    ephemeris = without_warnings(ephemeris)
    sets = [*needed, ephemeris]
    if not ephemeris.healthy:
        yield replace(state_case("validity", name, sets, 0.0), reply=REJECT, tolerances=())
        return
    stated_first, stated_last = stated_span(ephemeris)
    used_first, used_last = ((t - ephemeris.reference_time) / SECOND for t in ephemeris.valid_span)
    first = _MARGIN * max(stated_first, used_first, -_LONGEST_INTERVAL_S)
    last = _MARGIN * min(stated_last, used_last, _LONGEST_INTERVAL_S)
    for share in shares:
        elapsed = round(first + share * (last - first), 6)
        yield state_case("position", f"{name}: at {elapsed:g} s", sets, elapsed)
