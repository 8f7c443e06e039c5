"""Whether an orbit was made with less of the gravity field than a spec's receivers integrate."""

import numpy as np

from navmsg.codec.spec_data import SpecData
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.fitting.within_fields import range_prior, solve_free
from navmsg.geo.orbits import Track
from navmsg.models.registry import model_of
from navmsg.models.short_arc import ShortArcModel

_TRIED_WINDOWS = 8
_CLEARLY_BETTER = 0.5  # of the SISRE with the spec's own constants


def _uncorrected_sisre(model: ShortArcModel, changes: dict[str, float], samples: Samples) -> float:
    """The median SISRE in metres of a fit of the elements alone, with some constants changed."""
    bare = type(model)(model.elements, {**model.constants, **changes})
    return float(np.median(solve_free(bare, samples, range_prior(bare, samples, {})).sisre))


def has_simpler_field(spec: SpecData, schedule: Schedule, track: Track) -> bool:
    """Whether a truncated field follows the track clearly better than the spec's own does."""
    model = model_of(spec)
    if not isinstance(model, ShortArcModel) or not model.simpler_constants():
        return False
    windows = cut_windows("", track, schedule)
    if len(windows) == 0:
        return False
    stride = max(len(windows) // _TRIED_WINDOWS, 1)
    samples = windows[::stride].samples()
    limit = _CLEARLY_BETTER * _uncorrected_sisre(model, {}, samples)
    return any(
        _uncorrected_sisre(model, changes, samples) < limit for changes in model.simpler_constants()
    )
