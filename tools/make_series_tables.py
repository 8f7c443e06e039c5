"""Write the nutation, Sun and Moon tables of navmsg/geo.

Terms are picked one batch at a time from combinations of the mean arguments, and fitted to ERFA's
IAU 1980 nutation or to JPL's DE440. The long-term specs fix these tables: a released one must stay.
"""

import itertools
import math
from collections.abc import Iterable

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
RATES = ARGUMENTS[:, 1]  # arcseconds a century
PLANETS = ("Ve", "Ma", "Ju")
Row = list[float]


def _order(multiples: Iterable[int]) -> int:
    return sum(abs(multiple) for multiple in multiples)


def combinations(*ranges: range) -> Floats:
    """Multiples of the arguments, simplest first, with one of each pair of opposites."""
    unique = set()
    for leading in itertools.product(*ranges):
        multiples = leading + (0,) * (len(ARGUMENTS) - len(leading))
        if not any(multiples):
            continue
        if not multiples @ RATES > 0:
            multiples = tuple(-multiple for multiple in multiples)
        unique.add(multiples)
    return np.array(sorted(unique, key=lambda row: (_order(row), row)), dtype=float)


def planetary() -> Floats:
    """A planet's longitude against the Earth's, which is F − D + Ω but for half a turn."""
    rows = []
    for planet, of_planet, of_earth in itertools.product(PLANETS, range(1, 9), range(-13, 2)):
        multiples = {"F": of_earth, "D": -of_earth, "Om": of_earth, planet: of_planet}
        rows.append([multiples.get(name, 0) for name in ARGUMENT_NAMES])
    return np.array(sorted(rows, key=_order), dtype=float)


