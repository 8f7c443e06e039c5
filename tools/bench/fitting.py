"""Fitting a 20-minute set, beside a general least-squares solver on the same model."""

import math
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import least_squares

import navmsg
from navmsg.arrays import Floats
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.least_squares import Prior, Samples, Weighting, first_guess, jacobian
from navmsg.fitting.windows import cut_windows
from navmsg.fitting.within_fields import range_prior, solve_free
from navmsg.models.kepler.model import Kepler
from navmsg.models.short_arc import Linearisation
from simulator import simulate_orbit
from tools.bench import Ratio, best_time

_PEER_WINDOWS = 24
_TRUST_REGION = 1e7  # m of SISRE


def _scipy_fit(model: Kepler, window: Samples, prior: Prior) -> float:
    """The SISRE reached from the same start, with the same weights, prior and analytic partials."""
    (start,) = first_guess(model, window)
    weighting = Weighting(window)
    target = np.moveaxis(window.positions, -1, 0)

    @lru_cache(maxsize=1)  # scipy asks for the residuals and then the partials of one point
    def linearised(correction: tuple[float, ...]) -> Linearisation:
        return model.linearise(window.unknowns(model, (start + correction)[None]), window.elapsed)

    def orbit_residuals(correction: Floats) -> Floats:
        return weighting(linearised(tuple(correction)).position - target).ravel()

    def residuals(correction: Floats) -> Floats:
        prior_residuals = prior.weight * (start + correction - prior.centre)
        return np.concatenate([orbit_residuals(correction), prior_residuals])

    def partials(correction: Floats) -> Floats:
        (of_orbit,) = jacobian(model, linearised(tuple(correction)), weighting)
        return np.vstack([of_orbit, np.diag(prior.weight)])

    # scipy is quickest with a first trust region so wide that it takes full Gauss-Newton steps.
    no_correction = np.zeros_like(start)
    scales = _TRUST_REGION / np.linalg.norm(partials(no_correction), axis=0)
    solution = least_squares(residuals, no_correction, partials, x_scale=scales, ftol=1e-3)
    return float(np.linalg.norm(orbit_residuals(solution.x)))


def _measure(step: str) -> Ratio:
    spec = navmsg.load_spec("leo-kepler22")
    model = Kepler(spec.carriers, spec.constants)
    orbits = simulate_orbit(800e3, math.radians(98), span="3d", step=step)
    samples = cut_windows("L01", orbits["L01"], schedule_for(spec, None, None)).samples()
    prior = range_prior(
        model, samples, {name: field.rounding_range for name, field in spec.orbit_fields.items()}
    )
    windows = [samples[k : k + 1] for k in range(_PEER_WINDOWS)]

    def peer() -> list[float]:
        return [_scipy_fit(model, window, prior) for window in windows]

    our_sisre = solve_free(model, samples[:_PEER_WINDOWS], prior).sisre
    assert np.allclose(peer(), our_sisre, rtol=0.05), "both sides must reach the same fit"
    ours = best_time(lambda: navmsg.fit(orbits, spec, quantiser="round")) / len(samples)
    work = f"`fit` with plain rounding: a 22-parameter set, samples every {step}"
    theirs = best_time(peer) / len(windows)
    return Ratio(work, "scipy `least_squares` with our partials", ours, theirs, target=5)


def measure() -> Iterator[Ratio]:
    yield from map(_measure, ("60s", "10s"))
    orbits = simulate_orbit(800e3, math.radians(98), span="3d", step="60s")
    for spec in ("leo-kepler22-compact", "leo-dynamic"):
        joint = best_time(partial(navmsg.fit, orbits, spec, quantiser="joint"))
        plain = best_time(partial(navmsg.fit, orbits, spec, quantiser="round"))
        work = f"`fit`: 3 days of `{spec}`"
        yield Ratio(work, "our own with plain rounding", joint, plain, target=1 / 3)
