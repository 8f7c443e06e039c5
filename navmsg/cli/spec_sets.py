"""What `navmsg specs` says of a spec's kinds of set, and of how its messages feed them."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navmsg.codec.layout import Message, Place
    from navmsg.codec.spec_data import SpecData

_ABOUT = {"transmitter": "its sender", "satellite": "a named satellite", "none": "no satellite"}


def _runs(values: Sequence[int]) -> str:
    """Such as "1-24, 30"."""
    runs = [list(run) for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0])]
    ends = ((run[0][1], run[-1][1]) for run in runs)
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in ends)


def _place_name(spec: "SpecData", place: "Place") -> str:
    return f"{place.kind}.{place.number}" if len(spec.places[place.kind]) > 1 else place.kind


def kinds_as_json(spec: "SpecData") -> dict[str, Any]:
    return {
        name: {
            "description": kind.description,
            "meaning": kind.meaning,
            "about": kind.about,
            "validity_s": kind.validity_s,
            "places": [list(layout.views) for layout in spec.places[name]],
        }
        for name, kind in spec.kinds.items()
    }


def kind_lines(spec: "SpecData") -> list[str]:
    """A line on each kind of set, unless the ephemeris is the only one."""
    from navmsg.codec.layout import OTHER

    lines = []
    for name, kind in spec.kinds.items():
        places = dict.fromkeys(" + ".join(layout.views) for layout in spec.places[name])
        notes = [kind.description] if kind.description else []
        if kind.meaning not in (None, name):
            notes.append(f"means {kind.meaning}")
        notes.append(f"about {_ABOUT[kind.about]}")
        if kind.validity_s:
            notes.append(f"valid for {kind.validity_s:g} s")
        if name != OTHER:
            lines.append(f"Set {name}: {'; '.join(notes)}; in {', or '.join(places)}")
    return lines if len(lines) > 1 else []


def message_lines(spec: "SpecData", message: "Message") -> list[str]:
    """On its pages, the message that it follows, and the sets that share it."""
    lines = []
    if message.page:
        lines.append(f"Selected by {message.page.field} = {_runs(message.page.values)}")
    if message.follows_s:
        lines.append(f"Follows the message before it in its set within {message.follows_s:g} s")
    if len(message.feeds) > 1:
        everyones = set.intersection(*(set(names) for names in message.own_names.values()))
        for place, names in message.own_names.items():
            if own := [name for name in names if name not in everyones]:
                lines.append(f"Of the set {_place_name(spec, place)}: {', '.join(own)}")
    return lines
