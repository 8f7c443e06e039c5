"""The Earth's field at some time, without tides: the user's, or EGM2008."""

import math
from functools import lru_cache

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.force_files import ForceFiles
from navmsg.dynamics.gravity import MAX_DEGREE, coefficients, gravity_field, prepared_field
from navmsg.dynamics.gravity_model import YEAR, GravityModel
from navmsg.dynamics.solid_tides import secular_pole
from navmsg.errors import NavmsgError
from navmsg.geo.series import J2000
from navmsg.geo.time import DAY


def earth_field(files: ForceFiles, time: int, degree: int, order: int | None = None) -> Floats:
    """Prepared for `gravity`, as it is at noon of the day of a GPS time in nanoseconds."""
    if not (files.gravity or files.tides):
        return gravity_field(degree, order)
    if not 0 <= degree <= MAX_DEGREE:
        raise NavmsgError(
            f"the gravity field's degree must be from 0 to {MAX_DEGREE}, not {degree}"
        )
    return _field_at(
        files.gravity, time // DAY * DAY + DAY // 2, degree, degree if order is None else order
    )


@lru_cache(maxsize=64)  # a search for a simpler field tries some thirty
def _field_at(model: GravityModel | None, time: int, degree: int, order: int) -> Floats:
    cosine, sine = model.coefficients(time) if model else egm2008_about_secular_pole(time)
    degree = min(degree, len(cosine) - 1)
    return prepared_field(cosine, sine, degree, min(order, degree))


def egm2008_about_secular_pole(time: int) -> Floats:
    """C and S, with the figure axis that pole tides count from: Petit and Luzum (2010), Eq. 6.5."""
    field = np.array(coefficients())
    cosine, sine = field
    xs, ys = secular_pole(np.array((time - J2000) / YEAR))
    c20, c22, s22 = cosine[2, 0], cosine[2, 2], sine[2, 2]
    cosine[2, 1] = math.sqrt(3) * xs * c20 - xs * c22 + ys * s22
    sine[2, 1] = -math.sqrt(3) * ys * c20 - ys * c22 - xs * s22
    return field
