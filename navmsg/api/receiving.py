"""From parameter sets to positions."""

from collections.abc import Iterable
from typing import Any

from navmsg.codec.sets import ParameterSet
from navmsg.geo.orbits import Orbits
from navmsg.receiver.evaluation import evaluate_counting


def evaluate(
    sets: Iterable[ParameterSet],
    times: Any,
    *,
    satellites: str | Iterable[str] | None = None,
    accuracy: bool | None = None,
) -> Orbits:
    """Position, velocity and clock of every satellite, at the times that a usable set covers.

    There is no position while a satellite's latest set is marked unhealthy, has the alert flag
    raised or predicts no accuracy. A NavmsgWarning counts what each cause leaves out.

    If a spec sends the clock as a set of its own, each time takes the newest one that is on the
    air by then. If that has expired, or there is none, the position comes without a clock.

    Args:
        sets: The sets of any satellites and specs.
        times: GPS nanoseconds, ISO 8601 text or datetime64, in any order.
        satellites: Names or system letters, such as "G05,E"; all by default.
        accuracy: Whether each track gets `accuracies`: what the accuracy index says, in m, and NaN
            where it says nothing. By default it does for a spec with an index and a clock set.

    Returns:
        Earth-fixed tracks in m and m/s, each time once and in rising order. Clocks are in seconds,
        and NaN where the set has none. They lack the periodic relativistic term, which each track
        gives as `relativity`.

    Example:
        orbits = navmsg.evaluate(navmsg.read_sets("brdc.rnx"), ["2024-02-04T12:00"])
    """
    orbits, _ = evaluate_counting(sets, times, satellites, accuracy)
    return orbits
