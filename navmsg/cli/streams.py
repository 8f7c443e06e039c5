"""The commands that start from sets or bits."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite, show_with_report
from navmsg.errors import NavmsgError, count

MAX_POSITIONS = 20_000_000
Sets = Annotated[Path, Argument(metavar="STREAM|SETS", help="A stream of frames or a set file.")]


def _read_sets(path: Path, spec: str | None) -> "list[navmsg.ParameterSet]":
    with progress_bar("Reading"):
        return navmsg.read_sets(path, spec)


def encode(
    sets: Annotated[Path, Argument(metavar="SETS", help="A set file.")],
    output: opt.Output,
    spec: opt.StreamSpec = None,
) -> None:
    """Write the frames of a set file back to back."""
    from navmsg.formats.files import write_file

    refuse_overwrite(output, [sets])
    loaded = _read_sets(sets, spec)
    with progress_bar("Encoding"):
        stream = navmsg.encode(loaded)
    write_file(output, stream)
    note(f"{output}: {count(len(loaded), 'set')} in {len(stream)} bytes")


def decode(
    stream: Annotated[Path, Argument(metavar="STREAM", help="Frames, at any bit offset.")],
    output: opt.Output,
    spec: opt.StreamSpec = None,
    as_json: opt.AsJson = False,
) -> None:
    """Find the frames in a stream, and write their sets as JSON."""
    from navmsg.codec.decoder import Decoded

    refuse_overwrite(output, [stream])
    sets = _read_sets(stream, spec)
    if not isinstance(sets, Decoded):
        raise NavmsgError(f"{stream}: this is a set file, not a stream; navmsg encode makes one")
    navmsg.write_sets(sets, output)
    if as_json:
        print(json.dumps(asdict(sets.counts)))
    frames = f"{count(sets.counts.frames, 'frame')}, {sets.counts.rejected_frames} rejected"
    note(f"{output}: {count(len(sets), 'set')} from {frames}")


def evaluate(
    source: Sets,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .csv or .sp3 file.")],
    start: Annotated[
        str | None, Option(metavar="TIME", help="GPS time, ISO 8601; else where the sets begin.")
    ] = None,
    stop: Annotated[
        str | None, Option(metavar="TIME", help="Inclusive; else where the sets end.")
    ] = None,
    step: Annotated[str, Option(metavar="DURATION", help="Time between epochs.")] = "30s",
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
) -> None:
    """Compute position, velocity and clock from sets, as a receiver does."""
    import numpy as np

    from navmsg.geo.orbits import select_names
    from navmsg.geo.time import format_time, parse_duration, parse_time

    refuse_overwrite(output, [source])
    sets, interval = _read_sets(source, spec), parse_duration(step)
    names = select_names(sorted({one.satellite for one in sets} - {""}), satellites)
    wanted = set(names)
    spans = [one.valid_span for one in sets if one.healthy and one.satellite in wanted]
    if not spans:
        raise NavmsgError(f"{source}: it holds no healthy set")
    begin, end = min(span[0] for span in spans), max(span[1] for span in spans)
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
        try:
            orbits = navmsg.evaluate(sets, times, satellites=names)
        except NavmsgError as error:
            raise NavmsgError(f"{source}: {error}") from None
        if not orbits:
            raise NavmsgError(
                f"{source}: no set covers the epochs asked for; the sets span"
                f" {format_time(begin)} to {format_time(end)}"
            )
        navmsg.write_orbits(orbits, output)
    written, asked = sum(map(len, orbits.values())), ((last - first) // interval + 1) * len(names)
    note(f"{output}: {count(written, 'position')}; {asked - written} left out that no set covers")


def compare(
    tested: Annotated[Path, Argument(metavar="A", help="An orbit file, a stream or a set file.")],
    reference: Annotated[Path, Argument(metavar="B", help="The reference, of the same kinds.")],
    spec: opt.StreamSpec = None,
    satellites: opt.Satellites = None,
    epoch: Annotated[
        str | None, Option(metavar="TIME", help="Report by day since this time; sets know theirs.")
    ] = None,
    site: opt.Site = None,
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Report the errors of A against B."""
    from navmsg.api.sources import compare_files

    with progress_bar("Comparing"):
        result = compare_files(tested, reference, spec, satellites, epoch, opt.parse_site(site))
    show_with_report(result, out, as_json)
