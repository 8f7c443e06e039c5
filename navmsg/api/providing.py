"""From orbits to parameter sets."""

from collections.abc import Iterable

from navmsg.catalog import SpecLike, load_spec
from navmsg.files.io import PathLike
from navmsg.fitting.results import FittedSets
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import Duration
from navmsg.progress import Progress, silent
from navmsg.provider.given_values import ValuesLike
from navmsg.provider.orbits_to_sets import fit_whole_message
from navmsg.provider.request import FitRequest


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
    progress: Progress | None = None,
) -> FittedSets:
    """Fit and quantise a set for every window of every satellite.

    They are followed by the sets of the spec's further kinds, such as almanacs and UTC.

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
        progress: Called with the share that is done, from 0 to 1.

    Example:
        sets = navmsg.fit(navmsg.read_orbits("orbit.sp3"), "leo-kepler20", window="10min")
    """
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
    )
    return fit_whole_message(orbits, request)
