"""Tables 2 and 4 of Montenbruck et al. (2021): what each simplification costs in two weeks.

The truth is our fullest model, started from real Galileo states of 7 December 2021.
"""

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
from navmsg.receiver.evaluation import usable_sets
from tools.data import galileo_days
from tools.peers import jpl_positions

FIT, AHEAD = np.arange(-2 * 86_400, 0, 300.0), np.arange(0, 14 * 86_400, 270.0)
BOX_WING = (14.5e-9, 5e-9, 87e-9)


def full_nutation(t: Floats) -> tuple[Floats, Floats]:
    return erfa.nut80(erfa.DJ00, t * erfa.DJC)


def nutation_above(least: float) -> Any:
    rows = load_series("nutation")
    large = rows["psi"][np.abs(rows["psi"][:, SINE]) > least, :POWER].tolist()
    kept = {
        name: part[[m in large for m in part[:, :POWER].tolist()]] for name, part in rows.items()
    }
    return partial(tables.nutation, series=kept)


def bodies(**least: float) -> Any:
    """JPL's positions, but for the bodies named: our series cut at so many arcseconds."""

    def position(name: str, t: Floats) -> Floats:
        if name not in least:
            times = np.round(t * CENTURY).astype(np.int64) + J2000 - TT_MINUS_GPS
            return jpl_positions(name.title(), times)
        rows = load_series(name)
        size = {"distance": rows["distance"][0, COSINE] * ARCSECOND}
        kept = {
            key: part[np.hypot(part[:, SINE], part[:, COSINE]) >= least[name] * size.get(key, 1)]
            for key, part in rows.items()
        }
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


def table_2(held: dict[str, Any], starts: dict[str, Floats]) -> None:
    values = next(iter(held.values())).values
    epoch, observed = next(iter(held.values())).set.reference_time, read_orientation().at

    def linear(times: Any) -> tables.Orientation:
        elapsed = (times - epoch) / SECOND
        lines = (values[n] + values[f"{n}_dot"] * elapsed for n in tables.Orientation._fields)
        return tables.Orientation(*lines)

    def model(options: Options) -> tuple[tables.Sky, Any]:
        orientation = linear if options.broadcast_eop else observed
        sky = tables.make_sky(
            epoch, FIT[0], AHEAD[-1], orientation, options.nutation, options.bodies
        )

        def integrator(empirical: Any) -> Integrator:
            forces = Forces(options.love, BOX_WING, tuple(empirical), options.relativity)
            return Integrator(sky, gravity_field(options.degree), forces, 100.0, True)

        return sky, integrator

    sky, integrator = model(Options())
    times, truths = np.r_[FIT, AHEAD], []
    for name, item in held.items():
        states = integrator([item.values[n] for n in EMPIRICAL]).states(0, starts[name], times)
        truths.append(to_fixed(sky, times, states)[:, :3])
    ours = Options(tables.nutation, bodies(sun=0, moon=0), True, 9, 0.3, False)
    cases = {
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
    print("| Simplification | Peak error, median / max (m) | Paper |\n|---|---|---|")
    for label, (options, paper) in cases.items():
        (sky, integrator), peaks = model(options), []
        for truth in truths:
            past = Track.of(epoch + FIT.astype(np.int64) * SECOND, truth[: len(FIT)])
            arc = fit_arc(past, sky, integrator, np.full(3, 1e-9))
            assert arc is not None
            ahead = to_fixed(
                sky, AHEAD, integrator(arc.unknowns[6:]).states(0, arc.end_state, AHEAD)
            )
            peaks.append(np.linalg.norm(ahead[:, :3] - truth[len(FIT) :], axis=1).max())
        print(f"| {label} | {np.median(peaks):.1f} / {max(peaks):.1f} | {paper} |")


def table_4(held: dict[str, Any], starts: dict[str, Floats], model: LongTerm) -> None:
    paper = {100: "0.5, 0.5", 150: "5.8, 2.9", 200: "9.8, 12", 250: "37, 34", 300: "84, 82"}
    peaks: dict[tuple[int, str, bool], float] = {}
    for name, item in held.items():
        sky = broadcast_sky(item.values, 0, AHEAD[-1])
        user = model.integrator(sky, [item.values[n] for n in EMPIRICAL])
        truth = replace(user, step=50.0, boundaries=True).states(0, starts[name], AHEAD)
        rows = sky.table[np.round((AHEAD - sky.start) / tables.NODE_STEP).astype(int)]
        lit = all(
            sunlight(vector_at(state, 0), vector_at(row, tables.SUN), vector_at(row, tables.MOON))
            == 1
            for state, row in zip(truth, rows, strict=True)
        )
        group = "E14, E18" if name in ("E14", "E18") else "sunlit" if lit else "eclipsed"
        for step in paper:
            for boundaries in (False, True):
                found = replace(user, step=float(step), boundaries=boundaries).states(
                    0, starts[name], AHEAD
                )
                miss = float(np.linalg.norm((found - truth)[:, :3], axis=1).max())
                peaks[step, group, boundaries] = max(peaks.get((step, group, boundaries), 0), miss)
    groups = sorted({group for _, group, _ in peaks}, reverse=True)
    print(
        f"\n| Step (s) | {' | '.join(groups)} | Paper, all |\n" + "|---" * (len(groups) + 2) + "|"
    )
    for step, figures in paper.items():
        cells = [f"{peaks[step, g, False]:.1f}, {peaks[step, g, True]:.1f}" for g in groups]
        print(f"| {step} | {' | '.join(cells)} | {figures} |")


def main() -> None:
    spec = navmsg.load_spec("longterm")
    model = LongTerm(spec.carriers, spec.constants)
    sets = navmsg.fit(galileo_days(days=slice(2)), spec)
    held = {name: items[0] for name, items in usable_sets(sets).items()}
    starts = {name: model.start(item.values) for name, item in held.items()}
    table_2(held, starts)
    table_4(held, starts, model)


if __name__ == "__main__":
    main()
