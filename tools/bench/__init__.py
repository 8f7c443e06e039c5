"""Speed beside other software, as ratios measured in one run."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Ratio(NamedTuple):
    work: str
    peer: str
    ours: float  # seconds
    theirs: float  # seconds
    target: float  # the least that theirs / ours should be


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of some runs, after one that warms caches and compiles."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
