"""How an orbit error looks from the ground: the weights of SISRE."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_MEAN_RADIUS

_LARGEST_SINE = 1 - 1e-9  # keeps the weights finite for a position at or below the surface


def max_nadir_angle(radius: Floats) -> Floats:
    """The nadir angle of the Earth's limb in radians, for orbit radii in metres."""
    return np.arcsin(np.minimum(EARTH_MEAN_RADIUS / radius, _LARGEST_SINE))


def sisre_weights(radius: Floats) -> tuple[Floats, Floats]:
    """w_R and w_AC of Xie et al. (2018), Eq. 15, for orbit radii in metres.

    w_R² is the mean of cos² θ over the visible cap, where θ is a user's nadir angle. In units of
    the orbit's radius, let ρ be the Earth's radius and d the range to a user. Then the cap's area
    grows as d², from (1 − ρ)² at nadir to 1 − ρ² at the limb, and cos θ = (1 − ρ² + d²) / 2d,
    whose square integrates in closed form. The three axes' weights have w_R² + 2 w_AC² = 1.
    """
    rho = np.sin(max_nadir_angle(radius))
    d2_limb = 1 - rho**2
    d2_nadir = (1 - rho) ** 2
    mean_cos2 = (
        d2_limb**2 * np.log(d2_limb / d2_nadir) / (d2_limb - d2_nadir)
        + 2 * d2_limb
        + (d2_limb + d2_nadir) / 2
    ) / 4
    return np.sqrt(mean_cos2), np.sqrt((1 - mean_cos2) / 2)
