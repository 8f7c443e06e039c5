"""What one user gets of a simulated constellation."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from navmsg.accuracy.range_errors import statistics
from navmsg.accuracy.tables import Table
from navmsg.arrays import Floats
from navmsg.geo.time import SECOND

from .columns import Measurement, Pass
from .fixes import Fixes, single_point_fixes
from .reception import Reception
from .scenario import Setting, User

_SATELLITES_FOR_A_FIX = 4
SERIES_LABELS = {
    "time_to_first_ephemeris_s": "time to first ephemeris (s)",
    "time_to_first_fix_s": "time to first fix (s)",
    "range_error_m": "range error with clock (m)",
    "orbit_range_error_m": "range error, orbit only (m)",
    "jump_m": "jump in range at a change of set (m)",
    "fix_error_m": "3D fix error (m)",
    "explained_fix_error_m": "of that, from the sets alone (m)",
}


def _first_fix(passes: Floats) -> float:
    """When four satellites in view have first been decoded with a clock; NaN for never."""
    decoded = passes[:, Pass.FIRST_EPHEMERIS_WITH_CLOCK]
    for time in np.sort(decoded[~np.isnan(decoded)]):
        usable = (decoded <= time) & (passes[:, Pass.SET] >= time)
        if usable.sum() >= _SATELLITES_FOR_A_FIX:
            return time
    return math.nan


def _times_to_first_fix(passes: Floats, span: float, restart_interval: float) -> Floats:
    """After each cold start. All are in seconds."""
    rises = passes[:, Pass.RISE]
    waits = []
    for start in np.arange(0, span, restart_interval):
        until_restart = (rises >= start) & (rises < start + restart_interval)
        waits.append(_first_fix(passes[until_restart]) - start)
    return np.array(waits)


@dataclass(frozen=True)
class UserResult:
    user: User
    passes: Floats  # with the columns of Pass
    fixes: Fixes
    series: dict[str, Floats]  # by the keys of SERIES_LABELS
    epochs: int
    span: float  # s

    @classmethod
    def of(cls, setting: Setting, user: User, reception: Reception) -> "UserResult":
        passes, measurements, jumps = reception
        fixes = single_point_fixes(measurements, user.position)
        span = (setting.stop - setting.start) / SECOND
        series = {
            "time_to_first_ephemeris_s": passes[:, Pass.FIRST_EPHEMERIS] - passes[:, Pass.RISE],
            "time_to_first_fix_s": _times_to_first_fix(passes, span, user.restart / SECOND),
            "range_error_m": measurements[:, Measurement.RANGE_ERROR],
            "orbit_range_error_m": measurements[:, Measurement.ORBIT_ERROR],
            "jump_m": jumps,
            "fix_error_m": fixes.errors,
            "explained_fix_error_m": fixes.explained,
        }
        epochs = len(range(setting.start, setting.stop, setting.step))
        return cls(user, passes, fixes, series, epochs, span)

    def to_dict(self) -> dict[str, Any]:
        totals = self.passes.sum(axis=0)
        in_view = totals[Pass.IN_VIEW]
        return {
            "passes": len(self.passes),
            "passes_without_ephemeris": int(np.isnan(self.passes[:, Pass.FIRST_EPHEMERIS]).sum()),
            "valid_share": totals[Pass.WITH_VALID_SET] / in_view if len(self.passes) else 0.0,
            "mean_satellites": in_view / self.span,
            "fix_share": len(self.fixes.times) / self.epochs,
            "starts_without_fix": int(np.isnan(self.series["time_to_first_fix_s"]).sum()),
            "measurements": len(self.series["orbit_range_error_m"]),
            "measurements_without_clock": int(totals[Pass.MEASUREMENTS_WITHOUT_CLOCK]),
            "frames": int(totals[Pass.FRAMES]),
            "rejected_frames": int(totals[Pass.REJECTED_FRAMES]),
            "undetected_errors": int(totals[Pass.WRONG_SETS]),
            **{name: statistics(values) for name, values in self.series.items()},
        }

    def tables(self) -> list[Table]:
        figures = self.to_dict()
        templates = {
            "passes, and those with no ephemeris": "{passes}, {passes_without_ephemeris}",
            "satellites in view": "{mean_satellites:.1f}",
            "share of the time in view with a valid set": "{valid_share:.1%}",
            "share of the time with a fix": "{fix_share:.1%}",
            "measurements, and those not used for lack of a clock": (
                "{measurements}, {measurements_without_clock}"
            ),
            "frames good, rejected": "{frames}, {rejected_frames}",
            "wrong sets that got through": "{undetected_errors}",
        }
        reception = [[label, template.format_map(figures)] for label, template in templates.items()]
        service = []
        for name, label in SERIES_LABELS.items():
            if figures[name]:
                service.append([label, *(f"{value:.3f}" for value in figures[name].values())])
        return [
            Table(f"{self.user.name}: reception", ["", ""], reception),
            Table(f"{self.user.name}: service", ["", "RMS", "95%", "max"], service),
        ]
