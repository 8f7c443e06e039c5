"""The sky table in the GCRF by IAU 2006/2000A, for work that no receiver has to repeat."""

import math
from collections.abc import Callable

import erfa
import numpy as np

from navmsg.arrays import Ints
from navmsg.geo.series import centuries
from navmsg.geo.sky import (
    ANGLE,
    NODE_STEP,
    SPIN_RATE,
    TO_DATE,
    Orientation,
    Sky,
    make_sky,
    zonal_tides,
)
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND


def precise_sky(
    epoch: int, first: float, last: float, orientation: Callable[[Ints], Orientation]
) -> Sky:
    sky = make_sky(epoch, first, last, orientation)
    elapsed = sky.start + NODE_STEP * np.arange(len(sky.table))
    times = epoch + elapsed.astype(np.int64) * SECOND
    sky.table[:, TO_DATE:ANGLE] = erfa.c2i06a(erfa.DJ00, centuries(times) * erfa.DJC).reshape(-1, 9)
    ut1 = times % DAY / SECOND + orientation(times).ut1r + zonal_tides(times)
    angle = erfa.era00(erfa.DJM0 + GPS_EPOCH_MJD + times // DAY, ut1 / 86_400)
    sky.table[:, ANGLE] = np.unwrap((angle - SPIN_RATE * elapsed) % math.tau)
    return sky
