"""Errors of orbits against orbits, and of a message against the orbits that it was made from."""

from collections.abc import Iterable, Sequence
from typing import Any

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.positioning import Site
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.catalog import SpecLike, load_spec
from navmsg.files.io import PathLike
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import Duration
from navmsg.progress import Progress, silent
from navmsg.provider.given_values import ValuesLike
from navmsg.provider.operation import InputNoise, Operation, optional_duration, parse_latency
from navmsg.provider.request import FitRequest
from navmsg.scoring.orbit_comparison import compare_orbits
from navmsg.scoring.round_trip import Conditions, score_round_trip


def compare(
    tested: Orbits, reference: Orbits, *, epoch: Any = None, site: Site | None = None
) -> Comparison:
    """Errors of the first orbits against the second, wherever both cover a satellite.

    Args:
        tested: Earth-fixed samples, as `read_orbits` or `evaluate` gives them.
        reference: The same, taken as the truth.
        epoch: GPS nanoseconds, ISO 8601 text or datetime64. Errors are also given by day since
            then. For more than a day of high orbits it defaults to the first tested time.
        site: Latitude and longitude in radians, for the position error by day.

    Example:
        rapid, final = navmsg.read_orbits("rapid.sp3"), navmsg.read_orbits("final.sp3")
        print(navmsg.compare(rapid, final).orbit_sisre)
    """
    return compare_orbits(tested, reference, epoch, site)


def roundtrip(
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
    site: Site | None = None,
    predict: bool = False,
    antenna: Antenna | None = None,
    simulated: bool | None = None,
    values: ValuesLike = None,
    upload: Duration | None = None,
    clock_update: Duration | None = None,
    latency: Duration = 0,
    noise: InputNoise | None = None,
    clock_relativity: str = "removed",
    tides: PathLike | None = None,
    gravity: PathLike | None = None,
    space_weather: PathLike | None = None,
    bit_rate: float | Sequence[float] | None = None,
    progress: Progress | None = None,
) -> RoundTrip:
    """Take orbits to bits and back, and score what a user gets.

    The arguments that are not listed here are those of `fit`.

    Args:
        site: Latitude and longitude in radians. Long-term sets are also scored by day of
            prediction, with the position error there.
        predict: Fit the sets to predictions of the input, as an operator must. Without it,
            short-arc sets are fitted with hindsight.
        bit_rate: One or several, in bit/s, in place of the schedule's. The result's `deliveries`
            have the service of a receiver that waits for each set's frames at each rate.
        simulated: Whether the input is simulated or real, for the report to say. By default it
            says so only of what `simulate_orbit` made.

    Example:
        print(navmsg.roundtrip(navmsg.read_orbits("orbit.sp3"), "leo-kepler20", predict=True))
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
    conditions = Conditions(site=site, antenna=antenna, simulated=simulated, bit_rate=bit_rate)
    return score_round_trip(orbits, request, conditions)
