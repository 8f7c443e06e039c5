"""Parameter sets in files."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from navmsg.catalog import SpecLike
from navmsg.codec.decoder import Decoded
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.errors import naming
from navmsg.files.io import PathLike, content_suffix, read_chunks, write_file
from navmsg.formats.messages.rinex_nav_writer import format_rinex_nav
from navmsg.formats.messages.set_file import set_file_pieces
from navmsg.formats.messages.set_reader import SetReader

_RINEX_VERSIONS = {".rnx": 4, ".nav": 3}


def read_sets(
    path: PathLike,
    spec: SpecLike | None = None,
    *,
    near: Any = None,
    satellite: str | None = None,
    confirm: bool = False,
    plausible: bool = False,
    symbols: str | None = None,
    epoch: Any = None,
    all_kinds: bool = False,
) -> Decoded:
    """The sets of a set file, RINEX navigation file, UBX, SBF, RTCM or hex log, or plain stream.

    path: compressed or not; `-` is standard input
    spec: a name, a file or a Spec, whose sets alone are read. A stream of your own spec needs it.
    near: a time, of any kind, that settles week numbers which roll over; within 9 years for LNAV
    satellite: such as "G05", the transmitter of frames that name none
    confirm: deliver a set only once a second copy of it has arrived
    plausible: hold back sets whose times or orbit the signal cannot have
    symbols: "hard" or "soft", if the file is symbols of the channel code and not bits
    epoch: if it travels outside the message, a GPS time for each set, the first and a step as
        "2024-01-11T06:00:00/10s", or the path of a file of epochs
    all_kinds: without a spec, also give the ionosphere, UTC, time offsets and almanacs of GNSS
        signals

    Of a stream or a log, each distinct set is given once. For example,
    `read_sets("receiver.ubx", "gps-lnav", confirm=True)[0].values["e"]`.
    """
    reader = SetReader(
        read_chunks(path),
        str(path),
        spec,
        near,
        satellite,
        confirm=confirm,
        plausible=plausible,
        symbols=symbols,
        epoch=epoch,
        all_kinds=all_kinds,
    )
    return reader.read()


def write_sets(
    sets: Iterable[ParameterSet], path: PathLike, *, rinex_version: int | None = None
) -> None:
    """Write sets as a set file or as RINEX.

    sets: as `fit`, `decode` or `read_sets` gives them
    path: RINEX 4 if it ends in .rnx, RINEX 3 if in .nav, and else a set file. A further .gz or .Z
        compresses it, and `-` is standard output.
    rinex_version: 2, 3 or 4, for RINEX whatever the ending

    For example, `write_sets(read_sets("receiver.ubx"), "nav.rnx")`.
    """
    version = rinex_version or _RINEX_VERSIONS.get(content_suffix(path))
    passed_through = sets.other if isinstance(sets, Decoded) else []
    if version is None:
        write_file(path, set_file_pieces(chain(sets, passed_through)))
        return
    whole = [parameter_set for parameter_set in sets if parameter_set.kind != OTHER]
    with naming(path):
        text = format_rinex_nav(whole, version)
    write_file(path, text)