def fit_rows(terms: list[Row], t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Rows with amplitudes for terms (multiples and power), and the residuals."""
    table = np.array(terms)
    phase = table[:, :POWER] @ mean_arguments(t)
    scale = t ** table[:, [POWER]]
    design = np.vstack([np.sin(phase) * scale, np.cos(phase) * scale]).T
    solution = np.linalg.lstsq(design, values)[0]
    sines, cosines = np.split(solution, 2)
    return np.column_stack([table, sines, cosines]), values - design @ solution


def pick_terms(candidates: Floats, t: Floats, values: Floats, least: float, degree: int) -> Floats:
    """A polynomial, and every term above `least` whose frequency the span can tell apart."""
    waves = np.exp(1j * (candidates @ mean_arguments(t)).astype(np.float32))
    rates = np.abs(candidates @ RATES) * ARCSECOND
    resolution = math.pi / np.ptp(t)
    resolved = rates > resolution  # from zero, and from the terms picked so far
    terms = [[0.0] * len(ARGUMENTS) + [power] for power in range(degree + 1)]
    least_tried = least / 1.5  # the joint fit may raise a term above `least`
    while True:
        rows, residuals = fit_rows(terms, t, values)
        spectrum = np.abs(waves @ residuals.astype(np.float32)) * 2 / len(t)
        amplitudes = np.where(resolved, spectrum, 0)
        if amplitudes.max() < least_tried:
            break
        # A batch is one term, and all others that stand clear of the residuals' scatter.
        batch_threshold = max(0.3 * np.abs(residuals).std(), least_tried)
        while len(terms) == len(rows) or amplitudes.max() > batch_threshold:
            simplest_of_largest = int(np.argmax(amplitudes > 0.98 * amplitudes.max()))
            terms.append([*candidates[simplest_of_largest], 0])
            if amplitudes[simplest_of_largest] > 100 * least:  # its change with time counts too
                terms.append([*candidates[simplest_of_largest], 1])
            resolved &= np.abs(rates - rates[simplest_of_largest]) > resolution
            amplitudes[~resolved] = 0
    kept = np.hypot(rows[:, SINE], rows[:, COSINE]) >= least
    kept[: degree + 1] = True  # the polynomial
    rows, _ = fit_rows(rows[kept, :SINE].tolist(), t, values)
    return rows


def write(name: str, heading: str, series: dict[str, Floats], decimals: int) -> None:
    lines = [f"# {line}" for line in heading.split("\n")]
    lines.append(f"# quantity {' '.join(ARGUMENT_NAMES)} power sine cosine")
    for quantity, rows in series.items():
        rows = np.round(rows, decimals) + 0.0  # which turns −0 into 0
        for row in rows[np.argsort(-np.hypot(rows[:, SINE], rows[:, COSINE]), kind="stable")]:
            if row[SINE] or row[COSINE]:
                lines.append(f"{quantity} {' '.join(f'{number:.15g}' for number in row)}")
    (TABLES / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def nutation() -> None:
    # Only millennia tell apart terms that differ by the motion of the perihelion.
    t = np.random.default_rng(0).uniform(-60, 60, SAMPLES)
    longitude, obliquity = np.array(erfa.nut80(erfa.DJ00, t * erfa.DJC)) / ARCSECOND
    candidates = combinations(range(-3, 4), range(-2, 3), range(-4, 5, 2), range(-4, 5), range(3))
    periodic = pick_terms(candidates, t, longitude, least=5e-5, degree=0)[1:]  # less the constant
    multiples = np.unique(periodic[:, :POWER], axis=0).tolist()
    terms = [[*row, power] for power in (0, 1) for row in multiples]
    psi, _ = fit_rows(terms, t, longitude)
    eps, _ = fit_rows(terms, t, obliquity)
    is_large = np.abs(psi[: len(multiples), SINE]) > 4.5e-4  # the theory's steps are 0.1 mas
    with_rates = np.tile(is_large, 2)
    heading = (
        f"IAU 1980 nutation (Seidelmann 1982): the {is_large.sum()} terms of 0.5 mas or more,"
        " in arcseconds."
    )
    write("nutation", heading, {"psi": psi[with_rates], "eps": eps[with_rates]}, decimals=5)


def body(name: str, candidates: Floats, least: float) -> None:
    """The table of "Sun" or "Moon", with terms down to `least` arcseconds."""
    times = np.random.default_rng(0).integers(
        parse_time("1990-01-01"), parse_time("2070-01-01"), SAMPLES
    )
    t = centuries(times)
    date = erfa.DJ00, t * erfa.DJC
    to_ecliptic = erfa.rx(erfa.obl80(*date), erfa.pmat76(*date))
    longitude, latitude, distance = erfa.p2s(erfa.rxp(to_ecliptic, jpl_positions(name, times)))
    _, _, f, d, node, *_ = mean_arguments(t)
    if name == "Sun":
        mean_longitude, formula = f + node - d, "F + Om - D"
    else:
        mean_longitude, formula = f + node, "F + Om"
    from_mean = erfa.anpm(longitude - mean_longitude)
    least_km = least * ARCSECOND * distance.mean() / 1e3 / 2  # tidal forces go as distance cubed
    series = {
        "longitude": pick_terms(candidates, t, from_mean / ARCSECOND, least, degree=2),
        "latitude": pick_terms(candidates, t, latitude / ARCSECOND, least, degree=0),
        "distance": pick_terms(candidates, t, distance / 1e3, least_km, degree=0),
    }
    heading = (
        f"The {name} on the mean ecliptic and equinox of date, fitted for 1990 to 2070 to\n"
        f"JPL DE440 (Park et al. 2021). Terms of {least} arcseconds or more; distance in km.\n"
        f"The longitude adds to {formula}."
    )
    write(name.lower(), heading, series, decimals=3)


def main() -> None:
    nutation()
    lunar = combinations(range(-6, 7), range(-3, 4), range(-4, 5), range(7))
    earth_figure = combinations(range(-2, 3), range(1), range(-2, 3), range(-2, 3, 2), range(1, 2))
    low_planetary = planetary()[np.abs(planetary()).max(axis=1) <= 4]
    carriers = combinations(range(-1, 2), range(1), range(2), range(0, 3, 2))
    sidebands = (carriers[:, None] + np.vstack([low_planetary, -low_planetary])).reshape(-1, POWER)
    body("Moon", np.vstack([lunar, earth_figure, planetary(), sidebands]), least=0.1)
    solar = combinations(range(-1, 2), range(-4, 5), range(2), range(-1, 2))
    body("Sun", np.vstack([solar, planetary()]), least=1.0)


if __name__ == "__main__":
    main()
