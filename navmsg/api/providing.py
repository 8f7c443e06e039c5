"""From orbits to parameter sets."""

from collections.abc import Iterable

from navmsg.catalog import SpecLike, load_spec
from navmsg.files.io import PathLike
from navmsg.fitting.results import FittedSets
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import Duration
from navmsg.progress import Progress, silent
from navmsg.provider.given_values import ValuesLike
from navmsg.provider.operation import InputNoise, Operation, optional_duration, parse_latency
from navmsg.provider.request import FitRequest
from navmsg.provider.whole_message import fit_whole_message


def fit(
    orbits: Orbits,
    spec: SpecLike,
    *,
    window: Duration | None = None,
    update: Duration | None = None,
    satellites: str | Iterable[str] | None = None,
    clock: bool = True,
    allow_sparse: bool = False,
    quantiser: str = "joint",
    eop: Iterable[PathLike] | PathLike = (),
    values: ValuesLike = None,
    antenna: Antenna | None = None,
    predict: bool = False,
    upload: Duration | None = None,
    clock_update: Duration | None = None,
    latency: Duration = 0,
    noise: InputNoise | None = None,
    clock_relativity: str = "removed",
    tides: PathLike | None = None,
    gravity: PathLike | None = None,
    space_weather: PathLike | None = None,
    progress: Progress | None = None,
) -> FittedSets:
    """Fit and quantise a set for every window of every satellite.

    They are followed by the sets of the spec's further kinds, such as almanacs and UTC. With
    `predict`, or a spec whose clock is a set of its own, all come in the order of first sending.

    A window that can give no set is listed in the result's `skipped`, and a set whose clock is
    unsound or out of range in `without_clock`; a NavmsgWarning counts each. It is an error only if
    the spec cannot carry most of the windows.

    Args:
        orbits: Earth-fixed samples, as `read_orbits` gives them.
        spec: A built-in spec's name, a spec file, or a Spec.
        window: The length of a fit, in seconds or as "20min". By default the spec's.
        update: The time from one set to the next, likewise.
        satellites: Names or system letters. By default all.
        clock: Whether to fit the clocks.
        allow_sparse: Accept samples so sparse that interpolating them errs by more than 1 cm.
        quantiser: "joint", or "round" to round each parameter alone.
        eop: Earth-orientation files for a long-term fit, in place of astropy-iers-data's table.
        values: A TOML file, or a mapping like it, with what no orbit tells, by kind of set: own
            parameters, group delays, accuracy, ionosphere and time offsets. Each number is in the
            unit of its field. A kind of set with no values is left out, with a NavmsgWarning.
        antenna: Let the sets describe this antenna's phase centre.
        predict: Make each set from the past alone, as an operator must. The first follows four
            hours of orbit, and each set's `transmit_time` says when it is first sent.
        upload: The time from one orbit prediction to the next, in seconds or as "1h". By default
            an upload serves the windows that lie within an hour.
        clock_update: The time from one clock set to the next, likewise, for a spec that has such
            sets. By default the spec's. The updates that give no clock are in `lost_clocks`.
        latency: The least age of the data behind a set when it is first sent, likewise.
        noise: Errors to add to the orbit and clock that the predictions start from.
        clock_relativity: "included" if the input's clocks hold the periodic relativistic term.
        tides: A file of ocean tides in the IERS format, for the predictions.
        gravity: An ICGEM file, in place of EGM2008.
        space_weather: CelesTrak's file of solar flux and geomagnetic activity.
        progress: Called with the share that is done, from 0 to 1.

    Example:
        sets = navmsg.fit(navmsg.read_orbits("orbit.sp3"), "leo-kepler20", window="10min")
    """
    operation = Operation(
        predict=predict,
        upload=optional_duration("the upload interval", upload),
        clock_update=optional_duration("the clock update", clock_update),
        latency=parse_latency(latency),
        noise=noise,
        tides=tides,
        gravity=gravity,
        space_weather=space_weather,
        clock_relativity=clock_relativity,
    )
    request = FitRequest(
        spec=load_spec(spec),
        window=window,
        update=update,
        satellites=satellites,
        clock=clock,
        allow_sparse=allow_sparse,
        quantiser=quantiser,
        eop=eop,
        values=values,
        progress=progress or silent,
        operation=operation,
    )
    return fit_whole_message(orbits, request, antenna)
