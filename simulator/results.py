"""What the users of a simulated constellation get."""

import math
from collections.abc import Mapping, Sequence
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
from navmsg.models.registry import MODELS

from .fixes import Fixes, single_point_fixes
from .notes import basis_table, note_tables
from .reception import (
    CLOCKLESS,
    EXPLAINED,
    FRAMES,
    IN_VIEW,
    ORBIT_ERROR,
    READY,
    READY_WITH_CLOCK,
    REJECTED,
    RISE,
    SERVED,
    SET,
    WRONG,
)
from .scenario import Scenario, Setting, User
from .truth import Elements

_SATELLITES_A_FIX = 4
_MEASURES = {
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
    ready = passes[:, READY_WITH_CLOCK]
    for time in np.sort(ready[~np.isnan(ready)]):
        if np.sum((ready <= time) & (passes[:, SET] >= time)) >= _SATELLITES_A_FIX:
            return time
    return math.nan


@dataclass(frozen=True)
class UserResult:
    user: User
    passes: Floats
    fixes: Fixes
    series: dict[str, Floats]
    epochs: int
    span: float  # s

    @classmethod
    def of(
        cls, setting: Setting, user: User, passes: Floats, rows: Floats, jumps: Floats
    ) -> "UserResult":
        fixes = single_point_fixes(rows, site_axes(user.latitude, user.longitude, user.height)[0])
        span, session = (setting.stop - setting.start) / SECOND, user.restart / SECOND
        first_fixes = [
            _first_fix(passes[(passes[:, RISE] >= start) & (passes[:, RISE] < start + session)])
            - start
            for start in np.arange(0, span, session)
        ]
        series = (
            passes[:, READY] - passes[:, RISE],
            np.array(first_fixes),
            rows[:, EXPLAINED],
            rows[:, ORBIT_ERROR],
            jumps,
            fixes.errors,
            fixes.explained,
        )
        epochs = len(range(setting.start, setting.stop, setting.step))
        return cls(user, passes, fixes, dict(zip(_MEASURES, series, strict=True)), epochs, span)

    def to_dict(self) -> dict[str, Any]:
        totals = self.passes.sum(axis=0)
        return {
            "passes": len(self.passes),
            "passes_without_ephemeris": int(np.isnan(self.passes[:, READY]).sum()),
            "valid_share": totals[SERVED] / totals[IN_VIEW] if len(self.passes) else 0.0,
            "mean_satellites": totals[IN_VIEW] / self.span,
            "fix_share": len(self.fixes.times) / self.epochs,
            "starts_without_fix": int(np.isnan(self.series["time_to_first_fix_s"]).sum()),
            "measurements": len(self.series["orbit_range_error_m"]),
            "measurements_without_clock": int(totals[CLOCKLESS]),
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
            ["share of the time in view with a valid set", f"{found['valid_share']:.1%}"],
            ["share of the time with a fix", f"{found['fix_share']:.1%}"],
            [
                "measurements, and those not used for lack of a clock",
                f"{found['measurements']}, {found['measurements_without_clock']}",
            ],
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


def _rms(samples: float, sum_of_squares: float) -> float | None:
    return math.sqrt(sum_of_squares / samples) if samples else None


def _metres(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


@dataclass(frozen=True)
class Simulation(Report):
    scenario: Scenario = field(repr=False)
    users: list[UserResult] = field(repr=False)
    orbit_sisre: float | None
    """RMS in metres; None if no set holds during the run."""
    sisre: float | None
    """The same over the samples at which set and truth both have a clock; None if none has."""
    notes: list[str] = field(repr=False)
    samples: int = 0
    samples_without_clock: int = 0
    left_out: Mapping[str, str] = field(default_factory=dict)
    """The cause for each satellite that could not be simulated or fitted. No figure counts them."""

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        tasks: Sequence[Mapping[str, Floats]],
        notes: list[str],
        left_out: Mapping[str, str],
    ) -> "Simulation":
        """From the tables of the satellites' tasks."""
        users = []
        for index, user in enumerate(scenario.setting.users):
            passes, rows, jumps = (
                np.concatenate([task[f"{key}{index}"] for task in tasks])
                for key in ("passes", "rows", "jumps")
            )
            users.append(UserResult.of(scenario.setting, user, passes, rows, jumps))
        samples, orbit_squares = np.sum([task["orbit_sisre"] for task in tasks], axis=0)
        with_clock, squares = np.sum([task["sisre"] for task in tasks], axis=0)
        orbit_sisre, sisre = _rms(samples, orbit_squares), _rms(with_clock, squares)
        without_clock = int(samples - with_clock)
        return cls(
            scenario, users, orbit_sisre, sisre, notes, int(samples), without_clock, left_out
        )

    def basis(self) -> dict[str, str]:
        """What the figures are."""
        setting = self.scenario.setting
        clock = "simulated, perfect" if setting.clock == "perfect" else f"simulated {setting.clock}"
        simulated = {isinstance(one.orbit, Elements) for one in self.scenario.satellites}
        orbits = " and ".join("simulated" if own else "from files" for own in sorted(simulated))
        clocks = " and ".join(clock if own else "from files" for own in sorted(simulated))
        predicted = setting.predict or MODELS[setting.spec.model].predicts
        sets = "predicted from the past orbit" if predicted else "fitted with hindsight"
        if not setting.quantise:
            sets += ", used before quantising"
        if predicted and any(simulated):
            sets += "; optimistic, as simulated orbits are easier to predict than real ones"
        return {
            "orbits": orbits,
            "clocks": clocks if self.sisre is not None else f"{clocks}; none in the sets",
            "sets": sets,
            "signals": "simulated, with no atmosphere",
        }

    def headings(self) -> tuple[str, str]:
        setting = self.scenario.setting
        satellites = count(len(self.scenario.satellites), "satellite")
        span = format_duration(setting.stop - setting.start)
        return self.scenario.name, (
            f"{satellites}, {setting.spec.name} at {setting.link.bit_rate:g} bit/s, {span};"
            " simulated"
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.name,
            "spec": self.scenario.setting.spec.name,
            "basis": self.basis(),
            "satellites": len(self.scenario.satellites),
            "satellites_left_out": dict(self.left_out),
            "orbit_sisre_m": self.orbit_sisre,
            "sisre_m": self.sisre,
            "samples": self.samples,
            "samples_without_clock": self.samples_without_clock,
            "users": {result.user.name: result.to_dict() for result in self.users},
            "notes": self.notes,
        }

    def _figure_tables(self) -> list[Table]:
        rows = [
            ["SISRE, orbit only (m)", _metres(self.orbit_sisre)],
            ["SISRE with clock (m)", _metres(self.sisre)],
            ["samples, and those with no clock", f"{self.samples}, {self.samples_without_clock}"],
        ]
        if self.left_out:
            rows.append(["satellites left out", str(len(self.left_out))])
        return [
            Table(self.headings()[1], ["", ""], rows),
            basis_table(self.basis()),
            *(table for user in self.users for table in user.tables()),
        ]

    def tables(self) -> list[Table]:
        return [*self._figure_tables(), *note_tables(self.notes)]

    def __str__(self) -> str:
        """Without the notes, which were given as warnings."""
        return "\n\n".join(map(str, self._figure_tables()))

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
        waits = {r.user.name: r.series["time_to_first_ephemeris_s"] for r in self.users}
        label = _MEASURES["time_to_first_ephemeris_s"]
        yield label.capitalize(), distribution_figure(waits, label)
        errors = {r.user.name: np.abs(r.series["range_error_m"]) for r in self.users}
        errors = {name: sizes[~np.isnan(sizes)] for name, sizes in errors.items()}
        if any(map(len, errors.values())):
            label = _MEASURES["range_error_m"]
            yield label.capitalize(), distribution_figure(errors, label)
