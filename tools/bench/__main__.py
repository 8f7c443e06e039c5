"""Print one table of ratios. Arguments choose among the benchmarks by name."""

import os
import sys
from importlib import import_module

BENCHMARKS = ("fitting", "kshana", "positions", "reading", "long_term", "truth", "decoding")
_UNITS = ((1, "s"), (1e3, "ms"), (1e6, "µs"))


def _duration(seconds: float) -> str:
    scale, unit = next(row for row in _UNITS if seconds * row[0] >= 1 or row == _UNITS[-1])
    return f"{seconds * scale:.3g} {unit}"


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # one core for both sides
    print("| Work | Beside | navmsg | Peer | Ratio | Target |\n|---|---|---|---|---|---|")
    missed = False
    for name in sys.argv[1:] or BENCHMARKS:
        for row in import_module(f"tools.bench.{name}").measure():
            ratio = row.theirs / row.ours
            missed |= ratio < row.target
            times = f"{_duration(row.ours)} | {_duration(row.theirs)}"
            print(f"| {row.work} | {row.peer} | {times} | {ratio:.3g}× | {row.target:.3g}× |")
    sys.exit(missed)


main()
