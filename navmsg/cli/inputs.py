"""Opening the orbits and sets that a command names."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import navmsg
from navmsg.cli.console import progress_bar

if TYPE_CHECKING:
    from navmsg.formats.messages.set_reader import SetReader

_SYSTEMS_KNOWN_BY_CHANNEL = "GEJCR"  # whose built-in signals have frames that name no satellite


def read_orbits(paths: list[Path], eop: list[Path] | None, columns: str | None) -> "navmsg.Orbits":
    with progress_bar("Reading"):
        return navmsg.read_orbits(paths, eop=eop or (), columns=columns)


def _transmitter(satellites: list[str], spec: "navmsg.Spec | None") -> str | None:
    """If --sat gives a single satellite, frames that name none are taken to be from it."""
    systems = spec.system if spec and spec.by_channel else _SYSTEMS_KNOWN_BY_CHANNEL
    named = " ".join(satellites)
    return named if re.fullmatch(rf"[{systems}]\d\d?", named.upper()) else None


def open_sets(
    path: Path,
    spec: str | None,
    near: str | None,
    satellites: list[str] | None,
    confirm: bool,
    plausible: bool,
    symbols: str | None = None,
    epoch: str | None = None,
    all_kinds: bool = False,
) -> "SetReader":
    """The arguments are the options of the same names, but `all_kinds` is that of `read_sets`."""
    from navmsg.files.io import read_chunks
    from navmsg.formats.messages.set_reader import SetReader

    satellites = satellites or []
    loaded_spec = navmsg.load_spec(spec) if spec else None
    transmitter = _transmitter(satellites, loaded_spec)
    return SetReader(
        read_chunks(path),
        str(path),
        loaded_spec,
        near,
        transmitter,
        satellites,
        confirm=confirm,
        plausible=plausible,
        symbols=symbols,
        epoch=epoch,
        all_kinds=all_kinds,
    )
