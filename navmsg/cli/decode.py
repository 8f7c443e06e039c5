"""navmsg decode: from frames to parameter sets."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import by_kind, note, progress_bar, refuse_overwrite
from navmsg.errors import count

if TYPE_CHECKING:
    from navmsg.formats.messages.set_reader import SetReader


def _summary(reader: "SetReader") -> str:
    counts = reader.counts
    summary = count(reader.kept, "set")
    if counts.frames:
        summary += (
            f" from {count(counts.frames, 'frame')}, {counts.other_frames} of other types,"
            f" {counts.rejected_frames} rejected"
        )
    if counts.repeated_sets:
        summary += f"; {count(counts.repeated_sets, 'repeat')} left out"
    return summary + by_kind(reader.kept_by_kind)


def decode(
    source: opt.SetSource,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A set file, or RINEX.")],
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
    near: opt.Near = None,
    confirm: opt.Confirm = False,
    plausible: opt.Plausible = False,
    rinex: opt.RinexVersion = None,
    as_json: opt.AsJson = False,
    symbols: opt.Symbols = None,
    epoch: opt.Epoch = None,
) -> None:
    """Find the frames in a stream or a log, and write their sets."""
    refuse_overwrite(output, [source])
    reader = inputs.open_sets(
        source, spec, near, satellites, confirm, plausible, symbols, all_kinds=True, epoch=epoch
    )
    with progress_bar("Decoding"):
        navmsg.write_sets(reader, output, rinex_version=rinex)
    if as_json:
        print(json.dumps(asdict(reader.counts)))
    note(f"{output}: {_summary(reader)}")
