"""What a user of leo-pnt gets from real orbits and clocks: the headline of docs/accuracy.md.

python -m tools.user_accuracy            # the tables, and docs/clock-update.png
python -m tools.user_accuracy --check    # one figure again, through the commands and numpy
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

import navmsg
from navmsg.accuracy.plots import BLUE, GREEN, GREY, ORANGE, new_figure
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.geo.time import format_time
from tools.data import DATA, LEO_FILES

FILES = {
    "Sentinel-6A": DATA / LEO_FILES["Sentinel-6A"],
    "GRACE-FO": DATA / "leo/GFZOP_RSO_L65_G_20240218_220000_20240219_120000_v03.sp3.gz",
}
TIDES = DATA / "forces/fes2004_Cnm-Snm.dat.gz"
PLOT = Path(__file__).parents[1] / "docs/clock-update.png"
HEADLINE = {"upload": "1h", "clock_update": "30s", "latency": "10s", "tides": TIDES}
CLOCK_UPDATES_S = (10, 30, 60, 120, 300, 600)
BIT_RATES = (5, 10, 25, 50, 100, 300, 1000)
LEAST_SERVICE = 0.95  # share of the time: a figure with less would look too good


def trip(orbits: navmsg.Orbits, **changes: object) -> RoundTrip:
    options = HEADLINE | {"predict": True, "bit_rate": BIT_RATES} | changes
    return navmsg.roundtrip(orbits, "leo-pnt", **options)  # type: ignore[arg-type]


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_case(name: str, case: str, result: RoundTrip) -> None:
    schedule = navmsg.load_spec("leo-pnt").schedule
    assert schedule is not None and result.budget is not None
    at_once, *waiting = result.deliveries
    (at_own_rate,) = [each for each in waiting if each.bit_rate == schedule.bit_rate]
    causes = [sisre for cause, sisre in result.budget.sisre.items() if cause != "total"]
    metres = [at_once.sisre_with_clock_m, at_own_rate.sisre_with_clock_m, *causes]
    cells = [f"{100 * (figure or np.nan):.1f}" for figure in metres]
    print_row(name, case, *cells, f"{at_once.time_with_orbit_and_clock:.1%}")


def print_cases() -> None:
    print_row(
        *("Satellite", "Input", "At once", "After the wait", "Orbit prediction"),
        *("Clock prediction", "Fit", "Quantisation", "Time with service"),
    )
    for name, path in FILES.items():
        orbits = navmsg.read_orbits(path)
        print_case(name, "post-processed", trip(orbits))
        for case, correlation in (("with noise", "10min"), ("with white noise", 0)):
            noise = navmsg.InputNoise(orbit=0.03, clock=0.1e-9, correlation=correlation)
            print_case(name, case, trip(orbits, noise=noise))
        print_case(name, "post-processed, no tides", trip(orbits, tides=None))


def curve_cm(name: str, orbits: navmsg.Orbits, update_s: int) -> list[float]:
    """The SISRE with each set at once, and then at each bit rate. NaN with too little service."""
    figures = []
    cells = []
    for delivery in trip(orbits, clock_update=update_s).deliveries:
        cm, share = (
            100 * (delivery.sisre_with_clock_m or np.nan),
            delivery.time_with_orbit_and_clock,
        )
        figures.append(cm if share >= LEAST_SERVICE else np.nan)
        cells.append(f"{cm:.1f} ({share:.0%})")
    print_row(name, f"{update_s} s", *cells)
    return figures


def finish_panel(panel: Axes, label: str, ticks: tuple[int, ...]) -> None:
    panel.set(xlabel=label, ylabel="SISRE with clock, RMS (cm)", ylim=(0, None), xscale="log")
    panel.set_xticks(ticks, [str(tick) for tick in ticks])
    panel.set_xticks([], minor=True)


def plot_curves() -> None:
    figure, panels = new_figure(rows=2, columns=len(FILES), height=6)
    top, bottom = panels.reshape(2, -1)
    for by_update, by_rate, (name, path) in zip(top, bottom, FILES.items(), strict=True):
        orbits = navmsg.read_orbits(path)
        table = np.array([curve_cm(name, orbits, update) for update in CLOCK_UPDATES_S])
        at_once, waiting = table[:, 0], table[:, 1:]
        for rate, colour in ((25, ORANGE), (300, BLUE)):
            sisre = waiting[:, BIT_RATES.index(rate)]
            by_update.plot(CLOCK_UPDATES_S, sisre, ".-", color=colour, label=f"{rate} bit/s")
        by_update.plot(CLOCK_UPDATES_S, at_once, ".--", color=GREY, label="no wait")
        by_update.set_title(name)
        finish_panel(by_update, "clock update (s)", CLOCK_UPDATES_S)
        for update, colour in ((300, GREEN), (120, ORANGE), (30, BLUE)):
            sisre = waiting[CLOCK_UPDATES_S.index(update)]
            by_rate.plot(BIT_RATES, sisre, ".-", color=colour, label=f"clock every {update} s")
        finish_panel(by_rate, "bit rate (bit/s)", BIT_RATES)
    top[0].legend(frameon=False, loc="upper left")
    bottom[0].legend(frameon=False, loc="lower right")
    figure.savefig(PLOT, dpi=100)


def sisre_through_the_commands(path: Path) -> tuple[float, int]:
    """In m, and the number of samples. No code of navmsg's scoring has a part in it."""
    (truth,) = navmsg.read_orbits(path).values()
    options = [f"--{name.replace('_', '-')}={value}" for name, value in HEADLINE.items()]
    epochs = ["--start", format_time(int(truth.times[0])), "--step", "10s"]
    with tempfile.TemporaryDirectory() as folder:
        for command in (
            [
                "fit",
                str(path.resolve()),
                "--spec=leo-pnt",
                "--predict",
                *options,
                "-o",
                "sets.json",
            ],
            ["encode", "sets.json", "-o", "stream.bin"],
            ["decode", "stream.bin", "-o", "decoded.json"],
            ["eval", "decoded.json", *epochs, "-o", "user.csv"],
        ):
            subprocess.run([sys.executable, "-m", "navmsg", *command], cwd=folder, check=True)
        (user,) = navmsg.read_orbits(Path(folder) / "user.csv").values()
    _, true_rows, user_rows = np.intersect1d(truth.times, user.times, return_indices=True)
    positions = truth.positions[true_rows]
    errors = user.positions[user_rows] - positions
    clock = 299_792_458.0 * (user.clocks[user_rows] - truth.clocks[true_rows])
    radius = np.linalg.norm(positions, axis=1)
    radial = np.sum(errors * positions, axis=1) / radius
    horizontal_squared = np.sum(errors**2, axis=1) - radial**2

    # The squared range error, averaged over users who are spread evenly over the visible Earth.
    earth = 6_371e3
    horizon = earth / radius[:, None]
    cos_central = horizon + (1 - horizon) * (np.arange(200) + 0.5) / 200
    distance = np.sqrt(radius[:, None] ** 2 + earth**2 - 2 * radius[:, None] * earth * cos_central)
    cos_nadir = (radius[:, None] - earth * cos_central) / distance
    squares = (radial[:, None] * cos_nadir - clock[:, None]) ** 2
    squares += horizontal_squared[:, None] * (1 - cos_nadir**2) / 2
    return float(np.sqrt(np.nanmean(squares))), int(np.isfinite(clock).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    if not parser.parse_args().check:
        print_cases()
        plot_curves()
        return
    for name, path in FILES.items():
        sisre, samples = sisre_through_the_commands(path)
        result = trip(navmsg.read_orbits(path))
        print(
            f"{name}: {sisre:.4f} m at {samples} samples through the commands, and"
            f" {result.service_sisre_with_clock:.4f} m at {result.service.samples_with_clock}"
            " from roundtrip"
        )


if __name__ == "__main__":
    main()
