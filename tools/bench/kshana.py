"""A 22-parameter fit, beside kshana, which is AGPL and so runs in its own process."""

import math
import subprocess
import sys
from collections.abc import Iterator

import navmsg
from simulator import simulate_orbit
from tools.bench import Ratio, best_time

_SETS = 6
_SCENARIO = f"""
kind = "leo-navmsg"
analysis = ["model-comparison"]
orbit = {{ altitude_km = 800.0, inclination_deg = 98.0, gravity_degree = 20 }}
[comparison]
models = ["MODEL"]
fit_intervals_s = [1200]
span_s = {1200 * _SETS}
liu_table = false
"""
_RUN = """
import sys, time, kshana
start = time.perf_counter()
kshana.run(sys.argv[1])
print(time.perf_counter() - start)
"""


def _seconds(model: str) -> float:
    command = [sys.executable, "-c", _RUN, _SCENARIO.replace("MODEL", model)]
    return min(float(subprocess.check_output(command)) for _ in range(2))


def measure() -> Iterator[Ratio]:
    # The run with a linear fit has the same integration and scoring, which so drop out.
    theirs = (_seconds("liu22") - _seconds("ecef-poly")) / _SETS
    orbits = simulate_orbit(800e3, math.radians(98), span="1d", step="10s")
    sets = len(navmsg.fit(orbits, "leo-kepler22"))
    ours = best_time(lambda: navmsg.fit(orbits, "leo-kepler22")) / sets
    yield Ratio("`fit`: a 22-parameter set, quantised", "kshana `liu22`", ours, theirs, target=50)
