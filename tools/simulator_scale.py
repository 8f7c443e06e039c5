"""Print the time and memory of a simulation of 100 and of 1,000 satellites."""

import resource
import tempfile
import time
from pathlib import Path

from simulator import simulate

_SCENARIO = """
format = 1
start = "2025-01-01"
span = "30min"
walker = [{{ satellites = {}, planes = 10, altitude_km = 1080, inclination_deg = 60 }}]
message = {{ spec = "leo-kepler20" }}
link = {{ bit_rate = 250 }}
user = [{{ name = "Munich", latitude_deg = 48.1, longitude_deg = 11.6 }}]
"""


def main() -> None:
    for satellites in (10, 100, 1000):  # the first warms up
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            path = Path(folder, "scenario.toml")
            path.write_text(_SCENARIO.format(satellites))
            simulate(path, folder, workers=1)
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        print(f"{satellites} satellites: {time.perf_counter() - start:.1f} s, {memory:.0f} MB")


if __name__ == "__main__":
    main()
