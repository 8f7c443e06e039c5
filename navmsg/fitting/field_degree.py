"""Whether an orbit was made with less of the gravity field than a spec's receivers integrate."""

import numpy as np

from navmsg.codec.spec import Spec
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.fitting.within_fields import range_prior, solve_free
from navmsg.geo.orbits import Track
from navmsg.models import MODELS
from navmsg.models.short_arc import ShortArcModel

_TRIED_FIELDS = [(2, 0), (4, 0), *((n, n) for n in (0, 2, 3, 4, 6, 8, 12, 16, 20, 30))]  # n, m
_TRIED_WINDOWS = 8
_CLEARLY_BETTER = 0.5


def _state_misfit(spec: Spec, constants: dict[str, float], samples: Samples) -> float:
    """The median SISRE of a fit with no corrections, in metres."""
    kind = MODELS[spec.model]
    assert issubclass(kind, ShortArcModel)
    model = kind(kind.elements, {**spec.constants, **constants})
    return float(np.median(solve_free(model, samples, range_prior(model, samples, {})).sisre))


def has_simpler_field(spec: Spec, schedule: Schedule, track: Track) -> bool:
    """Whether a truncated field follows the track clearly better than the spec's own does."""
    if "gravity_order" not in spec.constants or MODELS[spec.model].predicts:
        return False
    windows = cut_windows("", track, schedule)
    if len(windows) == 0:
        return False
    samples = windows.samples(slice(None, None, max(len(windows) // _TRIED_WINDOWS, 1)))
    limit = _CLEARLY_BETTER * _state_misfit(spec, {}, samples)
    return any(
        _state_misfit(spec, {"gravity_degree": degree, "gravity_order": order}, samples) < limit
        for degree, order in _TRIED_FIELDS
        if degree < spec.constants["gravity_degree"]
    )
