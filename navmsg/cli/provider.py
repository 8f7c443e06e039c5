"""The commands that start from an orbit."""

import math
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite, show_with_report
from navmsg.errors import count


def _read(paths: list[Path], eop: list[Path] | None, columns: str | None) -> "navmsg.Orbits":
    with progress_bar("Reading"):
        return navmsg.read_orbits(paths, eop=eop or (), columns=columns)


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the report.")] = Path(
        "navmsg-demo"
    ),
    spec: opt.SpecName = "leo-kepler20",
    as_json: opt.AsJson = False,
) -> None:
    """Simulate a day of a LEO orbit, take it to bits and back, and write the report."""
    from navmsg.simulator import simulate_orbit

    message = navmsg.load_spec(spec)
    note("Integrating a day at 1000 km and 55° in EGM2008 to degree 120 (a first run compiles).")
    with progress_bar("Integrating"):
        orbits = simulate_orbit(1000e3, math.radians(55), degree=120)
    with progress_bar("Round trip") as progress:
        result = navmsg.roundtrip(orbits, message, simulated=True, progress=progress)
    navmsg.write_orbits(orbits, out / "orbit.sp3")
    show_with_report(result, out, as_json)


def roundtrip(
    orbits: opt.OrbitFiles,
    spec: opt.SpecName,
    window: opt.Window = None,
    update: opt.Update = None,
    satellites: opt.Satellites = None,
    no_clock: opt.NoClock = False,
    allow_sparse: opt.AllowSparse = False,
    quantiser: opt.Quantiser = "joint",
    offset: opt.AntennaOffset = None,
    backwards: opt.Backwards = False,
    attitude: opt.AttitudeSource = None,
    eop: opt.EopFiles = None,
    columns: opt.Columns = None,
    predict: Annotated[bool, Option("--predict", help="Fit to predictions of the input.")] = False,
    site: opt.Site = None,
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Fit, encode, decode and evaluate orbits, and report the range error."""
    message, truth = navmsg.load_spec(spec), _read(orbits, eop, columns)
    with progress_bar("Round trip") as progress:
        result = navmsg.roundtrip(
            truth,
            message,
            window=window,
            update=update,
            satellites=satellites,
            clock=not no_clock,
            allow_sparse=allow_sparse,
            quantiser=quantiser,
            eop=eop or (),
            predict=predict,
            antenna=opt.parse_antenna(offset, backwards, attitude),
            site=opt.parse_site(site),
            progress=progress,
        )
    show_with_report(result, out, as_json)


def fit(
    orbits: opt.OrbitFiles,
    spec: opt.SpecName,
    output: opt.Output,
    window: opt.Window = None,
    update: opt.Update = None,
    satellites: opt.Satellites = None,
    no_clock: opt.NoClock = False,
    allow_sparse: opt.AllowSparse = False,
    quantiser: opt.Quantiser = "joint",
    offset: opt.AntennaOffset = None,
    backwards: opt.Backwards = False,
    attitude: opt.AttitudeSource = None,
    eop: opt.EopFiles = None,
    columns: opt.Columns = None,
    rinex: opt.RinexVersion = None,
) -> None:
    """Fit and quantise parameter sets, and write them as JSON or RINEX."""
    from navmsg.accuracy.loss_tables import loss_tables
    from navmsg.files.io import is_standard_stream

    refuse_overwrite(output, orbits)
    message, truth = navmsg.load_spec(spec), _read(orbits, eop, columns)
    if antenna := opt.parse_antenna(offset, backwards, attitude):
        truth = antenna.apply(truth.select(satellites))
    with progress_bar("Fitting") as progress:
        sets = navmsg.fit(
            truth,
            message,
            window=window,
            update=update,
            satellites=satellites,
            clock=not no_clock,
            allow_sparse=allow_sparse,
            quantiser=quantiser,
            eop=eop or (),
            progress=progress,
        )
    navmsg.write_sets(sets, output, rinex_version=rinex)
    losses = (sets.skipped, sets.without_clock, sets.wild_samples)
    skipped, without_clock, wild = ([flag.to_dict() for flag in flags] for flags in losses)
    for table in loss_tables(skipped, without_clock, wild):
        print(table, file=sys.stderr if is_standard_stream(output) else sys.stdout)
    note(f"{output}: {count(len(sets), 'set')} of {count(len(sets.truth), 'satellite')}")
