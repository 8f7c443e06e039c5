"""How an orbit error looks from the ground: the weights of SISRE."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_MEAN_RADIUS


def max_nadir_angle(radius: Floats) -> Floats:
    """The nadir angle of the Earth's limb."""
    return np.arcsin(np.minimum(EARTH_MEAN_RADIUS / radius, 1 - 1e-9))


def sisre_weights(radius: Floats) -> tuple[Floats, Floats]:
    """The radial weight, and that of along and cross each, for orbit radii in metres.

    The radial weight squared is the mean of cos² of the nadir angle over the visible cap. With
    d the distance to a user in units of the radius, cap area goes as d², from (1 − ρ)² to 1 − ρ²,
    and cos = (1 − ρ² + d²) / 2d, which integrates in closed form.
    """
    ratio = np.sin(max_nadir_angle(radius))
    far, near = 1 - ratio**2, (1 - ratio) ** 2
    mean_cos2 = (far**2 * np.log(far / near) / (far - near) + 2 * far + (far + near) / 2) / 4
    return np.sqrt(mean_cos2), np.sqrt((1 - mean_cos2) / 2)
