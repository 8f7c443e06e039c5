"""navmsg od: the orbit of a receiver in space, from its observations."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import progress_bar, refuse_overwrite, show_with_report
from navmsg.cli.force_options import Gravity, SpaceWeather, Tides, given


def od(
    observations: Annotated[Path, Argument(help="RINEX observations, Hatanaka too.")],
    gnss: Annotated[
        list[Path],
        Option(metavar="FILE...", help="GNSS orbits, or streams or sets of their messages."),
    ],
    output: opt.OrbitOutput,
    more_gnss: opt.MoreFiles = None,
    antex: Annotated[
        Path | None, Option(metavar="FILE", help="Offsets of the GNSS antennas.")
    ] = None,
    offset: Annotated[
        str | None, Option("--antenna", metavar="X,Y,Z", help="The receiver's antenna, in metres.")
    ] = None,
    backwards: opt.Backwards = False,
    process_noise: Annotated[
        float,
        Option(metavar="M/SQRT(S)", help="Let code and carrier drift apart, as a random walk."),
    ] = 0.0,
    arc: Annotated[str, Option(metavar="DURATION", help="Arcs overlap by 6h.")] = "30h",
    step: Annotated[str, Option(metavar="DURATION", help="Time between the epochs used.")] = "30s",
    satellites: opt.Satellites = None,
    spec: opt.StreamSpec = None,
    eop: opt.EopFiles = None,
    tides: Tides = None,
    gravity: Gravity = None,
    space_weather: SpaceWeather = None,
    name: Annotated[str, Option(metavar="SAT", help="The receiver's name in the output.")] = "L01",
    truth: Annotated[Path | None, Option(metavar="ORBIT", help="Score against this orbit.")] = None,
    columns: opt.Columns = None,
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Determine the orbit of a receiver in space from its code and carrier."""
    gnss = [*gnss, *(more_gnss or ())]
    optional_inputs = given(truth, antex, tides, gravity, space_weather)
    refuse_overwrite(output, [observations, *gnss, *optional_inputs])
    with progress_bar("Determining") as progress:
        result = navmsg.determine_orbit(
            observations,
            gnss,
            antex=antex,
            antenna=opt.parse_antenna(offset, backwards, None),
            process_noise=process_noise,
            arc=arc,
            step=step,
            satellites=satellites,
            spec=spec,
            eop=eop or (),
            tides=tides,
            gravity=gravity,
            space_weather=space_weather,
            name=name,
            truth=navmsg.read_orbits(truth, eop=eop or (), columns=columns) if truth else None,
            progress=progress,
        )
    navmsg.write_orbits(result.orbits, output)
    show_with_report(result, out, as_json)
