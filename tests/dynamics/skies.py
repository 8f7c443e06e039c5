"""Sky tables with Sun and Moon where a test wants them."""

from dataclasses import replace

import numpy as np

from navmsg.geo.sky import MOON, SUN

FAR_MOON = np.array([0, 0, 3.8e8])


def with_bodies_at(sky, sun, moon=FAR_MOON):
    table = sky.table.copy()
    table[:, SUN : SUN + 3], table[:, MOON : MOON + 3] = sun, moon
    return replace(sky, table=table)
