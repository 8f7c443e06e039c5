"""The look that all plots share, and those plots that take bare numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from navmsg.arrays import Floats

# Safe for the colour-blind.
BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
GREY = "#555555"

_WIDTH = 9  # inches
_NARROW_LOG_RANGE = 12  # a log axis that spans a smaller ratio has too few labels at powers of ten


def new_figure(rows: int = 1, columns: int = 1, height: float = 3.2, **options: Any) -> Any:
    """A figure of `height` inches, and a flat array of its panels."""
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for panel in panels:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def time_axis(panel: Any) -> None:
    locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    panel.set_xlabel("GPS time")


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
    figure = Figure(figsize=(_WIDTH, 5), layout="constrained")
    panel = figure.add_subplot(projection="polar")
    for azimuth, angle in series.values():
        panel.plot(azimuth, np.degrees(angle), ".", markersize=1.5)
    panel.set(xlabel="degrees off the boresight; the flight is towards 0°", ylim=(0, None))
    _legend(panel, series)
    return figure


def distribution_figure(series: Mapping[str, Floats], label: str) -> Figure:
    """Cumulative curves by name. NaN counts as a case, so that its curve ends below 100%."""
    figure, (panel,) = new_figure()
    for values in series.values():
        known = np.sort(values[~np.isnan(values)])
        cases_below = np.arange(1, len(known) + 1)
        panel.plot(known, 100 * cases_below / max(len(values), 1))
    panel.set(xlabel=label, ylabel="cases below (%)", xlim=(0, None))
    _legend(panel, series)
    return figure


def bits_figure(curve: list[tuple[int, float]], chosen: tuple[int, float], floats: float) -> Figure:
    """Pairs of orbit bits and SISRE in metres, the chosen pair, and the SISRE of the floats."""
    figure, (panel,) = new_figure(height=4)
    bits, sisre = np.array(curve).T
    chosen_bits, chosen_sisre = chosen
    panel.semilogy(bits, 100 * sisre, ".-", color=BLUE, label="decoded bits")
    panel.axhline(100 * floats, color=GREY, linestyle=":", label="floats")
    label = f"this layout, {chosen_bits} bits"
    panel.plot(chosen_bits, 100 * chosen_sisre, "o", color=ORANGE, label=label)
    panel.set(xlabel="orbit bits", ylabel="orbit-only SISRE (cm)")
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter("{x:g}" if sisre.max() < _NARROW_LOG_RANGE * floats else "")
    panel.legend(frameon=False)
    return figure
