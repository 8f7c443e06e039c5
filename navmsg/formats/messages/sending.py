"""The sets of a file, made ready to be encoded back to back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from navmsg.codec.assembly.repeats import in_sending_order
from navmsg.codec.composing import frame_raw
from navmsg.codec.gnss.clock_messages import reread
from navmsg.codec.gnss.full_specs import signal_name
from navmsg.codec.layout import EPHEMERIS, OTHER, SATELLITE_PARAMETERS
from navmsg.codec.sets import ParameterSet, satellite_values
from navmsg.formats.messages.signal_specs import as_whole_message
from navmsg.geo.names import select_names
from navmsg.models.on_air import is_orbit_or_clock, span_on_air


def for_sending(
    sets: Sequence[ParameterSet], other: Sequence[ParameterSet] = (), chosen: Sequence[str] = ()
) -> list[ParameterSet]:
    """Each distinct set once, in the order of first sending.

    other: the frames that pass through, and are written too. A set that is one of them is left out.
    chosen: the satellites and systems that are wanted
    """
    if not any(parameter_set.layout.kind.is_further for parameter_set in sets):
        return in_sending_order(sets)
    passing = {_as_passing(frame) for frame in other}
    unwritten = [found for found in sets if not passing or _as_passing(found) not in passing]
    ordered = _orbits_and_clocks_in_turn(in_sending_order(_with_own_senders(unwritten, chosen)))
    return _with_sharers_together(ordered)


def _orbits_and_clocks_in_turn(sets: list[ParameterSet]) -> list[ParameterSet]:
    """Those of specs with a clock set are put in the order in which they go on the air.

    Their other kinds stay behind the set that they follow. Sets of other specs keep their places.
    """
    times: dict[int, int] = {}  # by place in the list
    time = 0
    for place, parameter_set in enumerate(sets):
        if is_orbit_or_clock(parameter_set):
            time, _ = span_on_air(parameter_set)
        if parameter_set.spec.clock_kind:
            times[place] = time
    moved_from = dict(zip(times, sorted(times, key=times.__getitem__), strict=True))
    return [sets[moved_from.get(place, place)] for place in range(len(sets))]


def _as_passing(parameter_set: ParameterSet) -> tuple[object, ...] | None:
    """A key for the bits of a set of one frame. None for any other set, which no frame equals."""
    spec, messages = parameter_set.spec, parameter_set.layout.messages
    if len(messages) > 1 or OTHER not in spec.layouts:
        return None
    raw = reread(parameter_set.raw, messages[0], spec.layouts[OTHER].messages[0])
    return signal_name(spec.name), parameter_set.satellite, *raw.values()


def _with_sharers_together(sets: Sequence[ParameterSet]) -> list[ParameterSet]:
    """A further set moves behind the one with which it shares a frame, to have it written once."""
    groups = [[parameter_set] for parameter_set in sets]
    group_of: dict[tuple[object, ...], list[ParameterSet]] = {}  # by frame
    for group in sorted(groups, key=lambda group: group[0].kind != EPHEMERIS):
        parameter_set = group[0]
        frames = list(_shared_frames(as_whole_message(parameter_set)))
        earlier = next((group_of[frame] for frame in frames if frame in group_of), None)
        if earlier and parameter_set.layout.kind.is_further:
            earlier.append(group.pop())
        group_of |= dict.fromkeys(frames, group or earlier or [])
    return [parameter_set for group in groups for parameter_set in group]


def _shared_frames(parameter_set: ParameterSet) -> Iterator[tuple[object, ...]]:
    """A key for each of its frames that feeds other sets too."""
    spec = parameter_set.spec
    for message in spec.messages:
        is_its_own = message.name in parameter_set.layout.names
        if is_its_own and len(message.feeds) > 1:
            raw = frame_raw(parameter_set, message)
            yield spec, parameter_set.satellite, message.name, *raw.values()


def _with_own_senders(sets: Sequence[ParameterSet], chosen: Sequence[str]) -> list[ParameterSet]:
    """Each further set with no sender, or with one that is not chosen, goes to one that is.

    That is the first satellite with an ephemeris of its signal. Left as they are, its frames could
    bring a part of another satellite's ephemeris into the stream.
    """
    senders: dict[str, str] = {}  # by signal
    for parameter_set in sets:
        if parameter_set.kind == EPHEMERIS:
            senders.setdefault(signal_name(parameter_set.spec.name), parameter_set.satellite)
    sent = []
    for parameter_set in sets:
        sender = senders.get(signal_name(parameter_set.spec.name))
        is_moved = sender and _needs_sender(parameter_set, chosen)
        sent.append(_as_sent_by(parameter_set, str(sender)) if is_moved else parameter_set)
    return sent


def _needs_sender(parameter_set: ParameterSet, chosen: Sequence[str]) -> bool:
    satellite = parameter_set.satellite
    if not parameter_set.layout.kind.is_further or parameter_set.is_clock or not satellite:
        return False
    return satellite[1:] == "00" or not select_names([satellite], chosen, strict=False)


def _as_sent_by(parameter_set: ParameterSet, satellite: str) -> ParameterSet:
    """Of its frames only the set itself is kept. The rest becomes filler."""
    if satellite == parameter_set.satellite:
        return parameter_set
    layout = parameter_set.layout
    sender = satellite_values(parameter_set.spec, satellite)
    raw = dict.fromkeys(layout.fields, 0) | dict(layout.filler)
    for name, field in layout.fields.items():
        if field.parameter in SATELLITE_PARAMETERS:
            raw[name] = field.nearest_raw(sender[field.parameter])
        elif field.parameter or not field.volatile_in:
            raw[name] = parameter_set.raw[name]
    given = dict(parameter_set.given)
    if "satellite_number" not in layout.carriers:
        given["satellite_number"] = sender["satellite_number"]
    return replace(parameter_set, raw=raw, given=given)
