"""A day of LEO truth at 70×70, beside satkit at the same integration error."""

import math
from collections.abc import Iterator

import numpy as np

from tools.bench import Ratio, best_time
from tools.peers import TIGHTEST_TOLERANCE, gravity_only_day, loosest_tolerance


def measure() -> Iterator[Ratio]:
    ours, theirs = gravity_only_day(70)
    error = math.dist(ours(), theirs(TIGHTEST_TOLERANCE))
    tolerance = loosest_tolerance(theirs, 10 ** -np.arange(9, 14.5, 0.5), error)
    yield Ratio(
        work="the simulator's integrator: a LEO day at 70×70",
        peer=f"satkit `propagate`, tolerance {tolerance:.1g} for the same {1e3 * error:.1f} mm",
        ours=best_time(ours),
        theirs=best_time(lambda: theirs(tolerance)),
        target=1,
    )
