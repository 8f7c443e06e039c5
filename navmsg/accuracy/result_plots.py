"""The plots of a comparison and of a round trip."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from navmsg.accuracy.comparison_data import ComparisonData
from navmsg.accuracy.plots import BLUE, GREEN, GREY, ORANGE, new_figure, time_axis
from navmsg.accuracy.prediction import Prediction
from navmsg.accuracy.range_errors import QUANTITIES, RangeErrors
from navmsg.accuracy.round_trip_data import RoundTripData
from navmsg.accuracy.service_budget import AgeCurve, Budget
from navmsg.accuracy.tables import LengthUnit
from navmsg.geo.time import to_datetime64

_MOST_POINTS = 200_000
_PANELS_BY_DAY = {
    "Orbit prediction": ("radial", "along", "cross"),
    "Clock and range error": ("clock", "orbit_sisre", "sisre"),
    "Single-point positioning": ("fix",),
}
_LABELS = QUANTITIES | {"fix": "3D position error"}
_CAUSE_STYLES = {
    "total": (ORANGE, "o-"),
    "orbit_prediction": (BLUE, ".--"),
    "clock_prediction": (BLUE, ".--"),
    "fit": (GREY, ".:"),
    "quantisation": (GREEN, ".-"),
}
_LONGEST_AGE_IN_SECONDS = 600  # a longer axis is in minutes


def comparison_figures(comparison: ComparisonData) -> Iterator[tuple[str, Figure]]:
    if prediction := comparison.prediction:
        for caption, names in _PANELS_BY_DAY.items():
            if known := [name for name in names if prediction.percentiles(name)]:
                yield caption, _by_day(prediction, known)
    yield "Errors in time", _history(comparison.errors, LengthUnit.suiting(comparison.errors))


def round_trip_figures(result: RoundTripData) -> Iterator[tuple[str, Figure]]:
    unit = LengthUnit.suiting(result.service.errors)
    if result.budget:
        yield "Error budget against the age of data", _by_age(result.budget, unit)
    yield from comparison_figures(result.service)
    yield "Distribution of the orbit-only range error", _distribution(result, unit)
    if len(result.jumps):
        yield "Jump at each change of set", _jumps(result.jumps, unit)


def _by_age(budget: Budget, unit: LengthUnit) -> Figure:
    curves: dict[str, AgeCurve] = {"orbit-only SISRE": budget.by_orbit_age}
    if budget.has_clock:
        curves["clock error"] = budget.by_clock_age
    figure, panels = new_figure(columns=len(curves), height=3.8)
    for panel, (quantity, curve) in zip(panels, curves.items(), strict=True):
        in_minutes = max(curve.age_s) > _LONGEST_AGE_IN_SECONDS
        age_unit, seconds_per_unit = ("min", 60) if in_minutes else ("s", 1)
        ages = np.array(curve.age_s) / seconds_per_unit
        for cause, (colour, style) in _CAUSE_STYLES.items():
            if cause in curve.rms_m:
                errors = np.array(curve.rms_m[cause]) * unit.per_metre
                panel.plot(ages, errors, style, color=colour, label=cause.replace("_", " "))
        panel.set(xlabel=f"age of data ({age_unit})", ylabel=f"{quantity}, RMS ({unit.name})")
        panel.set(xlim=(0, None), ylim=(0, None))
        panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    return figure


def _history(errors: RangeErrors, unit: LengthUnit) -> Figure:
    stride = len(errors) // _MOST_POINTS + 1
    errors = errors[::stride]
    if np.isnan(errors.clock).all():
        names = ["radial", "along", "cross", "orbit_sisre"]
    else:
        names = ["radial", "along", "cross", "clock", "orbit_sisre", "sisre"]
    figure, panels = new_figure(len(names), height=1.45 * len(names), sharex=True)
    for panel, name in zip(panels, names, strict=True):
        values = getattr(errors, name) * unit.per_metre
        colour = ORANGE if name.endswith("sisre") else BLUE
        panel.plot(to_datetime64(errors.times), values, ".", markersize=1.5, color=colour)
        panel.set_ylabel(f"{QUANTITIES[name]}\n({unit.name})")
    time_axis(panels[-1])
    return figure


def _distribution(result: RoundTripData, unit: LengthUnit) -> Figure:
    figure, (panel,) = new_figure()
    percents = np.linspace(0, 100, 501)
    floats_scope = "against the prediction" if result.predicted else "whole windows"
    curves = [
        ("decoded bits, in service", result.service.errors, ORANGE, "-"),
        ("decoded bits, whole windows", result.decoded, BLUE, "-"),
        (f"floats, {floats_scope}", result.fit, GREY, ":"),
        ("quantisation alone", result.quantisation, GREEN, "-"),
    ]
    for label, errors, colour, style in curves:
        sisre = np.percentile(errors.orbit_sisre, percents) * unit.per_metre
        panel.plot(sisre, percents, style, color=colour, label=label)
    panel.set(xlabel=f"orbit-only SISRE ({unit.name})", ylabel="samples below (%)", xlim=(0, None))
    panel.legend(loc="lower right", frameon=False)
    return figure


def _jumps(jumps: RangeErrors, unit: LengthUnit) -> Figure:
    figure, (panel,) = new_figure(height=2.6)
    panel.plot(to_datetime64(jumps.times), jumps.orbit_sisre * unit.per_metre, ".", color=BLUE)
    panel.set(ylabel=f"orbit-only SISRE ({unit.name})", ylim=(0, None))
    time_axis(panel)
    return figure


def _by_day(prediction: Prediction, names: list[str]) -> Figure:
    """As Figures 5 to 8 of Montenbruck et al. (2021)."""
    figure, panels = new_figure(columns=len(names), height=2.9)
    several_epochs = len(prediction.windows) > 1
    for panel, name in zip(panels, names, strict=True):
        percentiles = prediction.percentiles(name)
        days = list(percentiles)
        p05, median, p95 = zip(*percentiles.values(), strict=True)
        if several_epochs:
            panel.fill_between(
                days, p05, p95, color=BLUE, alpha=0.2, lw=0, label="5th to 95th percentile"
            )
        panel.plot(days, median, "o-", color=BLUE, markersize=3, label="median of the epochs")
        panel.set(xlabel="day of prediction", ylabel=f"{_LABELS[name]}, RMS (m)", ylim=(0, None))
        panel.xaxis.get_major_locator().set_params(integer=True)
    if several_epochs:
        handles, labels = panels[0].get_legend_handles_labels()
        figure.legend(handles, labels, frameon=False, loc="outside upper right", ncols=2)
    return figure
