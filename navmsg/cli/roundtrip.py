"""navmsg roundtrip: from orbits to bits and back, and the range error of that."""

from typing import Annotated

from typer import Option

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import progress_bar, show_with_report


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
    values: opt.ValuesFile = None,
    predict: Annotated[bool, Option("--predict", help="Fit to predictions of the input.")] = False,
    site: opt.Site = None,
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Fit, encode, decode and evaluate orbits, and report the range error."""
    loaded_spec = navmsg.load_spec(spec)
    truth = inputs.read_orbits(orbits, eop, columns)
    with progress_bar("Round trip") as progress:
        result = navmsg.roundtrip(
            truth,
            loaded_spec,
            window=window,
            update=update,
            satellites=satellites,
            clock=not no_clock,
            allow_sparse=allow_sparse,
            quantiser=quantiser,
            eop=eop or (),
            values=values,
            predict=predict,
            antenna=opt.parse_antenna(offset, backwards, attitude),
            site=opt.parse_site(site),
            progress=progress,
        )
    show_with_report(result, out, as_json)
