"""Whether an orbit was made with less of the gravity field than a spec's receivers integrate."""

import numpy as np

from navmsg.codec.spec_data import SpecData
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.fitting.within_fields import range_prior, solve_free
from navmsg.geo.orbits import Track
from navmsg.models.registry import MODELS, model_of
from navmsg.models.short_arc import ShortArcModel

_TRIED_WINDOWS = 8
_CLEARLY_BETTER = 0.5


def _state_misfit(spec: SpecData, constants: dict[str, float], samples: Samples) -> float:
    """The median SISRE of a fit with no corrections, in metres."""
    kind = MODELS[spec.model]
    assert issubclass(kind, ShortArcModel)
    model = kind(kind.elements, {**spec.constants, **constants})
    return float(np.median(solve_free(model, samples, range_prior(model, samples, {})).sisre))


def has_simpler_field(spec: SpecData, schedule: Schedule, track: Track) -> bool:
    """Whether a truncated field follows the track clearly better than the spec's own does."""
    model = model_of(spec)
    if not isinstance(model, ShortArcModel) or not model.simpler_constants():
        return False
    windows = cut_windows("", track, schedule)
    if len(windows) == 0:
        return False
    samples = windows.samples(slice(None, None, max(len(windows) // _TRIED_WINDOWS, 1)))
    limit = _CLEARLY_BETTER * _state_misfit(spec, {}, samples)
    return any(_state_misfit(spec, other, samples) < limit for other in model.simpler_constants())
