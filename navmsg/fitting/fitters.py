"""The fitter that a spec's model needs."""

from navmsg.codec.building import unknown_own_raw
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.errors import FitError
from navmsg.fitting.results import FitOptions, FittedSets
from navmsg.fitting.short_arc import ShortArcFitter
from navmsg.fitting.windows import Schedule
from navmsg.geo.orbits import Orbits
from navmsg.models.long_arc import LongArcModel
from navmsg.models.registry import model_of
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress


def fit_sets(
    spec: SpecData, schedule: Schedule, options: FitOptions, orbits: Orbits, progress: Progress
) -> FittedSets:
    """A set for every window that can have one, and a flag for every other."""
    model = model_of(spec)
    # This refuses now what no set could send, and not after the fit.
    for satellite, track in orbits.items():
        given = (
            options.given_raw(satellite, int(track.times[-1]))
            if options.given_raw and len(track)
            else {}
        )
        unknown_own_raw(spec, EPHEMERIS, given)
    for needed in model.needs:
        unknown_own_raw(spec, needed.name)
    if isinstance(model, LongArcModel):
        from navmsg.fitting.long_arc import LongArcFitter  # loads numba

        return LongArcFitter(spec, model, schedule, options).fit(orbits, progress)
    if not isinstance(model, ShortArcModel):
        raise FitError(
            f"{spec.name} cannot be fitted: its model {spec.model} is neither a ShortArcModel nor"
            " a LongArcModel"
        )
    return ShortArcFitter(spec, model, schedule, options).fit(orbits, progress)
