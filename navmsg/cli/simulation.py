"""The commands that predict or simulate orbits."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite, show, workers_silenced
from navmsg.errors import count


def predict(
    orbits: opt.OrbitFiles,
    output: opt.OrbitOutput,
    span: Annotated[str, Option(metavar="DURATION", help="How far beyond the input's end.")] = "1h",
    step: Annotated[str, Option(metavar="DURATION", help="Time between epochs.")] = "60s",
    arc: Annotated[
        str, Option("--fit", metavar="DURATION", help="How much of the input to fit.")
    ] = "4h",
    satellites: opt.Satellites = None,
    eop: opt.EopFiles = None,
    columns: opt.Columns = None,
) -> None:
    """Fit the laws of motion to the end of an orbit, and go on from there."""
    refuse_overwrite(output, orbits)
    with progress_bar("Predicting") as progress:
        known = navmsg.read_orbits(orbits, eop=eop or (), columns=columns)
        ahead = navmsg.predict(
            known, span, step, arc=arc, satellites=satellites, eop=eop or (), progress=progress
        )
    navmsg.write_orbits(ahead, output)
    note(f"{output}: {count(len(ahead), 'satellite')} at {count(len(ahead.times), 'epoch')}")


def simulate(
    scenario: Annotated[
        str, Argument(help="A TOML file, -, or leo-258, polar, galileo-outage or geo-sidelobes.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="For the report, the truth and the streams.")],
    workers: Annotated[
        int | None, Option(min=1, max=1024, help="Processes; else one a core.")
    ] = None,
    dask: Annotated[
        str | None, Option(metavar="ADDRESS|local", help="Run on a Dask cluster.")
    ] = None,
    gnss: Annotated[
        list[Path] | None,
        Option(metavar="FILE...", help="Real GNSS orbits for a receiver in space."),
    ] = None,
    more_gnss: opt.MoreFiles = None,
    as_json: opt.AsJson = False,
) -> None:
    """Simulate a constellation, from its orbits to a user's fix."""
    from navmsg import simulator

    with workers_silenced(), progress_bar("Simulating") as progress:
        result = simulator.simulate(
            scenario,
            out,
            workers=workers,
            dask=dask,
            gnss=[*(gnss or ()), *(more_gnss or ())],
            progress=progress,
        )
    show(result, as_json)
    note(f"Report: {out / 'report.html'}")
