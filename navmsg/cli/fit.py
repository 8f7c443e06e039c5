"""navmsg fit: from orbits to parameter sets."""

from collections import Counter
from typing import TYPE_CHECKING

import navmsg
from navmsg.cli import force_options, inputs
from navmsg.cli import operator_options as operator
from navmsg.cli import options as opt
from navmsg.cli.console import by_kind, note, progress_bar, refuse_overwrite
from navmsg.errors import count

if TYPE_CHECKING:
    from navmsg.fitting.results import FittedSets


def _print_losses(sets: "FittedSets") -> None:
    from navmsg.accuracy.loss_tables import loss_tables

    skipped = [window.to_dict() for window in sets.skipped]
    without_clock = [window.to_dict() for window in sets.without_clock]
    wild_samples = [sample.to_dict() for sample in sets.wild_samples]
    lost_clocks = [update.to_dict() for update in sets.lost_clocks]
    for table in loss_tables(skipped, without_clock, wild_samples, lost_clocks=lost_clocks):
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
    predict: operator.Predict = False,
    upload: operator.Upload = None,
    clock_update: operator.ClockUpdate = None,
    latency: operator.Latency = "0s",
    orbit_noise: operator.OrbitNoise = None,
    clock_noise: operator.ClockNoise = None,
    noise_correlation: operator.NoiseCorrelation = None,
    noise_seed: operator.NoiseSeed = None,
    clock_relativity: operator.ClockRelativity = "removed",
    tides: force_options.Tides = None,
    gravity: force_options.Gravity = None,
    space_weather: force_options.SpaceWeather = None,
) -> None:
    """Fit and quantise parameter sets, and write them as JSON or RINEX."""
    refuse_overwrite(output, [*orbits, *force_options.given(values, tides, gravity, space_weather)])
    loaded_spec = navmsg.load_spec(spec)
    truth = inputs.read_orbits(orbits, eop, columns)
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
            antenna=opt.parse_antenna(offset, backwards, attitude),
            predict=predict,
            upload=upload,
            clock_update=clock_update,
            latency=latency,
            noise=operator.parse_noise(orbit_noise, clock_noise, noise_correlation, noise_seed),
            clock_relativity=clock_relativity,
            tides=tides,
            gravity=gravity,
            space_weather=space_weather,
            progress=progress,
        )
    navmsg.write_sets(sets, output, rinex_version=rinex)
    _print_losses(sets)
    for text in sets.force_notes:
        note(text)
    kinds = by_kind(Counter(parameter_set.kind for parameter_set in sets))
    served = {each.satellite for each in sets if each.kind == "ephemeris"}
    note(f"{output}: {count(len(sets), 'set')} of {count(len(served), 'satellite')}{kinds}")
