"""Tables 2 and 4 of Montenbruck et al. (2021): what each simplification costs in two weeks.

The truth is our fullest model, started from real Galileo states of 7 December 2021.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import erfa
import numpy as np

import navmsg
from navmsg.arrays import Floats
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.radiation import sunlight
from navmsg.dynamics.rotation import to_fixed
from navmsg.dynamics.vectors import vector_at
from navmsg.fitting.dynamic_fit import fit_arc
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo import sky as tables
from navmsg.geo.orbits import Track
from navmsg.geo.series import (
    ARCSECOND,
    CENTURY,
    COSINE,
    J2000,
    POWER,
    SINE,
    TT_MINUS_GPS,
    load_series,
)
from navmsg.geo.time import SECOND
from navmsg.models.longterm.model import EMPIRICAL, LongTerm, broadcast_sky
from navmsg.receiver.evaluation import Held, usable_sets
from tools.data import galileo_days
from tools.doc_tables import print_header, print_row
from tools.peers import jpl_positions

FIT_TIMES = np.arange(-2 * 86_400, 0, 300.0)  # s from the epoch
PREDICTION_TIMES = np.arange(0, 14 * 86_400, 270.0)
BOX_WING = (14.5e-9, 5e-9, 87e-9)  # m/s²
EMPIRICAL_SIGMAS = np.full(3, 1e-9)  # m/s²
ECCENTRIC = ("E14", "E18")


def full_nutation(t: Floats) -> tuple[Floats, Floats]:
    return erfa.nut80(erfa.DJ00, t * erfa.DJC)


def nutation_above(least: float) -> Any:
    rows = load_series("nutation")
    large = rows["psi"][np.abs(rows["psi"][:, SINE]) > least, :POWER].tolist()
    kept = {}
    for quantity, terms in rows.items():
        kept[quantity] = terms[[multiples in large for multiples in terms[:, :POWER].tolist()]]
    return partial(tables.nutation, series=kept)


def bodies(**least: float) -> Any:
    """JPL's positions, but for the bodies named: our series cut at so many arcseconds."""

    def position(name: str, t: Floats) -> Floats:
        if name not in least:
            times = np.round(t * CENTURY).astype(np.int64) + J2000 - TT_MINUS_GPS
            return jpl_positions(name.title(), times)
        rows = load_series(name)
        km_per_arcsecond = rows["distance"][0, COSINE] * ARCSECOND  # at the mean distance
        kept = {}
        for quantity, terms in rows.items():
            cut = least[name] * km_per_arcsecond if quantity == "distance" else least[name]
            kept[quantity] = terms[np.hypot(terms[:, SINE], terms[:, COSINE]) >= cut]
        return tables.body_position(name, t, kept)

    return position


@dataclass(frozen=True)
class Options:
    nutation: Any = full_nutation
    bodies: Any = field(default_factory=bodies)
    broadcast_eop: bool = False
    degree: int = 12
    love: float = 0.3
    relativity: bool = True


def _simplifications() -> dict[str, tuple[Options, str]]:
    """Each with the paper's median and largest error, in metres."""
    ours = Options(
        tables.nutation, bodies(sun=0, moon=0), broadcast_eop=True, degree=9, relativity=False
    )
    return {
        "nutation, 49 terms": (Options(nutation=tables.nutation), "3.4 / 21"),
        "nutation, terms above 5 mas": (Options(nutation=nutation_above(0.005)), "23 / 85"),
        "Earth orientation extrapolated": (Options(broadcast_eop=True), "34 / 59"),
        "gravity 10×10": (Options(degree=10), "0.1 / 0.1"),
        "gravity 9×9": (Options(degree=9), "0.3 / 0.3"),
        "no relativity": (Options(relativity=False), "2.6 / 7.8"),
        "no tides": (Options(love=0.0), "34 / 74"),
        "Sun, our series (1″)": (Options(bodies=bodies(sun=0)), ""),
        "Sun, terms above 5″": (Options(bodies=bodies(sun=5)), "3.7 / 5.0"),
        "Sun, Keplerian": (Options(bodies=bodies(sun=15)), "13 / 29"),
        "Moon, our series (0.1″)": (Options(bodies=bodies(moon=0)), ""),
        "Moon, terms above 2″": (Options(bodies=bodies(moon=2)), "6.1 / 47"),
        "Moon, terms above 10″": (Options(bodies=bodies(moon=10)), "39 / 260"),
        "all of `longterm`": (ours, "32 / 62"),
    }


