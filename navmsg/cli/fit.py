"""navmsg fit: from orbits to parameter sets."""

from typing import TYPE_CHECKING

import navmsg
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite
from navmsg.errors import count

if TYPE_CHECKING:
    from navmsg.fitting.results import FittedSets


def _print_losses(sets: "FittedSets") -> None:
    from navmsg.accuracy.loss_tables import loss_tables

    skipped = [window.to_dict() for window in sets.skipped]
    without_clock = [window.to_dict() for window in sets.without_clock]
    wild_samples = [sample.to_dict() for sample in sets.wild_samples]
    for table in loss_tables(skipped, without_clock, wild_samples):
        print(table)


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
    values: opt.ValuesFile = None,
    rinex: opt.RinexVersion = None,
) -> None:
    """Fit and quantise parameter sets, and write them as JSON or RINEX."""
    refuse_overwrite(output, [*orbits, values] if values else orbits)
    loaded_spec = navmsg.load_spec(spec)
    truth = inputs.read_orbits(orbits, eop, columns)
    if antenna := opt.parse_antenna(offset, backwards, attitude):
        truth = antenna.apply(truth.select(satellites))
    with progress_bar("Fitting") as progress:
        sets = navmsg.fit(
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
            progress=progress,
        )
    navmsg.write_sets(sets, output, rinex_version=rinex)
    _print_losses(sets)
    note(f"{output}: {count(len(sets), 'set')} of {count(len(sets.truth), 'satellite')}")
