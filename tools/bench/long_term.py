"""Two weeks of a Galileo satellite, beside satkit at 9×9 with Sun and Moon."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

import navmsg
from navmsg.arrays import Floats
from navmsg.geo.time import DAY, SECOND
from navmsg.models.longterm.model import EMPIRICAL, LongTerm, broadcast_sky, cached_sky
from navmsg.receiver.evaluation import usable_sets
from tools.bench import Ratio, best_time
from tools.data import DATA, galileo_days
from tools.peers import loosest_tolerance, satkit_orbit

_SPAN = 14 * DAY
_SATELLITE = "E03"
_GRAVITY_DEGREE = 9


def _our_integration_error(model: LongTerm, values: Mapping[str, float]) -> float:
    """In metres at the end of the span: the spec's step against a much shorter one."""
    start, span = model.start(values), _SPAN / SECOND
    empirical = [values[name] for name in EMPIRICAL]
    user = model.integrator(broadcast_sky(values, 0, span), empirical)
    fine = replace(user, step=25.0, boundaries=True)
    (found,) = user.states(0, start, np.array([span]))
    (exact,) = fine.states(0, start, np.array([span]))
    return math.dist(found[:3], exact[:3])


def measure() -> Iterator[Ratio]:
    if not DATA.is_dir():
        print("| two-week sets | skipped: the real data is absent | | | | |")
        return
    orbits = galileo_days(days=slice(2))
    spec = navmsg.load_spec("longterm")
    model = LongTerm(spec.carriers, spec.constants)
    sets = navmsg.fit(orbits, spec)
    epoch = sets[0].reference_time
    end = epoch + _SPAN
    values = usable_sets(sets)[_SATELLITE][0].values
    start = model.start(values)

    def satkit_position(tolerance: float) -> Floats:
        return satkit_orbit(start, epoch, end, _GRAVITY_DEGREE, tolerance)[:3]

    error = _our_integration_error(model, values)
    tolerance = loosest_tolerance(satkit_position, 10 ** -np.arange(7, 14, 0.25), error)
    theirs = best_time(lambda: satkit_position(tolerance))

    def evaluate(satellites: str | None) -> None:
        cached_sky.cache_clear()
        navmsg.evaluate(sets, [end], satellites=satellites)

    peer = f"satkit `propagate`, tolerance {tolerance:.1g} for the same {error:.1f} m"
    alone = best_time(lambda: evaluate(_SATELLITE))
    yield Ratio("`evaluate`: 14 days of one satellite", peer, alone, theirs, target=1)
    shared = best_time(lambda: evaluate(None)) / len(orbits)
    work = f"the same, each of {len(orbits)} that share the table of Sun, Moon and pole"
    yield Ratio(work, peer, shared, theirs, target=3)
