"""navmsg encode: from parameter sets to frames."""

from pathlib import Path
from typing import Annotated

from typer import Option

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite
from navmsg.cli.epochs import EpochsOutput, write_epochs
from navmsg.errors import NavmsgError, count, warn


def _binary_stream(
    sets: list["navmsg.ParameterSet"],
    other_frames: list["navmsg.ParameterSet"],
    output: Path,
    symbols: str | None,
) -> bytes:
    stream = navmsg.encode([*sets, *other_frames], symbols=symbols)
    known_by_channel = {
        sent.satellite
        for sent in sets
        if sent.spec.by_channel and not sent.spec.time.epoch_is_outside
    }
    if len(known_by_channel) > 1:
        remedy = "choose one with --sat" if symbols else "choose one with --sat, or write .txt"
        warn(f"{output}: these frames do not all name their satellite; {remedy}")
    return stream


def encode(
    source: opt.SetSource,
    output: Annotated[
        Path,
        Option(
            "--output", "-o", metavar="FILE", help="The stream, or hex text if it ends in .txt."
        ),
    ],
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
    near: opt.Near = None,
    confirm: opt.Confirm = False,
    plausible: opt.Plausible = False,
    symbols: Annotated[
        str | None,
        Option(metavar="hard|soft", help="Write channel symbols: packed, or a signed byte each."),
    ] = None,
    epoch: opt.Epoch = None,
    epochs: EpochsOutput = None,
    broadcast: Annotated[
        bool,
        Option("--broadcast", help="Write all that one satellite sends, by the spec's schedule."),
    ] = False,
    start: Annotated[
        str | None,
        Option(metavar="TIME", help="Of the broadcast, in GPS time; else the first set's."),
    ] = None,
    span: Annotated[
        str | None,
        Option(metavar="DURATION", help="Of the broadcast; else until the last set ends."),
    ] = None,
) -> None:
    """Write the frames of each distinct set back to back, or a continuous broadcast."""
    from navmsg.files.io import content_suffix, write_file
    from navmsg.formats.messages.hex_log import format_hex_log
    from navmsg.formats.messages.sending import for_sending

    refuse_overwrite(output, [source])
    if epochs:
        refuse_overwrite(epochs, [source])
    as_text = content_suffix(output) == ".txt"
    if as_text and symbols is not None:
        raise NavmsgError(f"{output}: hex text holds frames, so --symbols needs another ending")
    if broadcast:
        if epochs is not None:
            raise NavmsgError("--epochs lists one for each set, so it cannot go with --broadcast")
        from navmsg.formats.messages.broadcast_file import Broadcast, spec_on_air

        loaded = None if spec is None else navmsg.load_spec(spec)
        if loaded and spec_on_air(loaded) != loaded:
            spec = spec_on_air(loaded).name
        with progress_bar("Encoding"):
            found = inputs.open_sets(
                source, spec, near, satellites, confirm, plausible, epoch=epoch, all_kinds=True
            ).read()
            sent = Broadcast(found, start, span, ",".join(satellites or ()), loaded)
            write_file(output, sent.lines() if as_text else sent.chunks(symbols))
        note(f"{output}: {sent}")
        return
    if start is not None or span is not None:
        raise NavmsgError("--start and --span need --broadcast")
    with progress_bar("Encoding"):
        found = inputs.open_sets(
            source, spec, near, satellites, confirm, plausible, epoch=epoch, all_kinds=True
        ).read()
        sets = for_sending(found, found.other, satellites or [])
        if as_text:
            stream = format_hex_log([*sets, *found.other]).encode()
        else:
            stream = _binary_stream(sets, list(found.other), output, symbols)
    write_file(output, stream)
    write_epochs(sets, output, epochs)
    note(f"{output}: {count(len(sets), 'set')} in {len(stream)} bytes")
