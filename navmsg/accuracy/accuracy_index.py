"""How well the accuracy that sets state bounds their real errors."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.tables import LengthUnit, Table
from navmsg.arrays import Floats


def bounded_errors(errors: RangeErrors) -> Floats:
    """What an accuracy index bounds, in m: the SISRE, with the clock where there is one."""
    return np.where(np.isnan(errors.clock), errors.orbit_sisre, errors.sisre)


@dataclass(frozen=True)
class IndexScore:
    """Over the epochs in service. One that states no accuracy counts as not bounded."""

    samples: int
    without_accuracy: int
    bounded_share: float
    worst_user_bounded_share: float
    """The same for the worst-placed user, whose error the index does not promise to bound."""
    error_rms_m: float
    mean_m: float | None  # of the stated accuracies; None if none is stated

    @classmethod
    def of(cls, errors: RangeErrors, stated: Floats) -> "IndexScore":
        """stated: the accuracy in m at each of the errors; NaN where the sets state none."""
        is_stated = ~np.isnan(stated)
        sisre = bounded_errors(errors)
        return cls(
            samples=len(errors),
            without_accuracy=int(np.count_nonzero(~is_stated)),
            bounded_share=float(np.mean(sisre <= stated)),
            worst_user_bounded_share=float(np.mean(errors.worst_user <= stated)),
            error_rms_m=rms(sisre),
            mean_m=float(stated[is_stated].mean()) if is_stated.any() else None,
        )

    @property
    def mean_over_rms(self) -> float | None:
        """The price of the bound: how many times the errors' RMS it is on average."""
        if self.mean_m is None or not self.error_rms_m:
            return None
        return self.mean_m / self.error_rms_m

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"mean_over_rms": self.mean_over_rms}


def index_table(score: IndexScore, unit: LengthUnit) -> Table:
    ratio = score.mean_over_rms
    rows = [
        ["epochs whose SISRE it bounds", f"{score.bounded_share:.2%}"],
        ["the same for the worst user", f"{score.worst_user_bounded_share:.2%}"],
        ["epochs with no accuracy, not bounded", f"{score.without_accuracy} of {score.samples}"],
        [f"mean ({unit.name})", unit(score.mean_m)],
        ["mean over the RMS of the SISRE", "" if ratio is None else f"{ratio:.2f}"],
    ]
    return Table("Accuracy index, in service", ["", ""], rows)
