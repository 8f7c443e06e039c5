"""The report of a simulated constellation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.arrays import Floats
from navmsg.errors import count
from navmsg.geo.time import SECOND, format_duration, to_datetime64

from .notes import basis_table, note_tables
from .reception import Reception
from .scenario import Scenario
from .user_results import SERIES_LABELS, UserResult


def _reception_of_all(tasks: Sequence[Mapping[str, Floats]], user_index: int) -> Reception:
    """One user's tables, joined over the satellites."""
    tables = []
    for name in Reception.names_in_task(user_index):
        tables.append(np.concatenate([task[name] for task in tasks]))
    return Reception(*tables)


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
        users = [
            UserResult.of(scenario.setting, user, _reception_of_all(tasks, index))
            for index, user in enumerate(scenario.setting.users)
        ]
        samples, orbit_squares = np.sum([task["orbit_sisre"] for task in tasks], axis=0)
        samples_with_clock, squares = np.sum([task["sisre"] for task in tasks], axis=0)
        return cls(
            scenario=scenario,
            users=users,
            orbit_sisre=_rms(samples, orbit_squares),
            sisre=_rms(samples_with_clock, squares),
            notes=notes,
            samples=int(samples),
            samples_without_clock=int(samples - samples_with_clock),
            left_out=left_out,
        )

    def basis(self) -> dict[str, str]:
        """What the figures are."""
        setting, satellites = self.scenario.setting, self.scenario.satellites
        any_simulated = any(satellite.is_simulated for satellite in satellites)
        orbit_sources, clock_sources = [], []
        if not all(satellite.is_simulated for satellite in satellites):
            orbit_sources.append("from files")
            clock_sources.append("from files")
        if any_simulated:
            orbit_sources.append("simulated")
            is_perfect = setting.clock == "perfect"
            clock_sources.append(
                "simulated, perfect" if is_perfect else f"simulated {setting.clock}"
            )
        clocks = " and ".join(clock_sources)
        if self.sisre is None:
            clocks += "; none in the sets"

        predicted = setting.predict or setting.model_predicts
        sets = "predicted from the past orbit" if predicted else "fitted with hindsight"
        if not setting.quantise:
            sets += ", used before quantising"
        if predicted and any_simulated:
            sets += "; optimistic, as simulated orbits are easier to predict than real ones"
        return {
            "orbits": " and ".join(orbit_sources),
            "clocks": clocks,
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
        _, subtitle = self.headings()
        return [
            Table(subtitle, ["", ""], rows),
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

        fix_errors, waits, range_errors = {}, {}, {}
        for result in self.users:
            name, fixes = result.user.name, result.fixes
            if len(fixes.times):
                times = self.scenario.setting.start + (fixes.times * SECOND).astype(np.int64)
                fix_errors[name] = to_datetime64(times), fixes.errors
            waits[name] = result.series["time_to_first_ephemeris_s"]
            errors = result.series["range_error_m"]
            range_errors[name] = np.abs(errors[~np.isnan(errors)])

        if fix_errors:
            yield "Error of the fix", series_figure(fix_errors, "3D error (m)")
        label = SERIES_LABELS["time_to_first_ephemeris_s"]
        yield label.capitalize(), distribution_figure(waits, label)
        if any(len(errors) for errors in range_errors.values()):
            label = SERIES_LABELS["range_error_m"]
            yield label.capitalize(), distribution_figure(range_errors, label)
