"""navmsg simulate: a scenario, from its orbits to what its users get."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, show, workers_silenced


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
