"""navmsg predict: an orbit beyond the end of its samples."""

from typing import Annotated

from typer import Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite
from navmsg.cli.force_options import Gravity, SpaceWeather, Tides, given
from navmsg.cli.operator_options import ClockRelativity
from navmsg.dynamics.force_files import without_tides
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
    clock_relativity: ClockRelativity = "removed",
    tides: Tides = None,
    gravity: Gravity = None,
    space_weather: SpaceWeather = None,
    columns: opt.Columns = None,
) -> None:
    """Fit the laws of motion to the end of an orbit, and go on from there."""
    refuse_overwrite(output, [*orbits, *given(tides, gravity, space_weather)])
    with progress_bar("Predicting") as progress:
        known = navmsg.read_orbits(orbits, eop=eop or (), columns=columns)
        predicted = navmsg.predict(
            known,
            span,
            step,
            arc=arc,
            satellites=satellites,
            eop=eop or (),
            clock_relativity=clock_relativity,
            tides=tides,
            gravity=gravity,
            space_weather=space_weather,
            progress=progress,
        )
    navmsg.write_orbits(predicted, output)
    epochs = count(len(predicted.times), "epoch")
    note(f"{output}: {count(len(predicted), 'satellite')} at {epochs}")
    if tides is None:
        note(without_tides())
