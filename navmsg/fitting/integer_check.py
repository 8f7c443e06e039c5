"""Checking sets from the integers that would be broadcast."""

from collections.abc import Callable

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.least_squares import window_sisre
from navmsg.fitting.quantiser import round_values
from navmsg.fitting.windows import Windows
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

_FLOOR = 0.05  # m
_FAR_ABOVE = 5
_FAR_ABOVE_MEDIAN = 8  # one coarse field alone spreads its windows up to a few times their median
_FOR_QUARTILE, _FOR_MEDIAN = 3, 8  # the windows needed before each says anything


@np.errstate(all="ignore")
def sisre_of_integers(
    spec: SpecData, model: ShortArcModel, windows: Windows, chosen: Values
) -> Floats:
    """Each window's orbit-only SISRE in metres, once the `chosen` values are rounded."""
    raw = round_values(spec.layouts[EPHEMERIS], chosen, model.angles)
    sent = {name: field.to_value(raw[field.name]) for name, field in spec.orbit_fields.items()}
    sent["time_of_week"] = chosen["time_of_week"]
    parts = []
    for batch in windows.batches():
        samples = windows.samples(batch)
        unknowns = model.to_unknowns({name: column[batch] for name, column in sent.items()})
        positions = model.positions(samples.named(unknowns), samples.elapsed)
        parts.append(window_sisre(samples, positions))
    return np.concatenate(parts)


def poorly_quantised(
    floats: Floats, integers: Floats, attainable: Callable[[Mask], Floats]
) -> Mask:
    """The sets that are far worse than their floats, where a coarse layout does not explain it.

    `floats` and `integers` are one satellite's SISRE by window, and `attainable` gives for some
    windows the error that the fields' steps alone would cause.
    """
    suspect = integers > np.maximum(_FAR_ABOVE * floats, _FLOOR)
    known = integers[np.isfinite(integers)]
    if len(known) >= _FOR_QUARTILE:
        # The lower quartile stands for the sound windows even where they are the minority.
        suspect &= integers > _FAR_ABOVE * np.percentile(known, 25, method="lower")
    if not suspect.any():
        return suspect
    bad = np.zeros_like(suspect)
    bad[suspect] = integers[suspect] > _FAR_ABOVE * attainable(suspect)
    if len(known) >= _FOR_MEDIAN:
        bad |= suspect & (integers > _FAR_ABOVE_MEDIAN * np.median(known))
    return bad
