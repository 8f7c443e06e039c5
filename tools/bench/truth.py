"""A day of LEO truth at 70×70, beside satkit at the same integration error."""

import math
from collections.abc import Iterator

from tools.bench import Ratio, best_time
from tools.peers import gravity_only_day


def measure() -> Iterator[Ratio]:
    ours, theirs = gravity_only_day(70)
    exact = theirs(1e-14)
    error = math.dist(ours(), exact)
    tolerances = (10 ** (-k / 2) for k in range(18, 29))
    tolerance = next(t for t in tolerances if math.dist(theirs(t), exact) <= error)
    peer = f"satkit `propagate`, tolerance {tolerance:.1g} for the same {1e3 * error:.1f} mm"
    yield Ratio(
        "the simulator's integrator: a LEO day at 70×70",
        peer,
        best_time(ours),
        best_time(lambda: theirs(tolerance)),
        1,
    )
