"""Write the nutation, Sun and Moon tables of navmsg/geo.

Terms are picked one batch at a time from combinations of the mean arguments, and fitted to ERFA's
IAU 1980 nutation or to JPL's DE440. The long-term specs fix these tables: a released one must stay.
"""

import itertools
import math

import erfa
import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.series import (
    ARCSECOND,
    ARGUMENT_NAMES,
    ARGUMENTS,
    COSINE,
    POWER,
    SINE,
    TABLES,
    centuries,
    mean_arguments,
)
from navmsg.geo.time import parse_time
from tools.peers import jpl_positions

SAMPLES = 6000
Row = list[float]


def combinations(*ranges: range) -> Floats:
    """Multiples of the arguments, simplest first, with one of each pair of opposites."""
    padded = [(*m, *[0] * (POWER - len(m))) for m in itertools.product(*ranges)]
    unique = {m if m @ ARGUMENTS[:, 1] > 0 else tuple(-k for k in m) for m in padded if any(m)}
    return np.array(sorted(unique, key=lambda m: (sum(map(abs, m)), m)), dtype=float)


def planetary() -> Floats:
    """A planet's longitude against the Earth's, which is F − D + Ω but for half a turn."""
    rows = []
    for planet, own, earth in itertools.product(range(5, 8), range(1, 9), range(-13, 2)):
        rows.append([0, 0, earth, -earth, earth, *(own * (planet == k) for k in range(5, 8))])
    return np.array(sorted(rows, key=lambda m: sum(map(abs, m))), dtype=float)


def fit_rows(terms: list[Row], t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Rows with amplitudes for terms (multiples and power), and the residuals."""
    table = np.array(terms)
    phase, scale = table[:, :POWER] @ mean_arguments(t), t ** table[:, [POWER]]
    design = np.vstack([np.sin(phase) * scale, np.cos(phase) * scale]).T
    solution = np.linalg.lstsq(design, values)[0]
    return np.column_stack([table, solution.reshape(2, -1).T]), values - design @ solution


def pick_terms(candidates: Floats, t: Floats, values: Floats, least: float, degree: int) -> Floats:
    """A polynomial, and every term above `least` whose frequency the span can tell apart."""
    waves = np.exp(1j * (candidates @ mean_arguments(t)).astype(np.float32))
    rates = np.abs(candidates @ ARGUMENTS[:, 1]) * ARCSECOND
    resolution = math.pi / np.ptp(t)
    terms, free = [[0.0] * POWER + [power] for power in range(degree + 1)], rates > resolution
    while True:
        rows, left = fit_rows(terms, t, values)
        sizes = np.abs(waves @ left.astype(np.float32)) * 2 / len(t) * free
        if sizes.max() < least / 1.5:
            kept = np.hypot(rows[:, SINE], rows[:, COSINE]) >= least
            kept[: degree + 1] = True
            return fit_rows(rows[kept, : POWER + 1].tolist(), t, values)[0]
        while sizes.max() > max(0.3 * np.abs(left).std(), least / 1.5) or len(terms) == len(rows):
            best = int(np.argmax(sizes > 0.98 * sizes.max()))
            terms.append([*candidates[best], 0])
            if sizes[best] > 100 * least:
                terms.append([*candidates[best], 1])
            free &= np.abs(rates - rates[best]) > resolution
            sizes *= free


def write(name: str, heading: str, series: dict[str, Floats], decimals: int) -> None:
    lines = [f"# {line}" for line in heading.split("\n")]
    lines.append(f"# quantity {' '.join(ARGUMENT_NAMES)} power sine cosine")
    for quantity, rows in series.items():
        rows = np.round(rows, decimals) + 0.0
        for row in rows[np.argsort(-np.hypot(rows[:, SINE], rows[:, COSINE]), kind="stable")]:
            if row[SINE] or row[COSINE]:
                lines.append(f"{quantity} {' '.join(f'{number:.15g}' for number in row)}")
    (TABLES / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def nutation() -> None:
    # Only millennia tell apart terms that differ by the motion of the perihelion.
    t = np.random.default_rng(0).uniform(-60, 60, SAMPLES)
    longitude, obliquity = np.array(erfa.nut80(erfa.DJ00, t * erfa.DJC)) / ARCSECOND
    candidates = combinations(range(-3, 4), range(-2, 3), range(-4, 5, 2), range(-4, 5), range(3))
    found = pick_terms(candidates, t, longitude, 5e-5, 0)[1:]
    multiples = np.unique(found[:, :POWER], axis=0).tolist()
    terms = [[*m, power] for power in (0, 1) for m in multiples]
    series = {"psi": fit_rows(terms, t, longitude)[0], "eps": fit_rows(terms, t, obliquity)[0]}
    large = np.tile(np.abs(series["psi"][: len(multiples), SINE]) > 4.5e-4, 2)
    heading = (
        f"IAU 1980 nutation (Seidelmann 1982): the {large.sum() // 2} terms of 0.5 mas or more"
    )
    write("nutation", f"{heading}, in arcseconds.", {k: v[large] for k, v in series.items()}, 5)


def body(name: str, candidates: Floats, least: float, elongations: int) -> None:
    times = np.random.default_rng(0).integers(
        parse_time("1990-01-01"), parse_time("2070-01-01"), SAMPLES
    )
    t = centuries(times)
    date = erfa.DJ00, t * erfa.DJC
    to_ecliptic = erfa.rx(erfa.obl80(*date), erfa.pmat76(*date))
    longitude, latitude, distance = erfa.p2s(erfa.rxp(to_ecliptic, jpl_positions(name, times)))
    _, _, f, d, node, *_ = mean_arguments(t)
    lead = erfa.anpm(longitude - (f + node - elongations * d))
    least_km = least * ARCSECOND * distance.mean() / 1e3 / 2  # tidal forces go as distance cubed
    series = {
        "longitude": pick_terms(candidates, t, lead / ARCSECOND, least, 2),
        "latitude": pick_terms(candidates, t, latitude / ARCSECOND, least, 0),
        "distance": pick_terms(candidates, t, distance / 1e3, least_km, 0),
    }
    heading = (
        f"The {name} on the mean ecliptic and equinox of date, fitted for 1990 to 2070 to\n"
        f"JPL DE440 (Park et al. 2021). Terms of {least} arcseconds or more; distance in km.\n"
        f"The longitude adds to F + Om{' - D' * elongations}."
    )
    write(name.lower(), heading, series, 3)


def main() -> None:
    nutation()
    lunar = combinations(range(-6, 7), range(-3, 4), range(-4, 5), range(7))
    figure = combinations(range(-2, 3), range(1), range(-2, 3), range(-2, 3, 2), range(1, 2))
    near = planetary()[np.abs(planetary()).max(axis=1) <= 4]
    carriers = combinations(range(-1, 2), range(1), range(2), range(0, 3, 2))
    sidebands = (carriers[:, None] + np.vstack([near, -near])).reshape(-1, POWER)
    body("Moon", np.vstack([lunar, figure, planetary(), sidebands]), 0.1, 0)
    solar = combinations(range(-1, 2), range(-4, 5), range(2), range(-1, 2))
    body("Sun", np.vstack([solar, planetary()]), 1.0, 1)


if __name__ == "__main__":
    main()
