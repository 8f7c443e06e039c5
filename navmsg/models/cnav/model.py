"""The GPS CNAV algorithm, which differs from `kepler` in its mean motion alone.

IS-GPS-200, Table 30-II, has n = √(GM/a₀³) + Δn + ½ṅ·t: the semi-major axis is that of the reference
time, and half of the change of Δn counts. plain.py has the whole table.
"""

import numpy as np

from navmsg.models.base import Values
from navmsg.models.elements import MeanMotion, Quadratic
from navmsg.models.kepler.model import Kepler


class Cnav(Kepler):
    basic_spec = None

    def mean_motion(self, a: Quadratic, delta_n: Quadratic) -> MeanMotion:
        n0 = np.sqrt(self.constants["gm"] / a.start**3)
        delta_n_A = delta_n.start + (delta_n.value - delta_n.start) / 2
        by_rates = {name: partial / 2 for name, partial in delta_n.rate_partials.items()}
        return MeanMotion(
            value=n0 + delta_n_A,
            by_a0=-1.5 * n0 / a.start,
            by_a_change=0.0,
            rate=delta_n.rate / 2,
            partials={"delta_n": 1.0, **by_rates},
        )

    def mean_motion_terms(self, unknowns: Values) -> Values:
        rates = {name: unknowns[name] / 2 for name in ("n_dot", "n_ddot") if name in unknowns}
        at_reference_time = {name: unknowns[name] for name in ("a", "delta_n") if name in unknowns}
        return at_reference_time | rates


MODEL = Cnav
