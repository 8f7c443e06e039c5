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
from navmsg.formats.messages.rinex_nav import format_rinex_nav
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
) -> Decoded:
    """The sets of a set file, RINEX navigation file, UBX, SBF, RTCM or hex log, or plain stream.

    With `spec`, only its sets are read. A plain stream of a user's own spec needs it. The other
    options are those of `decode`. Of a stream or a log, each distinct set is given once.
    """
    screening = {"confirm": confirm, "plausible": plausible}
    return SetReader(read_chunks(path), str(path), spec, near, satellite, (), **screening).read()


def write_sets(
    sets: Iterable[ParameterSet], path: PathLike, *, rinex_version: int | None = None
) -> None:
    """Write RINEX 4 if the name ends in .rnx, RINEX 3 if in .nav, and else a set file."""
    version = rinex_version or _RINEX_VERSIONS.get(content_suffix(path))
    other = sets.other if isinstance(sets, Decoded) else []
    if version is None:
        write_file(path, set_file_pieces(chain(sets, other)))
        return
    whole = [one for one in sets if one.kind != OTHER]
    with naming(path):
        text = format_rinex_nav(whole, version)
    write_file(path, text)
