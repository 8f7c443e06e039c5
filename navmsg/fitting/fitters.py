"""The fitter that a spec needs."""

from navmsg.codec.spec_data import SpecData
from navmsg.fitting.results import FitOptions, FittedSets
from navmsg.fitting.short_arc import ShortArcFitter
from navmsg.fitting.windows import Schedule
from navmsg.geo.orbits import Orbits
from navmsg.models.registry import MODELS
from navmsg.progress import Progress


def fit_sets(
    spec: SpecData, schedule: Schedule, options: FitOptions, orbits: Orbits, progress: Progress
) -> FittedSets:
    """A set for every window that can have one, and a flag for every other."""
    if MODELS[spec.model].predicts:
        from navmsg.fitting.long_arc import LongArcFitter  # loads numba

        return LongArcFitter(spec, schedule, options).fit(orbits, progress)
    return ShortArcFitter(spec, schedule, options).fit(orbits, progress)
