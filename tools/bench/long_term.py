"""Two weeks of a Galileo satellite, beside satkit at 9×9 with Sun and Moon."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import navmsg
from navmsg.geo.time import DAY, SECOND
from navmsg.models.longterm.model import EMPIRICAL, LongTerm, broadcast_sky, cached_sky
from navmsg.receiver.evaluation import usable_sets
from tools.bench import Ratio, best_time
from tools.data import DATA, galileo_days
from tools.peers import satkit_orbit


def measure() -> Iterator[Ratio]:
    if not DATA.is_dir():
        print("| two-week sets | skipped: the real data is absent | | | | |")
        return
    orbits, spec = galileo_days(days=slice(2)), navmsg.load_spec("longterm")
    sets = navmsg.fit(orbits, spec)
    epoch, model = sets[0].reference_time, LongTerm(spec.carriers, spec.constants)
    end, values = epoch + 14 * DAY, usable_sets(sets)["E03"][0].values

    # Equal integration error: satkit's loosest tolerance that errs no more than our 200 s step.
    start, last = model.start(values), np.array([14 * DAY / SECOND])
    user = model.integrator(broadcast_sky(values, 0, last[0]), [values[n] for n in EMPIRICAL])
    fine = replace(user, step=25.0, boundaries=True)
    ours = math.dist(user.states(0, start, last)[0, :3], fine.states(0, start, last)[0, :3])
    exact = satkit_orbit(start, epoch, end, 9, 1e-14)[:3]
    tolerance = next(
        tolerance
        for tolerance in 10 ** -np.arange(7, 14, 0.25)
        if math.dist(satkit_orbit(start, epoch, end, 9, tolerance)[:3], exact) <= ours
    )
    theirs = best_time(lambda: satkit_orbit(start, epoch, end, 9, tolerance))

    def evaluate(satellites: str | None) -> None:
        cached_sky.cache_clear()
        navmsg.evaluate(sets, [end], satellites=satellites)

    peer = f"satkit `propagate`, tolerance {tolerance:.1g} for the same {ours:.1f} m"
    alone = best_time(lambda: evaluate("E03"))
    yield Ratio("`evaluate`: 14 days of one satellite", peer, alone, theirs, 1)
    shared = best_time(lambda: evaluate(None)) / len(orbits)
    work = f"the same, each of {len(orbits)} that share the table of Sun, Moon and pole"
    yield Ratio(work, peer, shared, theirs, 3)
