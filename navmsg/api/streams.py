"""Parameter sets to plain streams of bits or symbols, and back."""

from collections.abc import Iterable
from typing import Any

from navmsg.catalog import SpecLike
from navmsg.codec.assembly.screening import Screening
from navmsg.codec.decoder import Decoded
from navmsg.codec.encoder import encode_sets, encode_symbols
from navmsg.codec.sets import ParameterSet
from navmsg.formats.messages.epoch_file import load_epochs
from navmsg.formats.messages.plain_stream import stream_decoder, with_start
from navmsg.formats.messages.signal_specs import as_basic, in_runs, is_further


def encode(sets: Iterable[ParameterSet], *, symbols: str | None = None) -> bytes:
    """The frames of sets, back to back. Where the spec changes, zeros fill the last byte before.

    sets: of any specs, in the order of sending. The two specs of a GNSS signal count as one.
    symbols: "hard" or "soft", for the symbols of each spec's channel code in place of bits

    For example, `encode(fit(orbits, "leo-kepler20"))`.
    """
    runs = in_runs(sets)
    if symbols is not None:
        return b"".join(encode_symbols(spec, run, symbols) for spec, run in runs)
    return b"".join(encode_sets(run) for _, run in runs)


def decode(
    data: bytes | Iterable[bytes],
    spec: SpecLike | None = None,
    *,
    near: Any = None,
    satellite: str | None = None,
    confirm: bool = False,
    plausible: bool = False,
    distinct: bool = False,
    symbols: str | None = None,
    epoch: Any = None,
    all_kinds: bool = False,
) -> Decoded:
    """The sets in a plain stream. The result's `counts` say what was left out.

    data: the stream, whole or in chunks
    spec: a name, a file or a Spec. Without it, the built-in ones are looked for.
    near: a time, of any kind, that settles week numbers which roll over; within 9 years for LNAV
    satellite: such as "G05", the transmitter of frames that name none
    confirm: deliver a set only once a second copy of it has arrived
    plausible: hold back sets whose times or orbit the signal cannot have
    distinct: deliver each distinct set once
    symbols: "hard" or "soft", if the stream is symbols of the channel code and not bits
    epoch: if it travels outside the message, a GPS time for each set, the first and a step as
        "2024-01-11T06:00:00/10s", or the path of a file of epochs. Without it, such sets have
        no reference time.
    all_kinds: without a spec, also give the ionosphere, UTC, time offsets and almanacs of GNSS
        signals

    >>> decode(bytes(100), "gps-lnav", near="2024-01-11", satellite="G05", confirm=True)
    []
    """
    start, stream = with_start(data)
    screening = Screening(confirm, plausible)
    decoder = stream_decoder(
        start, spec, near, satellite, screening, distinct, symbols, all_kinds, load_epochs(epoch)
    )
    found = decoder.decode(stream)
    if spec is not None:
        return found
    wanted = [as_basic(one) for one in (*found, *found.other) if all_kinds or not is_further(one)]
    return Decoded(wanted, found.counts)
