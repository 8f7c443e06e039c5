"""What encode and explain say of epochs that travel outside the message."""

from pathlib import Path
from typing import Annotated

from typer import Option

import navmsg
from navmsg.errors import NavmsgError, warn

EpochsOutput = Annotated[
    Path | None,
    Option("--epochs", metavar="FILE", help="Write the epochs that travel outside the message."),
]
FrameEpoch = Annotated[
    str | None,
    Option("--epoch", metavar="TIME", help="GPS time, if it travels outside the message."),
]


def write_epochs(sets: list["navmsg.ParameterSet"], stream: Path, path: Path | None) -> None:
    """Write the epochs of a stream's sets, or warn that it holds none."""
    from navmsg.codec.outside_epochs import epochs_of
    from navmsg.files.io import write_file
    from navmsg.formats.messages.epoch_file import format_epochs

    epochs = epochs_of(sets)
    if path is not None:
        write_file(path, format_epochs(epochs))
    elif epochs.listed:
        warn(f"{stream}: these frames hold no epoch; --epochs FILE writes them, for --epoch FILE")


def frame_epoch(spec: "navmsg.Spec | None", epoch: str | None) -> dict[str, str]:
    """A frame's epoch and the span in which it is valid, in GPS time. Empty if none is given."""
    from navmsg.codec.sets import span_about_reference
    from navmsg.geo.time import SECOND, format_time, parse_time

    if epoch is None:
        return {}
    if spec is None or not spec.time.epoch_is_outside:
        raise NavmsgError("--epoch needs the --spec of a message whose epoch travels outside it")
    time = parse_time(epoch)
    first, last = (time + round(s * SECOND) for s in span_about_reference(spec, spec.validity_s))
    times = {"epoch": time, "valid_from": first, "valid_until": last}
    return {name: format_time(value) for name, value in times.items()}
