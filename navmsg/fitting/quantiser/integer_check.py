"""Checking sets from the integers that would be broadcast."""

from collections.abc import Callable

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.least_squares import select_sets, window_sisre
from navmsg.fitting.quantiser.rounding import round_values
from navmsg.fitting.windows import Windows
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

_ALWAYS_ACCEPTED = 0.05  # m of SISRE
_POOR_RATIO = 5  # to the floats' SISRE, to the lower quartile, and to the attainable error
_POOR_RATIO_TO_MEDIAN = 8  # one coarse field alone spreads windows up to a few times their median
_MIN_WINDOWS_FOR_QUARTILE = 3
_MIN_WINDOWS_FOR_MEDIAN = 8


@np.errstate(all="ignore")
def sisre_of_integers(
    spec: SpecData, model: ShortArcModel, windows: Windows, chosen: Values
) -> Floats:
    """Each window's orbit-only SISRE in metres, once the `chosen` values are rounded."""
    raw = round_values(spec.layouts[EPHEMERIS], chosen, model.angles)
    broadcast = {name: field.to_value(raw[field.name]) for name, field in spec.orbit_fields.items()}
    broadcast["time_of_week"] = chosen["time_of_week"]
    sisre = []
    for batch in windows.batches():
        samples = windows.samples(batch)
        positions = samples.modelled_positions(model, select_sets(broadcast, batch))
        sisre.append(window_sisre(samples, positions))
    return np.concatenate(sisre)


def poorly_quantised(
    float_sisre: Floats, integer_sisre: Floats, attainable_error: Callable[[Mask], Floats]
) -> Mask:
    """The sets that are far worse than their floats, where a coarse layout does not explain it.

    The arrays hold one satellite's windows. `attainable_error` gives for some of them the error
    that the fields' steps alone would cause.
    """
    suspect = integer_sisre > np.maximum(_POOR_RATIO * float_sisre, _ALWAYS_ACCEPTED)
    finite = integer_sisre[np.isfinite(integer_sisre)]
    if len(finite) >= _MIN_WINDOWS_FOR_QUARTILE:
        # The lower quartile stands for the sound windows even where they are the minority.
        lower_quartile = np.percentile(finite, 25, method="lower")
        suspect &= integer_sisre > _POOR_RATIO * lower_quartile
    if not suspect.any():
        return suspect
    poor = np.zeros_like(suspect)
    poor[suspect] = integer_sisre[suspect] > _POOR_RATIO * attainable_error(suspect)
    if len(finite) >= _MIN_WINDOWS_FOR_MEDIAN:
        poor |= suspect & (integer_sisre > _POOR_RATIO_TO_MEDIAN * np.median(finite))
    return poor
