"""What the users of a simulated constellation get."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from navmsg.accuracy.range_errors import statistics
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.arrays import Floats
from navmsg.errors import count
from navmsg.geo.frames import site_axes
from navmsg.geo.time import SECOND, format_duration, to_datetime64

from .fixes import Fixes, single_point_fixes
from .reception import EPOCHS, EXPLAINED, FRAMES, READY, REJECTED, RISE, SERVED, SET, WRONG
from .scenario import Scenario, Setting, User

_SATELLITES_A_FIX = 4
_MEASURES = {
    "time_to_first_ephemeris_s": "time to first ephemeris (s)",
    "time_to_first_fix_s": "time to first fix (s)",
    "range_error_m": "range error of the sets held (m)",
    "jump_m": "jump in range at a change of set (m)",
    "fix_error_m": "3D fix error (m)",
    "explained_fix_error_m": "of that, from the sets alone (m)",
}


@dataclass(frozen=True)
class UserResult:
    user: User
    passes: Floats
    fixes: Fixes
    series: dict[str, Floats]
    epochs: int

    @classmethod
    def of(
        cls, setting: Setting, user: User, passes: Floats, rows: Floats, jumps: Floats
    ) -> "UserResult":
        fixes = single_point_fixes(rows, site_axes(user.latitude, user.longitude, user.height)[0])
        first_fixes, session = [], user.restart / SECOND
        for start in np.arange(0, (setting.stop - setting.start) / SECOND, session):
            # Four satellites decoded since the start, and still in view.
            mine = passes[(passes[:, RISE] >= start) & (passes[:, RISE] < start + session)]
            ready = np.sort(mine[~np.isnan(mine[:, READY]), READY])
            enough = (
                t
                for t in ready
                if np.sum((mine[:, READY] <= t) & (mine[:, SET] >= t)) >= _SATELLITES_A_FIX
            )
            first_fixes.append(next(enough, np.nan) - start)
        series = (
            passes[:, READY] - passes[:, RISE],
            np.array(first_fixes),
            rows[:, EXPLAINED],
            jumps,
            fixes.errors,
            fixes.explained,
        )
        epochs = len(range(setting.start, setting.stop, setting.step))
        return cls(user, passes, fixes, dict(zip(_MEASURES, series, strict=True)), epochs)

    def to_dict(self) -> dict[str, Any]:
        totals = self.passes.sum(axis=0)
        return {
            "passes": len(self.passes),
            "passes_without_ephemeris": int(np.isnan(self.passes[:, READY]).sum()),
            "valid_share": totals[SERVED] / max(totals[EPOCHS], 1),
            "mean_satellites": totals[EPOCHS] / self.epochs,
            "fix_share": len(self.fixes.times) / self.epochs,
            "starts_without_fix": int(np.isnan(self.series["time_to_first_fix_s"]).sum()),
            "frames": int(totals[FRAMES]),
            "rejected_frames": int(totals[REJECTED]),
            "undetected_errors": int(totals[WRONG]),
            **{name: statistics(values) for name, values in self.series.items()},
        }

    def tables(self) -> list[Table]:
        found = self.to_dict()
        counts = [
            [
                "passes, and those with no ephemeris",
                f"{found['passes']}, {found['passes_without_ephemeris']}",
            ],
            ["satellites in view", f"{found['mean_satellites']:.1f}"],
            ["share of the passes with a valid set", f"{found['valid_share']:.1%}"],
            ["share of the time with a fix", f"{found['fix_share']:.1%}"],
            ["frames good, rejected", f"{found['frames']}, {found['rejected_frames']}"],
            ["wrong sets that got through", str(found["undetected_errors"])],
        ]
        rows = [
            [label, *(f"{v:.3f}" for v in found[n].values())]
            for n, label in _MEASURES.items()
            if found[n]
        ]
        name = self.user.name
        return [
            Table(f"{name}: reception", ["", ""], counts),
            Table(f"{name}: service", ["", "RMS", "95%", "max"], rows),
        ]


@dataclass(frozen=True)
class Simulation(Report):
    scenario: Scenario = field(repr=False)
    users: list[UserResult] = field(repr=False)
    orbit_sisre: float
    sisre: float
    notes: list[str] = field(repr=False)

    def headings(self) -> tuple[str, str]:
        setting, satellites = (
            self.scenario.setting,
            count(len(self.scenario.satellites), "satellite"),
        )
        span = format_duration(setting.stop - setting.start)
        return self.scenario.name, (
            f"{satellites}, {setting.spec.name} at {setting.link.bit_rate:g} bit/s, {span};"
            " simulated"
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.name,
            "spec": self.scenario.setting.spec.name,
            "satellites": len(self.scenario.satellites),
            "orbit_sisre_m": self.orbit_sisre,
            "sisre_m": self.sisre,
            "users": {result.user.name: result.to_dict() for result in self.users},
            "notes": self.notes,
        }

    def tables(self) -> list[Table]:
        rows = [
            ["SISRE, orbit only (m)", f"{self.orbit_sisre:.3f}"],
            ["SISRE with clock (m)", f"{self.sisre:.3f}"],
        ]
        return [
            Table(self.headings()[1], ["", ""], rows),
            *(table for user in self.users for table in user.tables()),
        ]

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import distribution_figure, series_figure

        start = self.scenario.setting.start
        fixed = {
            result.user.name: (
                to_datetime64(start + (result.fixes.times * SECOND).astype(np.int64)),
                result.fixes.errors,
            )
            for result in self.users
            if len(result.fixes.times)
        }
        if fixed:
            yield "Error of the fix", series_figure(fixed, "3D error (m)")
        for name in ("time_to_first_ephemeris_s", "range_error_m"):
            yield (
                _MEASURES[name].capitalize(),
                distribution_figure(
                    {r.user.name: np.abs(r.series[name]) for r in self.users}, _MEASURES[name]
                ),
            )