def _dynamics(options: Options, held: Held) -> tuple[tables.Sky, Callable[[Any], Integrator]]:
    """The sky around a set's epoch, and an integrator for any empirical accelerations."""
    epoch, values = held.set.reference_time, held.values

    def extrapolated(times: Any) -> tables.Orientation:
        elapsed = (times - epoch) / SECOND
        names = tables.Orientation._fields
        return tables.Orientation(
            *(values[name] + values[f"{name}_dot"] * elapsed for name in names)
        )

    orientation = extrapolated if options.broadcast_eop else read_orientation().at
    first, last = FIT_TIMES[0], PREDICTION_TIMES[-1]
    sky = tables.make_sky(epoch, first, last, orientation, options.nutation, options.bodies)

    def integrator(empirical: Any) -> Integrator:
        forces = Forces(options.love, BOX_WING, tuple(empirical), options.relativity)
        return Integrator(sky, gravity_field(options.degree), forces, 100.0, True)

    return sky, integrator


def _peak_errors(options: Options, held: Held, truths: list[Floats]) -> list[float]:
    """Of each satellite in metres, fitted and predicted with these options."""
    sky, integrator = _dynamics(options, held)
    fit_times = held.set.reference_time + FIT_TIMES.astype(np.int64) * SECOND
    peaks = []
    for truth in truths:
        past, future = np.split(truth, [len(FIT_TIMES)])
        arc = fit_arc(Track.of(fit_times, past), sky, integrator, EMPIRICAL_SIGMAS)
        assert arc is not None
        empirical = arc.unknowns[-len(EMPIRICAL_SIGMAS) :]
        inertial = integrator(empirical).states(0, arc.end_state, PREDICTION_TIMES)
        predicted = to_fixed(sky, PREDICTION_TIMES, inertial)[:, :3]
        peaks.append(float(np.linalg.norm(predicted - future, axis=1).max()))
    return peaks


def table_2(sets: dict[str, Held], starts: dict[str, Floats]) -> None:
    any_set = next(iter(sets.values()))  # all have the same epoch and Earth orientation
    sky, integrator = _dynamics(Options(), any_set)
    times = np.concatenate([FIT_TIMES, PREDICTION_TIMES])
    truths = []
    for satellite, held in sets.items():
        empirical = [held.values[name] for name in EMPIRICAL]
        states = integrator(empirical).states(0, starts[satellite], times)
        truths.append(to_fixed(sky, times, states)[:, :3])
    print_header("Simplification", "Peak error, median / max (m)", "Paper")
    for label, (options, paper) in _simplifications().items():
        peaks = _peak_errors(options, any_set, truths)
        print_row(label, f"{np.median(peaks):.1f} / {max(peaks):.1f}", paper)


def _group(satellite: str, states: Floats, sky: tables.Sky) -> str:
    if satellite in ECCENTRIC:
        return ", ".join(ECCENTRIC)
    nodes = sky.table[np.round((PREDICTION_TIMES - sky.start) / tables.NODE_STEP).astype(int)]
    for state, node in zip(states, nodes, strict=True):
        sun, moon = vector_at(node, tables.SUN), vector_at(node, tables.MOON)
        if sunlight(vector_at(state, 0), sun, moon) < 1:
            return "eclipsed"
    return "sunlit"


def table_4(sets: dict[str, Held], starts: dict[str, Floats], model: LongTerm) -> None:
    """The integration error in metres, without and with steps that end at shadow boundaries."""
    paper = {100: "0.5, 0.5", 150: "5.8, 2.9", 200: "9.8, 12", 250: "37, 34", 300: "84, 82"}
    peaks: dict[tuple[int, str, bool], float] = defaultdict(float)
    for satellite, held in sets.items():
        start = starts[satellite]
        sky = broadcast_sky(held.values, 0, PREDICTION_TIMES[-1])
        user = model.integrator(sky, [held.values[name] for name in EMPIRICAL])
        truth = replace(user, step=50.0, boundaries=True).states(0, start, PREDICTION_TIMES)
        group = _group(satellite, truth, sky)
        for step in paper:
            for boundaries in (False, True):
                integrator = replace(user, step=float(step), boundaries=boundaries)
                differences = integrator.states(0, start, PREDICTION_TIMES) - truth
                peak = float(np.linalg.norm(differences[:, :3], axis=1).max())
                peaks[step, group, boundaries] = max(peaks[step, group, boundaries], peak)
    groups = sorted({group for _, group, _ in peaks}, reverse=True)
    print()
    print_header("Step (s)", *groups, "Paper, all")
    for step, figures in paper.items():
        cells = [
            f"{peaks[step, group, False]:.1f}, {peaks[step, group, True]:.1f}" for group in groups
        ]
        print_row(step, *cells, figures)


def main() -> None:
    spec = navmsg.load_spec("longterm")
    model = LongTerm(spec.carriers, spec.constants)
    sets = navmsg.fit(galileo_days(days=slice(2)), spec)
    first_sets = {satellite: held[0] for satellite, held in usable_sets(sets).items()}
    starts = {satellite: model.start(held.values) for satellite, held in first_sets.items()}
    table_2(first_sets, starts)
    table_4(first_sets, starts, model)


if __name__ == "__main__":
    main()
