"""The fitter that a spec's model needs."""

from navmsg.codec.building import unknown_own_raw
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.errors import FitError
from navmsg.fitting.results import FitOptions, FittedSets
from navmsg.fitting.short_arc import ShortArcFitter, check_needs_no_shared_sets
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
    if isinstance(model, ShortArcModel):
        check_needs_no_shared_sets(spec, model)
    for kind in (EPHEMERIS, *(needed.name for needed in model.needs)):
        unknown_own_raw(spec, kind)  # refuses now what no set could send, and not after the fit
    if isinstance(model, LongArcModel):
        from navmsg.fitting.long_arc import LongArcFitter  # loads numba

        return LongArcFitter(spec, model, schedule, options).fit(orbits, progress)
    if not isinstance(model, ShortArcModel):
        raise FitError(
            f"{spec.name} cannot be fitted: its model {spec.model} is neither a ShortArcModel nor"
            " a LongArcModel"
        )
    return ShortArcFitter(spec, model, schedule, options).fit(orbits, progress)
