"""How an operator works: how often it sends what, how late its data come, and how noisy."""

import re
from dataclasses import dataclass

from navmsg.errors import NavmsgError, naming
from navmsg.files.io import PathLike
from navmsg.geo.time import Duration, parse_duration

_LARGEST_ORBIT_NOISE = 100.0  # m
_LARGEST_CLOCK_NOISE = 1e-6  # s
_ZERO = re.compile(r"\s*0+(\.0*)?\s*(ms|s|min|h|d)?\s*")


def parse_delay(duration: Duration) -> int:
    """A duration in nanoseconds that may be zero."""
    is_zero = _ZERO.fullmatch(duration) if isinstance(duration, str) else not duration
    return 0 if is_zero else parse_duration(duration)


@dataclass(frozen=True)
class InputNoise:
    """Errors to add to what an operator predicts from, as real-time orbits and clocks have.

    Each coordinate and the clock get an independent first-order Gauss-Markov process. The sets
    are still scored against the clean input.

    Args:
        orbit: The 3D RMS in metres.
        clock: The RMS in seconds.
        correlation: The correlation time, in seconds or as "10min". Zero gives white noise.
        seed: The same seed gives the same noise.

    >>> InputNoise(orbit=0.03, clock=0.1e-9).correlation
    '10min'
    """

    orbit: float = 0.0
    clock: float = 0.0
    correlation: Duration = "10min"
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.orbit <= _LARGEST_ORBIT_NOISE:
            raise NavmsgError(f"the orbit's noise must be from 0 to 100 m, not {self.orbit:g} m")
        if not 0 <= self.clock <= _LARGEST_CLOCK_NOISE:
            raise NavmsgError(f"the clock's noise must be from 0 to 1 µs, not {self.clock:g} s")
        if self.seed < 0:
            raise NavmsgError(f"the seed of the noise must not be negative, as {self.seed} is")
        parse_delay(self.correlation)


@dataclass(frozen=True)
class Operation:
    """Those options of `navmsg.fit` that say how the sets are made. Times are in nanoseconds."""

    predict: bool = False
    upload: int | None = None
    clock_update: int | None = None
    latency: int = 0
    noise: InputNoise | None = None
    tides: PathLike | None = None
    gravity: PathLike | None = None
    space_weather: PathLike | None = None
    clock_relativity: str = "removed"


def optional_duration(name: str, duration: Duration | None) -> int | None:
    """In nanoseconds. An error names the option."""
    with naming(name):
        return None if duration is None else parse_duration(duration)


def parse_latency(latency: Duration) -> int:
    with naming("the latency"):
        return parse_delay(latency)
