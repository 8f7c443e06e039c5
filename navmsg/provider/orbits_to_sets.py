"""From orbits to parameter sets."""

from collections.abc import Iterable

import numpy as np

from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, count, naming, suggestion, warn
from navmsg.files.io import PathLike, as_paths
from navmsg.fitting.fitters import fit_sets
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import QUANTISERS, FitOptions, FittedSets, MisfitError
from navmsg.fitting.set_clocks import always_states_a_clock
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.inertial_check import refuse_inertial
from navmsg.geo.orbits import Orbits, numbered
from navmsg.geo.time import Duration
from navmsg.models.registry import MODELS
from navmsg.progress import Progress, silent
from navmsg.provider.fit_advice import Adviser
from navmsg.provider.fit_losses import refuse_if_mostly_lost, warn_of_large_errors, warn_of_losses


def check_quantiser(name: str) -> None:
    if name not in QUANTISERS:
        raise NavmsgError(f"unknown quantiser {name!r}; {suggestion(name, QUANTISERS)}")


def check_frame(orbits: Orbits) -> None:
    """No spec can carry inertial positions, and its fields' complaints would hide the cause."""
    try:
        refuse_inertial(orbits)
    except NavmsgError as error:
        raise MisfitError(str(error)) from None


def _own_system(spec: Spec, orbits: Orbits) -> Orbits:
    """Without other systems' satellites, if the spec serves one system and the input has it."""
    foreign = [name for name in orbits if not name.startswith(spec.system)]
    if "satellite_system" in spec.carriers or len(foreign) in (0, len(orbits)):
        return orbits
    warn(
        f"{orbits.source}: {count(len(foreign), 'satellite')} of other systems"
        f" than {spec.system} left out"
    )
    return orbits.select(spec.system)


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
    progress: Progress | None = None,
) -> FittedSets:
    """Fit and quantise a set for every window of every satellite.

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
        progress: Called with the share that is done, from 0 to 1.

    Example:
        sets = navmsg.fit(navmsg.read_orbits("orbit.sp3"), "leo-kepler20", window="10min")
    """
    check_quantiser(quantiser)
    spec = load_spec(spec)
    orbits = _own_system(spec, numbered(orbits.select(satellites)))
    check_frame(orbits)
    orientation = read_orientation(as_paths(eop)) if MODELS[spec.model].needs else None
    schedule = schedule_for(spec, window, update)
    with_clock = clock and any(not np.isnan(track.clocks).all() for track in orbits.values())
    options = FitOptions(with_clock, allow_sparse, quantiser, orientation)
    with naming(orbits.source):
        result = fit_sets(spec, schedule, options, orbits, progress or silent)
    refuse_if_mostly_lost(result, Adviser(spec, schedule, options, orbits))
    warn_of_losses(orbits, schedule.window, result)
    warn_of_large_errors(orbits.source, result)
    if always_states_a_clock(spec) and not with_clock:
        warn(
            f"{orbits.source}: no clock was fitted, and {spec.name} cannot mark a set as having no"
            " clock: these sets have zeros for it, serve for the orbit only, and must not be"
            " broadcast"
        )
    return result
