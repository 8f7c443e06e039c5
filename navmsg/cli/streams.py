"""The commands that start from sets or bits."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite
from navmsg.errors import NavmsgError, count, naming, warn

if TYPE_CHECKING:
    from navmsg.codec.sets import ParameterSet
    from navmsg.formats.messages.set_reader import SetReader

MAX_POSITIONS = 20_000_000
Sets = Annotated[
    Path,
    Argument(metavar="SETS", help="A stream, a set file, RINEX, or a UBX, SBF, RTCM or hex log."),
]


def _reader(
    path: Path,
    spec: str | None,
    near: str | None,
    satellites: list[str] | None,
    confirm: bool,
    plausible: bool,
) -> "SetReader":
    """A single satellite also names the sender of frames that name none."""
    from navmsg.files.io import read_chunks
    from navmsg.formats.messages.set_reader import SetReader

    named = " ".join(satellites or ())
    own = navmsg.load_spec(spec) if spec else None
    systems = own.system if own and own.by_channel else "GEJ"
    sender = named if re.fullmatch(rf"[{systems}]\d\d?", named.upper()) else None
    screening = {"confirm": confirm, "plausible": plausible}
    return SetReader(read_chunks(path), str(path), own, near, sender, satellites or (), **screening)


def encode(
    source: Sets,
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
) -> None:
    """Write the frames of each distinct set back to back, in the order of first sending."""
    from navmsg.codec.repeats import in_sending_order
    from navmsg.files.io import content_suffix, write_file
    from navmsg.formats.messages.hex_log import format_hex_log

    refuse_overwrite(output, [source])
    with progress_bar("Encoding"):
        found = _reader(source, spec, near, satellites, confirm, plausible).read()
        sets = in_sending_order(found)
        if content_suffix(output) == ".txt":
            stream = format_hex_log([*sets, *found.other]).encode()
        else:
            stream = navmsg.encode([*sets, *found.other])
            if len({one.satellite for one in sets if one.spec.by_channel}) > 1:
                warn(
                    f"{output}: these frames do not all name their satellite; choose one"
                    " with --sat, or write .txt"
                )
    write_file(output, stream)
    note(f"{output}: {count(len(sets), 'set')} in {len(stream)} bytes")


def decode(
    source: Sets,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A set file, or RINEX.")],
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
    near: opt.Near = None,
    confirm: opt.Confirm = False,
    plausible: opt.Plausible = False,
    rinex: opt.RinexVersion = None,
    as_json: opt.AsJson = False,
) -> None:
    """Find the frames in a stream or a log, and write their sets."""

    refuse_overwrite(output, [source])
    sets = _reader(source, spec, near, satellites, confirm, plausible)
    with progress_bar("Decoding"):
        navmsg.write_sets(sets, output, rinex_version=rinex)
    counts = sets.counts
    if as_json:
        print(json.dumps(asdict(counts)))
    frames = (
        f"{count(counts.frames, 'frame')}, {counts.other_frames} of other types,"
        f" {counts.rejected_frames} rejected"
    )
    summary = f"{output}: {count(sets.kept, 'set')}"
    if counts.frames:
        summary += f" from {frames}"
    if counts.repeated_sets:
        summary += f"; {count(counts.repeated_sets, 'repeat')} left out"
    note(summary)


def _distinct(sets: Iterable["ParameterSet"]) -> list["ParameterSet"]:
    """Each set once, in the place of its last copy, and no frames that only pass through."""
    from navmsg.codec.layout import OTHER

    distinct: dict[ParameterSet, None] = {}
    for one in sets:
        if one.kind != OTHER:
            distinct.pop(one, None)
            distinct[one] = None
    return list(distinct)


def _healthy_span(sets: list["ParameterSet"]) -> tuple[int, int]:
    from navmsg.receiver.health import objection

    if spans := [one.valid_span for one in sets if not objection(one)]:
        return min(first for first, _ in spans), max(last for _, last in spans)
    causes = Counter(map(objection, sets))
    found = ", ".join(f"{count(number, 'set')} {cause}" for cause, number in causes.items())
    raise NavmsgError(f"it holds no healthy set: {found or 'only Earth orientation'}")


def evaluate(
    source: Sets,
    output: opt.OrbitOutput,
    start: Annotated[
        str | None, Option(metavar="TIME", help="GPS time, ISO 8601; else where the sets begin.")
    ] = None,
    stop: Annotated[
        str | None, Option(metavar="TIME", help="Inclusive; else where the sets end.")
    ] = None,
    step: Annotated[str, Option(metavar="DURATION", help="Time between epochs.")] = "30s",
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
    near: opt.Near = None,
    confirm: opt.Confirm = False,
    plausible: opt.Plausible = False,
) -> None:
    """Compute position, velocity and clock from sets, as a receiver does."""
    import numpy as np

    from navmsg.codec.layout import EPHEMERIS
    from navmsg.geo.time import format_time, parse_duration, parse_time
    from navmsg.receiver.evaluation import evaluate_counting

    refuse_overwrite(output, [source])
    interval = parse_duration(step)
    with progress_bar("Reading"):
        sets = _distinct(_reader(source, spec, near, satellites, confirm, plausible))
    orbit_sets = [one for one in sets if one.kind == EPHEMERIS]
    names = {one.satellite for one in orbit_sets}
    with naming(source):
        begin, end = _healthy_span(orbit_sets)
    first, last = parse_time(start) if start else begin, parse_time(stop) if stop else end
    if start and stop and last < first:
        raise NavmsgError(f"--stop {stop} is before --start {start}")
    steps = range(max(-((first - begin) // interval), 0), (min(last, end) - first) // interval + 1)
    if len(steps) * len(names) > MAX_POSITIONS:
        raise NavmsgError(
            f"{len(steps) * len(names)} positions are more than the limit of {MAX_POSITIONS};"
            " take a longer --step or a shorter span"
        )
    with progress_bar("Evaluating"):
        times = first + interval * np.arange(steps.start, steps.stop)
        with naming(source):
            orbits, withheld = evaluate_counting(sets, times)
        if not orbits and withheld:
            raise NavmsgError(f"{source}: no set may be used at the epochs asked for")
        if not orbits:
            raise NavmsgError(
                f"{source}: no set covers the epochs asked for; the sets span"
                f" {format_time(begin)} to {format_time(end)}"
            )
        navmsg.write_orbits(orbits, output)
    written, asked = sum(map(len, orbits.values())), ((last - first) // interval + 1) * len(names)
    left_out = f"{asked - written - withheld} left out that no set covers"
    if withheld:
        left_out += f", and {withheld} that no usable set does"
    note(f"{output}: {count(written, 'position')}; {left_out}")
