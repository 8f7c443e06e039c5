"""navmsg eval: from parameter sets to a table of states."""

from typing import Annotated

from typer import Option

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite
from navmsg.errors import NavmsgError, count, naming


def evaluate(
    source: opt.SetSource,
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
    symbols: opt.Symbols = None,
    epoch: opt.Epoch = None,
    almanac: Annotated[
        bool, Option("--almanac", help="Use the almanacs; by default for the day about the newest.")
    ] = False,
    accuracy: Annotated[
        bool, Option("--accuracy", help="Add the accuracy index in metres to a CSV, for any spec.")
    ] = False,
) -> None:
    """Compute position, velocity and clock from sets, as a receiver does."""
    from navmsg.geo.time import parse_duration, parse_time
    from navmsg.receiver.tabulation import distinct_sets, tabulate

    refuse_overwrite(output, [source])
    interval = parse_duration(step)
    first = parse_time(start) if start else None
    last = parse_time(stop) if stop else None
    if first is not None and last is not None and last < first:
        raise NavmsgError(f"--stop {stop} is before --start {start}")
    if almanac and accuracy:
        raise NavmsgError("--accuracy is that of the ephemerides, so it cannot go with --almanac")
    if almanac:
        from navmsg.receiver.almanacs import tabulate_almanacs

        # --sat chooses whom the almanacs are about, and not who sent them.
        with progress_bar("Reading"):
            reader = inputs.open_sets(
                source, spec, near, None, confirm, plausible, symbols, all_kinds=True
            )
            sets = list(reader)
        with naming(source):
            orbits = tabulate_almanacs(sets, first, last, interval, satellites)
        navmsg.write_orbits(orbits, output)
        positions = count(sum(len(track) for track in orbits.values()), "position")
        note(f"{output}: {positions} from the almanacs of {count(len(orbits), 'satellite')}")
        return
    with progress_bar("Reading"):
        reader = inputs.open_sets(
            source, spec, near, satellites, confirm, plausible, symbols, epoch=epoch
        )
        sets = distinct_sets(reader)
    with progress_bar("Evaluating"):
        table = tabulate(sets, str(source), first, last, interval, accuracy or None)
        navmsg.write_orbits(table.orbits, output)
    left_out = f"{table.uncovered} left out that no set covers"
    if table.withheld:
        left_out += f", and {table.withheld} that no usable set does"
    note(f"{output}: {count(table.positions, 'position')}; {left_out}")
