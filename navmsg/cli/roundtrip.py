"""navmsg roundtrip: from orbits to bits and back, and the range error of that."""

import navmsg
from navmsg.cli import force_options, inputs
from navmsg.cli import operator_options as operator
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
    bit_rates: operator.BitRates = None,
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
            upload=upload,
            clock_update=clock_update,
            latency=latency,
            noise=operator.parse_noise(orbit_noise, clock_noise, noise_correlation, noise_seed),
            clock_relativity=clock_relativity,
            tides=tides,
            gravity=gravity,
            space_weather=space_weather,
            bit_rate=operator.parse_bit_rates(bit_rates),
            progress=progress,
        )
    show_with_report(result, out, as_json)
