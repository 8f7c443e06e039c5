"""Group delays and the accuracy index, which a set about its sender may carry."""

import math

GROUP_DELAYS = ("tgd", "tgd2", "tgd3", "tgd4")
ACCURACY_INDEX = "accuracy_index"
SATELLITE_TERMS = dict.fromkeys(GROUP_DELAYS, "s") | {ACCURACY_INDEX: "1"}
"""With their SI units."""

_URA_BOUNDS = (2.4, 3.4, 4.85, 6.85, 9.65, 13.65, *(24.0 * 2**n for n in range(9)))
_FINE_URA_BOUNDS = (0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.11, 0.15, 0.21, 0.3, 0.43, 0.6, 0.85)
_SISA_CM = (*range(50), *range(50, 100, 2), *range(100, 200, 4), *range(200, 601, 16))

ACCURACY_SCALES: dict[str, dict[int, float]] = {
    # IS-GPS-200, 20.3.3.3.1.3 and 30.3.3.1.1.4: the upper end of each index's interval
    "gps-ura": dict(enumerate(_URA_BOUNDS)),
    "cnav-ura": dict(enumerate((*_FINE_URA_BOUNDS, 1.2, 1.7, *_URA_BOUNDS), start=-15)),
    # Galileo OS SIS ICD, 5.1.12
    "galileo-sisa": {index: cm / 100 for index, cm in enumerate(_SISA_CM)},
}
"""Metres by index. Any other index gives no accuracy."""


def index_bounding(scale: dict[int, float], metres: float) -> int | None:
    """The index of the best accuracy that is no better than `metres`; None if there is none."""
    bounding = [
        index for index, bound in scale.items() if bound >= metres or math.isclose(bound, metres)
    ]
    return min(bounding, key=scale.__getitem__, default=None)
