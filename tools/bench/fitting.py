"""Fitting a 20-minute set, beside a general least-squares solver on the same model."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import least_squares

import navmsg
from navmsg.arrays import Floats
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.least_squares import Samples, Weighting, first_guess
from navmsg.fitting.windows import cut_windows
from navmsg.models.kepler import Kepler
from simulator import simulate_orbit
from tools.bench import Ratio, best_time

_PEER_WINDOWS = 8


def _scipy_fit(model: Kepler, window: Samples, steps: Floats) -> float:
    """The same start and weights. Each unknown is scaled so that finite differences work."""
    start, weighting = first_guess(model, window)[0], Weighting(window)
    target = np.moveaxis(window.positions, -1, 0)

    def residuals(change: Floats) -> Floats:
        unknowns = dict(zip(model.unknowns, (start + change * steps)[:, None], strict=True))
        return weighting(model.linearise(unknowns, window.elapsed).position - target).ravel()

    solution = least_squares(residuals, np.zeros_like(start), ftol=1e-3)
    return math.sqrt(2 * solution.cost)


def _scales(model: Kepler, window: Samples) -> Floats:
    """The change of each unknown that moves the satellite by 10,000 km."""
    start = first_guess(model, window)
    line = model.linearise(dict(zip(model.unknowns, start.T, strict=True)), window.elapsed)
    columns = (line.columns[name] for name in model.unknowns)
    return np.array([1e7 / np.abs(line.vectors[key] * factor).max() for key, factor in columns])


def _measure(step: str) -> Ratio:
    spec = navmsg.load_spec("leo-kepler22")
    model = Kepler(spec.carriers, spec.constants)
    orbits = simulate_orbit(800e3, math.radians(98), span="3d", step=step)
    sets = navmsg.fit(orbits, spec)
    samples = cut_windows("L01", orbits["L01"], schedule_for(spec, None, None)).samples()
    windows = [samples[k : k + 1] for k in range(_PEER_WINDOWS)]
    scales = _scales(model, windows[0])
    ours = best_time(lambda: navmsg.fit(orbits, spec)) / len(sets)
    theirs = best_time(lambda: [_scipy_fit(model, w, scales) for w in windows]) / len(windows)
    work = f"fit and quantise a 22-parameter set, samples every {step}"
    return Ratio(work, "scipy `least_squares`, fit only", ours, theirs, 30)


def measure() -> Iterator[Ratio]:
    yield from map(_measure, ("60s", "10s"))
    orbits = simulate_orbit(800e3, math.radians(98), span="3d", step="60s")
    for spec in ("leo-kepler22-compact", "leo-dynamic"):
        joint, plain = (
            best_time(partial(navmsg.fit, orbits, spec, quantiser=q)) for q in ("joint", "round")
        )
        yield Ratio(f"3 days of `{spec}`, joint quantiser", "plain rounding", joint, plain, 1 / 3)
