"""The frames that the spec of a signal's whole message reads, and that of its ephemeris passes on.

They can do both, so that a stream that is decoded and encoded again still has every one of them.
"""

from functools import lru_cache

from navmsg.codec.gnss.full_specs import signal_name
from navmsg.codec.spec_data import SpecData


@lru_cache(maxsize=16)
def passing_messages(spec: SpecData) -> frozenset[str]:
    """By name. Galileo's almanac pages are not among them.

    Frames that pass through lose their time and their order among the rest, and halves of
    different satellites' almanacs would be joined when they are decoded again.
    """
    if signal_name(spec.name) == spec.name:
        return frozenset()
    layouts = (layout for places in spec.places.values() for layout in places)
    held_back = {
        name
        for layout in layouts
        if not layout.kind.is_further or layout.followers
        for name in layout.views
    }
    return frozenset(message.name for message in spec.messages) - held_back
