"""The continuous broadcast of a satellite."""

from collections.abc import Iterable, Iterator
from typing import Any

from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.sets import ParameterSet
from navmsg.formats.messages.broadcast_file import Broadcast
from navmsg.geo.time import Duration


def broadcast(
    sets: Iterable[ParameterSet],
    start: Any = None,
    span: Duration | None = None,
    *,
    satellite: str | None = None,
    spec: SpecLike | None = None,
    symbols: str | None = None,
) -> Iterator[bytes]:
    """What one satellite sends over a span of time, by its spec's schedule, in chunks.

    sets: of every kind. Each goes on the air at its transmit time, or else when it becomes valid.
    start: GPS time of any kind; by default when the first ephemeris goes on the air
    span: seconds, or text such as "15min"; by default until the last ephemeris ends
    satellite: such as "G05"; needed if the ephemerides are of several
    spec: a name, a file or a Spec; needed if the sets are of several. Its schedule is followed.
    symbols: "hard" or "soft", for the symbols of the channel code in place of bits

    There are exactly rate · span bits, less any time marks. Zeros fill the last byte. For
    example, `b"".join(broadcast(sets, "2023-01-01T02:00:00", "15min", satellite="G05"))`.
    """
    loaded = None if spec is None else load_spec(spec)
    return Broadcast(sets, start, span, satellite, loaded).chunks(symbols)
