"""Print one table of ratios. Arguments choose among the benchmarks by name."""

import os
import sys
from importlib import import_module

from tools.doc_tables import print_header, print_row

BENCHMARKS = (
    "fitting",
    "kshana",
    "positions",
    "reading",
    "long_term",
    "truth",
    "decoding",
    "prediction",
)


def _duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s"
    if seconds >= 1e-3:
        return f"{seconds * 1e3:.3g} ms"
    return f"{seconds * 1e6:.3g} µs"


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # one core for both sides
    print_header("Work", "Beside", "navmsg", "Peer", "Ratio", "Target")
    below_target = False
    for name in sys.argv[1:] or BENCHMARKS:
        for row in import_module(f"tools.bench.{name}").measure():
            ratio = row.theirs / row.ours
            if ratio < row.target:
                below_target = True
            times = _duration(row.ours), _duration(row.theirs)
            print_row(row.work, row.peer, *times, f"{ratio:.3g}×", f"{row.target:.3g}×")
    if below_target:
        sys.exit(1)


main()
