"""The plots of the reports."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.prediction import Prediction
from navmsg.accuracy.range_errors import QUANTITIES, RangeErrors
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.accuracy.tables import LengthUnit
from navmsg.arrays import Floats
from navmsg.geo.time import to_datetime64

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#555555"  # colour-blind safe
_MOST_POINTS = 200_000


def new_figure(rows: int = 1, columns: int = 1, height: float = 3.2, **options: Any) -> Any:
    figure = Figure(figsize=(9, height), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def time_axis(panel: Any) -> None:
    locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    panel.set_xlabel("GPS time")


def _history(errors: RangeErrors, unit: LengthUnit) -> Figure:
    errors = errors[:: len(errors) // _MOST_POINTS + 1]
    names = ["radial", "along", "cross", "orbit_sisre"]
    if not np.isnan(errors.clock).all():
        names = ["radial", "along", "cross", "clock", "orbit_sisre", "sisre"]
    figure, axes = new_figure(len(names), height=1.45 * len(names), sharex=True)
    for panel, name in zip(axes, names, strict=True):
        values = getattr(errors, name) * unit.per_metre
        colour = ORANGE if name.endswith("sisre") else BLUE
        panel.plot(to_datetime64(errors.times), values, ".", markersize=1.5, color=colour)
        panel.set_ylabel(f"{QUANTITIES[name]}\n({unit.name})")
    time_axis(axes[-1])
    return figure


def _distribution(result: RoundTrip, unit: LengthUnit) -> Figure:
    figure, (panel,) = new_figure()
    levels = np.linspace(0, 100, 501)
    floats_scope = "against the prediction" if result.predicted else "whole windows"
    curves = [
        ("decoded bits, in service", result.service.errors.orbit_sisre, ORANGE, "-"),
        ("decoded bits, whole windows", result.decoded.orbit_sisre, BLUE, "-"),
        (f"floats, {floats_scope}", result.fit.orbit_sisre, GREY, ":"),
        ("quantisation alone", result.quantisation.orbit_sisre, GREEN, "-"),
    ]
    for label, values, colour, style in curves:
        sizes = np.percentile(values, levels) * unit.per_metre
        panel.plot(sizes, levels, style, color=colour, label=label)
    panel.set(xlabel=f"orbit-only SISRE ({unit.name})", ylabel="samples below (%)", xlim=(0, None))
    panel.legend(loc="lower right", frameon=False)
    return figure


def _jumps(jumps: RangeErrors, unit: LengthUnit) -> Figure:
    figure, (panel,) = new_figure(height=2.6)
    panel.plot(to_datetime64(jumps.times), jumps.orbit_sisre * unit.per_metre, ".", color=BLUE)
    panel.set(ylabel=f"orbit-only SISRE ({unit.name})", ylim=(0, None))
    time_axis(panel)
    return figure


def _by_day(prediction: Prediction, names: dict[str, str]) -> Figure:
    """As Figures 5 to 8 of Montenbruck et al. (2021)."""
    figure, axes = new_figure(columns=len(names), height=2.9)
    for panel, (name, label) in zip(axes, names.items(), strict=True):
        days, (low, median, high) = prediction.spread(name)
        if len(prediction.windows) > 1:
            panel.fill_between(
                days, low, high, color=BLUE, alpha=0.2, lw=0, label="5th to 95th percentile"
            )
        panel.plot(days, median, "o-", color=BLUE, markersize=3, label="median of the epochs")
        panel.set(xlabel="day of prediction", ylabel=f"{label}, RMS (m)", ylim=(0, None))
        panel.xaxis.get_major_locator().set_params(integer=True)
    if len(prediction.windows) > 1:
        figure.legend(
            *axes[0].get_legend_handles_labels(), frameon=False, loc="outside upper right", ncols=2
        )
    return figure


def _legend(panel: Any, labels: Iterable[str]) -> None:
    """The labels are users' words, and must not be read as formulas or hidden."""
    texts = [" " + label.replace("$", r"\$") for label in labels]
    panel.figure.legend(
        panel.lines, texts, frameon=False, loc="outside upper right", ncols=6, markerscale=4
    )


def series_figure(
    series: Mapping[str, tuple[Any, Floats]], label: str, x_label: str | None = None
) -> Figure:
    """Points by name, against time unless there is an `x_label`."""
    figure, (panel,) = new_figure()
    for x, y in series.values():
        panel.plot(x, y, ".", markersize=2)
    panel.set(ylabel=label, xlabel=x_label)
    if x_label is None:
        time_axis(panel)
    _legend(panel, series)
    return figure


def sky_figure(series: Mapping[str, tuple[Floats, Floats]]) -> Figure:
    """Azimuths from the direction of flight and angles off the boresight, in radians."""
    figure = Figure(figsize=(9, 5), layout="constrained")
    panel = figure.add_subplot(projection="polar")
    for azimuth, angle in series.values():
        panel.plot(azimuth, np.degrees(angle), ".", markersize=1.5)
    panel.set(xlabel="degrees off the boresight; the flight is towards 0°", ylim=(0, None))
    _legend(panel, series)
    return figure


def distribution_figure(series: Mapping[str, Floats], label: str) -> Figure:
    figure, (panel,) = new_figure()
    for values in series.values():
        known = np.sort(values[~np.isnan(values)])
        panel.plot(known, 100 * np.arange(1, len(known) + 1) / max(len(values), 1))
    panel.set(xlabel=label, ylabel="cases below (%)", xlim=(0, None))
    _legend(panel, series)
    return figure


def bits_figure(curve: list[tuple[int, float]], chosen: tuple[int, float], floats: float) -> Figure:
    figure, (panel,) = new_figure(height=4)
    bits, sisre = np.array(curve).T
    panel.semilogy(bits, 100 * sisre, ".-", color=BLUE, label="decoded bits")
    panel.axhline(100 * floats, color=GREY, linestyle=":", label="floats")
    panel.plot(
        chosen[0], 100 * chosen[1], "o", color=ORANGE, label=f"this layout, {chosen[0]} bits"
    )
    panel.set(xlabel="orbit bits", ylabel="orbit-only SISRE (cm)")
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter("{x:g}" if sisre.max() < 12 * floats else "")
    panel.legend(frameon=False)
    return figure


def comparison_figures(comparison: Comparison) -> Iterator[tuple[str, Figure]]:
    panels = {
        "Orbit prediction": {"radial": "radial", "along": "along-track", "cross": "cross-track"},
        "Clock and range error": {
            "clock": "clock",
            "orbit_sisre": "SISRE, orbit only",
            "sisre": "SISRE with clock",
        },
        "Single-point positioning": {"fix": "3D position error"},
    }
    if prediction := comparison.prediction:
        for caption, names in panels.items():
            if known := {n: label for n, label in names.items() if len(prediction.spread(n)[0])}:
                yield caption, _by_day(prediction, known)
    yield "Errors in time", _history(comparison.errors, LengthUnit.suiting(comparison.errors))


def round_trip_figures(result: RoundTrip) -> Iterator[tuple[str, Figure]]:
    unit = LengthUnit.suiting(result.service.errors)
    yield from comparison_figures(result.service)
    yield "Distribution of the orbit-only range error", _distribution(result, unit)
    if len(result.jumps):
        yield "Jump at each change of set", _jumps(result.jumps, unit)
