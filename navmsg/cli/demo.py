"""navmsg demo: a first result, from no input."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, show_with_report

_FOLDER = Path("navmsg-demo")


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the report.")] = _FOLDER,
    spec: opt.SpecName = "leo-kepler20",
    as_json: opt.AsJson = False,
) -> None:
    """Simulate a day of a LEO orbit, take it to bits and back, and write the report."""
    from navmsg.simulator import simulate_orbit

    loaded_spec = navmsg.load_spec(spec)
    note("Integrating a day at 1000 km and 55° in EGM2008 to degree 120 (a first run compiles).")
    with progress_bar("Integrating"):
        orbits = simulate_orbit(1000e3, math.radians(55), degree=120)
    with progress_bar("Round trip") as progress:
        result = navmsg.roundtrip(orbits, loaded_spec, simulated=True, progress=progress)
    navmsg.write_orbits(orbits, out / "orbit.sp3")
    show_with_report(result, out, as_json)
