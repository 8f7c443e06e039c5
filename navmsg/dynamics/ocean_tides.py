"""What ocean tides add to the gravity field: Petit and Luzum (2010), section 6.3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.doodson import multipliers, speeds

TIDE_DEGREE = 50  # the highest that is used

# fmt: off
ASTRONOMICAL_AMPLITUDES = {
    "057.555": -0.03100, "058.554": -0.00181, "063.655": -0.00673, "065.445": 0.00231,
    "065.455": -0.03518, "065.465": 0.00229, "065.655": 0.00188, "073.555": -0.00583,
    "075.355": -0.00288, "075.555": -0.06663, "075.565": -0.02762, "075.575": -0.00258,
    "083.655": -0.00242, "083.665": -0.00100, "085.455": -0.01276, "085.465": -0.00529,
    "093.555": -0.00204, "095.355": -0.00169,

    "117.655": -0.00194, "125.755": -0.00664, "127.555": -0.00802, "135.645": -0.00947,
    "135.655": -0.05020, "137.445": -0.00180, "137.455": -0.00954, "145.545": -0.04946,
    "145.555": -0.26221, "145.755": 0.00170, "147.555": 0.00343, "153.655": 0.00194,
    "155.455": 0.00741, "155.655": 0.02062, "155.665": 0.00414, "157.455": 0.00394,
    "162.556": -0.00714, "163.555": -0.12203, "164.556": 0.00289, "165.545": -0.00730,
    "165.555": 0.36878, "165.565": 0.05001, "165.575": -0.00108, "166.554": 0.00293,
    "167.555": 0.00525, "173.655": 0.00395, "175.455": 0.02062, "175.465": 0.00409,
    "183.555": 0.00342, "185.355": 0.00169, "185.555": 0.01129, "185.565": 0.00723,
    "195.455": 0.00216,

    "225.855": 0.00180, "227.655": 0.00467, "235.755": 0.01601, "237.555": 0.01932,
    "245.645": -0.00451, "245.655": 0.12099, "247.455": 0.02298, "253.755": -0.00190,
    "254.556": -0.00218, "255.545": -0.02358, "255.555": 0.63192, "256.554": 0.00192,
    "263.655": -0.00466, "265.455": -0.01786, "265.655": 0.00447, "265.665": 0.00197,
    "272.556": 0.01720, "273.555": 0.29400, "274.554": -0.00246, "275.555": 0.07996,
    "275.565": 0.02383, "275.575": 0.00259, "285.455": 0.00447, "285.465": 0.00195,
}
"""H_f in metres, of the tide-generating potential of degree 2, by Doodson number."""
# fmt: on

# The waves between which the ocean's response is interpolated, by species and rising speed. S2 is
# not among them, since the air drives a part of it.
_PIVOTS = {
    "0": ("057.555", "065.455", "075.555", "085.455", "093.555"),  # Ssa, Mm, Mf, Mtm, Msqm
    "1": ("135.655", "145.555", "165.555"),  # Q1, O1, K1
    "2": ("235.755", "245.655", "255.555", "275.555"),  # 2N2, N2, M2, K2
}


@dataclass(frozen=True, eq=False)
class OceanTides:
    """The main waves of a tide model, as changes of the normalised C and S."""

    source: str
    waves: tuple[str, ...]  # Doodson numbers, as "055.565"
    with_cosine: Floats  # (waves, 2, degree + 1, degree + 1): ΔC and ΔS for each unit of cos θ
    with_sine: Floats  # the same for sin θ

    @property
    def degree(self) -> int:
        return self.with_cosine.shape[-1] - 1

    def changes(self, arguments: Floats, degree: int) -> Floats:
        """ΔC and ΔS (times, 2, degree + 1, degree + 1) at Doodson's arguments: Eq. 6.15."""
        all_multipliers, shares = self._spectrum
        theta = (all_multipliers @ arguments).T
        kept = np.s_[..., : degree + 1, : degree + 1]
        in_phase = np.tensordot(np.cos(theta) @ shares, self.with_cosine[kept], axes=1)
        return in_phase + np.tensordot(np.sin(theta) @ shares, self.with_sine[kept], axes=1)

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        """The multipliers of main and secondary waves, and the share of each main wave in each."""
        shares = dict(zip(self.waves, np.eye(len(self.waves)), strict=True))
        for wave in ASTRONOMICAL_AMPLITUDES:
            species = wave[0]
            pivots = [pivot for pivot in _PIVOTS[species] if pivot in self.waves]
            if wave not in self.waves and len(pivots) >= 2:
                shares[wave] = self._by_admittance(wave, pivots)
        return multipliers(shares), np.array(list(shares.values()))

    def _by_admittance(self, wave: str, pivots: list[str]) -> Floats:
        """Eq. 6.16: the response to each metre of H_f is a line through the nearest two pivots."""
        (speed,) = speeds([wave])
        following = int(np.clip(np.searchsorted(speeds(pivots), speed), 1, len(pivots) - 1))
        pair = pivots[following - 1 : following + 1]
        slower, faster = speeds(pair)
        fraction = (speed - slower) / (faster - slower)
        shares = np.zeros(len(self.waves))
        for pivot, weight in zip(pair, (1 - fraction, fraction), strict=True):
            ratio = ASTRONOMICAL_AMPLITUDES[wave] / ASTRONOMICAL_AMPLITUDES[pivot]
            shares[self.waves.index(pivot)] = weight * ratio
        return shares
